"""Mark derivations line by line, diagnose pasted logs, and judge a routine's F and G.

It reads Markdown, LaTeX, notebooks, logs, and JSON samples of F and G. In a folder, each subfolder
or file is one student.
"""

import argparse
from collections.abc import Sequence
from concurrent.futures import as_completed
from pathlib import Path
from typing import TYPE_CHECKING

from lmhw.cli.console import print_json, progress, warn
from lmhw.phrase import Phrase
from lmhw.publish import folder
from lmhw.publish.translation import translate

if TYPE_CHECKING:
    from lmhw.marking.classroom import Student
    from lmhw.publish.marked.student import Marked

FORMAT = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a file, or a class's folder")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="also write marked pages, and class.csv for a class"
    )
    parser.add_argument("--lang", choices=("en", "zh"), default="en", help="(default: en)")
    parser.add_argument("--json", action="store_true", help="print the marks as JSON")


def run(arguments: argparse.Namespace) -> int:
    from lmhw.marking.classroom import students
    from lmhw.publish.marked import overview
    from lmhw.publish.marked.student import marked

    out, lang = arguments.out, arguments.lang
    handed_in = students(arguments.paths, out)
    inputs = [*arguments.paths, *(path for student in handed_in for path in student.files)]
    if out is not None:
        folder.prepare(out, inputs)
    has_folder = any(Path(path).is_dir() for path in arguments.paths)
    alone = len(handed_in) == 1 and not has_folder
    if alone:
        results = [marked(handed_in[0], lang, "index.html" if out else "", alone=True)]
    else:
        pages = overview.addresses([student.name for student in handed_in])
        results = _mark_all(handed_in, lang, pages if out else [""] * len(pages))
    for warning in (each for result in results for each in result.warnings):
        warn(warning)
    if out is not None:
        files = {path: content for result in results for path, content in result.files.items()}
        files |= {} if alone else overview.overview_files(results, lang)
        folder.write(out, files, command="check", inputs=inputs, warn=warn)
        progress(translate(lang, Phrase("Wrote {page}", page=out / "index.html")))
    elif has_folder:
        progress(
            translate(lang, Phrase("Add --out DIR for each one’s marked page, and class.csv."))
        )
    if arguments.json:
        print_json({"format": FORMAT, "files": [each for r in results for each in r.records]})
    else:
        texts = (result.text for result in results)
        print(overview.as_text(results, lang) if has_folder else "\n\n".join(texts))
    return int(not all(result.passes for result in results))


def _mark_all(handed_in: "Sequence[Student]", lang: str, pages: Sequence[str]) -> "list[Marked]":
    from lmhw.publish.marked.student import marked
    from lmhw.publish.workers import workers

    with workers() as pool:
        jobs = {
            pool.submit(marked, student, lang, page): student.name
            for student, page in zip(handed_in, pages, strict=True)
        }
        for done, job in enumerate(as_completed(jobs), 1):
            progress(f"[{done}/{len(jobs)}] {jobs[job]}")
        return [job.result() for job in jobs]
