"""The known ways to take a step, as changes to the proofs' mid-point step, and their Jacobians.

No block is typed in here: each is the derivative of its scheme's step.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Algebra, Value
from lmhw.proofs.expression import HALF, Expr, exp, number, symbol
from lmhw.proofs.midpoint import R_k, dt
from lmhw.routines.samples import Samples

GRAVITY = symbol(r"\mathbf{g}")  # zero in every sample, but some filters estimate its error

# The rows of our Jacobian [F G] are STATE, and its columns are STATE and then NOISE.
STATE = {
    "position": model.alpha_k,
    "attitude": R_k,
    "velocity": model.beta_k,
    "accel_bias": model.accel_bias,
    "gyro_bias": model.gyro_bias,
    "gravity": GRAVITY,
}
NOISE = dict(
    zip(
        ("accel_k", "gyro_k", "accel_k1", "gyro_k1", "accel_walk", "gyro_walk"),
        model.NOISES,
        strict=True,
    )
)
COLUMNS = [*STATE, *NOISE]


class Scheme(NamedTuple):
    name: Phrase
    outcome: tuple[Expr, ...]  # STATE after the step
    semi_implicit: bool  # the position advances by the new velocity


def _schemes() -> Iterator[Scheme]:
    """The commonest come first, and win a tie."""
    a_k = model.accel_k + model.accel_noise_k - model.accel_bias
    a_k1 = model.accel_k1 + model.accel_noise_k1 - model.accel_bias
    w_k = model.gyro_k + model.gyro_noise_k - model.gyro_bias
    w_k1 = model.gyro_k1 + model.gyro_noise_k1 - model.gyro_bias
    mean, first, second = Phrase("the mean sample"), Phrase("sample k"), Phrase("sample k + 1")
    accels = {mean: HALF * (a_k + a_k1), first: a_k, second: a_k1}
    rates = {mean: model.omega, first: w_k, second: w_k1}
    for gyro, rate in rates.items():
        end, halfway = R_k * exp(rate * dt), R_k * exp(HALF * rate * dt)
        midpoint = model.accel.substitute({model.R_k1: end})
        yield from _steps(_named(Phrase("mid-point"), gyro, mean), end, midpoint)
        for sample, a in accels.items():
            for method, rotation in (
                (Phrase("Euler with Rₖ"), R_k),
                (Phrase("Euler with Rₖ₊₁"), end),
                (Phrase("Euler with the halfway rotation"), halfway),
            ):
                yield from _steps(_named(method, gyro, sample), end, rotation * a)
            name = _named(Phrase("Runge–Kutta or a closed form"), gyro, sample)
            yield from _steps(name, end, *_simpson(R_k * a, halfway * a, end * a))
    halfway = R_k * exp(number(1, 8) * (number(3) * w_k + w_k1) * dt)
    sloping = _simpson(R_k * a_k, halfway * accels[mean], model.R_k1 * a_k1)
    yield from _steps(Phrase("Runge–Kutta on interpolated samples"), model.R_k1, *sloping)


def _named(method: Phrase, gyro: Phrase, accel: Phrase) -> Phrase:
    if gyro != accel:
        return Phrase(
            "{method}, on {gyro} of the gyroscope and {accel} of the accelerometer",
            method=method,
            gyro=gyro,
            accel=accel,
        )
    if method == "mid-point":
        return method
    return Phrase("{method}, on {sample}", method=method, sample=gyro)


def _simpson(start: Expr, middle: Expr, end: Expr) -> tuple[Expr, Expr]:
    """The mean accelerations that Simpson's rule gives the velocity and the position."""
    for_velocity = number(1, 6) * (start + number(4) * middle + end)
    return for_velocity, number(1, 3) * (start + number(2) * middle)


