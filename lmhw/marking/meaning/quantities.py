"""What the homework speaks of: the mid-point step of the proofs, and the damped LM step."""

from enum import Enum

from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import HALF, Expr, exp, inverse, name, number, symbol


class Topic(Enum):
    IMU = "question 2"
    LM = "question 3"


# The mid-point step. A perturbation that a student writes out is a symbol of its own, apart from
# the one that the step's own quantities carry.
WRITTEN = {each: symbol(each.label) for each in (*model.ERRORS, *model.NOISES)}
PERTURBED = {  # what each perturbation is added to; for δθ, what it turns
    **dict(
        zip(
            (WRITTEN[each] for each in WRITTEN),
            (
                *(model.alpha_k, model.R_k, model.beta_k, model.accel_bias, model.gyro_bias),
                *(model.accel_k, model.gyro_k, model.accel_k1, model.gyro_k1),
                *(model.accel_walk, model.gyro_walk),
            ),
            strict=True,
        )
    )
}
WHITE_NOISES = {each for noise in model.NOISES[:4] for each in (noise, WRITTEN[noise])}
OTHER_SAMPLE = {WRITTEN[model.NOISES[at]]: WRITTEN[model.NOISES[(at + 2) % 4]] for at in range(4)}
COLUMNS = {"f": model.ERRORS, "g": model.NOISES}
ROWS = range(1, len(model.OUTCOMES) + 1)
BLOCKS = {
    (key := f"{matrix}{row}{column}"): name(key, model.true_block(row, variable))
    for matrix, variables in COLUMNS.items()
    for row in ROWS
    for column, variable in enumerate(variables, 1)
}
NEXT_STATE = (model.alpha_k1, model.R_k1, model.beta_k1, model.accel_bias_k1, model.gyro_bias_k1)
increment = exp(model.omega * model.dt)


def block_key(row: int, perturbation: Expr) -> str:
    return next(
        f"{matrix}{row}{column}"
        for matrix, variables in COLUMNS.items()
        for column, variable in enumerate(variables, 1)
        if WRITTEN[variable] is perturbation
    )


NEXT_ERRORS = tuple(
    name("next error", Expr("sum", tuple(BLOCKS[block_key(row, x)] * x for x in PERTURBED)))
    for row in ROWS
)
CARRIERS = PERTURBED | dict(zip(NEXT_ERRORS, NEXT_STATE, strict=True))
MATRICES = {
    matrix: Expr(
        "matrix",
        tuple(
            Expr("row", tuple(BLOCKS[block_key(row, WRITTEN[x])] for x in variables))
            for row in ROWS
        ),
    )
    for matrix, variables in COLUMNS.items()
}

# The LM step, with J = U S Vᵀ. Five parameters leave room for 1, 2, 3, n − 1 and n, and a V that
# is not symmetric shows a wrong order or transpose.
PARAMETERS, RESIDUALS = 5, 7
f, mu, U = symbol("f"), symbol("μ"), symbol("U")
eigenvectors = tuple(symbol(f"v{j}") for j in range(PARAMETERS))
singular_values = tuple(symbol(f"σ{j}") for j in range(PARAMETERS))
eigenvalues = tuple(name("λ", value * value) for value in singular_values)
V = name("V", Expr("matrix", (Expr("row", eigenvectors),)))
S, Lambda = (name("", Expr("diagonal", values)) for values in (singular_values, eigenvalues))
J = name("J", U * S * V.T)
hessian, gradient = name("H", J.T * J), name("g", J.T * f)
step = name("Δx", -inverse(hessian + mu) * gradient)
cost = name("F", HALF * f.T * f)
linear_model = name("l", f + J * step)
quadratic_model = name("L", HALF * linear_model.T * linear_model)

ONE = number(1)  # also the identity, which a sum or a comparison stretches to the size it needs


def is_variable(quantity: Expr) -> bool:
    """Whether an equation with this on its left can only give it a value, and claims nothing."""
    return quantity.op == "symbol" or quantity is J or quantity in eigenvalues
