"""An algebra whose values are matrices of numbers, at several seeded random points at once.

A value has the axes (point, direction, row, column). Derivatives are complex steps: a variable is
moved by i·h in each direction, and the imaginary part of the result, divided by h, is the slope,
with no loss of digits. The real part stays the unperturbed value.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

import numpy as np

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.draws import EXACT, POINTS, free_value, random_points
from lmhw.marking.meaning.quantities import PARAMETERS, RESIDUALS, Topic
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import Letter
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Algebra, Undecided, Value
from lmhw.proofs.expression import Expr

_STEP = 1e-40
_LARGEST = 40  # rows or columns


class Misfit(Unread):
    """Shapes that do not fit, which makes a formula false if its symbols are known."""


class Points(Algebra):
    def __init__(self, topic: Topic, given: Mapping[Expr, Value], noise_sign: int = 1) -> None:
        super().__init__({**random_points(topic), **given})
        self.topic, self._noise_sign, self._given = topic, noise_sign, given
        self._root = self
        self._moved: dict[tuple[Expr, bool], Points] = {}

    def at(self, given: Mapping[Expr, Value]) -> "Points":
        """The same points, with other values for some quantities."""
        return Points(self.topic, {**self._given, **given}, self._noise_sign)

    def value(self, tree: Expr) -> Value:
        try:
            with np.errstate(all="ignore"):
                value = self.meaning(tree)
        except (Undecided, np.linalg.LinAlgError):
            value = np.array(np.nan)
        if not np.isfinite(value).all():
            raise _no_value()
        return value

    def shape(self, tree: Expr) -> tuple[int, int]:
        return _shape(self.value(tree))

    def slopes(self, tree: Expr, variable: Expr) -> Value:
        """How a value changes with each component of a variable.

        A perturbation that the formula does not write out is carried by its other symbols.
        Writing out the noise of one sample is writing out that of both.
        """
        written = {variable, q.OTHER_SAMPLE.get(variable)}
        carried = variable in q.CARRIERS and written.isdisjoint(tree.nodes)
        if (variable, carried) not in self._moved:
            self._moved[variable, carried] = self.where(self._move(variable, carried))
        value = self._moved[variable, carried].value(tree)
        directions = self.shape(variable)[0]
        return np.broadcast_to(value.imag / _STEP, (POINTS, directions, *_shape(value)))

    def _move(self, variable: Expr, carried: bool) -> dict[Expr, Value]:
        rows, columns = self.shape(variable)
        if columns > 1:
            raise _no_value()
        nudge = 1j * _STEP * np.eye(rows).reshape(1, rows, rows, 1)
        if variable in q.WHITE_NOISES and (carried or variable in model.NOISES):
            nudge = nudge * self._noise_sign
        moved = q.CARRIERS[variable] if carried else variable
        if moved in (model.R_k, model.R_k1):
            return {moved: self.meaning(moved) @ self.exp(nudge)}
        return {moved: self.meaning(moved) + nudge}

    def _evaluate(self, expr: Expr) -> Value:
        if isinstance(expr, Letter):
            return free_value(expr, self.topic)
        if expr.op == "derivative" and self is not self._root:
            return self._root.meaning(expr)  # taken at zero error, so it is a constant
        return super()._evaluate(expr)

    def derivative(self, function: Expr, variable: Expr) -> Value:
        slopes = self.slopes(function, variable)
        if slopes.shape[1] == 1:
            return slopes
        if slopes.shape[3] > 1:
            raise Unread(Phrase("A matrix or a quaternion is differentiated by a vector."))
        return slopes.swapaxes(1, 3)

    def number(self, value: Fraction) -> Value:
        return np.full((1, 1, 1, 1), float(value))

    def sum(self, *terms: Value) -> Value:
        return reduce(lambda left, right: np.add(*alike(left, right)), terms)

    def product(self, *factors: Value) -> Value:
        """A row before a column is a scalar, so v_jᵀ g v_j is a vector."""
        scale, stack = self.number(Fraction(1)), list[Value]()
        for factor in factors:
            while stack and _shape(factor) != (1, 1) and stack[-1].shape[3] == factor.shape[2]:
                factor = stack.pop() @ factor
            if _shape(factor) == (1, 1):
                scale = scale * factor
            else:
                stack.append(factor)
        if len(stack) > 1:
            raise Misfit(
                Phrase(
                    "The shapes do not fit: {left} is multiplied by {right}.",
                    left=size(stack[0]),
                    right=size(stack[1]),
                )
            )
        return scale * stack[0] if stack else scale

    def transpose(self, matrix: Value) -> Value:
        return matrix.swapaxes(2, 3)

    def inverse(self, matrix: Value) -> Value:
        if matrix.shape[2] != matrix.shape[3]:
            raise Unread(Phrase("A matrix of {size} has no inverse.", size=size(matrix)))
        return np.linalg.inv(matrix)

    def norm(self, vector: Value) -> Value:
        return np.sqrt((vector**2).sum(axis=(2, 3), keepdims=True))

    def sin(self, angle: Value) -> Value:
        return np.sin(_of_shape(angle, 1, 1))

    def cos(self, angle: Value) -> Value:
        return np.cos(_of_shape(angle, 1, 1))

    def row(self, *entries: Value) -> Value:
        return entries

    def matrix(self, *rows: tuple[Value, ...]) -> Value:
        """A matrix of blocks. Among the blocks of F and G, a scalar stands for a multiple of I."""
        if len({len(row) for row in rows}) > 1:
            raise _no_value()
        unit = 3 if self.topic is Topic.IMU else 1
        heights = [_extent(row, 2, unit) for row in rows]
        widths = [_extent(column, 3, unit) for column in zip(*rows, strict=True)]
        if max(sum(heights), sum(widths)) > _LARGEST:
            raise _no_value()
        batch = np.broadcast_shapes(*(entry.shape[:2] for row in rows for entry in row))
        return np.block(
            [
                [
                    np.broadcast_to(alike(entry, np.ones((1, 1, h, w)))[0], (*batch, h, w))
                    for entry, w in zip(row, widths, strict=True)
                ]
                for row, h in zip(rows, heights, strict=True)
            ]
        )

    def diagonal(self, *entries: Value) -> Value:
        row = self.matrix(tuple(_of_shape(entry, 1, 1) for entry in entries))
        return _of_shape(row, 1, len(entries)) * np.eye(len(entries))

    def hat(self, vector: Value) -> Value:
        if _shape(vector) != (3, 1):
            raise Misfit(
                Phrase(
                    "The shapes do not fit: a cross matrix needs a vector, and gets {size}.",
                    size=size(vector),
                )
            )
        return np.einsum("ikj,...kl->...ij", _LEVI_CIVITA, vector)

    def exp(self, angle: Value) -> Value:
        """Exp(φ + ε) = Exp(φ)(I + [J_r ε]ₓ), for a vector or for its cross matrix."""
        if _shape(angle) == (3, 3) and np.allclose(angle, -angle.swapaxes(2, 3)):
            angle = _vee(angle)
        turn = _of_shape(angle, 3, 1).real
        cross, length = self.hat(turn), self.norm(turn)
        rotation = np.eye(3) + _sinc(length) * cross + _sinc(length / 2) ** 2 / 2 * cross @ cross
        if not np.iscomplexobj(angle):
            return rotation
        return rotation + 1j * rotation @ self.hat(self.right_jacobian(turn) @ angle.imag)

    def log(self, rotation: Value) -> Value:
        """Log near the identity, which is all that an error of attitude needs."""
        if not np.allclose(_of_shape(rotation, 3, 3).real, np.eye(3)):
            raise _no_value()
        return 1j * _vee(rotation.imag)

    def right_jacobian(self, angle: Value) -> Value:
        turn = _of_shape(angle, 3, 1).real
        cross, length = self.hat(turn), self.norm(turn)
        second = np.where(length > 1e-3, (1 - _sinc(length)) / np.maximum(length, 1e-3) ** 2, 1 / 6)
        return np.eye(3) + EXACT * (second * cross @ cross - _sinc(length / 2) ** 2 / 2 * cross)

    def small_quaternion(self, vector: Value) -> Value:
        """A quaternion stands for its rotation, and the course takes [1, ½φ] for Exp(φ)."""
        return self.exp(2 * _of_shape(vector, 3, 1))


def alike(left: Value, right: Value) -> tuple[Value, Value]:
    """Two values of one shape: a scalar stands for a multiple of I, and 0 for any zero."""
    for scalar, other, order in ((left, right, 1), (right, left, -1)):
        rows, columns = _shape(other)
        if _shape(scalar) == (1, 1) and (rows == columns or not scalar.any()):
            return (scalar * np.eye(rows, columns), other)[::order]
    if _shape(left) != _shape(right):
        raise Misfit(
            Phrase(
                "The shapes do not fit: {left} stands beside {right}.",
                left=size(left),
                right=size(right),
            )
        )
    return left, right


def size(value: Value) -> str:
    """A shape in a message, with the letters of the slides for the sizes that we chose."""
    names = {PARAMETERS: "n", RESIDUALS: "m", PARAMETERS**2: "n²"}
    return "×".join(names.get(extent, str(extent)) for extent in _shape(value))


def constant(entries: object) -> Value:
    """The same scalar, column or matrix at every point."""
    array = np.array(entries, dtype=float)
    return array.reshape(1, 1, *array.shape, *[1] * (2 - array.ndim))


_LEVI_CIVITA = np.fromfunction(lambda i, j, k: (i - j) * (j - k) * (k - i) / 2, (3, 3, 3))


def _vee(cross: Value) -> Value:
    return cross[..., [2, 0, 1], [1, 2, 0]][..., None]


def _sinc(angle: Value) -> Value:
    return np.sinc(angle / np.pi)


def _shape(value: Value) -> tuple[int, int]:
    return value.shape[2], value.shape[3]


def _extent(entries: tuple[Value, ...], axis: int, unit: int) -> int:
    return max((int(e.shape[axis]) for e in entries if _shape(e) != (1, 1)), default=unit)


def _of_shape(value: Value, rows: int, columns: int) -> Value:
    if _shape(value) != (rows, columns):
        raise _no_value()
    return value


def _no_value() -> Unread:
    return Unread(Phrase("This formula has no value that can be computed."))
