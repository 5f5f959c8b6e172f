"""A second reading of a formula, in floats, which shares no code with the algebras."""

import numpy as np
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from lmhw.proofs import eigenbasis as lm
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import IDENTITY

PERTURBATIONS = (*model.ERRORS, *model.NOISES)


class Meaningless(Exception):
    pass


def imu_point(random):
    """An attitude, samples and perturbations in no particular frame."""
    attitude = Rotation.random(rng=random)
    vectors = [*PERTURBATIONS, model.alpha_k, model.beta_k, model.accel_bias, model.gyro_bias]
    vectors += [model.accel_k, model.accel_k1, model.gyro_k, model.gyro_k1, model.jerk]
    return {
        **{vector: random.normal(size=(3, 1)) for vector in vectors},
        model.ZERO: np.zeros((3, 1)),
        model.dt: random.uniform(0.5, 0.9),
        model.R_k: attitude.as_matrix(),
        model.q_k: attitude.as_quat(scalar_first=True)[:, None],
        IDENTITY: np.eye(3),
    }


def lm_point(random, n, orthogonal=True):
    jacobian = random.normal(size=(n + 2, n)) / n**0.5
    eigenvalues, vectors = np.linalg.eigh(jacobian.T @ jacobian)
    return {
        lm.J: jacobian,
        lm.f: random.normal(size=(n + 2, 1)),
        lm.dx: random.normal(size=(n, 1)),
        lm.mu: random.uniform(0.5, 2),
        lm.V: vectors if orthogonal else random.normal(size=(n, n)),
        lm.Lambda: np.diag(eigenvalues),
        IDENTITY: np.eye(n),
    }


def value(expr, point):
    """A two-dimensional array."""
    if expr in point:
        return np.atleast_2d(point[expr])
    if expr.op == "sum_over_j":
        pairs = zip(point[lm.V].T, np.diag(point[lm.Lambda]), strict=True)
        cases = ({**point, lm.v_j: v[:, None], lm.lambda_j: x} for v, x in pairs)
        return sum(value(expr.args[0], case) for case in cases)
    if expr.op == "derivative":
        return _differenced(*expr.args, point)
    if expr.op == "symbol":
        raise Meaningless
    args = [value(arg, point) for arg in expr.args]
    match expr.op, [arg.shape for arg in args]:
        case "number", _:
            return np.array([[float(expr.constant)]])
        case (("name" | "group"), _):
            return args[0]
        case "negative", _:
            return -args[0]
        case "transpose", _:
            return args[0].T
        case "sum", shapes if len(set(shapes)) == 1:
            return sum(args)
        case "product", _:
            return _bracketed_somehow(args)
        case "quotient", [_, (1, 1)]:
            return args[0] * _inverse(args[1])
        case "inverse", [(rows, columns)] if rows == columns:
            return _inverse(args[0])
        case "power", [(1, 1)] if expr.constant.denominator > 1 and args[0] > 0:
            return args[0] ** float(expr.constant)
        case "power", [(rows, columns)] if rows == columns and expr.constant.denominator == 1:
            base = args[0] if expr.constant > 0 else _inverse(args[0])
            return np.linalg.matrix_power(base, abs(int(expr.constant)))
        case (("sin" | "cos"), [(1, 1)]):
            return getattr(np, expr.op)(args[0])
        case "log", [(3, 3)] if np.allclose(args[0].T @ args[0], np.eye(3)):
            return Rotation.from_matrix(args[0]).as_rotvec()[:, None]
        case "rotation", [(4, 1)] if args[0].any():
            return Rotation.from_quat(args[0][:, 0], scalar_first=True).as_matrix()
        case "compose", [(4, 1), (4, 1)]:
            (s, u), (t, v) = ((q[0, 0], q[1:, 0]) for q in args)
            return np.r_[s * t - u @ v, s * v + t * u + np.cross(u, v)][:, None]
        case op, [(3, 1)]:
            return _of_a_vector(op, args[0][:, 0])
    raise Meaningless


def _of_a_vector(op, v):
    cross = np.cross(np.eye(3), v)
    match op:
        case "norm":
            return np.array([[np.linalg.norm(v)]])
        case "hat":
            return cross
        case "exp":
            return Rotation.from_rotvec(v).as_matrix()
        case "right_jacobian":  # the integral of Exp(−s v) over s from 0 to 1
            return expm(np.block([[-cross, np.eye(3)], [np.zeros((3, 6))]]))[:3, 3:]
        case "quaternion_exp":
            return Rotation.from_rotvec(v).as_quat(scalar_first=True)[:, None]
        case "small_quaternion":
            return np.r_[1, v][:, None]
    raise Meaningless


def _inverse(matrix):
    if np.linalg.svd(matrix, compute_uv=False).min() < 1e-9:
        raise Meaningless
    return np.linalg.inv(matrix)


def _bracketed_somehow(factors):
    if len(factors) == 1:
        return factors[0]
    for at in range(1, len(factors)):
        try:
            left, right = _bracketed_somehow(factors[:at]), _bracketed_somehow(factors[at:])
        except Meaningless:
            continue
        if 1 in (left.size, right.size):
            return left * right
        if left.shape[1] == right.shape[0]:
            return left @ right
    raise Meaningless


def _differenced(function, variable, point, h=1e-5):
    if variable is lm.mu:
        up, down = (value(function, {**point, lm.mu: point[lm.mu] + d}) for d in (h, -h))
        return (up - down) / (2 * h)
    if variable not in PERTURBATIONS:
        raise Meaningless
    at_zero = point | dict.fromkeys(PERTURBATIONS, np.zeros((3, 1)))
    up, down = (
        np.hstack([value(function, {**at_zero, variable: d * e[:, None]}) for e in np.eye(3)])
        for d in (h, -h)
    )
    if up.shape != (3, 3):
        raise Meaningless
    return (up - down) / (2 * h)
