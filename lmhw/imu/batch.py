"""The proofs' expressions in floating point, for many steps at once.

The last two axes of a value are its rows and columns: a vector is 3×1, and a scalar 1×1.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.floats import NEGLIGIBLE_ANGLE, assembled
from lmhw.imu.interval import Interval
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Value
from lmhw.proofs.algebras.rotations import Angle, Rotations
from lmhw.proofs.blocks import Form
from lmhw.proofs.expression import IDENTITY, Expr


def inputs(columns: Mapping[str, Array]) -> dict[Expr, Array]:
    """The symbols' values, given each field of `Interval` as an array over the steps."""
    vectors = {getattr(model, key): columns[key][..., None] for key in Interval._fields[1:-1]}
    return {model.R_k: columns["rotation"], model.dt: columns["dt"][..., None, None], **vectors}


class Batch(Rotations):
    """Its formulas hold for complex numbers too, by which a step can be differentiated."""

    def __init__(self, given: Mapping[Expr, Value]) -> None:
        super().__init__({IDENTITY: np.eye(3), model.ZERO: np.zeros((3, 1)), **given})

    @staticmethod
    def of(intervals: Sequence[Interval]) -> "Batch":
        columns = map(np.array, zip(*intervals, strict=True))
        return Batch(inputs(dict(zip(Interval._fields, columns, strict=True))))

    def jacobians(self, form: Form) -> list[tuple[Array, Array]]:
        """F and G of each step."""
        return list(zip(*assembled(form, self, self.meaning(model.dt).shape[:1]), strict=True))

    def number(self, value: Fraction) -> float:
        return float(value)

    def sum(self, *terms: Value) -> Value:
        return reduce(np.add, terms)

    def product(self, *factors: Value) -> Value:
        def times(left: Value, right: Value) -> Value:
            matrices = np.shape(left)[-1:] == (3,) and np.shape(right)[-2:-1] == (3,)
            return left @ right if matrices else left * right

        return reduce(times, factors)

    def hat(self, vector: Value) -> Value:
        return hat(vector[..., 0])

    def angle(self, vector: Value) -> Angle:
        theta = np.sqrt(vector.mT @ vector)
        inverse_square = 1 / np.where(abs(theta) < NEGLIGIBLE_ANGLE, np.inf, theta**2)
        return Angle(np.cos(theta / 2), np.sinc(theta / (2 * np.pi)), inverse_square)


def hat(vectors: Array) -> Array:
    """The cross-product matrices of the vectors along the last axis."""
    return np.cross(np.eye(3), vectors[..., None, :])
