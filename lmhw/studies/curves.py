"""Question 1.2: the fits of both curves, and how the quadratic's errors fall with N."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from lmhw.course.curves import CURVES
from lmhw.course.sample import Sample
from lmhw.studies.runs import LeastSquares, Summary, least_squares, summary

_SWEEP = (100, 150, 200, 300, 500, 700, 1000)


class CurveFit(Summary):
    points: int
    least_squares: LeastSquares


class Sweep(TypedDict):
    """The standard errors of a, b and c at each number of points."""

    points: Sequence[int]
    growing_range: list[list[float]]
    fixed_range: list[list[float]]


class FittedCurve(TypedDict):
    x: list[float]
    y: list[float]
    fit: list[float]
    truth: list[float]
    residual: list[float]


class Curves(TypedDict):
    truth: Sequence[float]
    exponential: CurveFit
    quadratics: list[CurveFit]
    near_start: Summary
    sweep: Sweep
    every_quadratic_converges: bool
    largest_miss_in_standard_errors: float
    """How far the quadratic's estimate at N = 100 is from the truth."""
    gain_from_count: list[float]
    """What divides each standard error over the sweep, when only the count of points grows."""
    gain_from_count_and_range: list[float]
    largest_residual_correlation: float
    """Between neighbouring residuals, over the two plotted fits."""
    plot: dict[str, FittedCurve]


def study() -> Curves:
    samples = [Sample(), *(Sample(model="quadratic", points=n) for n in (100, 700, 1000))]
    exponential, *quadratics = (
        CurveFit(**summary(s), points=s.points, least_squares=least_squares(s)) for s in samples
    )
    growing = [_stderr(n, Sample.spacing) for n in _SWEEP]
    fixed = [_stderr(n, 1 / n) for n in _SWEEP]
    misses = np.subtract(quadratics[0]["parameters"], Sample.truth)
    misses /= quadratics[0]["least_squares"]["stderr"]
    plot = {"exponential": _fitted(samples[0]), "quadratic": _fitted(samples[1])}
    residuals = [curve["residual"] for curve in plot.values()]
    correlations = [np.corrcoef(r[:-1], r[1:])[0, 1] for r in residuals]
    return {
        "truth": Sample.truth,
        "exponential": exponential,
        "quadratics": quadratics,
        "near_start": summary(Sample(model="quadratic", points=1000, start=(0.9, 2.1, 0.9))),
        "sweep": {"points": _SWEEP, "growing_range": growing, "fixed_range": fixed},
        "every_quadratic_converges": all(fit["converged"] for fit in quadratics),
        "largest_miss_in_standard_errors": np.abs(misses).max().round(2),
        "gain_from_count": np.divide(fixed[0], fixed[-1]).round(2).tolist(),
        "gain_from_count_and_range": np.divide(growing[0], growing[-1]).round(2).tolist(),
        "largest_residual_correlation": np.abs(correlations).max().round(2),
        "plot": plot,
    }


def _stderr(points: int, spacing: float) -> list[float]:
    return least_squares(Sample(model="quadratic", points=points, spacing=spacing))["stderr"]


def _fitted(sample: Sample) -> FittedCurve:
    curve, (x, y) = CURVES[sample.model], sample.data
    fit, truth = curve.value(sample.run().x, x), curve.value(np.array(sample.truth), x)
    return {
        "x": x.round(4).tolist(),
        "y": y.round(4).tolist(),
        "fit": fit.round(4).tolist(),
        "truth": truth.round(4).tolist(),
        "residual": (fit - y).round(4).tolist(),
    }
