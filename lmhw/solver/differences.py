"""A Jacobian by second-order finite differences, with steps that adapt to the function."""

import math
from collections.abc import Callable

import numpy as np

from lmhw.arrays import Array
from lmhw.solver.box import Box
from lmhw.solver.model import EPS, Point

_TRIES = 5
_MOST_CHANGE = 1e4  # of the step, from one try to the next


class Differences:
    """The Jacobian of a residual that comes without one.

    A step in proportion to |x| fails at zero and at a large offset, so each step is measured.
    """

    def __init__(self, residual: Callable[[Array], Array], start: Array, box: Box | None) -> None:
        self._residual = residual
        self._box = box or Box(np.full_like(start, -np.inf), np.full_like(start, np.inf))
        self._first_steps = 1e-5 * np.where(start == 0, 1.0, np.abs(start))
        self._steps = self._first_steps.copy()

    def __call__(self, point: Point) -> tuple[Array, float]:
        """The Jacobian, and an estimate of its relative error."""
        # The steps that suited the last point, within reason: the function may have changed much.
        sizes = np.abs(point.x)
        steps = self._steps.clip(16 * EPS * sizes, np.maximum(1e-2 * sizes, self._first_steps))
        jacobian = np.empty((len(point.residual), len(point.x)), order="F")
        curvatures = np.empty_like(steps)
        for index, step in enumerate(steps):
            jacobian[:, index], curvatures[index] = self._derivatives(point, index, step)
        effects = np.nan_to_num([np.linalg.norm(column) for column in jacobian.T], posinf=0.0)
        noise = EPS * (math.sqrt(point.chi2) + float(effects @ sizes))
        errors = [
            self._refine(jacobian[:, index], curvatures[index], point, index, steps[index], noise)
            for index in range(len(steps))
        ]
        return jacobian, min(max(errors), 1e-8)

    def _refine(
        self, slope: Array, curvature: float, point: Point, index: int, step: float, noise: float
    ) -> float:
        """Overwrite the slope until its step is near the ideal one, and give its relative error."""
        size = abs(point.x[index])
        for _ in range(_TRIES):
            norm = np.linalg.norm(slope)
            if not math.isfinite(norm):
                step /= _MOST_CHANGE
            elif norm == 0 and curvature > 0:  # a turning point: the slope really is zero
                break
            elif norm == 0:
                step *= _MOST_CHANGE
            else:
                # Rounding costs blur/step of the slope, and truncation about (step·bend)².
                blur, bend = noise / norm, max(curvature - 10 * noise / step / step, 0.0) / norm
                ideal = max(1e-3 * size, 1e10 * blur) or step
                if bend > 0:
                    ideal = min(ideal, blur ** (1 / 3) / bend ** (2 / 3))
                ideal = max(min(ideal, step * _MOST_CHANGE), step / _MOST_CHANGE, 16 * EPS * size)
                self._steps[index] = ideal
                if step / 10 <= ideal <= step * 10:
                    return float(blur / step + (step * bend) ** 2)
                step = ideal
            slope[:], curvature = self._derivatives(point, index, step)
        # Lost in rounding at one step and bent beyond use at the next: no slope can be seen.
        if math.inf > curvature * step > np.linalg.norm(slope):
            slope[:] = 0
        return math.inf if slope.any() else 0.0

    def _derivatives(self, point: Point, index: int, step: float) -> tuple[Array, float]:
        """The slope, and the size of the curvature, of a parabola through three points."""
        here, low, high = point.x[index], self._box.lower[index], self._box.upper[index]
        step = min(step, (high - low) / 4)
        slope, curvature = np.zeros_like(point.residual), 0.0
        # Central if it can be; one-sided at a bound or at the edge of the domain.
        for multiples in ((-1, 1), (1, 2), (-1, -2)):
            near, far = places = here + step * np.array(multiples)
            if places.min() < low or places.max() > high or here in places:
                continue
            first, second = (self._chord(point, index, place) for place in places)
            change = (second - first) / (far - near)
            slope, curvature = first - (near - here) * change, 2 * float(np.linalg.norm(change))
            if math.isfinite(curvature):
                break
        return slope, curvature

    def _chord(self, point: Point, index: int, place: float) -> Array:
        moved = point.x.copy()
        moved[index] = place
        return (self._residual(moved) - point.residual) / float(place - point.x[index])
