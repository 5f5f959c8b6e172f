"""From the text of a log to a verdict on each of its runs."""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lmhw.course.printed import LoggedRun
from lmhw.course.reading import EXPECTED_LINE, read_runs
from lmhw.course.rule import read_rule, strategy_with
from lmhw.course.sample import Sample
from lmhw.diagnosis import work
from lmhw.diagnosis.ending import Ending, ending, never_moved
from lmhw.diagnosis.mistakes import MISTAKES, VARIATIONS, Variation
from lmhw.diagnosis.program import DATA_SETTINGS, Program
from lmhw.diagnosis.replay import STOPS, Difference, first_difference
from lmhw.diagnosis.scoring import SURE
from lmhw.diagnosis.search import Match, ProgramSearch
from lmhw.diagnosis.walk import Walk
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.solver import Result
from lmhw.solver.rules import Gavin2, Nielsen

_MOST_TIES = 12
_FIRST_STAGES = 2
_HIDDEN_BY = {
    "reset": "nu-not-reset",
    "damping": "damping-not-added",
    "jacobian": "jacobian-not-changed",
}
_RULE_SETTINGS = ("strategy", "rule", "noise", "mu0", "tau", "chi2_factor", "rho_offset")
_TESTS: list[dict[str, Any]] = [{}, {"max_rejections": 100}, {"mu0": 10.0}, {"mu0": 100.0}]
_TESTS += [{"start": (0.0, 0.0, -tenths / 10)} for tenths in range(1, 11)]


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    MISTAKE = "mistake"
    UNEXPLAINED = "unexplained"


class Finding(NamedTuple):
    mistake: str
    """Its id in `MISTAKES`."""
    row: int
    """Where it first shows."""
    difference: Difference | None = None
    """From the code without it; None if the log gave it away and no replay matched."""
    detail: Phrase | None = None


@dataclass(frozen=True)
class Diagnosis:
    run: LoggedRun
    program: Program
    """The one that prints the run, or else the nearest."""
    replay: Result
    difference: Difference | None
    """None if the replay prints the whole run."""
    ending: Ending
    findings: list[Finding]
    ties: list[Program] = field(default_factory=list)
    """Others that print the whole run too."""
    walk: Walk | None = None
    steps_valid: bool | None = None
    stalled: bool = False
    untested: list[str] = field(default_factory=list)
    assumed: dict[str, object] = field(default_factory=dict)
    """The settings that were inferred only from where the run ends."""

    @property
    def cut_short(self) -> bool:
        """Whether it ends above the minimum on an assumed stop, which may stand in for a bug."""
        early = self.assumed.keys() & self.program.early_stops.keys() - {"max_iterations"}
        return bool(early and self.run.parameters and not self.ending.converged)

    @property
    def verdict(self) -> Verdict:
        if self.findings:
            return Verdict.MISTAKE
        # A rule that was read off the log may be no more than a mistake, described.
        rule = self.program.sample.rule
        rivals = [tie for tie in self.ties if rule and tie.sample.rule != rule]
        mimics = any(v.rule or not tie.sample.rule for tie in rivals for v in tie.variations)
        unsure = self.difference or self.cut_short or mimics
        return Verdict.UNEXPLAINED if unsure else Verdict.REPRODUCED

    @cached_property
    def test_run(self) -> Sample | None:
        """A run of this rule on the exponential that rejects a step and then goes on."""
        kept = {name: getattr(self.program.sample, name) for name in _RULE_SETTINGS}
        for settings in _TESTS:
            sample = Sample(**kept | settings)
            if _shows_rejection(result := sample.run()) and sample.reaches_minimum(result.chi2):
                return sample
        return None


def diagnose(
    text: str,
    given: Mapping[str, Any] | None = None,
    *,
    name: str = "the text",
    required: bool = True,
    warn: Callable[[str], object] = lambda message: None,
) -> list[Diagnosis]:
    """One diagnosis for each run in the text. `given` fixes settings of `Sample`, by name.

    The text may be a whole document. If it holds no log, that is an error only if `required`.
    """
    given = dict(given or {})
    sample = Sample(**given)
    given |= {"strategy": sample.strategy} if sample.rule else {}  # a rule changes one strategy
    if strategy_with(sample.strategy, sample.rule).self_stopping:
        raise InputError(f"{given['strategy']} has its own stops, so the sample cannot print it")
    runs, warnings = read_runs(text, name)
    if required and not runs:
        raise InputError(f"{name} holds no solver log; expected lines like `{EXPECTED_LINE}`")
    for warning in warnings:
        warn(warning)
    contents = [repr(replace(run, line=0)) for run in runs]  # a run may be pasted twice
    distinct = dict(zip(contents, runs, strict=True))
    budget = max(work.SHARE, work.BUDGET / max(len(distinct), 1))
    with np.errstate(all="ignore"):  # most guesses overflow somewhere
        found = {key: _conclude(_searched(run, given, budget)) for key, run in distinct.items()}
    return [
        replace(found[key], run=replace(found[key].run, line=run.line))
        for key, run in zip(contents, runs, strict=True)
    ]


def _searched(run: LoggedRun, given: dict[str, Any], budget: float) -> ProgramSearch:
    """Some programs print ½χ², or count from 1. Those readings get only the first stages."""
    factors = [given["chi2_factor"]] if "chi2_factor" in given else [1.0, 0.5]
    searches = []
    for factor in factors:
        for first_row in sorted({0, min(run.rows)} & {0, 1}):
            reading = run.read_as(factor, first_row)
            searches.append(ProgramSearch(reading, given | {"chi2_factor": factor}, budget))
            searches[-1].advance(_FIRST_STAGES)
            if searches[-1].done:
                return searches[-1]
    searches[0].advance()
    return searches[0]


