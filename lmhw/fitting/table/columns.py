"""What a fit asks of a table, and the table that a Python mapping makes."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.fitting.table.times import unit_note
from lmhw.phrase import Phrase

TRAILING_UNIT = re.compile(r"\s*(?:[(\[/,]| in ).*", re.DOTALL)
MOST_LISTED = 12


@dataclass(frozen=True)
class Rows:
    columns: list[Array]
    """The columns asked for, with NaN where a value is missing."""
    numbers: NDArray[np.int64]
    """Each row's place, counted from 1: its line, if it comes from a file."""
    in_file: bool = False
    notes: list[Phrase] = field(default_factory=list)
    warnings: list[Phrase] = field(default_factory=list)


class Table(Protocol):
    names: list[str]

    def read(self, columns: Sequence[int]) -> Rows:
        """Read only these columns, so that the others may hold anything."""


def matching(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that a name may mean: as written, else in any case, else without a unit."""
    for spelling in (str, _folded, lambda header: _folded(header, TRAILING_UNIT)):
        wanted = name if spelling is str else _folded(name)
        if found := [index for index, header in enumerate(headers) if spelling(header) == wanted]:
            return found
    return []


def count_named(cells: Sequence[str], names: Sequence[str]) -> int:
    """How many of the names a row would give to columns, if it were the header."""
    words = [cell.strip() for cell in cells if any(map(str.isalpha, cell))]
    return sum(bool(matching(name, words)) for name in names) if words else 0


def _folded(header: str, drop: re.Pattern[str] | None = None) -> str:
    header = unicodedata.normalize("NFKC", header).casefold()
    return "_".join((drop.sub("", header) if drop else header).split())


def listing(numbers: Sequence[int] | NDArray[np.int64], in_file: bool = True) -> Phrase:
    """The places in words, as in “line 4” or “rows 2, 7”, shortened if there are many."""
    text = ", ".join(map(str, numbers[:MOST_LISTED]))
    if len(numbers) > MOST_LISTED:
        runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1)[:MOST_LISTED] + 1)
        spans = ["–".join(map(str, sorted({run[0], run[-1]}))) for run in runs[:MOST_LISTED]]
        text = ", ".join(spans) + ", …" * (len(runs) > MOST_LISTED)
    if len(numbers) == 1:
        return Phrase("line {n}", n=text) if in_file else Phrase("row {n}", n=text)
    return Phrase("lines {n}", n=text) if in_file else Phrase("rows {n}", n=text)


class MappingTable:
    """A dict of sequences, a DataFrame, or a structured array."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        fields = getattr(getattr(columns, "dtype", None), "names", None)
        if not fields and not hasattr(columns, "keys"):
            raise InputError('columns must map names to values, as in {"x": [...], "y": [...]}')
        keys = list(fields or columns.keys())
        self.names = [str(key) for key in keys]
        self._values = [columns[key] for key in keys]

    def read(self, columns: Sequence[int]) -> Rows:
        notes: list[Phrase] = []
        arrays = [self._column(self._values[index], self.names[index], notes) for index in columns]
        if len({len(array) for array in arrays}) > 1:
            sizes = (f"{self.names[i]} has {len(a)}" for i, a in zip(columns, arrays, strict=True))
            raise InputError(f"the columns differ in length: {', '.join(sizes)}")
        return Rows(arrays, np.arange(1, len(arrays[0]) + 1), notes=notes)

    @staticmethod
    def _column(values: Any, name: str, notes: list[Phrase]) -> Array:
        kind = getattr(getattr(values, "dtype", None), "kind", None)
        if kind == "M" and len(values):  # numpy's and pandas' timestamps
            times = np.asarray(values, "datetime64[us]")
            first = times.flat[np.isnat(times).argmin()]
            notes.append(unit_note(name, str(np.datetime_as_string(first, "auto"))))
            values = (times - first) / np.timedelta64(1, "s")
        elif kind == "m":
            notes.append(unit_note(name))
            values = np.asarray(values) / np.timedelta64(1, "s")
        return float_column(values, name)


def float_column(values: Any, name: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty(())
    if array.ndim != 1 or array.dtype.kind not in "fiubOUS":
        raise InputError(f"column {name} must be a one-dimensional sequence of real numbers")
    if array.dtype.kind in "OUS":
        array = np.array([_float(value, name, row) for row, value in enumerate(array.tolist(), 1)])
    column = array.astype(np.float64)
    if np.ma.isMaskedArray(values):
        column[np.ma.getmaskarray(values)] = math.nan
    return column


def _float(value: Any, name: str, row: int) -> float:
    try:
        return math.nan if str(value) in ("", "None", "<NA>") else float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"row {row} of column {name} is {value!r}, not a number") from None
