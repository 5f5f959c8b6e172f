"""A run as its log shows it: numbers that are known only to their printed digits."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.course.sample import Triple

HALF_UNIT = 0.55
"""Of the last printed digit; a little over, since another library can tip the rounding."""
_MU_FLOOR = 1e-7


class Printed(NamedTuple):
    value: float
    slack: float
    """How far from `value` a number can be and still print the same."""

    def matches(self, number: float, blur: float = 0.0) -> bool:
        """`blur` is the share of the number that is itself uncertain."""
        return abs(number - self.value) <= self.slack + blur * abs(self.value) < math.inf

    def is_rounding_of(self, number: float) -> bool:
        return abs(number - self.value) <= self.slack * 0.5 / HALF_UNIT

    def times(self, factor: float) -> "Printed":
        return Printed(self.value * factor, self.slack * factor)

    def over(self, other: "Printed") -> "Printed":
        ratio = self.value / other.value if other.value else math.nan
        return Printed(ratio, (self.slack + abs(ratio) * other.slack) / abs(other.value or 1))

    def agreement(self, number: float) -> float:
        """How many leading digits the number shares with this one."""
        size, error = abs(self.value), max(abs(number - self.value), self.slack)
        return math.log10(size / error) if 0 < error < size else 0.0


class Row(NamedTuple):
    chi2: Printed
    mu: Printed


@dataclass(frozen=True)
class LoggedRun:
    line: int
    """Of its first row in the text."""
    rows: dict[int, Row]
    """By iteration; elided rows are missing."""
    parameters: tuple[Printed, ...] | None
    truth: Triple | None
    elided_end: bool
    """An ellipsis follows the last row."""

    @cached_property
    def last(self) -> int:
        return max(self.rows)

    @cached_property
    def estimate(self) -> Array | None:
        """The printed parameters, if there are three finite ones."""
        values = np.array([printed.value for printed in self.parameters or ()])
        return values if values.size and np.isfinite(values).all() else None

    @cached_property
    def estimate_slack(self) -> Array:
        return np.array([printed.slack for printed in self.parameters or ()])

    @cached_property
    def mu_ratios(self) -> dict[int, float]:
        """Each row's μ over that of the row before it."""
        pairs = ((k, self.rows.get(k - 1), row) for k, row in self.rows.items())
        return {k: new.mu.value / old.mu.value for k, old, new in pairs if old and old.mu.value}

    @cached_property
    def chi2_stands_still(self) -> bool:
        return 0 in self.rows and all(row.chi2 == self.rows[0].chi2 for row in self.rows.values())

    @cached_property
    def looks_unmoved(self) -> bool:
        """Whether χ² stands still, and the parameters are as round as a typed start."""
        values = self.estimate
        typed = values is not None and bool((abs(values - values.round(2)) < 1e-9).all())
        return self.chi2_stands_still and typed

    def only_mu_rises(self, row: int) -> bool:
        """Whether this row has the χ² of the one before it, and a larger μ."""
        return self.mu_ratios.get(row, 0) > 1 and self.rows[row].chi2 == self.rows[row - 1].chi2

    def read_as(self, chi2_factor: float, first_row: int) -> "LoggedRun":
        """The run of a program that prints a multiple of χ², or counts from another row."""
        rows = self.rows.items()
        rows_ = {k - first_row: Row(row.chi2.times(1 / chi2_factor), row.mu) for k, row in rows}
        return replace(self, rows=rows_)

    @cached_property
    def first_rise(self) -> int | None:
        """Of χ² between neighbouring rows: beyond a gap, the rows could be another run's."""
        for (earlier, (before, _)), (index, (after, _)) in pairwise(self.rows.items()):
            rose = before.slack and not after.value <= before.value + 2 * before.slack
            if rose and index == earlier + 1:
                return index
        return None

    def mu_was_negative(self, row: int) -> bool:
        """Before this row: as printed, or unseen and then lifted to the floor."""
        before, after = self.rows[row - 1].mu.value, self.rows[row].mu.value
        return before < 0 or after == _MU_FLOOR < before

    def ends_at(self, x: Array) -> bool:
        """Whether nothing printed contradicts these final parameters."""
        return self.parameters is None or all(map(Printed.matches, self.parameters, x))
