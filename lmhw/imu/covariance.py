"""The covariance that noise leaves in the preintegrated state, found in three ways.

`variance` is that of one sample: three axes of the accelerometer, then three of the gyroscope.
Six more entries, if given, are the variances of the two biases' rates of change over one step.
Each function gives the 15×15 covariance after every step.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.integrator import State
from lmhw.imu.interval import Interval

FIRST, SECOND = slice(0, 6), slice(6, 12)  # the columns of G for the step's two samples


def recursion(jacobians: Iterable[tuple[Array, Array]], variance: Array) -> Iterator[Array]:
    """P ← FPFᵀ + GQGᵀ, which takes each step's two samples for new ones."""
    P = np.zeros((15, 15))
    for F, G in jacobians:
        P = F @ P @ F.T + _added(G, variance)
        yield P


def with_shared_sample(
    jacobians: Iterable[tuple[Array, Array]], variance: Array
) -> Iterator[Array]:
    """The recursion, plus the correlation of the state with the sample that it has already used."""
    P, C = np.zeros((15, 15)), np.zeros((15, 6))
    for F, G in jacobians:
        shared = F @ C @ G[:, FIRST].T
        P = F @ P @ F.T + _added(G, variance) + shared + shared.T
        C = G[:, SECOND] * variance[:6]
        yield P


def monte_carlo(
    intervals: Sequence[Interval],
    nominal: Sequence[State],
    variance: Array,
    runs: int,
    seed: int,
    every: int = 1,
) -> Iterator[Array]:
    """The scatter of noisy runs of the quaternion integrator about the noise-free states.

    Measuring it takes a third of the time, so it may be measured only after `every` so many steps.
    """
    random, deviation = np.random.default_rng(seed), np.sqrt(variance)[:, None]
    noise = np.zeros((18, runs))
    noise[SECOND] = deviation[:6] * random.standard_normal((6, runs))
    state = nominal[0]
    for k, (interval, truth) in enumerate(zip(intervals, nominal[1:], strict=True), 1):
        noise[FIRST] = noise[SECOND]
        noise[6 : 6 + len(variance)] = deviation * random.standard_normal((len(variance), runs))
        state = state.advanced(interval, noise)
        if k % every == 0:
            errors = state.minus(truth)
            yield errors @ errors.T / runs


def _added(G: Array, variance: Array) -> Array:
    used = G[:, : 6 + len(variance)]
    added: Array = used * np.concatenate([variance[:6], variance]) @ used.T
    return added
