"""Robust losses, which stop outliers from dragging the fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import FitProblem

MAD_OF_NORMAL = 0.6744897501960817
# In units of the scale. Past FAR, a point's pull hardly depends on how far it is (under huber, not
# at all). Past OUTLYING, it is an outlier under any loss.
FAR, OUTLYING = 1e4, 10


class Loss(NamedTuple):
    """ρ(z) takes the place of z, the squared residual in units of the loss's scale."""

    rho: Callable[[Array], Array]
    weight: Callable[[Array], Array]
    """ρ′(z)."""
    curvature: Callable[[Array], Array]
    """ρ′(z) + 2zρ″(z)."""
    tuning: float
    """The scale, in standard deviations, that keeps 95 % efficiency on normal noise."""


LOSSES = {
    "huber": Loss(
        lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
        lambda z: 1 / np.sqrt(np.maximum(z, 1)),
        lambda z: np.where(z <= 1, 1.0, 0.0),
        1.345,
    ),
    "soft-l1": Loss(
        lambda z: 2 * z / (np.sqrt(1 + z) + 1),
        lambda z: (1 + z) ** -0.5,
        lambda z: (1 + z) ** -1.5,
        1.287,
    ),
    "cauchy": Loss(np.log1p, lambda z: 1 / (1 + z), lambda z: (1 - z) / (1 + z) ** 2, 2.385),
}


def spread(residual: Array, parameters: int) -> float:
    """A standard deviation that outliers do not inflate.

    A fit can pass through as many points as it has parameters, so those say nothing.
    """
    ends = min(parameters, len(residual)) - 1 + len(residual) - 1
    middle = [ends // 2, (ends + 1) // 2]
    return float(np.partition(np.abs(residual), middle)[middle].mean()) / MAD_OF_NORMAL


def typical_residual(problem: FitProblem, x: Array, most: float = np.inf) -> float:
    """The spread of the residuals, up to `most`, but no finer than the data or float64 can show."""
    least = max(problem.finest_scale(x), problem.quantisation)
    return max(min(spread(problem.residual(x), len(x)), most), least)


def closest(problem: FitProblem, starts: list[Array]) -> int:
    """Which start's curve is closest to most of the points, however far from it the rest are."""
    if len(starts) == 1:
        return 0
    limit = OUTLYING * np.nanmin([np.inf, *(typical_residual(problem, x) for x in starts)])
    return int(np.argmin([np.sum(np.fmin(problem.residual(x) ** 2, limit**2)) for x in starts]))


def pulled_in(problem: FitProblem, scale: float, *places: Array) -> FitProblem:
    """The problem with any point that is very far from all these curves moved to within reach.

    The loss of an overload such as 9.9e37 would round away every change of χ². Moved nearer, it
    pulls on the curve as before.
    """
    curves = np.array([problem.curve(x, problem.data.columns) for x in places])
    reach = FAR * scale * problem.sigma + OUTLYING * np.ptp(curves, axis=1).min()
    target = problem.data.target.clip(curves.min(axis=0) - reach, curves.max(axis=0) + reach)
    return replace(problem, data=replace(problem.data, target=target))


@dataclass(frozen=True)
class Softened:
    """The problem with residuals whose squares are the loss, so that the same solver serves."""

    problem: FitProblem
    loss: Loss
    scale: float

    def residual(self, x: Array) -> Array:
        residual = self.problem.residual(x)
        return np.copysign(self.scale * np.sqrt(self.loss.rho(self._squares(residual))), residual)

    def jacobian(self, x: Array) -> Array:
        z = np.maximum(self._squares(self.problem.residual(x)), 1e-30)
        slope: Array = self.loss.weight(z) * np.sqrt(z / self.loss.rho(z))
        return self.problem.jacobian(x) * slope[:, None]

    def influence(self, x: Array) -> Array:
        residual = self.problem.residual(x)
        return residual * self.loss.weight(self._squares(residual))

    def variance(self, x: Array, dof: int) -> float:
        """What stands for χ²/dof before (JᵀJ)⁻¹ in Huber's covariance of an M-estimate."""
        z = self._squares(self.problem.residual(x))
        influence, curvature = self.influence(x), self.loss.curvature(z)
        if not (dof > 0 and curvature.mean() > 0):
            return np.nan
        correction = 1 + (1 - dof / len(z)) * curvature.var() / curvature.mean() ** 2
        return float((correction / curvature.mean()) ** 2 * (influence @ influence) / dof)

    def _squares(self, residual: Array) -> Array:
        return (residual / self.scale) ** 2


Cost = FitProblem | Softened
