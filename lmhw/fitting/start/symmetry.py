"""The values that a person would write, among those that give one and the same curve."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import FitCurve, FitProblem
from lmhw.fitting.formula.derivative import derivative
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.tree import Name, Node, calls_to, names, substitute, terms
from lmhw.fitting.start.projection import Projection
from lmhw.fitting.start.proposals import shifts
from lmhw.fitting.start.sample import sample

COMPARED_ROWS = 500
# A change of sign can go with a shift of a wave by these shares of its turn: sin² needs quarters.
QUARTERS = (0, 1 / 4, 1 / 2, 3 / 4)


class Phase(NamedTuple):
    """A parameter that only slides a wave along, as p does in sin(w·x + p) or sin(w·(x − p))."""

    place: int
    angle: Node
    turn: float
    """The change that turns the angle by 2π."""


def natural(problem: FitProblem, x: Array, started: Mapping[str, float]) -> Array:
    """The same curve with positive widths, then positive amplitudes, phases near zero or within
    the data, and like terms in ascending order. No value moves away from the user's start for it.
    """
    curve = problem.curve
    # Fitting the curve to itself shows which other values give it.
    data = sample(problem.data, COMPARED_ROWS, np.random.default_rng(0), None)
    own = replace(problem, data=replace(data, target=curve(x, data.columns), sigma=None))
    tolerance = 1e-12 * len(data) * own.data.target.var() + own.rounding
    projection, phases = Projection(own, ()), _phases(problem, x)
    signed = ~np.isin(range(len(x)), [phase.place for phase in phases])
    shaping = np.isin(curve.free, projection.searched)
    wished = np.array([started.get(name, np.nan) for name in curve.free])

    def minuses(x: Array) -> tuple[int, int]:
        return int((x[signed & shaping] < 0).sum()), int((x[signed & ~shaping] < 0).sum())

    def is_same(other: Array) -> bool:
        inside = (problem.lower <= other) & (other <= problem.upper)
        strays = signed & (np.abs(other - wished) > np.abs(x - wished) + 1e-6 * np.abs(x))
        return bool((inside & ~strays).all()) and own.chi2(other) <= tolerance

    while any(minuses(x)):
        negative = np.flatnonzero((x < 0) & signed & shaping).tolist()
        # Amplitudes and offsets enter linearly, so they are solved for.
        batches = (projection.complete(rows)[0] for rows in _mirrored(x, negative, phases, curve))
        fewer = (other for batch in batches for other in batch if minuses(other) < minuses(x))
        if (plainer := next(filter(is_same, fewer), None)) is None:
            break
        x = plainer
    for phase in phases:
        x = next(filter(is_same, _wrapped(problem, x, phase, wished[phase.place])), x)
    ordered = _ordered(x, curve, projection.searched)
    return ordered if not started and is_same(ordered) else x


def _phases(problem: FitProblem, x: Array) -> list[Phase]:
    curve, found = problem.curve, {}
    for angle in (wave.arguments[0] for wave in calls_to(curve.expression, "sin", "cos", "tan")):
        for name in (name for name in names(angle) if name in curve.free):
            slope = derivative(angle, name)
            if not {name, *problem.data.columns} & set(names(slope)):
                turn = float(2 * np.pi / np.abs(evaluate(slope, curve.values(x))))
                found[name] = Phase(curve.free.index(name), angle, turn)
    return [phase for phase in found.values() if np.isfinite(phase.turn)]


def _mirrored(
    x: Array, negative: list[int], phases: list[Phase], curve: FitCurve
) -> Iterator[Array]:
    """Batches of points: x with up to two signs changed, and with the phases that may suit that."""
    axes = np.eye(len(x), dtype=bool)
    for flip in (*combinations(negative, 1), *combinations(negative, 2), ()):
        flipped = np.where(axes[list(flip)].any(axis=0), -x, x)
        near = [p for p in phases if all(curve.free[index] in names(p.angle) for index in flip)]
        slid = (
            np.where(axes[phase.place], sign * x + share * phase.turn, flipped)
            for phase, sign, share in product(near, (1, -1), QUARTERS)
        )
        yield np.array([flipped, *slid])


def _wrapped(problem: FitProblem, x: Array, phase: Phase, wished: float) -> Iterator[Array]:
    """The point with the phase moved by whole periods, if those are half turns or whole ones."""
    curve, columns, value = problem.curve, problem.data.columns, x[phase.place]
    sign, total = shifts(curve.expression, curve.free, columns).get(
        curve.free[phase.place], (0, phase.angle)
    )
    along = [t.text for _, t in terms(total) if isinstance(t, Name) and t.text in columns]
    near = far = 0.0 if np.isnan(wished) else wished
    if along and total != phase.angle and np.isnan(wished):
        # A position, as p in x − p, belongs within the data: between these two values.
        ends = {along[0]: np.array([columns[along[0]].min(), columns[along[0]].max()])}
        first_row = {name: column[0] for name, column in columns.items()}
        near, far = value - sign * evaluate(total, {**first_row, **ends, **curve.values(x)})
    for period in (phase.turn / 2, phase.turn):
        aim = near + np.clip(far - near, -period, period) / 2
        moved = x.copy()
        moved[phase.place] -= period * np.round((value - aim) / period)
        yield moved


def _ordered(x: Array, curve: FitCurve, shaping: list[str]) -> Array:
    """Terms that differ only in their parameters' names, sorted by those that give the shape."""
    alike = defaultdict(list)
    every = terms(curve.expression)
    for sign, term in every:
        shared = {name for _, other in every if other is not term for name in names(other)}
        own = [name for name in names(term) if name in curve.free and name not in shared]
        form = substitute(term, {name: Name(str(place)) for place, name in enumerate(own)})
        alike[sign, form].append([curve.free.index(name) for name in own])
    ordered = x.copy()
    for places in alike.values():
        ranked = sorted(places, key=lambda own: [x[i] for i in own if curve.free[i] in shaping])
        for place, source in zip(places, ranked, strict=True):
            ordered[place] = x[source]
    return ordered
