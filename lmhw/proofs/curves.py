"""The residuals of the homework's curves and their Jacobians, differentiated by sympy."""

from typing import TypedDict

import numpy as np
import sympy

from lmhw.course.curves import CURVES
from lmhw.course.sample import Sample
from lmhw.errors import BuildError

_A, _B, _C, _X, _Y = sympy.symbols("a b c x_i y_i")
_POLYNOMIAL = _A * _X**2 + _B * _X + _C
_MODELS = {"exp": sympy.exp(_POLYNOMIAL), "quadratic": _POLYNOMIAL}


class Formulas(TypedDict):
    residual: str
    jacobian: str


def curve_formulas() -> dict[str, Formulas]:
    return {name: _formulas(name, model) for name, model in _MODELS.items()}


def _formulas(name: str, model: sympy.Expr) -> Formulas:
    factor = model.diff(_C)
    row = sympy.Matrix([model]).jacobian([_A, _B, _C]).subs(factor, 1)
    abc, x = np.array(Sample.truth), np.linspace(0.1, 1, 4)
    printed = sympy.lambdify([(_A, _B, _C), _X], [model, *(factor * row)], "math")
    used = np.column_stack([CURVES[name].value(abc, x), CURVES[name].jacobian(abc, x)])
    if not np.allclose([printed(abc, value) for value in x], used, rtol=1e-12):
        raise BuildError(
            f"the printed formulas of the {name} curve are not those that the fits use"
        )
    return {
        "residual": f"{sympy.latex(model)} - {sympy.latex(_Y)}",
        "jacobian": ("" if factor == 1 else sympy.latex(factor))
        + sympy.latex(row, mat_str="bmatrix", mat_delim=""),
    }
