"""The scheme and the conventions under which the fewest blocks differ."""

from collections.abc import Mapping
from functools import cache
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase
from lmhw.routines.conventions import FRAMES, RIGHT, in_frame, negations
from lmhw.routines.layout import OTHER, Names, coupled, known, noise_orders, state_orders
from lmhw.routines.samples import Samples
from lmhw.routines.schemes import COLUMNS, STATE, Scheme, blocks, jacobians, reached
from lmhw.routines.tolerance import Tolerance, is_zero, left_out, of_blocks

SEARCHED_SAMPLES = 6  # the reading that they give is then held against all
FINALISTS = 16  # of the best readings of F, each tried with G
UNUSUAL = 0.05  # the cost of a rarer convention: far less than 1, that of a block that differs
LACKING_DT = (0.0, 1.0, 0.5)  # G may leave δt, or its root, to Q


class Column(NamedTuple):
    """What one block column of G means."""

    source: str
    lacking_dt: float
    world_frame: bool  # isotropic noise is the same in any frame
    sign: int

    def written(self, ours: Array, samples: Samples) -> Array:
        ours = ours @ samples["rotation"].mT if self.world_frame else ours
        return np.asarray(ours * (self.sign / samples["dt"][:, None, None] ** self.lacking_dt))


class Reading(NamedTuple):
    scheme: Scheme
    frame: Phrase
    state: Names
    negated: Names
    noise: tuple[Column, ...] = ()

    @property
    def names(self) -> Names:
        """Of the block columns of [F G]."""
        return (*self.state, *(column.source for column in self.noise))

    def expected(self, samples: Samples) -> Array:
        """[F G] in the routine's layout, as it should be."""
        schemes = [self.scheme]
        ours = in_frame(self.frame, jacobians(samples, schemes), samples, reached(samples, schemes))
        ours = _selected(ours[0], self.state, self.names, self.negated)
        for index, column in enumerate(self.noise, len(self.state)):
            ours[:, index] = column.written(ours[:, index], samples)
        return ours


def nearest(samples: Samples, rounding: Tolerance, schemes: Mapping[Scheme, bool]) -> Reading:
    """`schemes` holds those to try, mid-point first, and whether each explains the next state."""
    spread = np.linspace(0, len(samples["dt"]) - 1, SEARCHED_SAMPLES).round().astype(int)
    few = np.argsort(samples["dt"], kind="stable")[sorted(set(spread))]
    samples = {key: values[few] for key, values in samples.items()}
    F, ours, ends = (
        blocks(samples["F"]),
        jacobians(samples, [*schemes]),
        reached(samples, [*schemes]),
    )
    midpoint = blocks(ours[0])
    states = state_orders(F, midpoint)
    rarity = [(s.gyro != s.accel) / 5 + s.semi_implicit / 2 + (not schemes[s]) for s in schemes]

    ranked: list[tuple[float, Reading, Array]] = []
    for frame in FRAMES:
        framed = np.ascontiguousarray(in_frame(frame, ours, samples, ends))
        for state in states:
            for negated in negations(frame, state):
                selected = _selected(framed, state, state, negated)
                totals = _costs(samples, rounding, state, state, F, selected).sum(axis=1).round(5)
                # Calling a part unknown is no way round the blocks by which it acts on the others.
                totals += 1.1 * coupled(F, state).sum()
                totals += UNUSUAL * np.add(
                    rarity, (frame != RIGHT) + len(negated) + state.count(OTHER)
                )
                readings = (Reading(scheme, frame, state, negated) for scheme in schemes)
                ranked += zip(totals, readings, framed, strict=True)
        ranked.sort(key=lambda entry: entry[0])
        if ranked[0][0] < 1:  # no block of F differs, so a rarer frame can do no better
            break
    least, best = np.inf, ranked[0][1]
    if "G" not in samples:
        return best

    noises = cache(
        lambda state: [*noise_orders(blocks(samples["G"]), midpoint, state, samples["dt"])]
    )
    for total, reading, jacobian in ranked[:FINALISTS]:
        for sources in noises(reading.state) if total < least else ():
            G = _selected(jacobian, reading.state, sources, reading.negated)
            cost, noise = _noise(samples, rounding, reading.state, sources, G)
            if total + cost < least - 1e-5:
                least, best = total + cost, reading._replace(noise=noise)
    return best


def _noise(
    samples: Samples, rounding: Tolerance, state: Names, sources: Names, ours: Array
) -> tuple[float, tuple[Column, ...]]:
    """The best form of each column of G. The white noises share a power of δt, as do the walks."""
    forms = [Column("", *form) for form in product(LACKING_DT, (False, True), (1, -1))]
    theirs, written = blocks(samples["G"]), np.array([f.written(ours, samples) for f in forms])
    costs = _costs(samples, rounding, state, sources, theirs, written)  # [form, column]
    # Where a column's only block is wrong in size, its direction still tells the column's sign.
    costs += UNUSUAL / 10 * (np.einsum("rcnij,frcnij->frc", theirs, written) < 0).sum(axis=1)
    costs += [[UNUSUAL * form.world_frame] for form in forms]

    def sharing(white: float, walk: float) -> Array:
        powers = [walk if source.endswith("walk") else white for source in sources]
        barred = np.not_equal.outer([form.lacking_dt for form in forms], powers)
        rarity = UNUSUAL * (white + (walk != white) / 2) / len(sources)
        return np.where(barred, np.inf, costs + rarity)

    best = min(starmap(sharing, product(LACKING_DT, repeat=2)), key=lambda c: c.min(axis=0).sum())
    chosen = zip(best.argmin(axis=0), sources, strict=True)
    return best.min(axis=0).sum(), tuple(forms[k]._replace(source=source) for k, source in chosen)


def _costs(
    samples: Samples, rounding: Tolerance, rows: Names, columns: Names, theirs: Array, ours: Array
) -> Array:
    """By block column: 1 or more for each block that differs, and a little for an imperfect one."""
    excess = of_blocks(samples, rounding, rows, columns).excess(theirs, ours)
    costs = np.where(excess <= 1, excess / 100, np.where(is_zero(ours), 1.2, 1.0))
    costs = np.where(left_out(theirs, rows, columns), np.minimum(costs, 0.0005), costs)
    return np.array((costs * known(rows, columns)).sum(axis=-2))


def _selected(ours: Array, rows: Names, columns: Names, negated: Names) -> Array:
    """Our blocks in this order. A sensor's only column stands for both of its samples."""

    def weights(names: Names, parts: Names) -> Array:
        chosen = [[p in (name, f"{name}_k", f"{name}_k1") for p in parts] for name in names]
        return np.where(chosen, [-1.0 if part in negated else 1.0 for part in parts], 0.0)

    outer, inner = ours.shape[:-5], ours.shape[-3:]
    picked = weights(columns, COLUMNS) @ ours.reshape(*outer, len(STATE), len(COLUMNS), -1)
    picked = weights(rows, STATE) @ picked.reshape(*outer, len(STATE), -1)
    return picked.reshape(*outer, len(rows), len(columns), *inner)
