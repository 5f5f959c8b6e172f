"""Equation 9, the expansion of the LM step in the eigenvectors of JᵀJ."""

from lmhw.phrase import Phrase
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
from lmhw.proofs.expression import HALF, IDENTITY, inverse, name, number, sum_over_j

lm_step = name(r"\Delta\mathbf{x}_{\mathrm{lm}}", -inverse(J.T * J + mu * IDENTITY) * J.T * f)
shifted = Lambda + mu * IDENTITY
component = v_j.T * gradient.T
matrix_form = -V * inverse(shifted) * V.T * gradient.T
equation9 = -sum_over_j(component / (lambda_j + mu) * v_j)


def derivations() -> tuple[Derivation, ...]:
    words, indices = in_words(), in_indices()
    model = name(r"L(\Delta\mathbf{x})", HALF * (f + J * dx).T * (f + J * dx))
    expansion = Step(
        HALF * f.T * f + gradient * dx + HALF * dx.T * J.T * J * dx,
        Phrase(
            "Multiply out. The linear term gives the gradient, "
            r"$\mathbf{F}^{\prime} = (\mathbf{J}^\top \mathbf{f})^\top$."
        ),
    )
    steps = (
        Step(
            -inverse(V * Lambda * V.T + mu * V * V.T) * gradient.T,
            Phrase(
                r"Put in $\mathbf{J}^\top \mathbf{J} = \mathbf{V} \boldsymbol{\Lambda} "
                r"\mathbf{V}^\top$, $\mathbf{I} = \mathbf{V} \mathbf{V}^\top$ and "
                r"$\mathbf{J}^\top \mathbf{f} = \mathbf{F}^{\prime\top}$."
            ),
        ),
        Step(
            -inverse(V * shifted * V.T) * gradient.T,
            Phrase(r"Take out $\mathbf{V}$ on the left and $\mathbf{V}^\top$ on the right."),
        ),
        Step(
            matrix_form,
            Phrase(
                r"Invert each factor, in reverse order, with $\mathbf{V}^{-1} = \mathbf{V}^\top$."
            ),
        ),
        Step(
            -sum_over_j(number(1) / (lambda_j + mu) * v_j * component),
            Phrase(r"The middle factor is diagonal. Expand by the columns of $\mathbf{V}$."),
            algebra=indices,
        ),
        Step(
            equation9,
            Phrase(
                r"$\mathbf{v}_j^\top \mathbf{F}^{\prime\top}$ is a scalar, "
                r"so it moves in front of $\mathbf{v}_j$."
            ),
            algebra=indices,
        ),
    )
    return (
        Derivation("gradient", model, words, (expansion,)),
        Derivation("equation9", lm_step, words, steps),
    )
