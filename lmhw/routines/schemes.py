"""The known ways to take a step, as changes to the proofs' mid-point step, and their Jacobians.

No block is typed in here: each is the derivative of its scheme's step.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.batch import Batch, inputs
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Value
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
    is_rare: bool = False  # it treats the two sensors' samples differently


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
        yield from _on(gyro, mean, _steps(Phrase("mid-point"), end, midpoint))
        for accel, a in accels.items():
            steps = [
                *_steps(Phrase("Euler with Rₖ"), end, R_k * a),
                *_steps(Phrase("Euler with Rₖ₊₁"), end, end * a),
                *_steps(Phrase("Euler with the halfway rotation"), end, halfway * a),
                *_runge_kutta(end, R_k * a, halfway * a, end * a),
            ]
            yield from _on(gyro, accel, steps)
    halfway = R_k * exp(number(1, 8) * (number(3) * w_k + w_k1) * dt)
    between = Phrase("the line between the samples")
    steps = [*_runge_kutta(model.R_k1, R_k * a_k, halfway * accels[mean], model.R_k1 * a_k1)]
    yield from _on(between, between, steps)


def _on(gyro: Phrase, accel: Phrase, schemes: Iterable[Scheme]) -> Iterator[Scheme]:
    """The schemes, with the samples that they take in their names."""
    for scheme in schemes:
        name = scheme.name
        if gyro != accel:
            name = Phrase(
                "{method}, on {gyro} of the gyroscope and {accel} of the accelerometer",
                method=name,
                gyro=gyro,
                accel=accel,
            )
        elif name != "mid-point":
            name = Phrase("{method}, on {sample}", method=name, sample=gyro)
        if scheme.semi_implicit:
            name = Phrase("{scheme}; the position advances by the new velocity", scheme=name)
        yield scheme._replace(name=name, is_rare=gyro != accel)


def _runge_kutta(end: Expr, first: Expr, middle: Expr, last: Expr) -> Iterator[Scheme]:
    """With the rotation known along the step, Runge–Kutta is Simpson's rule."""
    accel = number(1, 6) * (first + number(4) * middle + last)
    moving = number(1, 3) * (first + number(2) * middle)
    return _steps(Phrase("Runge–Kutta or a closed form"), end, accel, moving)


def _steps(name: Phrase, end: Expr, accel: Expr, moving: Expr | None = None) -> Iterator[Scheme]:
    """The mid-point step with another rotation and acceleration. `moving` is the position's."""
    velocity = model.beta_k1.substitute({model.accel: accel + GRAVITY})
    position = model.alpha_k1.substitute({model.accel: (moving or accel) + GRAVITY})
    rest = end, velocity, model.accel_bias_k1, model.gyro_bias_k1, GRAVITY
    yield Scheme(name, (position, *rest), False)
    if moving is None:
        yield Scheme(name, (model.alpha_k + velocity * dt, *rest), True)


SCHEMES = tuple(_schemes())
MIDPOINT = SCHEMES[0]

# f(x + ih) = f(x) + ih·f′(x) + O(h²), so the imaginary part is a derivative with no cancellation.
_NUDGE = 1e-40


class Steps(Batch):
    """Takes a step from rest on every sample at once.

    A value has the axes (sample, nudged variable, row, column), and a vector is one column.
    """

    def __init__(self, samples: Samples, differentiate: bool = False) -> None:
        given: dict[Expr, Value] = dict.fromkeys(
            [*STATE.values(), *NOISE.values()], np.zeros((len(samples["dt"]), 1, 3, 1))
        )
        given |= inputs({key: values[:, None] for key, values in samples.items()})
        if differentiate:
            nudges = np.split(1j * _NUDGE * np.eye(3 * len(COLUMNS))[..., None], len(COLUMNS), 1)
            for variable, nudge in zip([*STATE.values(), *NOISE.values()], nudges, strict=True):
                value = given[variable]
                given[variable] = value + (value @ self.hat(nudge) if variable is R_k else nudge)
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


def blocks(matrices: Array) -> Array:
    """(sample, row, column) becomes (sample, block row, block column, 3, 3)."""
    count, rows, columns = matrices.shape
    return matrices.reshape(count, rows // 3, 3, columns // 3, 3).swapaxes(2, 3)
