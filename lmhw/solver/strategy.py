"""The base of every damping strategy."""

import math
from typing import ClassVar

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.solver.model import Model, Point
from lmhw.solver.record import Trial
from lmhw.solver.settings import Settings
from lmhw.solver.spectrum import Step


class Strategy:
    """A damping rule. Most need only `on_accept` and `on_reject`, which return the next μ."""

    self_stopping: ClassVar[bool] = False
    """Whether it brings its own stops, and so runs without the C++ sample's."""
    takes_bounds: ClassVar[bool] = False
    """Whether its steps stay within `model.box`."""

    mu: float
    settings: Settings

    # What a damping rule may define.

    def on_accept(self, trial: Trial) -> float:
        raise NotImplementedError

    def on_reject(self, trial: Trial) -> float:
        raise NotImplementedError

    def first_mu(self, model: Model) -> float:
        return self.settings.tau * float(model.hessian.diagonal().max())

    def scaling(self, model: Model) -> Array:
        """The diagonal of D."""
        return np.ones_like(model.x)

    def accepts(self, trial: Trial) -> bool:
        return trial.rho > self.settings.accept_above

    # The rest serve a line search or a trust region, in the order that the loop calls them.

    def begin(self, model: Model) -> None:
        """Set up the state of a descent."""
        self.mu = self.first_mu(model) if self.settings.mu0 is None else self.settings.mu0

    def propose(self, model: Model) -> Step:
        """The next step to try: the solution of (H + μD)h = b."""
        if np.shape(scaling := self.scaling(model)) != model.x.shape:
            raise InputError(
                f"{type(self).__name__}.scaling must return the diagonal of D: "
                "one number for each parameter"
            )
        damping = np.diag(np.multiply(self.mu, scaling))
        h = np.linalg.solve(model.hessian + damping, model.b)
        return self.step(model, np.asarray(h, float))

    def step(self, model: Model, h: Array) -> Step:
        """The step h, with the decrease hᵀ(μDh + b) that a solution of the damped system gives."""
        return Step(h, float(h.dot(self.mu * h * self.scaling(model) + model.b)))

    def exhausted(self, model: Model, step: Step) -> bool:
        """Whether this descent has nothing left to gain."""
        return abs(step.predicted) <= model.rounding

    def gain(self, trial: Trial) -> float:
        """The gain ratio ρ."""
        expected = trial.predicted + self.settings.rho_offset
        return (trial.chi2_before - trial.chi2) / expected if expected else math.nan

    def revise(self, model: Model, trial: Trial, reached: Point) -> Step | None:
        """A second step to try at the same μ, having seen where the first led."""
        return None

    def prefers(self, revised: Trial, first: Trial) -> bool:
        """Whether the second step is the one to judge."""
        return True

    def restart(self, start: Array, best: Array) -> Array | None:
        """Where to begin again, after a descent that found no minimum."""
        return None
