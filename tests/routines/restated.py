"""Preintegration steps in the manner of well-known systems, written apart from `lmhw`.

Each takes the arguments of `preintegration_jacobians`, and gives what its author would print.
"""

from types import SimpleNamespace

import numpy as np
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

I, O = np.eye(3), np.zeros((3, 3))  # noqa: E741


def hat(v):
    return np.array([[0, -v[2], v[1]], [v[2], 0, -v[0]], [-v[1], v[0], 0]])


def Exp(v):
    return Rotation.from_rotvec(v).as_matrix()


def Log(R):
    return Rotation.from_matrix(R).as_rotvec()


def Jr(v):
    return expm(np.block([[-hat(v), I], [O, O]]))[:3, 3:]


def routine(body):
    """Hands the body its inputs with the biases taken off."""

    def step(rotation, accel_k, accel_k1, gyro_k, gyro_k1, accel_bias, gyro_bias, dt, **options):
        x = SimpleNamespace(R=np.array(rotation), dt=dt, ba=accel_bias, bg=gyro_bias)
        x.a0, x.a1 = accel_k - accel_bias, accel_k1 - accel_bias
        x.w0, x.w1 = gyro_k - gyro_bias, gyro_k1 - gyro_bias
        x.a, x.w = (x.a0 + x.a1) / 2, (x.w0 + x.w1) / 2
        return body(x, **options)

    return step


def reached(R1, accel, dt, gain=0.5):
    return {"rotation_k1": R1, "velocity_k1": accel * dt, "position_k1": gain * accel * dt**2}


def placed(rows, columns, blocks):
    matrix = np.zeros((3 * len(rows), 3 * len(columns)))
    for (row, column), block in blocks.items():
        i, j = 3 * rows.index(row), 3 * columns.index(column)
        matrix[i : i + 3, j : j + 3] = block
    return matrix


@routine
def forster(x):
    R, dt, A = x.R, x.dt, x.R @ hat(x.a0)
    F = np.block([[Exp(x.w0 * dt).T, O, O], [-A * dt, I, O], [-A * dt**2 / 2, I * dt, I]])
    G = np.block([[Jr(x.w0 * dt) * dt, O], [O, R * dt], [O, R * dt**2 / 2]])
    return {"F": F, "G": G, **reached(R @ Exp(x.w0 * dt), R @ x.a0, dt)}


@routine
def orb_slam(x):
    """Forster's step on the mean sample, in single precision."""
    R, a, w, dt = (np.float32(value) for value in (x.R, x.a, x.w, x.dt))
    I, O, W = (np.float32(m) for m in (np.eye(3), np.zeros((3, 3)), hat(w * dt)))  # noqa: E741
    d = np.linalg.norm(w * dt)
    dR = I + W * np.sin(d) / d + W @ W * (1 - np.cos(d)) / d**2
    J = I - W * (1 - np.cos(d)) / d**2 + W @ W * (d - np.sin(d)) / d**3
    A = R @ np.float32(hat(a))
    F = np.block([[dR.T, O, O], [-A * dt, I, O], [-A * dt * dt / 2, I * dt, I]])
    G = np.block([[J * dt, O], [O, R * dt], [O, R * dt * dt / 2]])
    return {"F": F, "G": G, **reached(R @ dR, R @ a, dt)}


@routine
def gtsam_manifold(x):
    """Errors of position and velocity in the body frame."""
    dt, E, A = x.dt, Exp(x.w0 * x.dt).T, hat(x.a0)
    F = np.block([[E, O, O], [-E @ A * dt**2 / 2, E, E * dt], [-E @ A * dt, O, E]])
    G = np.block([[O, Jr(x.w0 * dt) * dt], [E * dt**2 / 2, O], [E * dt, O]])
    return {"F": F, "G": G, **reached(x.R @ E.T, x.R @ x.a0, dt)}


@routine
def gtsam_tangent(x):
    """The attitude is a rotation vector, advanced through the inverse of Jr."""
    theta, dt, R = Log(x.R), x.dt, x.R

    def rate(theta):
        return np.linalg.solve(Jr(theta), x.w0)

    slope = np.array([rate(theta + 1e-6 * e) - rate(theta - 1e-6 * e) for e in I]).T / 2e-6
    A = -R @ hat(x.a0) @ Jr(theta)
    F = np.block([[I + slope * dt, O, O], [A * dt**2 / 2, I, I * dt], [A * dt, O, I]])
    G = np.block([[O, np.linalg.inv(Jr(theta)) * dt], [R * dt**2 / 2, O], [R * dt, O]])
    return {"F": F, "G": G, **reached(Exp(theta + rate(theta) * dt), R @ x.a0, dt)}


