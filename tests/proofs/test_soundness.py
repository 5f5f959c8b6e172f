"""No false step verifies: known traps, and random pairs of trees judged again in floats."""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest
from proofs.in_numbers import Meaningless, imu_point, lm_point, value

from lmhw.errors import BuildError
from lmhw.phrase import Phrase
from lmhw.proofs import blocks, question2
from lmhw.proofs import expression as e
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Undecided
from lmhw.proofs.derivation import Derivation, Step
from lmhw.proofs.eigenbasis import (
    J,
    Lambda,
    V,
    dx,
    f,
    gradient,
    in_indices,
    in_words,
    lambda_j,
    mu,
    v_j,
)
from lmhw.proofs.expression import HALF, IDENTITY, Expr, exp, hat, inverse, number, sum_over_j
from lmhw.proofs.latex import latex
from lmhw.proofs.midpoint import R_k, d_theta, dt, q_k
from lmhw.proofs.midpoint import accel_k as a
from lmhw.proofs.midpoint import d_gyro_bias as db
from lmhw.proofs.midpoint import mean_omega as omega

PAIRS, DEPTH = 300, 2
ONE, TWO = number(1), number(2)
turn, shifted = omega * dt, Lambda + mu * IDENTITY
step_rotation = exp(turn)
small = e.rotation(e.small_quaternion(HALF * turn))


def verdict(algebra, left, right):
    try:
        return "true" if algebra.vanishes(e.group(left) - right) else "false"
    except Undecided:
        return "refused"


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        (hat(db) * a, hat(a) * db, "false"),
        (hat(db) * a, -hat(a) * db, "true"),
        (db, d_theta, "false"),
        (model.omega, omega, "false"),
        (R_k * exp(d_theta), exp(d_theta) * R_k, "refused"),
        (omega * omega.T * a, omega.T * omega * a, "false"),
        (omega * omega.T * a, a.T * omega * omega, "true"),
        (hat(omega) ** 2, omega * omega.T - omega.T * omega * IDENTITY, "true"),
        (R_k.T * a, a.T * R_k, "refused"),
        (a * omega, omega * a, "refused"),
        (a * R_k, R_k.T * a, "refused"),
        (a**2, a.T * a, "refused"),
        (dt, dt * IDENTITY, "refused"),
        (hat(R_k), hat(R_k), "refused"),
        (dt**2, dt ** Fraction(5, 2), "refused"),
        (dt**-2 * dt**3, dt, "true"),
        (dt**0, dt, "refused"),
        (dt**10**9, dt, "refused"),
        (dt / (dt - dt), dt / (dt - dt), "refused"),
        (small.T * small, IDENTITY, "true"),
        (e.rotation(-q_k), -e.rotation(q_k), "false"),
        (Expr("angle", (a,)), a, "refused"),
    ],
)
def test_traps_in_the_imu_step(ring, left, right, expected):
    assert verdict(ring, left, right) == expected


@pytest.mark.parametrize(
    ("left", "right", "expected"),
    [
        (sum_over_j(v_j * v_j.T), V * V.T, "true"),
        (sum_over_j(v_j * v_j.T), V.T * V, "false"),
        (sum_over_j(v_j * v_j.T), IDENTITY, "false"),  # V need not be orthogonal
        (sum_over_j(lambda_j * v_j * v_j.T), V * Lambda * V.T, "true"),
        (sum_over_j(lambda_j * v_j * v_j.T), Lambda * V * V.T, "false"),
        (sum_over_j(lambda_j) ** 2, sum_over_j(lambda_j**2), "false"),
        (sum_over_j(lambda_j) ** 2, sum_over_j(lambda_j * sum_over_j(lambda_j)), "true"),
        (sum_over_j(lambda_j * v_j), lambda_j * sum_over_j(v_j), "false"),
        (sum_over_j(mu), mu, "false"),
        (mu, mu * IDENTITY, "refused"),
        (
            inverse(Lambda - lambda_j * IDENTITY) * (Lambda - lambda_j * IDENTITY),
            IDENTITY,
            "refused",
        ),
        (ONE / sum_over_j(lambda_j), sum_over_j(ONE / lambda_j), "refused"),
        (e.derivative(Lambda, lambda_j), Lambda - Lambda, "refused"),
        (e.derivative(mu, TWO * mu), ONE, "refused"),
    ],
)
def test_traps_in_sums_over_j(left, right, expected):
    assert verdict(in_indices(), left, right) == expected


def test_a_leftover_perturbation_in_the_answer_fails(ring):
    f15 = question2.derivations(ring)[0]
    last = replace(f15.steps[-1], expr=f15.result + hat(db))
    with pytest.raises(BuildError, match=r"step 7 .* does not follow"):
        replace(f15, steps=(*f15.steps[:-1], last)).verify()


