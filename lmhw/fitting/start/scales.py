"""Dimensional analysis: how large each parameter must be, given how large the data are.

Terms of a sum are of one size, a function's argument is near 1, and the whole is as large as the
left side. In logarithms these balances are linear equations.
"""

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.formula.evaluation import Values, evaluate
from lmhw.fitting.formula.tree import Call, Name, Node, Number, call, names

ROOTS = {"sqrt": 1 / 2, "cbrt": 1 / 3, "abs": 1.0, "neg": 1.0}
ANY_SIZE = ("log", "log2", "log10", "sign")


def with_known_parts(
    node: Node, unknown: list[str], values: Values
) -> tuple[Node, dict[str, Array]]:
    """The expression with names for parts such as 10^x, and the values of those parts.

    The size of a product follows from its factors', but that of any other part with no unknown
    in it is best found by evaluating it.
    """
    parts: dict[Node, Name] = {}

    def named(part: Node) -> Node:
        match part:
            case Call() if _is_opaque(part) and not set(names(part)) & set(unknown):
                return parts.setdefault(part, Name(f"`{len(parts)}`"))  # no column is so named
            case Call(operation, arguments):
                return call(operation, *map(named, arguments))
        return part

    expression = named(node)
    return expression, {name.text: evaluate(part, values) for part, name in parts.items()}


def _is_opaque(part: Call) -> bool:
    is_plain_power = part.operation == "^" and isinstance(part.arguments[1], Number)
    return not (is_plain_power or part.operation in ("*", "/", "neg"))


class Balances:
    """The equations, each as coefficients of the logarithms of `names` and, last, a constant."""

    def __init__(self, expression: Node, names: list[str], exponents: dict[str, float]) -> None:
        self._axes: dict[str, Array] = dict(zip(names, np.eye(len(names) + 1), strict=False))
        self._constant: Array = np.eye(len(names) + 1)[-1]
        self._exponents = exponents
        self._rows: list[Array] = []
        self._rows.append(self._size(expression))
        self.matrix = np.array(self._rows)
        """The last row is to equal the logarithm of the left side; the others, zero."""

    def _size(self, node: Node) -> Array:
        match node:
            case Name(text):
                return self._axes[text]
            case Number(value):
                return self._constant * float(np.log(value or 1.0))
            case Call("*", (left, right)):
                return self._size(left) + self._size(right)
            case Call("/", (left, right)):
                return self._size(left) - self._size(right)
            case Call("+" | "-" | "min" | "max" | "atan2", (left, right)):
                first, second = self._size(left), self._size(right)
                if Number(0.0) in (left, right):
                    return first + second
                self._rows.append(first - second)
                return 0 * first if node.operation == "atan2" else first
            case Call("^", (base, exponent)):
                self._rows.append(self._size(exponent))
                return self._size(base) * self._power(exponent)
        sizes = list(map(self._size, node.arguments))
        if node.operation in ROOTS:
            return sizes[0] * ROOTS[node.operation]
        if node.operation not in ANY_SIZE:
            self._rows.extend(sizes)
        return 0 * self._constant

    def _power(self, exponent: Node) -> float:
        """An exponent's value, if it is a number or a parameter with a trial value; else 0."""
        match exponent:
            case Number(value):
                return value
            case Name(text):
                return self._exponents.get(text, 0.0)
            case Call("neg", (inner,)):
                return -self._power(inner)
        return 0.0
