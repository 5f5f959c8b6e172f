"""The numbers behind the report of a user's fit."""

import math
from dataclasses import replace
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array, Mask
from lmhw.fitting import Fit
from lmhw.fitting.formula.latex import latex, symbol
from lmhw.fitting.formula.tree import Name, Node, call, terms
from lmhw.fitting.loss import Softened
from lmhw.fitting.result import NO_ERROR
from lmhw.fitting.rounding import rounded
from lmhw.phrase import Phrase
from lmhw.solver import STRATEGIES, Result, Settings, solve

CONFIDENCE = 0.95
SHOWN_ROWS, SHOWN_EXTREMES, SHOWN_TRIALS, CURVE_POINTS = 1500, 20, 500, 1000
COMPARED_ROWS, BUDGET = 5000, 500
# Past these sizes a matrix or a formula is no longer read, and only makes the page large.
CORRELATED_PARAMETERS, LONGEST_LATEX = 12, 3000


class Estimate(TypedDict):
    """A row of the table of parameters."""

    symbol: str
    value: str
    error: str
    """A rounded number, or empty."""
    why_no_error: Phrase
    start: float | None


class DataAndCurve(TypedDict):
    """The points that are drawn, and the curve at the places `along`."""

    predictor: str | None
    """Its header. With several predictors there is none, and `x` holds the fitted values."""
    measured: str
    is_weighted: bool
    is_logarithmic: bool
    x: Array
    y: Array
    sigma: Array | None
    residual: Array
    is_far: Mask
    """The overloads, which no axis could show beside the other points."""
    along: Array
    curve: Array
    band: Array
    """The half-width of the confidence band."""
    has_band: bool


class Trials(TypedDict):
    first_chi2: float
    chi2: list[float]
    mu: list[float]
    accepted: list[bool]


class StrategyCost(TypedDict):
    """What a strategy spent until χ² first came down to the least, if it did."""

    name: str
    chi2: float
    evaluations: int | None
    rejections: int


class Comparison(TypedDict):
    rows: int
    budget: int
    ignores_bounds: bool
    runs: list[StrategyCost]


class FitStudy(TypedDict):
    """What the page shows besides `Fit.record()`. Formulas are in LaTeX."""

    symbols: dict[str, str]
    letter: str
    """The name of the model's right side."""
    left: str
    residual: str
    terms: list[str]
    slopes: dict[str, str]
    estimates: list[Estimate]
    error_basis: Phrase
    half_width: float
    """The confidence interval's half-width, in standard errors."""
    determined: int
    correlated: list[str]
    strategy: str
    comparison: Comparison
    plot: DataAndCurve
    trials: Trials


@np.errstate(all="ignore")
def study(fit: Fit, strategy: str = "robust", label: str = "robust") -> FitStudy:
    """The numbers for a fit that was made by this strategy, which the page calls `label`."""
    curve = fit.descent.problem.curve
    slopes = {name: latex(slope) for name, slope in curve.slopes.items()}
    letter = next((name for name in "fghFGH" if name not in fit.values | fit.columns), "ŷ")
    difference = call("-", Name(letter), fit.binding.left)
    return {
        "symbols": {name: symbol(name) for name in fit.values},
        "letter": letter,
        "left": latex(fit.binding.left),
        "residual": latex(difference if fit.sigma == "none" else call("/", difference, Name("σ"))),
        "terms": _signed_terms(curve.expression),
        "slopes": {name: text for name, text in slopes.items() if len(text) <= LONGEST_LATEX},
        "estimates": [_estimate(fit, name) for name in fit.values],
        "error_basis": fit.error_basis,
        "half_width": student_t(CONFIDENCE, _error_dof(fit)),
        "determined": list(fit.status.values()).count("free"),
        "correlated": _correlated(fit),
        "strategy": label,
        "comparison": _comparison(fit, {name: name for name in STRATEGIES} | {label: strategy}),
        "plot": _data_and_curve(fit),
        "trials": _trials(fit.descent.result),
    }


def _estimate(fit: Fit, name: str) -> Estimate:
    value, error = rounded(fit.values[name], fit.stderr[name])
    return {
        "symbol": symbol(name),
        "value": value,
        "error": error,
        "why_no_error": NO_ERROR[fit.status[name]],
        "start": fit.start.get(name),
    }


def student_t(confidence: float, dof: float) -> float:
    """The half-width of the central interval. With t = √dof·tan θ, the density is cos^(dof−1) θ."""
    angles = np.linspace(0, min(math.pi / 2, 10 / math.sqrt(dof)), 20_001)
    mass = np.cumsum([0, *np.cos((angles[1:] + angles[:-1]) / 2) ** (dof - 1)])
    return math.sqrt(dof) * math.tan(np.interp(confidence * mass[-1], mass, angles))


