"""The known ways to take a step, as changes to the proofs' mid-point step, and their Jacobians.

No block is typed in here: each is the derivative of its scheme's step.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.imu.batch import Batch, hat, inputs
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import HALF, Expr, exp, number, symbol
from lmhw.proofs.midpoint import R_k, dt
from lmhw.routines.samples import Samples

GRAVITY = symbol(r"\mathbf{g}")  # zero in every sample, but some filters estimate its error

# The rows of our Jacobian [F G] are STATE, and its columns are STATE and then NOISE.
STATE = ("position", "attitude", "velocity", "accel_bias", "gyro_bias", "gravity")
NOISE = ("accel_k", "gyro_k", "accel_k1", "gyro_k1", "accel_walk", "gyro_walk")
COLUMNS = STATE + NOISE
_STATE = model.alpha_k, R_k, model.beta_k, model.accel_bias, model.gyro_bias, GRAVITY
_VARIABLES = *_STATE, *model.NOISES


class Scheme(NamedTuple):
    method: Phrase
    gyro: Phrase  # the sample that it takes of the gyroscope
    accel: Phrase
    semi_implicit: bool  # the position advances by the new velocity
    outcome: tuple[Expr, ...]  # STATE after the step

    @property
    def name(self) -> Phrase:
        name = self.method
        if self.gyro != self.accel:
            name = Phrase(
                "{method}, on {gyro} of the gyroscope and {accel} of the accelerometer",
                **self._asdict(),
            )
        elif name != "mid-point":
            name = Phrase("{method}, on {sample}", method=name, sample=self.gyro)
        if self.semi_implicit:
            return Phrase("{scheme}; the position advances by the new velocity", scheme=name)
        return name


def _schemes() -> Iterator[Scheme]:
    """The commonest come first, and win a tie."""
    a_k = model.accel_k + model.accel_noise_k - model.accel_bias
    a_k1 = model.accel_k1 + model.accel_noise_k1 - model.accel_bias
    w_k = model.gyro_k + model.gyro_noise_k - model.gyro_bias
    w_k1 = model.gyro_k1 + model.gyro_noise_k1 - model.gyro_bias
    mean, first, second = Phrase("the mean sample"), Phrase("sample k"), Phrase("sample k + 1")
    accels = {mean: HALF * (a_k + a_k1), first: a_k, second: a_k1}
    for gyro, rate in {mean: model.omega, first: w_k, second: w_k1}.items():
        end, halfway = R_k * exp(rate * dt), R_k * exp(HALF * rate * dt)
        midpoint = model.accel.substitute({model.R_k1: end})
        yield from _steps(Phrase("mid-point"), gyro, mean, end, midpoint)
        for accel, a in accels.items():
            yield from _steps(Phrase("Euler with Rₖ"), gyro, accel, end, R_k * a)
            yield from _steps(Phrase("Euler with Rₖ₊₁"), gyro, accel, end, end * a)
            yield from _steps(
                Phrase("Euler with the halfway rotation"), gyro, accel, end, halfway * a
            )
            yield _runge_kutta(gyro, accel, end, R_k * a, halfway * a, end * a)
    line, end = Phrase("the line between the samples"), model.R_k1
    halfway = R_k * exp(number(1, 8) * (number(3) * w_k + w_k1) * dt)
    yield _runge_kutta(line, line, end, R_k * a_k, halfway * accels[mean], end * a_k1)


def _steps(method: Phrase, gyro: Phrase, accel: Phrase, end: Expr, a: Expr) -> Iterator[Scheme]:
    """The mid-point step with another new rotation and mean acceleration."""
    position, *rest = _outcome(end, a, a)
    yield Scheme(method, gyro, accel, False, (position, *rest))
    yield Scheme(method, gyro, accel, True, (model.alpha_k + rest[1] * dt, *rest))


def _runge_kutta(gyro: Phrase, accel: Phrase, end: Expr, *along: Expr) -> Scheme:
    """With the acceleration known along the step, Runge–Kutta is Simpson's rule."""
    first, middle, last = along
    for_velocity = number(1, 6) * (first + number(4) * middle + last)
    outcome = _outcome(end, for_velocity, number(1, 3) * (first + number(2) * middle))
    return Scheme(Phrase("Runge–Kutta or a closed form"), gyro, accel, False, outcome)


def _outcome(end: Expr, for_velocity: Expr, for_position: Expr) -> tuple[Expr, ...]:
    position = model.alpha_k1.substitute({model.accel: for_position + GRAVITY})
    velocity = model.beta_k1.substitute({model.accel: for_velocity + GRAVITY})
    return position, end, velocity, model.accel_bias_k1, model.gyro_bias_k1, GRAVITY


SCHEMES = tuple(_schemes())
MIDPOINT = SCHEMES[0]


def reached(samples: Samples, schemes: Sequence[Scheme]) -> Samples:
    """The next state from rest at the origin, by scheme and sample. A vector is a column."""
    batch = Batch(_at_rest(samples))
    keys = enumerate(("position_k1", "rotation_k1", "velocity_k1"))
    return {key: np.array([batch.meaning(s.outcome[k])[:, 0] for s in schemes]) for k, key in keys}


def jacobians(samples: Samples, schemes: Sequence[Scheme]) -> Array:
    """[F G] by scheme and sample, with the attitude perturbed on the right.

    f(x + ih) = f(x) + ih·f′(x) + O(h²), so the imaginary part is a derivative with no cancellation.
    """
    h, values = 1e-40, _at_rest(samples)
    nudges = np.split(1j * h * np.eye(3 * len(COLUMNS)), len(COLUMNS), axis=1)
    for variable, nudge in zip(_VARIABLES, nudges, strict=True):
        value = values[variable]
        values[variable] = value + (value @ hat(nudge) if variable is R_k else nudge[..., None])
    batch = Batch(values)

    @cache  # most schemes share most of their outcome
    def slope(part: Expr) -> Array:
        value = batch.meaning(part)
        if value.shape[-1] == 3:  # R̄ᵀR = I + [δθ]ₓ, whose entries below are δθ
            value = (value.real.mT @ value)[..., [2, 0, 1], [1, 2, 0], None]
        return np.asarray(value[..., 0].imag.mT / h)

    return np.array([np.hstack([slope(part) for part in scheme.outcome]) for scheme in schemes])


def _at_rest(samples: Samples) -> dict[Expr, Array]:
    """The symbols' values, with the axes (sample, nudged variable, row, column)."""
    zeros = dict.fromkeys(_VARIABLES, np.zeros((len(samples["dt"]), 1, 3, 1)))
    return zeros | inputs({key: values[:, None] for key, values in samples.items()})


def blocks(matrices: Array) -> Array:
    """A view of (…, sample, row, column) as (…, block row, block column, sample, 3, 3)."""
    *outer, rows, columns = matrices.shape
    return np.moveaxis(matrices.reshape(*outer, rows // 3, 3, columns // 3, 3), (-4, -2), (-5, -4))
