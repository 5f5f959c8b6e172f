"""What all algebras share: the walk over a tree, and the questions that a proof asks."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from copy import copy
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Any, Self

from lmhw.phrase import Phrase
from lmhw.proofs.algebras.shapes import Shape, chains, result_shape
from lmhw.proofs.expression import Expr, inverse

Value = Any  # each algebra has its own kind

HIGHEST_POWER = 16


class Undecided(Exception):
    """The expression lies outside what the algebra can settle, so nothing is proved."""


class Algebra(ABC):
    """Gives expressions their values. An operation is the method of the same name."""

    def __init__(self, given: Mapping[Expr, Value]) -> None:
        self._known = dict(given)
        self._outer: Algebra | None = None
        self._rebound: frozenset[Expr] = frozenset()

    def meaning(self, expr: Expr) -> Value:
        if expr not in self._known:
            if self._outer and self._rebound.isdisjoint(expr.nodes):
                return self._outer.meaning(expr)
            self._known[expr] = self._evaluate(expr)
        return self._known[expr]

    def where(self, given: Mapping[Expr, Value]) -> Self:
        """This algebra, with other values for some symbols or names."""
        inner = copy(self)
        inner._known, inner._outer, inner._rebound = dict(given), self, frozenset(given)
        return inner

    def _evaluate(self, expr: Expr) -> Value:
        match expr.op:
            case "symbol":
                raise Undecided(f"{expr.label} has no value here")
            case "number":
                return self.number(expr.constant)
            case "name" | "group":
                return self.meaning(expr.args[0])
            case "power":
                return self._power(expr.args[0], expr.constant)
        operation = getattr(self, expr.op, None)
        if operation is None:
            raise Undecided(f"{expr.op} has no meaning here")
        if expr.op in ("derivative", "sum_over_j"):  # these bind a variable, so they take trees
            return operation(*expr.args)
        return operation(*map(self.meaning, expr.args))

    def _power(self, base: Expr, exponent: Fraction) -> Value:
        if exponent.denominator != 1 or not 0 < abs(exponent) <= HIGHEST_POWER:
            raise Undecided(f"the power {exponent} has no meaning here")
        factor = self.meaning(base if exponent > 0 else inverse(base))
        return self.product(*[factor] * abs(exponent.numerator))

    def sum(self, *terms: Value) -> Value:
        if len({getattr(term, "shape", ()) for term in terms}) > 1:  # numpy would broadcast
            raise Undecided("the terms of a sum differ in shape")
        return reduce(add, terms)

    def negative(self, value: Value) -> Value:
        return -value

    @abstractmethod
    def number(self, value: Fraction) -> Value: ...

    @abstractmethod
    def product(self, *factors: Value) -> Value: ...


class ExactAlgebra(Algebra):
    """An algebra without rounding, whose answers are proofs.

    Its operations see only operands that fit: `product` gets scalars and one run of matrices.
    """

    scope: Phrase  # the cases that a proof here covers

    def __init__(self, given: Mapping[Expr, Value], shapes: Mapping[Expr, Shape]) -> None:
        super().__init__(given)
        self._shapes = dict(shapes)

    def shape(self, expr: Expr) -> Shape:
        if expr not in self._shapes:
            if expr.op == "symbol":
                raise Undecided(f"{expr.label} has no value here")
            operands = [self.shape(arg) for arg in expr.args]
            if (shape := result_shape(expr.op, operands)) is None:
                sizes = ", ".join(f"{rows}×{columns}" for rows, columns in operands)
                raise Undecided(f"{expr.op} has no meaning here for the shapes {sizes}")
            self._shapes[expr] = shape
        return self._shapes[expr]

    def _evaluate(self, expr: Expr) -> Value:
        self.shape(expr)
        if expr.op != "product":
            return super()._evaluate(expr)
        values = [self.meaning(factor) for factor in expr.args]
        scalars, others = chains([self.shape(factor) for factor in expr.args])
        factors = [self.product(*(values[at] for at in chain)) for chain in scalars]
        return self.product(*factors, *(values[at] for chain in others for at in chain))

    def unperturbed(self) -> "ExactAlgebra":
        """This algebra at the point where its derivatives are taken."""
        return self

    @abstractmethod
    def vanishes(self, expr: Expr) -> bool:
        """Whether the expression is zero for all values of its symbols."""

    def order(self, expr: Expr, variable: Expr, *, large: bool = False) -> int:
        """The power of a small (or large) variable in the leading term of a non-zero expression."""
        raise Undecided(f"there is no expansion in {variable.label} here")
