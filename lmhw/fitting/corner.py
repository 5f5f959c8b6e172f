"""The corners that abs, min and max give a curve, and holding one on a data point."""

from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import Columns, FitCurve, FitProblem
from lmhw.fitting.formula.tree import call, calls_to
from lmhw.fitting.loss import Cost

STIFFNESS = 1e4


class Corner(NamedTuple):
    """A corner of the curve, and the row of data that is nearest to it."""

    gap: FitCurve
    """An expression that is zero on the corner."""
    row: Columns
    mover: int
    """The parameter that moves the corner with the least change to the residuals."""
    scale: float
    """The change to the residuals for each unit of the gap."""
    distance: float
    """How far the corner is from the row, as a change to the residuals."""


def nearest_corner(problem: FitProblem, x: Array, norms: Array) -> Corner | None:
    """The closest pair of a corner and a row. `norms` are those of the Jacobian's columns."""
    curve, columns, found = problem.curve, problem.data.columns, []
    for _, arguments in calls_to(curve.expression, "abs", "min", "max"):
        inner = call("-", *arguments) if len(arguments) > 1 else arguments[0]
        gap = FitCurve(inner, curve.free, curve.fixed)
        leverage = np.abs(gap.jacobian(x, columns)) / np.where(norms > 0, norms, np.inf)
        distances = np.nan_to_num(np.abs(gap(x, columns)) / leverage.max(axis=1), nan=np.inf)
        index = int(distances.argmin())
        row = {name: column[index : index + 1] for name, column in columns.items()}
        mover = int(leverage[index].argmax())
        found.append(Corner(gap, row, mover, 1 / leverage[index, mover], distances[index]))
    return min(found, key=lambda corner: corner.distance, default=None)


class PinnedCorner(NamedTuple):
    """A cost with one more residual: a stiff spring that keeps the corner on its row."""

    cost: Cost
    corner: Corner

    def residual(self, x: Array) -> Array:
        spring = self.corner.gap(x, self.corner.row)
        return np.append(self.cost.residual(x), STIFFNESS * self.corner.scale * spring)

    def jacobian(self, x: Array) -> Array:
        spring = self.corner.gap.jacobian(x, self.corner.row)
        return np.vstack([self.cost.jacobian(x), STIFFNESS * self.corner.scale * spring])