def test_one_label_cannot_stand_for_two_things(ring):
    impostor = e.name(blocks.A_k1.label, blocks.A_k.definition)
    step = Step(blocks.A_k1 - blocks.A_k, Phrase("As A_k+1 − A_k = 0."))
    with pytest.raises(BuildError, match="prints two things as"):
        Derivation("trick", blocks.A_k1 - impostor, ring, (step,)).verify()


# Grammars: for each kind of value, its leaves, then ways to make it from other kinds.
def mul(*factors):
    return Expr("product", factors)


def transpose(expr):
    return expr.T


IMU = {
    "scalar": (
        [dt, HALF, number(-3), blocks.theta, e.sin(blocks.theta), e.cos(blocks.theta)],
        [(mul, "row", "column"), (lambda x: x / dt, "scalar"), (lambda x: x**2, "scalar")],
    ),
    "column": (
        [a, omega, turn, db, d_theta, model.accel_bias, model.gyro_k, model.gyro_k1],
        [(mul, "matrix", "column"), (mul, "column", "row", "column")],
    ),
    "row": ([a.T, omega.T], [(transpose, "column"), (mul, "row", "matrix")]),
    "matrix": (
        [IDENTITY, R_k, step_rotation, blocks.E, blocks.J_r, small, hat(omega)],
        [
            (mul, "matrix", "matrix"),
            (mul, "column", "row"),
            (transpose, "matrix"),
            (hat, "column"),
            (exp, "angle"),
            (e.right_jacobian, "angle"),
            (e.rotation, "quaternion"),
            (lambda m, x: e.derivative(mul(m, x), db), "matrix", "column"),
            (lambda angle, x: e.derivative(mul(exp(angle), x), db), "angle", "column"),
        ],
    ),
    "angle": ([turn, db, turn - db * dt, R_k * turn, hat(a) * db], [(lambda x: -x, "angle")]),
    "quaternion": (
        [q_k, model.mean_q_k1, e.small_quaternion(HALF * (turn + db))],
        [(e.compose, "quaternion", "quaternion"), (e.quaternion_exp, "angle")],
    ),
}
LM_WAYS = {
    "scalar": [(mul, "row", "column"), (lambda x: x**2, "scalar"), (lambda x: x / mu, "scalar")],
    "column": [(mul, "matrix", "column"), (mul, "row", "column", "column")],
    "row": [(transpose, "column"), (mul, "row", "matrix")],
    "matrix": [(mul, "matrix", "matrix"), (mul, "column", "row"), (transpose, "matrix")],
}
WORDS = {
    "scalar": ([mu, HALF, f.T * f], LM_WAYS["scalar"]),
    "column": ([dx, gradient.T], LM_WAYS["column"]),
    "row": ([gradient, dx.T], LM_WAYS["row"]),
    "matrix": (
        [IDENTITY, V, V.T, Lambda, J.T * J, inverse(shifted), inverse(V)],
        LM_WAYS["matrix"],
    ),
}
INDICES = {
    kind: (leaves, [*LM_WAYS[kind], (sum_over_j, kind), (lambda x: e.derivative(x, mu), kind)])
    for kind, leaves in {
        "scalar": [mu, HALF, lambda_j, ONE / (lambda_j + mu)],
        "column": [v_j, gradient.T],
        "row": [v_j.T, gradient],
        "matrix": [IDENTITY, V, V.T, Lambda, inverse(shifted), sum_over_j(v_j * v_j.T), V * V.T],
    }.items()
}


def tree(grammar, kind, depth, random):
    if random.random() < 0.02:  # a slip of shape
        kind = random.choice([*grammar])
    leaves, ways = grammar[kind]
    if depth == 0 or random.random() < 0.15:
        return random.choice(leaves)
    make, *kinds = random.choice([*ways, (Expr.__add__, kind, kind), (mul, "scalar", kind)])
    return make(*(tree(grammar, k, depth - 1, random) for k in kinds))


