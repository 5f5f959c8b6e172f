"""How far a block may be from the true derivative, and still be right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.routines.samples import Samples

# A first-order form drops factors such as Jᵣ, E or Exp(ω δt), each within the step's angle of I.
# A block holds at most three of them.
DROPPED_FACTORS = 3
ROUGH_CONSTANT = 1e-3  # admits 0.1667 for ⅙
SLOW_RATE = 1e-3  # per second: admits the Earth's rotation on the diagonal
SINGLE_PRECISION = 2e-6
NEGLIGIBLE = 1e-6  # a smaller block counts as zero where zero is right
ROUND_OFF = 1e-15  # what is left of one of our own blocks that cancels

# Each integration brings a factor δt, so a block is of the order δt^(row's depth − column's).
_DEPTH = {"position": 3, "velocity": 2, "attitude": 1, "accel_bias": 1, "gravity": 1}
_DEPTH |= {"accel": 1, "accel_k": 1, "accel_k1": 1, "gyro_walk": -1}


class Tolerance(NamedTuple):
    relative: Array | float  # an array's last axis runs over the samples
    absolute: float

    def excess(self, theirs: Array, ours: Array) -> Array:
        """The error as a share of what is allowed, in the worst sample. Up to 1 is right."""
        scale = size(ours)
        floor = self.absolute + NEGLIGIBLE * (scale.max(axis=-1, keepdims=True) < ROUND_OFF)
        allowed = self.relative * scale + floor
        return np.asarray((size(theirs - ours) / allowed).max(axis=-1))

    def admits(self, theirs: Array, ours: Array) -> Mask:
        return self.excess(theirs, ours) <= 1


def rounding(samples: Samples) -> Tolerance:
    """What the routine's arithmetic and its printing may have lost."""
    entries = np.abs(np.concatenate([samples[key].ravel() for key in "FG" if key in samples]))
    entries = entries[entries > 1e-100]

    def last_place(values: Array) -> float:
        """The coarsest place, of those that printing is likely to keep, that holds them all."""
        whole = (p for p in range(3, 13) if np.allclose(values.round(p), values, 1e-14, 0))
        return 10.0 ** -next(whole, 30)

    mantissas = entries / 10 ** np.floor(np.log10(entries))
    return Tolerance(max(SINGLE_PRECISION, 3 * last_place(mantissas)), 2 * last_place(entries))


def first_order_error(samples: Samples, sensor: str | None = None) -> Array:
    """The relative error allowed in each sample, for a quantity that may hold a sensor's values."""
    error = DROPPED_FACTORS * turn(samples) + ROUGH_CONSTANT
    if sensor is None:
        return error
    # The errors of a sensor's two samples do not cancel when the samples do.
    sizes = lengths(samples, sensor) + 1e-9
    return np.array(error * sizes.max(axis=0) / sizes.min(axis=0))


def of_blocks(
    samples: Samples, lost: Tolerance, rows: Sequence[str], columns: Sequence[str]
) -> Tolerance:
    """The tolerance of each block: the error of a first-order form, and what rounding has lost."""
    plain, widened = first_order_error(samples), first_order_error(samples, "accel")
    # A diagonal block is I and a term in δt. That term must be right, for it accumulates.
    diagonal = plain * turn(samples) + SLOW_RATE * samples["dt"]
    table = [
        [diagonal if r == c else widened if holds_acceleration(r, c) else plain for c in columns]
        for r in rows
    ]
    return Tolerance(np.array(table) + lost.relative, lost.absolute)


def orders(rows: Sequence[str], columns: Sequence[str]) -> Array:
    """The power of δt in each block."""
    return np.array([[_DEPTH.get(row, 0) - _DEPTH.get(c, 0) for c in columns] for row in rows])


def left_out(theirs: Array, rows: Sequence[str], columns: Sequence[str]) -> Mask:
    """The blocks of order δt² or higher that the routine does not fill, which is no mistake."""
    return (orders(rows, columns) >= 2) & ~theirs.any(axis=(-3, -2, -1))


def holds_acceleration(row: str, column: str) -> bool:
    return row in ("position", "velocity") and column.startswith(("attitude", "gyro"))


def size(matrices: Array) -> Array:
    """Frobenius norms."""
    return np.asarray(np.sqrt(np.einsum("...ij,...ij", matrices, matrices)))


def is_zero(ours: Array) -> Mask:
    """Which of our blocks vanish in every sample, but for rounding."""
    return np.asarray(size(ours).max(axis=-1) < ROUND_OFF)


def lengths(samples: Samples, sensor: str) -> Array:
    """The lengths of sample k, sample k + 1 and their mean, less the bias, in three rows."""
    first, second = (samples[f"{sensor}_{k}"] - samples[f"{sensor}_bias"] for k in ("k", "k1"))
    return np.array(np.linalg.norm([first, second, (first + second) / 2], axis=-1))


def turn(samples: Samples) -> Array:
    """The largest angle by which any scheme turns the body in each step."""
    return np.array(lengths(samples, "gyro").max(axis=0) * samples["dt"])
