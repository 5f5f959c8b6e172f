"""The frequencies that stand out in data. A fit finds a frequency only from very near it."""

import numpy as np

from lmhw.arrays import Array

OVERSAMPLING = 8
MAX_BINS = 1 << 21
PEAKS = 12
WINDOWS_PER_LENGTH = 3
PHASE_STEPS = 64


def likely_frequencies(x: Array, y: Array) -> tuple[Array, Array]:
    """Angular frequencies at the highest peaks of the periodogram, and the share of each."""
    span = float(np.ptp(x))
    if not span:
        return np.ones(1), np.ones(1)
    gaps = np.diff(np.unique(x))
    # Above half the sampling rate, evenly spaced data only repeat the lower frequencies.
    cycles = min(span / float(np.quantile(gaps, 0.25)) / 2, MAX_BINS / OVERSAMPLING**2)
    bins = 1 << int(np.ceil(np.log2(4 * cycles + 2)))
    position = (x - x.min()) / span
    centred = position - position.mean()
    level = y - y.mean() - centred * (centred @ y) / (centred @ centred)
    binned = np.bincount(np.rint(position * bins).astype(np.intp), level, bins + 1)
    power = np.abs(np.fft.rfft(binned, OVERSAMPLING * bins))[: int(OVERSAMPLING * cycles) + 2] ** 2
    peaks = 1 + np.flatnonzero((power[1:-1] >= power[:-2]) & (power[1:-1] >= power[2:]))
    peaks = peaks[np.argsort(-power[peaks], kind="stable")[:PEAKS]]
    # Less than a cycle in the data makes no peak of its own.
    steps = np.append(peaks, [OVERSAMPLING / 4, OVERSAMPLING / 2, OVERSAMPLING])
    shares = np.append(1 / np.arange(1, len(peaks) + 1), [0.1, 0.1, 0.1])
    return 2 * np.pi * steps / OVERSAMPLING / span, shares / shares.sum()


def local_frequencies(x: Array, y: Array, parts: int) -> tuple[Array, Array]:
    """The middles of overlapping windows along a sorted x, each one part of its length, and the
    strongest angular frequency in each.
    """
    length = len(x) // parts
    firsts = np.linspace(0, len(x) - length, WINDOWS_PER_LENGTH * parts).astype(int)
    windows = [slice(first, first + length) for first in firsts]
    taper = np.hanning(length + 2)[1:-1]
    tapered = [
        (x[rows], taper * (y[rows] - np.average(y[rows], weights=taper))) for rows in windows
    ]
    middles = [np.average(along, weights=taper) for along, _ in tapered]
    return np.array(middles), np.array([likely_frequencies(*part)[0][0] for part in tapered])


def phase_slopes(x: Array, y: Array) -> tuple[Array, Array]:
    """Places and frequencies from the phase of the analytic signal, which follows a faster change
    but needs a wave that stands clear of the noise.
    """
    even = np.linspace(x[0], x[-1], len(x))
    one_sided = np.fft.rfft(np.interp(even, x, y - y.mean()), 2 * len(x))
    phase = np.unwrap(np.angle(np.fft.ifft(one_sided, 2 * len(x))[: len(x)]))
    ends = np.linspace(x[0], x[-1], PHASE_STEPS + 1)
    return (ends[1:] + ends[:-1]) / 2, np.diff(np.interp(ends, even, phase)) / np.diff(ends)
