"""The IMU of the numerical checks: a MEMS unit, turned and shaken as if carried by hand."""

from math import sin

import numpy as np

from lmhw.arrays import Array
from lmhw.imu import quaternions
from lmhw.imu.integrator import State
from lmhw.imu.interval import Interval

RATE_HZ = 200
ACCEL_DENSITY, GYRO_DENSITY = 2e-3, 1.7e-4  # of white noise, in m/s²/√Hz and rad/s/√Hz
ACCEL_WALK, GYRO_WALK = 3e-3, 2e-5  # of the biases' random walks, in m/s³/√Hz and rad/s²/√Hz
ACCEL_BIAS, GYRO_BIAS = np.array([0.05, -0.03, 0.08]), np.array([0.002, -0.004, 0.003])
LEVEL = np.array([1.0, 0.0, 0.0, 0.0])

# The variance of one sample of the accelerometer and of the gyroscope.
SAMPLE_VARIANCE = np.repeat([ACCEL_DENSITY, GYRO_DENSITY], 3) ** 2 * RATE_HZ


def gyro(t: float) -> Array:
    return np.array([0.8 * sin(2 * t + 0.9), 0.7 * sin(3 * t + 2.2), 0.9 * sin(1.5 * t + 1.0)])


def accel(t: float) -> Array:
    return np.array([2 * sin(5 * t + 0.3), 1.5 * sin(7 * t + 1.1), 9.81 + sin(9 * t + 2.4)])


def interval(attitude: Array, t: float, dt: float, vibration: float = 0.0) -> Interval:
    """The step from time t. `vibration` sets its two accelerometer samples that much apart."""
    shake = np.array([vibration / 2, 0.0, 0.0])
    samples = accel(t) - shake, accel(t + dt) + shake, gyro(t), gyro(t + dt)
    return Interval(quaternions.matrix(attitude), *samples, ACCEL_BIAS, GYRO_BIAS, dt)


def trajectory(steps: int) -> tuple[list[Interval], list[State]]:
    """The noise-free run: its steps, and its states from the start to the end."""
    intervals, states = [], [State.start(LEVEL, ACCEL_BIAS, GYRO_BIAS)]
    for k in range(steps):
        intervals.append(interval(states[-1].attitude[:, 0], k / RATE_HZ, 1 / RATE_HZ))
        states.append(states[-1].advanced(intervals[-1], np.zeros((18, 1))))
    return intervals, states
