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

    def signs(self, columns: Names) -> Array:
        """−1 for each block whose row or column is negated, but not both."""
        flipped = [
            [(r in self.negated) != (c in self.negated) for c in columns] for r in self.state
        ]
        return np.where(flipped, -1.0, 1.0)[..., None, None, None]

    def expected(self, samples: Samples) -> Array:
        """[F G] in the routine's layout, as it should be."""
        schemes = [self.scheme]
        ours = in_frame(self.frame, jacobians(samples, schemes), samples, reached(samples, schemes))
        ours = _selected(ours[0], self.state, self.names) * self.signs(self.names)
        for index, column in enumerate(self.noise, len(self.state)):
            ours[:, index] = column.written(ours[:, index], samples)
        return ours


def nearest(samples: Samples, rounding: Tolerance, schemes: Mapping[Scheme, bool]) -> Reading:
    """`schemes` holds those to try, mid-point first, and whether each explains the next state."""
    spread = np.linspace(0, len(samples["dt"]) - 1, SEARCHED_SAMPLES).round().astype(int)
    few = np.argsort(samples["dt"], kind="stable")[sorted(set(spread))]
    samples = {key: values[few] for key, values in samples.items()}
    readings, midpoint = _readings_of_F(samples, rounding, schemes)
    least, best = np.inf, readings[0][1]
    if "G" not in samples:
        return best
    G = blocks(samples["G"])
    noises = cache(lambda state: [*noise_orders(G, midpoint, state, samples["dt"])])
    for total, reading, jacobian in readings[:FINALISTS]:
        state = reading.state
        for sources in noises(state) if total < least else ():
            ours = _selected(jacobian, state, sources) * reading.signs(sources)
            cost, noise = _noise(samples, rounding, state, sources, ours)
            if total + cost < least - 1e-5:
                least, best = total + cost, reading._replace(noise=noise)
    return best


def _readings_of_F(
    samples: Samples, rounding: Tolerance, schemes: Mapping[Scheme, bool]
) -> tuple[list[tuple[float, Reading, Array]], Array]:
    """Each with its cost and our [F G], the best first; and the mid-point scheme's [F G]."""
    ours, ends = jacobians(samples, [*schemes]), reached(samples, [*schemes])
    F, midpoint = blocks(samples["F"]), blocks(ours[0])
    states = state_orders(F, midpoint)
    rarity = np.array(
        [(s.gyro != s.accel) / 5 + s.semi_implicit / 2 + (not schemes[s]) for s in schemes]
    )
    ranked: list[tuple[float, Reading, Array]] = []
    for frame in FRAMES:
        framed = np.ascontiguousarray(in_frame(frame, ours, samples, ends))
        for state in states:
            selected = _selected(framed, state, state)
            plus, minus = (
                _costs(samples, rounding, state, state, s * F, selected) for s in (1, -1)
            )
            # Calling a part unknown is no way round the blocks by which it acts on the others.
            unknown = 1.1 * coupled(F, state).sum() + UNUSUAL * state.count(OTHER)
            for negated in negations(frame, state):
                readings = [Reading(scheme, frame, state, negated) for scheme in schemes]
                costs = np.where(readings[0].signs(state)[..., 0, 0, 0] > 0, plus, minus)
                unusual = UNUSUAL * (rarity + (frame != RIGHT) + len(negated))
                totals = costs.sum(axis=(1, 2)).round(5) + unknown + unusual
                ranked += zip(totals.tolist(), readings, framed, strict=True)
        ranked.sort(key=lambda entry: entry[0])
        if ranked[0][0] < 1:  # no block of F differs, so a rarer frame can do no better
            break
    return ranked, midpoint


def _noise(
    samples: Samples, rounding: Tolerance, state: Names, sources: Names, ours: Array
) -> tuple[float, tuple[Column, ...]]:
    """The best form of each column of G. The white noises share a power of δt, as do the walks."""
    forms = [Column("", *form) for form in product(LACKING_DT, (False, True), (1, -1))]
    theirs, written = blocks(samples["G"]), np.array([f.written(ours, samples) for f in forms])
    costs = _costs(samples, rounding, state, sources, theirs, written).sum(axis=1)  # [form, column]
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
    """1 or more for each block that differs, and a little for an imperfect one."""
    excess = of_blocks(samples, rounding, rows, columns).excess(theirs, ours)
    costs = np.where(excess <= 1, excess / 100, np.where(is_zero(ours), 1.2, 1.0))
    costs = np.where(left_out(theirs, rows, columns), np.minimum(costs, 0.0005), costs)
    return np.array(costs * known(rows, columns))


def _selected(ours: Array, rows: Names, columns: Names) -> Array:
    """Our blocks in this order. A sensor's only column stands for both of its samples."""

    def weights(names: Names, parts: Names) -> Array:
        return np.array([[p in (n, f"{n}_k", f"{n}_k1") for p in parts] for n in names], float)

    outer, inner = ours.shape[:-5], ours.shape[-3:]
    picked = weights(columns, COLUMNS) @ ours.reshape(*outer, len(STATE), len(COLUMNS), -1)
    picked = weights(rows, STATE) @ picked.reshape(*outer, len(STATE), -1)
    return picked.reshape(*outer, len(rows), len(columns), *inner)
