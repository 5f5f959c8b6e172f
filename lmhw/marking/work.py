"""One file that a student hands in, checked: its derivations, its logs or its Jacobians."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from lmhw.marking.findings import QUESTIONS, Answer, Derivations, Link, Mark
from lmhw.phrase import Phrase

if TYPE_CHECKING:
    from lmhw.diagnosis import Diagnosis
    from lmhw.documents import Document
    from lmhw.routines import Judgement

OTHER_KIND = Phrase("This kind of document is not read. Send Markdown, LaTeX or a notebook.")
_ADVICE = {
    ".pdf": Phrase("A PDF is not read. Send the Markdown or LaTeX that it was made from."),
    ".png .jpg .jpeg .gif .bmp .webp .heic .tif .tiff": Phrase(
        "A picture is not read. Type its formulas in LaTeX, and paste a log as text."
    ),
    ".doc .docx .odt .wps .ppt .pptx .pages .html .htm": OTHER_KIND,
    ".zip .rar .7z .tar .gz .tgz .xz": Phrase("An archive is not read. Unpack it first."),
}
NOT_READ = {suffix: advice for suffixes, advice in _ADVICE.items() for suffix in suffixes.split()}


@dataclass
class Work:
    path: str
    document: "Document | None" = None
    derivations: Derivations = field(
        default_factory=lambda: Derivations((), dict.fromkeys(QUESTIONS, Answer.MISSING), (), 0)
    )
    runs: "list[Diagnosis]" = field(default_factory=list)
    jacobians: "Judgement | None" = None
    warnings: list[str] = field(default_factory=list)
    not_read: str = ""  # why not

    @property
    def file_name(self) -> str:
        return Path(self.path).name

    @property
    def links(self) -> tuple[Link, ...]:
        return self.derivations.links

    @property
    def counts(self) -> Counter[str]:
        """The links by their verdict, with definitions apart."""
        return Counter("definition" if link.defines else link.verdict for link in self.links)

    @property
    def checked(self) -> int:
        return sum(link.checked for link in self.links)

    @property
    def found_nothing(self) -> bool:
        return not (self.links or self.runs or self.jacobians)

    @property
    def has_fault(self) -> bool:
        return bool(
            self.counts[Mark.FALSE]
            or Answer.WRONG in self.derivations.answers.values()
            or any(run.verdict == "mistake" for run in self.runs)
            or (self.jacobians and self.jacobians.verdict == "wrong")
        )

    @property
    def in_doubt(self) -> bool:
        """Whether a log, a routine or an answer could not be judged."""
        return bool(
            any(run.verdict == "unexplained" for run in self.runs)
            or (self.jacobians and self.jacobians.verdict == "unknown")
            or Answer.UNREAD in self.derivations.answers.values()
        )


def check(path: str, name: str) -> Work:
    """Raises `InputError` for a file that is malformed or past a limit.

    Each kind of file imports only its own judge, so that the command starts quickly.
    """
    suffix = Path(path).suffix.lower()
    if suffix in NOT_READ and Path(path).is_file():
        return Work(name, not_read=NOT_READ[suffix])
    if suffix == ".json":
        from lmhw.routines import judge_file

        return Work(name, jacobians=judge_file(path))
    from lmhw.diagnosis import diagnose
    from lmhw.documents import read
    from lmhw.marking.judging.conventions import mark

    document = read(path, name)
    work = Work(name, document, mark(document))
    work.runs = diagnose(document.text, name=name, required=False, warn=work.warnings.append)
    return work
