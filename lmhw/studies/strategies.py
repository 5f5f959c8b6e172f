"""Question 1.3: every strategy on the homework's fits, and the traps that published answers met."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import TypedDict

from lmhw.course.sample import Sample
from lmhw.diagnosis.variations import BestAndWorstSteps, TrueFromBothBranches
from lmhw.plain import plain
from lmhw.solver import STRATEGIES, Strategy, describe
from lmhw.solver.registry import Cell
from lmhw.solver.rules import Course
from lmhw.studies.runs import Summary, SummaryAndMinimum, falls, least_squares, summary

FITS = {
    "exp-100": Sample(),
    "quadratic-100": Sample(model="quadratic"),
    "quadratic-700": Sample(model="quadratic", points=700),
}


Fits = dict[str, Summary]
"""A strategy's run on each of `FITS`."""


class Outcome(TypedDict):
    chi2: float
    converged: bool


class Rule(TypedDict):
    """A row of the table of rules, which neighbours with one description share."""

    names: list[str]
    on_accept: Cell
    on_reject: Cell


class Strategies(TypedDict):
    runs: dict[str, Fits]
    gavin_excess_ratio: float
    marquardt_lifted: Summary
    marquardt_published: Outcome
    uphill: dict[str, Outcome]
    early_stops: dict[str, SummaryAndMinimum]
    quadratics_converge_without_rejection: bool
    gavin_mu_always_falls: bool
    gavin_costs_more_than_course: bool
    rules: list[Rule]


class _AlwaysAccepts(TrueFromBothBranches, Course):
    """The sample's own rule, with that mistake."""


def compare(names: Iterable[str]) -> dict[str, Fits]:
    return {
        name: {fit: summary(replace(sample, strategy=name)) for fit, sample in FITS.items()}
        for name in names
    }


def study() -> Strategies:
    runs = compare(STRATEGIES)
    excess = [
        row.chi2 - FITS["quadratic-100"].minimum.chi2
        for row in replace(FITS["quadratic-100"], strategy="gavin-2").run().iterations
    ]
    early = {"exp": Sample(points=200), "quadratic": Sample(model="quadratic", points=2000)}
    gavin, course = runs["gavin-2"], runs["course"]
    return {
        "runs": runs,
        "gavin_excess_ratio": round(excess[2] / excess[3], 1),
        "marquardt_lifted": summary(Sample(strategy="marquardt", max_rejections=100)),
        "marquardt_published": _outcome(Sample(), BestAndWorstSteps),
        "uphill": {fit: _outcome(sample, _AlwaysAccepts) for fit, sample in FITS.items()},
        "early_stops": {
            name: SummaryAndMinimum(**summary(sample), least_squares=least_squares(sample))
            for name, sample in early.items()
        },
        "quadratics_converge_without_rejection": all(
            run["converged"] and not run["rejections"]
            for fits in runs.values()
            for run in (fits["quadratic-100"], fits["quadratic-700"])
        ),
        "gavin_mu_always_falls": all(falls(run["mu_by_row"]) for run in gavin.values()),
        "gavin_costs_more_than_course": all(
            gavin[fit]["evaluations"] > course[fit]["evaluations"] for fit in FITS
        ),
        "rules": [
            {"names": list(names), "on_accept": rule.on_accept, "on_reject": rule.on_reject}
            for rule, names in groupby(STRATEGIES, describe)
        ],
    }


def _outcome(sample: Sample, strategy: type[Strategy]) -> Outcome:
    """A diverging run amplifies rounding, so only the size of its χ² repeats."""
    chi2 = sample.run(strategy).chi2
    return {"chi2": plain(chi2, digits=1), "converged": sample.reaches_minimum(chi2)}
