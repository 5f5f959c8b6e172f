"""The values that a person would write, among those that give one and the same curve."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.fitting.curve import FitCurve
from lmhw.fitting.formula.tree import Name, Node, calls_to, names, substitute, terms


def plainest(
    x: Array, curve: FitCurve, shaping: list[str], is_same: Callable[[Array], bool]
) -> Array:
    """Positive widths and amplitudes, phases within ±π, and like terms in ascending order."""
    phases = np.isin(curve.free, _phases(curve.expression))
    while plainer := [other for other in _with_fewer_minuses(x, phases) if is_same(other)]:
        x = plainer[0]
    if is_same(wrapped := np.where(phases, (x + np.pi) % (2 * np.pi) - np.pi, x)):
        x = wrapped
    return ordered if is_same(ordered := _ordered(x, curve, shaping)) else x


def _phases(expression: Node) -> list[str]:
    waves = calls_to(expression, "sin", "cos")
    parts = [term for wave in waves for _, term in terms(wave.arguments[0])]
    return [part.text for part in parts if isinstance(part, Name)]


def _with_fewer_minuses(x: Array, phases: Mask) -> Iterator[Array]:
    axes = np.eye(len(x), dtype=bool)
    negative = axes[(x < 0) & ~phases]
    for flip in (*negative, *(first | second for first, second in combinations(negative, 2))):
        yield (flipped := np.where(flip, -x, x))
        for phase in axes[phases]:
            yield flipped + np.pi * phase
            yield np.where(phase, -x, flipped)
            yield np.where(phase, np.pi - x, flipped)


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