def rewritings(node):
    """What a student might write next, rightly or wrongly."""
    yield from (node.T.T, node.T, -node)
    args = node.args
    match node.op:
        case "name":
            yield node.definition
        case "sum":
            yield replace(node, args=args[::-1])
        case "product":
            yield mul(*args[::-1])
            yield mul(*(x.T for x in args[::-1])).T
            yield mul(*(x.T for x in args)).T
            if args[-1].op == "sum":
                yield Expr("sum", tuple(mul(*args[:-1], term) for term in args[-1].args))
            if args[-1].op == "sum_over_j":
                yield sum_over_j(mul(*args[:-1], args[-1].args[0]))
            if args[0].op == "hat":
                yield from (mul(s, hat(args[1]), args[0].args[0]) for s in (ONE, -ONE))
        case "hat" | "exp" | "right_jacobian":
            yield replace(node, args=(-args[0],)).T
            yield mul(R_k.T, replace(node, args=(mul(R_k, args[0]),)), R_k)
            yield e.rotation(e.quaternion_exp(args[0]))
            yield IDENTITY + hat(args[0])
        case "compose":
            yield e.compose(*args[::-1])
        case "power":
            yield from (mul(args[0], args[0]), args[0] ** Fraction(5, 2))
        case "sum_over_j" | "derivative" if args[0].op in ("sum", "product"):
            yield replace(
                args[0], args=tuple(replace(node, args=(x, *args[1:])) for x in args[0].args)
            )


def rewritten(node, random):
    inside = range(1 if node.op == "derivative" else len(node.args))
    if not inside or node.op == "name" or random.random() < 0.5:
        return random.choice([*rewritings(node)])
    at = random.choice(inside)
    return replace(
        node, args=(*node.args[:at], rewritten(node.args[at], random), *node.args[at + 1 :])
    )


def with_some_j(point):
    return point | {v_j: point[V][:, [1]], lambda_j: point[Lambda][1, 1]}


def numerical_verdict(left, right, point):
    try:
        x, y = value(left, point), value(right, point)
    except Meaningless:
        return "refused"
    if x.shape != y.shape:
        return "refused"
    return "true" if np.allclose(x, y, rtol=0, atol=1e-6 * (1 + abs(x).max())) else "false"


@pytest.mark.parametrize("world", ["imu", "words", "indices"])
def test_random_pairs_get_the_numerical_verdict_or_none(ring, world):
    random, numbers = Random(world), np.random.default_rng(0)
    grammar, algebra, new_point = {
        "imu": (IMU, ring, lambda: imu_point(numbers)),
        "words": (WORDS, in_words(), lambda: lm_point(numbers, 4)),
        "indices": (INDICES, in_indices(), lambda: with_some_j(lm_point(numbers, 4, False))),
    }[world]
    seen = Counter()
    for _ in range(PAIRS):
        left = tree(grammar, random.choice([*grammar]), DEPTH, random)
        right = rewritten(rewritten(left, random) if random.random() < 0.3 else left, random)
        exact, numerical = (
            verdict(algebra, left, right),
            numerical_verdict(left, right, new_point()),
        )
        assert exact in (numerical, "refused"), f"{latex(left)} = {latex(right)}"
        seen[exact if exact == numerical else "undecided"] += 1
    # Refusing everything would be sound too.
    assert min(seen["true"], seen["false"], seen["refused"]) > PAIRS / 20, seen
    assert seen["undecided"] < PAIRS / 8, seen


def test_the_order_of_a_random_error_is_its_numerical_slope(ring):
    random, point, orders = Random(0), imu_point(np.random.default_rng(0)), Counter()
    for _ in range(PAIRS):
        exact = tree(IMU, "matrix", DEPTH, random)
        series = IDENTITY + hat(turn), small, blocks.J_r, IDENTITY
        error = exact - exact.substitute({step_rotation: random.choice(series)})
        if verdict(ring, error, error - error) == "false":
            order = ring.order(error, dt)
            longer, shorter = (np.linalg.norm(value(error, point | {dt: t})) for t in (0.02, 0.01))
            assert np.log2(longer / shorter) == pytest.approx(order, abs=0.3), latex(error)
            orders[order] += 1
    assert len(orders) >= 3


def test_trees_that_print_alike_mean_the_same():
    def grown(trees, leaves):
        unary = (Expr.__neg__, transpose, e.rotation, e.sin, lambda x: x**2)
        yield from (make(x) for make in unary for x in trees)
        for make, x, y in product((mul, Expr.__add__, e.compose), trees, leaves):
            yield from (make(x, y), make(y, x))

    leaves = [number(-1), TWO, number(22), HALF, dt, a, q_k]
    small_trees = [*grown(leaves, leaves)]
    alike = defaultdict(list)
    for expr in (*leaves, *small_trees, *grown(small_trees, leaves)):
        alike[latex(expr).replace(" ", "")].append(expr)
    point = imu_point(np.random.default_rng(0))
    for text, (first, *others) in alike.items():
        for other in others:
            meaningful = [numerical_verdict(x, x, point) for x in (first, other)] == ["true"] * 2
            assert not meaningful or numerical_verdict(first, other, point) == "true", text
