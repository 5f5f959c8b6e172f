"""Each strategy's trials over the contours of χ², for the figure and the explorer.

The problem is the sample's exponential with c held at its true value: with two parameters, the
contours show χ² itself and not a projection of it.
"""

from typing import TypedDict

import numpy as np
from contourpy import contour_generator

from lmhw.arrays import Array
from lmhw.course.curves import exponential, exponential_jacobian
from lmhw.course.sample import Sample
from lmhw.solver import STRATEGIES, Model, Result, Settings, Step, Strategy, solve

SAMPLE = Sample()
C = SAMPLE.truth[2]
START = (0.0, 0.0)
WINDOW = (-1.0, 4.0)
"""The range of both a and b."""
_LEVELS = (300, 1e3, 3e3, 1e4, 2e4, 1e5, 1e6, 1e7, 1e8)
_TRIAL_LIMIT = 40
_SWING_FROM = (2.6, -0.5)
_RADIANS_PER_POINT = 0.04

Pair = list[float]

# Not classes, since `from` is a keyword. In a trial, `scaling` is the diagonal D of (H + μD)h = b.
Move = TypedDict("Move", {"from": Pair, "step": Pair, "mu": float, "scaling": Pair, "outcome": str})
Swing = TypedDict(
    "Swing",
    {
        "from": Pair,
        "mu": list[float],
        "marked": list[float],
        "steps": list[Pair],
        "factors": list[list[float]],
    },
)


class Plot(TypedDict):
    x: list[float]
    y: list[float]
    c: float
    window: list[Pair]
    minimum: Pair
    names: list[str]
    paths: dict[str, list[Move]]
    contours: list[list[Pair]]
    swing: Swing


class Paths(TypedDict):
    c: float
    start: Pair
    levels: list[float]
    trials: dict[str, int]
    only_first_steps_leave_window: bool
    plot: Plot


def residual(ab: Array) -> Array:
    x, y = SAMPLE.data
    return exponential(np.append(ab, C), x) - y


def jacobian(ab: Array) -> Array:
    return exponential_jacobian(np.append(ab, C), SAMPLE.data[0])[:, :2]


def study() -> Paths:
    x, y = SAMPLE.data
    minimum = solve(residual, START, jacobian)
    paths = {name: _path(kind, minimum.chi2) for name, kind in STRATEGIES.items()}
    return {
        "c": C,
        "start": list(START),
        "levels": list(_LEVELS),
        "trials": {name: len(path) for name, path in paths.items()},
        "only_first_steps_leave_window": all(
            move["from"] == list(START) or _ends_in_window(move)
            for path in paths.values()
            for move in path
        ),
        "plot": {
            "x": x.tolist(),
            "y": y.tolist(),
            "c": C,
            "window": [list(WINDOW)] * 2,
            "minimum": minimum.x.tolist(),
            "names": list(paths),
            "paths": paths,
            "contours": _contours(),
            "swing": _swing(),
        },
    }


def _path(kind: type[Strategy], least_chi2: float) -> list[Move]:
    """The trials up to the first that is within 0.01 of the least χ²."""
    scalings: dict[tuple[float, ...], Array] = {}

    class Watched(kind):  # type: ignore[valid-type,misc]
        def propose(self, model: Model) -> Step:
            step: Step = super().propose(model)
            scalings[tuple(model.x)] = self.scaling(model)
            return step

    settings = Settings(max_evaluations=_TRIAL_LIMIT + 1)
    result: Result = solve(residual, START, jacobian, Watched, settings=settings)
    path: list[Move] = []
    for trial in result.trials:
        path.append(
            {
                "from": trial.x.tolist(),
                "step": trial.step.round(5).tolist(),
                "mu": trial.mu,
                "scaling": scalings[tuple(trial.x)].tolist(),
                "outcome": trial.outcome,
            }
        )
        if trial.accepted and trial.chi2 < least_chi2 + 0.01:
            break
    return path


def _ends_in_window(move: Move) -> bool:
    return all(WINDOW[0] <= end <= WINDOW[1] for end in np.add(move["from"], move["step"]))


def _contours() -> list[list[Pair]]:
    """For each level, a closed line around the region that lies below it."""
    x, y = SAMPLE.data
    grid = np.linspace(WINDOW[0] - 0.1, WINDOW[1] + 0.1, 391)
    # exp(ax² + bx + c) is a product, so the sums over x are two matrix products.
    along_a, along_b = np.exp(np.outer(x * x, grid) + C), np.exp(np.outer(grid, x))
    height = np.log(along_b**2 @ along_a**2 - 2 * (along_b * y) @ along_a + y @ y)
    height[[0, -1]] = height[:, [0, -1]] = 1e3  # a wall just outside the window closes every line
    generator = contour_generator(grid, grid, height, line_type="Separate")
    lines = [np.asarray(line) for level in _LEVELS for line in generator.lines(np.log(level))]
    return [_thinned(line).round(3).tolist() for line in lines]


def _thinned(line: Array) -> Array:
    """The line with a point only where it has turned further, which keeps the page small."""
    dx, dy = np.diff(line, axis=0).T
    turns = np.diff(np.round(np.unwrap(np.arctan2(dy, dx)) / _RADIANS_PER_POINT))
    return line[np.r_[True, turns != 0, True]]


def _swing() -> Swing:
    """The step from one point for every μ, and the filter factors that shape it."""
    here = np.array(_SWING_FROM)
    columns = jacobian(here)
    eigenvalues, vectors = np.linalg.eigh(columns.T @ columns)
    mus = 10.0 ** np.arange(0, 6.01, 0.125)
    pull = -residual(here) @ columns @ vectors
    return {
        "from": here.tolist(),
        "mu": mus.tolist(),
        "marked": [1, 100, 1e3, 1e4],
        "steps": ((pull / (eigenvalues + mus[:, None])) @ vectors.T).round(3).tolist(),
        "factors": (eigenvalues[:, None] / (eigenvalues[:, None] + mus)).round(3)[::-1].tolist(),
    }
