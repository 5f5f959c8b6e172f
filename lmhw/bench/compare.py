"""How often `lmhw compare` diagnoses a generated log rightly, and how long it takes."""

import random
import statistics
import time
from collections.abc import Iterator
from typing import Any

from lmhw.course.sample import Sample
from lmhw.diagnosis import Diagnosis, diagnose
from lmhw.diagnosis.mistakes import VARIATIONS, MISTAKES
from lmhw.diagnosis.program import Program
from lmhw.errors import InputError
from lmhw.solver import STRATEGIES

_SHARE_CHANGED = 0.3
_CHOICES: dict[str, list[Any]] = {
    "points": [20, 50, 64, 80, 120, 150, 200, 256, 300, 500, 700, 1000, 2000],
    "spacing": [0.001, 0.002, 0.005, 1 / 150, 0.0125, 0.02, 0.05, 0.1],
    "sigma": [0.01, 0.05, 0.1, 0.2, 0.25, 0.3, 0.5, 1.5, 2.0, 5.0],
    "noise": ["libc++"],
    "mu0": [1e-6, 1e-4, 0.01, 0.5, 1.0, 100.0],
    "tau": [1e-8, 1e-6, 1e-3, 0.1, 1.0],
    "step_tolerance": [1e-4, 1e-5, 1e-8, 1e-10, 1e-12],
    "max_rejections": [5, 21, 30, 100],
    "max_iterations": [5, 10, 50, 100],
    "accept_above": [0.01, 0.1, 0.25],
}


def measure(count: int = 100, seed: int = 0) -> dict[str, float]:
    """Seconds are processor time for one log, without the start-up of Python."""
    right, seconds = 0, []
    for program, log in generated(count, seed):
        began = time.thread_time()
        (diagnosis,) = diagnose(log)
        seconds.append(time.thread_time() - began)
        right += is_right(diagnosis, program)
    return {
        "logs": count,
        "share_right": right / count,
        "median_seconds": statistics.median(seconds),
        "worst_seconds": max(seconds),
    }


def is_right(diagnosis: Diagnosis, program: Program) -> bool:
    """A replay matched, with the program's mistakes: as the verdict, or as a reported tie."""
    answers = [diagnosis.program, *diagnosis.ties]
    return diagnosis.difference is None and any(a.mistakes == program.mistakes for a in answers)


def generated(count: int, seed: int) -> Iterator[tuple[Program, str]]:
    """Random programs and their logs. About half have a mistake, and it changes the log."""
    chance = random.Random(seed)
    while count:
        program = _program(chance)
        ending = chance.choices(["whole", "stale truth", "rows only"], [7, 2, 1])[0]
        try:
            log = _log(program, ending)
            shows = not program.variations or log != _log(Program(program.sample), ending)
        except InputError:  # the data overflow
            continue
        if shows:
            count -= 1
            yield program, log


def _program(chance: random.Random) -> Program:
    strategies = [name for name, kind in STRATEGIES.items() if not kind.self_stopping]
    mistakes = [chance.choice(list(MISTAKES))] if chance.random() < 0.6 else []
    variations = tuple(chance.choice([f for f in VARIATIONS if VARIATIONS[f] == name]) for name in mistakes)
    while True:
        settings = {
            k: chance.choice(v) for k, v in _CHOICES.items() if chance.random() < _SHARE_CHANGED
        }
        for name, low, high in (("truth", 0.0, 3.0), ("start", -1.0, 2.0)):
            if chance.random() < _SHARE_CHANGED:
                digits = chance.choice([0, 1, 1])
                settings[name] = tuple(
                    round(chance.uniform(low, high), digits) + 0.0 for _ in "abc"
                )
        model, strategy = chance.choice(["exp", "quadratic"]), chance.choice(strategies)
        right = Program(Sample(model=model, strategy=strategy, **settings))
        program = Program(right.sample, variations)
        # Further out, the exponential leaves no trace of the noise in six digits.
        tame = program.is_linear or program.sample.points * program.sample.spacing <= 2
        if tame and all(map(right.admits, variations)):
            return program


def _log(program: Program, ending: str) -> str:
    result = program.run()
    rows = enumerate(program.rows(result))
    lines = [f"iter: {index} , chi= {chi2:g} , Lambda= {mu:g}" for index, (chi2, mu) in rows]
    truth = Sample.truth if ending == "stale truth" else program.sample.truth
    if ending != "rows only":
        lines += ["-------After optimization, we got these parameters :"]
        lines += [" ".join(f"{value:g}" for value in result.x)]
        lines += ["-------ground truth: ", ",  ".join(map(str, truth))]
    return "\n".join(lines)
