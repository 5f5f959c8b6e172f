"""Read the rows of a text table, a block at a time."""

import re
from collections import deque
from collections.abc import Sequence
from itertools import compress, count

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.fitting.table import cells
from lmhw.fitting.table.layout import Layout
from lmhw.fitting.table.splitting import GROUPING_SPACE, SPACES, lead, split
from lmhw.fitting.table.strays import STATISTIC

Block = tuple[NDArray[np.int64], Array]
"""The rows' lines, and a row of values for each column."""

LAST_ROWS = 12
MOST_STRAYS = 1000  # so many rows of one kind are the data themselves
LEADS = re.compile(r"\n(?![ +-]*+\d)([^\d\n]*)")
ONLY_LETTERS = bytes(byte if byte > 127 or chr(byte).isalpha() else 32 for byte in range(256))
UNSAVED_ADVICE = (
    "holds a formula with no saved value; open the workbook in Excel or LibreOffice, and save it"
)


class BodyReader:
    """A reader of the rows under the header, which notes what is odd about any of them."""

    def __init__(self, name: str, layout: Layout, columns: Sequence[int], mark: str | None) -> None:
        self._name, self._layout = name, layout
        self.marks = {index: mark for index in columns if index not in layout.times}
        """Each column of numbers, and its decimal mark once one of its cells has shown it."""
        self.times: dict[int, list[str]] = {i: [] for i in columns if i in layout.times}
        """Each column of times, and its cells: they can only be read all together."""
        self.columns = [*self.marks, *self.times]
        self._needed = {*columns, *(index - 1 for index in self.times if index in layout.dated)}
        self.per_cent: dict[int, list[int]] = {index: [] for index in self.marks}
        """The lines on which each column has a per cent sign."""
        self.comments: list[int] = []
        self.headings: list[int] = []
        """Lines among the data that name the columns otherwise than the header does."""
        self.suspects: dict[int, str] = {}
        """The lines that may be no observations."""
        self.last_rows: deque[tuple[int, str]] = deque(maxlen=LAST_ROWS)
        self._categories: set[bytes] = set()
        self.faults: dict[int, str] = {}
        """What is wrong with a line. It is an error only if the line is an observation."""

    def read(self, text: str, first_line: int) -> Block:
        lines = text.removesuffix("\n").split("\n")
        numbers = list(compress(count(first_line), lines))
        if (texts := self._tidy_cells(list(filter(None, lines)))) is None:
            numbers, rows = self._rows(lines, first_line)
            texts = {index: [row[index] for row in rows] for index in self._needed}
        self._settle_marks(texts)
        values = self._converted(texts, numbers)
        if len(self.faults) > MOST_STRAYS:
            raise self.error(min(self.faults))
        if "%" in text or "％" in text:
            for index, found in self.per_cent.items():
                found += compress(numbers, ("%" in cell or "％" in cell for cell in texts[index]))
        places = np.array(numbers, dtype=np.int64)
        suspects = places[np.isnan(values).all(axis=0)].tolist()
        self.last_rows.extend((line, lines[line - first_line]) for line in numbers[-LAST_ROWS:])
        suspects += [first_line + index for index in self._labelled(text, lines)]
        self.suspects |= {line: lines[line - first_line] for line in suspects}
        return places, values

    def error(self, line: int) -> InputError:
        return InputError(f"{self._name}, line {line}: {self.faults[line]}")

    def _labelled(self, text: str, lines: list[str]) -> list[int]:
        """The lines that name a statistic, repeat the header, or have a word in place of a number.

        Each test looks at the whole block first, since nearly every block has no such line.
        """
        layout, found = self._layout, []
        words = set(text.encode().translate(ONLY_LETTERS, b"0123456789.").split())
        if STATISTIC.search(b" ".join(words - self._categories).decode()):
            found += [index for index, line in enumerate(lines) if STATISTIC.search(line)]
        if len(found) > MOST_STRAYS:  # a unit or a category, such as “min”
            self._categories, found = self._categories | words, []
        if layout.header_text and layout.header_text in text:
            found += [index for index, line in enumerate(lines) if layout.header_text in line]
        if words and layout.usual_lead is not None and not cells.is_word(layout.usual_lead):
            edges = layout.dialect.delimiter + " \t"
            leads = {lead(start) for start in set(LEADS.findall("\n" + text))}
            if worded := {start for start in leads if cells.is_word(start.strip(edges))}:
                found += [index for index, line in enumerate(lines) if lead(line) in worded]
        return found

    def _tidy_cells(self, lines: list[str]) -> dict[int, list[str]] | None:
        """numpy splits five times as fast as we do, if each line is one full row."""
        delimiter, text = self._layout.dialect.delimiter, "\n".join(lines) + "\n"
        comment_or_empty = rf'\n(?!\d)[\s"{re.escape(delimiter)}]*?[#%/\n]'
        if re.search(comment_or_empty, "\n" + text):
            return None
        if ('"' in text and text.count('"') % 2) or (
            delimiter == SPACES and GROUPING_SPACE.search(text)
        ):
            return None
        kinds = ["O" if index in self._needed else "U1" for index in range(len(self._layout.names))]
        is_ended = delimiter != SPACES and text.endswith(delimiter + "\n")
        if is_ended and text.count(delimiter + "\n") == len(lines):
            kinds += ["U1"] * (lines[0].count(delimiter) == len(kinds))  # each row ends with one
        try:
            table = np.loadtxt(
                lines,
                dtype=[(str(index), kind) for index, kind in enumerate(kinds)],
                delimiter=None if delimiter == SPACES else delimiter,
                quotechar='"',
                comments=None,
                ndmin=1,
            )
        except ValueError:
            return None
        is_whole = len(table) == len(lines)
        return {index: table[str(index)].tolist() for index in self._needed} if is_whole else None

    def _rows(self, lines: list[str], first_line: int) -> tuple[list[int], list[list[str]]]:
        """The rows that are not empty, each as wide as the header, and their lines."""
        numbers, rows, width, done = [], [], len(self._layout.names), 0
        for last, row in split([line + "\n" for line in lines], self._layout.dialect):
            line = first_line + done
            if last > done + 1 and self._swallows_rows(row):
                self.faults[line] = 'a quotation mark (") is never closed'
                raise self.error(line)
            if (row and row[0].strip()) or any(map(str.strip, row)):
                numbers.append(line)
                rows.append(row if len(row) == width else self._resized(row, line))
            elif self._layout.dialect.comment.match(lines[done]):
                self.comments.append(line)
            done = last
        return numbers, rows

    def _swallows_rows(self, row: list[str]) -> bool:
        """Whether a cell of several lines holds rows of data, rather than a long remark."""
        later = [line for cell in row for line in cell.split("\n")[1:]]
        delimiter = self._layout.dialect.delimiter
        return any(sum(map(cells.is_value, line.split(delimiter))) > 1 for line in later)

    def _resized(self, row: list[str], line: int) -> list[str]:
        width, numeric = len(self._layout.names), self._layout.numeric
        if len(row) < width:
            # Between spaces an empty cell leaves no trace, so we cannot tell which is missing.
            is_shifted = self._layout.dialect.delimiter == SPACES and len(row) <= numeric[-1]
            return [""] * width if is_shifted else row + [""] * (width - len(row))
        # Surplus cells do no harm if they begin with a remark: no number can have been split.
        after = row[min(numeric[-1] + 1, width) :]
        if any(map(str.strip, row[width:])) and cells.is_number(after[0]):
            self.faults[line] = (
                f"{len(row)} values under {width} column names ({', '.join(self._layout.names)}); "
                "name every column, quote numbers that hold a comma, or give --delimiter"
            )
        return row

    def _settle_marks(self, texts: dict[int, list[str]]) -> None:
        """Give each column its decimal mark, in the first block where one of its cells has any."""
        marks = self.marks
        marked = {
            index: [cell for cell in texts[index] if "." in cell or "," in cell]
            for index, mark in marks.items()
            if mark is None
        }
        marks |= {index: cells.evident_mark(found) for index, found in marked.items()}
        known = set(marks.values()) - {None}
        doubtful = {
            index: numbers
            for index, found in marked.items()
            if marks[index] is None and (numbers := list(filter(cells.is_number, found)))
        }
        if doubtful and len(known) != 1:
            pooled = [cell for numbers in doubtful.values() for cell in numbers]
            known = {cells.customary_mark(pooled, self._layout.dialect.delimiter)}
        marks |= dict.fromkeys(doubtful, next(iter(known), None))

    def _converted(self, texts: dict[int, list[str]], lines: list[int]) -> Array:
        parsed = {i: cells.to_floats(texts[i], mark or ".") for i, mark in self.marks.items()}
        parsed |= {index: self._keep_times(texts, index) for index in self.times}
        values = np.array(list(parsed.values()), dtype=np.float64)  # None becomes NaN
        gaps = np.isnan(values)
        for row in np.flatnonzero(gaps.any(axis=0)).tolist():
            unread = [index for index, column in parsed.items() if column[row] is None]
            # A row with no number at all is a caption, and is left out with the other gaps.
            if is_caption := gaps[:, row].all():
                unread = [index for index in unread if texts[index][row] == cells.UNSAVED]
            if is_caption and self._is_heading({i: texts[i][row].strip() for i in parsed}):
                self.headings.append(lines[row])
            if unread:
                self.faults.setdefault(lines[row], self._fault(unread[0], texts[unread[0]][row]))
        return values

    def _keep_times(self, texts: dict[int, list[str]], index: int) -> list[float | None]:
        """Keep a column's times. Return what `to_floats` would, but with 0 for each time."""
        times = list(map(cells.tidy, texts[index]))
        if index in self._layout.dated:
            dates = map(cells.tidy, texts[index - 1])
            times = [
                f"{date} {time}" if ":" in time or "分" in time else time
                for date, time in zip(dates, times, strict=True)
            ]
        self.times[index] += times
        shapes = [time.translate(cells.NINES) for time in times]  # few, so each is checked once
        readings = {
            shape: np.nan if cells.MISSING.fullmatch(shape) else None for shape in set(shapes)
        }
        readings |= dict.fromkeys(filter(cells.is_time, readings), 0.0)
        return [readings[shape] for shape in shapes]

    def _fault(self, index: int, cell: str) -> str:
        name, kind = self._layout.names[index], "time" if index in self.times else "number"
        if cell == cells.UNSAVED:
            return f"column {name} {UNSAVED_ADVICE}"
        advice = "correct it, or empty the cell to leave the row out"
        if kind == "number" and cells.is_number(cell):
            advice = "the column mixes decimal marks; correct it, or give --decimal"
        return f"cannot read {cell.strip()[:40]!r} in column {name} as a {kind}; {advice}"

    def _is_heading(self, row: dict[int, str]) -> bool:
        is_distinct = len(set(row.values())) == len(row) > 1 and not any(
            map(cells.is_gap, row.values())
        )
        return is_distinct and any(cell != self._layout.names[i] for i, cell in row.items())
