"""Matrices of any size, as sums of words in letters that do not commute.

A letter is a string: `J`, its transpose `J'`, or an inverse `D~`. Words are rewritten only by the
stated hypotheses, so an identity found here holds for every size. A stretch from a row to a column
is a scalar: it leaves the word and joins the coefficient.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import sympy

from lmhw.proofs.algebras.base import Undecided
from lmhw.proofs.algebras.combinations import Combinations, Terms
from lmhw.proofs.algebras.shapes import Shape
from lmhw.proofs.expression import IDENTITY, Expr

Word = tuple[str, ...]


def letter(text: str) -> Terms[Word]:
    return [(sympy.S.One, (text,))]


def scalar(value: sympy.Expr) -> Terms[Word]:
    return [(value, ())]


@dataclass(frozen=True)
class Hypotheses:
    columns: Collection[str]
    symmetric: Collection[str] = ()
    inverses: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[Word, Terms[Word]] = field(default_factory=dict)  # each implies its transpose


class Words(Combinations[Word]):
    unit = ()

    def __init__(
        self,
        given: Mapping[Expr, Terms[Word]],
        shapes: Mapping[Expr, Shape],
        hypotheses: Hypotheses,
    ) -> None:
        one = scalar(sympy.S.One)
        super().__init__({IDENTITY: one, **given}, shapes)
        self._columns, self._symmetric = hypotheses.columns, hypotheses.symmetric
        self._inverses = {**hypotheses.inverses, **{b: a for a, b in hypotheses.inverses.items()}}
        self._rules: dict[Word, Terms[Word]] = dict.fromkeys(self._inverses.items(), one)
        for word, terms in hypotheses.rules.items():
            self._rules |= {self._flipped(word): self.transpose(terms), word: terms}

    def times(self, left: tuple[sympy.Expr, Word], right: tuple[sympy.Expr, Word]) -> Terms[Word]:
        return self._rewritten(left[0] * right[0], left[1] + right[1])

    def transpose(self, matrix: Terms[Word]) -> Terms[Word]:
        return [(c, self._flipped(word)) for c, word in matrix]

    def inverse(self, matrix: Terms[Word]) -> Terms[Word]:
        match matrix:
            case [(c, word)] if set(word) <= set(self._inverses):
                return [(1 / c, tuple(self._inverses[x] for x in reversed(word)))]
        raise Undecided("a matrix is not known to be invertible")

    def require_free(self, variable: Expr) -> None:
        if self._rules:
            raise Undecided(f"a hypothesis may tie a matrix to {variable.label}")
        super().require_free(variable)

    def _flipped(self, word: Word) -> Word:
        def flip(x: str) -> str:
            return x if x in self._symmetric else x[:-1] if x.endswith("'") else x + "'"

        return tuple(map(flip, reversed(word)))

    def _rewritten(self, c: sympy.Expr, word: Word) -> Terms[Word]:
        for pattern, terms in self._rules.items():
            for at in range(len(word)):
                if word[at : at + len(pattern)] == pattern:
                    head, tail = word[:at], word[at + len(pattern) :]
                    return [t for k, w in terms for t in self._rewritten(c * k, head + w + tail)]
        row = None
        for at, x in enumerate(word):
            if x.endswith("'") and x[:-1] in self._columns:
                row = at
            elif x in self._columns and row is not None:
                stretch = word[row : at + 1]  # a scalar, so equal to its transpose
                value = sympy.Symbol(" ".join(min(stretch, self._flipped(stretch))))
                return self._rewritten(c * value, word[:row] + word[at + 1 :])
        return [(c, word)]
