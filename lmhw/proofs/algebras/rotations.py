"""Vectors, matrices and quaternions as arrays of components, whether floats or polynomials.

A column has one axis, and a row has two. The proofs and `preintegration_jacobians` both take
their rotation formulas from here.
"""

from abc import abstractmethod
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import NamedTuple

import numpy as np

from lmhw.proofs.algebras.base import Algebra, Value
from lmhw.proofs.expression import IDENTITY


class Angle(NamedTuple):
    """Functions of the length θ of a rotation vector."""

    cos_half: Value  # cos(θ/2)
    sinc_half: Value  # sin(θ/2) / (θ/2)
    inverse_square: Value  # 1/θ², or 0 where θ² is negligible


class Rotations(Algebra):
    @abstractmethod
    def angle(self, vector: Value) -> Angle: ...

    def product(self, *factors: Value) -> Value:
        scalars = [factor for factor in factors if not isinstance(factor, np.ndarray)]
        arrays = [factor for factor in factors if isinstance(factor, np.ndarray)]
        if not arrays:
            return self.tidy(reduce(mul, scalars))
        if scalars:
            arrays[-1] = self.tidy(arrays[-1] * reduce(mul, scalars))
        # From the right, where the vectors are, every partial product stays small.
        return reduce(lambda right, left: self.tidy(_times(left, right)), reversed(arrays))

    def dot(self, left: Value, right: Value) -> Value:
        return self.tidy(left @ right)

    def transpose(self, matrix: Value) -> Value:
        if not isinstance(matrix, np.ndarray):
            return matrix
        flipped = np.atleast_2d(matrix) if matrix.ndim == 1 else matrix.T
        return flipped[:, 0] if flipped.shape[1] == 1 else flipped

    def tidy(self, value: Value) -> Value:
        """The simplest form of a product."""
        return value

    def hat(self, vector: Value) -> Value:
        x, y, z = vector
        zero = self.number(Fraction(0))
        return np.array([[zero, -z, y], [z, zero, -x], [-y, x, zero]])

    def exp(self, vector: Value) -> Value:
        """Rodrigues' formula, I + (sin θ / θ) K + ((1 − cos θ) / θ²) K², in half angles."""
        cos, sinc, _ = self.angle(vector)
        return self._quadratic(vector, sinc * cos, sinc * sinc / 2)

    def right_jacobian(self, vector: Value) -> Value:
        """I − ((1 − cos θ) / θ²) K + ((θ − sin θ) / θ³) K², in half angles."""
        cos, sinc, inverse_square = self.angle(vector)
        return self._quadratic(vector, -sinc * sinc / 2, (1 - sinc * cos) * inverse_square)

    def quaternion_exp(self, vector: Value) -> Value:
        cos, sinc, _ = self.angle(vector)
        return np.array([cos, *self.product(sinc / 2, vector)])

    def small_quaternion(self, vector: Value) -> Value:
        return np.array([self.number(Fraction(1)), *vector])

    def compose(self, left: Value, right: Value) -> Value:
        w, x, y, z = left
        hamilton = np.array([[w, -x, -y, -z], [x, w, -z, y], [y, z, w, -x], [z, -y, x, w]])
        return self.product(hamilton, right)

    def _quadratic(self, vector: Value, first: Value, second: Value) -> Value:
        cross = self.hat(vector)
        linear, square = self.product(first, cross), self.product(second, cross, cross)
        return self.meaning(IDENTITY) + linear + square


def _times(left: Value, right: Value) -> Value:
    result = np.outer(left, right) if left.ndim == 1 and len(right) == 1 else left @ right
    return result[0] if np.shape(result) == (1,) else result
