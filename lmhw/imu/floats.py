"""The proved expressions, evaluated in floating point."""

import math
from fractions import Fraction

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.interval import Interval
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.rotations import Angle, Rotations
from lmhw.proofs.blocks import COLUMNS, ROWS, Form, position
from lmhw.proofs.expression import IDENTITY

NEGLIGIBLE_ANGLE = 1e-8  # its square is lost beside 1


class Floats(Rotations):
    def __init__(self, interval: Interval) -> None:
        super().__init__(
            {
                IDENTITY: np.eye(3),
                model.ZERO: np.zeros(3),
                model.R_k: interval.rotation,
                model.accel_k: interval.accel_k,
                model.accel_k1: interval.accel_k1,
                model.gyro_k: interval.gyro_k,
                model.gyro_k1: interval.gyro_k1,
                model.accel_bias: interval.accel_bias,
                model.gyro_bias: interval.gyro_bias,
                model.dt: interval.dt,
            }
        )

    def number(self, value: Fraction) -> float:
        return float(value)

    def angle(self, vector: Array) -> Angle:
        theta = np.float64(math.hypot(*vector))
        if theta < NEGLIGIBLE_ANGLE:
            return Angle(1.0, 1.0, 0.0)
        return Angle(np.cos(theta / 2), np.sin(theta / 2) / (theta / 2), 1 / theta**2)

    def jacobians(self, form: Form) -> tuple[Array, Array]:
        return assembled(form, self)


def assembled(form: Form, algebra: Rotations, steps: tuple[int, ...] = ()) -> tuple[Array, Array]:
    """F and G, put together from their blocks."""
    F, G = (np.zeros((*steps, 3 * len(ROWS), 3 * len(columns))) for columns in COLUMNS.values())
    for key, expr in form.items():
        block(F, G, key)[:] = algebra.meaning(expr)
    return F, G


def block(F: Array, G: Array, key: str) -> Array:
    """A view of one 3×3 block, named as in "f15"."""
    matrix, row, column = position(key)
    return (F if matrix == "f" else G)[..., 3 * row - 3 : 3 * row, 3 * column - 3 : 3 * column]
