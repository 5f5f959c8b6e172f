"""The round parameters at which a curve lies a given χ² away from a target.

This finds a start that was never printed, or a truth that was printed wrongly. For each a and b,
χ² is a parabola in c (or in eᶜ), so the search is over a plane and not a volume.
"""

import numpy as np

from lmhw.arrays import Array
from lmhw.course.printed import Printed
from lmhw.diagnosis.scales import Scale

_WEIGHED_POINTS = 200_000


def on_sphere(
    curve: str, x: Array, target: Array, chi2: Printed, scale: Scale
) -> tuple[Array, Array]:
    """Triples (a, b, c) from the scale, plainest first, and their costs."""
    values = scale.values
    if curve == "exp":
        by_a, by_b = np.exp(np.outer(values, x * x)), np.exp(np.outer(values, x))
        parabola = target @ target, _dots(by_a * target, by_b), _dots(by_a**2, by_b**2)
        third = scale._replace(values=np.exp(values))
    else:
        terms = np.stack([x * x, x, -target])
        gram, totals, a, b = terms @ terms.T, terms.sum(axis=1), values[:, None], values
        squares = a * (a * gram[0, 0] + 2 * gram[0, 2] + 2 * b * gram[0, 1])
        squares += b * (b * gram[1, 1] + 2 * gram[1, 2]) + gram[2, 2]
        parabola = squares, -(a * totals[0] + (b * totals[1] + totals[2])), np.array(len(x))
        third = scale
    cells, c = third.roots(*parabola, *chi2)
    indices = np.column_stack([*np.divmod(cells, len(values)), c])
    costs = scale.costs[indices].sum(axis=1)
    kept = np.argsort(costs, kind="stable")[: _WEIGHED_POINTS // len(x)]
    return values[indices[kept]], costs[kept]


def exponential_peaks(starts: Array, x: Array) -> Array:
    """max Hᵢᵢ of the exponential, at each start."""
    powers = np.stack([x * x, x, np.ones_like(x)])
    peaks: Array = _dots(np.exp(2 * _dots(starts, powers.T)), powers**2).max(axis=1)
    return peaks


def _dots(left: Array, right: Array) -> Array:
    """Of every row with every row. BLAS would use threads, which crawl on a busy machine."""
    dots: Array = np.einsum("ik,jk->ij", left, right)
    return dots
