"""The numbers behind the report of a user's fit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting import Fit
from lmhw.fitting.formula.latex import latex, symbol
from lmhw.fitting.formula.tree import Name, Node, call, terms
from lmhw.fitting.loss import Softened
from lmhw.fitting.result import NO_ERROR
from lmhw.solver import STRATEGIES, Result, Settings, solve

CONFIDENCE = 0.95
SHOWN_ROWS, SHOWN_EXTREMES, SHOWN_TRIALS, CURVE_POINTS = 1500, 20, 500, 1000
COMPARED_ROWS, BUDGET = 5000, 500
# Past these sizes a matrix or a formula is no longer read, and only makes the page large.
CORRELATED_PARAMETERS, LONGEST_LATEX = 12, 3000


@np.errstate(all="ignore")
def study(fit: Fit, strategy: str) -> dict[str, Any]:
    curve, result = fit.descent.problem.curve, fit.descent.result
    slopes = {name: latex(slope) for name, slope in curve.slopes.items()}
    letter = next((name for name in "fghFGH" if name not in fit.values | fit.columns), "ŷ")
    difference = call("-", Name(letter), fit.binding.left)
    return fit.record() | {
        "symbols": {name: symbol(name) for name in fit.values},
        "letter": letter,
        "left": latex(fit.binding.left),
        "residual": latex(difference if fit.sigma == "none" else call("/", difference, Name("σ"))),
        "terms": _signed_terms(curve.expression),
        "slopes": {name: text for name, text in slopes.items() if len(text) <= LONGEST_LATEX},
        "digits": {name: fit.digits(name) for name in fit.values},
        "errors": {name: NO_ERROR[status] for name, status in fit.status.items()},
        "error_basis": fit.error_basis,
        "half_width": student_t(CONFIDENCE, _error_dof(fit)),
        "determined": list(fit.status.values()).count("free"),
        "correlated": _correlated(fit),
        "strategy": strategy,
        "comparison": _comparison(fit, strategy),
        "plot": {**_data_and_curve(fit, letter), "trials": _trials(result)},
    }


def student_t(confidence: float, dof: float) -> float:
    """The half-width of the central interval. With t = √dof·tan θ, the density is cos^(dof−1) θ."""
    angles = np.linspace(0, min(math.pi / 2, 10 / math.sqrt(dof)), 20_001)
    mass = np.cumsum([0, *np.cos((angles[1:] + angles[:-1]) / 2) ** (dof - 1)])
    return math.sqrt(dof) * math.tan(np.interp(confidence * mass[-1], mass, angles))


def _error_dof(fit: Fit) -> float:
    """An absolute σ is not estimated, so its errors are normal: the limit of many points."""
    return 1e9 if fit.sigma == "absolute" and not fit.loss else max(fit.dof, 1)


def _signed_terms(expression: Node) -> list[str]:
    """The terms of the model, so that a long sum can break across lines."""
    pieces = [("-" if sign < 0 else "+", latex(term)) for sign, term in terms(expression)]
    signed = [
        rf"{sign} \left({text}\right)" if text.startswith("-") and index else f"{sign} {text}"
        for index, (sign, text) in enumerate(pieces)
    ]
    is_short = len(whole := latex(expression)) < 200
    return [whole] if is_short else [signed[0].removeprefix("+ "), *signed[1:]]


def _correlated(fit: Fit) -> list[str]:
    """The parameters that have correlations, or as many of the most correlated as fit a page."""
    strength = np.nan_to_num(np.abs(fit.correlation) - np.eye(len(fit.start)), nan=-1).max(axis=1)
    strongest = np.sort(np.argsort(-strength, kind="stable")[:CORRELATED_PARAMETERS])
    return [list(fit.start)[index] for index in strongest if strength[index] > -1]


def _sample(count: int, size: int) -> Any:
    return np.sort(np.random.default_rng(0).choice(count, min(count, size), replace=False))


def _data_and_curve(fit: Fit, letter: str) -> dict[str, Any]:
    """Against the predictor if there is one; against the fitted value if there are several."""
    descent, curve = fit.descent, fit.descent.problem.curve
    extremes = np.argsort(np.abs(descent.residual), kind="stable")[-SHOWN_EXTREMES:]
    rows = np.union1d(_sample(fit.points, SHOWN_ROWS), extremes)
    data, estimate = descent.problem.data.take(rows), descent.result.x
    predictors, left = fit.binding.predictors, fit.binding.left
    measured = left.text if isinstance(left, Name) else fit.formula.partition("=")[0].strip()
    missed = f"{measured} − {letter}"
    if has_one := len(predictors) == 1:
        whole, x = descent.problem.data.columns[predictors[0]], data.columns[predictors[0]]
        is_logarithmic = 0 < whole.min() * 30 < np.median(whole) < whole.max() / 10
        spaced = np.geomspace if is_logarithmic else np.linspace
        grid = {predictors[0]: (along := spaced(whole.min(), whole.max(), CURVE_POINTS))}
    else:
        x, is_logarithmic = curve(estimate, data.columns), False
        grid, along = data.take(np.argsort(x)).columns, np.sort(x)
    return {
        "x_label": fit.columns[predictors[0]] if has_one else letter,
        "y_label": fit.columns.get(measured, measured),
        "residual_label": missed if fit.sigma == "none" else f"({missed}) / σ",
        "has_one_predictor": has_one,
        "is_logarithmic": bool(is_logarithmic),
        "x": x,
        "y": data.target,
        "sigma": data.sigma if fit.sigma == "absolute" else None,
        "residual": -descent.residual[rows],
        "along": along,
        "curve": curve(estimate, grid),
        "band": _band(fit, curve.jacobian(estimate, grid)),
    }


def _band(fit: Fit, jacobian: Array) -> Array:
    """From a root of the covariance, which exists even where single parameters have no error."""
    spectrum = fit.descent.linear_model.gauss_newton
    root = spectrum.directions / np.sqrt(spectrum.eigenvalues)
    deviation: Array = np.sqrt(fit.variance) * np.linalg.norm(jacobian @ root, axis=1)
    return student_t(CONFIDENCE, _error_dof(fit)) * deviation


def _trials(result: Result) -> dict[str, Any]:
    judged = [trial for trial in result.trials if not trial.probe][:SHOWN_TRIALS]
    return {
        "first_chi2": judged[0].chi2_before if judged else result.chi2,
        **{name: [getattr(trial, name) for trial in judged] for name in ("chi2", "mu", "accepted")},
    }


def _comparison(fit: Fit, chosen: str) -> dict[str, Any]:
    """Every strategy from the fit's start. Only one takes bounds, so none is given them."""
    problem, cost = fit.descent.problem, fit.descent.cost
    problem = replace(problem, data=problem.data.take(_sample(fit.points, COMPARED_ROWS)))
    cost = replace(cost, problem=problem) if isinstance(cost, Softened) else problem
    settings, start = Settings(max_evaluations=BUDGET), fit.descent.start
    runs = {
        name: solve(cost.residual, start, cost.jacobian, name, settings=settings)
        for name in dict.fromkeys([*STRATEGIES, chosen])
    }
    least = min(np.sum(cost.residual(fit.descent.result.x) ** 2), *(r.chi2 for r in runs.values()))
    goal = least * (1 + 1e-6) + problem.rounding
    return {
        "rows": len(problem.data),
        "budget": BUDGET,
        "ignores_bounds": problem.bounds is not None,
        "runs": [
            {"name": name, "chi2": run.chi2, **_cost(run, goal)} for name, run in runs.items()
        ],
    }


def _cost(run: Result, goal: float) -> dict[str, int | None]:
    """Evaluations and rejections until χ² first came down to the goal, if it did."""
    path = [run.iterations[0].chi2, *(trial.chi2 for trial in run.trials)]
    reached = next((count for count, chi2 in enumerate(path) if chi2 <= goal), None)
    return {
        "evaluations": None if reached is None else reached + 1,
        "rejections": sum(trial.rejected for trial in run.trials[:reached]),
    }
