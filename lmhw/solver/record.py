"""What a run leaves behind: its trials, why it stopped, and its estimate."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase


class Stop(StrEnum):
    """Why a run ended."""

    MINIMUM = "minimum"
    EXACT_FIT = "exact-fit"
    STALL = "stall"
    PLATEAU = "plateau"
    SMALL_STEP = "small-step"
    SMALL_CHI2 = "small-chi2"
    REJECTIONS = "rejections"
    ITERATIONS = "iterations"
    EVALUATIONS = "evaluations"
    INVALID_MU = "invalid-mu"
    SINGULAR = "singular"

    @property
    def converged(self) -> bool:
        """Whether this stop is evidence of a minimum. A small step or a small χ² is not."""
        return self in (Stop.MINIMUM, Stop.EXACT_FIT)

    @property
    def message(self) -> Phrase:
        return _MESSAGES[self]


_MESSAGES = {
    Stop.MINIMUM: Phrase("no step can lower χ² any further"),
    Stop.EXACT_FIT: Phrase("the residuals are zero, to rounding"),
    Stop.STALL: Phrase("χ² no longer falls, yet this is no minimum; check the Jacobian"),
    Stop.PLATEAU: Phrase("some parameters have lost their effect here; try another start"),
    Stop.SMALL_STEP: Phrase("‖h‖² fell to the step tolerance"),
    Stop.SMALL_CHI2: Phrase("√χ² fell to its threshold, a share of the first χ²"),
    Stop.REJECTIONS: Phrase("too many trials in a row were rejected; raise the limit or μ₀"),
    Stop.ITERATIONS: Phrase("the iterations ran out; raise the limit or start closer"),
    Stop.EVALUATIONS: Phrase("the evaluations ran out; raise the limit or start closer"),
    Stop.INVALID_MU: Phrase("the strategy made μ negative or not finite; try another strategy"),
    Stop.SINGULAR: Phrase("the damped system has no solution; try the robust strategy"),
}


@dataclass(slots=True)
class Trial:
    """One evaluation of χ², at `x + step`."""

    iteration: int
    x: Array
    step: Array
    mu: float
    chi2_before: float
    chi2: float
    slope: float
    """bᵀh: χ² falls at twice this rate as the step begins."""
    predicted: float
    """The decrease of χ² that the strategy expected."""
    rho: float = 0.0
    accepted: bool = False
    probe: bool = False
    """The strategy tried two steps at this μ, and the other was the one judged."""

    @property
    def rejected(self) -> bool:
        return not (self.accepted or self.probe)

    @property
    def outcome(self) -> str:
        return "accepted" if self.accepted else "probe" if self.probe else "rejected"


class Iteration(NamedTuple):
    """The state as an iteration begins: one row of the C++ sample's log."""

    x: Array
    chi2: float
    mu: float


@dataclass(frozen=True)
class Result:
    """The best point of a run, with its uncertainty and the record of how it was reached."""

    x: Array
    chi2: float
    reason: Stop
    dof: int
    """The number of residuals, less the independent parameters that are not held by a bound."""
    unscaled_covariance: Array = field(repr=False)
    """(JᵀJ)⁻¹: the covariance if each residual has variance 1. NaN for a parameter without one."""
    undetermined: tuple[int, ...]
    """The parameters that the data cannot tell apart, or that have no effect."""
    at_bound: tuple[int, ...]
    trials: list[Trial] = field(repr=False)
    iterations: list[Iteration] = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.reason.converged

    @property
    def evaluations(self) -> int:
        """How often the residual was evaluated: at the start and at every trial."""
        return 1 + len(self.trials)

    @property
    def rejections(self) -> int:
        return sum(trial.rejected for trial in self.trials)

    @property
    def covariance(self) -> Array:
        """The covariance of `x`, with the residuals' variance estimated as χ²/dof."""
        return self.unscaled_covariance * (self.chi2 / self.dof if self.dof > 0 else np.nan)

    @property
    def stderr(self) -> Array:
        return np.sqrt(self.covariance.diagonal())
