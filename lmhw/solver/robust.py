"""The default strategy: a trust region, with a curvature correction and restarts.

Each step minimises ‖r + Jh‖² within the region. It solves (H + μD)h = b with D = diag(scale²),
where μ is 0 if the Gauss–Newton step fits, and else just large enough to reach the region's edge.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lmhw.arrays import Array
from lmhw.solver.box import Box
from lmhw.solver.convergence import nearby_point
from lmhw.solver.model import Model, Point
from lmhw.solver.record import Trial
from lmhw.solver.region import GOOD_GAIN, TrustRegion
from lmhw.solver.registry import listed
from lmhw.solver.spectrum import Spectrum, Step
from lmhw.solver.strategy import Strategy

# The least ρ to accept, as in MINPACK's lmder.
LEAST_GAIN = 1e-4
# Ours: a correction longer than this share of its step is no second-order term, and is not tried.
LONGEST_CORRECTION = 1 / 2
# Ours: polishing ends when a step leaves more than this share of the attainable decrease.
SLOWEST_POLISH = 0.9


class Plan(NamedTuple):
    """How one descent begins. No one plan suits every problem, so a failure calls the next."""

    radius: float
    """The first radius, as a multiple of `Robust.first_radius`."""
    relative: bool = False
    """Hold each parameter back by its size, rather than by the largest effect that it has had."""
    origin: Literal["start", "near the start", "best"] = "start"


PLANS = (
    Plan(1.0, relative=True),
    Plan(1.0),
    Plan(10.0),
    Plan(0.1, relative=True, origin="near the start"),
    Plan(1.0, relative=True, origin="best"),
)


class Proposal(NamedTuple):
    """The step on trial, with what is needed to correct it and to judge it."""

    step: Step
    mu: float
    spectrum: Spectrum
    rounding: float
    """A change of χ² smaller than this means nothing."""
    left_to_polish: float | None = None
    """The attainable decrease, once it is too small to show in χ²."""


@dataclass(slots=True)
class Progress:
    """What a descent remembers in order to know when to give up."""

    milestone: float
    """χ² when it last halved."""
    trials_since_milestone: int = 0
    just_rejected: bool = False
    left_to_polish: float = math.inf
    """The attainable decrease before the last polishing step."""

    def record(self, trial: Trial, proposal: Proposal) -> None:
        self.just_rejected = not trial.accepted
        if proposal.left_to_polish is None:
            self.trials_since_milestone += 1
        else:
            self.left_to_polish = proposal.left_to_polish
        if trial.accepted and trial.chi2 < self.milestone / 2:
            self.milestone, self.trials_since_milestone = trial.chi2, 0


@listed("robust", ("set by a trust region", "由信赖域决定"), ("likewise", "同左"))
class Robust(Strategy):
    """Moré's trust region, corrected for curvature, restarting after a stall."""

    self_stopping = True
    takes_bounds = True
    first_radius = 1.0
    """The first radius, as a share of the scaled size of the start."""
    patience = 50
    """Trials for each parameter that a descent may spend without halving χ²."""

    restarts = 0
    region: TrustRegion
    progress: Progress
    proposal: Proposal

    def begin(self, model: Model) -> None:
        plan = PLANS[self.restarts]
        self.mu = 0.0
        self.region = TrustRegion.around(model, plan.radius * self.first_radius, plan.relative)
        self.progress = Progress(milestone=model.chi2)

    def restart(self, start: Array, best: Array) -> Array | None:
        if PLANS[self.restarts] == PLANS[-1]:
            return None
        self.restarts += 1
        origins = {"start": start, "near the start": nearby_point(start), "best": best}
        return origins[PLANS[self.restarts].origin]

    def scaling(self, model: Model) -> Array:
        return self.region.scale**2

    def propose(self, model: Model) -> Step:
        if self.progress.just_rejected and model.box is None:  # only the radius has changed
            spectrum = self.proposal.spectrum
        else:
            self.region.move_to(model)
            spectrum = model.spectrum(self.region.scale, model.free)
        proposal = _within_radius(model, spectrum, self.region.radius)
        if proposal.step.predicted <= model.rounding:
            proposal = _polishing(model, proposal)
        if model.box is not None:
            proposal = _within_box(model, self.region, model.box, proposal)
        self.proposal, self.mu = proposal, proposal.mu
        return proposal.step

    def exhausted(self, model: Model, step: Step) -> bool:
        progress = self.progress
        if (left := self.proposal.left_to_polish) is not None:
            return left > SLOWEST_POLISH * progress.left_to_polish
        if progress.just_rejected and step.predicted <= model.rounding:
            return True
        is_crawling = progress.trials_since_milestone >= self.patience * len(model.x)
        return is_crawling and PLANS[self.restarts] != PLANS[-1]

    def revise(self, model: Model, trial: Trial, reached: Point) -> Step | None:
        """Bend the step along the valley: solve again for what the linear model missed.

        The trial found r(x + h) = r + Jh + e, where e is mostly the curvature of r. The correction
        c cancels e as h cancelled r: (H + μD)c = −Jᵀe, with Jᵀe = Jᵀr(x + h) + b − Hh.
        """
        if trial.rho >= GOOD_GAIN or trial.predicted <= model.rounding:
            return None
        missed = reached.residual @ model.jacobian + model.b - model.hessian @ trial.step
        correction = self.proposal.spectrum.solve(self.mu, -missed)
        length = self.region.length
        if not length(correction) <= LONGEST_CORRECTION * length(trial.step):
            return None
        h = trial.step + correction
        # The corrected step aims at the same residual, so it is held to the same promise.
        return Step(h if model.box is None else model.box.project(model.x, h), trial.predicted)

    def prefers(self, revised: Trial, first: Trial) -> bool:
        return revised.chi2 < first.chi2

    def accepts(self, trial: Trial) -> bool:
        if trial.predicted <= (rounding := self.proposal.rounding):  # then ρ is only noise
            return trial.chi2 <= trial.chi2_before + rounding
        return trial.rho > max(LEAST_GAIN, self.settings.accept_above)

    def on_accept(self, trial: Trial) -> float:
        self.progress.record(trial, self.proposal)
        self.region.after_accepting(trial, self.proposal.rounding)
        return self.mu  # the next proposal finds its own

    def on_reject(self, trial: Trial) -> float:
        self.progress.record(trial, self.proposal)
        self.region.after_rejecting(trial)
        return self.mu


