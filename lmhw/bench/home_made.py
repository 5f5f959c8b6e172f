"""Random damping rules and wrong Jacobians, written without the code that infers them."""

import math
import random
from collections.abc import Callable

import numpy as np

from lmhw.arrays import Array
from lmhw.diagnosis.program import Program
from lmhw.solver import Model, Step, Strategy, Trial
from lmhw.solver.model import Point


def rule(chance: random.Random) -> type[Strategy]:
    """A right rule of one of six kinds. `compare` has no formula for the last two."""
    down, up = (chance.choice([1.5, 2, 2.5, 3, 4, 5, 7, 8, 9, 10, 11, 20]) for _ in range(2))
    growth, floor = chance.choice([1, 1, 2]), chance.choice([0, 0, 1e-7, 1e-9, 1e-4])
    poor, good = chance.choice([(0.25, 0.75), (0.1, 0.9), (0.3, 0.6), (0.2, 0.8)])
    most, least_alpha = chance.choice([0.5, 0.9, 2]), chance.choice([0.01, 0.05, 0.1, 0.2, 0.3])
    factors: dict[str, Callable[[Trial, float], float]] = {
        "constant": lambda trial, alpha: 1 / down,
        "bands": lambda trial, alpha: (
            2 if trial.rho < poor else 1 / down if trial.rho > good else 1
        ),
        "clamped": lambda trial, alpha: max(1 / down, min(most, 1 - (2 * trial.rho - 1) ** 3)),
        "line search": lambda trial, alpha: 1 / (1 + alpha),
        "smooth": lambda trial, alpha: math.pow(down, -min(trial.rho, 1.5)),
        "by χ²": lambda trial, alpha: max(0.05, math.sqrt(trial.chi2 / trial.chi2_before)),
    }
    kind, scaled = chance.choice(["constant", *factors]), chance.random() < 0.3

    class HomeMade(Strategy):
        alpha, nu = 1.0, up

        def scaling(self, model: Model) -> Array:
            return model.hessian.diagonal() if scaled else np.ones(3)

        def revise(self, model: Model, trial: Trial, reached: Point) -> Step | None:
            if kind != "line search":
                return None
            rise = trial.chi2 - trial.chi2_before
            self.alpha = max(least_alpha, trial.slope / (rise / 2 + 2 * trial.slope))
            return self.step(model, self.alpha * trial.step)

        def on_accept(self, trial: Trial) -> float:
            self.nu = up
            return max(floor, self.mu * factors[kind](trial, self.alpha))

        def on_reject(self, trial: Trial) -> float:
            self.nu *= growth
            return self.mu * self.nu / growth

    HomeMade.__name__ = kind
    return HomeMade


def wrong_jacobian(chance: random.Random, program: Program) -> Callable[[Array], Array]:
    """The Jacobian with a slip in one column, or in all three."""
    x, column = program.data[0][:, None], chance.choice([[0], [1], [2], [0, 1, 2]])
    slips: list[Callable[[Array, Array], Array]] = [
        lambda jacobian, abc: 2 * jacobian,
        lambda jacobian, abc: jacobian / 2,
        lambda jacobian, abc: -jacobian,
        lambda jacobian, abc: jacobian * x,
        lambda jacobian, abc: jacobian + 1,
        lambda jacobian, abc: jacobian * abc,
        lambda jacobian, abc: jacobian[:, ::-1],
        lambda jacobian, abc: jacobian * np.exp(abc[2]),
        lambda jacobian, abc: x ** np.array([2, 1, 0]),
        lambda jacobian, abc: np.column_stack([2 * abc[0] * x + abc[1], x, x**0]),
    ]
    slip = chance.choice(slips)

    def wrong(abc: Array) -> Array:
        jacobian = program.jacobian(abc)
        jacobian[:, column] = slip(jacobian, abc)[:, column]
        return jacobian

    return wrong
