"""Rows among the data that are no observations: totals, repeated headers, and footers.

A row goes only on two signs, out of its label, its place and its values. One sign alone is chance:
Max may be a person, and a centre point equals the mean.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array
from lmhw.fitting.table.cells import is_word, tidy
from lmhw.fitting.table.layout import Layout
from lmhw.fitting.table.splitting import lead, split
from lmhw.phrase import Phrase

# These name a statistic and little else; the rest are also names of people, places and things.
PLAIN_STATISTIC = (
    r"(?:sub|grand ?)?totals?|sum|summe|gesamt|mean|average|avg|median|mittelwert|moyenne|variance"
    r"|st(?:andar)?d?\.? ?(?:dev|err)[a-z]*|std|m(?:ax|in)imum"
    r"|[合总小共累] *计|总和|求和|汇总|平 *均值?|均值|中位数|标准偏?[差误]|方差|最[大小高低]值"
)
ANY_STATISTIC = (
    rf"{PLAIN_STATISTIC}|max|min|sd|se|sem|var|cv|rsd|rms|count|n|range|slope|intercept"
    r"|σ|∑|最[大小高低]|极差|计数|斜率|截距"
)
AFTERWORD = r"\.?(?: ?[(:±%].*| values?)?"  # as in “Mean (n=6)”
STATISTIC = re.compile(rf"(?<![a-z])(?:{ANY_STATISTIC})(?![a-z])", re.IGNORECASE)
PLAIN_LABEL = re.compile(rf"(?:{PLAIN_STATISTIC}){AFTERWORD}", re.IGNORECASE)
# “Group A total” and “SD” are such labels; “Std 1” and “total protein” are not.
STATISTIC_LABEL = re.compile(
    rf"(?:.*(?<![a-z])(?:{PLAIN_STATISTIC})|{ANY_STATISTIC}){AFTERWORD}|\d\d%", re.IGNORECASE
)
FEWEST_TO_SUM = 4  # 1, 2, 3 is a sum by chance
MOST_TO_SUM_BY_CHANCE = 6  # and so may a calibration's 0, 5, 10, 15, 20, 50 be


class Stray(Enum):
    SUMMARY = auto()
    HEADER = auto()
    CAPTION = auto()
    DOUBTFUL = auto()
    """The row looks odd, but is kept, since nothing else speaks against it."""

    def phrase(self, at: Phrase) -> Phrase:
        return {
            Stray.SUMMARY: Phrase("Left out {at}: a total or other statistic of the data.", at=at),
            Stray.HEADER: Phrase("Skipped {at}, where the header repeats.", at=at),
            Stray.CAPTION: Phrase("Skipped {at}, as text beside the data.", at=at),
            Stray.DOUBTFUL: Phrase("Fitted {at}. If it is a total or a remark, delete it.", at=at),
        }[self]


@dataclass(frozen=True)
class Suspect:
    """A row that may be no observation, with the signs for that."""

    index: int
    label: str
    """The word that the row starts with, if any."""
    is_header: bool
    is_unlike: bool
    """It starts otherwise than most rows do."""
    is_misplaced: bool
    """Its label stands in a column of numbers."""
    mentions_statistic: bool
    """One of its cells holds such a word as “mean”."""
    is_apart: bool
    """An empty line or a comment stands above it."""
    has_gap: bool
    """One of the values that the fit uses is missing."""
    is_empty: bool
    """All of them are."""

    @property
    def is_labelled_statistic(self) -> bool:
        pattern = STATISTIC.search if self.is_misplaced else STATISTIC_LABEL.fullmatch
        return self.mentions_statistic and bool(pattern(self.label))

    @property
    def looks_ordinary(self) -> bool:
        return not (self.is_unlike or self.is_header or self.mentions_statistic or self.is_empty)


@dataclass
class StrayFinder:
    """A judge of suspects, which needs little evidence at a table's edge and much in its middle."""

    layout: Layout
    lines: NDArray[np.int64]
    values: Array
    """A row for each column that the fit uses."""
    quantities: Array
    """Those of them that can be summed: all but times."""
    found: dict[int, Stray] = field(default_factory=dict)
    labels: Counter[str] = field(default_factory=Counter)

    def find(self, texts: Mapping[int, str]) -> dict[int, Stray]:
        """Judge the rows whose text is given by line. The result is by the rows' indices."""
        stretches = list(self._stretches(texts))
        self.labels.update(row.label for stretch in stretches for row in stretch)
        ordinary = np.ones(len(self.lines), dtype=bool)
        ordinary[[row.index for stretch in stretches for row in stretch]] = False
        everything, group_start = self.quantities.compress(ordinary, axis=1), 0
        for stretch in stretches:
            group = self.quantities[:, group_start : stretch[0].index]
            self._judge(stretch, group, everything)
            if any(self.found.get(row.index) in (Stray.SUMMARY, Stray.HEADER) for row in stretch):
                group_start = stretch[-1].index + 1
        return self.found

    def _stretches(self, texts: Mapping[int, str]) -> Iterator[list[Suspect]]:
        """Suspects with no ordinary row between them. The last row is always one."""
        stretch: list[Suspect] = []
        for index in np.flatnonzero(np.isin(self.lines, list(texts))).tolist():
            if stretch and stretch[-1].index < index - 1:
                yield stretch
                stretch = []
            row = self._suspect(index, texts[self.lines[index]], stretch)
            if not row.looks_ordinary or index == len(self.lines) - 1:
                stretch.append(row)
        if stretch:
            yield stretch

    def _suspect(self, index: int, text: str, above: list[Suspect]) -> Suspect:
        layout = self.layout
        cells = [cell.strip() for cell in next(split([text], layout.dialect))[1]] or [""]
        column = next((column for column, cell in enumerate(cells) if cell), 0)
        # pandas' describe() labels its quartiles 25%, 50% and 75%.
        is_quartile = bool(above) and above[-1].mentions_statistic and cells[0].endswith("%")
        label = tidy(cells[column]) if is_word(cells[column]) else cells[0] * is_quartile
        words, gaps = set(cells) - layout.usual_cells, np.isnan(self.values[:, index])
        return Suspect(
            index,
            label,
            is_header=text.strip().lstrip("\ufeff") == layout.header_text,
            is_unlike=layout.usual_lead not in (None, lead(text)),
            is_misplaced=bool(label) and column in layout.numeric,
            mentions_statistic=is_quartile or any(map(STATISTIC.search, words)),
            is_apart=index > 0 and self.lines[index] > self.lines[index - 1] + 1,
            has_gap=bool(gaps.any()),
            is_empty=bool(gaps.all()),
        )

    def _judge(self, stretch: list[Suspect], group: Array, everything: Array) -> None:
        """`group` holds the rows since the last summary or header, and `everything` all rows."""
        headers = [row.index for row in stretch if row.is_header]
        is_tail = stretch[-1].index == len(self.lines) - 1
        at_edge = is_tail or bool(headers) or stretch[0].index == 0
        groups = [group, everything] if at_edge else [group]
        # The data have ended once a summary or caption stands below them; what follows is cut off.
        has_ended = is_below_label = False
        for row in stretch:
            is_after_data = is_tail or row.index < max(headers, default=0)
            is_cut_off = is_after_data and (row.is_apart or has_ended)
            is_setting = bool(headers) and row.label in self.layout.settings
            is_footer = row.is_misplaced and (row.has_gap or is_cut_off)
            is_odd = (at_edge and row.is_misplaced) or (row.is_unlike and row.is_labelled_statistic)
            if row.is_header:
                self.found[row.index], has_ended = Stray.HEADER, False
            elif is_below_label or self._is_summary(row, at_edge, is_cut_off, groups):
                is_bare = row.looks_ordinary and not (row.label or is_cut_off or is_below_label)
                is_chance = is_bare and _may_sum_by_chance(group)
                self.found[row.index] = Stray.DOUBTFUL if is_chance else Stray.SUMMARY
                has_ended = is_after_data
                is_below_label = is_tail and row.is_empty  # “Mean”, and its values a row lower
            elif at_edge and row.label and (row.is_empty or is_setting or is_footer):
                self.found[row.index], has_ended = Stray.CAPTION, is_after_data
            elif is_odd and not row.has_gap:
                self.found[row.index] = Stray.DOUBTFUL

    def _is_summary(
        self, row: Suspect, at_edge: bool, is_cut_off: bool, groups: list[Array]
    ) -> bool:
        """Whether the row is a statistic, by its label and place or else by its values."""
        is_named, stands_out = row.is_labelled_statistic, row.is_unlike or is_cut_off
        # “average” on several rows may be a rating.
        is_plain = PLAIN_LABEL.fullmatch(row.label) and self.labels[row.label] == 1
        replaces_a_value = row.is_misplaced and row.has_gap  # as “Total” does under x
        if is_named and (replaces_a_value or (at_edge and (stands_out or is_plain))):
            return True
        if not (at_edge or row.mentions_statistic):
            return False
        if self.labels[row.label] > 100:  # a pass over a long table for each would take minutes
            groups = [group for group in groups if group.shape[1] < 1000]
        values, signs = self.quantities[:, row.index], int(row.mentions_statistic) + int(stands_out)
        return any(_summarises(values, group, signs, is_named) for group in groups)


