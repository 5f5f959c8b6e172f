"""Symbolic derivatives, tidied enough to print: the tree that a report shows is the one fitted."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache, reduce

from lmhw.fitting.formula.functions import FUNCTIONS
from lmhw.fitting.formula.parser import parse
from lmhw.fitting.formula.tree import ONE, ZERO, Call, Name, Node, Number, call, substitute, terms

LARGEST_COEFFICIENT = 1000


def derivative(node: Node, name: str) -> Node:
    if not isinstance(node, Call):
        return ONE if node == Name(name) else ZERO
    parts = []
    for index, argument in enumerate(node.arguments):
        if (inner := derivative(argument, name)) != ZERO:
            parts.append(_product(_slope(node, index), inner))
    return _sum(parts)


def _slope(node: Call, index: int) -> Node:
    """The derivative of a call by one of its arguments."""
    match node:
        case Call("^", (base, Number(exponent))):
            return call("*", Number(exponent), call("^", base, Number(exponent - 1)))
    rule = _rules(node.operation)[index]
    return substitute(rule, dict(zip("uv", node.arguments, strict=False)))


@cache
def _rules(operation: str) -> list[Node]:
    operators = {
        "+": ("1", "1"),
        "-": ("1", "-1"),
        "neg": ("-1",),
        "*": ("v", "u"),
        "/": ("1/v", "-u/v^2"),
        "^": ("v*u^v/u", "u^v*log(u)"),  # not v*u^(v-1), which is infinite at u = 0 for v < 1
    }
    return [parse(rule).right for rule in operators.get(operation) or FUNCTIONS[operation].slopes]


def _sum(parts: Iterable[Node]) -> Node:
    total: Node = ZERO
    for sign, term in (signed for part in parts for signed in terms(part) if signed[1] != ZERO):
        if total == ZERO:
            total = term if sign > 0 else call("neg", term)
        else:
            total = call("+" if sign > 0 else "-", total, term)
    return total


def _product(left: Node, right: Node) -> Node:
    """The product as a signed fraction times any functions, with equal factors collected."""
    coefficient = Fraction(1)
    powers: dict[Node, float] = {}
    for base, power in _factors(left, 1) + _factors(right, 1):
        if isinstance(base, Number) and _is_small(coefficient, base.value, power):
            coefficient *= Fraction(base.value) ** int(power)
        else:
            powers[base] = powers.get(base, 0) + power
    if coefficient == 0:
        return ZERO
    above: list[Node] = [Number(float(abs(coefficient.numerator)))]
    below: list[Node] = [Number(float(coefficient.denominator))]
    functions: list[Node] = []
    for base, power in sorted(powers.items(), key=lambda item: _rank(item[0])):
        if power:
            factor = base if abs(power) == 1 else call("^", base, Number(abs(float(power))))
            (below if power < 0 else functions if _rank(base) == 3 else above).append(factor)
    top, bottom = _multiplied(above), _multiplied(below)
    product = _multiplied([top if bottom == ONE else call("/", top, bottom), *functions])
    return product if coefficient > 0 else call("neg", product)


def _factors(node: Node, power: float) -> list[tuple[Node, float]]:
    """Bases and their exponents. Only whole powers are spread over a product."""
    if power % 1 == 0:
        match node:
            case Call("*", (left, right)):
                return _factors(left, power) + _factors(right, power)
            case Call("/", (left, right)):
                return _factors(left, power) + _factors(right, -power)
            case Call("neg", (inner,)):
                return [(Number(-1.0), power % 2), *_factors(inner, power)]
            case Call("^", (base, Number(exponent))):
                return _factors(base, power * exponent)
    return [(node, power)]


def _is_small(coefficient: Fraction, value: float, power: float) -> bool:
    sizes = (abs(value), abs(coefficient.numerator), coefficient.denominator)
    whole = value % 1 == 0 and power in range(-4, 5) and (value != 0 or power > 0)
    return whole and (abs(value) == 1 or max(sizes) <= LARGEST_COEFFICIENT)


def _rank(base: Node) -> int:
    """The order of factors: constants, names, sums and powers, functions."""
    if isinstance(base, Call) and base.arguments:
        return 3 if base.operation in FUNCTIONS else 2
    return int(isinstance(base, Name))


def _multiplied(factors: list[Node]) -> Node:
    factors = [factor for factor in factors if factor != ONE] or [ONE]
    return reduce(lambda left, right: call("*", left, right), factors)
