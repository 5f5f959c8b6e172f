"""From the text of a log to a verdict on each of its runs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from lmhw.course.sample import Sample
from lmhw.diagnosis.ending import Ending, ending
from lmhw.diagnosis.mistakes import FORMS, MISTAKES, Form
from lmhw.diagnosis.printed import LoggedRun
from lmhw.diagnosis.program import DATA_SETTINGS, Program
from lmhw.diagnosis.reading import EXPECTED_LINE, read_runs
from lmhw.diagnosis.replay import Difference, first_difference
from lmhw.diagnosis.search import Match, Search, share_budget
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.solver import Result, strategy_named

_MOST_TIES = 12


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
    findings: list[Finding]
    ties: list[Program]
    """Others that print the whole run too."""
    ending: Ending

    @property
    def verdict(self) -> Verdict:
        if self.findings:
            return Verdict.MISTAKE
        return Verdict.UNEXPLAINED if self.difference else Verdict.REPRODUCED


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
    if strategy_named(Sample(**given).strategy).self_stopping:
        raise InputError(f"{given['strategy']} has its own stops, so the sample cannot print it")
    runs, warnings = read_runs(text, name)
    if required and not runs:
        raise InputError(f"{name} holds no solver log; expected lines like `{EXPECTED_LINE}`")
    for warning in warnings:
        warn(warning)
    with np.errstate(all="ignore"):  # most guesses overflow somewhere
        searches = {_content(run): Search(run, given) for run in runs}
        share_budget(list(searches.values()))
        found = {content: _conclude(search) for content, search in searches.items()}
    return [replace(found[_content(run)], run=run) for run in runs]


def _content(run: LoggedRun) -> str:
    """The same for a run that was pasted twice."""
    return repr(replace(run, line=0))


def _conclude(search: Search) -> Diagnosis:
    run = search.run
    if not search.matches:
        return _without_match(search)
    best, *others = search.matches
    program, ties = best.program, _ties(best, others)
    result = program.run()
    end = ending(run, program)
    if run.parameters:  # the replay knows them to more digits
        end = end._replace(chi2=result.chi2)
    return Diagnosis(run, program, result, None, _findings(run, program), ties, end)


def _findings(run: LoggedRun, program: Program) -> list[Finding]:
    return [finding for form in program.forms if (finding := _finding(run, program, form))]


def _finding(run: LoggedRun, program: Program, form: Form) -> Finding | None:
    """None if the log would be the same without this form."""
    mended = replace(program, forms=tuple(other for other in program.forms if other is not form))
    try:
        difference = first_difference(run, mended, mended.run())
    except InputError:  # the right curve overflows at this start
        return Finding(FORMS[form], min(run.rows), None, form.detail)
    return difference and Finding(FORMS[form], difference.row, difference, form.detail)


def _ties(best: Match, others: list[Match]) -> list[Program]:
    """One for each strategy and set of mistakes on each problem: limits alone make no tie."""

    def kind(program: Program) -> tuple[object, ...]:
        names = ("model", "strategy", "start", *DATA_SETTINGS)
        return *(getattr(program.sample, name) for name in names), *program.mistakes

    kinds = {kind(best.program): best.program}
    for program, cost, _ in others:
        if best.rivalled_by(cost, len(program.forms)):
            kinds.setdefault(kind(program), program)
    return list(kinds.values())[1 : 1 + _MOST_TIES]


def _without_match(search: Search) -> Diagnosis:
    run, nearest = search.run, search.nearest()
    program = nearest.replay.with_limits(nearest.replay.limits())
    result = program.run()
    end = ending(run, program if nearest.knows_data else None)
    reached = math.nan if end.least is None else end.chi2 if run.parameters else end.least
    findings = [
        Finding(name, row)
        for name, mistake in MISTAKES.items()
        if (row := mistake.symptom(run, reached)) is not None
    ]
    difference = first_difference(run, program, result)
    if difference is None:  # the work ran out just short of this match
        findings = _findings(run, program)
    return Diagnosis(run, program, result, difference, findings, [], end)
