"""Random parameter values that make sense for this formula on these data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.formula.derivative import derivative
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.functions import FUNCTIONS
from lmhw.fitting.formula.tree import Name, Node, calls_to, names, terms
from lmhw.fitting.observations import Observations
from lmhw.fitting.start.periods import likely_frequencies
from lmhw.fitting.start.scales import Balances, with_known_parts

Draws = dict[str, Any]
"""The values drawn for each name, one for every proposal."""
EXPONENTS = (0.5, 1.0, 1.0, 2.0, 3.0, -1.0)


class Proposals:
    """A source of candidate starts."""

    def __init__(self, problem: FitProblem, whole: Observations, rng: np.random.Generator) -> None:
        """`problem` may hold a sample of the rows; frequencies need the `whole` of them."""
        self._problem, self._rng = problem, rng
        curve, data = problem.curve, problem.data
        known = {**data.columns, **curve.fixed}
        self._balanced, parts = with_known_parts(curve.expression, curve.free, known)
        finite = {name: np.nan_to_num(np.ravel(v), posinf=0, neginf=0) for name, v in parts.items()}
        self._columns = data.columns | finite
        """The data, and the parts of the formula that follow from them alone."""
        tops = [power.arguments[1] for power in calls_to(curve.expression, "^")]
        self._exponents = [name for name in curve.free if any(names(t) == [name] for t in tops)]
        self._shifts = shifts(curve.expression, curve.free, data.columns)
        self._rates = _rates(curve.expression, curve.free, data.columns)
        waving = dict.fromkeys(column for column, _ in self._rates.values())
        self._frequencies = {c: likely_frequencies(whole.columns[c], whole.target) for c in waving}
        # A wave that is squared, rectified or multiplied by another shows twice its frequency.
        folds = calls_to(curve.expression, "^", "abs")
        products = (product.arguments for product in calls_to(curve.expression, "*"))
        self._is_folded = any(map(_has_wave, folds)) or any(
            all(map(_has_wave, p)) for p in products
        )
        # Peaks, dips and steps are where the data stand out; but any row may be the place.
        height = np.abs(data.target - np.median(data.target))
        prominence = (height / (height.max() or 1)) ** 2 + 1e-12
        self._row_shares = (prominence / prominence.sum() + 1 / len(data)) / 2

    def draw(self, count: int, held: Mapping[str, float]) -> Array:
        """A row for each proposal, in which the parameters `held` keep their values."""
        curve = self._problem.curve
        known = {**curve.fixed, **held}
        draws = self._sized(count, known)
        for name, (_, rate) in self._rates.items():
            if name not in held:
                self._tune(draws, name, rate, count)
        for name, (sign, total) in self._shifts.items():
            if name not in held:
                self._place(draws, name, sign, total, count)
        x = np.column_stack([np.broadcast_to(draws[name], count) for name in curve.free])
        return self._inside(x)

    def _sized(self, count: int, known: Mapping[str, Any]) -> Draws:
        """Solve the balances, each upset by a random factor, and give the sizes random signs."""
        rng, curve, data = self._rng, self._problem.curve, self._problem.data
        exponents = {name: float(rng.choice(EXPONENTS)) for name in self._exponents} | dict(known)
        logs = {name: self._log_sizes(column, count) for name, column in self._columns.items()}
        logs |= {name: np.full(count, np.log(abs(v))) for name, v in known.items() if v}
        unknown = [name for name in (*curve.free, *curve.fixed) if name not in logs]
        matrix = Balances(self._balanced, [*unknown, *logs], exponents).matrix
        wanted = rng.normal(size=(len(matrix), count)) * rng.choice([0.5, 1.0, 3.0], count)
        wanted[-1] += self._log_sizes(data.target, count)
        wanted -= matrix[:, len(unknown) :] @ np.array([*logs.values(), np.ones(count)])
        sizes = np.linalg.pinv(matrix[:, : len(unknown)]) @ wanted
        sizes = np.exp(sizes + 0.3 * rng.normal(size=sizes.shape))
        signs = np.where(rng.random(sizes.shape) < 0.7, 1.0, -1.0)
        draws: Draws = dict(zip(unknown, signs * sizes, strict=True))
        for name in self._exponents:  # the other sizes suit only an exponent near the one tried
            near = exponents[name] * np.exp(0.2 * rng.normal(size=count))
            draws[name] = np.where(rng.random(count) < 0.6, near, draws.get(name, near))
        return draws | {name: np.float64(value) for name, value in known.items()}

    def _log_sizes(self, column: Array, count: int) -> Array:
        """A column's size is one of its values, or the distance between two, or a finer detail."""
        first, second = self._rng.choice(column, (2, count))
        detail = np.ptp(column) * len(column) ** -self._rng.random(count)
        sizes = np.abs(
            np.choose(self._rng.integers(3, size=count), [first, first - second, detail])
        )
        return np.log(np.where(sizes > 0, sizes, np.abs(column).max() or 1.0))

    def _tune(self, draws: Draws, name: str, rate: Node, count: int) -> None:
        """Set a parameter so that its wave has one of the frequencies seen in the data."""
        frequencies, shares = self._frequencies[self._rates[name][0]]
        wanted = self._rng.choice(frequencies, count, p=shares)
        if self._is_folded:
            wanted /= self._rng.choice([1, 2], count)
        at_one, at_two = (np.abs(evaluate(rate, {**draws, name: np.float64(v)})) for v in (1, 2))
        tuned = (wanted / at_one) ** (1 / np.log2(at_two / at_one))
        draws[name] = np.where(np.isfinite(tuned) & (tuned > 0), tuned, draws[name])

    def _place(self, draws: Draws, name: str, sign: int, total: Node, count: int) -> None:
        """Mostly, move a shift such as x0 in x − x0 so that the sum is zero at or near a row."""
        data = self._problem.data
        rows = self._rng.choice(len(data), count, p=self._row_shares)
        at_rows = {label: column[rows] for label, column in data.columns.items()}
        placed = draws[name] - sign * evaluate(total, draws | at_rows)
        choices = [placed, placed, placed + draws[name], draws[name]]
        draws[name] = np.choose(self._rng.integers(len(choices), size=count), choices)

    def _inside(self, x: Array) -> Array:
        lower, upper = self._problem.lower, self._problem.upper
        anywhere = lower + (upper - lower) * self._rng.random(x.shape)
        beside = np.where(np.isfinite(lower), lower + np.abs(x), upper - np.abs(x))
        for other in (-x, np.where(np.isfinite(anywhere), anywhere, beside)):
            x = np.where((lower <= x) & (x <= upper), x, other)
        return x


def _has_wave(node: Node) -> bool:
    return bool(calls_to(node, "sin", "cos"))


def shifts(
    expression: Node, free: list[str], columns: Mapping[str, Array]
) -> dict[str, tuple[int, Node]]:
    """Parameters that are added to data inside the formula: their sign there, and the sum."""
    found: dict[str, tuple[int, Node]] = {}
    inner = [part for c in calls_to(expression, "*", "/", "^", *FUNCTIONS) for part in c.arguments]
    for total in (part for part in inner if columns.keys() & names(part)):
        for sign, term in terms(total):
            if isinstance(term, Name) and term.text in free:
                found.setdefault(term.text, (sign, total))
    return found


def _rates(
    expression: Node, free: list[str], columns: Mapping[str, Array]
) -> dict[str, tuple[str, Node]]:
    """Parameters that set how fast a wave turns: along which column, and that rate."""
    found: dict[str, tuple[str, Node]] = {}
    for angle in (wave.arguments[0] for wave in calls_to(expression, "sin", "cos")):
        for column in (name for name in names(angle) if name in columns):
            rate = derivative(angle, column)
            setters = [name for name in names(rate) if name in free]
            if setters and not columns.keys() & names(rate):
                found.setdefault(setters[0], (column, rate))
    return found
