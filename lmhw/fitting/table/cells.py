"""Numbers as people write them: decimal commas, thousands separators, Unicode minus, per cent."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

from lmhw.errors import InputError
from lmhw.fitting.table.times import TIME

SEPARATORS = {".": ", '", ",": ". '"}
"""What may part the thousands, for each decimal mark."""
NINES = str.maketrans("012345678", "9" * 9)
MINUS_SIGNS = str.maketrans("−–—‐‑’", "-----'", "\u200b\u200e\u200f\ufeff")
GAPS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-", "--", "?")
# No digit makes a missing value; these are the error codes that have one.
MISSING = re.compile(r"\D*|#DIV/0!|Err:\d+|-?1\.#[A-Z]+\d*")
UNSAVED = "0 (formula)"
"""The cell that stands for a workbook's formula whose value was never saved."""


def _pattern(decimal: str) -> re.Pattern[str]:
    gap = f"[{SEPARATORS[decimal]}]"
    groups = rf"[1-9]\d{{0,2}}(?:(?:{gap}\d\d)*{gap}\d{{3}})+"
    fraction = rf"(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?"
    return re.compile(rf"[-+]? ?(?:{plain}|{groups}{fraction})(?: ?%)?", re.ASCII)


PATTERNS = {mark: _pattern(mark) for mark in SEPARATORS}


def tidy(cell: str) -> str:
    """The cell without padding, quotes or a comment, and with plain digits, spaces and signs."""
    if not cell.isascii():
        cell = "".join(map(_plain, cell.translate(MINUS_SIGNS)))
    return cell.partition(" #")[0].strip().lstrip("=").strip("\"'")


def _plain(letter: str) -> str:
    # Not superscripts: 10² is not 102.
    is_raised = unicodedata.category(letter) == "No"
    return letter if is_raised else unicodedata.normalize("NFKC", letter)


def possible_marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number."""
    cell = tidy(cell)
    return [mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(cell)]


def is_number(cell: str) -> bool:
    return bool(possible_marks(cell))


def is_time(cell: str) -> bool:
    return bool(TIME.fullmatch(tidy(cell)))


@lru_cache(maxsize=4096)  # the layout asks about the same cells many times
def is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell) or cell == UNSAVED


def is_word(cell: str) -> bool:
    """Whether the cell is a label. A flawed number, such as <0.5 or 3 V, is none."""
    return (
        tidy(cell).lstrip("*[(>-= ")[:1].isalpha() and not is_gap(tidy(cell)) and not is_time(cell)
    )


def is_gap(cell: str) -> bool:
    """Whether the cell stands for a missing value, and so is no label."""
    return cell.lower() in GAPS


def to_float(cell: str, decimal: str) -> float | None:
    """NaN for a cell without a value, and None for one that has digits but is not a number."""
    cell = tidy(cell)
    if PATTERNS[decimal].fullmatch(cell):
        digits = re.sub(f"[{SEPARATORS[decimal]}%]", "", cell)
        return float(digits.replace(",", ".").lower().replace("d", "e"))
    return math.nan if MISSING.fullmatch(cell) else None


def to_floats(cells: list[str], decimal: str) -> Sequence[float | None]:
    """The cells as `to_float` reads them. Python's `float` is ten times as fast, so goes first."""
    if decimal == "." and "_" not in "".join(cells):  # 1_0 is 10 to Python
        with suppress(ValueError):
            return list(map(float, cells))
    respelt = _respelt("\n".join(map(str.strip, cells)), decimal).split("\n")
    if len(respelt) != len(cells):  # a cell of several lines
        return [to_float(cell, decimal) for cell in cells]
    values: list[float | None] = []
    pending = map(float, respelt)
    while len(values) < len(cells):
        try:
            values.extend(pending)  # up to the next cell that it refuses
        except ValueError:
            values.append(to_float(cells[len(values)], decimal))
    return values


def _respelt(column: str, decimal: str) -> str:
    """Lines of numbers as Python writes them; what is in doubt is left so that Python refuses."""
    for odd, plain in zip("−’\u00a0\u202f\u2009_", "-'   ?", strict=True):
        column = column.replace(odd, plain)
    if "%" in column:
        column = re.sub(r"(?m)(?<=\d) ?%$", "", column)
    separators = SEPARATORS[decimal]
    if any(mark in column for mark in separators) and _is_well_grouped(column, decimal):
        for mark in separators:
            column = column.replace(mark, "")
    return column if decimal == "." else column.replace(".", "?").replace(",", ".")


def _is_well_grouped(column: str, decimal: str) -> bool:
    """With every digit a 9, many numbers have only a few shapes to check."""
    shapes = set(column.translate(NINES).split("\n"))
    starts_with_zero = re.search(rf"\n[-+ ]*0\d*[{SEPARATORS[decimal]}]", "\n" + column)
    return not starts_with_zero and all(
        PATTERNS[decimal].fullmatch(shape) or MISSING.fullmatch(shape) for shape in shapes
    )


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that reads in one way only, as 0.5 does and 1.500 not."""
    return next((marks[0] for marks in map(possible_marks, cells) if len(marks) == 1), None)


def customary_mark(doubtful: list[str], delimiter: str) -> str:
    """The decimal mark that goes with the delimiter, when the cells read either way."""
    mark = "," if delimiter == ";" else "."
    odd = [cell for cell in doubtful if mark not in cell]
    if odd and not (delimiter == "," and len(odd) < len(doubtful)):
        raise InputError(
            f"{odd[0].strip()!r} may have a decimal mark or a thousands separator; "
            "say which with --decimal point or --decimal comma"
        )
    return mark
