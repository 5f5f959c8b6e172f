"""The customs of notation, which turn a written tree into one that the algebra can evaluate.

Many depend on shapes: × after a vector makes its cross matrix, and a quotient by a vector is a
derivative. A reading that goes beyond custom is wrapped in a note, which the student is shown.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import perturbations, written_out
from lmhw.marking.meaning.draws import is_perturbation
from lmhw.marking.meaning.points import Misfit, Points
from lmhw.marking.meaning.quantities import PARAMETERS, Topic
from lmhw.marking.meaning.spellings import Quantity, index_of
from lmhw.marking.notation.grammar import BLANK, Unread
from lmhw.marking.notation.trees import (
    DOT,
    DOTS,
    OTIMES,
    TIMES,
    Letter,
    letters,
    node,
    noted,
    numeral,
    product,
    replaced,
    ungrouped,
    with_args,
)
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import Expr

Indices = tuple[tuple[str, int], ...]  # the values of j and the like, the innermost last
_SCALAR, _VECTOR = (1, 1), (3, 1)
_OF_THE_BIAS = (*q.NEXT_STATE, model.accel, model.omega)
_MAX_NODES = 40_000
_PERTURBATION_OF = {state: x for x, state in q.CARRIERS.items() if x not in q.WHITE_NOISES}


def notes(tree: Expr) -> list[Phrase]:
    """The lenient readings in a tree."""
    return sorted({each.label for each in tree.nodes if isinstance(each.label, Phrase)})


class Customs:
    """`meanings` has the letters that are known. Any other stays in the tree, and is free."""

    def __init__(self, meanings: Mapping[Expr, Quantity], points: Points) -> None:
        self.meanings, self.points = meanings, points
        self._read: dict[tuple[Expr, Indices], Expr] = {}

    def read(self, tree: Expr, indices: Indices = ()) -> Expr:
        if (tree, indices) not in self._read:
            if len(self._read) > _MAX_NODES or len(indices) > 3:
                raise Unread(Phrase("The formula is too long, or nested too deeply."))
            self._read[tree, indices] = self._meant(tree, indices)
        return self._read[tree, indices]

    def indices(self, tree: Expr) -> list[str]:
        """The indices of a tree's letters, such as j and 2."""
        indexed = (each for each in letters(tree) if isinstance(self.meanings.get(each), tuple))
        return list(dict.fromkeys(index_of(each.spelling) for each in indexed))

    def _meant(self, tree: Expr, indices: Indices) -> Expr:
        match tree.op:
            case "symbol" | "name" | "number":
                return self._leaf(tree, indices)
            case "group" if (listed := self._listed(tree.args[0], indices)) is not None:
                return node("matrix", node("row", *listed))
            case "group" if tree.label == "⦃" and isinstance(tree.args[0], Letter):
                raise _stopped_at("{")  # a set, as in V = {vⱼ}
            case "group":
                return self.read(tree.args[0], indices)
            case "sum":
                return node("sum", *self._filled(tree.args, indices))
            case "product":
                return self._product(tree.args, indices)
            case "quotient":
                return self._quotient(tree, indices)
            case "derivative":
                return self._derivative(tree, indices)
            case "sum_over_j":
                return self._sum_over_index(tree, indices)
            case "function":
                return self._function(tree.label, tree.args[0], indices)
            case "matrix":
                return self._matrix([row.args for row in tree.args], indices)
            case "transpose" if self._is_quaternion_row(tree.args[0], indices):
                return self.read(tree.args[0], indices)
        return with_args(tree, *(self.read(arg, indices) for arg in tree.args))

    def _leaf(self, leaf: Expr, indices: Indices) -> Expr:
        if self.meanings.get(leaf, leaf) in (DOTS, TIMES, DOT, OTIMES):
            raise _stopped_at(leaf.label)
        if not isinstance(leaf, Letter):
            return leaf
        meaning = self.meanings.get(leaf, leaf)
        if isinstance(meaning, Expr):
            return meaning
        index = index_of(leaf.spelling)
        # An index that no sum binds may be any; different letters get different numbers.
        free = int(index) if index.isdigit() else "jikl".index(index) + 2
        return meaning[dict(indices).get(index, free) - 1]

    def _product(self, written: Sequence[Expr], indices: Indices) -> Expr:
        factors: list[Expr] = []
        written = [TIMES if self.meanings.get(each) is TIMES else each for each in written]
        if written[0] in (TIMES, DOT, OTIMES) or written[-1] in (DOT, OTIMES):
            raise _stopped_at("·")
        for position, each in enumerate(written):
            previous = written[position - 1] if position else None
            rest = [factor for factor in written[position + 1 :] if factor not in (DOT, OTIMES)]
            if each is TIMES:
                self._cross(factors, previous, rest, indices)
            elif each is DOT:
                rows, columns = self._shape(factors[-1])
                if rows > columns == 1 and self._shape(self.read(rest[0], indices))[0] == rows:
                    factors[-1] = node("transpose", factors[-1])
            elif (
                each.op in ("derivative", "quotient")
                and rest
                and self._awaits_vector(each, indices)
            ):
                inside = with_args(each, product(each.args[0], *rest), each.args[1])
                note = Phrase("The factors after the derivative were read as standing inside it.")
                return product(*factors, noted(self.read(inside, indices), note))
            elif each is not OTIMES:
                self._append(factors, self.read(each, indices), each, previous is OTIMES, rest)
        return product(*factors)

    def _append(
        self, factors: list[Expr], factor: Expr, written: Expr, composed: bool, rest: list[Expr]
    ) -> None:
        last = factors[-1] if factors else q.ONE
        jacobian = last.args[0] if last.op == "inverse" else last
        shape = self._shape(factor)
        if jacobian.op == "right_jacobian" and written.op == "group" and self._is_angle(factor):
            left = jacobian.args[0].op == "negative"
            applied = node("right_jacobian", node("negative", factor) if left else factor)
            factors[-1] = applied if jacobian is last else node("inverse", applied)
        elif last in _OF_THE_BIAS and written.label == "(" and self._is_bias(factor):
            raise Unread(Phrase("A quantity is written as a function of the bias."))
        elif composed and shape in (_VECTOR, (1, 3)) and self._is_half_angle(factor):
            vector = factor if shape == _VECTOR else node("transpose", factor)
            note = Phrase("A vector after ⊗ was read as a quaternion that has lost its 1.")
            factors.append(noted(node("small_quaternion", vector), note))
        elif composed and self._shape(last) == _VECTOR and factor.op in ("transpose", "inverse"):
            turned = [each for each in factors if self._shape(each) == (3, 3)]
            if factor.args[0] is not product(*turned) and factor.args[0] not in turned:
                raise _stopped_at("⊗")  # otherwise q ⊗ v ⊗ q*, which q v already means
        elif (composed and self._shape(last) == _VECTOR) or (
            composed and shape == _SCALAR and not rest
        ):
            raise _stopped_at("⊗")
        else:
            factors.append(factor)

    def _is_angle(self, factor: Expr) -> bool:
        """Whether a bracket after J_r is its argument, and not a vector that it multiplies."""
        parts = written_out(factor)
        rates = (model.omega, model.gyro_k, model.gyro_k1)
        free = any(isinstance(x, Letter) and not is_perturbation(x, Topic.IMU) for x in parts)
        return self._shape(factor) == _VECTOR and (free or any(rate in parts for rate in rates))

    def _is_bias(self, factor: Expr) -> bool:
        return set(written_out(factor)) - set(q.PERTURBED) == {model.gyro_bias}

    def _is_half_angle(self, factor: Expr) -> bool:
        forces = {model.accel_k, model.accel_k1, model.accel}
        parts = written_out(factor)
        return forces.isdisjoint(parts) and (
            model.dt in parts or bool(perturbations(factor, self.points))
        )

    def _cross(
        self, factors: list[Expr], previous: Expr | None, rest: list[Expr], indices: Indices
    ) -> None:
        """× makes a cross matrix of a vector in square brackets, or of one before another."""
        at = max(
            (i for i, each in enumerate(factors) if self._shape(each) != _SCALAR), default=None
        )
        if at is None or self._shape(factors[at]) != _VECTOR:
            return
        later = (self._shape(self.read(each, indices)) for each in rest if each is not TIMES)
        if (previous and previous.label == "[") or any(shape != _SCALAR for shape in later):
            factors[at] = node("hat", factors[at])

    def _awaits_vector(self, fraction: Expr, indices: Indices) -> bool:
        above, below = (self._shape(self.read(part, indices)) for part in fraction.args)
        return above == (3, 3) and below == _VECTOR

    def _quotient(self, tree: Expr, indices: Indices) -> Expr:
        above, below = (self.read(part, indices) for part in tree.args)
        rows, columns = self._shape(below)
        if rows > columns == 1:
            return self._derivative(tree, indices)
        quotient = product(node("inverse", below), above)
        if rows == 1:
            return quotient
        try:
            self.points.value(quotient)
        except Misfit:
            raise Misfit(Phrase("The shapes do not fit: this divides by a matrix.")) from None
        return noted(
            quotient, Phrase("A division by a matrix was read as its inverse, on the left.")
        )

    def _derivative(self, fraction: Expr, indices: Indices) -> Expr:
        function, by = fraction.args
        variable = self.read(by, indices)
        variable = _PERTURBATION_OF.get(variable, variable)
        if variable.op not in ("symbol", "name"):
            raise Unread(Phrase("The denominator of a derivative is not one variable."))
        # n and δn are one variable, unless both are written: then n is where it is taken.
        twins = [each for each in letters(function) if self.meanings.get(each) is variable]
        if any(each.spelling.prefix for each in twins):
            plain = [each for each in twins if not each.spelling.prefix]
            function = replaced(function, dict.fromkeys(plain, model.ZERO))
        return node("derivative", self.read(function, indices), variable)

    def _function(self, name: str, argument: Expr, indices: Indices) -> Expr:
        if name == "diag":
            return self._diagonal(ungrouped(argument), indices)
        inside = self.read(argument, indices)
        match name:
            case "rot":
                return inside
            case "skew":
                return node("hat", inside)
            case "exp" | "log" | "sin" | "cos":
                return node(name, inside)
        raise _stopped_at(name)

    def _sum_over_index(self, tree: Expr, indices: Indices) -> Expr:
        below, _, above = tree.label.partition(":")
        limits = re.fullmatch(r"([a-z]?)(?:=(\d))?", re.sub(r"1<(.)<.", r"\1", below))
        free = [each for each in self.indices(tree) if each.isalpha() and each not in dict(indices)]
        if not (limits and free and re.fullmatch(r"[a-zA-Z]?(-1)?|3", above)):
            raise _stopped_at("Σ")
        index = limits[1] if limits[1] in free else free[0]
        first = int(limits[2] or 1)
        last = PARAMETERS - (first > 0 and above.endswith("-1"))
        terms = (
            self.read(tree.args[0], (*indices, (index, j))) for j in range(first or 1, last + 1)
        )
        total = node("sum", numeral(0), *terms, label="Σ")
        if (limits[1] and index != limits[1]) or (first == 0 and not above.endswith("-1")):
            return noted(total, Phrase("The sum was read as running over {j} = 1, …, n.", j=index))
        return total

    def _matrix(self, rows: Sequence[Sequence[Expr]], indices: Indices) -> Expr:
        cells = [cell for row in rows for cell in row]
        if self.points.topic is Topic.IMU and len(cells) == 2:
            parts = sorted((self.read(cell, indices) for cell in cells), key=self._shape)
            if [self._shape(part) for part in parts] == [_SCALAR, _VECTOR]:
                if parts[0] is not numeral(1):
                    raise Unread(Phrase("Only quaternions of the form [1, v] are read."))
                return node("small_quaternion", parts[1])
        if len(rows) == 1:
            return node("matrix", node("row", *self._filled(cells, indices)))
        if all(sum(cell is not BLANK for cell in row) == 1 for row in rows) and len(rows[-1]) == 1:
            entries = self._filled([cell for cell in cells if cell is not BLANK], indices)
            return node("matrix", *(node("row", entry) for entry in entries))
        if self.points.topic is Topic.LM:
            return self._diagonal_matrix(rows, indices)
        return node("matrix", *(node("row", *(self.read(c, indices) for c in row)) for row in rows))

    def _is_quaternion_row(self, tree: Expr, indices: Indices) -> bool:
        written = ungrouped(tree)
        is_row = written.op == "matrix" and len(written.args) == 1
        return is_row and self.read(written, indices).op == "small_quaternion"

    def _diagonal_matrix(self, rows: Sequence[Sequence[Expr]], indices: Indices) -> Expr:
        """A square of zeros, blanks and dots, with at most one entry in each row."""
        entries = []
        for row in rows:
            own = [cell for cell in row if not _is_dots(cell)]
            own = [cell for cell in own if self.read(cell, indices) not in (BLANK, numeral(0))]
            if len(own) > 1:
                raise Unread(Phrase("A matrix written entry by entry is read only if diagonal."))
            entries += own or [DOTS]
        return node("diagonal", *self._filled(entries, indices))

    def _diagonal(self, argument: Expr, indices: Indices) -> Expr:
        if argument.op == "matrix":
            cells = [cell for row in argument.args for cell in row.args]
            return node("diagonal", *self._filled(cells, indices))
        if (listed := self._listed(argument, indices)) is not None:
            return node("diagonal", *listed)
        if not self.indices(argument):
            raise _stopped_at("diag")
        return node("diagonal", *self._filled([argument, DOTS], indices))

    def _listed(self, tree: Expr, indices: Indices) -> list[Expr] | None:
        """The entries of [v₁ v₂ ⋯ vₙ], where only a change of index parts one from the next."""
        if tree.op != "product" or DOTS not in tree.args:
            return None
        runs = groupby(tree.args, lambda factor: factor is DOTS or self.indices(factor)[:1])
        return self._filled([product(*run) for _, run in runs], indices)

    def _filled(self, items: Sequence[Expr], indices: Indices) -> list[Expr]:
        """A list or a sum whose dots give way to the entries that they stand for."""
        shown = [item for item in items if not _is_dots(item)]
        own = {item: next(iter(self.indices(item)), "") for item in shown}
        numbered = {int(index): item for item, index in own.items() if index.isdigit()}
        dotted = len(shown) < len(items)
        # Without dots, entries 1, 2 and 3 stand for a problem with three parameters.
        counted = len(shown) > 1 and [*own.values()] == [str(j + 1) for j in range(len(shown))]
        if not (dotted or counted):
            return [self.read(item, indices) for item in items]
        if len(own) == 1 and not any(own.values()) and self.points.topic is Topic.LM:
            return [self.read(shown[0], indices)] * PARAMETERS
        if not any(own.values()) or sum(map(str.isdigit, own.values())) > len(numbered):
            raise _stopped_at("…")
        entries = [self.read(item, indices) for item in shown if not own[item]]
        pattern = next(item for item in shown if own[item])
        for j in range(1, PARAMETERS + 1):
            pattern = numbered.get(j, pattern)
            entries.append(self.read(pattern, (*indices, (own[pattern], j))))
        return entries

    def _shape(self, tree: Expr) -> tuple[int, int]:
        return self.points.shape(tree)


def _is_dots(item: Expr) -> bool:
    if item.op in ("negative", "product"):
        return all(map(_is_dots, item.args))
    return item is DOTS


def _stopped_at(symbol: str) -> Unread:
    return Unread(Phrase("Reading stopped at “{symbol}”.", symbol=symbol))
