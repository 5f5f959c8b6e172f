"""The shape of each operation's result. A formula whose shapes do not fit has no meaning."""

from collections.abc import Sequence
from typing import NamedTuple


class Shape(NamedTuple):
    rows: int | str  # a letter stands for any size
    columns: int | str


SCALAR, VECTOR, MATRIX, QUATERNION = Shape(1, 1), Shape(3, 1), Shape(3, 3), Shape(4, 1)
SIGNATURES: dict[tuple[object, ...], Shape] = {
    ("number",): SCALAR,
    ("sin", SCALAR): SCALAR,
    ("cos", SCALAR): SCALAR,
    ("norm", VECTOR): SCALAR,
    ("hat", VECTOR): MATRIX,
    ("exp", VECTOR): MATRIX,
    ("log", MATRIX): VECTOR,
    ("right_jacobian", VECTOR): MATRIX,
    ("quaternion_exp", VECTOR): QUATERNION,
    ("small_quaternion", VECTOR): QUATERNION,
    ("compose", QUATERNION, QUATERNION): QUATERNION,
    ("rotation", QUATERNION): MATRIX,
    ("derivative", VECTOR, VECTOR): MATRIX,
}


def result_shape(operation: str, operands: Sequence[Shape]) -> Shape | None:
    """The shape of the result, or None if the operation is not defined for such operands."""
    match operation, operands:
        case (("name" | "group" | "negative" | "sum_over_j"), [shape]):
            return shape
        case "sum", _ if len(set(operands)) == 1:
            return operands[0]
        case (("quotient" | "derivative"), [shape, Shape(1, 1)]):
            return shape
        case (("power" | "inverse"), [shape]) if shape.rows == shape.columns:
            return shape
        case "transpose", [shape]:
            return Shape(shape.columns, shape.rows)
        case "product", [_, *_]:
            match chains(operands)[1]:
                case []:
                    return SCALAR
                case [chain]:
                    return Shape(operands[chain[0]].rows, operands[chain[-1]].columns)
    return SIGNATURES.get((operation, *operands))


def chains(factors: Sequence[Shape]) -> tuple[list[list[int]], list[list[int]]]:
    """The positions of a product's factors, in runs that multiply as matrices.

    The runs that make a scalar come first, then the others. In ωᵀωa they are ωᵀω, then a.
    """
    scalars: list[list[int]] = []
    others: list[list[int]] = []
    for at in reversed(range(len(factors))):
        fits = others and factors[at].columns == factors[others[-1][0]].rows
        chain = [at, *others.pop()] if fits and factors[at] != SCALAR else [at]
        is_scalar = factors[at].rows == factors[chain[-1]].columns == 1
        (scalars if is_scalar else others).append(chain)
    return scalars, others
