"""The reader's own work: their strategies, runs and logs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from lmhw.course.log import format_log
from lmhw.course.sample import Sample
from lmhw.diagnosis import diagnose, read_log
from lmhw.errors import InputError
from lmhw.solver import STRATEGIES
from lmhw.studies import compare, strategies, suite
from lmhw.studies.runs import SummaryAndMinimum, least_squares, summary


class Run(SummaryAndMinimum):
    command: str
    log: str


class DiagnosedLog(compare.DiagnosedRun):
    file: str
    warnings: list[str]


class Logged(TypedDict):
    """One run of the reader's program, as it printed it."""

    figure: str
    file: str
    line: int
    pasted: bool
    """Whether it stands in a chapter's text, and not in a file of its own."""
    iterations: list[int]
    chi2: list[float]
    mu: list[float]


class Baseline(TypedDict):
    course: dict[str, strategies.Fits]
    compared: dict[str, strategies.Fits]
    """The reader's strategies, and then those that they are held against."""


class Own(TypedDict):
    strategies: dict[str, strategies.Fits]
    scores: dict[str, suite.Score]
    runs: dict[str, Run]
    logs: list[DiagnosedLog]
    plotted: list[Logged]
    plot: Baseline


def study(
    rules: Mapping[str, str],
    runs: Mapping[str, Sample],
    logs: Mapping[str, str],
    plotted: Sequence[Logged] = (),
    reference: bool = True,
) -> Own:
    """Beside our `reference` chapters, their rules meet all of ours, and their logs a diagnosis."""
    fits = strategies.compare(rules.values())
    theirs = {name: fits[rule] for name, rule in rules.items()}
    ours = strategies.compare(STRATEGIES if reference and rules else ["course"])
    scores = suite.scores(rules.values()) if reference else {}
    return {
        "strategies": theirs,
        "scores": {name: scores[rule] for name, rule in rules.items() if reference},
        "runs": {name: _run(name, sample) for name, sample in runs.items()},
        "logs": [run for name, path in logs.items() if reference for run in _diagnosed(name, path)],
        "plotted": list(plotted),
        "plot": {"course": {"course": ours["course"]}, "compared": theirs | ours},
    }


def _run(name: str, sample: Sample) -> Run:
    try:
        result = sample.run()
    except InputError as error:
        raise InputError(f"run {name!r}: {error}") from error
    run = summary(sample, result)
    return {
        **run,
        "command": Sample(**run["settings"]).command(),
        "least_squares": least_squares(sample),
        "log": format_log(sample, result),
    }


def _diagnosed(name: str, path: str) -> list[DiagnosedLog]:
    warnings: list[str] = []
    diagnoses = diagnose(read_log(path), {}, name=Path(name).name, warn=warnings.append)
    runs = compare.study(diagnoses)["runs"]
    return [{**run, "file": Path(name).name, "warnings": warnings} for run in runs]
