"""Text to tree, by recursive descent. Nothing a user types is ever run as Python."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lmhw.errors import InputError
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.functions import FUNCTIONS, SYNONYMS
from lmhw.fitting.formula.tree import Call, Name, Node, Number, call, names

MAX_LENGTH = 4000
MAX_NESTING = 50
MAX_CHAIN = 150

# What a word processor or a Chinese keyboard types for our symbols, one character for one.
LOOKALIKES = str.maketrans("−–－＋×·⋅∗＊÷／＾（）＝，\t\n\r", "---+*****//^()=,   ")
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
       | (?P<superscript>[{SUPERSCRIPTS}]+)
       | (?P<name>[^\W\d][^\W{SUPERSCRIPTS}]*)
       | (?P<quoted>`[^`]+`)
       | (?P<symbol>\*\*|\S)""",
    re.VERBOSE,
)
ADVICE = {
    ")": "this bracket closes nothing",
    "=": "a formula has one =, as in y = a*x + b",
    "~": "write = between the two sides",
    ",": "a comma only separates a function's arguments; write decimals with a point",
    ".": "write a function without a prefix (exp, not np.exp) and operators without a dot",
    "|": "write abs(...) for an absolute value",
    "√": "write sqrt(...) for a square root",
    "\\": "write plain arithmetic, such as a*exp(-x/tau), not LaTeX",
    **dict.fromkeys("[]{}", "use round brackets"),
    **dict.fromkeys("`'\"", "put an awkward column name between two backticks: `Time (s)`"),
}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


@dataclass(frozen=True)
class ParsedFormula:
    text: str
    left: Node | None
    right: Node
    places: dict[str, _Token]
    """Where each name first appears."""

    def error(self, name: str, message: str) -> InputError:
        return _pointing(self.text, self.places[name], message)


def parse(text: str) -> ParsedFormula:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}")
    return _Parser(text).formula()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        found = TOKEN.finditer(text.translate(LOOKALIKES))
        self.tokens = [_Token(str(match.lastgroup), match[0], match.start()) for match in found]
        self.tokens.append(_Token("end", "", len(text.rstrip())))
        self.position = self.nesting = 0
        self.places: dict[str, _Token] = {}
        self.heights: dict[Node, int] = {}

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, *symbols: str) -> _Token | None:
        return self.take() if self.next.text in symbols else None

    def formula(self) -> ParsedFormula:
        left, right = None, self.sum()
        if self.accept("="):
            left, right = right, self.sum()
        if self.next.kind != "end":
            raise self.unexpected()
        return ParsedFormula(self.text, left, right, self.places)

    def sum(self) -> Node:
        return self.chain(self.product, "+", "-")

    def product(self) -> Node:
        return self.chain(self.signed, "*", "/")

    def chain(self, operand: Callable[[], Node], *symbols: str) -> Node:
        node = operand()
        while token := self.accept(*symbols):
            node = self.checked(token, call(token.text, node, operand()))
        return node

    def signed(self) -> Node:
        """Every way of nesting passes through here, so this is where it is counted."""
        if self.nesting > MAX_NESTING:
            raise self.error(self.next, f"the formula nests deeper than the limit of {MAX_NESTING}")
        self.nesting += 1
        if token := self.accept("-"):
            node = self.checked(token, call("neg", self.signed()))
        else:
            node = self.signed() if self.accept("+") else self.power()
        self.nesting -= 1
        return node

    def power(self) -> Node:
        base = self.atom()
        if self.next.kind == "superscript":
            token = self.take()
            exponent = self.number(token, unicodedata.normalize("NFKC", token.text))
            return self.checked(token, call("^", base, exponent))
        if caret := self.accept("^", "**"):
            return self.checked(caret, call("^", base, self.signed()))
        return base

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return self.number(token, token.text)
        if token.text in ("pi", "π"):
            return call("pi")
        if token.kind == "name" and self.next.text == "(":
            return self.function(token)
        if token.kind in ("name", "quoted"):
            self.places.setdefault(name := token.text.strip("`"), token)
            return Name(name)
        if token.text == "(":
            inner = self.sum()
            self.close(token)
            return inner
        advice = None if token.text in ")=," else ADVICE.get(token.text)
        raise self.error(token, advice or "expected a number, a name or ( here")

    def number(self, token: _Token, digits: str) -> Number:
        if math.isinf(float(digits)):
            raise self.error(token, "this number is past the limit of 1.8e308")
        return Number(float(digits))

    def function(self, token: _Token) -> Node:
        name = SYNONYMS.get(token.text.lower(), token.text.lower())
        if name not in FUNCTIONS:
            raise self.error(token, self.unknown_function(token))
        opening, arguments = self.take(), [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        self.close(opening)
        if len(arguments) != (count := len(FUNCTIONS[name].slopes)):
            wanted = "one argument" if count == 1 else "two arguments"
            raise self.error(token, f"{name} takes {wanted}, not {len(arguments)}")
        return self.checked(token, call(name, *arguments))

    def unknown_function(self, token: _Token) -> str:
        name = token.text
        if name.lower() in ("pow", "power"):
            advice = "write a power as x^b"
        elif close := difflib.get_close_matches(name.lower(), [*FUNCTIONS, *SYNONYMS], 1):
            advice = f"did you mean {close[0]}?"
        elif token is self.tokens[0] and "=" in self.text:
            advice = "the left side is a column, as in y = a*x + b."
        else:
            advice = f"to multiply, write {name}*(...)."
        return f"unknown function {name!r}; {advice}\nThe functions are {', '.join(FUNCTIONS)}"

    def close(self, opening: _Token) -> None:
        if self.next.kind == "end":
            raise self.error(opening, "this bracket is never closed; add )")
        if not self.accept(")"):
            raise self.unexpected()

    def checked(self, token: _Token, node: Call) -> Node:
        self.heights[node] = 1 + max(self.heights.get(part, 0) for part in node.arguments)
        if self.heights[node] > MAX_CHAIN:
            raise self.error(token, f"more operations in a row than the limit of {MAX_CHAIN}")
        if not names(node) and not math.isfinite(evaluate(node, {})):
            raise self.error(token, "this constant is undefined, or past the limit of 1.8e308")
        return node

    def unexpected(self) -> InputError:
        """Explain a token that follows a complete expression."""
        last, token = self.tokens[self.position - 1], self.next
        if token.kind == "symbol" and token.text != "(":
            return self.error(token, ADVICE.get(token.text, f"{token.text!r} is not an operator"))
        if last.text in FUNCTIONS:
            return self.error(token, f"a function needs brackets; write {last.text}({token.text})")
        return self.error(token, f"an operator is missing; write {last.text}*{token.text}")

    def error(self, token: _Token, message: str) -> InputError:
        return _pointing(self.text, token, message)


def _pointing(text: str, token: _Token, message: str) -> InputError:
    """The message's first line, the formula around the token with carets under it, and the rest."""
    text = re.sub(r"\s", " ", text)
    before, after = text[: token.start][-60:], text[token.start :][:40]
    carets = " " * _width(before) + "^" * max(1, _width(token.text[:40]))
    first, *rest = message.split("\n")
    return InputError("\n".join([first, f"    {before}{after}", f"    {carets}", *rest]))


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
