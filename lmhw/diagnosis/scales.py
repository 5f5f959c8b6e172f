"""The numbers that people type for a setting, each with its cost."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array
from lmhw.course.printed import Printed
from lmhw.diagnosis.scoring import coefficient_cost, cost_of

Indices = NDArray[np.intp]
_MOST_MATCHES = 200_000


class Scale(NamedTuple):
    values: Array
    """Ascending."""
    costs: Array

    @classmethod
    def of(cls, costs: dict[float, float]) -> Self:
        values = sorted(costs)
        return cls(np.array(values, float), np.array([costs[value] for value in values], float))

    @classmethod
    def around(cls, default: float, values: Iterable[float]) -> Self:
        return cls.of({value: cost_of(value, default) for value in values} | {default: 0.0})

    def plainest(self, low: float, high: float) -> float | None:
        """The cheapest value from `low` to `high`; of equals, the least."""
        first, end = self.values.searchsorted(low), self.values.searchsorted(high, "right")
        return float(self.values[first + self.costs[first:end].argmin()]) if first < end else None

    def nearest(self, number: Printed) -> float | None:
        """The cheapest value that prints as this number."""
        return self.plainest(number.value - number.slack, number.value + number.slack)

    def rounded(self, estimates: Array, error: float) -> tuple[Array, Array]:
        """The cheapest value near each estimate, and its cost: infinite where there is none."""
        cells, found = self.within((estimates - error).ravel(), (estimates + error).ravel())
        order = np.lexsort((self.costs[found], cells))
        cells, first = np.unique(cells[order], return_index=True)
        values, costs = np.zeros_like(estimates), np.full_like(estimates, np.inf)
        values.flat[cells], costs.flat[cells] = (array[found[order[first]]] for array in self)
        return values, costs

    def within(self, low: Array, high: Array) -> tuple[Indices, Indices]:
        """Every pair of an interval and a value inside it, as their indices."""
        first = self.values.searchsorted(low)
        held = np.flatnonzero(np.append(self.values, np.nan)[first] <= high)
        counts = self.values.searchsorted(high[held], "right") - first[held]
        if counts.sum() > _MOST_MATCHES and (plainer := self.costs < self.costs.max()).any():
            # The log says little about this setting, so only its plainer values are worth having.
            kept = np.flatnonzero(plainer & (self.costs <= np.median(self.costs)))
            cells, chosen = Scale(self.values[kept], self.costs[kept]).within(low, high)
            return cells, kept[chosen]
        cells = np.repeat(held, counts)
        places = np.arange(len(cells)) - np.repeat(counts.cumsum() - counts, counts)
        return cells, first[cells] + places

    def roots(
        self, a: Array, b: Array, c: Array, chi2: float, slack: Array | float
    ) -> tuple[Indices, Indices]:
        """The cells and values t for which a − 2bt + ct² prints as this χ²."""
        centre = b / c
        room, margin = np.broadcast_arrays((chi2 - a) / c + centre**2, slack / c)
        cells = np.flatnonzero(room + margin >= 0)
        centre, room, margin = (array.ravel()[cells] for array in (centre, room, margin))
        outer, inner = np.sqrt(room + margin), np.sqrt(np.maximum(room - margin, 0))
        found, values = self.within(
            np.concatenate([centre - outer, centre + inner]),
            np.concatenate([centre - inner, centre + outer]),
        )
        return np.tile(cells, 2)[found], values


def decimals(digits: int, lowest: int, highest: int) -> list[float]:
    """The numbers of at most so many digits from 10^lowest to 10^highest."""
    mantissas = range(10 ** (digits - 1), 10**digits)
    powers = range(lowest - digits + 1, highest - digits + 1)
    return [float(f"{m}e{power}") for power in powers for m in mantissas] + [10.0**highest]


def _coefficients(reaches: dict[float, int]) -> Scale:
    """The multiples of each step, as far as its reach on either side of zero."""
    multiples = (
        np.arange(-reach, reach + step / 2, step).round(2) + 0.0 for step, reach in reaches.items()
    )
    return Scale.of({v: coefficient_cost(v) for values in multiples for v in values.tolist()})


SIGMAS = Scale.around(1.0, [0.0, *decimals(2, -4, 2), *decimals(3, -1, 1)])
TAUS = Scale.around(1e-5, decimals(2, -12, 3))
TOLERANCES = Scale.around(1e-6, [*decimals(1, -20, -2), 1e-30])
REJECTION_LIMITS = Scale.around(11, [*range(3, 101), 200, 1000])
ITERATION_LIMITS = Scale.around(30, [*range(1, 1002)])
THRESHOLDS = (1e-4, 1e-3, 0.01, 0.05, 0.1, 0.2, 0.25, 0.3, 0.5, 0.75)
EDGES = Scale.of({v: cost_of(v) for v in decimals(2, -3, 0)} | {0.25: 0, 0.75: 0, 0.5: 0.5})
ALPHAS = Scale.around(0.1, [*decimals(1, -3, 0), 0.15, 0.25])
_FACTORS = dict.fromkeys((*decimals(2, 0, 2), 1.25, 1000), 2.0) | dict.fromkeys(range(1, 13), 1.0)
_FRACTIONS = [*decimals(2, -1, 0), *(top / n for n in range(3, 10) for top in range(2, n))]
FACTORS = Scale.of(
    dict.fromkeys(_FRACTIONS, 2.5) | {1 / v: c for v, c in _FACTORS.items()} | _FACTORS
)
ROUND_COEFFICIENTS = _coefficients({0.1: 3, 0.5: 5, 1: 10, 5: 30})
WIDE_COEFFICIENTS = _coefficients({0.05: 3, 0.1: 10, 0.5: 20, 1: 50, 10: 100})
COEFFICIENTS = _coefficients({0.01: 3, 0.1: 10, 0.5: 20, 1: 100})
