"""The sentences that sum up a checked file, for the terminal and the page alike."""

from collections.abc import Iterable

from lmhw.marking.findings import Answer, Link, Mark
from lmhw.marking.work import Work
from lmhw.phrase import Phrase
from lmhw.publish.translation import translate

SIGNS = {Mark.TRUE: "✓", Mark.APPROXIMATE: "≈", Mark.FALSE: "✗", Mark.UNREAD: "?"}
MARKS = {
    Mark.TRUE: Phrase("true"),
    Mark.APPROXIMATE: Phrase("approximate"),
    Mark.FALSE: Phrase("false"),
    Mark.UNREAD: Phrase("unread"),
}
OUTCOMES: dict[str, Phrase] = {
    Answer.RIGHT: Phrase("right"),
    Answer.APPROXIMATE: Phrase("approximate"),
    Answer.WRONG: Phrase("wrong"),
    Answer.MISSING: Phrase("missing"),
    Answer.UNREAD: Phrase("unread"),
    # These stand only in the table of a class.
    "stated": Phrase("only stated"),
    "unopened": Phrase("not read"),
    "unknown": Phrase("unknown"),
}
NOTHING = Phrase(
    "Nothing was checked: no derivation of a block of F or G or of equation 9, "
    "and no solver log, could be read."
)


def sentences(lang: str, phrases: Iterable[str]) -> str:
    return (" " if lang == "en" else "").join(translate(lang, each) for each in phrases)


def target(key: str) -> str:
    return Phrase("equation 9") if key == "eq9" else key


def reasons(link: Link) -> list[Phrase]:
    see = [Phrase("See §{section} of the report.", section=link.section)] if link.section else []
    return [*link.why, *see]


def tally(work: Work) -> list[Phrase]:
    """How much was checked, and how, and what was not."""
    counts, others = work.counts, work.derivations.other_equations
    said = []
    if work.checked:
        said.append(
            Phrase(
                "Links checked numerically, at random points: {checked} "
                "({true} true, {approximate} approximate, {false} false).",
                checked=work.checked,
                **{m.value: counts[m] for m in Mark},
            )
        )
    elif not (work.runs or work.jacobians):
        said.append(NOTHING)
    for key in work.derivations.only_stated:
        said.append(Phrase("No steps lead to {target}.", target=target(key)))
    if counts[Mark.UNREAD]:
        said.append(Phrase("Unread, and so not checked: {count}.", count=counts[Mark.UNREAD]))
    if others:
        said.append(Phrase("Other equations, not checked: {count}.", count=others))
    return [*said, *work.derivations.conventions]
