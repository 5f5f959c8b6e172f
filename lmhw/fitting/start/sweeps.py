"""A wave whose frequency changes, as a chirp's does, is found only from very near it.

The slope of its angle is its frequency, and fitting that to the frequencies seen along the data is
a smooth problem which leads there.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import FitCurve, FitProblem
from lmhw.fitting.formula.derivative import derivative
from lmhw.fitting.formula.tree import Node, calls_to, names
from lmhw.fitting.observations import Observations
from lmhw.fitting.start.periods import local_frequencies, phase_slopes
from lmhw.fitting.start.sample import averaged, despiked

# A window must hold a cycle or two and yet see little change, so try several lengths.
PARTS = (16, 8, 32, 64)
FEWEST_ROWS, MOST_ROWS = 8, 1 << 16  # in a window, and in all


def sweeps(problem: FitProblem) -> list[tuple[str, Node]]:
    """The column and the frequency of each wave whose frequency changes along that column."""
    found = []
    for wave in calls_to(problem.curve.expression, "sin", "cos"):
        along = [name for name in names(wave) if name in problem.data.columns]
        if len(along) == 1:
            rate = derivative(wave.arguments[0], along[0])
            if along[0] in names(rate) and set(names(rate)) & set(problem.curve.free):
                found.append((along[0], rate))
    return list(dict.fromkeys(found))


def frequency_problems(problem: FitProblem) -> Iterator[FitProblem]:
    curve = problem.curve
    for column, rate in sweeps(problem):
        data = averaged(problem.data, column, min(len(problem.data), MOST_ROWS))
        places = [index for index, name in enumerate(curve.free) if name in names(rate)]
        slope = FitCurve(rate, [curve.free[index] for index in places], curve.fixed)
        for middles, seen in _frequencies_seen(data.columns[column], data.target):
            ridge = Observations({column: middles}, seen, None, np.arange(len(seen)), False)
            ridge = despiked(ridge, column)
            # Data do not show which way the angle turns.
            for signed in (ridge, replace(ridge, target=-ridge.target)):
                yield FitProblem(slope, signed, problem.lower[places], problem.upper[places])


def _frequencies_seen(x: Array, y: Array) -> Iterator[tuple[Array, Array]]:
    if np.ptp(x):
        yield phase_slopes(x, y)
        yield from (local_frequencies(x, y, n) for n in PARTS if len(x) >= FEWEST_ROWS * n)
