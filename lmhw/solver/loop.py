"""The Levenberg–Marquardt loop."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from lmhw.errors import InputError
from lmhw.solver.catalogue import StrategyLike, instantiate
from lmhw.solver.convergence import why_stopped
from lmhw.solver.model import Model, Point
from lmhw.solver.objective import Function, Objective
from lmhw.solver.plugin import blaming_user_files
from lmhw.solver.record import Iteration, Result, Stop, Trial
from lmhw.solver.settings import Settings
from lmhw.solver.spectrum import Step
from lmhw.solver.strategy import Strategy

_DEFAULTS = Settings()


def solve(
    residual: Function,
    start: ArrayLike,
    jacobian: Function | None = None,
    strategy: StrategyLike = "robust",
    *,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    settings: Settings = _DEFAULTS,
) -> Result:
    """Minimise χ² = ‖residual(x)‖² from `start`.

    `jacobian(x)` has a row for each residual; without it, finite differences stand in.
    `strategy` is a name from `STRATEGIES`, "file.py:Class", or a `Strategy` or its class.
    `bounds` is (lower, upper), each one number or one for each parameter.
    Rows that a masked array hides are left out.
    """
    objective = Objective(residual, jacobian, start, bounds)
    # Overflow at a trial point is routine: it becomes a rejection.
    with np.errstate(all="ignore"), blaming_user_files():
        rule = instantiate(strategy)
        if bounds is not None and not rule.takes_bounds:
            raise InputError("this strategy cannot keep to bounds; use the robust strategy")
        rule.settings = settings
        return _Run(objective, rule, settings).best_descent()


class _Run:
    """One call of `solve`: its descents, and the record that they share."""

    def __init__(self, objective: Objective, strategy: Strategy, settings: Settings) -> None:
        self.objective, self.strategy, self.settings = objective, strategy, settings
        self.trials: list[Trial] = []
        self.iterations: list[Iteration] = []
        self.model = objective.first_model()
        self.first_chi2 = self.model.chi2

    def best_descent(self) -> Result:
        """Descend, and again from wherever the strategy says until a minimum is found."""
        best = latest = self.result(self.descend())
        while not best.converged and latest.reason in (Stop.STALL, Stop.PLATEAU):
            if (x := self.strategy.restart(self.objective.start, best.x)) is None:
                break
            if self.move_to(self.objective.evaluate(self.objective.inside(x))):
                latest = self.result(self.descend())
                # A minimum is worth more than a stall that is lower only by rounding.
                if latest.chi2 <= best.chi2 * (1 + 1e-9 * latest.converged):
                    best = latest
                elif latest.converged:  # a higher, local minimum: look further
                    latest = best
        return best

    def descend(self) -> Stop:
        strategy, rejections = self.strategy, 0
        strategy.begin(self.model)
        while True:
            step = self.propose()
            if not rejections:
                self.iterations.append(Iteration(self.model.x, self.model.chi2, strategy.mu))
            if isinstance(step, Stop):
                return step
            if stop := self.stop_before(step, rejections):
                return stop
            trial, point = self.attempt(step)
            trial.accepted = (
                math.isfinite(trial.chi2) and bool(strategy.accepts(trial)) and self.move_to(point)
            )
            strategy.mu = strategy.on_accept(trial) if trial.accepted else strategy.on_reject(trial)
            rejections = 0 if trial.accepted else rejections + 1
            if trial.accepted and (stop := self.stop_after_iteration()):
                return stop

    def propose(self) -> Step | Stop:
        mu = self.strategy.mu
        if not isinstance(mu, (float, Real)):
            raise InputError(
                f"{type(self.strategy).__name__} gave {mu!r} for μ: "
                "first_mu, on_accept and on_reject must each return a number"
            )
        if not 0 <= float(mu) < math.inf:
            return Stop.INVALID_MU
        try:
            step = self.strategy.propose(self.model)
        except np.linalg.LinAlgError:
            return Stop.SINGULAR
        return step if math.isfinite(step.predicted) else Stop.SINGULAR

    def attempt(self, step: Step) -> tuple[Trial, Point]:
        """Try the step, and the strategy's revision of it if there is one and the budget allows."""
        trial, point = self.evaluate(step)
        revision = self.strategy.revise(self.model, trial, point)
        if revision is not None and not self.out_of_evaluations():
            revised, revised_point = self.evaluate(revision)
            if self.strategy.prefers(revised, trial):
                trial.probe = True
                return revised, revised_point
            revised.probe = True
        return trial, point

    def evaluate(self, step: Step) -> tuple[Trial, Point]:
        model, box = self.model, self.objective.box
        point = self.objective.evaluate(box.move(model.x, step.h) if box else model.x + step.h)
        trial = Trial(
            iteration=len(self.iterations) - 1,
            x=model.x,
            step=step.h,
            mu=self.strategy.mu,
            chi2_before=model.chi2,
            chi2=point.chi2,
            slope=float(model.b.dot(step.h)),
            predicted=step.predicted,
        )
        trial.rho = self.strategy.gain(trial)
        self.trials.append(trial)
        return trial, point

    def move_to(self, point: Point) -> bool:
        """Linearise at the point, or stay put if it has no finite Jacobian."""
        here = self.model.point
        del self.model  # two Jacobians at once would set the peak of memory
        moved = self.objective.linearise(point)
        model: Model | None = moved or self.objective.linearise(here)
        if model is None:
            raise InputError("the Jacobian gave different values at one point; it must not vary")
        self.model = model
        return moved is not None

    def stop_before(self, step: Step, rejections: int) -> Stop | None:
        settings, model = self.settings, self.model
        if settings.tolerance is not None:
            enough = settings.tolerance**2 * model.chi2 + model.noise * model.noise / 16
            # The first test spares most iterations the factorisation that the second needs.
            arrived = step.predicted <= enough and model.attainable <= enough
            if arrived or self.strategy.exhausted(model, step):
                return why_stopped(self.objective, model, self.first_chi2)
        if settings.step_tolerance is not None and step.h @ step.h <= settings.step_tolerance:
            return Stop.SMALL_STEP
        if rejections >= (settings.max_rejections or math.inf):
            return Stop.REJECTIONS
        return Stop.EVALUATIONS if self.out_of_evaluations() else None

    def out_of_evaluations(self) -> bool:
        return 1 + len(self.trials) >= (self.settings.max_evaluations or math.inf)

    def stop_after_iteration(self) -> Stop | None:
        ratio = self.settings.root_chi2_ratio
        if ratio is not None and math.sqrt(self.model.chi2) <= ratio * self.first_chi2:
            return Stop.SMALL_CHI2
        if len(self.iterations) >= (self.settings.max_iterations or math.inf):
            return Stop.ITERATIONS
        return None

    def result(self, reason: Stop) -> Result:
        covariance, undetermined, at_bound = self.model.covariance()
        return Result(
            x=self.model.x,
            chi2=self.model.chi2,
            reason=reason,
            dof=self.objective.rows - self.model.gauss_newton.rank,
            unscaled_covariance=covariance,
            undetermined=tuple(undetermined.nonzero()[0].tolist()),
            at_bound=tuple(at_bound.nonzero()[0].tolist()),
            trials=self.trials,
            iterations=self.iterations,
        )
