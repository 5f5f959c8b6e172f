"""Settle a document's conventions: of the meanings on offer, those under which it errs least."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from lmhw.documents import Document
from lmhw.errors import InputError
from lmhw.marking.findings import QUESTIONS, Answer, Derivations, Link, Mark
from lmhw.marking.judging.links import Judge
from lmhw.marking.judging.readings import FREE, NOISE_SUBTRACTED, Choices, Reader, letters_of
from lmhw.marking.judging.walk import Walk
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.spellings import Habits, block_digits, is_accel_bias, is_white_noise
from lmhw.marking.notation.chains import Chain, chains
from lmhw.marking.notation.trees import Spelling
from lmhw.phrase import Phrase

MAX_LINKS, MAX_SYMBOLS = 1000, 50_000
_TRIAL_EFFORT = 10_000  # links marked in all, while trying out conventions
_COST = {Mark.TRUE: 0, Mark.APPROXIMATE: 1, Mark.FALSE: 4, Mark.UNREAD: 4}
_SUBTRACT, _NOISE = "(减(?![小少弱缓])|subtract)", "(噪声|noise)"  # 减小 and the like mean "reduce"
_SAYS_SUBTRACTED = re.compile(f"(?i){_SUBTRACT}.{{0,20}}{_NOISE}|{_NOISE}.{{0,20}}{_SUBTRACT}")


def mark(document: Document) -> Derivations:
    found = chains(document)
    if (count := sum(len(chain.sides) - 1 for chain in found)) > MAX_LINKS:
        raise InputError(f"{document.name} has {count} equations; the limit is {MAX_LINKS}")
    size = sum(len(side.tokens) for chain in found for side in chain.sides)
    if size > MAX_SYMBOLS:
        raise InputError(f"{document.name} has {size} symbols; the limit is {MAX_SYMBOLS}")
    spellings = {each.spelling for c in found for side in c.sides for each in letters_of(side)}
    habits = _habits(spellings)
    # A plus sign on g12 alone is a slip. It takes more than that to show another convention.
    writes_noise = any(map(is_white_noise, _above_the_bar(found)))
    may_subtract = writes_noise or habits.blocks_from_zero or _SAYS_SUBTRACTED.search(document.text)
    foreseen = Walk(found, Reader(habits, {}, {}), Judge(explains=False)).reader.first_definitions

    def walked(choices: Choices, judge: Judge) -> Walk:
        return Walk(found, Reader(habits, choices, foreseen), judge)

    choices = _best_choices(walked, bool(may_subtract), _TRIAL_EFFORT // (count + 1))
    walk = walked(choices, Judge())
    answers = walk.answers.verdicts()
    right = (key for key in QUESTIONS if answers[key] is Answer.RIGHT)
    links = (replace(k, why=tuple(_placed(each, document) for each in k.why)) for k in walk.links)
    has_block = any(key != "eq9" and each is not Answer.MISSING for key, each in answers.items())
    has_sample = any(each.base == "a" and each.sub + each.sup for each in spellings)
    conventions = _stated(habits, choices, uses_samples=has_block and has_sample)
    only_stated = tuple(filter(walk.answers.is_only_stated, right))
    return Derivations(tuple(links), answers, conventions, len(walk.others), only_stated)


def _stated(habits: Habits, choices: Choices, *, uses_samples: bool) -> tuple[Phrase, ...]:
    """The conventions that differ from the course's, in words."""

    def second_meaning(base: str, primes: int = 0) -> bool:
        return choices.get((q.Topic.LM, Spelling(base, primes=primes))) == 1

    stated = {
        Phrase("Blocks are numbered from 0, as in VINS-Mono."): habits.blocks_from_zero,
        Phrase(
            "The noise is subtracted. The course adds it, which changes the sign of g12 "
            "but not the covariance."
        ): choices.get(NOISE_SUBTRACTED),
        Phrase("No accelerometer bias is written, so the samples were read as corrected."): (
            habits.force_corrected and uses_samples
        ),
        Phrase("The step runs from k − 1 to k."): habits.steps_to_k,
        Phrase("F′ is a column. The slides make it a row."): second_meaning("F", primes=1),
        Phrase("The eigenvectors are the rows of V."): second_meaning("V"),
        Phrase("g was read as −Jᵀf."): second_meaning("g"),
        Phrase("b was read as +Jᵀf."): second_meaning("b"),
    }
    return tuple(phrase for phrase, applies in stated.items() if applies)


def _placed(phrase: Phrase, document: Document) -> Phrase:
    """A notebook's lines are told by their cells."""
    line = phrase.values.get("place")
    return Phrase(phrase.wording, place=document.place(line)) if isinstance(line, int) else phrase


def _habits(spellings: set[Spelling]) -> Habits:
    # The eigenvectors' entries are v₁₁ too, so only a 0 shows VINS-Mono's numbering.
    from_zero = any("0" in block_digits(each) for each in spellings)
    times = " ".join(each.sub + each.sup for each in spellings if each.base in "aRqωw")
    corrected = not any(map(is_accel_bias, spellings))
    return Habits(from_zero, corrected, "k-1" in times and "k+1" not in times)


def _above_the_bar(found: Sequence[Chain]) -> list[Spelling]:
    """The letters that are written somewhere else than after a ∂."""
    runs = (side.tokens for chain in found for side in chain.sides)
    return [
        token.value.spelling  # type: ignore[attr-defined]
        for run in runs
        for before, token in zip([None, *run], run, strict=False)
        if token.kind == "LETTER" and not (before and before.kind == "PARTIAL")
    ]


def _best_choices(
    walked: Callable[[Choices, Judge], Walk], may_subtract: bool, trials: int
) -> Choices:
    """Try one choice at a time, and keep it if it mends more links than it breaks."""

    def tried(choices: Choices) -> tuple[int, dict[Hashable, list[int]]]:
        walk = walked(choices, Judge(explains=False))
        return sum(map(_cost, (*walk.links, *walk.others))), walk.options

    choices: dict[Hashable, int] = {}
    least, options = tried(choices)
    if may_subtract and least > 0:
        options = {NOISE_SUBTRACTED: [1], **options}
    for withdrawing in (False, True):  # first other meanings, and then no meaning at all
        offered = [(k, n) for k in options for n in options[k] if (n == FREE) == withdrawing]
        for key, other in offered[:trials]:
            if key not in options:  # an earlier choice has mended its links
                continue
            cost, remaining = tried({**choices, key: other})
            # A guess that mends nothing has no evidence, so it may not accuse.
            if cost < least or (cost == least and withdrawing):
                choices[key], least, options = other, cost, remaining
    untried_guesses = dict(offered[trials:])  # withdrawn, since they may not accuse either
    return untried_guesses | choices


def _cost(link: Link) -> int:
    carries_a_slip = link.verdict is Mark.FALSE and not link.slip
    return 0 if carries_a_slip else _COST[Mark.UNREAD if link.defines else link.verdict]
