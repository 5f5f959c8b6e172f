"""An Excel sheet as tab-separated text, so that one reader finds the table in either."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cache, partial
from itertools import islice
from typing import Any

from lmhw.errors import InputError
from lmhw.fitting.table.cells import UNSAVED, is_value
from lmhw.fitting.table.columns import count_named
from lmhw.phrase import Phrase

ZIP_SIGNATURE = b"PK\x03\x04"
OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
TOP_ROWS = 1000
EXCEL_DAY_ZERO = datetime(1899, 12, 31)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, OLD_EXCEL_SIGNATURE))


def sheet_text(
    content: bytes, name: str, sheet: str | None, wanted: Sequence[str], limit_bytes: int
) -> tuple[str, list[Phrase]]:
    """The sheet of that name, or else the likeliest; and a note if it had rivals."""
    import openpyxl

    try:
        parts = zipfile.ZipFile(archive := io.BytesIO(content)).filelist
        if sum(part.file_size for part in parts) > limit_bytes:
            raise InputError(f"{name} unpacks to more than the limit of {limit_bytes / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which we barely read
            load = partial(openpyxl.load_workbook, archive, read_only=True)
            book, typed = load(data_only=True), load(data_only=False)
            titles = [page.title for page in book.worksheets]
            if sheet is not None and sheet not in titles:
                raise InputError(f"{name} has no sheet {sheet!r}; it has: {', '.join(titles)}")
            title = sheet or max(titles, key=lambda title: _merit(typed[title], wanted))
            rows = _shown_values(book[title], typed[title])
            text = "\n".join("\t".join(map(_cell_text, row)) for row in rows)
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in any part of the library
        raise InputError(f"{name} is not a readable workbook; save it as .xlsx or CSV") from error
    note = Phrase("Read the sheet “{title}”; --sheet chooses another.", title=title)
    return text, [note] if sheet is None and len(titles) > 1 else []


def _rows(page: Any, values_only: bool = False) -> Any:
    page.reset_dimensions()  # some programs record a wrong size, which would cut rows off
    return page.iter_rows(values_only=values_only)


def _merit(page: Any, wanted: Sequence[str]) -> tuple[bool, bool]:
    """Whether the top of the sheet holds a table, and whether a row has the wanted names."""
    top = islice(_rows(page, values_only=True), TOP_ROWS)
    rows = [[str(value) for value in row if value is not None] for row in top]
    has_table = any(sum(is_value(c) or c.startswith("=") for c in row) > 1 for row in rows)
    # One name alone is chance: a sheet of settings may well list a parameter.
    return has_table, any(count_named(row, wanted) > 1 for row in rows)


def _shown_values(saved: Any, typed: Any) -> Iterable[Iterable[object]]:
    """The rows of a sheet, given with its formulas' saved values and with the formulas."""

    def pairs() -> Iterable[Iterable[tuple[Any, Any]]]:
        return map(zip, _rows(saved), _rows(typed))

    def lacks_results(rows: Iterable[Iterable[tuple[Any, Any]]]) -> bool:
        """A program that writes formulas but computes none saves nothing for them, or 0."""
        results = (cell for row in rows for cell, source in row if source.data_type == "f")
        return {bool(cell.value) or cell.data_type != "n" for cell in results} == {False}

    top = [list(row) for row in islice(pairs(), TOP_ROWS)]
    if lacks_results(top) and lacks_results(pairs()):
        return ([UNSAVED if s.data_type == "f" else _shown(c) for c, s in row] for row in pairs())
    if any(_is_per_cent(cell.number_format) for row in top for cell, _ in row):
        return (map(_shown, row) for row in _rows(saved))
    rows: Iterable[Iterable[object]] = _rows(saved, values_only=True)  # which is faster
    return rows


@cache
def _is_per_cent(number_format: str | None) -> bool:
    """A % in quotes or after a backslash is only printed, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format or "")


def _shown(cell: Any) -> object:
    if isinstance(cell.value, int | float) and _is_per_cent(cell.number_format):
        return _cell_text(float(f"{cell.value * 100:.15g}")) + "%"
    return cell.value


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # With no decimal mark, a true number says nothing of the mark in cells typed as text.
        digits, _, exponent = f"{value:.16e}".partition("e")
        return f"{digits.replace('.', '')}e{int(exponent) - 16}" if exponent else digits
    if isinstance(value, str):
        return '"' + " ".join(value.split()).replace('"', '""') + '"'
    if isinstance(value, datetime) and value < datetime(1900, 3, 1):  # a time past 24 hours
        value = value - EXCEL_DAY_ZERO
    if isinstance(value, timedelta):  # the days mark it as a duration
        return f"{value.days} days {value - timedelta(value.days)}"
    return "" if value is None else str(value)
