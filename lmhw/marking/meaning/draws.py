"""The seeded random values at which formulas are evaluated. Their axes are as in `points`."""

import zlib
from functools import cache

import numpy as np

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.quantities import PARAMETERS, RESIDUALS, Topic
from lmhw.marking.notation.trees import Letter
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Value
from lmhw.proofs.expression import Expr

# Three points with exact rotations, and three with the course's J_r = I. The first of each three
# is ordinary, the second turns slowly, and the third takes a short step.
POINTS = 6
SMALL = 1e-4
_RATES = np.array([1, SMALL, 1] * 2).reshape(-1, 1, 1, 1)
_LENGTHS = np.array([0.73, 0.61, 0.67 * SMALL] * 2).reshape(-1, 1, 1, 1)
EXACT = (np.arange(POINTS) < 3).reshape(-1, 1, 1, 1)


@cache
def random_points(topic: Topic) -> dict[Expr, Value]:
    random = np.random.default_rng(2019)
    if topic is Topic.LM:
        vectors = _orthonormal(random, PARAMETERS, PARAMETERS)
        return {
            **{v: vectors[..., [j]] for j, v in enumerate(q.eigenvectors)},
            **{s: random.uniform(0.6, 2.4, (POINTS, 1, 1, 1)) for s in (*q.singular_values, q.mu)},
            q.U: _orthonormal(random, RESIDUALS, PARAMETERS),
            q.f: random.normal(size=(POINTS, 1, RESIDUALS, 1)),
        }
    rates = (model.gyro_k, model.gyro_k1, model.gyro_bias)
    others = (model.alpha_k, model.beta_k, model.accel_k, model.accel_k1, model.accel_bias)
    return {
        **dict.fromkeys((*q.WRITTEN, *q.WRITTEN.values(), model.ZERO), np.zeros((1, 1, 3, 1))),
        **{each: random.normal(size=(POINTS, 1, 3, 1)) * _RATES for each in rates},
        **{each: random.normal(size=(POINTS, 1, 3, 1)) for each in others},
        model.R_k: _orthonormal(random, 3, 3),
        model.dt: _LENGTHS,
    }


def free_value(letter: Letter, topic: Topic) -> Value:
    """Any value of a plausible shape. It can show that an equation holds whatever a letter is."""
    random = np.random.default_rng(zlib.crc32(letter.label.encode()))
    base, rows = letter.spelling.base, 3 if topic is Topic.IMU else PARAMETERS
    if base in "Rq" and topic is Topic.IMU:
        return _orthonormal(random, 3, 3)
    if topic is Topic.LM and base.islower() and (letter.spelling.sub or not base.isascii()):
        rows = 1
    value = random.normal(size=(POINTS, 1, rows, rows if base.isupper() else 1))
    return value * 0 if is_perturbation(letter, topic) else value


def is_perturbation(quantity: Expr, topic: Topic) -> bool:
    if isinstance(quantity, Letter):
        return (
            topic is Topic.IMU and quantity.spelling.prefix == "δ" and quantity.spelling.base != "q"
        )
    return quantity in q.PERTURBED


def _orthonormal(random: np.random.Generator, rows: int, columns: int) -> Value:
    basis = np.linalg.qr(random.normal(size=(POINTS, 1, rows, rows))).Q
    return (basis * np.linalg.det(basis)[..., None, None])[..., :columns]
