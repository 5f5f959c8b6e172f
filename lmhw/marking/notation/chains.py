"""Cut a document's formulas into chains, a = b ≈ c, which may run on over rows and formulas."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lmhw.documents import Document, Formula, Heading, Prose
from lmhw.marking.notation.characters import characters
from lmhw.marking.notation.tokens import CLOSERS, SIDE_NAME, Token, tokens

_OPERATORS = ("PLUS", "MINUS", "TIMES", "DOT", "OTIMES", "SLASH")
_SPACES = ("GAP", "ALIGN")
_ENDS_IN_SIDE_NAME = re.compile(rf"(?:{SIDE_NAME.pattern})\s*$")
_EQUATION_NUMBER = re.compile(r"[ …]+\(\w?[\d.\-]+\w?\)$")


@dataclass(eq=False)
class Side:
    """What stands between two signs."""

    sign: str  # the = or ≈ before it; nothing for the first side of a chain
    line: int  # of that sign
    tokens: list[Token] = field(default_factory=list)


@dataclass(eq=False)
class Chain:
    sides: list[Side]
    prose: str = ""  # what leads up to it


def chains(document: Document) -> list[Chain]:
    found: list[Chain] = []
    displayed: Chain | None = None  # which an equation in a sentence does not interrupt
    prose, adjacent = "", False
    for part in document.parts:
        if isinstance(part, Formula):
            clauses = list(_clauses(tokens(characters(part.latex, part.line))))
            for position, (sides, follows_row) in enumerate(clauses):
                lead, *rest = sides
                follows_formula = adjacent and not position
                heads_next = any(not s[0].tokens for s, _ in clauses[position + 1 : position + 2])
                if not lead.tokens and not position and _ENDS_IN_SIDE_NAME.search(prose):
                    found.append(displayed := Chain(rest, prose))
                elif not lead.tokens:  # it begins with a sign, and so continues an earlier chain
                    skips = part.display and not (adjacent or position)
                    equations = (c for c in reversed(found) if adjacent or position or c.sides[1:])
                    if continued := (skips and displayed) or next(equations, None):
                        continued.sides += rest
                        found.append(displayed := continued)
                elif found and _runs_on(
                    found[-1].sides[-1], sides, follows_row, follows_formula, heads_next
                ):
                    found[-1].sides[-1].tokens += lead.tokens
                    found[-1].sides += rest
                else:
                    found.append(Chain(sides, prose))
                    displayed = found[-1] if part.display else displayed
            adjacent = True
            prose = "" if part.display else f"{prose} {part.latex}"
        elif isinstance(part, Prose | Heading) and part.text.strip():
            prose, adjacent = f"{prose} {part.text}"[-200:], False
    filled = (Chain([s for s in c.sides if s.tokens], c.prose) for c in dict.fromkeys(found))
    return [chain for chain in filled if len(chain.sides) > 1]


def _runs_on(
    last: Side, sides: list[Side], follows_row: bool, follows_formula: bool, heads_next: bool
) -> bool:
    """Whether a row is the rest of the side before it, which was too long for its line.

    `heads_next` says that the next row begins with a sign, so this one may be its left side.
    """
    first = sides[0].tokens[0].kind
    if not (follows_row or follows_formula) or not last.tokens:
        return False
    if last.tokens[-1].kind in _OPERATORS or (first in _OPERATORS and first != "MINUS"):
        return True
    if len(sides) > 1 or not last.sign:
        return False
    return first == "MINUS" or (follows_row and (first in CLOSERS or not heads_next))


def _clauses(formula: list[Token]) -> Iterator[tuple[list[Side], bool]]:
    """The runs of tokens between rows, commas and words, and whether each begins a new row."""
    depths = bracket_depths(formula)
    clause: list[Token] = []
    follows_row, aside = False, False
    for position, (token, depth) in enumerate(zip(formula, depths, strict=True)):
        if depth and token.kind in ("SIGN", "LESS", "BREAK") and not aside:
            # Brackets with a condition or words in them are an aside, as in (j = 1, …, n).
            start = next(i for i in reversed(range(position)) if not depths[i])
            del clause[max(0, len(clause) - (position - start)) :]
            aside = True
        if aside:
            aside = depth > 0
        elif not depth and token.kind in ("ROW", "BREAK", "COMMA", "SEMI"):
            yield from _sides(clause, follows_row)
            follows_row = token.kind == "ROW" and (bool(clause) or follows_row)
            clause = []
        elif token.kind not in ("ROW", "ALIGN"):
            clause.append(token)
    yield from _sides(clause, follows_row)


def _sides(clause: list[Token], follows_row: bool) -> Iterator[tuple[list[Side], bool]]:
    sides = [Side("", clause[0].line if clause else 0)]
    for token in clause:
        if token.kind == "LESS":  # an inequality is no link, but an equation may precede it
            gaps = [i for i, each in enumerate(sides[-1].tokens) if each.kind == "GAP"]
            if len(sides) == 1:
                return
            del sides[-1].tokens[gaps[-1] if gaps else len(sides[-1].tokens) :]
            break
        if token.kind == "SIGN":
            sides.append(Side(token.text, token.line))
        else:
            sides[-1].tokens.append(token)
    for side in sides:
        side.tokens = _trimmed(side.tokens)
    if len(sides) > 1 or sides[0].tokens:
        yield sides, follows_row


def _trimmed(side: list[Token]) -> list[Token]:
    """A side without the spaces around it, and without an equation number typed after it."""
    texts = [token.text for token in side]
    if _EQUATION_NUMBER.search("".join(texts[-12:])):
        side = side[: len(side) - texts[::-1].index("(") - 1]
    # Dots at the end lead to the number or stand for steps left out, unless they are a term.
    while side and side[-1].kind in ("DOTS", "GAP"):
        if side[1:] and side[-2].kind in _OPERATORS:
            break
        side = side[:-1]
    kept = [i for i, token in enumerate(side) if token.kind not in _SPACES]
    return side[kept[0] : kept[-1] + 1] if kept else []


def bracket_depths(run: Sequence[Token]) -> list[int]:
    """How many pairs of brackets stand around each token. A bracket with no partner counts not."""
    changes, opened = [0] * (len(run) + 1), list[int]()
    for position, token in enumerate(run):
        if token.kind in CLOSERS:
            opened.append(position)
        elif opened and token.kind == CLOSERS[run[opened[-1]].kind]:
            changes[opened.pop() + 1] += 1
            changes[position] -= 1
        elif token.kind == "ROW" and "SIGN" in (t.kind for t in run[position : position + 3]):
            opened.clear()
    depths, depth = [], 0
    for change in changes[:-1]:
        depths.append(depth := depth + change)
    return depths
