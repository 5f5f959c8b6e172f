"""How well two formulas agree at the random points. This is a numerical check, not a proof."""

from enum import IntEnum

import numpy as np

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.draws import POINTS, SMALL, is_perturbation
from lmhw.marking.meaning.points import Misfit, Points, alike
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import remembered
from lmhw.proofs.algebras.base import Value
from lmhw.proofs.expression import Expr

_ROUNDING = 1e-9
# Errors of first and of second order in the small angle lie well to either side of these.
_FIRST_ORDER, _SECOND_ORDER = 50 * SMALL, SMALL / 50


class Agreement(IntEnum):
    NONE = 0
    FIRST_ORDER = 1  # the relative error vanishes with the angle turned in one step
    COURSE = 2  # as well as the course's J_r = I and E = I − [ω]ₓδt allow
    EXACT = 3


@remembered
def agreement(left: Expr, right: Expr, points: Points) -> Agreement:
    """The least agreement of the values, and of their changes with each perturbation."""
    try:
        return _agreement(compared(left, right, points))
    except Unread:
        return Agreement.NONE


def holds(left: Expr, right: Expr, points: Points) -> bool:
    return agreement(left, right, points) >= Agreement.COURSE


def changes_agree(left: Expr, right: Expr, points: Points, variables: list[Expr]) -> bool:
    """Whether two formulas differ only by terms that are free of these variables."""
    try:
        pairs = [alike(points.slopes(left, x), points.slopes(right, x)) for x in variables]
    except Unread:
        return False
    return any(pair[0].any() for pair in pairs) and _agreement(pairs) >= Agreement.COURSE


def compared(left: Expr, right: Expr, points: Points) -> list[tuple[Value, Value]]:
    values = alike(points.value(left).real, points.value(right).real)
    both_zero = not any(np.abs(value).max() > _ROUNDING for value in values)
    if not both_zero and any(map(is_jacobian, (left, right))):
        return [values]  # a Jacobian is taken at zero error
    variables = perturbations(left, points) + perturbations(right, points)
    if not variables and not set(q.NEXT_ERRORS).isdisjoint(left.nodes | right.nodes):
        variables = list(q.PERTURBED)
    slopes = [(points.slopes(left, x), points.slopes(right, x)) for x in dict.fromkeys(variables)]
    return [values, *(alike(*pair) for pair in slopes)]


def fits(left: Expr, right: Expr, points: Points) -> Misfit | None:
    try:
        alike(points.value(left), points.value(right))
    except Misfit as misfit:
        return misfit
    return None


def perturbations(tree: Expr, points: Points) -> list[Expr]:
    """Those that the formula writes out."""
    return [each for each in written_out(tree) if is_perturbation(each, points.topic)]


@remembered
def written_out(tree: Expr) -> tuple[Expr, ...]:
    """The quantities in a formula, without looking inside those that the course names."""
    if tree.op in ("symbol", "name"):
        return (tree,)
    return tuple(dict.fromkeys(each for arg in tree.args for each in written_out(arg)))


@remembered
def is_jacobian(tree: Expr) -> bool:
    return tree not in q.NEXT_ERRORS and (
        tree.op == "derivative" or any(map(is_jacobian, tree.args))
    )


def _agreement(pairs: list[tuple[Value, Value]]) -> Agreement:
    # Rows: exact rotations, and the course's. Columns: an ordinary point, a slow and a short one.
    errors = np.zeros((2, POINTS // 2))
    for left, right in pairs:
        gap, scale = _largest(left - right), np.maximum(_largest(left), _largest(right))
        differs = gap[:, :1] > _ROUNDING * np.maximum(1, scale[:, :1])
        errors = np.maximum(errors, differs * gap / np.maximum(scale, 1e-300))
    if not errors[0].any():
        return Agreement.EXACT
    least = errors[:, 1:].max(axis=1).min()
    if least < _SECOND_ORDER:
        return Agreement.COURSE
    return Agreement.FIRST_ORDER if least < _FIRST_ORDER else Agreement.NONE


def _largest(value: Value) -> Value:
    return np.broadcast_to(np.abs(value).max(axis=(1, 2, 3)), POINTS).reshape(2, -1)
