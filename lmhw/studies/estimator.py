"""What an estimator does with F and G: its noise settings, and its correction for a new bias."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from lmhw.arrays import Array
from lmhw.imu import covariance, motion
from lmhw.imu.integrator import State
from lmhw.imu.interval import Interval
from lmhw.plain import plain

RUNS, SEED = 2000, 1
ACCEL_SHIFT, GYRO_SHIFT = 0.1, 0.01  # by which the biases' estimates move, in m/s² and rad/s

# VINS-Mono's settings, each with its density and the part of the state that shows it most.
DENSITIES = {
    "acc_n": (motion.ACCEL_DENSITY, 2),
    "gyr_n": (motion.GYRO_DENSITY, 1),
    "acc_w": (motion.ACCEL_WALK, 3),
    "gyr_w": (motion.GYRO_WALK, 4),
}


class Setting(TypedDict):
    density: float
    value: float
    simulated_ratio: float  # of the simulation's variance to the recursion's


class NoiseSettings(TypedDict):
    steps: int
    runs: int
    settings: dict[str, Setting]
    largest_mismatch: float
    multiplying_understates: int  # the variance of a walk, if σ√δt is set in place of σ/√δt


class BiasCorrection(TypedDict):
    accel_shift: float
    gyro_shift: float
    remainder: float  # the share of the change that the correction misses, in the worst of α, q, β
    order: int  # of what it misses, in the shift


def noise_settings(
    intervals: Sequence[Interval], states: Sequence[State], steps: Sequence[tuple[Array, Array]]
) -> NoiseSettings:
    """Run VINS-Mono's recursion with our settings, beside a sensor that has those densities."""
    dt, densities = intervals[0].dt, np.array([density for density, _ in DENSITIES.values()])
    white, walks = np.split(densities, 2)
    values = np.concatenate([white * np.sqrt(2 / dt), walks / np.sqrt(dt)])
    *_, P = covariance.recursion(steps, np.repeat(values, 3) ** 2)
    # By the definition of a density, a sample has the variance σ²/δt, and a bias gains σ²δt a step.
    sensor = np.repeat(np.concatenate([white**2 / dt, (walks**2 * dt) / dt**2]), 3)
    (scatter,) = covariance.monte_carlo(intervals, states, sensor, RUNS, SEED, every=len(steps))
    ratios = (scatter.diagonal() / P.diagonal()).reshape(-1, 3).mean(axis=1)
    return {
        "steps": len(steps),
        "runs": RUNS,
        "settings": {
            name: {
                "density": density,
                "value": plain(value, 3),
                "simulated_ratio": plain(ratios[part], 3),
            }
            for (name, (density, part)), value in zip(DENSITIES.items(), values, strict=True)
        },
        "largest_mismatch": plain(np.abs(ratios - 1).max(), 2),
        "multiplying_understates": round(1 / dt**2),
    }


def bias_correction(
    intervals: Sequence[Interval], states: Sequence[State], steps: Sequence[tuple[Array, Array]]
) -> BiasCorrection:
    """Correct the last state by J's bias columns, and compare that with integrating again."""
    J = np.eye(15)
    for F, _ in steps:
        J = F @ J
    accel, gyro = ACCEL_SHIFT * np.array([2, -1, 2]) / 3, GYRO_SHIFT * np.array([1, -2, -2]) / 3
    shifts = np.outer(np.concatenate([np.zeros(9), accel, gyro]), [1, 0.5])
    again = states[0].plus(shifts)
    for interval in intervals:
        again = again.advanced(interval, np.zeros((18, 1)))
    change, missed = (
        np.linalg.norm(again.minus(state)[:9].reshape(3, 3, -1), axis=1)
        for state in (states[-1], states[-1].plus(J @ shifts))
    )
    return {
        "accel_shift": ACCEL_SHIFT,
        "gyro_shift": GYRO_SHIFT,
        "remainder": plain((missed / change).max(), 1),
        "order": round(float(np.log2(missed[:, 0] / missed[:, 1]).min())),
    }
