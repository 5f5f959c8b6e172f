"""A few rows that stand for many, so that the cost of a search does not grow with the file."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lmhw.arrays import Array
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.observations import Observations

WIDE_GAP = 10  # a ratio of distances from the median


def sample(
    data: Observations, rows: int, rng: np.random.Generator, smooth_along: str | None
) -> Observations:
    """About this many rows, each weighted by how many it stands for.

    Along a smooth curve, neighbours are averaged, which keeps a signal weaker than the noise.
    """
    if len(data) <= rows:
        return data
    data = replace(data, sigma=_sigma(data))
    if smooth_along and len(data) > 10 * rows:
        bulk = averaged(data, smooth_along, rows)
    else:
        bulk = data.take(np.sort(rng.choice(len(data), rows, replace=False)))
        bulk = replace(bulk, sigma=_sigma(bulk) * np.sqrt(rows / len(data)))
    # The extremes keep a narrow peak in sight, and the places where a model leaves its domain.
    ranks = np.argpartition(data.target, [rows // 20, -rows // 20])
    edges = [end(column) for column in data.columns.values() for end in (np.argmin, np.argmax)]
    rare = data.take(np.unique([*ranks[: rows // 20], *ranks[-rows // 20 :], *edges]))
    return replace(
        data,
        columns={name: np.append(bulk.columns[name], rare.columns[name]) for name in data.columns},
        target=np.append(bulk.target, rare.target),
        sigma=np.append(_sigma(bulk), _sigma(rare)),
        numbers=np.append(bulk.numbers, rare.numbers),
    )


def without_outliers(problem: FitProblem) -> list[FitProblem]:
    """Versions of the problem in which to look for a start when the data have outliers.

    A running median removes lone outliers, but not a run of overloads. Those lie beyond a wide gap
    in the values, and so may a narrow peak: only a fit tells which. So the first version keeps
    all, and the others end at the first and at the last gap.
    """
    data = problem.data
    distances = np.abs(data.target - np.median(data.target))
    upper = np.sort(distances)[len(data) // 2 :]
    edges = upper[:-1][(upper[1:] > WIDE_GAP * upper[:-1]) & (upper[:-1] > 0)]
    kept = (np.flatnonzero(distances <= edge) for edge in sorted({*edges[:1], *edges[-1:]}))
    versions = [data, *map(data.take, kept)]
    return [replace(problem, data=despiked(each, problem.only_predictor)) for each in versions]


def despiked(data: Observations, along: str | None) -> Observations:
    """The data with a running median for the left side, so that no start chases an outlier."""
    if along is None or len(data) < 10:
        return data
    data = _sorted(data, along)
    windows = sliding_window_view(np.pad(data.target, 2, mode="reflect"), 5)
    return replace(data, target=np.sort(windows, axis=1)[:, 2])


def _sigma(data: Observations) -> Array:
    return np.ones(len(data)) if data.sigma is None else data.sigma


def _sorted(data: Observations, along: str) -> Observations:
    return data.take(np.argsort(data.columns[along], kind="stable"))


def averaged(data: Observations, along: str, groups: int) -> Observations:
    """The weighted means of so many groups of neighbouring rows."""
    data = _sorted(data, along)
    firsts = np.arange(groups) * len(data) // groups
    weights = (_sigma(data).min() / _sigma(data)) ** 2
    totals = np.add.reduceat(weights, firsts)

    def mean(values: Array) -> Array:
        return np.add.reduceat(weights * values, firsts) / totals

    return replace(
        data.take(firsts),
        columns={name: mean(column) for name, column in data.columns.items()},
        target=mean(data.target),
        sigma=_sigma(data).min() / np.sqrt(totals),
    )
