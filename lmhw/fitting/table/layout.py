"""How a table is laid out: its columns' names and kinds, and its first line of data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.fitting.table.cells import MISSING, is_number, is_value, tidy, to_float
from lmhw.fitting.table.columns import count_named
from lmhw.fitting.table.header import Section, cells_at, find_data
from lmhw.fitting.table.splitting import SPACES, Dialect, Record, SplitText, lead, split_text
from lmhw.fitting.table.times import TIME


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    names: list[str]
    has_names: bool
    """Whether the names are the file's own."""
    numeric: tuple[int, ...]
    """The columns that hold numbers or times in a typical row."""
    times: list[int]
    dated: list[int]
    """The columns of times whose dates stand in the column before."""
    first_line: int
    header_line: int | None
    header_text: str | None
    may_start_with_header: bool
    """Whether the first row, 0, 1, may be the numbers of the columns."""
    settings: set[str]
    """The first cells of the lines above the data."""
    usual_lead: str | None
    """What most rows have before their first number, if they agree."""
    usual_cells: set[str]
    """The cells that most rows share, such as the unit “min”."""


@np.errstate(all="ignore")  # a cell may hold 1e308
def find_layout(
    lines: list[str], wanted: Sequence[str], delimiter: str | None, is_whole: bool
) -> Layout:
    """`lines` is the top of the file. The names `wanted` tell the header from titles and units."""
    table, section = _find_table(lines, wanted, delimiter, is_whole)
    rows, header, numeric = section.rows, section.header, table.numeric
    times, dated = _time_columns(rows, numeric)
    if header:
        names = _given_names(header, section, table, lines, dated)
        # A flawed row between the header and the first sound one is data, and will be reported.
        between = (row for row in table.records if header.line < row.line < rows[0].line)
        flawed = (row for row in between if _is_flawed_data(row, numeric, section.labels))
        first_line = next(flawed, rows[0]).line
    else:
        if _starts_with_column_numbers(rows):
            header, *rows = rows
        has_index = header is not None and not header.cells[0].strip() and len(numeric) > 2
        columns = [i for i in numeric if (i or not has_index) and i + 1 not in dated]
        names, first_line = _default_names(section.width, columns, times), rows[0].line

    usual, count = Counter(lead(lines[row.line - 1]) for row in rows).most_common(1)[0]
    is_usual = count > len(rows) / 2 or (count > 1 and not any(map(str.isalpha, usual)))
    shared = Counter(cell.strip() for row in rows for cell in set(row.cells))
    return Layout(
        dialect=table.dialect,
        names=names,
        has_names=section.header is not None,
        numeric=numeric,
        times=times,
        dated=dated,
        first_line=first_line,
        header_line=header.line if header else None,
        header_text=lines[header.line - 1].strip() if header else None,
        may_start_with_header=header is None and _is_counting(rows[0].cells),
        settings={tidy(row.cells[0]) for row in table.records if row.line < first_line},
        usual_lead=usual if is_usual else None,
        usual_cells={cell for cell, seen in shared.items() if seen > len(rows) / 2},
    )


def _find_table(
    lines: list[str], wanted: Sequence[str], delimiter: str | None, is_whole: bool
) -> tuple[SplitText, Section]:
    too_late = (
        f"found no table in the first {len(lines)} lines, and no more are searched; "
        "delete the lines above the table's header"
    )
    if (table := split_text(lines, wanted, delimiter)) is None:
        absent = "found no table: expected rows of two or more numbers, as in 0.5,1.25"
        raise InputError(absent if is_whole else too_late)
    section = find_data(lines, table, wanted)
    named = count_named(section.header.cells, wanted) if section.header else 0
    # Settings have a number each, or a few of them two; a table has them in most of its rows.
    filled = sum(is_value(cells_at(row, table.numeric)[0]) for row in table.records)
    if not is_whole and named < 2 and (len(table.numeric) < 2 or filled < len(table.records) / 10):
        raise InputError(too_late)
    if is_whole and not named and _runs_along_rows(section, table, wanted):
        raise InputError(
            "the data run along rows; transpose them, to a column for each name "
            "(in Excel: copy, then Paste Special, Transpose). "
            "If each row is indeed one observation, add a header that names the columns"
        )
    return table, section


def _runs_along_rows(section: Section, table: SplitText, wanted: Sequence[str]) -> bool:
    rows, first_column = section.rows, [row.cells[0] for row in section.rows]
    # Rows labelled A, B, … beside y = a*x + b are no table on its side: none is named y.
    lacks_y = "y" in wanted and not count_named(first_column, ["y"])
    if count_named(first_column, wanted) > 1 and not lacks_y:
        return True
    if len(table.numeric) <= max(len(rows), 2):
        return False
    # A variable that was set rises or falls along its row, where a wide table's runs downward.
    values = _numbers(rows, table.numeric)
    if section.header:
        return len(rows) <= 3 and _is_ordered(values[0])
    is_flat = len(rows) <= 3 and len(table.numeric) >= 2 * len(rows)
    is_even = bool(np.ptp(np.diff(values[0])) < 1e-9 * np.ptp(values[0]))
    return is_flat or (_is_ordered(values[0]) and (is_even or not _is_ordered(values[:, 0])))


