"""Read a home-made rule off a walk. These are proposals: only a replay confirms one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, product
from typing import Any

import numpy as np

from lmhw.course.printed import LoggedRun, Printed
from lmhw.course.rule import Rule
from lmhw.course.sample import Sample
from lmhw.diagnosis.scales import ALPHAS, EDGES, FACTORS
from lmhw.diagnosis.walk import Crossing, Walk

_MOST_BANDS = 4
_MOST_REJECTIONS = 60
_KEPT = 3


def proposals(run: LoggedRun, walk: Walk) -> Iterator[dict[str, Any]]:
    """Settings whose rule could have given each μ of the log."""
    diagonal = "H" if walk.method.damping == "H" else None
    least = min(row.mu.value for index, row in run.rows.items() if index)
    at_floor = f"{least:e}".startswith("1.000000") and least <= run.rows[0].mu.value
    floors = [None, *[least] * at_floor, *[0.0] * (least < 1e-7)]
    free = [c for c in walk.crossings if not (at_floor and run.rows[c.row + 1].mu.value == least)]
    pairs = product(_acceptances(run, free or [*walk.crossings]), _rejections(run, walk), floors)
    for (strategy, rule), (reject, growth), floor in pairs:
        rule = replace(rule, reject=reject, growth=growth, floor=floor, damping=diagonal)
        if (strategy, diagonal) == ("levenberg", "H"):
            strategy, rule = "gavin-1", replace(rule, damping=None)
        yield {"strategy": strategy, "rule": str(rule)}


def acceptance_factors(run: LoggedRun, crossings: list[Crossing]) -> list[Printed]:
    """What μ was multiplied by as each step was accepted."""
    return [run.rows[crossing.row + 1].mu.over(crossing.mu) for crossing in crossings]


def _acceptances(run: LoggedRun, crossings: list[Crossing]) -> Iterator[tuple[str, Rule]]:
    for name in ("course", "nielsen", "marquardt", "levenberg", "gavin-2", "gavin-2-exact"):
        yield name, Rule()
    for name, scale in product(("course", "nielsen", "marquardt"), (0.5, 2.0)):
        yield name, Rule(rho_scale=scale)  # a ½ on one side of ρ only
    yield from (("gavin-2", Rule(step="whole", alpha_floor=floor)) for floor in (None, -math.inf))
    factors = acceptance_factors(run, crossings)
    if not factors:
        return
    plain = [FACTORS.nearest(factor) for factor in factors]
    for offset in (Sample.rho_offset, 0.0):
        rhos = [crossing.move.rho(offset) for crossing in crossings]
        yield from _bands(sorted(zip(rhos, (value or math.inf for value in plain), strict=True)))
    low, high = FACTORS.nearest(min(factors)), FACTORS.nearest(max(factors))
    if low and low < 1 and low != high:
        for most in {2 / 3, 2.0, high or 2.0} - {low}:
            yield "course", Rule(clamp=(low, most))
    # Under Gavin's method 2 the factor is 1/(1 + α), so the least α shows its floor or offset.
    factor, crossing = max(zip(factors, crossings, strict=True), key=lambda pair: pair[0])
    alpha = 1 / factor.value - 1 if factor.value else math.inf
    for name in ("gavin-2", "gavin-2-exact"):
        yield name, Rule(alpha_floor=ALPHAS.nearest(Printed(alpha, 1e-4)) or -math.inf)
    if offset_ := ALPHAS.nearest(Printed(alpha - crossing.move.gavin_alpha, 1e-4)):
        yield "gavin-2", Rule(alpha_floor=-math.inf, alpha_offset=offset_)


def _bands(factors: list[tuple[float, float]]) -> Iterator[tuple[str, Rule]]:
    """From pairs of ρ and a factor: one factor for each band of ρ, lower for a better step."""
    bands = [(f, [rho for rho, _ in band]) for f, band in groupby(factors, lambda pair: pair[1])]
    accept = tuple(factor for factor, _ in bands)
    edges = [EDGES.plainest(low[-1], high[0]) or 0.0 for (_, low), (_, high) in pairwise(bands)]
    falling = all(a > b for a, b in pairwise((math.inf, *accept))) and accept[-1] < 1
    if falling and all(edges) and len(bands) <= _MOST_BANDS:
        yield "marquardt" if edges else "levenberg", Rule(accept, tuple(edges))


def _rejections(run: LoggedRun, walk: Walk) -> Iterator[tuple[float | None, float | None]]:
    """Pairs of u and g for which n rejections, ×u ×ug ×ug² …, give each unseen rise of μ."""
    yield None, None
    rises = [c.mu.over(run.rows[c.row].mu) for c in walk.crossings if c.mu != run.rows[c.row].mu]
    if not rises or not all(0 < rise.value < math.inf for rise in rises):
        return
    factors, costs = (array[FACTORS.values > 1] for array in FACTORS)
    n = np.arange(1, _MOST_REJECTIONS)
    for growth in (1.0, 2.0, 3.0):
        totals = np.outer(np.log(factors), n) + math.log(growth) * n * (n - 1) / 2
        fits = np.ones(len(factors), bool)
        for value, slack in rises:
            fits &= (abs(totals - math.log(value)) <= 3 * slack / value).any(axis=1)
        # Of ×9 and ×3 twice, the first needs fewer trials that the log does not show.
        for _, factor in sorted(zip(costs[fits], -factors[fits], strict=True))[:_KEPT]:
            yield -float(factor), growth if growth > 1 else None
