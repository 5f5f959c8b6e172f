"""The scheme and the conventions under which the fewest blocks differ."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.phrase import Phrase
from lmhw.routines.comparison import Rounding, Tolerance, size
from lmhw.routines.conventions import FRAMES, in_frame, negations
from lmhw.routines.layout import OTHER, Names, noise_orders, state_orders
from lmhw.routines.samples import Samples
from lmhw.routines.schemes import COLUMNS, MIDPOINT, Scheme, Steps, blocks

SEARCHED_SAMPLES = 6  # the reading that they give is then held against all
FINALISTS = 16  # of the best readings of F, each tried with G
UNUSUAL = 0.05  # the cost of a rarer convention: far less than that of a block that differs
LACKING_DT = (0.0, 1.0, 0.5)  # G may leave δt, or its root, to Q


class Column(NamedTuple):
    """What one block column of G means."""

    source: str
    sign: int = 1
    lacking_dt: float = 0.0
    world_frame: bool = False  # isotropic noise is the same in any frame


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
        steps = Steps(samples, differentiate=True)
        ours = steps.jacobian(self.scheme), samples, steps.next_state(self.scheme)
        return self.arranged(in_frame(FRAMES[self.frame], *ours), samples)

    def arranged(self, ours: Array, samples: Samples) -> Array:
        """Our blocks, in the routine's order and with its signs and factors."""
        ours = _selected(ours, self.state, self.names, self.negated)
        for index, column in enumerate(self.noise, len(self.state)):
            ours[:, :, index] = _varied(ours[:, :, index], column, samples)
        return ours


def given(samples: Samples) -> Array:
    """Their [F G] in blocks."""
    return blocks(np.concatenate([samples[key] for key in "FG" if key in samples], axis=2))


def known(rows: Names, columns: Names) -> Mask:
    return np.outer([row != OTHER for row in rows], [column != OTHER for column in columns])


def coupled(F: Array, state: Names) -> Mask:
    """The blocks by which an unknown part of the state acts on a known one."""
    unknown = np.array(state) == OTHER
    return np.array(np.outer(~unknown, unknown) & (size(F).max(axis=0) > 0))


def nearest(samples: Samples, rounding: Rounding, schemes: Mapping[Scheme, bool]) -> Reading:
    """`schemes` holds those to try, and whether each also explains the next state."""
    spread = np.linspace(0, len(samples["dt"]) - 1, SEARCHED_SAMPLES).round().astype(int)
    few = np.argsort(samples["dt"], kind="stable")[sorted(set(spread))]
    samples = {key: values[few] for key, values in samples.items()}
    steps, F = Steps(samples, differentiate=True), blocks(samples["F"])
    midpoint = steps.jacobian(MIDPOINT)
    states = state_orders(F, midpoint)
    ours = [(steps.jacobian(scheme), samples, steps.next_state(scheme)) for scheme in schemes]

    priors = UNUSUAL * np.array(
        [scheme.is_rare / 5 + (not fits) for scheme, fits in schemes.items()]
    )

    ranked: list[tuple[float, Reading, Array]] = []
    for rarity, (name, frame) in enumerate(FRAMES.items()):
        framed = np.array([in_frame(frame, *each) for each in ours])
        for state in states:
            tolerance = Tolerance.of(samples, rounding, state, state)
            # Calling a part unknown is no way round the blocks by which it acts on the others.
            unexplained = 1.1 * coupled(F, state).sum() + UNUSUAL * state.count(OTHER)
            for negated in negations(frame, state):
                costs = tolerance.cost(F, _selected(framed, state, state, negated))
                totals = costs[:, known(state, state)].sum(axis=1).round(5)
                totals += priors + unexplained + UNUSUAL * (bool(rarity) + len(negated))
                for scheme, total, jacobian in zip(schemes, totals, framed, strict=True):
                    ranked.append((total, Reading(scheme, name, state, negated), jacobian))
        ranked.sort(key=lambda entry: entry[0])
        if ranked[0][0] < 1:  # no block of F differs, so a rarer frame can do no better
            break
    if "G" not in samples:
        return ranked[0][1]

    noises: dict[Names, list[Names]] = {}
    least, best = np.inf, ranked[0][1]
    for total, reading, jacobian in ranked[:FINALISTS]:
        state = reading.state
        if state not in noises:
            noises[state] = [*noise_orders(blocks(samples["G"]), midpoint, state, samples["dt"])]
        for sources in noises[state] if total < least else ():
            G = _selected(jacobian, state, sources, reading.negated)
            cost, noise = _noise(samples, rounding, state, sources, G)
            if total + cost < least - 1e-5:
                least, best = total + cost, reading._replace(noise=noise)
    return best


def _noise(
    samples: Samples, rounding: Rounding, state: Names, sources: Names, ours: Array
) -> tuple[float, tuple[Column, ...]]:
    """The best form of each column of G. The white noises share a power of δt, as do the walks."""
    forms = [
        Column("", sign, power, world)
        for power in LACKING_DT
        for world in (False, True)
        for sign in (1, -1)
    ]
    theirs, varied = (
        blocks(samples["G"]),
        np.array([_varied(ours, form, samples) for form in forms]),
    )
    costs = Tolerance.of(samples, rounding, state, sources).cost(theirs, varied)
    # Where a column's only block is wrong in size, its direction still tells the column's sign.
    costs += UNUSUAL / 10 * (np.einsum("nrcij,fnrcij->frc", theirs, varied) < 0)
    costs = (costs * known(state, sources)).sum(axis=1)
    costs += UNUSUAL * np.array([[form.world_frame] for form in forms])
    costs = costs.reshape(len(LACKING_DT), -1, len(sources))  # [power, frame and sign, column]

    is_walk = np.array([source.endswith("walk") for source in sources])
    by_power = costs.min(axis=1)
    white = int(np.argmin(by_power[:, ~is_walk].sum(axis=1) + UNUSUAL * np.array(LACKING_DT)))
    unlike_white = UNUSUAL * (np.arange(len(LACKING_DT)) != white)
    walk = int(np.argmin(by_power[:, is_walk].sum(axis=1) + unlike_white))
    columns, total = [], 0.0
    for index, source in enumerate(sources):
        power = walk if is_walk[index] else white
        form = int(costs[power, :, index].argmin())
        columns.append(forms[power * costs.shape[1] + form]._replace(source=source))
        total += costs[power, form, index]
    return total, tuple(columns)


def _selected(ours: Array, rows: Names, columns: Names, negated: Names) -> Array:
    """Our blocks in this order. A sensor's only column stands for both of its samples."""

    def weights(names: Names, parts: Sequence[str]) -> Array:
        chosen = [[p in (name, f"{name}_k", f"{name}_k1") for p in parts] for name in names]
        return np.where(chosen, [-1.0 if part in negated else 1.0 for part in parts], 0.0)

    *outer, height, width, _, _ = ours.shape
    picked = weights(rows, COLUMNS[:height]) @ ours.reshape(*outer, height, -1)
    picked = weights(columns, COLUMNS) @ picked.reshape(*outer, len(rows), width, 9)
    return picked.reshape(*outer, len(rows), len(columns), 3, 3)


def _varied(ours: Array, form: Column, samples: Samples) -> Array:
    each_sample = (slice(None), *[None] * (ours.ndim - 3))
    if form.world_frame:
        ours = ours @ samples["rotation"].mT[each_sample]
    return np.array(
        ours * (form.sign / samples["dt"] ** form.lacking_dt)[:, None, None][each_sample]
    )
