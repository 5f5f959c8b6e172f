"""Lower and upper bounds on the parameters."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from lmhw.arrays import Array, Mask
from lmhw.errors import InputError


class Box(NamedTuple):
    """The bounds, with an infinite one where a parameter has none."""

    lower: Array
    upper: Array

    @classmethod
    def around(cls, start: Array, bounds: tuple[ArrayLike, ArrayLike]) -> Self:
        try:
            box = cls(*(np.broadcast_to(np.asarray(side, float), start.shape) for side in bounds))
        except (TypeError, ValueError):
            raise InputError(
                f"bounds must be (lower, upper), each one number or {start.size} numbers"
            ) from None
        for index, (low, value, high) in enumerate(zip(box.lower, start, box.upper, strict=True)):
            if not low <= high:
                raise InputError(f"parameter {index} has the bounds [{low:g}, {high:g}]: no room")
            if not low <= value <= high:
                raise InputError(
                    f"parameter {index} starts at {value:g}, outside its bounds [{low:g}, {high:g}]"
                )
        return box

    def clip(self, x: Array) -> Array:
        return np.clip(x, self.lower, self.upper)

    def touches(self, x: Array) -> Mask:
        return (x <= self.lower) | (x >= self.upper)

    def blocks(self, x: Array, direction: Array) -> Mask:
        """Which parameters sit on a bound and would leave the box in this direction."""
        return ((x <= self.lower) & (direction <= 0)) | ((x >= self.upper) & (direction >= 0))

    def move(self, x: Array, step: Array) -> Array:
        """The point x + step, landing exactly on any bound that the step was cut to reach."""
        moved = np.where(step <= self.lower - x, self.lower, x + step)
        return self.clip(np.where(step >= self.upper - x, self.upper, moved))

    def project(self, x: Array, step: Array) -> Array:
        """The step with each component cut at its own bound."""
        return np.clip(step, self.lower - x, self.upper - x)

    def shorten(self, x: Array, step: Array) -> Array:
        """The step as far as the first bound on its way."""
        projected = self.project(x, step)
        shares = np.divide(projected, step, out=np.ones_like(step), where=step != 0)
        return np.where(shares == shares.min(), projected, shares.min() * step)
