"""`lmhw check`: its verdicts on labelled homework, and its time for one student and a class."""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from lmhw.bench.speed import median_seconds
from lmhw.course.log import format_log
from lmhw.course.sample import Sample
from lmhw.documents import read
from lmhw.marking.findings import Mark
from lmhw.marking.judging.conventions import mark
from lmhw.publish.resources import PACKAGE

CLASS = 100
_MAY_BE_FALSE = ("error", "typo", "recovery")


def score(folder: Path) -> dict[str, int]:
    """The counts over a folder, whose expected.json has the labels (see docs/benchmarks.md)."""
    counts = Counter[str]()
    for name, labels in json.loads((folder / "expected.json").read_bytes()).items():
        found = mark(read(folder / name))
        accused = {link.line for link in found.links if link.verdict is Mark.FALSE}
        errors = {each["line"] for each in labels["lines"] if each["is"] == "error"}
        excused = {each["line"] for each in labels["lines"] if each["is"] in _MAY_BE_FALSE}
        counts.update(
            files=1,
            links=len(found.links),
            unread=sum(link.verdict is Mark.UNREAD for link in found.links),
            errors=len(errors),
            errors_found=len(errors & accused),
            false_alarms=len(accused - excused),
            answers=len(labels["answers"]),
            answers_right=sum(found.answers.get(k) == v for k, v in labels["answers"].items()),
        )
    return dict(counts)


def measure() -> dict[str, Any]:
    """Each student hands in the report's questions 2 and 3, and three logs of their own."""
    report = (PACKAGE.parent / "report" / "report.md").read_text("utf-8")
    derivations = report[report.index('<a id="sec-question2"') : report.index('<a id="sec-study"')]
    slipped = (PACKAGE.parent / "docs" / "examples" / "derivation.md").read_text("utf-8")
    run = partial(subprocess.run, capture_output=True, check=False)
    command = [sys.executable, "-m", "lmhw", "check"]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as out:
        for number in range(CLASS):
            samples = (
                Sample(),
                Sample(model="quadratic", points=100 * (1 + number % 10)),
                Sample(strategy=("nielsen", "gavin-1", "levenberg")[number % 3]),
            )
            logs = "".join(f"\n```\n{format_log(each, each.run())}\n```\n" for each in samples)
            Path(folder, f"{number}.md").write_text(derivations + slipped + logs, "utf-8")
        one = [*command, str(Path(folder, "0.md"))]
        links = len(json.loads(run([*one, "--json"]).stdout)["files"][0]["links"])
        jobs = {"one": one, "one_with_page": [*one, "--out", out]}
        seconds = median_seconds({name: partial(run, job) for name, job in jobs.items()}, 5)
        jobs = {"class": [*command, folder], "class_with_pages": [*command, folder, "--out", out]}
        seconds |= median_seconds({name: partial(run, job) for name, job in jobs.items()}, 1)
    return {"students": CLASS, "links": links, "seconds": seconds}
