"""Polynomials that describe one IMU step exactly, for any attitude, rate and step length.

No operation singles out an axis, so a formula that holds in one frame holds in all. We choose the
frame in which the rate is `RATE` along z, and the attitude's unit quaternion q has no y component.
The step turns by θ = RATE·δt, and SIN and COS stand for sin(θ/2) and cos(θ/2). Modulo |q|² = 1 and
SIN² + COS² = 1 each polynomial has one normal form, so an identity is a comparison with zero.
A derivative is the coefficient of an infinitesimal vector, whose square is zero.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import numpy as np
from sympy import QQ
from sympy.polys.ring_series import rs_cos, rs_mul, rs_series_inversion, rs_sin
from sympy.polys.rings import PolyElement, ring

from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import ExactAlgebra, Undecided, Value
from lmhw.proofs.algebras.rotations import Angle, Rotations
from lmhw.proofs.algebras.shapes import Shape
from lmhw.proofs.expression import IDENTITY, Expr

PERTURBATIONS = (*model.ERRORS, *model.NOISES)
RING, *_GENERATORS = ring("d:3, sin, cos, shrink, rate, dt, w, qx, qz, x:57", QQ)
INFINITESIMAL = np.array(_GENERATORS[:3])
# SHRINK is 1 / (1 + θ²/4), which normalises the course's quaternion [1, ½ω δt].
SIN, COS, SHRINK, RATE, DT, _W, _X, _Z = _GENERATORS[3:11]
ATTITUDE, OMEGA = np.array([_W, _X, RING.zero, _Z]), np.array([RING.zero, RING.zero, RATE])
FREE_VECTORS = np.array(_GENERATORS[11:]).reshape(-1, 3)
THETA = RATE * DT
SQUARES = {RING.index(_W): 1 - _X**2 - _Z**2, RING.index(COS): 1 - SIN**2}
TAYLOR_TERMS = 10


def normal_form(poly: PolyElement) -> PolyElement:
    terms = {m: c for m, c in poly.items() if m[0] + m[1] + m[2] < 2}
    for i, square in SQUARES.items():
        while high := [m for m in terms if m[i] >= 2]:
            lowered = {(*m[:i], m[i] - 2, *m[i + 1 :]): terms.pop(m) for m in high}
            terms = poly.new(terms) + poly.new(lowered) * square
    return poly.new(terms)


def is_zero(poly: PolyElement) -> bool:
    """Whether a normal form is zero, once multiplied through by the denominator of SHRINK."""
    highest = max((m[5] for m in poly), default=0)
    if not highest:
        return not poly
    cleared = RING.zero
    for power in range(highest + 1):
        part = poly.new({(*m[:5], 0, *m[6:]): c for m, c in poly.items() if m[5] == power})
        cleared = cleared * (1 + THETA**2 / 4) + part
    return not cleared


def reciprocal(value: Value) -> PolyElement:
    """One over a multiple of powers of RATE and δt, as a monomial with negative exponents."""
    if isinstance(value, PolyElement) and len(value) == 1:
        ((exponents, factor),) = value.items()
        if not any(exponents[:6] + exponents[8:]):
            return value.new({tuple(-exponent for exponent in exponents): 1 / factor})
    raise Undecided("a divisor is not known to be invertible")


def coefficient(poly: PolyElement, direction: tuple[int, ...] = (0, 0, 0)) -> PolyElement:
    """The part that multiplies one infinitesimal; by default, the finite part."""
    return poly.new({(0, 0, 0, *m[3:]): c for m, c in poly.items() if m[:3] == direction})


@cache
def taylor_series(sines: int, cosines: int, shrinks: int) -> PolyElement:
    """SIN^sines · COS^cosines · SHRINK^shrinks as a power series in θ."""
    series, theta = ring("theta", QQ)
    factors = [rs_sin(theta / 2, theta, TAYLOR_TERMS)] * sines
    factors += [rs_cos(theta / 2, theta, TAYLOR_TERMS)] * cosines
    factors += [rs_series_inversion(1 + theta**2 / 4, theta, TAYLOR_TERMS)] * shrinks
    product = series.one
    for factor in factors:
        product = rs_mul(product, factor, theta, TAYLOR_TERMS)
    return product


def has_power(poly: PolyElement, power: int) -> bool:
    """Whether the Taylor series in δt has a term of this power."""
    collected: dict[tuple[int, ...], Value] = defaultdict(lambda: QQ.zero)
    for monomial, factor in poly.items():
        rate, missing = monomial[6], power - monomial[7]  # θ brings one RATE with each δt
        if term := taylor_series(*monomial[3:6]).get((missing,)):
            collected[rate + missing, *monomial[8:]] += factor * term
    return any(collected.values())


class RotationRing(Rotations, ExactAlgebra):
    """Gives the symbols of the mid-point model their most general values."""

    scope = Phrase("for any attitude, rate and samples")

    def __init__(self) -> None:
        alpha, beta, accel_bias, gyro_bias, gyro, force, next_force, jerk, *free = FREE_VECTORS
        zero = np.array([RING.zero] * 3)
        super().__init__({IDENTITY: np.eye(3, dtype=object) * RING.one}, {})
        # The samples are written so that their bias-free values are single variables. This
        # invertible change of variables loses no case, and keeps the polynomials short.
        self._known |= {
            model.dt: DT,
            model.alpha_k: alpha,
            model.beta_k: beta,
            model.q_k: ATTITUDE,
            model.R_k: self.rotation(ATTITUDE),
            model.accel_bias: accel_bias,
            model.gyro_bias: gyro_bias,
            model.accel_k: force + accel_bias,
            model.accel_k1: next_force + accel_bias,
            model.gyro_k: gyro,
            model.gyro_k1: (OMEGA + gyro_bias) * 2 - gyro,
            model.jerk: jerk,
            model.ZERO: zero,
            # Outside a derivative, an error or a noise is any vector, and need not be small.
            **dict(zip(PERTURBATIONS, free, strict=True)),
        }
        self._shapes |= {x: Shape(*(*np.shape(v), 1, 1)[:2]) for x, v in self._known.items()}
        self._at_zero = self.where(dict.fromkeys(PERTURBATIONS, zero))
        self._varying = {x: self._at_zero.where({x: INFINITESIMAL}) for x in PERTURBATIONS}

    def unperturbed(self) -> ExactAlgebra:
        if self._outer:
            raise Undecided("no derivative is taken under a substitution")
        return self._at_zero

    def number(self, value: Fraction) -> Value:
        return RING(QQ(value.numerator, value.denominator))

    def tidy(self, value: Value) -> Value:
        return np.frompyfunc(normal_form, 1, 1)(value)

    def inverse(self, value: Value) -> Value:
        return reciprocal(value)

    def quotient(self, top: Value, bottom: Value) -> Value:
        return self.product(reciprocal(bottom), top)

    def norm(self, vector: Value) -> Value:
        for length in (THETA, RATE):
            if self.dot(vector, vector) == length**2:
                return length
        raise Undecided("only the lengths of the rate and of the step's rotation are known")

    def sin(self, angle: Value) -> Value:
        _require_theta(angle)
        return 2 * SIN * COS

    def cos(self, angle: Value) -> Value:
        _require_theta(angle)
        return 1 - 2 * SIN**2

    def angle(self, vector: Value) -> Angle:
        square = self.dot(vector, vector)
        if not square:
            return Angle(RING.one, RING.one, RING.zero)
        if coefficient(square) != THETA**2:
            raise Undecided("a rotation is neither infinitesimal nor by the step's own angle")
        # The chain rule, for θ + change.
        per_theta = reciprocal(THETA)
        change = (square - THETA**2) * per_theta / 2
        sin, cos = SIN + COS * change / 2, COS - SIN * change / 2
        per_angle = per_theta - change * per_theta**2
        return Angle(cos, self.product(2 * sin, per_angle), self.product(per_angle, per_angle))

    def rotation(self, quaternion: Value) -> Value:
        """The matrix of v → q v q⁻¹, which is I + 2 (w K + K²) / |q|² for q = [w, v], K = [v]×."""
        square = self.dot(quaternion, quaternion)
        finite = coefficient(square)
        per_finite = SHRINK if finite == 1 + THETA**2 / 4 else reciprocal(finite)
        scale = 2 * (per_finite - (square - finite) * per_finite**2)
        return self._quadratic(quaternion[1:], quaternion[0] * scale, scale)

    def log(self, matrix: Value) -> Value:
        vector = np.array([matrix[2, 1], matrix[0, 2], matrix[1, 0]])
        if any(map(coefficient, vector)) or (self.exp(vector) - matrix).any():
            raise Undecided("Log is defined here only for infinitesimal rotations")
        return vector

    def derivative(self, function: Expr, variable: Expr) -> Value:
        """The 3×3 Jacobian of a vector, at zero error and noise."""
        if self._outer or variable not in self._varying:
            raise Undecided("only first derivatives by an error or a noise are defined")
        vector = self._varying[variable].meaning(function)
        directions = (1, 0, 0), (0, 1, 0), (0, 0, 1)
        return np.array([[coefficient(entry, d) for d in directions] for entry in vector])

    def vanishes(self, expr: Expr) -> bool:
        return all(map(is_zero, np.ravel(self.meaning(expr))))

    def order(self, expr: Expr, variable: Expr, *, large: bool = False) -> int:
        entries = np.ravel(self.meaning(expr))
        if variable is model.dt and not large:
            lowest = min((monomial[7] for entry in entries for monomial in entry), default=0)
            for power in range(lowest, lowest + TAYLOR_TERMS):
                if any(has_power(entry, power) for entry in entries):
                    return power
        raise Undecided(f"no leading power of {variable.label} was found")


def _require_theta(angle: PolyElement) -> None:
    if angle != THETA:
        raise Undecided("only the sine and cosine of the step's own angle are known")
