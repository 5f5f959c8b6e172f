"""A whole class: in the terminal, on a page, and as a spreadsheet."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from lmhw.marking.findings import QUESTIONS, Mark
from lmhw.phrase import Phrase
from lmhw.publish.marked import words
from lmhw.publish.marked.student import Marked
from lmhw.publish.marked.terminal import table
from lmhw.publish.translation import translate

HEADINGS = (
    Phrase("student"),
    *map(words.target, QUESTIONS),
    Phrase("checked"),
    *(words.MARKS[mark] for mark in (Mark.FALSE, Mark.APPROXIMATE, Mark.UNREAD)),
    Phrase("logs"),
    Phrase("reproduced"),
    "F, G",
    Phrase("slips"),
    Phrase("not read"),
)
_SHORT = slice(-2)  # the columns that fit a screen; class.csv also has the last two


def addresses(names: Sequence[str]) -> list[str]:
    """A page for each student, whose name every file system takes and tells from the others."""
    stems = (re.sub(r"[^\w-]+", "-", name)[:60].strip("-") for name in names)
    return [f"students/{number:03}-{stem}.html" for number, stem in enumerate(stems, 1)]


def row(student: Marked, lang: str) -> list[str]:
    counts = student.counts
    numbers = (
        counts[Mark.TRUE] + counts[Mark.APPROXIMATE] + counts[Mark.FALSE],
        *(counts[mark] for mark in (Mark.FALSE, Mark.APPROXIMATE, Mark.UNREAD)),
        len(student.runs),
        student.runs.count("reproduced"),
    )
    return [
        student.name,
        *(translate(lang, words.OUTCOMES[student.answers[key]]) for key in QUESTIONS),
        *map(str, numbers),
        translate(lang, words.OUTCOMES.get(student.jacobians, "")),
        "; ".join(translate(lang, slip) for slip in student.slips),
        "; ".join(name for name, _ in student.not_read),
    ]


def commonest_slips(students: Sequence[Marked]) -> list[tuple[Phrase, int]]:
    """Each kind of slip, and each mistake in a log, with the number of students who made it."""
    return Counter(slip for student in students for slip in student.slips).most_common()


def unread_files(students: Sequence[Marked]) -> dict[str, list[str]]:
    """For each reason, the students with a file that was not read."""
    names: dict[str, dict[str, None]] = {}
    for student in students:
        for _, why in student.not_read:
            names.setdefault(why, {})[student.name] = None
    return {why: list(each) for why, each in names.items()}


def as_text(students: Sequence[Marked], lang: str) -> str:
    rows = [[translate(lang, each) for each in HEADINGS], *(row(s, lang) for s in students)]
    slips = [(str(count), translate(lang, slip)) for slip, count in commonest_slips(students)]
    unread = [(str(len(s)), translate(lang, why)) for why, s in unread_files(students).items()]
    blocks = [table([(*cells[_SHORT], "") for cells in rows])]
    for title, counted in (
        (Phrase("Students with each slip"), slips),
        (Phrase("Students with files that were not read"), unread),
    ):
        if counted:
            blocks.append(f"{translate(lang, title)}\n{table(counted)}")
    return "\n\n".join(blocks)


def overview_files(students: Sequence[Marked], lang: str) -> dict[str, bytes]:
    from lmhw.publish.marked.page import whole_page

    rows = [row(student, lang) for student in students]
    page = whole_page(
        "class.html.j2",
        translate(lang, Phrase("The class")),
        lang,
        headings=HEADINGS[_SHORT],
        rows=[(student, cells[_SHORT]) for student, cells in zip(students, rows, strict=True)],
        count=len(students),
        slips=commonest_slips(students),
        unread=unread_files(students),
    )
    sheet = io.StringIO()
    headings = [translate(lang, each) for each in HEADINGS]
    csv.writer(sheet).writerows([*map(_inert, cells)] for cells in (headings, *rows))
    # Excel reads a file as UTF-8 only after a byte-order mark.
    return {
        "index.html": page.encode("utf-8", "replace"),
        "class.csv": sheet.getvalue().encode("utf-8-sig", "replace"),
    }


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, and may split one at a semicolon."""

    def quoted(start: re.Match[str]) -> str:
        first = unicodedata.normalize("NFKC", start["first"])  # a full-width ＝ runs too
        return start[0] + "'" if first in ("=", "+", "-", "@") else start[0]

    return re.sub(r"(^|[;,])\s*(?=(?P<first>.))", quoted, cell)
