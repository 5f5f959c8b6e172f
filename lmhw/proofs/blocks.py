"""Every block of F and G, in the exact form and in the course's, and the proof of the first."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

from lmhw.errors import BuildError
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import ExactAlgebra
from lmhw.proofs.expression import (
    HALF,
    IDENTITY,
    QUARTER,
    Expr,
    cos,
    exp,
    hat,
    name,
    norm,
    number,
    right_jacobian,
    sin,
)
from lmhw.proofs.midpoint import R_k, dt
from lmhw.proofs.midpoint import mean_omega as omega
from lmhw.proofs.midpoint import mean_R_k1 as R_k1

Form = Mapping[str, Expr]  # the non-zero blocks, by names such as "f15": matrix, row, column

ROWS = range(1, len(model.OUTCOMES) + 1)
COLUMNS = {"f": model.ERRORS, "g": model.NOISES}

A_k = name(r"\mathbf{A}_k", R_k * hat(model.accel_k - model.accel_bias))
A_k1 = name(r"\mathbf{A}_{k+1}", R_k1 * hat(model.accel_k1 - model.accel_bias))
E = name(r"\mathbf{E}", exp(-omega * dt))
J_r = name(r"\mathbf{J}_r", right_jacobian(omega * dt))

phi = name(r"\boldsymbol{\phi}", omega * dt)
theta = name(r"\theta", norm(phi))
J_R_CLOSED_FORM = (
    IDENTITY
    - (number(1) - cos(theta)) / theta**2 * hat(phi)
    + (theta - sin(theta)) / theta**3 * hat(phi) ** 2
)

EXACT: Form = {
    "f12": -QUARTER * (A_k + A_k1 * E) * dt**2,
    "f14": -QUARTER * (R_k + R_k1) * dt**2,
    "f15": QUARTER * A_k1 * J_r * dt**3,
    "f22": E,
    "f25": -J_r * dt,
    "f32": -HALF * (A_k + A_k1 * E) * dt,
    "f34": -HALF * (R_k + R_k1) * dt,
    "f35": HALF * A_k1 * J_r * dt**2,
    "g11": QUARTER * R_k * dt**2,
    **dict.fromkeys(("g12", "g14"), -number(1, 8) * A_k1 * J_r * dt**3),
    "g13": QUARTER * R_k1 * dt**2,
    **dict.fromkeys(("g22", "g24"), HALF * J_r * dt),
    "g31": HALF * R_k * dt,
    **dict.fromkeys(("g32", "g34"), -QUARTER * A_k1 * J_r * dt**2),
    "g33": HALF * R_k1 * dt,
    **dict.fromkeys(("f11", "f33", "f44", "f55"), IDENTITY),
    **dict.fromkeys(("f13", "g45", "g56"), IDENTITY * dt),
}

SIMPLIFICATIONS = {E: IDENTITY - hat(omega) * dt, J_r: IDENTITY}


def rewritten(form: Form, keys: Iterable[str], rewrite: Callable[[Expr], Expr]) -> Form:
    """Some blocks, each changed in the same way. Blocks that were one expression still are."""
    once = cache(rewrite)
    return {key: once(form[key]) for key in keys}


COURSE = rewritten(EXACT, EXACT, lambda block: block.substitute(SIMPLIFICATIONS))


def layout(matrix: str) -> list[list[str]]:
    """The names of all blocks of "f" or "g", row by row."""
    columns = range(1, len(COLUMNS[matrix]) + 1)
    return [[f"{matrix}{row}{column}" for column in columns] for row in ROWS]


def position(key: str) -> tuple[str, int, int]:
    return key[0], int(key[1]), int(key[2])


def verify(form: Form, algebra: ExactAlgebra) -> list[str]:
    """Prove that each block, the zero ones too, is the model's derivative. Returns their names.

    The closed form of J_r is proved with them.
    """
    if not algebra.vanishes(J_r - J_R_CLOSED_FORM):
        raise BuildError("the closed form of J_r is not the right Jacobian")
    keys = [key for matrix in COLUMNS for row in layout(matrix) for key in row]
    if strays := form.keys() - keys:
        raise BuildError(f"there is no block {min(strays)}")
    for key in keys:
        verify_block(key, form.get(key), algebra)
    return keys


def verify_block(key: str, block: Expr | None, algebra: ExactAlgebra) -> None:
    matrix, row, column = position(key)
    truth = model.true_block(row, COLUMNS[matrix][column - 1])
    if not algebra.vanishes(truth - block if block else truth):
        raise BuildError(f"block {key} is not the derivative of the mid-point step")
