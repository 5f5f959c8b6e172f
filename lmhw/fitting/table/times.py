"""Times of day, timestamps and durations, as seconds."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.phrase import Phrase

HOUR, DAY = 3600, 86400
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*"
DATE = rf"""\d\d?(?:\d\d)? [-/.年] \d\d? [-/.月] \d\d?(?:\d\d)? 日?
          | (?:\d\d? [-/\s] {MONTH} | {MONTH} \s \d\d?,?) [-/\s] \d\d(?:\d\d)?"""
TIME = re.compile(
    rf"""(?=.) (?: (?: (?P<date>{DATE}) | (?P<days>-?\d+)\sdays?,? ) (?:[\sT_]+|$|(?<=日)) )?
    (?: (?P<chinese_half>[上下]午)? \s?
        (?P<clock> \d{{1,6}} (?: :\d\d? ){{1,2}} (?: [.,]\d+ | (?<=:\d\d:\d\d):\d{{3}} )?
                 | \d\d?[时点] \d\d?分 (?:\d\d?秒)? )
        \s? (?P<half>[ap]m)? \s?
        (?: Z | UTC | GMT | (?P<zone>[-+]\d\d:?\d\d) )? )?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
NAMES_HOURS = re.compile(r"\bhh?\b|hour|小时|时[:：]?分", re.IGNORECASE)
NAMES_MINUTES = re.compile(r"m:s|\bmin|分", re.IGNORECASE)
NAMES_DURATION = re.compile(r"elapsed|duration|[用历耗]时|时长", re.IGNORECASE)


class Seconds(NamedTuple):
    values: Array
    note: Phrase
    """The unit and the origin."""
    warnings: list[Phrase]


def to_seconds(cells: Sequence[str], header: str) -> Seconds:
    """The cells, which match `TIME`: a duration from zero, and any other time from the first."""
    dates: list[str] = []
    parts = np.fromiter((_parts(cell, dates) for cell in cells), (float, 3), len(cells))
    seconds, leading, colons = parts.T.copy()
    warnings: list[Phrase] = []
    if (has_date := bool(dates)) and len(dates) < len(cells):
        raise InputError(f"column {header} has times with a date and times without")
    is_bare = not has_date and not re.search("[^0-9:.,]", "".join(cells))
    is_duration = "day" in cells[0] or bool(NAMES_DURATION.search(header))

    if has_date:
        seconds, is_duration = _with_dates(seconds, dates, header), False
    elif is_bare and colons.max() == 1:
        has_fraction = bool(re.search("[.,]", "".join(cells)))
        in_minutes, warnings = _are_minutes(leading, has_fraction, header)
        if in_minutes:
            seconds, is_duration = seconds / 60, True
    if is_bare:  # a stopwatch starts in its first hour, and only it passes 24 hours
        is_short = seconds.min() < HOUR and seconds.max() < DAY / 2
        is_duration |= bool(seconds[0] < HOUR or is_short or leading.max() > 24)

    warnings += _pass_midnights(seconds, has_date, cells, header)
    if is_duration:
        return Seconds(seconds, unit_note(header), warnings)
    return Seconds(seconds - seconds[0], unit_note(header, cells[0]), warnings)


def unit_note(column: str, origin: str | None = None) -> Phrase:
    if origin is None:
        return Phrase("Read {column} as a duration, in seconds.", column=column)
    return Phrase("Read {column} in seconds from {first}.", column=column, first=origin)


