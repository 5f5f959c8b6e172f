"""Formulas as trees that keep the order in which they were written.

An `Algebra` gives a tree its meaning and `latex` prints it, so what is shown is what was checked.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

Operation = Literal[
    "symbol",
    "name",
    "number",
    "group",
    "sum",
    "negative",
    "product",
    "quotient",
    "power",
    "transpose",
    "inverse",
    "derivative",
    "sum_over_j",
    "hat",
    "exp",
    "log",
    "right_jacobian",
    "quaternion_exp",
    "small_quaternion",
    "compose",
    "rotation",
    "norm",
    "sin",
    "cos",
    # Only a student's formulas have these.
    "function",
    "matrix",
    "row",
    "diagonal",
]


@dataclass(frozen=True, eq=False)
class Expr:
    """One node. Nodes compare by identity, so a shared subtree is evaluated once."""

    op: Operation
    args: tuple[Expr, ...] = ()
    label: str = ""  # the LaTeX of a symbol or a name
    constant: Fraction = Fraction(0)  # the value of a number, or the exponent of a power

    def __add__(self, other: Expr) -> Expr:
        return Expr("sum", (*self._parts("sum"), other))

    def __sub__(self, other: Expr) -> Expr:
        return self + -other

    def __neg__(self) -> Expr:
        return Expr("negative", (self,))

    def __mul__(self, other: Expr) -> Expr:
        if self.op == "negative":  # Python reads -a * b as (-a) * b, a person as -(a * b)
            return -(self.args[0] * other)
        return Expr("product", (*self._parts("product"), *other._parts("product")))

    def __truediv__(self, other: Expr) -> Expr:
        return Expr("quotient", (self, other))

    def __pow__(self, exponent: int | Fraction) -> Expr:
        return Expr("power", (self,), constant=Fraction(exponent))

    @property
    def T(self) -> Expr:
        return Expr("transpose", (self,))

    @property
    def definition(self) -> Expr:
        """What a name stands for."""
        return self.args[0]

    @cached_property
    def nodes(self) -> frozenset[Expr]:
        """This node and all below it, the definitions of names included."""
        return frozenset({self}).union(*(arg.nodes for arg in self.args))

    def substitute(self, changes: Mapping[Expr, Expr]) -> Expr:
        """Replace nodes. A name whose meaning changes gives way to its changed definition."""
        if self in changes:
            return changes[self]
        if self.nodes.isdisjoint(changes):
            return self
        args = tuple(arg.substitute(changes) for arg in self.args)
        return args[0] if self.op == "name" else replace(self, args=args)

    def _parts(self, op: Operation) -> tuple[Expr, ...]:
        return self.args if self.op == op else (self,)


def symbol(label: str) -> Expr:
    return Expr("symbol", label=label)


def name(label: str, definition: Expr) -> Expr:
    """Prints as its label, and means its definition."""
    return Expr("name", (definition,), label=label)


def number(numerator: int, denominator: int = 1) -> Expr:
    return Expr("number", constant=Fraction(numerator, denominator))


def group(inside: Expr) -> Expr:
    """Parentheses that only the reader needs."""
    return Expr("group", (inside,))


def inverse(matrix: Expr) -> Expr:
    return Expr("inverse", (matrix,))


def derivative(function: Expr, variable: Expr) -> Expr:
    return Expr("derivative", (function, variable))


def sum_over_j(term: Expr) -> Expr:
    return Expr("sum_over_j", (term,))


def hat(vector: Expr) -> Expr:
    """The matrix of the cross product with a vector."""
    return Expr("hat", (vector,))


def exp(rotation_vector: Expr) -> Expr:
    return Expr("exp", (rotation_vector,))


def log(rotation_matrix: Expr) -> Expr:
    return Expr("log", (rotation_matrix,))


def right_jacobian(rotation_vector: Expr) -> Expr:
    return Expr("right_jacobian", (rotation_vector,))


def quaternion_exp(rotation_vector: Expr) -> Expr:
    """The unit quaternion of a rotation vector."""
    return Expr("quaternion_exp", (rotation_vector,))


def small_quaternion(vector_part: Expr) -> Expr:
    """The quaternion [1, v]."""
    return Expr("small_quaternion", (vector_part,))


def compose(left: Expr, right: Expr) -> Expr:
    """Hamilton's product of two quaternions."""
    return Expr("compose", (left, right))


def rotation(quaternion: Expr) -> Expr:
    """The matrix of v → q v q⁻¹, which does not depend on the length of q."""
    return Expr("rotation", (quaternion,))


def norm(vector: Expr) -> Expr:
    return Expr("norm", (vector,))


def sin(angle: Expr) -> Expr:
    return Expr("sin", (angle,))


def cos(angle: Expr) -> Expr:
    return Expr("cos", (angle,))


IDENTITY = symbol(r"\mathbf{I}")
HALF, QUARTER = number(1, 2), number(1, 4)
