"""Split lines into cells, by the delimiter that makes a table of them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lmhw.fitting.table.cells import is_value
from lmhw.fitting.table.columns import count_named

SPACES = " "
# In order of preference: a comma may be part of a number, and a space part of anything.
DELIMITERS = ("\t", ";", "|", ",", "，", SPACES)
COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)+")
SPACED_COMMENT = re.compile(r"\s*#+\s")  # for a table whose rows are labelled #1, #2, …
# A no-break space between digits groups thousands; it does not part two columns.
GROUPING_SPACE = re.compile(r"[\u00a0\u202f\u2009](?<=\d.)(?=\d{3}(?!\d))")
WORD = re.compile(r'"([^"]*)"|(\S+)')
DIGIT = re.compile(r"\d")

csv.field_size_limit(2**31 - 1)  # the default, 131 kB, would refuse a long remark


class Record(NamedTuple):
    line: int
    cells: list[str]


class Dialect(NamedTuple):
    delimiter: str
    comment: re.Pattern[str] = COMMENT


class SplitText(NamedTuple):
    dialect: Dialect
    records: list[Record]
    """The rows that are not empty."""
    numeric: tuple[int, ...]
    """The columns that hold numbers or times in a typical row."""


def split(lines: Iterable[str], dialect: Dialect) -> Iterator[tuple[int, list[str]]]:
    """Each row's last line and its cells. A quoted cell may span lines; a comment has no cells."""
    starts_row = True

    def uncommented() -> Iterator[str]:
        nonlocal starts_row
        for line in lines:
            is_comment = starts_row and not line[:1].isdigit() and dialect.comment.match(line)
            starts_row = dialect.delimiter == SPACES
            yield "" if is_comment else line

    if dialect.delimiter == SPACES:
        for count, line in enumerate(uncommented(), 1):
            is_plain = '"' not in line and line.isascii()
            yield count, line.split() if is_plain else words_of(line)
    else:
        reader = csv.reader(uncommented(), delimiter=dialect.delimiter, skipinitialspace=True)
        for cells in reader:
            starts_row = True
            yield reader.line_num, cells


def lead(line: str) -> str:
    """What a line has before its first number: nothing in “-1,2”, and “S” in “S7,-1,2”."""
    return DIGIT.split(line, 1)[0].replace('"', "").strip(" -+−.\n")


def words_of(line: str, pattern: re.Pattern[str] = WORD) -> list[str]:
    return [quoted or bare for quoted, bare in pattern.findall(GROUPING_SPACE.sub("", line))]


def split_text(lines: list[str], wanted: Sequence[str], delimiter: str | None) -> SplitText | None:
    """The lines as a table, or None if no delimiter makes one of them."""
    table, rows = _best_split(lines, wanted, delimiter, COMMENT)
    if rows <= 2:
        numbered, more = _best_split(lines, wanted, delimiter, SPACED_COMMENT)
        return numbered if more > 2 * rows else table
    return table


def _best_split(
    lines: list[str], wanted: Sequence[str], delimiter: str | None, comment: re.Pattern[str]
) -> tuple[SplitText | None, int]:
    """The table, and how many of its rows have two numbers."""
    tables = {mark: _records(lines, Dialect(mark, comment)) for mark in delimiter or DELIMITERS}
    if not delimiter and _is_even(tables[SPACES]) and not _is_even(tables["\t"]):
        del tables["\t"]  # these tabs only line the columns up
    others = (mark for mark in tables if mark != SPACES)
    if any(_shapes(_under_header(tables[mark], wanted), mark, 1) for mark in others):
        tables.pop(SPACES, None)  # any sentence or date falls into pieces at its spaces
    for least in (2, 1):  # a fit needs two columns of numbers, but can say which one is amiss
        shapes = {mark: _shapes(records, mark, least) for mark, records in tables.items()}
        if most := max(counts.total() for counts in shapes.values()):
            mark = next(mark for mark, counts in shapes.items() if counts.total() > most / 2)
            # Settings may outnumber the data, so the rows under a plain header have the say.
            headed = _shapes(_under_header(tables[mark], wanted), mark, least)
            numeric = (headed if headed.total() > 2 else shapes[mark]).most_common(1)[0][0]
            table = SplitText(Dialect(mark, comment), tables[mark], numeric)
            return table, most * (least == 2)
    return None, 0


def _records(lines: list[str], dialect: Dialect) -> list[Record]:
    try:
        ends: list[tuple[int, list[str]]] = [(0, []), *split(lines, dialect)]
    except csv.Error:
        return []
    rows = (Record(last + 1, cells) for (last, _), (_, cells) in pairwise(ends))
    return [row for row in rows if any(map(str.strip, row.cells))]


def _under_header(records: list[Record], wanted: Sequence[str]) -> list[Record]:
    headers = (i for i, row in enumerate(records) if count_named(row.cells, wanted) > 1)
    return records[next(headers, len(records)) :]


def _is_even(records: list[Record]) -> bool:
    return len({len(record.cells) for record in records}) == 1


def _shapes(records: list[Record], delimiter: str, least: int) -> Counter[tuple[int, ...]]:
    """How often each set of columns is the one that holds a row's numbers."""
    shapes: Counter[tuple[int, ...]] = Counter()
    for _, cells in records:
        shape = tuple(index for index, cell in enumerate(cells) if is_value(cell))
        # As "1,5 2,5" cut at its commas: spaces give nothing but numbers, and this does not.
        has_text = len(shape) < sum(map(bool, map(str.strip, cells)))
        is_miscut = has_text and all(map(is_value, delimiter.join(cells).split()))
        if len(shape) >= least and len(cells) > 1 and not is_miscut:
            shapes[shape] += 1
    return shapes
