"""The solver's verdict, reviewed with what only a formula and its data can tell."""

import math
from dataclasses import replace

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.corner import PinnedCorner, nearest_corner
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.formula.tree import calls_to, names
from lmhw.fitting.loss import Cost
from lmhw.fitting.observations import offset
from lmhw.solver import Result, Settings, Stop, solve
from lmhw.solver.catalogue import StrategyLike, is_default
from lmhw.solver.convergence import nearby_point
from lmhw.solver.model import EPS

# Rows times evaluations: a hopeless descent on a large file must not run for an hour.
WORK = 200_000_000
# The square of such a parameter's slope underflows, so the solver no longer sees it.
RUNAWAY = 1e150
# Where an undetermined parameter might have an effect of its own: every third decade.
PROBED_SIZES = np.outer([1, -1], np.logspace(-60, 60, 41)).ravel()
PROBED_PARAMETERS = 8


def solve_and_review(
    problem: FitProblem, cost: Cost, start: Array, strategy: StrategyLike
) -> Result:
    result = _solve(problem, cost, start, strategy)
    if result.converged and np.abs(result.x).max() > RUNAWAY:
        return replace(result, reason=Stop.PLATEAU)
    if result.reason is Stop.STALL and is_default(strategy):
        return _at_corner(problem, cost, result, strategy)
    if result.chi2 <= problem.rounding:
        return replace(result, undetermined=_undetermined_in_exact_fit(problem, result))
    if result.converged and result.undetermined and _may_hide_a_lower_chi2(problem, result):
        return replace(result, reason=Stop.PLATEAU)
    return result


def _solve(
    problem: FitProblem, cost: Cost | PinnedCorner, start: Array, strategy: StrategyLike
) -> Result:
    settings = Settings(max_evaluations=min(10_000, max(100, WORK // len(problem.data))))
    residual, jacobian = cost.residual, cost.jacobian
    return solve(residual, start, jacobian, strategy, bounds=problem.bounds, settings=settings)


def _at_corner(problem: FitProblem, cost: Cost, stall: Result, strategy: StrategyLike) -> Result:
    """The minimum that a stall at a corner really is, or else the stall.

    The corner of max(a·x − b, 0) can come to rest on a data point, where χ² has no gradient.
    That is a minimum if it is one with the corner held there, and χ² rises to either side.
    """
    norms = np.linalg.norm(cost.jacobian(stall.x), axis=0)
    corner = nearest_corner(problem, stall.x, norms)
    if corner is None or not corner.distance < 1e-4 * math.sqrt(stall.chi2):
        return stall
    pinned = _solve(problem, PinnedCorner(cost, corner), stall.x, strategy)
    chi2 = _squares(cost, pinned.x)
    gap = 1e-5 * math.sqrt(chi2) / norms[corner.mover] * np.eye(len(norms))[corner.mover]
    rises = all(_squares(cost, pinned.x + step) >= chi2 for step in (gap, -gap))
    is_minimum = pinned.converged and rises and pinned.at_bound == stall.at_bound
    return replace(stall, x=pinned.x, chi2=chi2, reason=pinned.reason) if is_minimum else stall


def _squares(cost: Cost, x: Array) -> float:
    return float(np.sum(cost.residual(x) ** 2))


def bounded_by_domain(problem: FitProblem, x: Array) -> FitProblem | None:
    """The problem with the edge of its domain as a bound, if one parameter alone has come to
    that edge, as b can in sqrt(x − b).
    """
    sizes = np.diag(np.where(np.abs(x) < 1e-12, 1.0, np.abs(x)))
    moves = [*sizes, *-sizes]
    leaving = [move for move in moves if problem.chi2(x + 1e-6 * move) == np.inf]
    if len(leaving) != 1 or problem.chi2(x + 1e-12 * (move := leaving[0])) < np.inf:
        return None
    lower, upper = np.where(move < 0, x, problem.lower), np.where(move > 0, x, problem.upper)
    return replace(problem, lower=lower, upper=upper) if (lower < upper).all() else None


def _undetermined_in_exact_fit(problem: FitProblem, result: Result) -> tuple[int, ...]:
    """The undetermined parameters, and any that may grow at will, as a zero term's rate may."""
    x, found = result.x, set(result.undetermined)
    for index, axis in enumerate(np.eye(len(x), dtype=bool)):
        if problem.chi2(np.where(axis, 2 * x + np.copysign(1, x), x)) <= problem.rounding:
            found.add(index)
    return tuple(sorted(found))


def _may_hide_a_lower_chi2(problem: FitProblem, result: Result) -> bool:
    """Whether the Jacobian's missing rank may hide a lower χ², as mere redundancy does not.

    It may at a step, which has no slope by its position; where a parameter is decades from the
    size at which it acts; and where an offset such as a timestamp's leaves float64 too few digits.
    """
    curve, columns = problem.curve, problem.data.columns
    steps = {name for step in calls_to(curve.expression, "sign") for name in names(step)}
    if any(curve.free[index] in steps for index in result.undetermined):
        return True
    rank = _rank(curve.jacobian(result.x, columns))
    if _has_more_rank_at_another_size(problem, result, rank):
        return True
    if not (far := [name for name in problem.predictors if offset(columns[name])]):
        return False
    tame = {name: 1 + (columns[name] - columns[name].min()) / np.ptp(columns[name]) for name in far}
    ordinary = curve.jacobian(nearby_point(np.ones_like(result.x)), columns | tame)
    return _rank(ordinary) > rank


def _has_more_rank_at_another_size(problem: FitProblem, result: Result, rank: int) -> bool:
    """Whether moving one undetermined parameter far away gives the Jacobian plainly more rank."""
    rows = np.linspace(0, len(problem.data) - 1, 4 * len(result.x) + 50, dtype=np.intp)
    columns = problem.data.take(np.unique(rows)).columns
    axes = np.eye(len(result.x), dtype=bool)[list(result.undetermined[:PROBED_PARAMETERS])]
    moved = (np.where(axis, size, result.x) for axis in axes for size in PROBED_SIZES)
    for x in (np.clip(x, problem.lower, problem.upper) for x in moved):
        jacobian = problem.curve.jacobian(x, columns)
        if _rank(jacobian, tolerance=1e-6) > rank:
            # Rounding can fake it, as in sin(x + 1e30); then the last digits of x matter.
            nudged = problem.curve.jacobian(x * (1 + 16 * EPS), columns)
            if (np.abs(nudged - jacobian) <= 1e-8 * np.abs(jacobian).max(axis=0)).all():
                return True
    return False


def _rank(jacobian: Array, tolerance: float = 100 * EPS) -> int:
    norms = np.linalg.norm(jacobian, axis=0)
    scaled = jacobian / np.where(norms > 0, norms, 1)
    return int(np.linalg.matrix_rank(scaled, rtol=tolerance)) if np.isfinite(norms).all() else 0
