"""What the chapters report of one run of the sample."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypedDict

from lmhw.course.sample import Sample
from lmhw.solver import Result


class Summary(TypedDict):
    settings: dict[str, Any]
    """Those that differ from the sample as shipped."""
    rows: int
    """The iterations, each of which is a row of the sample's log."""
    rejections: int
    evaluations: int
    chi2: float
    parameters: list[float]
    reason: str
    converged: bool
    chi2_by_row: list[float]
    mu_by_row: list[float]


class LeastSquares(TypedDict):
    chi2: float
    parameters: list[float]
    stderr: list[float]


class SummaryAndMinimum(Summary):
    least_squares: LeastSquares


def summary(sample: Sample, result: Result | None = None) -> Summary:
    result = result or sample.run()
    return {
        # A user's strategy is named without its folder, which would tie the report to one machine.
        "settings": replace(sample, strategy=Path(sample.strategy).name).changes(),
        "rows": len(result.iterations),
        "rejections": result.rejections,
        "evaluations": result.evaluations,
        "chi2": result.chi2,
        "parameters": result.x.tolist(),
        "reason": result.reason.value,
        "converged": sample.reaches_minimum(result.chi2),
        "chi2_by_row": [row.chi2 for row in result.iterations],
        "mu_by_row": [row.mu for row in result.iterations],
    }


def least_squares(sample: Sample) -> LeastSquares:
    """The true minimum, with the standard errors that the known σ gives."""
    minimum = sample.minimum
    stderr = sample.sigma * minimum.unscaled_covariance.diagonal() ** 0.5
    return {"chi2": minimum.chi2, "parameters": minimum.x.tolist(), "stderr": stderr.tolist()}


def falls(values: Sequence[float]) -> bool:
    return all(later < earlier for earlier, later in pairwise(values))
