"""Not every = sign makes a claim: it may define a name, give a value or state a condition."""

from lmhw.marking.findings import Link, Mark
from lmhw.marking.judging.readings import Reader, Reading, letters_of, named_block
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import fits, holds, perturbations
from lmhw.marking.meaning.spellings import Trust
from lmhw.phrase import Phrase

# An equation that one such edit mends was surely meant as the course's.
_NEAR_MISSES = ("sign", "factor", "time", "transpose", "order", "dt", "inverse")


def definition(
    reader: Reader, name: Reading, body: list[Reading], link: Link, *, on_left: bool
) -> Link:
    """Let a lone letter that is not the course's own take its meaning from the rest of a chain."""
    letter = name.letter
    value = next((each for each in body if each.tree and not each.unknown), None)
    if not (letter and value and value.tree) or letter.spelling.accent == "dot":
        return link
    used = letters_of(value.side)
    is_own = reader.entry(letter).trust is not Trust.FIXED
    if not is_own or letter in used or not any(map(reader.is_sure_of, used)):
        return link
    if name.tree and link.verdict is Mark.TRUE and holds(name.tree, value.tree, name.points):
        is_awaited = name.tree is value.tree and reader.awaits(letter)
        # R′ = R Exp(δθ) holds for R as well, but the prime is there to keep the perturbation.
        is_decorated = letter.spelling.primes or letter.spelling.accent
        if not (is_awaited or (is_decorated and perturbations(value.tree, value.points))):
            return link
    established = reader.is_established(letter)
    if established and name.tree:
        if not on_left or name.tree.op == "matrix" or fits(name.tree, value.tree, name.points):
            return link
    elif not (on_left or name.unknown):
        return link
    reader.define(letter, value)
    misstated = established and link.slip in _NEAR_MISSES and not _is_variable(name)
    if misstated or value is not body[0]:
        return link
    why = Phrase("It defines {letter}.", letter=letter.label)
    return Link(link.line, Mark.TRUE, (why, *value.notes), defines=True)


def unless_guessed(reader: Reader, pair: tuple[Reading, Reading], link: Link) -> Link:
    """A link that no small edit mends may mean something else by a letter that we guessed."""
    guessed = [each for side in pair for each in letters_of(side.side) if reader.is_guess(each)]
    if not (guessed and link.verdict is Mark.FALSE and link.slip in ("other", "stray")):
        return link
    why = Phrase("It is not clear what {letter} stands for.", letter=guessed[0].label)
    return Link(link.line, Mark.UNREAD, (why,))


def is_no_claim(reader: Reader, head: Reading, pair: tuple[Reading, Reading], link: Link) -> bool:
    """Whether an equation says nothing about the homework's derivations."""
    left, right = pair
    used = {*letters_of(left.side), *letters_of(right.side)}
    sure = sum(map(reader.is_sure_of, used))
    if link.verdict is Mark.TRUE:
        return not used
    if named_block(head):
        return False
    if link.verdict is Mark.UNREAD:
        return sure < 2 or (2 * sure <= len(used) and head.tree is not q.step)
    updates = left.letter in letters_of(right.side)  # μ = 2μ
    assigns = left is head and _is_variable(left)  # δt = 0.01
    is_condition = not letters_of(right.side) and link.slip not in _NEAR_MISSES  # F′ = 0
    return updates or assigns or is_condition or not used


def _is_variable(side: Reading) -> bool:
    return bool(side.letter and side.tree and q.is_variable(side.tree))
