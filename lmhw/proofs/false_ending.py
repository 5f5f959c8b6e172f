"""A published ending of equation 9 that has the inner product for the outer one."""

import sympy

from lmhw.proofs.algebras.combinations import MU, is_zero
from lmhw.proofs.eigenbasis import gradient, in_indices, lambda_j, mu, v_j
from lmhw.proofs.expression import Expr, sum_over_j
from lmhw.proofs.question3 import equation9

FALSE_ENDING = -sum_over_j(v_j.T * v_j / (lambda_j + mu) * gradient.T)
SIZES = range(1, 6)


def exact_step(formula: Expr, damping: int, eigenvalues: list[int], row: list[int]) -> list[str]:
    """A formula's value, as fractions, where JᵀJ is diagonal and the gradient is `row`."""

    def value(letter: str, at: int, column: int = 0) -> sympy.Expr:
        return sympy.Integer({"V": int(at == column), "λ": eigenvalues[at], "g": row[at]}[letter])

    return [*map(str, in_indices().written_out(formula, len(row), sympy.Integer(damping), value))]


def sizes_where_true(ending: Expr) -> list[int]:
    """The small sizes n at which a formula equals equation 9 for all values."""
    error = ending - equation9

    def holds(n: int) -> bool:
        if set(exact_step(error, 1, [*range(n)], [1] * n)) != {"0"}:
            return False
        entries = in_indices().written_out(error, n, MU, lambda *entry: sympy.Symbol(str(entry)))
        return all(map(is_zero, entries))

    return [*filter(holds, SIZES)]