def _error_dof(fit: Fit) -> float:
    """The degrees of freedom of the errors: as good as infinite for σ that was not estimated."""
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


def _sample(count: int, size: int) -> NDArray[np.intp]:
    return np.sort(np.random.default_rng(0).choice(count, min(count, size), replace=False))


def _data_and_curve(fit: Fit) -> DataAndCurve:
    descent, curve = fit.descent, fit.descent.problem.curve
    extremes = np.argsort(np.abs(descent.residual), kind="stable")[-SHOWN_EXTREMES:]
    rows = np.union1d(_sample(fit.points, SHOWN_ROWS), extremes)
    data, estimate = descent.problem.data.take(rows), descent.result.x
    predictors, left = fit.binding.predictors, fit.binding.left
    measured = left.text if isinstance(left, Name) else fit.formula.partition("=")[0].strip()
    if has_one := len(predictors) == 1:
        whole, x = descent.problem.data.columns[predictors[0]], data.columns[predictors[0]]
        is_logarithmic = 0 < whole.min() * 30 < np.median(whole) < whole.max() / 10
        spaced = np.geomspace if is_logarithmic else np.linspace
        grid = {predictors[0]: (along := spaced(whole.min(), whole.max(), CURVE_POINTS))}
    else:
        x, is_logarithmic = curve(estimate, data.columns), False
        grid, along = data.take(np.argsort(x)).columns, np.sort(x)
    band = _band(fit, curve.jacobian(estimate, grid))
    return {
        "predictor": fit.columns[predictors[0]] if has_one else None,
        "measured": fit.columns.get(measured, measured),
        "is_weighted": fit.sigma != "none",
        "is_logarithmic": bool(is_logarithmic),
        "x": x,
        "y": data.target,
        "sigma": data.sigma if fit.sigma == "absolute" else None,
        "residual": -descent.residual[rows],
        "is_far": descent.far_rows[rows],
        "along": along,
        "curve": curve(estimate, grid),
        "band": band,
        "has_band": bool(np.isfinite(band).any()),
    }


def _band(fit: Fit, jacobian: Array) -> Array:
    """The band, from a root of the covariance: that exists even if parameters have no error."""
    spectrum = fit.descent.linear_model.gauss_newton
    root = spectrum.directions / np.sqrt(spectrum.eigenvalues)
    deviation: Array = np.sqrt(fit.variance) * np.linalg.norm(jacobian @ root, axis=1)
    return student_t(CONFIDENCE, _error_dof(fit)) * deviation


def _trials(result: Result) -> Trials:
    judged = [trial for trial in result.trials if not trial.probe][:SHOWN_TRIALS]
    return {
        "first_chi2": judged[0].chi2_before if judged else result.chi2,
        "chi2": [trial.chi2 for trial in judged],
        "mu": [trial.mu for trial in judged],
        "accepted": [trial.accepted for trial in judged],
    }


def _comparison(fit: Fit, strategies: dict[str, str]) -> Comparison:
    """Every strategy from the fit's start. Only one takes bounds, so none is given them."""
    cost = fit.descent.cost
    problem = cost.problem if isinstance(cost, Softened) else cost
    problem = replace(problem, data=problem.data.take(_sample(fit.points, COMPARED_ROWS)))
    cost = replace(cost, problem=problem) if isinstance(cost, Softened) else problem
    settings, start = Settings(max_evaluations=BUDGET), fit.descent.start
    runs = {
        label: solve(cost.residual, start, cost.jacobian, strategy, settings=settings)
        for label, strategy in strategies.items()
    }
    least = min(np.sum(cost.residual(fit.descent.result.x) ** 2), *(r.chi2 for r in runs.values()))
    goal = least * (1 + 1e-6) + problem.rounding
    return {
        "rows": len(problem.data),
        "budget": BUDGET,
        "ignores_bounds": fit.descent.problem.bounds is not None,
        "runs": [_cost(name, run, goal) for name, run in runs.items()],
    }


def _cost(name: str, run: Result, goal: float) -> StrategyCost:
    path = [run.iterations[0].chi2, *(trial.chi2 for trial in run.trials)]
    reached = next((count for count, chi2 in enumerate(path) if chi2 <= goal), None)
    return {
        "name": name,
        "chi2": run.chi2,
        "evaluations": None if reached is None else reached + 1,
        "rejections": sum(trial.rejected for trial in run.trials[:reached]),
    }
