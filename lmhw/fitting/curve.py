"""The right side of a formula as a function of its free parameters, with its exact Jacobian."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.errors import InputError
from lmhw.fitting.formula.derivative import derivative
from lmhw.fitting.formula.evaluation import Evaluator
from lmhw.fitting.formula.tree import Node, names
from lmhw.fitting.observations import Observations

# Blocks keep a long formula's intermediate arrays small, and in the processor's cache.
BLOCK_ROWS = 16_384
Columns = Mapping[str, Array]


class FitCurve:
    """An expression, called with the free parameters' values and the columns of data."""

    def __init__(self, expression: Node, parameters: list[str], fixed: Mapping[str, float]) -> None:
        self.expression = expression
        self.fixed = {name: np.float64(value) for name, value in fixed.items()}
        self.free = [name for name in parameters if name not in fixed]
        self.slopes = {name: derivative(expression, name) for name in self.free}
        self._value, self._slopes = Evaluator([expression]), Evaluator(list(self.slopes.values()))

    def values(self, x: Array) -> dict[str, np.float64]:
        return self.fixed | dict(zip(self.free, x, strict=True))

    def as_option(self, x: Array, style: str = "") -> str:
        """The values, written as --start takes them."""
        pairs = zip(self.free, x.tolist(), strict=True)
        return ",".join(f"{name}={value:{style}}".removesuffix(".0") for name, value in pairs)

    def __call__(self, x: Array, columns: Columns) -> Array:
        result = np.empty(_length(columns))
        for rows, block in _blocks(columns):
            result[rows] = self._value({**block, **self.values(x)})[0]
        return result

    def jacobian(self, x: Array, columns: Columns) -> Array:
        result = np.empty((_length(columns), len(x)), order="F")
        for rows, block in _blocks(columns):
            # Where the curve is finite, as x^b is at 0, an undefined derivative has a limit.
            for limits in (False, True):
                for index, slope in enumerate(self._slopes({**block, **self.values(x)}, limits)):
                    result[rows, index] = slope
                if not np.isnan(result[rows]).any():
                    break
        return result


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _blocks(columns: Columns) -> Iterator[tuple[slice, Columns]]:
    for first in range(0, _length(columns), BLOCK_ROWS):
        rows = slice(first, first + BLOCK_ROWS)
        yield rows, {name: column[rows] for name, column in columns.items()}


@dataclass(frozen=True)
class FitProblem:
    """A curve against observations, within bounds: what the solver is given."""

    curve: FitCurve
    data: Observations
    lower: Array
    upper: Array

    @property
    def predictors(self) -> list[str]:
        return [name for name in names(self.curve.expression) if name in self.data.columns]

    @property
    def only_predictor(self) -> str | None:
        return self.predictors[0] if len(self.predictors) == 1 else None

    @property
    def bounds(self) -> tuple[Array, Array] | None:
        return (self.lower, self.upper) if np.isfinite([self.lower, self.upper]).any() else None

    @property
    def sigma(self) -> Array | float:
        return 1.0 if self.data.sigma is None else self.data.sigma

    @property
    def rounding(self) -> float:
        """A χ² this small is an exact fit, to the digits that a calculation keeps."""
        return float(np.sum((1e-12 * (self.data.target / self.sigma)) ** 2))

    @cached_property
    def quantisation(self) -> float:
        """The noise of rounding to whole steps, if most readings are equal, as low counts are.

        A median residual is then zero, and would make every other reading an outlier.
        """
        steps = np.abs(self.data.target - np.median(self.data.target))
        step = steps.min(where=steps > 0, initial=np.inf)
        is_coarse = (steps == 0).mean() > 1 / 2 and (steps == step).sum() > 1
        is_coarse &= step < steps.max()  # or the only other value may be an overload
        return float(step / np.max(self.sigma) / np.sqrt(12)) if is_coarse else 0.0

    def finest_scale(self, x: Array) -> float:
        """Residuals below this are not told apart when looking for outliers.

        It follows the curve's size, since an overload would set that of the data.
        """
        sizes = np.abs(self.curve(x, self.data.columns)) / self.sigma
        return 1e-10 * float(sizes.mean() or 1.0)

    def residual(self, x: Array) -> Array:
        residual = self.curve(x, self.data.columns) - self.data.target
        return residual if self.data.sigma is None else residual / self.data.sigma

    def jacobian(self, x: Array) -> Array:
        jacobian = self.curve.jacobian(x, self.data.columns)
        if self.data.sigma is not None:
            jacobian /= self.data.sigma[:, None]
        return jacobian

    def chi2(self, x: Array) -> float:
        """The sum of squares, which is infinite, not NaN, outside the curve's domain."""
        residual = self.residual(x)
        return float(np.nan_to_num(residual @ residual, nan=np.inf, posinf=np.inf))

    def is_usable(self, x: Array) -> bool:
        return not (_unusable(self.residual(x)).any() or _unusable(self.jacobian(x)).any())

    def check_start(self, x: Array, advice: str) -> None:
        for what, function in (("the model", self.residual), ("a derivative", self.jacobian)):
            if (rows := _unusable(function(x))).any():
                raise InputError(
                    f"at the start {self.curve.as_option(x, 'g')}, {what} is undefined or "
                    f"overflows at {self.data.describe(rows)}; {advice}"
                )


def _unusable(values: Array) -> Mask:
    """The rows that are undefined, or so large that a sum of their squares would overflow."""
    return np.asarray(~(np.abs(values) < 1e150).reshape(len(values), -1).all(axis=1))
