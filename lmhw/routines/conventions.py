"""The ways to measure the state's error. None is a mistake.

If their error is T times ours, their F is Tₖ₊₁·F·Tₖ⁻¹ and their G is Tₖ₊₁·G.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.batch import hat
from lmhw.phrase import Phrase
from lmhw.routines.comparison import size
from lmhw.routines.samples import Samples
from lmhw.routines.schemes import STATE, blocks

# From R, position and velocity, to the blocks of T that differ from the identity's.
Frame = Callable[[Array, Array, Array], dict[tuple[int, int], Array]]
POSITION, ATTITUDE, VELOCITY = range(3)


def _left(R: Array, *_: Array) -> dict[tuple[int, int], Array]:
    return {(ATTITUDE, ATTITUDE): R}


def _body(R: Array, *_: Array) -> dict[tuple[int, int], Array]:
    return {(POSITION, POSITION): R.mT, (VELOCITY, VELOCITY): R.mT}


def _invariant(R: Array, position: Array, velocity: Array) -> dict[tuple[int, int], Array]:
    swept = {(POSITION, ATTITUDE): hat(position) @ R, (VELOCITY, ATTITUDE): hat(velocity) @ R}
    return _left(R) | swept


def _tangent(R: Array, *_: Array) -> dict[tuple[int, int], Array]:
    """Jᵣ(θ)⁻¹ = I + ½[θ]ₓ + (1 − (θ/2)·cot(θ/2))·[θ]ₓ²/θ², where θ = Log R."""
    sine = (R - R.mT) / 2  # [axis]ₓ·sin θ
    length = np.maximum(np.linalg.norm(sine, axis=(1, 2)) / np.sqrt(2), 1e-30)
    half = np.arctan2(length, (np.trace(R, axis1=1, axis2=2) - 1) / 2)[:, None, None] / 2
    axis = sine / length[:, None, None]
    return {(ATTITUDE, ATTITUDE): np.eye(3) + half * axis + (1 - half / np.tan(half)) * axis @ axis}


FRAMES: dict[Phrase, Frame] = {
    Phrase("The attitude is perturbed on the right."): lambda *_: {},
    Phrase("The attitude is perturbed on the left."): _left,
    Phrase("All errors are in the body frame."): _body,
    Phrase("The errors are right-invariant."): _invariant,
    Phrase("The attitude’s error is added to its rotation vector."): _tangent,
}


def in_frame(frame: Frame, jacobian: Array, samples: Samples, reached: Samples) -> Array:
    """Our [F G] as those who use this frame would write it."""
    rest, width = np.zeros_like(reached["velocity_k1"]), 3 * len(STATE)
    before, after = np.tile(np.eye(width), (2, len(rest), 1, 1))
    for T, changes in (
        (before, frame(samples["rotation"], rest, rest)),
        (after, frame(reached["rotation_k1"], reached["position_k1"], reached["velocity_k1"])),
    ):
        for (row, column), block in changes.items():
            blocks(T)[:, row, column] = block
    if not changes:
        return jacobian
    whole = after @ jacobian.swapaxes(2, 3).reshape(len(rest), width, -1)
    whole[..., :width] = whole[..., :width] @ np.linalg.inv(before)
    # What is left of a block that cancels is the rounding of the given R.
    return blocks(whole) * (size(blocks(whole)) > 1e-4 * size(jacobian))[..., None, None]


def negations(frame: Frame, state: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The parts whose errors may have the opposite sign, the fewest first.

    A slip of one sign must not pass for a convention. So the biases change sign only together, and
    the attitude only if a bias confirms it, or as the left error φ of inertial navigation.
    """
    has_biases = {"accel_bias", "gyro_bias"} <= set(state)
    groups = [
        ("attitude",) * (has_biases or frame is _left),
        ("accel_bias", "gyro_bias") * has_biases,
        ("gravity",) * ("gravity" in state),
    ]
    for chosen in product(*(((), group) for group in groups if group)):
        yield sum(chosen, ())
