"""The default strategy: a trust region, with a curvature correction and restarts."""

import math
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.solver.model import Model, Point
from lmhw.solver.record import Trial
from lmhw.solver.registry import listed
from lmhw.solver.spectrum import Step
from lmhw.solver.strategy import Strategy
from lmhw.solver.verdict import jostled


class Plan(NamedTuple):
    """How one descent begins. No one plan suits every problem, so a failure calls the next."""

    radius: float
    """The first radius, as a multiple of `Robust.first_radius`."""
    relative: bool = False
    """Hold each parameter back by its size, rather than by the largest effect that it has had."""
    origin: str = "start"


PLANS = (
    Plan(1.0, relative=True),
    Plan(1.0),
    Plan(10.0),
    Plan(0.1, relative=True, origin="near the start"),
    Plan(1.0, relative=True, origin="best"),
)


@listed("robust", ("set by a trust region", "由信赖域决定"), ("likewise", "同左"))
class Robust(Strategy):
    """Moré's trust region, corrected for curvature, restarting after a stall."""

    self_stopping = True
    takes_bounds = True
    first_radius = 1.0
    """As a share of the scaled size of the start."""
    patience = 50
    """Trials for each parameter that a descent may spend without halving χ²."""

    def __init__(self) -> None:
        self._plans = iter(PLANS)
        self._plan = next(self._plans)

    def restart(self, start: Array, best: Array) -> Array | None:
        if (plan := next(self._plans, None)) is None:
            return None
        self._plan = plan
        return {"start": start, "near the start": jostled(start), "best": best}[plan.origin]

    def begin(self, model: Model) -> None:
        self.mu = 0.0
        self._reach = math.sqrt(model.chi2)
        # Under a relative plan, a parameter that doubles is as long a step as the first residual.
        relative = self._plan.relative & (model.x != 0)
        self._ceiling = np.where(relative, self._reach / np.abs(model.x), 0.0)
        self._scale = np.maximum(self._ceiling, model.column_norms)
        size = min(self._length(model.x) or self._reach / 10, self._reach)
        self._radius = self._plan.radius * self.first_radius * size
        self._earned: Array | None = None
        """A step that the region must grow to hold, once the scale at the new point is known."""
        self._last_polish = math.inf
        self._rejected = False
        self._milestone, self._slow_trials = model.chi2, 0

    def _rescale(self, model: Model) -> None:
        """A step is measured by its effect, but a parameter with little effect must not fly off."""
        floor = self._scale
        if self._plan.relative:
            floor = np.minimum(self._ceiling, self._reach / np.abs(model.x))
        self._scale = np.fmax(floor, model.column_norms)
        if self._earned is not None:
            self._radius = max(self._radius, self._length(self._earned))
            self._earned = None

    def scaling(self, model: Model) -> Array:
        return self._scale**2

    def _length(self, step: Array) -> float:
        return math.hypot(*(self._scale * step).tolist())

    def propose(self, model: Model) -> Step:
        self._rescale(model)
        self._rounding = model.rounding
        step = self._damped(model, model.free)
        # Near the minimum χ² is too flat to judge a step, but the gradient still points the way.
        self._polishing = step.predicted <= model.rounding and model.attainable <= model.rounding
        if self._polishing and (self.mu or self._spectrum is not model.gauss_newton):
            self.mu, step = 0.0, model.gauss_newton.step(0.0)
        if model.box is not None and (model.box.project(model.x, step.h) != step.h).any():
            return self._kept_in_box(model, step.h)
        return step

    def _damped(self, model: Model, free: Mask) -> Step:
        self._spectrum = model.spectrum(self._scale, free)
        self.mu = self._spectrum.mu_for(self._radius)
        return self._spectrum.step(self.mu)

    def _kept_in_box(self, model: Model, h: Array) -> Step:
        assert model.box is not None
        free = model.free
        while (blocked := free & model.box.blocks(model.x, h)).any():
            free = free & ~blocked
            h = self._damped(model, free).h
        options = (model.box.project(model.x, h), model.box.shorten(model.x, h))
        return max((Step(h, model.decrease(h)) for h in options), key=lambda step: step.predicted)

    def exhausted(self, model: Model, step: Step) -> bool:
        if self._polishing:
            stuck = model.attainable > 0.9 * self._last_polish
            self._last_polish = model.attainable
            return stuck
        if self._rejected and step.predicted <= model.rounding:
            return True
        if model.chi2 < self._milestone / 2:
            self._milestone, self._slow_trials = model.chi2, 0
        self._slow_trials += 1
        return self._plan is not PLANS[-1] and self._slow_trials > self.patience * len(model.x)

    def revise(self, model: Model, trial: Trial, reached: Point) -> Step | None:
        """Bend the step along the valley: solve again for what the linear model missed."""
        if trial.rho >= 3 / 4 or trial.predicted <= model.rounding:
            return None
        missed = reached.residual @ model.jacobian + model.b - model.hessian @ trial.step
        correction = self._spectrum.solve(self.mu, -missed)
        if not self._length(correction) <= self._length(trial.step) / 2:
            return None
        h = trial.step + correction
        return Step(h if model.box is None else model.box.project(model.x, h), trial.predicted)

    def prefers(self, revised: Trial, first: Trial) -> bool:
        return revised.chi2 < first.chi2

    def accepts(self, trial: Trial) -> bool:
        if trial.predicted <= self._rounding:
            return trial.chi2 <= trial.chi2_before + self._rounding
        return trial.rho > max(1e-4, self.settings.accept_above)

    def on_accept(self, trial: Trial) -> float:
        self._rejected = False
        if trial.predicted <= self._rounding:
            self._radius *= 10
        elif trial.rho > 3 / 4:
            self._earned = trial.step * (4 if abs(trial.rho - 1) < 0.1 else 2)
        elif trial.rho < 1 / 4:
            self._radius = self._length(trial.step) / 2
        return self.mu

    def on_reject(self, trial: Trial) -> float:
        self._rejected = True
        length = min(self._length(trial.step), self._radius)
        self._radius = length / (2 if trial.chi2 < 2 * trial.chi2_before else 4)
        return self.mu
