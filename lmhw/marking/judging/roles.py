"""Not every = sign makes a claim: it may define a name, give a value or state a condition."""

import re

from lmhw.marking.findings import Link, Mark
from lmhw.marking.judging.readings import Reader, Reading, letters_of, named_block
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import fits, holds, is_jacobian, perturbations
from lmhw.marking.meaning.spellings import Trust
from lmhw.marking.notation.trees import Spelling
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import Expr

# An equation that one such edit mends was surely meant as the course's.
_NEAR_MISSES = ("sign", "factor", "time", "bias", "transpose", "order", "dt", "inverse")
_SENTENCE_END = re.compile(r"[.;?!]\s|[。；？！]")
_SUPPOSES = re.compile(
    r"""\b(if|when|suppose|assum\w+|example|special)\b
    | (?<![相应适])当(?![前然作做成]) | 若 | 如果 | 假[设定如] | 例如 | 特[例别]  # 当 as "when"
    | newton | descent | euler | 牛顿 | [速度]下降 | 欧拉  # another method
    | =\s*\d | \\to\b  # a value or a limit, as in δt = 0.01""",
    re.VERBOSE | re.IGNORECASE,
)
SPECIAL_CASE = Phrase("It does not hold in general, but seems meant for a special case.")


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
    trust, meanings = reader.entry(letter)
    if misstated and trust is Trust.GUESS:  # b may be −Jᵀf in one passage and Jᵀf in the next
        usual = (each for each in meanings if isinstance(each, Expr))
        misstated = not any(holds(each, value.tree, value.points) for each in usual)
    if misstated or value is not body[0]:
        return link
    why = [Phrase("It defines {letter}.", letter=letter.label), *value.notes]
    is_bare = letter.spelling == Spelling(letter.spelling.base)
    if is_bare and trust is Trust.SHORTHAND:
        why.append(Phrase("The course means something else by it."))
    return Link(link.line, Mark.TRUE, tuple(why), defines=True)


def unless_guessed(reader: Reader, pair: tuple[Reading, Reading], link: Link) -> Link:
    """A link that no small edit mends may mean something else by a letter that we guessed."""
    guessed = [each for side in pair for each in letters_of(side.side) if reader.is_guess(each)]
    if not (guessed and link.verdict is Mark.FALSE and link.slip in ("other", "stray")):
        return link
    why = Phrase("It is not clear what {letter} stands for.", letter=guessed[0].label)
    return Link(link.line, Mark.UNREAD, (why,))


def unless_supposed(sides: list[Reading], link: Link, prose: str) -> Link:
    """An equation that no small edit mends may be meant under a condition in its sentence."""
    unexplained = link.verdict is Mark.FALSE and link.slip in ("other", "stray", "shape")
    derives = any(side.tree and is_jacobian(side.tree) for side in sides[1:])
    if unexplained and not derives and _SUPPOSES.search(_SENTENCE_END.split(prose)[-1]):
        return Link(link.line, Mark.UNREAD, (SPECIAL_CASE,))
    return link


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
    # δt = 0.01 gives a value, but J = VΛVᵀ relates the course's own matrices.
    relates = left.tree in (q.J, model.R_k) and sure == len(used) > 2
    assigns = left is head and _is_variable(left) and not relates
    # F′ = 0 is a condition, but a derivative of the mid-point step has one value.
    is_slope = left.tree and is_jacobian(left.tree) and left.points.topic is q.Topic.IMU
    is_condition = not (letters_of(right.side) or is_slope or link.slip in _NEAR_MISSES)
    return updates or assigns or is_condition or not used


def _is_variable(side: Reading) -> bool:
    return bool(side.letter and side.tree and q.is_variable(side.tree))
