"""One run of the solver on a fit, and the uncertainty at its end."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.loss import LOSSES, Cost, Softened, spread
from lmhw.fitting.options import Options
from lmhw.fitting.review import bounded_by_domain, solve_and_review
from lmhw.solver import Result, Stop
from lmhw.solver.box import Box
from lmhw.solver.catalogue import StrategyLike, is_default
from lmhw.solver.model import EPS, Model, Point

MAX_RESCALINGS = 40
MANY_ROWS = 100_000


@dataclass(frozen=True)
class Descent:
    """Where the solver began, what it minimised and where it ended."""

    problem: FitProblem
    cost: Cost
    """What was minimised: the problem itself, or its robust form."""
    start: Array
    result: Result

    @cached_property
    def residual(self) -> Array:
        return self.problem.residual(self.result.x)

    @cached_property
    def linear_model(self) -> Model:
        """The plain Jacobian at the end, with the pull that the residuals have under the loss."""
        x, problem = self.result.x, self.problem
        pull = self.cost.influence(x) if isinstance(self.cost, Softened) else self.residual
        point = Point(x, pull, float(pull @ pull))
        return Model(point, problem.jacobian(x), 100 * EPS, Box(problem.lower, problem.upper))

    @property
    def variance(self) -> float:
        """The variance of one weighted residual, as their scatter shows it."""
        if isinstance(self.cost, Softened):
            return self.cost.variance(self.result.x, self.result.dof)
        return self.result.chi2 / self.result.dof if self.result.dof else math.nan

    def lead_over(self, other: "Descent") -> float:
        """How much lower its χ² is than the other's, in units of its own noise variance."""
        # Under a robust loss each has its own scale, and the tighter one judges both.
        judge = min(self.cost, other.cost, key=lambda o: getattr(o, "scale", 0.0))
        ours, theirs = (np.sum(judge.residual(end.result.x) ** 2) for end in (self, other))
        noise = max(ours / max(self.result.dof, 1), self.problem.rounding, np.finfo(float).tiny)
        return float((theirs - ours) / noise)


def descend(problem: FitProblem, start: Array, options: Options, strategy: StrategyLike) -> Descent:
    run = partial(_run, problem, strategy=strategy)
    if options.loss is None:
        return run(problem, start)
    loss = LOSSES[options.loss]
    if options.loss_scale is not None:
        return run(Softened(problem, loss, options.loss_scale), start)

    def scale_at(x: Array) -> float:
        return loss.tuning * max(spread(problem.residual(x), len(x)), problem.finest_scale)

    # The scale comes from the residuals and they from the fit, so alternate until they agree.
    x, scale = start, scale_at(_end_on_a_sample(problem, start, options, strategy))
    for _ in range(MAX_RESCALINGS):
        settled = run(Softened(problem, loss, scale), x)
        x, previous = settled.result.x, scale
        if math.isclose(scale := scale_at(x), previous, rel_tol=1e-3):
            break
    if settled.start is start:
        return settled
    direct = run(settled.cost, start)  # the same end, with the whole way on record
    return direct if direct.result.converged and settled.lead_over(direct) < 1e-6 else settled


def _run(problem: FitProblem, cost: Cost, start: Array, strategy: StrategyLike) -> Descent:
    result = solve_and_review(problem, cost, start, strategy)
    is_stuck = result.reason is Stop.STALL and is_default(strategy)
    if is_stuck and (bounded := bounded_by_domain(problem, result.x)):
        end = solve_and_review(bounded, cost, result.x, strategy)
        if end.converged:
            return Descent(bounded, cost, start, replace(end, trials=result.trials + end.trials))
    return Descent(problem, cost, start, result)


def _end_on_a_sample(
    problem: FitProblem, start: Array, options: Options, strategy: StrategyLike
) -> Array:
    """The end of a descent on a sample of many rows, which gives nearly the same scale sooner."""
    if len(problem.data) <= MANY_ROWS:
        return start
    rows = np.random.default_rng(options.seed).choice(len(problem.data), MANY_ROWS // 2, False)
    rehearsal = descend(replace(problem, data=problem.data.take(rows)), start, options, strategy)
    end = rehearsal.result
    return end.x if end.converged and problem.is_usable(end.x) else start
