"""A derivation is a chain of expressions, each in a checked relation to the one before."""

from collections.abc import Iterator
from dataclasses import dataclass

from lmhw.errors import BuildError
from lmhw.phrase import Phrase
from lmhw.proofs.algebras.base import ExactAlgebra, Undecided
from lmhw.proofs.expression import Expr, name


@dataclass(frozen=True)
class Equal:
    def holds(self, before: Expr, after: Expr, algebra: ExactAlgebra) -> bool:
        return algebra.vanishes(before - after)


@dataclass(frozen=True)
class EqualToFirstOrder:
    """Two derivatives are equal, and so are the values of the functions that they differentiate.

    Equal derivatives alone would let a wrong constant term through.
    """

    def holds(self, before: Expr, after: Expr, algebra: ExactAlgebra) -> bool:
        if not before.op == after.op == "derivative":
            return False
        values_differ_by = before.args[0] - after.args[0]
        return algebra.vanishes(before - after) and algebra.unperturbed().vanishes(values_differ_by)


@dataclass(frozen=True)
class EqualUpTo:
    """The error is of exactly this order: in a small variable, or a large one if `power` < 0.

    Where another error of that order could hide, `leading` states the error's first term too.
    """

    variable: Expr
    power: int
    leading: Expr | None = None

    def holds(self, before: Expr, after: Expr, algebra: ExactAlgebra) -> bool:
        def is_of_this_order(expr: Expr) -> bool:
            if algebra.vanishes(expr):
                return False
            return algebra.order(expr, self.variable, large=self.power < 0) == self.power

        error = before - after
        if not is_of_this_order(error):
            return False
        if self.leading is None:
            return True
        return is_of_this_order(self.leading) and not is_of_this_order(error - self.leading)


@dataclass(frozen=True)
class Step:
    expr: Expr
    reason: Phrase
    relation: Equal | EqualToFirstOrder | EqualUpTo = Equal()
    algebra: ExactAlgebra | None = None  # if it differs from the derivation's


@dataclass(frozen=True)
class Derivation:
    key: str
    start: Expr
    algebra: ExactAlgebra
    steps: tuple[Step, ...]

    @property
    def result(self) -> Expr:
        return self.steps[-1].expr

    @property
    def conclusion(self) -> Expr:
        """The start's name, now standing for the result, for a later derivation to build on."""
        if any(isinstance(step.relation, EqualUpTo) for step in self.steps):
            raise BuildError(f"derivation {self.key} ends in an approximation")
        return name(self.start.label, self.result)

    def verify(self) -> None:
        self._require_one_meaning_for_each_label()
        before = self.start
        for position, step in enumerate(self.steps, start=1):
            place = f"derivation {self.key}, step {position} ({step.reason})"
            try:
                holds = step.relation.holds(before, step.expr, step.algebra or self.algebra)
            except Undecided as obstacle:
                raise BuildError(f"{place} cannot be proved: {obstacle}") from obstacle
            if not holds:
                raise BuildError(f"{place} does not follow from the line before")
            before = step.expr

    def _require_one_meaning_for_each_label(self) -> None:
        lines = (self.start, *self.start.args, *(step.expr for step in self.steps))
        meanings: dict[str, Expr] = {}
        for node in (node for line in lines for node in _labelled(line)):
            if meanings.setdefault(node.label, node) is not node:
                raise BuildError(f"derivation {self.key} prints two things as {node.label}")


def _labelled(expr: Expr) -> Iterator[Expr]:
    """The symbols and names that a reader sees."""
    if expr.label:
        yield expr
    else:
        for arg in expr.args:
            yield from _labelled(arg)
