"""Special cases in which a student may rightly mean an equation that is false in general."""

from contextlib import suppress

import numpy as np

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.points import Points, alike, constant
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import node, remembered
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import Expr


@remembered
def with_damping(points: Points, mu: float) -> Points:
    return points.at({q.mu: constant(mu)})


@remembered
def steady(points: Points) -> Points:
    """Both samples of the step are the same, as they nearly are in smooth motion."""
    samples = {model.accel_k1: model.accel_k, model.gyro_k1: model.gyro_k}
    return points.at({later: points.value(earlier) for later, earlier in samples.items()})


@remembered
def solving(left: Expr, right: Expr, points: Points) -> Points | None:
    """The points with the Δx that a false equation gives, to see what follows from it."""
    gap = node("sum", left, node("negative", right))
    with suppress(Unread, np.linalg.LinAlgError):
        error, step = alike(points.value(gap), points.value(q.step))
        slope = points.value(node("derivative", gap, q.step))
        return points.at({q.step: step - np.linalg.solve(slope, error)})
    return None
