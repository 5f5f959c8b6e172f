"""The user's two functions, with their shapes checked."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lmhw.arrays import Array, Mask
from lmhw.errors import InputError
from lmhw.solver.box import Box
from lmhw.solver.differences import Differences
from lmhw.solver.model import EPS, Model, Point

Function = Callable[[Array], ArrayLike]


def mask_of(values: ArrayLike) -> Mask | None:
    """The entries hidden by a masked array or a list of them; None for any other array."""
    if type(values) is np.ndarray:
        return None
    parts = values if isinstance(values, list | tuple) else [values]
    is_masked = any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, parts)))
    return np.ma.getmaskarray(np.ma.asarray(values)) if is_masked else None


def real_array(values: ArrayLike, what: str) -> Array:
    """The values in float64, with NaN for any that a masked array hides."""
    if type(values) is np.ndarray and values.dtype == float:
        return values
    try:
        array = np.asarray(values)
        if values is not None and array.dtype.kind in "fiubO":
            mask = mask_of(values)
            return (array if mask is None else np.where(mask, np.nan, array)).astype(
                float, copy=False
            )
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must be an array of real numbers")


def parameter_vector(values: ArrayLike, what: str) -> Array:
    vector = np.atleast_1d(real_array(values, what)).copy()
    if vector.ndim != 1 or vector.size == 0:
        raise InputError(
            f"{what} must be a vector of one or more numbers, not shape {vector.shape}"
        )
    if not np.isfinite(vector).all():
        raise InputError(f"{what} must be finite, not {vector.tolist()}")
    return vector


class Objective:
    """The residual and its Jacobian, without the rows that are masked at the start."""

    def __init__(
        self,
        residual: Function,
        jacobian: Function | None,
        start: ArrayLike,
        bounds: tuple[ArrayLike, ArrayLike] | None,
    ) -> None:
        if not callable(residual) or not (jacobian is None or callable(jacobian)):
            raise InputError("the residual and the Jacobian must be functions of the parameters")
        x = parameter_vector(start, "the start")
        self.box = None if bounds is None else Box.around(x, bounds)
        self._residual, self._jacobian = residual, jacobian
        self._differences = Differences(self.residual, x, self.box) if jacobian is None else None
        self._buffer: Array | None = x
        self._kept: Mask | None = None
        """Which of the function's rows count, if it masked some."""
        self._given_rows = 0
        self.rows = 0
        self.start = x

    def residual(self, x: Array) -> Array:
        try:
            values = self._residual(x.copy())
        except ArithmeticError:  # Python's floats raise where numpy's give infinity
            if not self.rows:
                raise
            return np.full(self.rows, np.nan)
        residual = real_array(values, "the residual").ravel()
        # The function may fill one buffer every time. Copy until two results show that it does not.
        if self._buffer is not None:
            reused = not self.rows or np.may_share_memory(residual, self._buffer)
            self._buffer, residual = (residual, residual.copy()) if reused else (None, residual)
        if not self.rows:
            self._count_rows(residual, mask_of(values))
        if residual.size != self._given_rows:
            raise InputError(
                f"the residual has {residual.size} values, but had {self._given_rows} at the start"
            )
        if self._kept is None:
            return residual
        # A row that becomes masked is NaN, and so rejects its trial; one that returns is a fault.
        if (returned := ~self._kept & ~np.isnan(residual)).any():
            raise InputError(
                f"row {returned.argmax()} of the residual is masked at the start, but not at "
                f"{x.tolist()}; choose a start at which only missing data are masked"
            )
        return residual[self._kept]

    def _count_rows(self, residual: Array, mask: Mask | None) -> None:
        self.rows = self._given_rows = residual.size
        if mask is not None and mask.any():
            self._kept = ~mask.ravel()
            self.rows = int(self._kept.sum())
        if not self.rows:
            raise InputError(
                "the residual has 0 values" + " that are not masked" * bool(residual.size)
            )

    def inside(self, x: Array) -> Array:
        return x if self.box is None else self.box.clip(x)

    def evaluate(self, x: Array) -> Point:
        residual = self.residual(x)
        return Point(x, residual, float(residual.dot(residual)))

    def linearise(self, point: Point) -> Model | None:
        """The model at this point, unless its χ² or its Jacobian is not finite."""
        if not math.isfinite(point.chi2):
            return None
        jacobian, error = self._derivative(point)
        model = Model(point, jacobian, 100 * EPS + 10 * error, self.box)
        return model if math.isfinite(model.rounding) else None

    def first_model(self) -> Model:
        point = self.evaluate(self.start)
        if model := self.linearise(point):
            return model
        name, values = "residual", point.residual
        if math.isfinite(point.chi2):
            name, values = "Jacobian", self._derivative(point)[0]
        worst = np.unravel_index(np.argmax(np.abs(values)), values.shape)  # NaN comes first
        fault = "too large to square" if math.isfinite(values[worst]) else "not finite"
        row = worst[0] if self._kept is None else np.flatnonzero(self._kept)[worst[0]]
        raise InputError(
            f"at the start, row {row} of the {name} is {fault} ({values[worst]:g}); "
            "choose another start"
        )

    def _derivative(self, point: Point) -> tuple[Array, float]:
        """The Jacobian, and an estimate of its relative error."""
        if self._differences is not None:
            return self._differences(point)
        assert self._jacobian is not None
        jacobian = real_array(self._jacobian(point.x.copy()), "the Jacobian")
        shape = (self._given_rows, len(point.x))
        if jacobian.ndim < 2 and 1 in shape and jacobian.size == math.prod(shape):
            jacobian = jacobian.reshape(shape)
        if jacobian.shape != shape:
            raise InputError(
                f"the Jacobian has shape {jacobian.shape}; it needs {shape}, "
                "a row for each residual and a column for each parameter"
            )
        return (jacobian if self._kept is None else jacobian[self._kept]), 0.0
