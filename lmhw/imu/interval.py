"""The inputs of one mid-point step, and the checks on those that a user gives."""

import reprlib
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lmhw.arrays import Array
from lmhw.errors import InputError

ORTHOGONALITY = 1e-5  # admits single precision, and a matrix printed to six digits


class Interval(NamedTuple):
    rotation: Array  # from the body at sample k to the body at the start of preintegration
    accel_k: Array
    accel_k1: Array
    gyro_k: Array
    gyro_k1: Array
    accel_bias: Array
    gyro_bias: Array
    dt: float


def checked(*values: ArrayLike) -> Interval:
    """The values, in the order of the fields. An `InputError` names the first unusable one."""
    rotation = _rotation(values[0])
    named = zip(Interval._fields[1:-1], values[1:-1], strict=True)
    a_k, a_k1, w_k, w_k1, accel_bias, gyro_bias = (finite(*pair, shape=(3,)) for pair in named)
    dt = float(finite("dt", values[-1], shape=()))
    if dt <= 0:
        raise InputError(f"dt must be positive, not {dt:g}")
    return Interval(rotation, a_k, a_k1, w_k, w_k1, accel_bias, gyro_bias, dt)


def finite(name: str, value: ArrayLike, shape: tuple[int, ...] | None = None) -> Array:
    """The value as real, finite numbers, in this shape if one is given."""
    wanted = (
        f"have shape {shape}" if shape else "be a single number" if shape == () else "be a matrix"
    )
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} must {wanted}, but its rows differ in length") from None
    if array.dtype.kind not in "iuf":
        odd = (item for item in np.asarray(value, object).flat if type(item) not in (int, float))
        raise InputError(f"{name} must hold real numbers, not {reprlib.repr(next(odd, value))}")
    if shape not in (None, array.shape):
        raise InputError(f"{name} must {wanted}, but has shape {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}")
    return array.astype(np.float64)


def _rotation(value: ArrayLike) -> Array:
    matrix = finite("rotation", value, shape=(3, 3))
    with np.errstate(all="ignore"):
        defect = np.abs(matrix.T @ matrix - np.eye(3)).max()
    if not defect <= ORTHOGONALITY:
        raise InputError(
            f"rotation is not a rotation matrix: RᵀR differs from I by {defect:.2g}, "
            f"and at most {ORTHOGONALITY:g} is allowed"
        )
    if np.linalg.det(matrix) < 0:
        raise InputError("rotation is a reflection, not a rotation: its determinant is −1")
    return matrix
