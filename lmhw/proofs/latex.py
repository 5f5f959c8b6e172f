"""Print an expression as it was written, in LaTeX that TeX, GitHub and math-core all accept.

Brackets appear wherever the text could otherwise be read as another formula.
"""

import re
from fractions import Fraction

from lmhw.proofs.expression import Expr

TEMPLATES = {
    "quotient": r"\frac{{{0}}}{{{1}}}",
    "hat": r"[{0}]_\times",
    "norm": r"\lVert {0} \rVert",
    "small_quaternion": r"\begin{{bmatrix}} 1 \\ {0} \end{{bmatrix}}",
}
FUNCTIONS = {
    "exp": r"\mathrm{Exp}",
    "log": r"\mathrm{Log}",
    "right_jacobian": r"\mathbf{J}_r",
    "quaternion_exp": r"\mathrm{Exp}_q",
    "rotation": r"\mathrm{Rot}",
}
SIGNED = ("sum", "negative")
OPEN_ENDED = ("sum_over_j", "derivative", "sin", "cos")  # would take in a factor that follows
CLOSED = ("symbol", "name", "group", "hat", "norm")  # can carry an exponent without brackets
TALL = (r"\frac", r"\begin", r"\sum")
NUMERAL = re.compile(r"\d|\\tfrac|\\frac\{\d+\}\{\d+\}")


def latex(expr: Expr) -> str:
    match expr.op, expr.args:
        case (("symbol" | "name"), _):
            return expr.label
        case "number", _:
            return _fraction(expr.constant)
        case "group", (inside,):
            return _parenthesised(inside)
        case "sum", (first, *rest):
            terms = (_operand(term, "sum") for term in rest)
            return " ".join((latex(first), *(t if t.startswith("-") else "+" + t for t in terms)))
        case "negative", (inside,):
            return "-" + _operand(inside, *SIGNED)
        case "product", factors:
            return _product(factors)
        case "compose", factors:
            return r" \otimes ".join(_operand(f, *SIGNED, *OPEN_ENDED, "product") for f in factors)
        case "power", (base,):
            return _raised(base, str(expr.constant))
        case "transpose", (base,):
            return _raised(base, r"\top")
        case "inverse", (base,):
            return _raised(base, "-1")
        case (("sin" | "cos"), (angle,)):
            return rf"\{expr.op} {_closed(angle)}"
        case "sum_over_j", (term,):
            return r"\sum_{j=1}^{n} " + _operand(term, *SIGNED, "compose")
        case "derivative", (function, variable):
            below = rf"{{\partial {_closed(variable)}}}"
            if function.op == "name":
                return rf"\frac{{\partial {latex(function)}}}{below}"
            return rf"\frac{{\partial}}{below} \left( {latex(function)} \right)"
        case op, (argument,) if op in FUNCTIONS:
            return FUNCTIONS[op] + _parenthesised(argument)
    return TEMPLATES[expr.op].format(*map(latex, expr.args))


def _fraction(value: Fraction) -> str:
    if value < 0:
        return "-" + _fraction(-value)
    if value.denominator == 1:
        return str(value)
    return rf"\tfrac{{{value.numerator}}}{{{value.denominator}}}"


def _product(factors: tuple[Expr, ...]) -> str:
    def spaced(text: str) -> str:
        if NUMERAL.match(text):  # side by side, 2 and 3 would read as 23, and 2 and ½ as 2½
            return rf"\cdot {text}"
        # A thin space keeps the two letters of δt together and apart from what precedes them.
        return rf"\,{text}" if text.startswith(r"\delta") else text

    loose = (*SIGNED, "compose", "product")
    leading = [_operand(factor, *loose, *OPEN_ENDED) for factor in factors[:-1]]
    first, *rest = *leading, _operand(factors[-1], *loose)
    return " ".join((first, *map(spaced, rest)))


def _raised(base: Expr, exponent: str) -> str:
    text = _closed(base)
    if text.endswith(r"^{\prime}") and text.count("^") == 1:
        return rf"{text[:-1]} {exponent}}}"
    if base.op in ("symbol", "name") and "^" in text:  # a letter has room for one superscript
        text = _parenthesised(base)
    return f"{text}^{{{exponent}}}"


def _closed(expr: Expr) -> str:
    return latex(expr) if expr.op in CLOSED else _parenthesised(expr)


def _operand(expr: Expr, *needing_parentheses: str) -> str:
    op = "negative" if expr.op == "number" and expr.constant < 0 else expr.op
    return _parenthesised(expr) if op in needing_parentheses else latex(expr)


def _parenthesised(expr: Expr) -> str:
    text = latex(expr)
    return rf"\left({text}\right)" if any(mark in text for mark in TALL) else f"({text})"
