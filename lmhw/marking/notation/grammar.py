"""The grammar of one side of an equation, which parses into the proofs' own tree."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import lark

from lmhw.marking.notation.tokens import Token
from lmhw.marking.notation.trees import DOT, DOTS, OTIMES, TIMES, node, numeral, product, ungrouped
from lmhw.phrase import Phrase
from lmhw.proofs.expression import Expr

GRAMMAR = r"""
?sum:     signed (PLUS signed | negative)*
?signed:  product | negative | PLUS signed               -> second
negative: MINUS signed
product:  factors | factors? operator? scoped
?scoped:  SUM signed                                     -> sum_over_index
        | BY BEGIN sum END signed                        -> derivative_of_rest
factors:  factor | factors factor | factors operator factor
        | factors operator MINUS factor                  -> negated_factor
        | factors SLASH factor                           -> divided
?operator: TIMES | DOT | OTIMES
?factor:  atom
        | factor HAT                                     -> hat
        | factor TRANSPOSE                               -> transpose
        | factor POWER                                   -> power
?atom:    LETTER                                         -> letter
        | NUMBER                                         -> number
        | DOTS                                           -> dots
        | FRAC BEGIN sum END BEGIN sum END               -> fraction
        | FUNCTION atom                                  -> function
        | PARTIAL atom                                   -> differential
        | LNORM sum RNORM                                -> norm
        | LANGLE sum COMMA sum RANGLE                    -> inner_product
        | BEGIN sum END                                  -> second
        | LPAR rows RPAR                                 -> bracket
        | LSQB rows RSQB                                 -> bracket
        | LCURL rows RCURL                               -> bracket
rows:     row (SEMI row)*
row:      cell (COMMA cell)*
cell:     sum?

%declare PLUS MINUS TIMES DOT OTIMES SLASH HAT TRANSPOSE POWER LETTER NUMBER DOTS FRAC FUNCTION
%declare PARTIAL SUM BY BEGIN END LNORM RNORM LPAR RPAR LSQB RSQB LCURL RCURL COMMA SEMI
%declare LANGLE RANGLE
"""
BLANK = node("number", label="blank")
_OPERATORS = {"TIMES": TIMES, "DOT": DOT, "OTIMES": OTIMES}


class Unread(Exception):
    """A formula that cannot be read or evaluated, so nothing is said of its truth."""

    def __init__(self, why: Phrase) -> None:
        self.why = why


def parse(tokens: Sequence[Token]) -> Expr:
    parser = _parser().parse_interactive()
    stopped_at = "="
    try:
        for token in tokens:
            stopped_at = token.text
            parser.feed_token(lark.Token(token.kind, token))
        tree: Expr = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        raise Unread(Phrase("Reading stopped at “{symbol}”.", symbol=stopped_at)) from None
    return tree


class _NoLexer(lark.lexer.Lexer):
    """Lark is fed our own tokens."""

    def __init__(self, _configuration: object) -> None: ...

    def lex(self, *_: object) -> Iterator[lark.Token]:
        return iter(())


@cache
def _parser() -> lark.Lark:
    return lark.Lark(GRAMMAR, start="sum", parser="lalr", lexer=_NoLexer, transformer=_Tree())


@lark.v_args(inline=True)
class _Tree(lark.Transformer[lark.Token, Any]):
    """One method for each rule. A lark token's `value` is our token."""

    def sum(self, *parts: Any) -> Expr:
        return node("sum", *(part for part in parts if isinstance(part, Expr)))

    def second(self, *parts: Any) -> Any:
        return parts[1]

    def negative(self, _minus: Any, term: Expr) -> Expr:
        return node("negative", term)

    def factors(self, *parts: Any) -> list[Expr]:
        lists = (p if isinstance(p, list) else [_OPERATORS.get(_kind(p), p)] for p in parts)
        return [factor for each in lists for factor in each]

    def product(self, *parts: Any) -> Expr:
        return product(*self.factors(*parts))

    def negated_factor(self, left: Any, operator: Any, _minus: Any, factor: Expr) -> list[Expr]:
        return self.factors(left, operator, node("group", node("negative", factor)))

    def divided(self, left: list[Expr], _slash: Any, below: Expr) -> list[Expr]:
        return [_quotient(product(*left), below)]

    def fraction(self, *parts: Any) -> Expr:
        return _quotient(parts[2], parts[5])

    def derivative_of_rest(self, *parts: Any) -> Expr:
        return _quotient(parts[4], parts[2])

    def differential(self, _partial: Any, variable: Expr) -> Expr:
        return node("function", variable, label="∂")

    def sum_over_index(self, sigma: Any, term: Expr) -> Expr:
        return node("sum_over_j", term, label=":".join(sigma.value.value))

    def hat(self, vector: Expr, _mark: Any) -> Expr:
        if vector.op == "function":  # exp[v]ₓ
            return node("function", node("hat", *vector.args), label=vector.label)
        return node("hat", vector)

    def transpose(self, matrix: Expr, _mark: Any) -> Expr:
        return node("transpose", matrix)

    def power(self, base: Expr, exponent: Any) -> Expr:
        power = exponent.value.value
        base = node("inverse", base) if power < 0 else base
        return base if abs(power) == 1 else node("power", base, constant=Fraction(abs(power)))

    def letter(self, token: Any) -> Any:
        return token.value.value

    def number(self, token: Any) -> Expr:
        return numeral(token.value.value)

    def dots(self, _token: Any) -> Expr:
        return DOTS

    def function(self, name: Any, argument: Expr) -> Expr:
        return node("function", argument, label=name.value.text)

    def norm(self, *parts: Any) -> Expr:
        return node("norm", parts[1])

    def inner_product(self, *parts: Any) -> Expr:
        return node("group", product(node("transpose", parts[1]), parts[3]))

    def cell(self, entry: Expr = BLANK) -> Expr:
        return entry

    def row(self, *parts: Any) -> list[Expr]:
        return list(parts[::2])

    def rows(self, *parts: Any) -> list[list[Expr]]:
        return [row for row in parts[::2] if set(row) != {BLANK}]

    def bracket(self, opener: Any, rows: list[list[Expr]], _closer: Any) -> Expr:
        if not rows:
            raise Unread(Phrase("Reading stopped at “{symbol}”.", symbol=opener.value.text))
        if len(rows) == 1:
            rows = [[cell for cell in rows[0] if cell is not BLANK]]
        if len(rows) == len(rows[0]) == 1:
            return node("group", rows[0][0], label=opener.value.text)
        return node("matrix", *(node("row", *row) for row in rows))


def _kind(part: object) -> str:
    return part.type if isinstance(part, lark.Token) else ""


def _quotient(above: Expr, below: Expr) -> Expr:
    if (differential := ungrouped(below)).label == "∂":
        return node("derivative", above, differential.args[0])
    return node("quotient", above, below)
