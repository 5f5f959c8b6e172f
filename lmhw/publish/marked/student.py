"""All that is shown of one student, as plain data that a worker process can send back."""

import gc
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lmhw.errors import InputError
from lmhw.marking.classroom import Student, shown
from lmhw.marking.findings import QUESTIONS, SLIPS, Mark
from lmhw.marking.work import Work, check
from lmhw.phrase import Phrase
from lmhw.publish.marked import words
from lmhw.publish.marked.terminal import account
from lmhw.publish.translation import translate

if TYPE_CHECKING:
    from lmhw.diagnosis import Diagnosis

# Of a student's files, the one that says least for them counts.
_FROM_BEST = ("missing", "stated", "right", "unread", "approximate", "wrong")


@dataclass(frozen=True)
class Marked:
    name: str
    page: str  # its address, if pages are wanted
    answers: dict[str, str]  # for each question, a key of words.OUTCOMES
    jacobians: str  # the worst verdict on their F and G, if they sent any
    counts: Counter[str]
    slips: list[Phrase]
    runs: list[str]  # their verdicts
    not_read: list[tuple[str, str]]  # each file, and why
    passes: bool  # something was checked, and all of it holds
    text: str
    records: list[dict[str, Any]]
    warnings: list[str]
    files: dict[str, bytes]


def marked(student: Student, lang: str, page: str, *, alone: bool = False) -> Marked:
    """In a class, a bad file is listed as not read. `alone`, it raises `InputError`."""
    # A class may take minutes, so garbage is collected; but seldom, as most of what is made lasts.
    gc.enable()
    gc.set_threshold(200_000)
    works = [_checked(path, alone) for path in student.files]
    if student.left_out:
        works.append(Work(student.name, not_read=student.left_out))
    checked = any(work.checked or work.runs or work.jacobians for work in works)
    routines = [work.jacobians.verdict for work in works if work.jacobians]
    return Marked(
        name=student.name,
        page=page,
        answers={key: _outcome(works, key) for key in QUESTIONS},
        jacobians=max(routines, key=("right", "unknown", "wrong").index, default=""),
        counts=sum((work.counts for work in works), Counter[str]()),
        slips=list(dict.fromkeys(slip for work in works for slip in _slips(work))),
        runs=[run.verdict for work in works for run in work.runs],
        not_read=[(work.file_name, work.not_read) for work in works if work.not_read],
        passes=checked and not any(work.has_fault or work.in_doubt for work in works),
        text="\n\n".join(account(work, lang) for work in works),
        records=[_record(work, lang) | {"student": student.name} for work in works],
        warnings=[warning for work in works for warning in work.warnings],
        files=_pages(student, works, lang, page, alone) if page else {},
    )


def _outcome(works: list[Work], key: str) -> str:
    """A key of `words.OUTCOMES`. An answer is not missing if it may be in a file not read."""
    outcomes = ["missing"]
    for work in works:
        found = work.derivations
        outcomes.append("stated" if key in found.only_stated else found.answers[key])
    is_elsewhere = any(work.not_read for work in works) and not any(work.links for work in works)
    return "unopened" if is_elsewhere else max(outcomes, key=_FROM_BEST.index)


def _slips(work: Work) -> Iterator[Phrase]:
    """In words: the slips of a derivation, and the mistakes that a log or a routine shows."""
    yield from (SLIPS[k.slip] for k in work.links if k.verdict is Mark.FALSE and k.slip)
    if work.runs:
        from lmhw.diagnosis.mistakes import MISTAKES

        yield from (MISTAKES[each.mistake].what for run in work.runs for each in run.findings)
    for block in work.jacobians.wrong_blocks if work.jacobians else ():
        yield Phrase("a wrong {block} in the code", block=block)


def _record(work: Work, lang: str) -> dict[str, Any]:
    """One entry of `files` in `lmhw check --json`."""
    return {
        "path": work.path,
        "answers": work.derivations.answers,
        "links": [
            {
                "line": link.line,
                "verdict": link.verdict,
                "why": words.sentences(lang, link.why),
                "slip": link.slip or None,
                "section": link.section or None,
            }
            for link in work.links
        ],
        "checked": work.checked,
        "only_stated": list(work.derivations.only_stated),
        "conventions": [translate(lang, each) for each in work.derivations.conventions],
        "runs": [_run_record(run) for run in work.runs],
        "jacobians": work.jacobians and work.jacobians.as_json(),
        "not_read": translate(lang, work.not_read) or None,
    }


def _run_record(run: "Diagnosis") -> object:
    from lmhw.studies.compare import summary  # not needed for a file without logs

    return summary(run)


def _checked(path: str, alone: bool) -> Work:
    name = shown("standard input" if path == "-" else path)
    try:
        return check(path, name)
    except Exception as error:
        if alone:
            raise
        if isinstance(error, InputError):
            return Work(name, not_read=shown(str(error)))
        return Work(name, not_read=Phrase("A fault in lmhw stopped it: {fault}", fault=repr(error)))


def _pages(
    student: Student, works: list[Work], lang: str, page: str, alone: bool
) -> dict[str, bytes]:
    from lmhw.publish.jacobians_report import jacobians_report
    from lmhw.publish.marked.page import marked_page

    files, links = {}, {}
    for number, work in enumerate(works, 1):
        if work.jacobians:
            report = jacobians_report(work.jacobians, work.file_name, lang)
            if alone:
                return report
            address = f"{page.removesuffix('.html')}.{number}.html"
            files[address], links[work.path] = report["index.html"], Path(address).name
    # A file given by itself may show the pictures beside it.
    root = student.root if student.root.is_dir() else student.root.parent
    html = marked_page(Path(student.name).name, works, root, lang, links)
    return files | {page: html.encode("utf-8", "replace")}