def _steps(name: Phrase, end: Expr, accel: Expr, moving: Expr | None = None) -> Iterator[Scheme]:
    """The mid-point step with another rotation and acceleration. `moving` is the position's."""
    velocity = model.beta_k1.substitute({model.accel: accel + GRAVITY})
    position = model.alpha_k1.substitute({model.accel: (moving or accel) + GRAVITY})
    rest = end, velocity, model.accel_bias_k1, model.gyro_bias_k1, GRAVITY
    yield Scheme(name, (position, *rest), False)
    if moving is None:
        name = Phrase("{scheme}; the position advances by the new velocity", scheme=name)
        yield Scheme(name, (model.alpha_k + velocity * dt, *rest), True)


SCHEMES = tuple(_schemes())
MIDPOINT = SCHEMES[0]

# f(x + ih) = f(x) + ih·f′(x) + O(h²), so the imaginary part is a derivative with no cancellation.
_NUDGE = 1e-40


class Steps(Algebra):
    """Takes a step from rest on every sample at once.

    A value has the axes (sample, nudged variable, row, column), and a vector is one column.
    """

    def __init__(self, samples: Samples, differentiate: bool = False) -> None:
        given: dict[Expr, Value] = dict.fromkeys(
            [*STATE.values(), *NOISE.values()], np.zeros((len(samples["dt"]), 1, 3, 1))
        )
        for key in ("accel_k", "accel_k1", "gyro_k", "gyro_k1", "accel_bias", "gyro_bias"):
            given[getattr(model, key)] = samples[key][:, None, :, None]
        given |= {R_k: samples["rotation"][:, None], dt: samples["dt"][:, None, None, None]}
        if differentiate:
            nudges = np.split(1j * _NUDGE * np.eye(3 * len(COLUMNS))[..., None], len(COLUMNS), 1)
            for variable, nudge in zip([*STATE.values(), *NOISE.values()], nudges, strict=True):
                value = given[variable]
                given[variable] = value @ self.exp(nudge) if variable is R_k else value + nudge
        super().__init__(given)

    def next_state(self, scheme: Scheme) -> Samples:
        position, rotation, velocity = (self.meaning(e)[:, 0].real for e in scheme.outcome[:3])
        vectors = {"velocity_k1": velocity[..., 0], "position_k1": position[..., 0]}
        return {"rotation_k1": rotation, **vectors}

    def jacobian(self, scheme: Scheme) -> Array:
        """[F G] in blocks, with the attitude perturbed on the right."""
        position, rotation, *others = map(self.meaning, scheme.outcome)
        # R̄ᵀR = I + [δθ]ₓ, whose entries below are δθ.
        attitude = (rotation.real.mT @ rotation)[..., [2, 0, 1], [1, 2, 0], None]
        slopes = np.concatenate([position, attitude, *others], axis=-2).imag / _NUDGE
        return blocks(slopes[..., 0].mT)

    def number(self, value: Fraction) -> float:
        return float(value)

    def sum(self, *terms: Value) -> Value:
        return reduce(np.add, terms)

    def product(self, *factors: Value) -> Value:
        def times(left: Value, right: Value) -> Value:
            matrices = np.shape(left)[-1:] == (3,) and np.shape(right)[-2:-1] == (3,)
            return left @ right if matrices else left * right

        return reduce(times, factors)

    @staticmethod
    def exp(vector: Value) -> Value:
        """Rodrigues' formula, written so that it holds for complex numbers."""
        turns, cross = np.sqrt(vector.mT @ vector) / (2 * np.pi), hat(vector[..., 0])
        return np.eye(3) + np.sinc(2 * turns) * cross + np.sinc(turns) ** 2 / 2 * cross @ cross


def hat(vectors: Array) -> Array:
    return np.cross(np.eye(3), vectors[..., None, :])


def blocks(matrices: Array) -> Array:
    """(sample, row, column) becomes (sample, block row, block column, 3, 3)."""
    count, rows, columns = matrices.shape
    return matrices.reshape(count, rows // 3, 3, columns // 3, 3).swapaxes(2, 3)
