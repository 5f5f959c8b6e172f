"""How far a block may be from the true derivative, and still be right."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.routines.samples import Samples, lengths, turn

# A first-order form drops factors such as Jᵣ, E or Exp(ω δt), each within the step's angle of I.
# A block holds at most three of them.
DROPPED_FACTORS = 3
ROUGH_CONSTANT = 1e-3  # admits 0.1667 for ⅙
SLOW_RATE = 1e-3  # per second: admits the Earth's rotation on the diagonal
SINGLE_PRECISION = 2e-6
NEGLIGIBLE = 1e-6  # a smaller block counts as zero where zero is right

# Each integration brings a factor δt, so a block is of the order δt^(row's depth − column's).
_DEPTH = {"position": 3, "velocity": 2, "attitude": 1, "accel_bias": 1, "gravity": 1}
_DEPTH |= {"accel": 1, "accel_k": 1, "accel_k1": 1, "gyro_walk": -1}


def orders(rows: Sequence[str], columns: Sequence[str]) -> Array:
    """The power of δt in each block."""
    return np.array([[_DEPTH.get(row, 0) - _DEPTH.get(c, 0) for c in columns] for row in rows])


def holds_acceleration(row: str, column: str) -> bool:
    return row in ("position", "velocity") and column.startswith(("attitude", "gyro"))


def size(matrices: Array) -> Array:
    """Frobenius norms."""
    return np.array(np.sqrt(np.einsum("...ij,...ij", matrices, matrices)))


def first_order_error(samples: Samples, sensor: str | None = None) -> Array:
    """The relative error allowed in each sample, for a quantity that may hold a sensor's values."""
    error = DROPPED_FACTORS * turn(samples) + ROUGH_CONSTANT
    if sensor is None:
        return error
    # The errors of a sensor's two samples do not cancel when the samples do.
    sizes = lengths(samples, sensor) + 1e-9
    return np.array(error * sizes.max(axis=0) / sizes.min(axis=0))


class Rounding(NamedTuple):
    """What the routine's arithmetic and its printing may have lost."""

    relative: float
    absolute: float

    @classmethod
    def of(cls, samples: Samples) -> Self:
        entries = np.concatenate([samples[key].ravel() for key in "FG" if key in samples])
        entries = np.abs(entries[np.abs(entries) > 1e-100])

        def last_place(values: Array) -> float:
            """The coarsest place, of those that printing is likely to keep, that holds them all."""
            whole = (p for p in range(3, 13) if np.allclose(values.round(p), values, 1e-14, 0))
            return 10.0 ** -next(whole, 30)

        mantissas = entries / 10 ** np.floor(np.log10(entries))
        return cls(max(SINGLE_PRECISION, 3 * last_place(mantissas)), 2 * last_place(entries))


class Tolerance(NamedTuple):
    """Relative errors, with the axes (sample, block row, block column)."""

    first_order: Array
    rounding: Rounding
    may_be_left_out: Mask

    @classmethod
    def of(
        cls, samples: Samples, rounding: Rounding, rows: Sequence[str], columns: Sequence[str]
    ) -> Self:
        plain, widened = first_order_error(samples), first_order_error(samples, "accel")
        # A diagonal block is I and a term in δt. That term must be right, for it accumulates.
        diagonal = plain * turn(samples) + SLOW_RATE * samples["dt"]
        table = [
            [
                diagonal if r == c else widened if holds_acceleration(r, c) else plain
                for c in columns
            ]
            for r in rows
        ]
        first_order = np.moveaxis(np.array(table), -1, 0) + rounding.relative
        return cls(first_order, rounding, orders(rows, columns) >= 2)

    def excess(self, theirs: Array, ours: Array, exactly: bool = False) -> Array:
        """The error as a share of what is allowed, in the worst sample. Up to 1 is right."""
        scale = size(ours)
        relative = self.rounding.relative if exactly else self.first_order
        allowed = (
            relative * scale + self.rounding.absolute + NEGLIGIBLE * is_zero(ours)[..., None, :, :]
        )
        return np.array((size(theirs - ours) / allowed).max(axis=-3))

    def left_out(self, theirs: Array) -> Mask:
        return self.may_be_left_out & ~theirs.any(axis=(0, -2, -1))

    def cost(self, theirs: Array, ours: Array) -> Array:
        """1 or more for a block that differs. Among the others, a little for each imperfection."""
        excess = self.excess(theirs, ours)
        differs = np.where(is_zero(ours), 1.2, 1.0)
        cost = np.where(excess <= 1, excess / 100, differs)
        return np.where(self.left_out(theirs), np.minimum(cost, 0.0005), cost)


def is_zero(ours: Array) -> Mask:
    """Which of our blocks vanish in every sample, but for rounding."""
    return np.array(size(ours).max(axis=-3) < 1e-15)
