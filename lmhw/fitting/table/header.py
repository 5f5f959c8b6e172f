"""Find the row that names a table's columns, and the row where its data begin."""

import re
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from lmhw.fitting.table.cells import is_gap, is_value, is_word, tidy
from lmhw.fitting.table.columns import count_named
from lmhw.fitting.table.splitting import SPACES, Record, SplitText, lead, words_of

NAME_WITH_UNIT = re.compile(r'"([^"]*)"|(\S+(?: (?:\([^)]*\)|\[[^\]]*\]|/ \S+))?)')
UNIT = re.compile(r"[(\[].*[)\]]|[-%]?|°.|[kMGcmµμun]?(?:s|m|g|V|A|W|K|N|J|Hz|Pa|mol|M|L)(/.*)?")


class Section(NamedTuple):
    """Rows of numbers with no heading between them."""

    rows: list[Record]
    width: int
    labels: list[Record]
    """The rows of text just above."""
    header: Record | None


def find_data(lines: list[str], table: SplitText, wanted: Sequence[str]) -> Section:
    """The first section, unless it proves to be settings or statistics above the real header."""
    records, numeric = table.records, table.numeric
    headings = [
        index
        for index, row in enumerate(records)
        if sum(map(is_word, cells_at(row, numeric))) > 1 or count_named(row.cells, wanted) > 1
        if not _has_all_values(row, numeric)
    ]
    sections = (
        _section(lines, table, wanted, start, end)
        for start, end in pairwise([0, *headings, len(records)])
        if any(_has_all_values(row, numeric) for row in records[start:end])
    )
    return reduce(lambda best, later: later if _displaces(later, best, wanted) else best, sections)


def _displaces(later: Section, first: Section, wanted: Sequence[str]) -> bool:
    """Whether the later section is the table, and the first only settings or statistics."""
    is_repeated = first.header and later.header and first.header.cells == later.header.cells
    if is_repeated or not later.labels:
        return False
    # Two names tell a header. More say nothing: a table of results names every parameter.
    named = [min(count_named(s.header.cells, wanted), 2) if s.header else 0 for s in (first, later)]
    is_longer = len(later.rows) > len(first.rows)
    if named[0] != named[1]:
        return named[0] < named[1] and (is_longer or len(later.rows) > 2)
    keys, later_keys = ({lead(row.cells[0]) for row in s.rows} for s in (first, later))
    if all(map(is_word, keys)) and keys.isdisjoint(later_keys):  # each is a setting's name
        return is_longer or not any(map(is_word, later_keys))
    # Else only a few headless rows give way, and only if x and y need not be the first columns.
    is_short = first.header is None and 3 * len(first.rows) < len(later.rows)
    return is_short and later.header is not None and not {"x", "y"} <= {*wanted}


def _section(
    lines: list[str], table: SplitText, wanted: Sequence[str], start: int, end: int
) -> Section:
    numeric, delimiter = table.numeric, table.dialect.delimiter
    first = start + _first_data(table.records[start:end], numeric)
    rows, above = table.records[first:end], table.records[max(first - 6, 0) : first]
    width = next(len(row.cells) for row in rows if len(row.cells) > numeric[-1])
    labels = [row for row in above if _count_filled(row) > 1 and not _has_only_gaps(row, numeric)]
    labels = [row for row in labels if any(map(str.isalnum, "".join(row.cells)))]  # no rulers
    if delimiter == SPACES:
        labels = [Record(line, _spaced_labels(lines[line - 1], width)) for line, _ in labels]
    comments = _comment_labels(lines, table, rows[0].line, width)
    header = _best_header(labels, comments, wanted)
    is_wider = header is not None and all(len(header.cells) > len(row.cells) for row in rows)
    is_title = header is not None and is_wider and not count_named(header.cells, wanted)
    if is_title or (header and _is_setting(header, above, width, wanted)):
        header = None
    return Section(rows, width, labels, header)


def cells_at(record: Record, columns: Iterable[int]) -> list[str]:
    return [tidy(record.cells[index]) if index < len(record.cells) else "" for index in columns]


def _count_filled(record: Record) -> int:
    return sum(map(bool, map(tidy, record.cells)))


def _has_all_values(record: Record, numeric: tuple[int, ...]) -> bool:
    return all(map(is_value, cells_at(record, numeric)))


def _has_only_gaps(record: Record, numeric: tuple[int, ...]) -> bool:
    return all(is_value(cell) or is_gap(cell) for cell in cells_at(record, numeric))


def _first_data(records: list[Record], numeric: tuple[int, ...]) -> int:
    """The first full row of numbers that is not a stray one, with only labels after it."""
    counts = [sum(map(is_value, cells_at(record, numeric))) for record in records]
    full = [index for index, count in enumerate(counts) if count == len(numeric)]
    first = next((index for index in full if any(counts[index + 1 : index + 2])), full[0])
    while first and counts[first - 1] and _has_only_gaps(records[first - 1], numeric):
        first -= 1
    return first


def _is_setting(header: Record, above: list[Record], width: int, wanted: Sequence[str]) -> bool:
    """Whether the likeliest header is only one of an instrument's settings, as “Gain,25” is."""
    below = [row for row in above if row.line >= header.line]
    has_value = any(is_value(cell) for row in below for cell in row.cells)
    pairs = [row.line for row in above if _count_filled(row) == 2]
    is_listed = header.line in pairs and header.line - 1 in pairs
    # A line such as XYDATA or [Data] ends the settings.
    is_cut_off = header.line in pairs and _count_filled(above[-1]) == 1
    named = count_named(header.cells, "xy")
    if {"x", "y"} <= {*wanted} and named < 2:  # then it would be of no use
        return (has_value and is_listed) or is_cut_off or (not named and (has_value or is_listed))
    is_odd = is_cut_off or (is_listed and (has_value or width > 2))
    return is_odd and not count_named(header.cells, wanted)


def _spaced_labels(line: str, width: int) -> list[str]:
    """Split a header whose names may hold spaces into as many as there are columns."""
    words = words_of(line, NAME_WITH_UNIT)
    without_caption = words[1:] if words and words[0].endswith(":") else words
    options = (without_caption, re.split(r"\s{2,}|\t|,", line.strip()))
    return next((labels for labels in options if len(labels) == width), words)


def _comment_labels(
    lines: list[str], table: SplitText, first_line: int, width: int
) -> list[Record]:
    """The comments above the data that have a word for each column."""
    rows, (delimiter, comment) = [], table.dialect
    for number, line in enumerate(lines[:first_line], 1):
        if marker := comment.match(line):
            text = line[marker.end() :]
            cells = text.split(delimiter) if delimiter != SPACES and delimiter in text else None
            cells = [cell.strip().strip('"') for cell in cells or _spaced_labels(text, width)]
            rows.append(Record(number, cells))
    return [row for row in rows if len(row.cells) == width]


def _best_header(
    labels: list[Record], comments: list[Record], wanted: Sequence[str]
) -> Record | None:
    def merit(row: Record) -> tuple[int, bool, bool, bool, int]:
        cells = [cell.strip() for cell in row.cells]
        found = count_named(cells, wanted)
        is_words = not any(map(is_value, cells))
        return found, row in labels, is_words, not all(map(UNIT.fullmatch, cells)), row.line

    # A comment is the header only if the formula uses it: "# my data" names nothing.
    return max(labels + [row for row in comments if merit(row)[0]], key=merit, default=None)
