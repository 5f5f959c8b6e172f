"""How often `lmhw compare` is right about generated and real logs, and how long it takes."""

import json
import random
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from lmhw.bench import home_made
from lmhw.course.sample import Sample
from lmhw.diagnosis import Diagnosis, Verdict, diagnose, read_log
from lmhw.diagnosis.mistakes import MISTAKES
from lmhw.diagnosis.program import Program
from lmhw.errors import InputError
from lmhw.solver import STRATEGIES, Result, solve

T = TypeVar("T")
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


def measure(count: int = 500, seed: int = 0) -> dict[str, Any]:
    """Seconds are processor time for one log, without the start-up of Python."""
    seconds: list[float] = []

    def diagnosed(logs: Iterable[str]) -> list[Diagnosis]:
        diagnoses = []
        for log in logs:
            began = time.thread_time()
            diagnoses += diagnose(log)
            seconds.append(time.thread_time() - began)
        return diagnoses

    programs, logs = zip(*generated(count, seed), strict=True)
    catalogued = diagnosed(logs)
    invented = diagnosed(home_made_logs(count, seed))
    wrong = diagnosed(wrong_jacobian_logs(count, seed))
    return {
        "logs": count,
        "share_right": sum(map(is_right, catalogued, programs)) / count,
        "stalled": sum(each.stalled for each in catalogued),
        "home_made": {
            "reproduced": sum(each.verdict is Verdict.REPRODUCED for each in invented),
            "reproduced_or_valid": sum(map(_cleared, invented)),
            "called_mistakes": sum(each.verdict is Verdict.MISTAKE for each in invented),
        },
        "wrong_jacobians_passed": sum(map(_cleared, wrong)),
        "median_seconds": statistics.median(seconds),
        "worst_seconds": max(seconds),
    }


def _cleared(diagnosis: Diagnosis) -> bool:
    valid = diagnosis.steps_valid and diagnosis.verdict is not Verdict.MISTAKE
    return bool(valid or diagnosis.verdict is Verdict.REPRODUCED)


def is_right(diagnosis: Diagnosis, program: Program) -> bool:
    """A replay matched with the program's mistakes, as the verdict or a tie; or it did stall."""
    if diagnosis.stalled:
        return not any(trial.accepted for trial in program.run().trials)
    answers = [diagnosis.program, *diagnosis.ties]
    return diagnosis.difference is None and any(a.mistakes == program.mistakes for a in answers)


def real_scores(shared: Path) -> dict[str, dict[str, int]]:
    """For students' own programs and for published logs: how many runs, and how many are right.

    `shared` holds them in the folders programs/ and logs/, each with its expected.json.
    """
    scores = {}
    for name, judge in (("programs", suits_program), ("logs", _suits_log)):
        right: list[bool] = []
        for file, expected in json.loads((shared / name / "expected.json").read_bytes()).items():
            runs = expected if isinstance(expected, list) else [expected]
            found = diagnose(read_log(str(shared / name / file)), required=False)
            right += map(judge, found, runs) if len(found) == len(runs) else [False] * len(runs)
        scores[name] = {"runs": len(right), "right": sum(right)}
    return scores


def suits_program(diagnosis: Diagnosis, source: dict[str, Any]) -> bool:
    """Whether the diagnosis suits what the program's source is known to do."""
    named = {finding.mistake for finding in diagnosis.findings}
    reproduced = diagnosis.verdict is Verdict.REPRODUCED
    well_named = named >= {*source.get("mistakes", ())} and not named & {*source.get("not", ())}
    return {
        "right": _cleared(diagnosis),
        "bug": well_named and not reproduced,
        "stalled": diagnosis.stalled and not reproduced,
        "untested": "rejection" in diagnosis.untested,
    }[source["kind"]]


def _suits_log(diagnosis: Diagnosis, expected: dict[str, Any]) -> bool:
    sample, mistakes = diagnosis.program.sample, [each.mistake for each in diagnosis.findings]
    return expected == {
        "verdict": diagnosis.verdict,
        "converged": diagnosis.ending.converged,
        "mistakes": mistakes,
        "settings": {name: getattr(sample, name) for name in expected["settings"]},
    }


def generated(count: int, seed: int) -> Iterator[tuple[Program, str]]:
    """Programs from the catalogue, and their logs. About half have a mistake that shows."""

    def attempt(chance: random.Random, ending: str) -> tuple[Program, str] | None:
        names = [chance.choice(list(MISTAKES))] if chance.random() < 0.6 else []
        variations = tuple(chance.choice(MISTAKES[name].variations) for name in names)
        while not all(map((right := _program(chance)).admits, variations)):
            pass
        program = Program(right.sample, variations)
        if not _is_tame(program):
            return None
        log = _log(program, program.run(), ending)
        return None if variations and log == _log(right, right.run(), ending) else (program, log)

    return _draws(attempt, count, seed)


def home_made_logs(count: int, seed: int) -> Iterator[str]:
    """Logs of right programs with random rules. Each accepts a step, or it could prove nothing."""

    def attempt(chance: random.Random, ending: str) -> str | None:
        program = _program(chance).changed(strategy="course", accept_above=0.0)
        result = program.run(home_made.rule(chance))
        return _log(program, result, ending) if len(result.iterations) > 1 else None

    return _draws(attempt, count, seed)


def wrong_jacobian_logs(count: int, seed: int) -> Iterator[str]:
    """Logs that a wrong Jacobian changed, under any rule. Each accepts a step, likewise."""

    def attempt(chance: random.Random, ending: str) -> str | None:
        program = _program(chance)
        rule = home_made.rule(chance) if chance.random() < 0.5 else program.strategy
        jacobian, sample = home_made.wrong_jacobian(chance, program), program.sample
        result = solve(program.residual, sample.start, jacobian, rule, settings=sample.settings())
        log = _log(program, result, ending)
        shows = len(result.iterations) > 1 and log != _log(program, program.run(rule), ending)
        return log if shows else None

    return _draws(attempt, count, seed)


def _draws(attempt: Callable[[random.Random, str], T | None], count: int, seed: int) -> Iterator[T]:
    chance = random.Random(seed)
    while count:
        try:
            drawn = attempt(
                chance, *chance.choices(["whole", "stale truth", "rows only"], [7, 2, 1])
            )
        except InputError:  # the data overflow
            continue
        if drawn:
            count -= 1
            yield drawn


def _program(chance: random.Random) -> Program:
    strategies = [name for name, kind in STRATEGIES.items() if not kind.self_stopping]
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
        if _is_tame(program := Program(Sample(model=model, strategy=strategy, **settings))):
            return program


def _is_tame(program: Program) -> bool:
    """Further out, the exponential leaves no trace of the noise in six digits."""
    return program.is_linear or program.sample.points * program.sample.spacing <= 2


def _log(program: Program, result: Result, ending: str) -> str:
    rows = enumerate(program.rows(result))
    lines = [f"iter: {index} , chi= {chi2:g} , Lambda= {mu:g}" for index, (chi2, mu) in rows]
    truth = Sample.truth if ending == "stale truth" else program.sample.truth
    if ending != "rows only":
        lines += ["-------After optimization, we got these parameters :"]
        lines += [" ".join(f"{value:g}" for value in result.x)]
        lines += ["-------ground truth: ", ",  ".join(map(str, truth))]
    return "\n".join(lines)