@routine
def sola(x, local=True):
    """The error-state Kalman filter, with gravity, and with impulses for noise."""
    R, dt, names = x.R, x.dt, ["p", "v", "θ", "ba", "bg", "g"]
    links = {("p", "v"): I * dt, ("v", "ba"): -R * dt, ("v", "g"): I * dt}
    if local:
        links |= {("v", "θ"): -R @ hat(x.a0) * dt, ("θ", "bg"): -I * dt}
        links["θ", "θ"] = Exp(x.w0 * dt).T - I
    else:
        links |= {("v", "θ"): -hat(R @ x.a0) * dt, ("θ", "bg"): -R * dt}
    F = np.eye(18) + placed(names, names, links)
    return {"F": F, "G": np.eye(18)[:, 3:15], **reached(R @ Exp(x.w0 * dt), R @ x.a0, dt)}


@routine
def fast_lio(x, extrinsics=False):
    R, dt = x.R, x.dt
    names = ["θ", "p", *["R_ext", "t_ext"] * extrinsics, "v", "bg", "ba", "g"]
    links = {("θ", "θ"): Exp(-x.w * dt) - I, ("θ", "bg"): -I * dt, ("p", "v"): I * dt}
    links |= {("v", "θ"): -R @ hat(x.a) * dt, ("v", "ba"): -R * dt, ("v", "g"): I * dt}
    noise = {("θ", 0): -Jr(x.w * dt), ("v", 1): -R, ("bg", 2): I, ("ba", 3): I}
    F, G = np.eye(3 * len(names)) + placed(names, names, links), placed(names, range(4), noise) * dt
    R1 = R @ Exp(x.w * dt)
    return {"F": F, "G": G, **reached(R1, R1 @ x.a, dt, gain=0 if extrinsics else 0.5)}


@routine
def open_vins(x):
    """JPL quaternions: the stored rotation takes the world to the body."""
    C, dt, names = x.R.T, x.dt, ["θ", "p", "v", "bg", "ba"]
    dC = Exp(-x.w * dt)
    gyro = -dC @ Jr(-x.w * dt) * dt
    links = {("θ", "θ"): dC - I, ("θ", "bg"): gyro, ("p", "v"): I * dt}
    links |= {("v", "θ"): -C.T @ hat(x.a * dt), ("p", "θ"): -C.T @ hat(x.a * dt**2) / 2}
    links |= {("v", "ba"): -C.T * dt, ("p", "ba"): -C.T * dt**2 / 2}
    noise = {("θ", 0): gyro, ("v", 1): -C.T * dt, ("p", 1): -C.T * dt**2 / 2}
    G = placed(names, range(4), noise | {("bg", 2): I, ("ba", 3): I})
    return {"F": np.eye(15) + placed(names, names, links), "G": G, **integrated(x, 1)}


def integrated(x, pieces, ease=lambda s: s):
    """Runge–Kutta's fourth-order method, on samples interpolated over the step."""

    def slope(s, y):
        R, (w, a) = y[:, :3], (u + (v - u) * ease(s) for u, v in ((x.w0, x.w1), (x.a0, x.a1)))
        return np.column_stack([R @ hat(w), R @ a, y[:, 3]]) * x.dt

    y, h = np.column_stack([x.R, np.zeros((3, 2))]), 1 / pieces
    for s in np.arange(pieces) * h:
        k1 = slope(s, y)
        k2 = slope(s + h / 2, y + k1 * h / 2)
        k3 = slope(s + h / 2, y + k2 * h / 2)
        y = y + (k1 + 2 * k2 + 2 * k3 + slope(s + h, y + k3 * h)) * h / 6
    return {"rotation_k1": y[:, :3], "velocity_k1": y[:, 3], "position_k1": y[:, 4]}


@routine
def msckf(x, terms=3, noise_through_F=False):
    """The continuous-time model on sample k + 1, and a power series for its exponential."""
    names = ["θ", "bg", "v", "ba", "p"]
    links = {("θ", "θ"): -hat(x.w1), ("θ", "bg"): -I, ("p", "v"): I}
    A = x.dt * placed(names, names, links | {("v", "θ"): -x.R @ hat(x.a1), ("v", "ba"): -x.R})
    F = sum([np.eye(15), A, A @ A / 2, A @ A @ A / 6][: terms + 1])
    G = placed(names, range(4), {("θ", 0): -I, ("bg", 1): I, ("v", 2): -x.R, ("ba", 3): I})
    return {"F": F, "G": F @ G if noise_through_F else G, **integrated(x, 1)}


@routine
def okvis(x):
    """The mid-point step on the mean sample, perturbed on the left. It builds no G."""
    dt, names, R1 = x.dt, ["p", "θ", "v", "bg", "ba"], x.R @ Exp(x.w * x.dt)
    C, dv_dbg = (x.R + R1) / 2, R1 @ hat(x.a) @ Jr(x.w * dt) * dt**2 / 2
    links = {("v", "θ"): -hat(C @ x.a) * dt, ("v", "bg"): dv_dbg, ("v", "ba"): -C * dt}
    links |= {("p", column): block * dt / 2 for (_, column), block in links.items()}
    F = np.eye(15) + placed(names, names, links | {("p", "v"): I * dt, ("θ", "bg"): -R1 * dt})
    return {"F": F, **reached(R1, C @ x.a, dt)}


