"""Matrices of any size, as sums of terms. Each term is a rational function times a pattern."""

from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import Generic, TypeVar

import sympy

from lmhw.phrase import Phrase
from lmhw.proofs.algebras.base import ExactAlgebra, Undecided
from lmhw.proofs.expression import Expr

Pattern = TypeVar("Pattern")
Terms = list[tuple[sympy.Expr, Pattern]]

MU = sympy.Symbol("μ")


class Combinations(ExactAlgebra, Generic[Pattern]):
    """A formula vanishes if the coefficient of each pattern does."""

    scope = Phrase("for any $n$")
    unit: Pattern  # the pattern of a plain number

    @abstractmethod
    def times(
        self, left: tuple[sympy.Expr, Pattern], right: tuple[sympy.Expr, Pattern]
    ) -> Terms[Pattern]:
        """The product of two terms, with its patterns in their normal form."""

    @abstractmethod
    def inverse(self, matrix: Terms[Pattern]) -> Terms[Pattern]: ...

    def number(self, value: Fraction) -> Terms[Pattern]:
        return collected([(sympy.Rational(value.numerator, value.denominator), self.unit)])

    def sum(self, *terms: Terms[Pattern]) -> Terms[Pattern]:
        return collected(term for summand in terms for term in summand)

    def negative(self, value: Terms[Pattern]) -> Terms[Pattern]:
        return [(-c, pattern) for c, pattern in value]

    def product(self, *factors: Terms[Pattern]) -> Terms[Pattern]:
        def multiplied_out(left: Terms[Pattern], right: Terms[Pattern]) -> Terms[Pattern]:
            return collected(term for a in left for b in right for term in self.times(a, b))

        return reduce(multiplied_out, factors)

    def quotient(self, top: Terms[Pattern], bottom: Terms[Pattern]) -> Terms[Pattern]:
        return self.product(self.inverse(bottom), top)

    def derivative(self, function: Expr, variable: Expr) -> Terms[Pattern]:
        self.require_free(variable)
        return collected((c.diff(MU), pattern) for c, pattern in self.meaning(function))

    def vanishes(self, expr: Expr) -> bool:
        return not self.meaning(expr)

    def order(self, expr: Expr, variable: Expr, *, large: bool = False) -> int:
        self.require_free(variable)
        extreme = max if large else min

        def degree(polynomial: sympy.Expr) -> int:
            terms = sympy.Add.make_args(polynomial.expand())
            return extreme(int(term.as_coeff_exponent(MU)[1]) for term in terms)

        fractions = (c.as_numer_denom() for c, _ in self.meaning(expr))
        return extreme(degree(top) - degree(bottom) for top, bottom in fractions)

    def require_free(self, variable: Expr) -> None:
        """Refuse to vary anything but μ, which changes the coefficients and no pattern."""
        if self.meaning(variable) != [(MU, self.unit)]:
            raise Undecided("only μ can vary here")


def is_zero(function: sympy.Expr) -> bool:
    """Whether a rational function is identically zero."""
    return bool(function.as_numer_denom()[0].expand() == 0)


def collected(terms: Iterable[tuple[sympy.Expr, Pattern]]) -> Terms[Pattern]:
    """One term for each pattern, and none whose coefficient is zero."""
    totals: dict[Pattern, sympy.Expr] = {}
    for c, pattern in terms:
        totals[pattern] = totals.get(pattern, 0) + c
    return [(c, pattern) for pattern, c in totals.items() if not is_zero(c)]
