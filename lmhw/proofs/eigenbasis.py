"""The symbols of equation 9, and their meaning as words of matrices and in index notation."""

from sympy import S

from lmhw.proofs.algebras.combinations import MU
from lmhw.proofs.algebras.indices import DIAGONAL, FREE_J, Indices, Pattern, eigenvalue
from lmhw.proofs.algebras.shapes import SCALAR, Shape
from lmhw.proofs.algebras.words import Hypotheses, Words, letter, scalar
from lmhw.proofs.expression import IDENTITY, name, symbol

J, f, mu = symbol(r"\mathbf{J}"), symbol(r"\mathbf{f}"), symbol(r"\mu")
V, Lambda = symbol(r"\mathbf{V}"), symbol(r"\boldsymbol{\Lambda}")
v_j, lambda_j = symbol(r"\mathbf{v}_j"), symbol(r"\lambda_j")
dx = symbol(r"\Delta\mathbf{x}")
gradient = name(r"\mathbf{F}^{\prime}", (J.T * f).T)

# There are m residuals and n parameters.
SHAPES = {
    J: Shape("m", "n"),
    f: Shape("m", 1),
    **dict.fromkeys((IDENTITY, V, Lambda), Shape("n", "n")),
    **dict.fromkeys((dx, v_j), Shape("n", 1)),
    **dict.fromkeys((mu, lambda_j), SCALAR),
}


def in_words(*, damped: bool = True) -> Words:
    """JᵀJ = VΛVᵀ with V orthogonal. The invertible matrix D is Λ + μI, or Λ if not `damped`."""
    eigenvalues = letter("D") + (scalar(-MU) if damped else [])
    hypotheses = Hypotheses(
        columns=("f", "x"),
        symmetric=("D", "D~"),
        inverses={"V": "V'", "D": "D~"},
        rules={("J'", "J"): [(c, ("V", *word, "V'")) for c, word in eigenvalues]},
    )
    given = {J: letter("J"), f: letter("f"), dx: letter("x"), V: letter("V")}
    return Words({**given, Lambda: eigenvalues, mu: scalar(MU)}, SHAPES, hypotheses)


def in_indices() -> Indices:
    """Definitions alone: vⱼ is column j of any matrix V, Λ is diag(λⱼ), and F′ is any row g."""
    given = {
        IDENTITY: (S.One, DIAGONAL),
        Lambda: (eigenvalue(1), DIAGONAL),
        V: (S.One, Pattern(2, row=(2,), column=(1,), entries=(("V", (2, 1)),))),
        gradient: (S.One, Pattern(1, column=(1,), entries=(("g", (1,)),))),
        v_j: (S.One, Pattern(1, row=(1,), entries=(("V", (1, FREE_J)),))),
        lambda_j: (eigenvalue(FREE_J), Pattern()),
        mu: (MU, Pattern()),
    }
    return Indices({expr: [term] for expr, term in given.items()}, SHAPES)
