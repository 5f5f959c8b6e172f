"""The appendix: each published run beside our replay of it."""

from typing import TypedDict

from lmhw.course.published import PublishedRun, published_runs
from lmhw.studies.runs import Summary, summary


class Option(TypedDict):
    text: str
    inferred: bool


class PrintedFigures(TypedDict):
    chi2_by_row: list[float]
    mu_by_row: list[float]
    parameters: list[float]


class Replayed(TypedDict):
    name: str
    origin: str
    options: list[Option]
    theirs: PrintedFigures
    ours: Summary
    matches: bool


class Published(TypedDict):
    runs: list[Replayed]
    all_match: bool


def study() -> Published:
    runs = [_beside_ours(run) for run in published_runs()]
    return {"runs": runs, "all_match": all(run["matches"] for run in runs)}


def _beside_ours(run: PublishedRun) -> Replayed:
    result, words = run.sample.run(), run.sample.arguments()
    options = zip(run.sample.changes(), words[::2], words[1::2], strict=True)
    return {
        "name": run.name,
        "origin": run.origin,
        "options": [
            {"text": f"{flag} {value}", "inferred": setting in run.inferred}
            for setting, flag, value in options
        ],
        "theirs": {"chi2_by_row": run.chi2, "mu_by_row": run.mu, "parameters": run.parameters},
        "ours": summary(run.sample, result),
        "matches": run.matches(result),
    }
