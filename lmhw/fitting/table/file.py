"""A table file: its text, its layout, and then the columns that a fit asks for."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.errors import InputError
from lmhw.fitting.table import workbook
from lmhw.fitting.table.body import BodyReader
from lmhw.fitting.table.columns import Rows, listing
from lmhw.fitting.table.layout import find_layout
from lmhw.fitting.table.strays import Stray, StrayFinder
from lmhw.fitting.table.times import to_seconds
from lmhw.phrase import Phrase
from lmhw.text import decode, read_bytes, source_name

MAX_BYTES = 500_000_000
LARGE_BYTES = 2_000_000  # from here, a fit takes long enough to show its progress
LAYOUT_LINES, LAYOUT_CHARACTERS = 1000, 250_000
BLOCK_CHARACTERS = 1 << 18
LINES_PER_REPORT = 250_000


class FileTable:
    """A CSV, TSV, whitespace or xlsx file. `wanted` holds the names that the fit may ask for."""

    def __init__(
        self,
        source: str,
        wanted: Sequence[str] = (),
        *,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        progress: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.name, self._decimal, self._progress = source_name(source), decimal, progress
        content = read_bytes(source, MAX_BYTES)
        self.is_large = len(content) > LARGE_BYTES
        self.sha256 = hashlib.sha256(content).hexdigest()
        if self.is_large:
            progress(f"reading {self.name}")
        if workbook.is_workbook(content):
            self._text, self._notes = workbook.sheet_text(
                content, self.name, sheet, wanted, MAX_BYTES
            )
            delimiter = "\t"
        else:
            self._text, self._notes = decode(content, self.name, encoding), []
        top = re.findall(r".*\n", self._text[:LAYOUT_CHARACTERS] + "\n")[:LAYOUT_LINES]
        is_whole = not self._text[sum(map(len, top)) :][:LAYOUT_CHARACTERS].strip()
        try:
            self._layout = layout = find_layout(top, wanted, delimiter, is_whole)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        self.names = layout.names
        self._body_start = sum(map(len, top[: layout.first_line - 1]))
        header_line = layout.header_line if layout.has_names else None
        skipped = [
            number
            for number, line in enumerate(top[: layout.first_line - 1], 1)
            if number != header_line and any(map(str.isalnum, line)) and "#" not in line[:1]
        ]
        if skipped:
            self._notes.append(Phrase("Skipped {at}, above the data.", at=listing(skipped)))
        if not layout.has_names and len(layout.numeric) > 2:
            names = ", ".join(self.names)
            self._notes.append(Phrase("With no header, the columns are {names}.", names=names))

    def read(self, columns: Sequence[int]) -> Rows:
        reader = BodyReader(self.name, self._layout, columns, self._decimal)
        line, blocks = self._layout.first_line, []
        for text in _blocks(self._text, self._body_start):
            blocks.append(reader.read(text, line))
            before, line = line, line + text.count("\n")
            if line // LINES_PER_REPORT > before // LINES_PER_REPORT:
                self._progress(f"read {line - line % LINES_PER_REPORT:,} lines")

        lines, values = (np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True))
        rows = Rows([], lines, True, list(self._notes))
        if reader.comments:
            rows.notes.append(Phrase("Skipped {at}, as comment.", at=listing(reader.comments)))
        if self._layout.may_start_with_header:
            at = listing(lines[:1])
            rows.warnings.append(
                Phrase("Fitted {at}. If it is a header, as pandas writes one, delete it.", at=at)
            )
        if "," in reader.marks.values() and self._decimal is None:
            rows.notes.append(Phrase("Read commas as decimal marks."))
        kept = self._observations(reader, values, rows)
        if faulty := lines[kept & np.isin(lines, list(reader.faults))].tolist():
            raise reader.error(faulty[0])
        values[:, ~kept] = np.nan
        read = dict(zip(reader.columns, values, strict=True))
        for index, marked in reader.per_cent.items():
            self._check_per_cent(self.names[index], read[index], marked, rows)
        for index, texts in reader.times.items():
            if (given := np.isfinite(read[index])).any():
                times = to_seconds(list(compress(texts, given)), self.names[index])
                read[index][given] = times.values
                rows.notes.append(times.note)
                rows.warnings.extend(times.warnings)
        return replace(rows, columns=[read[index][kept] for index in columns], numbers=lines[kept])

    def _observations(self, reader: BodyReader, values: Array, rows: Rows) -> Mask:
        """Which rows are observations. What is said of the others is added to `rows`."""
        finder = StrayFinder(self._layout, rows.numbers, values, values[: len(reader.marks)])
        strays = finder.find(reader.suspects | dict(reader.last_rows))
        kept = np.ones(len(rows.numbers), dtype=bool)
        for kind in Stray:
            if found := [index for index, stray in strays.items() if stray is kind]:
                kept[found] = kind is Stray.DOUBTFUL
                said = rows.notes if kind in (Stray.HEADER, Stray.CAPTION) else rows.warnings
                said.append(kind.phrase(listing(rows.numbers[found])))
        # A heading begins another table if observations follow it, and no repeated header first.
        last = rows.numbers[kept & np.isfinite(values).all(axis=0)].max(initial=0)
        above = np.cumsum(kept)
        repeats = [0, *(above[index] for index, kind in strays.items() if kind is Stray.HEADER)]
        is_heading = np.isin(rows.numbers, reader.headings) & (rows.numbers < last)
        is_heading[is_heading] = ~np.isin(above[is_heading], repeats)
        if is_heading.any():
            rows.warnings.append(
                Phrase(
                    "Another table may begin at {at}, and its rows were read too. "
                    "If so, save it on its own.",
                    at=listing(rows.numbers[is_heading]),
                )
            )
        return kept

    def _check_per_cent(self, name: str, column: Array, marked: list[int], rows: Rows) -> None:
        is_marked, is_given = np.isin(rows.numbers, marked), np.isfinite(column)
        if not (is_marked & is_given).any():
            return
        if bare := rows.numbers[is_given & ~is_marked & (column != 0)].tolist():
            raise InputError(
                f"{self.name}, line {bare[0]}: column {name} has numbers with and without %; "
                "write them all in one way"
            )
        rows.notes.append(Phrase("Read {column} in per cent: 50% is 50.", column=name))


def _blocks(text: str, start: int) -> Iterator[str]:
    """The text in blocks of whole lines, never cut inside a quoted cell."""
    while start < len(text):
        end = text.find("\n", start + BLOCK_CHARACTERS) + 1 or len(text)
        if text.count('"', start, end) % 2 and (closing := text.find('"', end)) > 0:
            end = text.find("\n", closing) + 1 or len(text)
        yield text[start:end]
        start = end
