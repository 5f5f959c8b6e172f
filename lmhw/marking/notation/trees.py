"""The leaves of a written tree, and a way to build equal trees only once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from lmhw.phrase import Phrase
from lmhw.proofs.expression import Expr, Operation, symbol

remembered = lru_cache(maxsize=50_000)


class Spelling(NamedTuple):
    """A symbol without its fonts and braces: δb^g_k is ("b", "k", "g", "δ")."""

    base: str = ""
    sub: str = ""
    sup: str = ""
    prefix: str = ""  # δ or ∇; a Δ or d counts as δ
    primes: int = 0
    accent: str = ""
    argument: str = ""  # as in L(0)

    def __str__(self) -> str:
        marks = {"hat": "\u0302", "bar": "\u0304", "tilde": "\u0303", "dot": "\u0307"}
        prefix = "Δ" if self.prefix == "δ" and self.base in "xX" else self.prefix
        scripts = "".join(
            f"{sign}{text}" if len(text) == 1 else f"{sign}{{{text}}}"
            for sign, text in (("^", _frames(self.sup)), ("_", _frames(self.sub)))
            if text
        )
        argument = self.argument and f"({self.argument})"
        return (
            f"{prefix}{self.base}{marks.get(self.accent, '')}{'′' * self.primes}{scripts}{argument}"
        )


def _frames(script: str) -> str:
    """bibk+1 as bᵢbₖ₊₁."""
    lowered = str.maketrans("ijk+1", "ᵢⱼₖ₊₁")
    return re.sub(r"(?<=[bagwω])[ijk](\+1)?", lambda index: index[0].translate(lowered), script)


@dataclass(frozen=True, eq=False)
class Letter(Expr):
    """A symbol as the student spelled it."""

    spelling: Spelling = Spelling()  # noqa: RUF009


# These stand among the factors of a product, since their meaning depends on their neighbours.
TIMES, DOT, OTIMES, DOTS = symbol("×"), symbol("·"), symbol("⊗"), symbol("…")


@remembered
def letter(spelling: Spelling) -> Letter:
    return Letter("symbol", label=str(spelling), spelling=spelling)


_built = remembered(Expr)


def node(op: Operation, *args: Expr, label: str = "", constant: Fraction = Fraction(0)) -> Expr:
    """Equal nodes are one object, so an algebra evaluates them once in a whole document."""
    return _built(op, args, label, constant)


def numeral(value: Fraction | int) -> Expr:
    return node("number", constant=Fraction(value))


def product(*factors: Expr) -> Expr:
    return factors[0] if len(factors) == 1 else node("product", *factors)


def noted(tree: Expr, note: Phrase) -> Expr:
    """The same value, with a note on a lenient reading, which the student is shown."""
    return node("group", tree, label=note)


def with_args(tree: Expr, *args: Expr) -> Expr:
    return node(tree.op, *args, label=tree.label, constant=tree.constant)


def replaced(tree: Expr, changes: Mapping[Expr, Expr]) -> Expr:
    """A written tree with some of its letters replaced."""
    if tree in changes or changes.keys().isdisjoint(letters(tree)):
        return changes.get(tree, tree)
    return with_args(tree, *(replaced(arg, changes) for arg in tree.args))


def ungrouped(tree: Expr) -> Expr:
    return ungrouped(tree.args[0]) if tree.op == "group" else tree


@remembered
def letters(tree: Expr) -> tuple[Letter, ...]:
    """The distinct letters of a written tree, in the order of reading."""
    if isinstance(tree, Letter):
        return (tree,)
    return tuple(dict.fromkeys(each for arg in tree.args for each in letters(arg)))


def brief(tree: Expr, limit: int = 28) -> str:
    """A written tree in plain text, cut short, for pointing at a part of a line."""
    parts = [brief(arg, limit) for arg in tree.args]
    if tree.op == "quotient":
        parts = [f"({p})" if a.op == "sum" else p for p, a in zip(parts, tree.args, strict=True)]
    forms = {
        "group": "({})",
        "negative": "−{}",
        "transpose": "{}ᵀ",
        "inverse": "{}⁻¹",
        "hat": "{}ₓ",
        "power": f"{{}}^{tree.constant}",
        "function": f"{tree.label}{{}}",
        "sum_over_j": "Σ {}",
        "matrix": "[{}]",
    }
    joints = {"sum": " + ", "quotient": "/", "derivative": "/∂", "row": ", ", "matrix": "; "}
    if tree.label == "[":
        forms["group"] = "[{}]"
    text = forms.get(tree.op, "{}").format(joints.get(tree.op, " ").join(parts))
    text = (text or tree.label or str(tree.constant)).replace("+ −", "− ")
    return text if len(text) <= limit else f"{text[: limit - 1]}…"
