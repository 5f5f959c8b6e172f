"""A case in which two formulas differ, simple enough to try by hand if there is one."""

import numpy as np

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import compared, perturbations
from lmhw.marking.meaning.points import Points, constant
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import remembered
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import Expr

_SIMPLE = {
    q.Topic.IMU: (
        Phrase("With Rₖ = I, ω = 0, no bias, aₖ = (1, 0, 0), aₖ₊₁ = (1, 2, 3) and δt = 2"),
        {
            **dict.fromkeys(
                (model.gyro_k, model.gyro_k1, model.gyro_bias, model.accel_bias), np.zeros(3)
            ),
            **dict.fromkeys((model.alpha_k, model.beta_k), np.zeros(3)),
            model.R_k: np.eye(3),
            model.accel_k: np.array([1, 0, 0]),
            model.accel_k1: np.array([1, 2, 3]),
            model.dt: np.array(2),
        },
    ),
    q.Topic.LM: (
        Phrase("With n = 5, V = I, λⱼ = j, μ = 1 and Jᵀf = (1, …, 1)"),
        {
            **dict(zip(q.eigenvectors, np.eye(q.PARAMETERS), strict=True)),
            **dict(zip(q.singular_values, np.sqrt(np.arange(1, q.PARAMETERS + 1)), strict=True)),
            q.mu: np.array(1),
            q.U: np.eye(q.RESIDUALS, q.PARAMETERS),
            q.f: 1 / np.sqrt(np.arange(1, q.RESIDUALS + 1)),
        },
    ),
}


def counterexample(before: Expr, after: Expr, points: Points) -> Phrase:
    cases = ((_SIMPLE[points.topic][0], _simple(points)), (Phrase("At a random point"), points))
    for case, where in cases:
        try:
            values = compared(before, after, where)[0]
        except Unread:
            continue
        left, right = np.broadcast_arrays(*(value[0, 0] for value in values))
        row, column = np.unravel_index(np.abs(left - right).argmax(), left.shape)
        shown = [f"{side[row, column] + 0.0:.4g}".replace("-", "−") for side in (left, right)]
        if not np.allclose(left, right, rtol=1e-3):
            entry = f"({row + 1}, {column + 1})" if left.shape[1] > 1 else row + 1
            return Phrase(
                "{case}, entry {entry} is {left} before the sign and {right} after it.",
                case=case,
                entry=entry,
                left=shown[0],
                right=shown[1],
            )
    if perturbations(before, points) or perturbations(after, points):
        return Phrase("The two sides differ at first order in the perturbation.")
    return Phrase("The two sides differ at random points.")


@remembered
def _simple(points: Points) -> Points:
    return points.at({name: constant(value) for name, value in _SIMPLE[points.topic][1].items()})
