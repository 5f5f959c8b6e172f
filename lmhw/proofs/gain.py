"""The algebra of the damping rules: the denominator of ρ, and Gavin's step length α."""

import sympy

from lmhw.phrase import Phrase
from lmhw.proofs.algebras.combinations import MU, Terms
from lmhw.proofs.algebras.words import Hypotheses, Word, Words, letter, scalar
from lmhw.proofs.derivation import Derivation, EqualUpTo, Step
from lmhw.proofs.eigenbasis import SHAPES, J, Lambda, dx, f, mu
from lmhw.proofs.expression import HALF, Expr, name, number, symbol

r, h, D = symbol(r"\mathbf{r}"), symbol(r"\mathbf{h}"), symbol(r"\mathbf{D}")
H = name(r"\mathbf{H}", J.T * J)
b = name(r"\mathbf{b}", -J.T * r)
TWO = number(2)

before, after = r.T * r, (r + J * h).T * (r + J * h)
change = name(r"\Delta", after - before)  # of χ², exactly so if the problem is linear


def derivations() -> tuple[Derivation, ...]:
    denominator = (
        Step(
            TWO * h.T * b - h.T * H * h,
            Phrase("Multiply out. The two cross terms are the same scalar."),
        ),
        Step(
            h.T * (mu * D * h + b),
            Phrase(
                r"The step solves $(\mathbf{H} + \mu \mathbf{D}) \mathbf{h} = \mathbf{b}$, "
                r"so $\mathbf{H} \mathbf{h} = \mathbf{b} - \mu \mathbf{D} \mathbf{h}$."
            ),
        ),
    )
    return (
        Derivation("denominator", before - after, _solved(letter("D")), denominator),
        _step_length(
            "gavin", change / TWO, number(3, 2) * b.T * h - HALF * mu * h.T * h, number(2, 3)
        ),
        _step_length("parabola", change, b.T * h - mu * h.T * h, number(1)),
    )


def _step_length(key: str, first_term: Expr, denominator: Expr, limit: Expr) -> Derivation:
    steps = (
        Step(
            b.T * h / denominator,
            Phrase(r"Put in $\Delta = -\mathbf{h}^\top (\mu \mathbf{h} + \mathbf{b})$."),
        ),
        Step(
            limit,
            Phrase(r"Let $\mu \to 0$; at full rank, $\mathbf{h}$ stays bounded."),
            EqualUpTo(mu, 1),
            algebra=_in_words(Hypotheses(columns=("r", "h"))),
        ),
    )
    unscaled = _solved(scalar(sympy.S.One))
    alpha = name(r"\alpha", b.T * h / (first_term + TWO * b.T * h))
    return Derivation(key, alpha, unscaled, steps)


def _solved(scaling: Terms[Word]) -> Words:
    """h solves (H + μD) h = b, where D is `scaling`: so Jᵀr = −JᵀJh − μDh."""
    damping = [(-MU * c, (*word, "h")) for c, word in scaling]
    rule: Terms[Word] = [(-sympy.S.One, ("J'", "J", "h")), *damping]
    return _in_words(Hypotheses(("r", "h"), symmetric=("D",), rules={("J'", "r"): rule}))


def _in_words(hypotheses: Hypotheses) -> Words:
    given = {J: letter("J"), D: letter("D"), r: letter("r"), h: letter("h")}
    shapes = SHAPES | {r: SHAPES[f], h: SHAPES[dx], D: SHAPES[Lambda]}
    return Words({**given, mu: scalar(MU)}, shapes, hypotheses)
