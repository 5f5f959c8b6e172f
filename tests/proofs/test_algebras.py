"""The trusted part of the checker, against sympy's own calculus, scipy and numpy."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from proofs.in_numbers import PERTURBATIONS, imu_point, lm_point, value
from scipy.spatial.transform import Rotation

from lmhw.proofs import eigenbasis, question3
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Undecided
from lmhw.proofs.algebras.rotation_ring import COS, RING, SIN, normal_form, taylor_series
from lmhw.proofs.eigenbasis import J, Lambda, V, f, lambda_j, mu
from lmhw.proofs.expression import (
    HALF,
    IDENTITY,
    compose,
    derivative,
    exp,
    hat,
    inverse,
    log,
    number,
    rotation,
    small_quaternion,
    symbol,
)
from lmhw.proofs.latex import latex

seeds = st.integers(0, 2**32 - 1)
turn = model.mean_omega * model.dt
SMALL = rotation(compose(model.q_k, small_quaternion(HALF * turn)))


def random_point(seed):
    """Values of the ring's variables that satisfy its relations."""
    random = np.random.default_rng(seed)
    rate, dt = random.uniform(0.1, 2, 2)
    q = random.normal(size=3)
    half = rate * dt / 2
    fixed = [
        0,
        0,
        0,
        np.sin(half),
        np.cos(half),
        1 / (1 + half**2),
        rate,
        dt,
        *q / np.linalg.norm(q),
    ]
    return np.array([*fixed, *random.normal(size=RING.ngens - len(fixed))])


def at(point, polys):
    def evaluate(poly):
        return sum(float(c) * np.prod(point ** np.array(m, float)) for m, c in poly.items())

    return np.vectorize(evaluate, otypes=[float])(polys)


@given(seeds)
def test_rotations_agree_with_scipy(ring, seed):
    point = random_point(seed)
    q, phi = at(point, ring.meaning(model.q_k)), at(point, ring.meaning(turn))
    start = Rotation.from_quat(q, scalar_first=True)
    exact = start * Rotation.from_rotvec(phi)
    small = start * Rotation.from_quat([1, *phi / 2], scalar_first=True)
    for expr, expected in [
        (model.mean_R_k1, exact),
        (rotation(model.mean_q_k1), exact),
        (SMALL, small),
    ]:
        np.testing.assert_allclose(at(point, ring.meaning(expr)), expected.as_matrix(), atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_every_step_is_a_point_of_the_ring_in_some_frame(ring, seed):
    step = imu_point(np.random.default_rng(seed))
    omega, (w, *axis) = value(model.mean_omega, step)[:, 0], step[model.q_k][:, 0]
    frame = Rotation.align_vectors([[0, 0, 1], [1, 0, 0]], [omega, axis], [np.inf, 1])[
        0
    ].as_matrix()
    rate, dt, (x, _, z) = np.linalg.norm(omega), step[model.dt], frame @ axis
    free = [model.alpha_k, model.beta_k, model.accel_bias, model.gyro_bias, model.gyro_k]
    free += [model.accel_k - model.accel_bias, model.accel_k1 - model.accel_bias]
    vectors = [frame @ value(v, step) for v in (*free, model.jerk, *PERTURBATIONS)]
    point = np.array([*[1] * 6, rate, dt, w, x, z, *np.ravel(vectors)])
    for expr, given_value in step.items():
        if np.shape(given_value) in ((3, 1), (3, 3)):
            turned = (
                frame @ given_value @ frame.T
                if given_value.size == 9
                else frame @ given_value[:, 0]
            )
            np.testing.assert_allclose(at(point, ring.meaning(expr)), turned, atol=1e-12)


@given(seeds, st.lists(st.integers(3, 12), min_size=1, max_size=7))
def test_the_normal_form_keeps_the_value(seed, indices):
    poly = RING.one
    for index in indices:
        poly *= RING.gens[index] + RING.gens[4] + RING.gens[8] - RING.gens[12]
    point = random_point(seed)
    before, after = at(point, np.array([poly, normal_form(poly)]))
    assert after == pytest.approx(before, abs=1e-8)


def test_the_normal_form_applies_the_relations_and_no_others():
    assert normal_form((SIN**2 + COS**2) ** 3) == 1
    assert normal_form(SIN**2 - COS**2) == 2 * SIN**2 - 1


def test_taylor_series_agree_with_sympy():
    theta = sympy.Symbol("theta")
    function = sympy.sin(theta / 2) ** 2 * sympy.cos(theta / 2) / (1 + theta**2 / 4)
    assert taylor_series(2, 1, 1).as_expr() == function.series(theta, 0, 10).removeO()


def test_orders_of_the_exponential_series(ring):
    K = hat(turn)
    partial_sums = [IDENTITY, IDENTITY + K, IDENTITY + K + HALF * K * K]
    assert [ring.order(exp(turn) - partial, model.dt) for partial in partial_sums] == [1, 2, 3]


@pytest.mark.parametrize(
    "expr",
    [
        exp(number(2) * turn),
        log(model.R_k),
        symbol("x"),
        model.R_k + model.dt,
        inverse(model.R_k),
        derivative(model.accel_k, model.accel_k),
        derivative(derivative(model.alpha_k1, model.NOISES[0]) * model.NOISES[0], model.NOISES[0]),
    ],
    ids=latex,
)
def test_the_ring_refuses_what_it_cannot_settle(ring, expr):
    with pytest.raises(Undecided):
        ring.vanishes(expr)


@pytest.mark.parametrize(
    "expr",
    [V * Lambda - Lambda * V, V - V.T, J.T * J - Lambda],
    ids=latex,
)
def test_words_do_not_commute(expr):
    assert not eigenbasis.in_words().vanishes(expr)


@pytest.mark.parametrize(
    "expr",
    [
        inverse(J),
        inverse(Lambda),
        lambda_j,
        J * J.T - J.T * J,
        f * f.T - f.T * f,
        mu / V,
        derivative(inverse(Lambda + mu * IDENTITY), mu),
    ],
    ids=latex,
)
def test_words_refuse_what_they_cannot_settle(expr):
    with pytest.raises(Undecided):
        eigenbasis.in_words().vanishes(expr)


_, EQUATION9 = question3.derivations()


@given(seeds, st.integers(2, 9))
def test_every_line_of_equation_9_solves_the_damped_system(seed, n):
    point = lm_point(np.random.default_rng(seed), n)
    damped = point[J].T @ point[J] + point[mu] * np.eye(n)
    expected = np.linalg.solve(damped, -point[J].T @ point[f])
    for step in EQUATION9.steps:
        np.testing.assert_allclose(value(step.expr, point), expected, atol=1e-8)
