"""Moré's trust region: the steps h with ‖scale·h‖ ≤ radius, where the linear model is believed."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lmhw.arrays import Array
from lmhw.solver.model import Model
from lmhw.solver.record import Trial

# As in Moré (1978) and MINPACK's lmder: the gain ratios that shrink and grow the region, by 2.
POOR_GAIN, GOOD_GAIN = 1 / 4, 3 / 4
FACTOR = 2
# Ours: the factor is 4 if ρ is this close to 1, or if χ² rose by this multiple.
NEARLY_EXACT, OVERSHOOT = 0.1, 2
STRONG_FACTOR = 4
# Ours: a step too short to show in χ² says nothing against the model, so the region grows fast.
UNSEEN_STEP_FACTOR = 10
# Ours: a start of zeros has no length, so the first radius is the residual's length over this.
ZERO_START_DIVISOR = 10


@dataclass(slots=True)
class TrustRegion:
    """The scale makes lengths free of units: it is about how far each parameter moves r."""

    scale: Array
    radius: float
    first_residual: float
    """‖r‖ at the start."""
    first_floor: Array | None
    """‖r‖/|x| at the start, if steps are measured relative to the parameters' sizes."""
    next_step: Array | None = None
    """A step that the region must grow to hold, once the scale at the new point is known."""

    @classmethod
    def around(cls, start: Model, share: float, relative: bool) -> Self:
        """The first radius is this share of the scaled start, or of ‖r‖ if that is shorter."""
        residual = math.sqrt(start.chi2)
        # With this floor, a parameter that doubles is as long a step as the first residual.
        floor = np.where(start.x != 0, residual / np.abs(start.x), 0.0) if relative else None
        scale = start.column_norms if floor is None else np.maximum(floor, start.column_norms)
        size = math.hypot(*(scale * start.x).tolist()) or residual / ZERO_START_DIVISOR
        return cls(scale, share * min(size, residual), residual, floor)

    def length(self, step: Array) -> float:
        return math.hypot(*(self.scale * step).tolist())

    def move_to(self, model: Model) -> None:
        """Measure a step by its effect here, but let no parameter with little effect fly off.

        scaleᵢ = max(‖Jᵢ‖, floorᵢ). Moré's floor is the previous scale. The relative floor is
        ‖r₀‖/|xᵢ|, which relaxes as a parameter grows but never exceeds its first value.
        """
        floor = self.scale
        if self.first_floor is not None:
            floor = np.minimum(self.first_floor, self.first_residual / np.abs(model.x))
        self.scale = np.fmax(floor, model.column_norms)
        if self.next_step is not None:
            self.radius = max(self.radius, self.length(self.next_step))
            self.next_step = None

    def after_accepting(self, trial: Trial, rounding: float) -> None:
        if trial.predicted <= rounding:
            self.radius *= UNSEEN_STEP_FACTOR
        elif trial.rho > GOOD_GAIN:
            is_nearly_exact = abs(trial.rho - 1) < NEARLY_EXACT
            self.next_step = trial.step * (STRONG_FACTOR if is_nearly_exact else FACTOR)
        elif trial.rho < POOR_GAIN:
            self.radius = self.length(trial.step) / FACTOR

    def after_rejecting(self, trial: Trial) -> None:
        is_mild = trial.chi2 < OVERSHOOT * trial.chi2_before  # false for NaN too
        length = min(self.length(trial.step), self.radius)
        self.radius = length / (FACTOR if is_mild else STRONG_FACTOR)