def _conclude(search: ProgramSearch) -> Diagnosis:
    if not search.matches:
        return _without_match(search)
    run, (best, *others) = search.run, search.matches
    program, result = best.program, best.program.run()
    changes = program.sample.changes().items()
    assumed = {name: value for name, value in changes if name in STOPS - search.given.keys()}
    stalled = not any(trial.accepted for trial in result.trials)
    if stalled and (program.variations or assumed or "strategy" not in search.given):
        return _without_match(search)
    end = ending(run, program)
    if run.parameters:  # the replay knows them to more digits
        end = end._replace(chi2=result.chi2)
    findings = [finding for each in program.variations if (finding := _finding(run, program, each))]
    untested = ["acceptance"] if stalled else _untested(run, program, result)
    ties = _ties(best, others)
    valid: bool | None = not program.spoils_steps
    if stalled or (valid and any(v.changes_jacobian for tie in ties for v in tie.variations)):
        valid = None
    return Diagnosis(
        run, program, result, None, end, findings, ties, None, valid, stalled, untested, assumed
    )


def _shows_rejection(result: Result, run: LoggedRun | None = None) -> bool:
    """Whether a row follows a rejection. Those that end a run leave no trace."""
    last = run.last if run else len(result.iterations) - 1
    return any(trial.rejected and trial.iteration < last for trial in result.trials)


def _untested(run: LoggedRun, program: Program, result: Result) -> list[str]:
    """The parts of a matching program that could be broken without changing its log."""
    rejects = _shows_rejection(result, run)
    has_nu = rejects and (issubclass(program.strategy, Nielsen) or "growth" in program.sample.rule)
    parts = [] if rejects else ["rejection"]
    for part, name in _HIDDEN_BY.items():
        if program.mistakes or (part == "reset" and not has_nu):
            continue
        for wrong in program.with_each(MISTAKES[name].variations):
            with contextlib.suppress(InputError):  # the other curve overflows at this start
                if first_difference(run, wrong, wrong.run()) is None:
                    parts.append(part)
    return parts


def _finding(run: LoggedRun, program: Program, variation: Variation) -> Finding | None:
    """None if the log would be the same without this variation."""
    others = tuple(other for other in program.variations if other is not variation)
    mended, name = replace(program, variations=others), VARIATIONS[variation]
    try:
        difference = first_difference(run, mended, mended.run())
    except InputError:  # the right curve overflows at this start
        return Finding(name, min(run.rows), None, variation.detail)
    return difference and Finding(name, difference.row, difference, variation.detail)


def _ties(best: Match, others: list[Match]) -> list[Program]:
    """One for each strategy and set of mistakes on each problem: stops alone make no tie."""

    def kind(program: Program) -> tuple[object, ...]:
        names = ("model", "strategy", "start", *DATA_SETTINGS)
        reject = read_rule(program.sample.rule).reject
        return *(getattr(program.sample, name) for name in names), reject, *program.mistakes

    kinds = {kind(best.program): best.program}
    for other in filter(best.rivalled_by, others):
        if best.program.sample.rule or not other.program.sample.rule or best.program.mistakes:
            kinds.setdefault(kind(other.program), other.program)
    return list(kinds.values())[1 : 1 + _MOST_TIES]


def _without_match(search: ProgramSearch) -> Diagnosis:
    """What the walk and the log itself show."""
    run, exam = search.run, search.nearest()
    problem = exam.problem
    end = ending(run, problem.program if exam.knows_data else None)
    stalled = never_moved(run, end)
    walk = exam.walk if end.least is not None and not stalled else None
    rows = _symptoms(run, end, problem.program, walk if walk and walk.valid else None)
    # The nearest replay must not suggest a mistake, or a rule, that the log does not show.
    searching = walk and walk.valid and walk.method.length != "whole"
    fitting = (
        replay.with_stops(replay.stops())
        for replay in exam.ranked()
        if set(replay.program.mistakes) <= rows.keys()
        and (issubclass(replay.program.strategy, Gavin2) or not searching)
    )
    program = next(fitting, problem.program) if not stalled else problem.program
    result = program.run()
    difference = first_difference(run, program, result) or Difference(0, "rows", run.last, run.last)
    findings = [Finding(name, row) for name, row in rows.items()]
    valid, rejected = None, max(run.mu_ratios.values(), default=0) > 1 and not program.is_linear
    if walk and walk.valid:
        valid = not problem.program.spoils_steps
        rejected = sum(each.mu == run.rows[each.row].mu for each in walk.crossings) < run.last
    elif walk and walk.broken is not None:
        start_cost = search.evidence.cost("start", program.sample.start)
        evidence = (
            problem.first_digits + walk.digits if walk.broken <= run.last or not start_cost else 0
        )
        valid = False if evidence > start_cost + SURE else None
    untested = ["acceptance"] if stalled else [] if rejected else ["rejection"]
    if valid and run.last < 2 and not any(program.sample.start):  # both curves have one J at zero
        untested.append("jacobian")
    return Diagnosis(
        run, program, result, difference, end, findings, [], walk, valid, stalled, untested
    )


def _symptoms(run: LoggedRun, end: Ending, problem: Program, walk: Walk | None) -> dict[str, int]:
    """The mistakes that need no replay, each with the row that shows it."""
    reached = math.nan if end.least is None else end.chi2 if run.parameters else end.least
    rows = {name: mistake.symptom(run, reached) for name, mistake in MISTAKES.items()}
    for each in problem.variations:
        if end.least is not None and (walk or each.changes_problem):
            rows[VARIATIONS[each]] = 0 if each.changes_problem else 1
    if walk and walk.method.length in MISTAKES:
        rows[walk.method.length] = 1
    return {name: row for name, row in rows.items() if row is not None}
