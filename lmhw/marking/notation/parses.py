"""The ways to parse one side: one if it is well formed, and else those that mend one bracket."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from lmhw.marking.notation.grammar import Unread, parse
from lmhw.marking.notation.tokens import CLOSERS, Token
from lmhw.phrase import Phrase
from lmhw.proofs.expression import Expr

MAX_TOKENS = 1500
_MAX_DEPTH = 80
_MENDING_EFFORT = 3000  # tokens parsed in all
_BRACKETS = {"LPAR": "(", "RPAR": ")", "LSQB": "[", "RSQB": "]", "LCURL": "{", "RCURL": "}"}
_ENDS_A_VALUE = {"LETTER", "NUMBER", "DOTS", "HAT", "TRANSPOSE", "POWER", *CLOSERS.values()}
_BEGINS_A_VALUE = {"LETTER", "NUMBER", "DOTS", "FRAC", "FUNCTION", *CLOSERS}


class Parse(NamedTuple):
    tree: Expr
    notes: tuple[Phrase, ...] = ()


def parses(side: list[Token]) -> list[Parse]:
    if len(side) > MAX_TOKENS or any(token.text == "\\nested" for token in side):
        raise Unread(Phrase("The formula is too long, or nested too deeply."))
    twice = any(token.kind == "TWICE" for token in side)
    notes = (Phrase("The denominator is typed twice, and was read once."),) if twice else ()
    side = _without_gaps([token for token in side if token.kind != "TWICE"])
    try:
        return [Parse(_shallow(parse(side)), notes)]
    except Unread:
        found: dict[Expr, Parse] = {}
        for mended, bracket in islice(_mendings(side), _MENDING_EFFORT // (len(side) + 1)):
            note = Phrase("A “{bracket}” has no partner, and was read as meant.", bracket=bracket)
            with suppress(Unread):
                tree = _shallow(parse(mended))
                found.setdefault(tree, Parse(tree, (*notes, note)))
        if not found:
            raise
        return list(found.values())


def _shallow(tree: Expr) -> Expr:
    level = {tree}
    for _ in range(_MAX_DEPTH):
        level = {arg for each in level for arg in each.args}
    if level:
        raise Unread(Phrase("The formula is too long, or nested too deeply."))
    return tree


def _without_gaps(side: list[Token]) -> list[Token]:
    """Spaces mean nothing, except between the entries of a list such as [a  b  ⋯  z]."""
    kept: list[Token] = []
    levels: list[list[int]] = [[]]  # for each open bracket, where its own tokens stand in `kept`
    for token in side:
        if token.kind in CLOSERS.values() and len(levels) > 1:
            own = levels.pop()
            kinds = {kept[i].kind for i in own}
            if "DOTS" in kinds and not kinds & {"COMMA", "SEMI"}:
                for i in own[1:-1]:
                    between = (
                        kept[i - 1].kind in _ENDS_A_VALUE and kept[i + 1].kind in _BEGINS_A_VALUE
                    )
                    if kept[i].kind == "GAP" and between:
                        kept[i] = kept[i]._replace(kind="COMMA")
        if not (token.kind == "GAP" and kept and kept[-1].kind == "GAP"):
            levels[-1].append(len(kept))
            kept.append(token)
        if token.kind in CLOSERS:
            levels.append([])
    return [token for token in kept if token.kind != "GAP"]


def _mendings(side: list[Token]) -> Iterator[tuple[list[Token], str]]:
    """The side with one surplus bracket dropped, retyped, or given a partner at an end."""
    counts = Counter(token.kind for token in side)
    partners = {**CLOSERS, **{closer: opener for opener, closer in CLOSERS.items()}}
    surplus = [kind for kind in _BRACKETS if counts[kind] > counts[partners[kind]]]
    for position, token in enumerate(side):
        if token.kind not in surplus:
            continue
        before, after, shown = side[:position], side[position + 1 :], _BRACKETS[token.kind]
        yield [*before, *after], shown
        for other in surplus:
            if other != token.kind:
                yield [*before, token._replace(kind=partners[other]), *after], shown
        partner = token._replace(kind=partners[token.kind])
        if token.kind in CLOSERS:
            ends = [i for i, each in enumerate(after) if each.kind in ("END", "RSQB", "RPAR")]
            for end in (*ends[:3], len(after)):
                yield [*before, token, *after[:end], partner, *after[end:]], shown
