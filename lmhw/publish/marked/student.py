"""All that is shown of one student, as plain data that a worker process can send back."""

import gc
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lmhw.errors import InputError
from lmhw.marking.classroom import MAX_DEPTH, MAX_FILES, Student, shown
from lmhw.marking.findings import Answer, Mark
from lmhw.marking.work import Work, check
from lmhw.phrase import Phrase
from lmhw.publish.marked import words
from lmhw.publish.marked.terminal import account
from lmhw.publish.translation import translate

if TYPE_CHECKING:
    from lmhw.diagnosis import Diagnosis

# Of a student's files, the one that says least for them counts.
_FROM_BEST = (Answer.MISSING, Answer.RIGHT, Answer.UNREAD, Answer.APPROXIMATE, Answer.WRONG)


@dataclass(frozen=True)
class Marked:
    name: str
    page: str  # its address, if pages are wanted
    answers: dict[str, Answer]
    counts: Counter[str]
    slips: list[str]
    runs: list[str]  # their verdicts
    mistakes: list[str]  # in the logs and Jacobians
    not_read: list[tuple[str, str]]  # each file, and why
    passes: bool  # something was checked, and all of it holds
    text: str
    records: list[dict[str, Any]]
    warnings: list[str]
    files: dict[str, bytes]


def marked(student: Student, lang: str, page: str, *, alone: bool = False) -> Marked:
    """In a class, a bad file is listed as not read. `alone`, it raises `InputError`."""
    gc.enable()  # a class may take minutes
    works = [_checked(path, alone) for path in student.files]
    if student.unlisted:
        works.append(
            Work(
                student.name,
                not_read=Phrase(
                    "Only {files} files, {depth} folders deep, are read.",
                    files=MAX_FILES,
                    depth=MAX_DEPTH,
                ),
            )
        )
    answers = dict(Work("").derivations.answers)
    for key, answer in (pair for work in works for pair in work.derivations.answers.items()):
        answers[key] = max(answer, answers.get(key, answer), key=_FROM_BEST.index)
    links, runs = [k for work in works for k in work.links], [r for w in works for r in w.runs]
    blocks = [block for work in works if work.jacobians for block in work.jacobians.wrong_blocks]
    return Marked(
        student.name,
        page,
        answers,
        sum((work.counts for work in works), Counter[str]()),
        list(
            dict.fromkeys(link.slip for link in links if link.verdict is Mark.FALSE and link.slip)
        ),
        [run.verdict for run in runs],
        list(dict.fromkeys([*(each.mistake for run in runs for each in run.findings), *blocks])),
        [(work.file_name, work.not_read) for work in works if work.not_read],
        any(work.checked or work.runs or work.jacobians for work in works)
        and not any(work.has_fault or work.in_doubt for work in works),
        "\n\n".join(account(work, lang) for work in works),
        [_record(work, lang) | {"student": student.name} for work in works],
        [warning for work in works for warning in work.warnings],
        _pages(student, works, lang, page, alone) if page else {},
    )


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