@np.errstate(all="ignore")
def _may_sum_by_chance(group: Array) -> bool:
    """Whether the columns are short and in proportion: then if one has its sum below, all have."""
    shares = group / group.sum(axis=1, keepdims=True)
    return group.shape[1] <= MOST_TO_SUM_BY_CHANCE and bool((np.ptp(shares, axis=0) < 0.02).all())


@np.errstate(all="ignore")  # a cell may hold 1e308
def _summarises(values: Array, group: Array, signs: int, is_named: bool) -> bool:
    """Whether the values are one statistic of the group's columns, to the digits written.

    The more other `signs` a row shows of being a summary, the more statistics are tried.
    """
    group = group.compress(np.isfinite(group).all(axis=0), axis=1)
    given = np.isfinite(values)
    if given.sum() + signs < 2 or not given.any() or group.shape[1] < FEWEST_TO_SUM - signs:
        return False
    values, group = values[given], group[given]
    if not signs and not (abs(values) > abs(group).max(axis=1)).any():
        return False  # the origin is the sum of points that lie around it
    spread = group.std(axis=1)
    statistics = [group.sum(axis=1)]
    if signs:
        statistics += [group.mean(axis=1), spread, group.std(axis=1, ddof=1)]
    if is_named:
        statistics += [group.min(axis=1), group.max(axis=1), np.median(group, axis=1)]
    decimals = [len(np.format_float_positional(value).partition(".")[2]) for value in values]
    # The group's own values were rounded too, after a spreadsheet had summed them.
    allowed = 0.5 * 10.0 ** -np.array(decimals) + 0.01 * spread * bool(signs) + 1e-12 * abs(values)
    allowed = np.minimum(allowed, 0.05 * spread)
    return any((np.abs(statistic - values) <= allowed).all() for statistic in statistics)
