from fractions import Fraction

import pytest
from math_core import LatexToMathML

from lmhw.proofs import blocks, catalogue, midpoint
from lmhw.proofs.expression import (
    HALF,
    compose,
    derivative,
    group,
    hat,
    inverse,
    name,
    number,
    rotation,
    sin,
    sum_over_j,
    symbol,
)
from lmhw.proofs.latex import latex

a, b, c = symbol("a"), symbol("b"), symbol("c")


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (c * b * a, "c b a"),
        (c - b + a, "c -b +a"),
        (a - (b - c), "a -(b -c)"),
        (a + (b - c), "a +(b -c)"),
        (-(a + b), "-(a +b)"),
        (a - -b, "a -(-b)"),
        (a * -b, "a (-b)"),
        (-a * b, "-a b"),
        (HALF * (a + b), r"\tfrac{1}{2} (a +b)"),
        ((a * b).T, r"(a b)^{\top}"),
        ((-a) ** 2, "(-a)^{2}"),
        (inverse(a + b), "(a +b)^{-1}"),
        (a * group(b * c), "a (b c)"),
        (a * (b / c + a), r"a \left(\frac{b}{c} +a\right)"),
        (sum_over_j(a + b), r"\sum_{j=1}^{n} (a +b)"),
        (sum_over_j(a) * b, r"\left(\sum_{j=1}^{n} a\right) b"),
        (derivative(name("f", a * b), a), r"\frac{\partial f}{\partial a}"),
        (a * number(-1), "a (-1)"),
        (a + number(-1, 2), r"a -\tfrac{1}{2}"),
        (a - number(-1), "a -(-1)"),
        (number(2) * number(3), r"2 \cdot 3"),
        (number(2) * HALF, r"2 \cdot \tfrac{1}{2}"),
        (number(2) * (number(1) / number(3)), r"2 \cdot \frac{1}{3}"),
        (rotation(-a), r"\mathrm{Rot}(-a)"),
        (compose(a + b, -c), r"(a +b) \otimes (-c)"),
        (compose(a, b) * c, r"(a \otimes b) c"),
        (symbol("b^a_k").T, r"(b^a_k)^{\top}"),
        (a.T.T, r"(a^{\top})^{\top}"),
        (hat(a) ** 2, r"[a]_\times^{2}"),
        (a ** Fraction(5, 2), "a^{5/2}"),
        (sin(a) * b, r"(\sin a) b"),
        (sin(a * b), r"\sin (a b)"),
        ((a * b).substitute({a: c * sum_over_j(a)}), r"\left(c \sum_{j=1}^{n} a\right) b"),
        (derivative(a, b) * c, r"\left(\frac{\partial}{\partial b} \left( a \right)\right) c"),
    ],
)
def test_order_is_kept_and_parentheses_are_where_needed(expr, text):
    assert latex(expr) == text


def test_a_name_keeps_its_label_only_while_it_keeps_its_meaning():
    total = name("s", a + b)
    assert latex((total * c).substitute({c: a})) == "s a"
    assert latex((total * c).substitute({b: c})) == "(a +c) c"


def test_everything_printed_is_valid_and_portable(ring):
    derivations = [d for group in catalogue.by_module(ring).values() for d in group]
    exprs = [step.expr for d in derivations for step in d.steps] + [d.start for d in derivations]
    exprs += [*blocks.EXACT.values(), *(named.definition for named in midpoint.STATEMENT)]
    converter = LatexToMathML()
    for text in map(latex, exprs):
        assert converter.convert_with_local_state(text, displaystyle=True).startswith("<math")
        assert not any(banned in text for banned in (r"\operatorname", r"\bm", r"\tag", "|"))
        assert text.isascii()
