"""The eigen-expansion of the damped step (the course's equation 9), in scaled parameters."""

import math
from typing import NamedTuple

from lmhw.arrays import Array

# Ours: μ is taken once the step is within this share of the radius. Moré allows 0.1.
_RADIUS_TOLERANCE = 0.05
_MAX_NEWTON_STEPS = 50


class Step(NamedTuple):
    """A move of the parameters that a strategy proposes."""

    h: Array
    predicted: float
    """The decrease of χ² to expect: the denominator of ρ."""


class Spectrum(NamedTuple):
    """JᵀJ in the metric D = diag(scale²), without the directions that rounding has emptied."""

    eigenvalues: Array
    directions: Array
    """The eigenvectors, as columns, in the caller's parameters."""
    b_along: Array
    """The right side b along each direction."""
    well_conditioned: bool = False
    """Whether it has a direction for every parameter, and none of them is nearly empty."""

    @property
    def rank(self) -> int:
        return len(self.eigenvalues)

    def step(self, mu: float) -> Step:
        """The solution of (H + μD)h = b, and the decrease of χ² that it promises."""
        # Along each direction h = b/(λ + μ), and the decrease is hᵀ(b + μh).
        along = self.b_along / (self.eigenvalues + mu)
        predicted = float(along.dot(self.b_along + mu * along if mu else self.b_along))
        return Step(self.directions.dot(along), predicted)

    def solve(self, mu: float, b: Array) -> Array:
        """The solution of (H + μD)h = b for another right side."""
        return self.directions @ ((b @ self.directions) / (self.eigenvalues + mu))

    def mu_for(self, radius: float) -> float:
        """The μ at which the scaled step is about this long (Moré, 1978)."""
        # Python's floats beat numpy on so few numbers.
        terms = list(zip(self.eigenvalues.tolist(), self.b_along.tolist(), strict=True))
        # No one direction may be longer than the radius: a lower bound, and safe from overflow.
        radius = max(radius, 1e-300)
        mu = max([0.0] + [abs(b) / radius - eigenvalue for eigenvalue, b in terms])
        for _ in range(_MAX_NEWTON_STEPS):
            squares = decline = 0.0  # ‖h‖², and −½ of its derivative by μ
            for eigenvalue, b in terms:
                along = b / (eigenvalue + mu)
                squares += along * along
                decline += along * along / (eigenvalue + mu)
            excess = math.sqrt(squares) / radius - 1
            if not (excess > _RADIUS_TOLERANCE and decline > 0):
                break
            # Newton's method on 1/length, which is concave in μ, never overshoots.
            mu += excess * squares / decline
        return mu
