"""Overloads: a few readings, such as 9.9e37, that dwarf the rest of their column."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.fitting.best_fit import CLEAR_LEAD, BestFit, find_best_fit
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.observations import Observations
from lmhw.fitting.options import Options
from lmhw.phrase import Phrase

# How many times an overload exceeds the other readings: in any fit, and when a loss says that
# there are outliers.
PLAIN_RATIO, SUSPECT_RATIO = 1e6, 100
LEAST_LEAD_OVER_A_PREDICTOR = 25  # five standard errors


def best_fit_despite_overloads(problem: FitProblem, options: Options) -> BestFit:
    """The best fit of all rows or, if overloads bias that, of the other rows.

    No loss resists an overload in a predictor, and only cauchy resists many in the left side.
    """
    data, whole = problem.data, find_best_fit(problem, options)
    ratio = SUSPECT_RATIO if options.loss else PLAIN_RATIO
    rows, needed = np.zeros(len(data), dtype=bool), CLEAR_LEAD
    for name in problem.predictors:
        rows |= _overloaded(data.columns[name], ratio)
    if rows.any():  # a far point may well be meant, so it goes only if it doubles the others' χ²
        needed = max(len(data), LEAST_LEAD_OVER_A_PREDICTOR)
    if options.loss in ("huber", "soft-l1"):
        left = _overloaded(data.target, ratio)
        # k of n rows move the curve by about k/√n standard errors: spare a refit for a tenth.
        if not whole.converged or left.sum() > np.sqrt(len(data)) / 10:
            rows |= left
    if not rows.any() or np.sum(~rows) <= len(problem.curve.free):
        return whole
    rest = find_best_fit(replace(problem, data=data.take(np.flatnonzero(~rows))), options)
    if whole.converged and rest.descent.lead_over(whole.descent) <= needed:
        return whole
    warning = Phrase(
        "Left out {at} ({count} in all), taken for overloads that pull the curve off the rest.",
        at=data.where(rows),
        count=int(rows.sum()),
    )
    return rest._replace(warnings=(warning, *rest.warnings))


def about_overloads(data: Observations, headers: Mapping[str, str]) -> Iterator[Phrase]:
    """Warn of overloads, since a curve can bend to one and leave no trace in the residuals."""
    for name, header in headers.items():
        if (rows := _overloaded(data.columns[name], PLAIN_RATIO)).any():
            yield Phrase(
                "{column} is over a million times its other values at {at}. If that is an "
                "instrument's overload, delete it; in the left side, --loss cauchy resists it.",
                column=header,
                at=data.where(rows),
            )


def _overloaded(column: Array, ratio: float) -> Mask:
    """The largest values, if they are a minority and `ratio` times as large as all the others."""
    sizes = np.abs(column)
    huge: Mask = sizes > sizes.max() / ratio
    rest = sizes.max(where=~huge, initial=0)
    return huge & bool(rest and huge.mean() < 1 / 2 and sizes[huge].min() > ratio * rest)
