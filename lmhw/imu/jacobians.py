"""F and G as arrays, for testing another implementation against the proved formulas."""

import numpy as np
from numpy.typing import ArrayLike

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.imu.floats import Floats
from lmhw.imu.interval import checked
from lmhw.proofs.blocks import COURSE, EXACT


def preintegration_jacobians(
    rotation: ArrayLike,
    accel_k: ArrayLike,
    accel_k1: ArrayLike,
    gyro_k: ArrayLike,
    gyro_k1: ArrayLike,
    accel_bias: ArrayLike,
    gyro_bias: ArrayLike,
    dt: float,
    exact: bool = True,
) -> tuple[Array, Array]:
    """The Jacobians F (15×15) and G (15×18) of one mid-point step of IMU preintegration.

    `rotation` is the preintegrated 3×3 rotation at sample k. The samples are raw 3-vectors, biases
    included, and `dt` is the time between them. The error state is (δα, δθ, δβ, δbᵃ, δbᵍ), with
    R ← R·Exp(δθ). The noise is (nᵃₖ, nᵍₖ, nᵃₖ₊₁, nᵍₖ₊₁, n_bᵃ, n_bᵍ), added to the samples.

    `exact=False` gives the first-order form of the course and of VINS-Mono.
    Raises `InputError` for a wrong shape, a non-finite value, a non-rotation or `dt` ≤ 0.
    """
    interval = checked(rotation, accel_k, accel_k1, gyro_k, gyro_k1, accel_bias, gyro_bias, dt)
    with np.errstate(all="ignore"):
        F, G = Floats(interval).jacobians(EXACT if exact else COURSE)
    if not (np.isfinite(F).all() and np.isfinite(G).all()):
        raise InputError("the samples or dt are so large that F and G overflow")
    return F, G
