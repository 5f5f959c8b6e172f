"""What equation 9 says about μ: its two limits, and that the step shortens as μ grows."""

from lmhw.phrase import Phrase
from lmhw.proofs.derivation import Derivation, EqualUpTo, Step
from lmhw.proofs.eigenbasis import (
    J,
    Lambda,
    V,
    gradient,
    in_indices,
    in_words,
    lambda_j,
    mu,
    v_j,
)
from lmhw.proofs.expression import derivative, inverse, name, number, sum_over_j
from lmhw.proofs.question3 import component, lm_step, shifted


def derivations(equation9: Derivation) -> tuple[Derivation, ...]:
    words, indices = in_words(), in_indices()
    gauss_newton = (
        Step(
            -sum_over_j(component / lambda_j * v_j),
            Phrase(r"Let $\mu \to 0$ in each term. This needs every $\lambda_j > 0$."),
            EqualUpTo(mu, 1),
        ),
        Step(
            -V * inverse(Lambda) * V.T * gradient.T,
            Phrase("Gather the sum into matrices."),
        ),
        Step(
            -inverse(J.T * J) * gradient.T,
            Phrase("This is the Gauss–Newton step."),
            algebra=in_words(damped=False),
        ),
    )
    steepest_descent = (
        Step(
            -sum_over_j(component / mu * v_j),
            Phrase(r"Let $\mu \to \infty$ in each term."),
            EqualUpTo(mu, -2),
        ),
        Step(
            -(number(1) / mu) * V * V.T * gradient.T,
            Phrase("Gather the sum into matrices."),
        ),
        Step(
            -(number(1) / mu) * gradient.T,
            Phrase("This is a short step of steepest descent."),
            algebra=words,
        ),
    )

    square = name(rf"\Vert {lm_step.label} \Vert^2", lm_step.T * lm_step)
    squared = (
        Step(
            gradient * V * inverse(shifted) * inverse(shifted) * V.T * gradient.T,
            Phrase(r"Use the matrix form, and $\mathbf{V}^\top \mathbf{V} = \mathbf{I}$."),
        ),
        Step(
            sum_over_j(component**2 / (lambda_j + mu) ** 2),
            Phrase(r"The middle factor is diagonal. Expand by the columns of $\mathbf{V}$."),
            algebra=indices,
        ),
    )
    shortening = Step(
        -number(2) * sum_over_j(component**2 / (lambda_j + mu) ** 3),
        Phrase("Differentiate each term."),
    )
    length = Derivation("length", square, words, squared)
    return (
        Derivation("gauss_newton", equation9.conclusion, indices, gauss_newton),
        Derivation("steepest_descent", equation9.conclusion, indices, steepest_descent),
        length,
        Derivation("shortening", derivative(length.conclusion, mu), indices, (shortening,)),
    )
