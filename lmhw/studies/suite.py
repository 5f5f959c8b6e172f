"""Every strategy on many problems, with one budget and one outside test of success."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import Literal, NamedTuple, TypedDict

import numpy as np

from lmhw.arrays import Array
from lmhw.course.curves import CURVES
from lmhw.course.sample import Sample
from lmhw.solver import STRATEGIES, Settings, solve, strategy_named
from lmhw.studies.standard_problems import STANDARD_PROBLEMS

BUDGET = 200
RELATIVE_MARGIN, ABSOLUTE_MARGIN = 1e-5, 1e-10
GRID = (-3.0, 0.0, 3.0)
_FORMS_OF_GAVIN_2 = ("gavin-2", "gavin-2-exact", "gavin-2-full-step")


Family = Literal["exp", "quadratic", "standard"]


class Case(NamedTuple):
    residual: Callable[[Array], Array]
    jacobian: Callable[[Array], Array]
    start: tuple[float, ...]
    least_chi2: float


class FamilyScore(TypedDict):
    evaluations: list[int | None]
    """For each case of the family; None if it was not solved."""
    solved: int
    median: float | None


class Score(TypedDict):
    exp: FamilyScore
    quadratic: FamilyScore
    standard: FamilyScore
    share: float


class Suite(TypedDict):
    budget: int
    margins: dict[str, float]
    grid: Sequence[float]
    problems: list[str]
    cases: dict[str, int]
    scores: dict[str, Score]
    fewest: dict[str, list[float]]
    case_count: int
    most_reliable: list[str]
    best_share_of_gavin_2: float
    cheapest_reliable_on_exp: str
    robust_costs_more_than_nielsen_on: list[str]
    plot: dict[str, dict[str, list[float]]]
    """By family and strategy, the evaluations on each case over the fewest that any needed."""


class _Finished(BaseException):
    """Ends a run from outside, so that no strategy's own stops decide its score.

    It is no error, so nothing that handles errors should see it.
    """


def evaluations_to_solve(strategy: str, case: Case) -> int | None:
    target = case.least_chi2 * (1 + RELATIVE_MARGIN) + ABSOLUTE_MARGIN
    chi2s: list[float] = []

    def counted(x: Array) -> Array:
        residual = case.residual(x)
        chi2s.append(float(residual @ residual))
        if chi2s[-1] <= target or len(chi2s) == BUDGET:
            raise _Finished
        return residual

    kind = strategy_named(strategy)
    settings = Settings() if kind.self_stopping else Settings(tolerance=None)
    with contextlib.suppress(_Finished):
        solve(counted, case.start, case.jacobian, kind, settings=settings)
    return len(chi2s) if chi2s[-1] <= target else None


def _from_the_grid(model: str) -> list[Case]:
    sample, curve = Sample(model=model), CURVES[model]
    x, y = sample.data
    return [
        Case(
            lambda p: curve.value(p, x) - y, lambda p: curve.jacobian(p, x), s, sample.minimum.chi2
        )
        for s in itertools.product(GRID, repeat=3)
    ]


@functools.cache
def families() -> dict[Family, list[Case]]:
    standard = STANDARD_PROBLEMS.values()
    return {
        "exp": _from_the_grid("exp"),
        "quadratic": _from_the_grid("quadratic"),
        "standard": [Case(p.residual, p.jacobian, p.start, p.least_chi2) for p in standard],
    }


def scores(names: Iterable[str]) -> dict[str, Score]:
    return {name: _score(name) for name in names}


def _score(strategy: str) -> Score:
    exp, quadratic, standard = (_family_score(strategy, cases) for cases in families().values())
    solved = exp["solved"] + quadratic["solved"] + standard["solved"]
    share = solved / sum(map(len, families().values()))
    return {"exp": exp, "quadratic": quadratic, "standard": standard, "share": share}


def _family_score(strategy: str, cases: list[Case]) -> FamilyScore:
    counts = [evaluations_to_solve(strategy, case) for case in cases]
    solved = [count for count in counts if count]
    middle = median(solved) if solved else None
    return {"evaluations": counts, "solved": len(solved), "median": middle}


def study() -> Suite:
    results = scores(STRATEGIES)
    # A case that was not solved is NaN, which loses every comparison.
    counts = {
        family: np.array([score[family]["evaluations"] for score in results.values()], float)
        for family in families()
    }
    fewest = {family: np.fmin.reduce(table) for family, table in counts.items()}
    medians_on_exp = np.median(counts["exp"], axis=1)
    on_standard = dict(zip(results, counts["standard"], strict=True))
    shares = {name: score["share"] for name, score in results.items()}
    return {
        "budget": BUDGET,
        "margins": {"relative": RELATIVE_MARGIN, "absolute": ABSOLUTE_MARGIN},
        "grid": GRID,
        "problems": list(STANDARD_PROBLEMS),
        "cases": {family: len(cases) for family, cases in families().items()},
        "scores": results,
        "fewest": {family: row.tolist() for family, row in fewest.items()},
        "case_count": sum(map(len, families().values())),
        "most_reliable": [name for name in shares if shares[name] == max(shares.values())],
        "best_share_of_gavin_2": max(shares[name] for name in _FORMS_OF_GAVIN_2),
        "cheapest_reliable_on_exp": list(results)[np.nanargmin(medians_on_exp)],
        "robust_costs_more_than_nielsen_on": list(
            itertools.compress(STANDARD_PROBLEMS, on_standard["robust"] > on_standard["nielsen"])
        ),
        "plot": {
            family: dict(zip(results, (table / fewest[family]).tolist(), strict=True))
            for family, table in counts.items()
        },
    }