def _pass_midnights(
    seconds: Array, has_date: bool, cells: Sequence[str], header: str
) -> Iterator[Phrase]:
    """Add a day to `seconds` at each midnight, and warn of that and of other steps back."""
    steps = np.diff(seconds)
    nearest = steps if has_date else np.where(abs(steps) > 0.75 * DAY, -steps, steps)
    direction = 1 if np.sum(nearest > 0) >= np.sum(nearest < 0) else -1  # or the newest is first
    back = -direction * steps
    if not has_date and seconds.max() <= DAY and (midnights := back >= DAY / 2).any():
        seconds[1:] += direction * DAY * np.cumsum(midnights)
        back[midnights] = 0
        at = cells[int(midnights.argmax()) + 1]
        yield Phrase("{column} was taken to pass midnight at {cell}.", column=header, cell=at)
    if 0 < np.sum(back > 0) <= len(cells) / 5:  # as a 12-hour clock does at one o'clock
        at = cells[int(back.argmax()) + 1]
        yield Phrase(
            "{column} jumps back at {cell}, and was read as it stands.", column=header, cell=at
        )


def _parts(cell: str, dates: list[str]) -> tuple[float, float, int]:
    """The seconds since midnight, the clock's first field, and its colons. A date joins `dates`."""
    match = TIME.fullmatch(cell)
    assert match
    day, days, chinese_half, clock, half, zone = match.groups()
    if day:
        dates.append(sys.intern(day))
    clock = (clock or "0:0:0").replace(",", ".")
    fields = clock.split(":") if clock.isascii() else re.findall(r"\d+", clock)
    hours, minutes, *rest = map(float, fields)
    seconds = float(days or 0) * DAY + hours * HOUR + minutes * 60 + sum(rest[:1])
    seconds += sum(rest[1:]) / 1000  # some loggers write 10:00:00:250
    if half := half or chinese_half:
        seconds += DAY / 2 * ((half[0] in "pP下") - (hours == 12))
    if zone:
        seconds -= int(zone[:3]) * HOUR + int(zone[0] + zone[-2:]) * 60
    return seconds, hours, 1 + len(rest)


def _are_minutes(leading: Array, has_fraction: bool, header: str) -> tuple[bool, list[Phrase]]:
    """Whether 1:30 is minutes and seconds, not hours and minutes; and a warning for a guess."""
    if NAMES_HOURS.search(header):
        return False, []
    if has_fraction or NAMES_MINUTES.search(header):
        return True, []
    # A stopwatch starts at 0 or passes 24; the log of a whole day ends at 23 or 24.
    is_stopwatch = leading.max() > 24 or (leading[0] == 0 and leading.max() < 23)
    taken, other = ("mm:ss", "hh:mm") if is_stopwatch else ("hh:mm", "mm:ss")
    guess = Phrase(
        "{column} was taken for {taken}. If it is {other}, write that in its header.",
        column=header,
        taken=taken,
        other=other,
    )
    return bool(is_stopwatch), [guess]


def _with_dates(seconds: Array, dates: Sequence[str], header: str) -> Array:
    """01/02/03 has three readings. Which is meant matters only where the intervals differ."""
    readings: list[Array] = []
    for order in ("ymd", "dmy", "mdy"):
        with suppress(ValueError):
            days = {text: _day_number(text, order) for text in set(dates)}
            readings.append(seconds + DAY * np.array([days[d] - days[dates[0]] for d in dates]))
    if not readings:
        raise InputError(f"column {header} holds a date that does not exist, or mixes their orders")
    # A logger that runs past midnight does not skip a month.
    unbroken = [times for times in readings if np.abs(np.diff(times)).max(initial=0) < DAY]
    first, *others = unbroken or readings
    if not all(np.array_equal(first, other) for other in others):
        raise InputError(
            f"{dates[0]!r} in column {header} may have its day or its month first; "
            "write the dates as 2026-03-31"
        )
    return first


def _day_number(text: str, order: str) -> int:
    parts = dict(zip(order, re.findall(r"\d+|[a-z]+", text.lower()), strict=True))
    if len(parts["y"]) == 1 or (order == "mdy" and "." in text):
        raise ValueError("nobody writes a date in this way")
    month = int(parts["m"]) if parts["m"].isdigit() else MONTHS.index(parts["m"][:3]) + 1
    year = int(parts["y"]) + 2000 * (len(parts["y"]) == 2)
    return date(year, month, int(parts["d"])).toordinal()
