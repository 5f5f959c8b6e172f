"""Matrices of any size in index notation, where a matrix product and a sum over j can meet.

A formula stands for its general entry. Entry a of VΛg is Σ_b V_ab λ_b g_b: a coefficient, λ_b,
times a pattern of entries, V_ab g_b. No size is ever chosen, and the only rules are
(AB)_ac = Σ_b A_ab B_bc, the exchange of finite sums, and the renaming of a summed index.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, groupby, islice, permutations, product
from math import prod
from typing import NamedTuple

import sympy

from lmhw.proofs.algebras.base import Undecided
from lmhw.proofs.algebras.combinations import MU, Combinations, Terms, collected
from lmhw.proofs.expression import Expr

FREE_J = 0  # the index j, until a Σⱼ binds it
MOST_RENAMINGS = 2000


class Pattern(NamedTuple):
    """The indices are numbered from 1 to `indices`. All but the row and the column are summed."""

    indices: int = 0
    row: tuple[int, ...] = ()  # empty for a scalar or a row vector
    column: tuple[int, ...] = ()
    entries: tuple[tuple[str, tuple[int, ...]], ...] = ()  # V_12 is ("V", (1, 2))


Term = tuple[sympy.Expr, Pattern]

DIAGONAL = Pattern(1, row=(1,), column=(1,))  # zero unless the row and the column are the same


def eigenvalue(index: int) -> sympy.Symbol:
    return sympy.Symbol(f"λ{index}")


class Indices(Combinations[Pattern]):
    unit = Pattern()

    def times(self, left: Term, right: Term) -> Terms[Pattern]:
        # The right factor's indices get new numbers, but its row is the left factor's column.
        a, first = left
        names = dict(zip(right[1].row, first.column, strict=False))
        others = [i for i in range(1, right[1].indices + 1) if i not in names]
        names |= {i: new for new, i in enumerate(others, start=first.indices + 1)}
        b, second = _renamed(right, names)
        row = (first if first.row or first.column else second).row  # a scalar has neither
        column = (second if second.row or second.column else first).column
        pattern = Pattern(first.indices + len(others), row, column, first.entries + second.entries)
        return _normal_form((a * b, pattern))

    def transpose(self, matrix: Terms[Pattern]) -> Terms[Pattern]:
        flipped = ((c, p._replace(row=p.column, column=p.row)) for c, p in matrix)
        return collected(chain.from_iterable(map(_normal_form, flipped)))

    def inverse(self, matrix: Terms[Pattern]) -> Terms[Pattern]:
        match matrix:
            case [(c, self.unit)]:
                return [(1 / c, self.unit)]
            # Λ − λⱼI is singular, though its general entry is not zero.
            case [(c, pattern)] if pattern == DIAGONAL and not c.has(eigenvalue(FREE_J)):
                return [(1 / c, DIAGONAL)]
        raise Undecided("only a function of Λ, or a scalar without a sum, is inverted here")

    def sum_over_j(self, term: Expr) -> Terms[Pattern]:
        """j becomes one more summed index."""
        bound = (
            _renamed((c, p._replace(indices=p.indices + 1)), {FREE_J: p.indices + 1})
            for c, p in self.meaning(term)
        )
        return collected(chain.from_iterable(map(_normal_form, bound)))

    def written_out(
        self, vector: Expr, size: int, damping: sympy.Expr, value: Callable[..., sympy.Expr]
    ) -> list[sympy.Expr]:
        """A column's entries for one size, where V_ab is `value("V", a, b)`, and so on for λ."""
        totals = [sympy.S.Zero] * size
        for c, pattern in self.meaning(vector):
            for choice in product(range(size), repeat=pattern.indices):
                at = dict(enumerate(choice, start=1))
                if entries := prod(value(x, *(at[i] for i in own)) for x, own in pattern.entries):
                    scalars = {eigenvalue(i): value("λ", at[i]) for i in at} | {MU: damping}
                    totals[at[pattern.row[0]]] += entries * c.xreplace(scalars)
        return totals


def _renamed(term: Term, names: Mapping[int, int]) -> Term:
    c, pattern = term
    eigenvalues = {eigenvalue(old): eigenvalue(new) for old, new in names.items()}
    return c.xreplace(eigenvalues), _renumbered(pattern, names)


def _renumbered(pattern: Pattern, names: Mapping[int, int]) -> Pattern:
    def new(indices: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(names.get(i, i) for i in indices)

    entries = tuple(sorted((letter, new(indices)) for letter, indices in pattern.entries))
    return Pattern(pattern.indices, new(pattern.row), new(pattern.column), entries)


def _normal_form(term: Term) -> Terms[Pattern]:
    """The term with its indices so numbered that its pattern sorts first.

    Where several numberings tie, each takes an equal share: so Σ_ab λ_a equals Σ_ab λ_b.
    """
    numberings = list(islice(_numberings(term[1]), MOST_RENAMINGS + 1))
    if len(numberings) > MOST_RENAMINGS:
        raise Undecided("a term has too many indices of one kind")
    patterns = [_renumbered(term[1], names) for names in numberings]
    first = min(patterns)
    best = [names for names, pattern in zip(numberings, patterns, strict=True) if pattern == first]
    return [(sum(_renamed(term, names)[0] for names in best) / len(best), first)]


def _numberings(pattern: Pattern) -> Iterator[dict[int, int]]:
    """Indices that stand in different places are told apart, and the rest tried in every order."""

    def places(i: int) -> tuple[bool, bool, list[tuple[str, int]]]:
        uses = [(x, at) for x, own in pattern.entries for at, k in enumerate(own) if k == i]
        return i in pattern.row, i in pattern.column, sorted(uses)

    kinds = groupby(sorted(range(1, pattern.indices + 1), key=places), key=places)
    orders = [islice(permutations(kind), MOST_RENAMINGS + 1) for _, kind in kinds]
    for order in product(*orders):
        yield {old: new for new, old in enumerate(chain(*order), start=1)}