@routine
def navigation(x):
    """Inertial navigation's φ-angle model, in which the estimate is (I − [φ]ₓ)·R."""
    names, earth = ["p", "v", "φ", "bg", "ba"], hat([5e-5, 0, -5e-5])
    links = {("p", "v"): I, ("v", "φ"): hat(x.R @ x.a1), ("v", "ba"): x.R, ("φ", "bg"): -x.R}
    links |= {("φ", "φ"): -earth, ("v", "v"): -2 * earth, ("bg", "bg"): -I / 100}
    F = np.eye(15) + placed(names, names, links | {("ba", "ba"): -I / 3600}) * x.dt
    return F, placed(names, range(4), {("v", 0): x.R, ("φ", 1): x.R, ("bg", 2): I, ("ba", 3): I})


def differenced(step, plus=None, minus=None):
    """A routine whose F and G are central differences of `step`, in errors of its own choice.

    The state is (R, v, p), and `plus` and `minus` add and take out its nine errors.
    """
    plus = plus or (lambda s, e: (s[0] @ Exp(e[:3]), s[1] + e[3:6], s[2] + e[6:]))
    minus = minus or (lambda s, t: np.r_[Log(t[0].T @ s[0]), s[1] - t[1], s[2] - t[2]])

    @routine
    def body(x):
        def outcome(e):
            R, v, p = plus((x.R, np.zeros(3), np.zeros(3)), e[:9])
            y = SimpleNamespace(R=R, dt=x.dt, a0=x.a0 - e[9:12], a1=x.a1 - e[9:12])
            y.w0, y.w1 = x.w0 - e[12:], x.w1 - e[12:]
            R1, dv, dp = step(y).values()
            return R1, v + dv, p + v * x.dt + dp

        nominal, sizes = outcome(np.zeros(15)), np.repeat([1e-4, 1e-2], [9, 6])
        pairs = ((minus(outcome(e), nominal), minus(outcome(-e), nominal)) for e in np.diag(sizes))
        J = np.array([up - down for up, down in pairs]).T / (2 * sizes)
        F, G = np.vstack([J, np.eye(15)[9:]]), np.vstack([J[:, 9:], np.zeros((6, 6))])
        return {"F": F, "G": G, **step(x)}

    return body


def euler(x, gain=0.5):
    return reached(x.R @ Exp(x.w0 * x.dt), x.R @ x.a0, x.dt, gain)


def adams_bashforth(x):
    return reached(x.R @ Exp((1.5 * x.w1 - x.w0 / 2) * x.dt), x.R @ (1.5 * x.a1 - x.a0 / 2), x.dt)


def _invariant_plus(s, e):
    turn = Exp(e[:3])
    return turn @ s[0], turn @ s[1] + e[3:6], turn @ s[2] + e[6:]


def _invariant_minus(s, t):
    turn = s[0] @ t[0].T
    return np.r_[Log(turn), s[1] - turn @ t[1], s[2] - turn @ t[2]]


def _with(function, **options):
    return lambda **inputs: function(**inputs, **options)


KNOWN = {
    "forster": forster,
    "orb_slam": orb_slam,
    "gtsam_manifold": gtsam_manifold,
    "gtsam_tangent": gtsam_tangent,
    "sola_local": sola,
    "sola_global": _with(sola, local=False),
    "fast_lio": fast_lio,
    "fast_lio_with_extrinsics": _with(fast_lio, extrinsics=True),
    "open_vins": open_vins,
    **{f"msckf_to_order_{terms}": _with(msckf, terms=terms) for terms in (1, 2, 3)},
    "okvis": okvis,
    "navigation": navigation,
    "runge_kutta": differenced(lambda x: integrated(x, 1)),
    "semi_implicit": differenced(lambda x: euler(x, gain=1)),
    "invariant": differenced(euler, _invariant_plus, _invariant_minus),
}

UNKNOWN = {
    "adams_bashforth": differenced(adams_bashforth),
    "eased_samples": differenced(lambda x: integrated(x, 2, ease=lambda s: s * s)),
    "noise_through_F": _with(msckf, noise_through_F=True),
    "half_angles": differenced(
        euler,
        lambda s, e: (s[0] @ Exp(2 * e[:3]), s[1] + e[3:6], s[2] + e[6:]),
        lambda s, t: np.r_[Log(t[0].T @ s[0]) / 2, s[1] - t[1], s[2] - t[2]],
    ),
    "euler_angles": differenced(
        euler,
        lambda s, e: (
            Rotation.from_euler("xyz", _angles(s[0]) + e[:3]).as_matrix(),
            s[1] + e[3:6],
            s[2] + e[6:],
        ),
        lambda s, t: np.r_[_angles(s[0]) - _angles(t[0]), s[1] - t[1], s[2] - t[2]],
    ),
    "velocity_in_the_body": differenced(
        euler,
        lambda s, e: (R := s[0] @ Exp(e[:3]), R @ (s[0].T @ s[1] + e[3:6]), s[2] + e[6:]),
        lambda s, t: np.r_[Log(t[0].T @ s[0]), s[0].T @ s[1] - t[0].T @ t[1], s[2] - t[2]],
    ),
}


def _angles(R):
    return Rotation.from_matrix(R).as_euler("xyz")