def _within_radius(model: Model, spectrum: Spectrum, radius: float) -> Proposal:
    mu = spectrum.mu_for(radius)
    return Proposal(spectrum.step(mu), mu, spectrum, model.rounding)


def _polishing(model: Model, damped: Proposal) -> Proposal:
    """Near the minimum χ² is too flat to judge a step, but the gradient still points the way.

    So once even the Gauss–Newton step promises only rounding, take it whatever the radius.
    """
    # At full rank the undamped step is the same in any metric, which saves a factorisation.
    spectrum = damped.spectrum if damped.spectrum.well_conditioned else model.gauss_newton
    step = spectrum.step(0.0)
    if not step.predicted <= model.rounding:
        return damped
    return Proposal(step, 0.0, damped.spectrum, model.rounding, left_to_polish=step.predicted)


def _within_box(model: Model, region: TrustRegion, box: Box, proposal: Proposal) -> Proposal:
    """Hold the parameters that the step would push through their bounds, and solve again.

    If it still leaves the box, cut it in whichever of two ways promises more.
    """
    if (box.project(model.x, proposal.step.h) == proposal.step.h).all():
        return proposal
    free, left_to_polish = model.free, proposal.left_to_polish
    while (blocked := free & box.blocks(model.x, proposal.step.h)).any():
        free = free & ~blocked
        proposal = _within_radius(model, model.spectrum(region.scale, free), region.radius)
    cuts = (box.project(model.x, proposal.step.h), box.shorten(model.x, proposal.step.h))
    best = max((Step(h, model.decrease(h)) for h in cuts), key=lambda step: step.predicted)
    return proposal._replace(step=best, left_to_polish=left_to_polish)
