"""Diagnosed runs as plain results, for JSON, figures and templates."""

import contextlib
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, TypedDict

from lmhw.diagnosis import Diagnosis
from lmhw.diagnosis.mistakes import MISTAKES
from lmhw.diagnosis.program import Program
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.studies.account import VERDICTS, Entry, account

Rows = list[tuple[int, float, float]]
"""The iteration, χ² and μ of each row."""


class Described(TypedDict):
    mistakes: list[str]
    settings: dict[str, Any]
    command: str


class NamedMistake(TypedDict):
    id: str
    row: int
    what: str
    function: str
    fix: str


class RunSummary(Described):
    """One entry of `runs` in `lmhw compare --json`; docs/compare.md explains the keys."""

    line: int
    verdict: str
    converged: bool | None
    chi2: float
    minimum_chi2: float | None
    findings: list[NamedMistake]
    matched: bool
    difference: dict[str, Any] | None
    ties: list[Described]
    steps_valid: bool | None
    invalid_row: int | None
    stalled: bool
    untested: list[str]
    test_command: str | None
    assumed: list[str]


class RunPlot(TypedDict):
    logged: Rows
    replayed: Rows
    mended: Rows
    """What the code would print without its mistakes; empty if it has none."""


class DiagnosedRun(RunSummary):
    heading: Phrase
    account: list[dict[str, Any]]
    marked_row: int | None
    plot: RunPlot


class Comparison(TypedDict):
    runs: list[DiagnosedRun]


def summary(diagnosis: Diagnosis) -> RunSummary:
    difference, program = diagnosis.difference, _described(diagnosis.program)
    test = None if diagnosis.stalled or not diagnosis.untested else diagnosis.test_run
    return {
        "line": diagnosis.run.line,
        "verdict": diagnosis.verdict.value,
        "converged": diagnosis.ending.converged,
        "chi2": diagnosis.ending.chi2,
        "minimum_chi2": diagnosis.ending.least,
        "mistakes": [finding.mistake for finding in diagnosis.findings],
        "settings": program["settings"],
        "command": program["command"],
        "findings": [
            {
                "id": name,
                "row": row,
                "what": " ".join(filter(None, [MISTAKES[name].what, detail])),
                "function": MISTAKES[name].function,
                "fix": MISTAKES[name].fix,
            }
            for name, row, _, detail in diagnosis.findings
        ],
        "matched": difference is None,
        "difference": difference._asdict() if difference else None,
        "ties": [_described(tie) for tie in diagnosis.ties],
        "steps_valid": diagnosis.steps_valid,
        "invalid_row": _invalid_row(diagnosis),
        "stalled": diagnosis.stalled,
        "untested": diagnosis.untested,
        "test_command": test.command() if test else None,
        "assumed": list(diagnosis.assumed),
    }


def study(diagnoses: Sequence[Diagnosis]) -> Comparison:
    """Each run's summary, with its account in words and the rows to plot."""
    return {"runs": [_for_a_page(each) for each in diagnoses]}


def _described(program: Program) -> Described:
    sample = program.sample
    return {"mistakes": program.mistakes, "settings": asdict(sample), "command": sample.command()}


def _invalid_row(diagnosis: Diagnosis) -> int | None:
    """The first row that no LM step leads to."""
    if diagnosis.steps_valid is not False:
        return None
    rows = [diagnosis.walk and diagnosis.walk.broken, *(each.row for each in diagnosis.findings)]
    return next((row for row in rows if row is not None), None)


def _for_a_page(diagnosis: Diagnosis) -> DiagnosedRun:
    program = diagnosis.program
    logged = [(index, row.chi2.value, row.mu.value) for index, row in diagnosis.run.rows.items()]
    mended = []
    if program.variations:
        with contextlib.suppress(InputError):  # the right curve overflows at this start
            mended = _numbered(Program(program.sample).rows(program.sample.run()))
    difference = None if diagnosis.stalled else diagnosis.difference
    marks = [*(each.row for each in diagnosis.findings), _invalid_row(diagnosis)]
    marks.append(difference.row if difference else None)
    return {
        **summary(diagnosis),
        "heading": VERDICTS[diagnosis.verdict],
        "account": list(map(Entry._asdict, account(diagnosis))),
        "marked_row": next((row for row in marks if row is not None), None),
        "plot": {
            "logged": logged,
            "replayed": _numbered(program.rows(diagnosis.replay)),
            "mended": mended,
        },
    }


def _numbered(rows: list[tuple[float, float]]) -> Rows:
    return [(index, *row) for index, row in enumerate(rows)]
