"""What marking finds in a document's derivations."""

from dataclasses import dataclass
from enum import StrEnum

from lmhw.phrase import Phrase

QUESTIONS = ("f15", "g12", "eq9")
BY_THE_COURSE = Phrase("It holds with the course’s approximations.")
SLIPS = {
    "sign": Phrase("a wrong sign"),
    "swap": Phrase("a cross product swapped without its minus"),
    "factor": Phrase("a wrong factor"),
    "dt": Phrase("a wrong power of δt"),
    "time": Phrase("k for k + 1, or the reverse"),
    "bias": Phrase("a missing or wrong bias"),
    "variable": Phrase("a derivative by the wrong variable"),
    "order": Phrase("two factors in the wrong order"),
    "transpose": Phrase("a missing or surplus transpose"),
    "inverse": Phrase("a missing or surplus inverse"),
    "power": Phrase("a misplaced power"),
    "stray": Phrase("a stray factor or term"),
    "shape": Phrase("shapes that do not fit"),
    "label": Phrase("the wrong name for a block"),
    "misprint": Phrase("the question’s misprint"),
    "other": Phrase("a step that does not follow"),
}


class Mark(StrEnum):
    TRUE = "true"
    APPROXIMATE = "approximate"
    FALSE = "false"
    UNREAD = "unread"


SEVERITY = (Mark.TRUE, Mark.UNREAD, Mark.APPROXIMATE, Mark.FALSE)


class Answer(StrEnum):
    RIGHT = "right"
    APPROXIMATE = "approximate"
    WRONG = "wrong"
    MISSING = "missing"
    UNREAD = "unread"


@dataclass(frozen=True)
class Link:
    """One = or ≈ sign, on the line where it stands."""

    line: int
    verdict: Mark
    why: tuple[Phrase, ...] = ()
    slip: str = ""  # a key of SLIPS; none where a slip is only carried on
    section: str = ""  # of our report, as "2.2"
    defines: bool = False  # a definition is true, but checks nothing

    @property
    def lenient(self) -> bool:
        """Whether a true link was read otherwise than it is written, or comes with a remark."""
        remarks = self.why[1:] if self.defines else self.why  # after "It defines …"
        return any(each != BY_THE_COURSE for each in remarks)

    @property
    def checked(self) -> bool:
        return self.verdict is not Mark.UNREAD and not self.defines


@dataclass(frozen=True)
class Derivations:
    links: tuple[Link, ...]
    answers: dict[str, Answer]
    conventions: tuple[Phrase, ...]
    other_equations: int  # about neither question, and so not checked
    only_stated: tuple[str, ...] = ()  # right answers to which no step leads
