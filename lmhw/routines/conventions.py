"""The ways to measure the state's error. None is a mistake.

If their error is T times ours, their F is Tₖ₊₁·F·Tₖ⁻¹ and their G is Tₖ₊₁·G.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.batch import hat
from lmhw.phrase import Phrase
from lmhw.routines.samples import NEXT_STATE, Samples
from lmhw.routines.schemes import STATE, blocks
from lmhw.routines.tolerance import size

RIGHT = Phrase("The attitude is perturbed on the right.")
LEFT = Phrase("The attitude is perturbed on the left.")
BODY = Phrase("All errors are in the body frame.")
INVARIANT = Phrase("The errors are right-invariant.")
TANGENT = Phrase("The attitude’s error is added to its rotation vector.")
FRAMES = RIGHT, LEFT, BODY, INVARIANT, TANGENT


def in_frame(frame: Phrase, jacobians: Array, samples: Samples, reached: Samples) -> Array:
    """Our [F G] in blocks, as those who use this frame would write it."""
    if frame == RIGHT:
        return blocks(jacobians)
    rest = np.zeros((3, 1))
    before = _change(frame, samples["rotation"], rest, rest)
    theirs = _change(frame, *(reached[key] for key in NEXT_STATE)) @ jacobians
    F = theirs[..., : 3 * len(STATE)]
    F[:] = F @ np.linalg.inv(before)
    # What is left of a block that cancels is the rounding of the given R.
    return blocks(theirs) * (size(blocks(theirs)) > 1e-4 * size(blocks(jacobians)))[..., None, None]


def _change(frame: Phrase, R: Array, velocity: Array, position: Array) -> Array:
    """T at this state."""
    T = np.tile(np.eye(3 * len(STATE)), (*R.shape[:-2], 1, 1))
    p, theta, v = slice(0, 3), slice(3, 6), slice(6, 9)
    if frame == BODY:
        T[..., p, p] = T[..., v, v] = R.mT
    else:
        T[..., theta, theta] = _inverse_right_jacobian(R) if frame == TANGENT else R
    if frame == INVARIANT:
        T[..., p, theta], T[..., v, theta] = hat(position[..., 0]) @ R, hat(velocity[..., 0]) @ R
    return T


def _inverse_right_jacobian(R: Array) -> Array:
    """Jᵣ(θ)⁻¹ = I + ½[θ]ₓ + (1 − (θ/2)·cot(θ/2))·[θ]ₓ²/θ², where θ = Log R."""
    skew = (R - R.mT) / 2  # [axis]ₓ·sin θ
    sine = np.maximum(size(skew) / np.sqrt(2), 1e-30)[..., None, None]
    half = np.arctan2(sine, (np.linalg.trace(R)[..., None, None] - 1) / 2) / 2
    axis = skew / sine
    return np.asarray(np.eye(3) + half * axis + (1 - half / np.tan(half)) * axis @ axis)


def negations(frame: Phrase, state: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The parts whose errors may have the opposite sign, the fewest first.

    A slip of one sign must not pass for a convention. So the biases change sign only together, and
    the attitude only if a bias confirms it, or as the left error φ of inertial navigation.
    """
    has_biases = {"accel_bias", "gyro_bias"} <= set(state)
    groups = [
        ("attitude",) * (has_biases or frame == LEFT),
        ("accel_bias", "gyro_bias") * has_biases,
        ("gravity",) * ("gravity" in state),
    ]
    for chosen in product(*(((), group) for group in groups if group)):
        yield sum(chosen, ())
