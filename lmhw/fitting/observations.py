"""The rows that a fit uses: those with every value, checked, in float64."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array, Mask
from lmhw.errors import InputError
from lmhw.fitting.binding import Binding
from lmhw.fitting.formula.derivative import derivative
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.tree import Name, calls_to, names
from lmhw.fitting.table import Table
from lmhw.fitting.table.columns import listing
from lmhw.phrase import Phrase

# Squares and their sums must stay within float64.
LARGEST = 1e100


@dataclass(frozen=True)
class Observations:
    columns: dict[str, Array]
    """The data, by their names in the formula."""
    target: Array
    """The value of the formula's left side."""
    sigma: Array | None
    """The standard deviation of the target."""
    numbers: NDArray[np.int64]
    """Each row's place, counted from 1: its line, if it comes from a file."""
    in_file: bool

    def __len__(self) -> int:
        return len(self.target)

    def take(self, rows: NDArray[np.intp]) -> Self:
        return replace(
            self,
            columns={name: column[rows] for name, column in self.columns.items()},
            target=self.target[rows],
            sigma=None if self.sigma is None else self.sigma[rows],
            numbers=self.numbers[rows],
        )

    def where(self, rows: Mask) -> Phrase:
        return listing(self.numbers[rows], self.in_file)

    def describe(self, rows: Mask) -> str:
        """The rows, and the values in the first of them, for a message."""
        first = int(rows.argmax())
        values = ", ".join(f"{name} = {column[first]:g}" for name, column in self.columns.items())
        return f"{self.where(rows)} ({'the first has ' * (int(rows.sum()) > 1)}{values})"


def offset(column: Array) -> float:
    """A round number in the middle of a column that is far from zero for its range; else 0."""
    span, middle = float(np.ptp(column)), float(np.median(column))
    return round(middle, -math.floor(math.log10(span))) if 0 < 20 * span < abs(middle) else 0.0


def observe(
    table: Table, binding: Binding, sigma: int | Array | None
) -> tuple[Observations, list[Phrase], list[Phrase]]:
    """The observations, notes and warnings. `sigma` is a column of the table, or the values."""
    indices = [*binding.columns.values(), *([sigma] if isinstance(sigma, int) else [])]
    rows = table.read(indices)
    labels, values = [table.names[index] for index in indices], list(rows.columns)
    if isinstance(sigma, np.ndarray):
        if len(sigma) not in (1, len(rows.numbers)):
            raise InputError(f"sigma has {len(sigma)} values for {len(rows.numbers)} rows")
        labels.append("σ")
        values.append(np.broadcast_to(sigma, rows.numbers.shape))

    kept, warnings = np.ones(len(rows.numbers), dtype=bool), list(rows.warnings)
    for label, column in zip(labels, values, strict=True):
        if not (finite := np.isfinite(column)).any():
            raise InputError(f"column {label} holds no numbers")
        if np.mean(overloads := np.abs(column) > LARGEST) < 0.5:  # as 1.8e308 stands for infinity
            finite &= ~overloads
        if (size := np.abs(column[finite]).max(initial=0)) and not 1 / LARGEST <= size <= LARGEST:
            raise InputError(
                f"column {label} peaks at {size:g}; "
                f"rescale it to within the limits of {1 / LARGEST:g} and {LARGEST:g}"
            )
        if (gaps := kept & ~finite).any():
            warnings.append(
                Phrase(
                    "Left out {at} ({count} in all): {column} is missing or not a finite number.",
                    at=listing(rows.numbers[gaps], rows.in_file),
                    count=int(gaps.sum()),
                    column=label,
                )
            )
        kept &= finite

    columns = {name: column[kept] for name, column in zip(binding.columns, values, strict=False)}
    target = evaluate(binding.left, columns)
    data = Observations(columns, target, None, rows.numbers[kept], rows.in_file)
    if (bad := ~np.isfinite(target)).any():
        raise InputError(f"the left side of the formula is undefined at {data.describe(bad)}")
    notes = list(rows.notes)
    if len(binding.predictors) > 1:
        notes.append(
            Phrase("{names} are columns, and so not fitted.", names=", ".join(binding.predictors))
        )
        warnings += _mistaken_for_columns(data, binding)
    if sigma is not None:
        data, about_sigma = _weighted(data, binding, values[-1][kept])
        notes += about_sigma
    return data, notes, warnings


def _mistaken_for_columns(data: Observations, binding: Binding) -> list[Phrase]:
    """Warn of a column that only counts the rows, or is an exponent, as n is in a*x^n."""
    exponents = [power.arguments[1] for power in calls_to(binding.right, "^")]
    return [
        Phrase(
            "{name} was taken for a column of the data. If you meant a parameter, rename it.",
            name=name,
        )
        for name in binding.predictors
        if Name(name) in exponents
        or (len(name) == 1 and name not in "xt" and (np.diff(data.columns[name]) == 1).all())
    ]


def _weighted(
    data: Observations, binding: Binding, sigma: Array
) -> tuple[Observations, list[Phrase]]:
    if (bad := sigma <= 0).any():
        raise InputError(f"σ must be positive, but is {sigma[bad][0]:g} at {data.where(bad)}")
    measured = names(binding.left)
    if isinstance(binding.left, Name) or len(measured) > 1:
        return replace(data, sigma=sigma), []
    sigma = sigma * np.abs(evaluate(derivative(binding.left, measured[0]), data.columns))
    if (bad := ~(np.isfinite(sigma) & (sigma > 0))).any():
        raise InputError(f"σ cannot be carried through the left side at {data.describe(bad)}")
    note = Phrase("σ belongs to {name}, and was carried through the left side.", name=measured[0])
    return replace(data, sigma=sigma), [note]
