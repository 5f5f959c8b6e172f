"""What a careful reader would notice about a fit, in plain words."""

import math
from collections.abc import Iterator

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.fitting.descent import Descent
from lmhw.fitting.loss import Softened, spread
from lmhw.fitting.observations import offset
from lmhw.phrase import Phrase

# Standard deviations that chance exceeds about once in a thousand fits.
UNLIKELY = 3.3
STRETCHES = 8


def is_plainly_right(descent: Descent) -> bool:
    """Whether the fit is so plainly right that no other start is worth trying."""
    if descent.result.undetermined or descent.result.dof < 25 or descent.far_rows.any():
        return False
    if _is_exact(descent):
        return True
    uncertain = _is_uncertain(descent, descent.result.covariance).any()
    return not uncertain and r_squared(descent) > 0.9 and patterned_along(descent) is None


def r_squared(descent: Descent) -> float:
    """R²: the share of the weighted scatter about the mean that the curve accounts for.

    Overloads that a loss has set aside would be all of that scatter, so they do not count.
    """
    data, residual = descent.problem.data, descent.residual
    if (far := descent.far_rows).any() and not far.all():
        data, residual = data.take(np.flatnonzero(~far)), residual[~far]
    weights = np.ones(len(data)) if data.sigma is None else data.sigma.min() / data.sigma
    scatter = weights * (data.target - np.average(data.target, weights=weights**2))
    missed = residual * (1 if data.sigma is None else data.sigma.min())
    return float(1 - missed @ missed / (scatter @ scatter)) if np.ptp(data.target) else math.nan


def about_parameters(descent: Descent, covariance: Array) -> Iterator[Phrase]:
    result, free = descent.result, np.array(descent.problem.curve.free)
    undetermined = np.isin(range(len(free)), result.undetermined)
    idle = undetermined & (descent.linear_model.column_norms == 0)
    if idle.any():
        yield Phrase(
            "No effect on the curve here, and so no error bar: {names}.", names=_joined(free[idle])
        )
    if (dependent := undetermined & ~idle).any():
        yield Phrase(
            "The data do not determine {names}: other values give the same curve, so there is no "
            "error bar. Fix one with --fix, or simplify the formula.",
            names=_joined(free[dependent]),
        )
    for index in result.at_bound:
        yield Phrase(
            "{name} is held at its bound {value:g}: the bound is active, and the other errors "
            "assume this value.",
            name=str(free[index]),
            value=result.x[index],
        )
    if (uncertain := _is_uncertain(descent, covariance)).any():
        yield Phrase(
            "Poorly determined: {names}. The error exceeds the value, because other parameters "
            "can make up for it.",
            names=_joined(free[uncertain]),
        )
    if len(descent.problem.data) == len(free):
        yield Phrase("There are as many points as parameters, so no errors can be given.")
    yield from _about_offsets(descent)


def _about_offsets(descent: Descent) -> Iterator[Phrase]:
    spectrum = descent.linear_model.gauss_newton
    is_sound = descent.result.converged and spectrum.rank == len(descent.result.x)
    if is_sound and spectrum.eigenvalues.max() < 1e6 * spectrum.eigenvalues.min():
        return
    for name, column in _predictors(descent).items():
        if middle := offset(column):
            yield Phrase(
                "{name} is far from zero for its range, which makes the fit ill-conditioned. "
                "Centre it: write ({name} {sign} {centre:.15g}) in its place.",
                name=name,
                sign="-" if middle > 0 else "+",
                centre=abs(middle),
            )