def _numbers(rows: list[Record], columns: Sequence[int]) -> Array:
    """The cells' rough values, whichever the decimal mark; NaN for any that is not a number."""
    cells = [[cell.replace(",", ".") for cell in cells_at(row, columns)] for row in rows]
    return np.array([[to_float(cell, ".") for cell in row] for row in cells], dtype=np.float64)


def _is_ordered(values: Array) -> bool:
    """Whether the values only rise or only fall. Times, which are NaN here, pass."""
    steps = np.diff(values)
    return not ((steps <= 0).any() and (steps >= 0).any())


def _is_counting(cells: Sequence[str], first: int = 0) -> bool:
    return [cell.strip() for cell in cells] == [str(first + step) for step in range(len(cells))]


def _starts_with_column_numbers(rows: list[Record]) -> bool:
    """Whether the first row is a header such as pandas' 0, 1, …."""
    if len(rows) < 4 or len(rows[0].cells) < 2:
        return False
    corner, *others = (cell.strip() for cell in rows[0].cells)
    if is_value(corner):
        return _is_counting(rows[0].cells) and _is_unlike_the_data(rows)
    # The first column is an index, or holds labels.
    below = [row.cells[0].strip() for row in rows[1:4]]
    if not corner and (_is_counting(below) or _is_counting(below, 1)):
        return True
    leads = set(map(lead, below))
    is_unlike = (len(leads) == 1 and lead(corner) not in leads) if corner else all(below)
    return is_unlike and (_is_counting(others) or _is_counting(others, 1))


def _is_unlike_the_data(rows: list[Record]) -> bool:
    """Whether a first row of 0, 1 is no point, though many a curve does begin at (0, 1)."""
    columns = range(len(rows[0].cells))
    values = _numbers(rows, columns)
    steps = np.diff(values, axis=0)
    is_turn = steps[0, 0] <= 0 and (steps[1:, 0] > 0).all()
    is_jump = (np.abs(steps[0]) > 3 * np.abs(steps[1:]).max(axis=0)).any()
    is_normalised = np.abs(values[:, 1]).max() <= 1
    # How far each point is from the line through the next two.
    misses = np.abs(np.diff(steps[:, 1] / steps[:, 0]) * steps[:-1, 0])
    is_off = len(misses) > 3 and misses[0] > 3 * misses[1:].max() + 1e-9
    has_points = [all("." in cells_at(row, [i])[0] for row in rows[1:]) for i in columns]
    is_odd = (is_jump or (is_off and all(has_points))) and not is_normalised
    return bool(is_turn or is_odd or (any(has_points) and len(columns) > 2))


def _time_columns(rows: list[Record], numeric: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """The columns of times, and those among them that follow a column of dates."""
    kinds = {}
    for index in numeric:
        found = [TIME.fullmatch(cells_at(row, [index])[0]) for row in rows[:20]]
        if len(matches := list(filter(None, found))) > len(found) / 2:
            kinds[index] = {part for part in ("date", "clock") for match in matches if match[part]}
    return list(kinds), [i for i in kinds if (kinds.get(i - 1), kinds[i]) == ({"date"}, {"clock"})]


def _given_names(
    header: Record, section: Section, table: SplitText, lines: list[str], dated: list[int]
) -> list[str]:
    names = [" ".join(cell.split()) for cell in header.cells]
    is_spaced = table.dialect.delimiter == SPACES
    if is_spaced and all(len(names) > len(row.cells) for row in section.rows):
        raise InputError(
            f"line {header.line} has more names than the data have columns; "
            "put names that hold spaces in quotation marks"
        )
    if len(names) == section.width - 1 and _has_row_names(section.rows, lines):
        names.insert(0, "")
    elif len(names) == section.width - 1 and is_spaced and dated:
        names.insert(dated[0] - 1, "")  # a space has cut each timestamp in two
    return [name or f"column{index}" for index, name in enumerate(names, 1)]


def _default_names(width: int, columns: list[int], times: list[int]) -> list[str]:
    """x and y are the first two columns of numbers. If there is only one, a time makes up two."""
    numbers = [index for index in columns if index not in times]
    given = dict(zip(numbers if len(numbers) > 1 else columns, "xy", strict=False))
    return [given.get(index, f"column{index + 1}") for index in range(width)]


def _is_flawed_data(record: Record, numeric: tuple[int, ...], labels: list[Record]) -> bool:
    cells = cells_at(record, numeric)
    is_units = all(cell == "1" or MISSING.fullmatch(cell) for cell in cells)
    is_units &= any(record.line == label.line for label in labels)
    return any(map(is_number, cells)) and not is_units


def _has_row_names(rows: list[Record], lines: list[str]) -> bool:
    """R starts each row with its name in quotes, and gives that column no header."""
    is_named = all(lines[row.line - 1].startswith('"') and row.cells[-1] for row in rows)
    firsts = [row.cells[0] for row in rows]
    is_unique = len(set(firsts)) == len(firsts)
    return (
        is_named and is_unique and all(first.isdigit() or not is_number(first) for first in firsts)
    )
