"""Whether the point at which a descent ended is a minimum, a stall or a plateau."""

import math

import numpy as np

from lmhw.arrays import Array
from lmhw.solver.model import EPS, Model
from lmhw.solver.objective import Objective
from lmhw.solver.record import Stop

# An exact fit has brought χ² down to this share of its first value.
EXACT_SHARE = 1e-20


def nearby_point(x: Array) -> Array:
    """A point near x with no zeros, and none of its symmetries."""
    golden_shares = (np.arange(1, len(x) + 1) * 0.618034) % 1
    return np.where(x == 0, 1.0, x) * (0.8 + 0.4 * golden_shares)


def why_stopped(objective: Objective, model: Model, first_chi2: float) -> Stop:
    """The reason to give for a descent that can get no further, whatever its strategy."""
    # Huge parameters that cancel make noise too, so an exact fit must also be a real decrease.
    has_vanished = model.chi2 <= EXACT_SHARE * first_chi2
    if has_vanished and math.sqrt(model.chi2) <= 4 * model.noise:
        return Stop.EXACT_FIT
    # A step that gains less would move the estimate by under 1 % of a standard error.
    negligible = model.chi2 * min(1e-6, 1e-4 / objective.rows)
    if model.attainable > negligible and _noise_is_real(objective, model):
        negligible += 16 * model.rounding
    is_level = model.attainable <= negligible
    if is_level and not _lost_rank(objective, model):
        return Stop.MINIMUM
    if _newton_decrease(objective, model) <= negligible:
        return Stop.MINIMUM
    # A singular root at zero is approached for ever, since rounding shrinks with the parameters.
    zeroed = np.where(np.abs(model.x) <= 1e-8 * np.abs(objective.start).max(), 0.0, model.x)
    if has_vanished and objective.evaluate(objective.inside(zeroed)).chi2 == 0:
        return Stop.EXACT_FIT
    return Stop.PLATEAU if is_level else Stop.STALL


def _noise_is_real(objective: Objective, model: Model) -> bool:
    """Whether rounding the parameters moves the residual as far as the Jacobian says.

    At a pole, or with a wrong Jacobian, that estimate is huge and would excuse any stall.
    """
    nudged = (objective.inside(model.x * (1 + 16 * EPS * axis)) for axis in np.eye(len(model.x)))
    moves = [np.linalg.norm(objective.residual(x) - model.residual) for x in nudged]
    return bool(model.noise <= np.nansum(moves))


def _lost_rank(objective: Objective, model: Model) -> bool:
    """Whether the Jacobian has less rank here than elsewhere.

    Redundant parameters, as in a·b·x, lack rank everywhere, and their minimum is real.
    """
    if model.gauss_newton.rank == len(model.x):
        return False
    here = _rank(model)
    if here == min(len(model.x), objective.rows):
        return False
    sizes = (1, 1e-1, 1e-3, 1e-6, 1e2)
    places = [objective.start, np.zeros_like(model.x), *(size * model.x for size in sizes)]
    others = (_model_at(objective, nearby_point(x)) for x in places)
    return here == 0 or any(other is not None and _rank(other) > here for other in others)


def _rank(model: Model) -> int:
    """The rank among the parameters that no bound holds, plus one for each that is held."""
    return model.gauss_newton.rank + int((~model.free & (model.column_norms > 0)).sum())


def _model_at(objective: Objective, x: Array) -> Model | None:
    return objective.linearise(objective.evaluate(objective.inside(x)))


def _newton_decrease(objective: Objective, model: Model) -> float:
    """What a step with the full Hessian would gain; infinite unless χ² curves up all round.

    Where large residuals meet a singular Jacobian, only their curvature shows the minimum.
    """
    if not model.column_norms.all():
        return math.inf
    free = np.flatnonzero(model.free)
    steps = 1e-5 * np.where(model.x == 0, 1.0, np.abs(model.x))
    hessian = np.empty((len(free), len(free)))
    for column, index in enumerate(free):
        offset = steps[index] * np.eye(len(model.x))[index]
        ahead, behind = (_model_at(objective, model.x + sign * offset) for sign in (1, -1))
        if ahead is None or behind is None:
            return math.inf
        hessian[:, column] = (behind.b - ahead.b)[free] / (ahead.x - behind.x)[index]
    scale = np.sqrt(hessian.diagonal())
    scaled = hessian / scale / scale[:, None]
    # A wrong Jacobian or a kink gives a Hessian that is not symmetric.
    if not (np.isfinite(scaled).all() and np.allclose(scaled, scaled.T, atol=1e-4)):
        return math.inf
    eigenvalues, vectors = np.linalg.eigh(scaled)
    if not eigenvalues.min(initial=1.0) > 1e-4:
        return math.inf
    newton = vectors @ (((model.b[free] / scale) @ vectors) / eigenvalues) / scale
    # On a flat tail the gain is tiny as well, but the minimum is nowhere near.
    return (
        float(newton @ model.b[free]) if (np.abs(newton) <= 100 * steps[free]).all() else math.inf
    )