def about_residuals(descent: Descent, absolute_sigma: bool) -> Iterator[Phrase]:
    result, data = descent.result, descent.problem.data
    if not result.dof:
        return
    is_robust = isinstance(descent.cost, Softened)
    if is_robust and (outliers := _outliers(descent)).any():
        yield Phrase(
            "Treated as outliers, with little weight: {at} ({count} in all).",
            at=data.where(outliers),
            count=int(outliers.sum()),
        )
    if _is_exact(descent):
        return
    if (name := patterned_along(descent)) is not None:
        yield Phrase(
            "The residuals are not noise: they follow a pattern along {name}. The formula may not "
            "suit the data, or this is a local minimum (try --multistart 200); either way the "
            "errors are too small.",
            name=name,
        )
    elif not is_robust and (outliers := _outliers(descent)).any():
        yield Phrase(
            "Far from the curve: {at}. If these are outliers, --loss cauchy limits their pull.",
            at=data.where(outliers),
        )
    share = r_squared(descent)
    # Fitted to pure noise, each parameter explains about one point's worth of the scatter.
    if not is_robust and _predictors(descent) and share < min(0.5, 4 * len(result.x) / len(data)):
        yield Phrase(
            "The curve describes the data little better than a flat line (R² = {share:.2g}).",
            share=share,
        )
    reduced = descent.chi2 / result.dof
    # The cube root of a reduced χ² is close to normal (Wilson and Hilferty).
    variance = 2 / (9 * result.dof)
    is_unlikely = abs(reduced ** (1 / 3) - 1 + variance) > UNLIKELY * math.sqrt(variance)
    if absolute_sigma and is_unlikely and abs(reduced - 1) > 0.1:
        yield Phrase(
            "The reduced χ² is {reduced:.3g}, where true σ and a true formula give about 1. If σ "
            "only weighs the points against each other, use --relative-sigma.",
            reduced=reduced,
        )


def _predictors(descent: Descent) -> dict[str, Array]:
    return {name: descent.problem.data.columns[name] for name in descent.problem.predictors}


def _is_exact(descent: Descent) -> bool:
    if isinstance(descent.cost, Softened):  # but for the outliers
        return descent.cost.scale <= 10 * descent.problem.finest_scale(descent.result.x)
    return descent.result.chi2 <= descent.problem.rounding


def _is_uncertain(descent: Descent, covariance: Array) -> Mask:
    """The parameters whose error exceeds their value because of others, not by being near zero."""
    variance, alone = covariance.diagonal(), descent.linear_model.column_norms**-2
    inflation = descent.result.unscaled_covariance.diagonal() / alone
    return np.asarray(
        (variance > descent.result.x**2) & (inflation > 1000) & (not _is_exact(descent))
    )


def patterned_along(descent: Descent) -> str | None:
    """A predictor along which near neighbours' residuals are correlated."""
    limit = 3 * spread(descent.residual, len(descent.result.x)) or np.inf
    clipped = np.clip(descent.residual, -limit, limit)
    for name, column in _predictors(descent).items():
        ordered = clipped[np.argsort(column, kind="stable")]
        for lag in (1, 2):
            differences = ordered[lag:] - ordered[:-lag]
            # Durbin and Watson's statistic, which is 2 for noise.
            statistic = np.mean(differences**2) / np.mean(ordered**2) if len(differences) else 2
            if abs(1 - statistic / 2) > max(0.05, UNLIKELY / math.sqrt(len(ordered))):
                return name
    return None


def misses_a_stretch(descent: Descent, name: str) -> bool:
    """Whether, somewhere that the data vary, the curve does hardly better than a flat line."""
    data = descent.problem.data
    missed = descent.residual if data.sigma is None else descent.residual * data.sigma
    stretches = np.array_split(np.argsort(data.columns[name]), min(STRETCHES, len(data)))
    scatter = np.array([data.target[rows].var() for rows in stretches])
    left = np.array([missed[rows].var() for rows in stretches])
    return bool(((scatter > scatter.mean() / 2) & (left > 0.75 * scatter)).any())


def _outliers(descent: Descent) -> Mask:
    residual, dof = descent.residual, descent.result.dof
    # The largest of n normal errors is near √(2 ln n); few points give an unsure spread.
    limit = (math.sqrt(2 * math.log(len(residual))) + 2) * (1 + 10 / dof)
    return np.abs(residual) > limit * descent.typical_residual


def _joined(parameters: Array) -> str:
    return ", ".join(parameters.tolist())
