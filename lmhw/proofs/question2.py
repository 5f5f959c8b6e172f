"""The homework's two blocks, f₁₅ and g₁₂, by the course's own route."""

from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.rotation_ring import RotationRing
from lmhw.proofs.derivation import Derivation, EqualToFirstOrder, EqualUpTo, Step
from lmhw.proofs.expression import (
    HALF,
    IDENTITY,
    QUARTER,
    Expr,
    compose,
    derivative,
    exp,
    group,
    hat,
    name,
    number,
    rotation,
    small_quaternion,
)
from lmhw.proofs.midpoint import R_k, dt, q_k
from lmhw.proofs.midpoint import mean_omega as omega
from lmhw.proofs.midpoint import mean_q_k1 as q_k1
from lmhw.proofs.midpoint import mean_R_k1 as R_k1

force = model.accel_k1 - model.accel_bias
lever = R_k1 * hat(force)


def derivations(ring: RotationRing) -> tuple[Derivation, ...]:
    bias, noise = model.d_gyro_bias, model.gyro_noise_k
    f15 = _route(
        bias,
        Phrase(
            r"The bias error turns $\boldsymbol{\omega}$ into "
            r"$\boldsymbol{\omega} - \delta\mathbf{b}^g_k$. Drop the terms that do not contain it."
        ),
        rate=omega - bias,
        turn=-bias * dt,
        half_turn=-HALF * bias * dt,
        turn_per_unit=-dt,
        dropped=-number(1, 8) * lever * hat(omega) * dt**4,
    )
    g12 = _route(
        noise,
        Phrase(
            r"The noise turns $\boldsymbol{\omega}$ into "
            r"$\boldsymbol{\omega} + \tfrac{1}{2}\mathbf{n}^g_k$. "
            "Drop the terms that do not contain it."
        ),
        rate=omega + HALF * noise,
        turn=HALF * noise * dt,
        half_turn=QUARTER * noise * dt,
        turn_per_unit=HALF * dt,
        dropped=number(1, 16) * lever * hat(omega) * dt**4,
    )
    g14 = Step(
        model.true_block(1, noise),
        Phrase(r"The two gyroscope noises enter $\boldsymbol{\omega}$ with the same weight."),
    )
    return (
        Derivation("f15", _start(r"\mathbf{f}_{15}", bias), ring, f15),
        Derivation("g12", _start(r"\mathbf{g}_{12}", noise), ring, g12),
        Derivation("g14", _start(r"\mathbf{g}_{14}", model.gyro_noise_k1), ring, (g14,)),
    )


def _start(label: str, variable: Expr) -> Expr:
    return name(label, model.true_block(1, variable))


def _route(
    variable: Expr,
    opening: Phrase,
    *,
    rate: Expr,
    turn: Expr,
    half_turn: Expr,
    turn_per_unit: Expr,
    dropped: Expr,
) -> tuple[Step, ...]:
    """The steps for a variable that changes ω to `rate`, and so adds `turn` to the rotation."""

    def slope(attitude: Expr) -> Expr:
        return derivative(QUARTER * attitude * force * dt**2, variable)

    return (
        Step(slope(R_k * exp(rate * dt)), opening),
        Step(
            slope(rotation(compose(q_k, small_quaternion(HALF * rate * dt)))),
            Phrase("Write the small rotation as a quaternion, as the course does."),
            EqualUpTo(dt, 5),
        ),
        Step(
            slope(rotation(compose(q_k1, small_quaternion(half_turn)))),
            Phrase(
                r"Move the perturbation to the right of $\mathbf{q}_{b_i b_{k+1}}$. "
                "This drops the right Jacobian."
            ),
            EqualUpTo(dt, 4, leading=dropped),
        ),
        Step(
            slope(R_k1 * exp(turn)),
            Phrase("Pass from quaternions to rotation matrices."),
            EqualToFirstOrder(),
        ),
        Step(
            slope(R_k1 * (IDENTITY + hat(turn))),
            Phrase("Expand to first order, which is all that a derivative sees."),
            EqualToFirstOrder(),
        ),
        Step(
            derivative(-QUARTER * group(lever * dt**2) * group(turn), variable),
            Phrase(
                "Drop the constant term, and swap with "
                r"$[\mathbf{u}]_\times \mathbf{v} = -[\mathbf{v}]_\times \mathbf{u}$."
            ),
        ),
        Step(
            -QUARTER * group(lever * dt**2) * group(turn_per_unit),
            Phrase("What is left is linear in the perturbation. Differentiate."),
        ),
    )
