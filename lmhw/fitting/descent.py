"""One run of the solver on a fit, and the uncertainty at its end."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.loss import LOSSES, OUTLYING, Cost, Softened, pulled_in, spread, typical_residual
from lmhw.fitting.options import Options
from lmhw.fitting.review import bounded_by_domain, solve_and_review
from lmhw.solver import Result, Stop
from lmhw.solver.box import Box
from lmhw.solver.catalogue import StrategyLike, is_default
from lmhw.solver.model import EPS, Model, Point

MAX_RESCALINGS = 40
MOST_GROWTH = 3  # of an estimated scale, from what it is at the start
MANY_ROWS = 100_000


@dataclass(frozen=True)
class Descent:
    """Where the solver began, what it minimised and where it ended."""

    problem: FitProblem
    cost: Cost
    """What was minimised: the problem itself, or its robust form."""
    start: Array
    result: Result
    is_dragged: bool = False
    """Whether, in spite of the loss, outliers pulled the curve away from the other points."""

    @property
    def converged(self) -> bool:
        return self.result.converged and not self.is_dragged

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

    @cached_property
    def chi2(self) -> float:
        """The sum of squares or of the loss, with every point where the data have it."""
        if isinstance(self.cost, Softened):
            residual = replace(self.cost, problem=self.problem).residual(self.result.x)
            return float(residual @ residual)
        return self.result.chi2

    @property
    def far_rows(self) -> Mask:
        """The rows that are so far from the curve that the loss moved them nearer."""
        solved = self.cost.problem if isinstance(self.cost, Softened) else self.problem
        return np.asarray(solved.data.target != self.problem.data.target)

    @cached_property
    def typical_residual(self) -> float:
        return typical_residual(self.problem, self.result.x)

    def lead_over(self, other: "Descent") -> float:
        """How much lower its χ² is than the other's, in units of its own noise variance."""
        ends, judge, most = (self.result.x, other.result.x), self.cost, math.inf
        if isinstance(judge, Softened) and isinstance(other.cost, Softened):
            # Each has its own scale, and the tighter one judges both. One point's vote is
            # limited, or a curve could win by chasing an overload.
            scale = min(judge.scale, other.cost.scale)
            noise = max(scale, min(self.typical_residual, other.typical_residual))
            judge = Softened(pulled_in(self.problem, noise, *ends), judge.loss, scale)
            most = OUTLYING**2 * noise * scale
        ours, theirs = (judge.residual(x) ** 2 for x in ends)
        variance = np.minimum(ours, most).sum() / max(self.result.dof, 1)
        floor = max(min(self.problem.rounding, most / OUTLYING**2), np.finfo(float).tiny)
        return float(np.clip(theirs - ours, -most, most).sum() / max(variance, floor))


def descend(problem: FitProblem, start: Array, options: Options, strategy: StrategyLike) -> Descent:
    run = partial(_run, problem, strategy=strategy)
    if options.loss is None:
        return run(problem, start)
    loss = LOSSES[options.loss]

    def cost_at(x: Array) -> Softened:
        # Outliers that pull the curve widen the scale, which lets them pull further: so limit it.
        noise = loss.tuning * typical_residual(problem, x, most=MOST_GROWTH * first_spread)
        scale = options.loss_scale or noise
        return Softened(pulled_in(problem, max(scale, noise), x), loss, scale)

    # The scale comes from the residuals and they from the fit, so alternate until they agree.
    first_spread = spread(problem.residual(start), len(start))
    x, cost = start, cost_at(_end_on_a_sample(problem, start, options, strategy))
    for _ in range(MAX_RESCALINGS):
        settled = run(cost, x)
        x, previous, cost = settled.result.x, cost, cost_at(settled.result.x)
        in_place = not settled.far_rows.any() or np.allclose(
            cost.problem.residual(x), previous.problem.residual(x), rtol=0.1, atol=0
        )
        at_first = max(first_spread, problem.finest_scale(x), problem.quantisation)
        if settled.typical_residual > OUTLYING * max(at_first, options.loss_scale or 0):
            return replace(settled, is_dragged=True)
        if settled.result.reason is Stop.EVALUATIONS or not (in_place or settled.converged):
            return settled  # another round would only fail more slowly
        if in_place and math.isclose(cost.scale, previous.scale, rel_tol=1e-3):
            break
    else:
        return replace(settled, is_dragged=not in_place)
    if settled.start is start:
        return settled
    direct = run(settled.cost, start)  # the same end, with the whole way on record
    return direct if direct.result.converged and settled.lead_over(direct) < 1e-6 else settled


def _run(problem: FitProblem, cost: Cost, start: Array, strategy: StrategyLike) -> Descent:
    solved = cost.problem if isinstance(cost, Softened) else problem
    result = solve_and_review(solved, cost, start, strategy)
    is_stuck = result.reason is Stop.STALL and is_default(strategy)
    if is_stuck and (bounded := bounded_by_domain(solved, result.x)):
        end = solve_and_review(bounded, cost, result.x, strategy)
        if end.converged:
            whole = replace(end, trials=result.trials + end.trials)
            return Descent(replace(bounded, data=problem.data), cost, start, whole)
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
