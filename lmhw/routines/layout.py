"""Which part of the state or the noise each block row and column stands for, told from the sizes
of the blocks alone. Those depend little on the scheme and the conventions."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array, Mask
from lmhw.routines.comparison import NEGLIGIBLE, orders, size
from lmhw.routines.schemes import COLUMNS, STATE

Names = tuple[str, ...]

OTHER = "other"  # a part that no scheme here has, such as a camera's extrinsics
MOST_BLOCKS = 8
MOTION, BIASES = ("position", "attitude", "velocity"), ("accel_bias", "gyro_bias")
MISPLACED = 1.0  # the cost of a block where none belongs, or of none where one does


def state_orders(F: Array, midpoint: Array) -> list[Names]:
    """The likeliest orders of the state. Sizes cannot tell gravity from a bias, so a few remain."""
    count, parts = F.shape[1], [*STATE, OTHER]
    ours = np.pad(size(midpoint)[..., : len(STATE)], ((0, 0), (0, 1), (0, 1)))
    small = np.pad(orders(list(STATE), list(STATE)) >= 2, (0, 1))
    cost = _cost(size(F)[..., None, None], ours[:, None, None], small)  # [row, column, part, part]
    cost[range(count), range(count)] = 0
    # A bias whose blocks are wrong must not be excused as gravity, or as something unknown.
    extras = {
        extra
        for extra in combinations((*BIASES, "gravity", OTHER, OTHER, OTHER), count - len(MOTION))
        if ("gravity" not in extra or "accel_bias" in extra)
        and (OTHER not in extra or extra[:2] == BIASES)
    }
    choices = _arrangements([MOTION + extra for extra in sorted(extras)], parts)
    totals = np.zeros(len(choices))
    for i, j in np.ndindex(count, count):
        totals += cost[i, j][choices[:, i], choices[:, j]]
    best = [k for k in np.argsort(totals)[:12] if totals[k] < totals.min() + MISPLACED]
    return list(dict.fromkeys(tuple(parts[part] for part in choices[k]) for k in best))[:4]


def noise_orders(G: Array, midpoint: Array, state: Names, dt: Array) -> Iterator[Names]:
    """The likeliest order of the noise, with each way to share out a sensor's two columns."""
    rows = [part for part in state if part != OTHER]
    walks = [bias.replace("bias", "walk") for bias in BIASES if bias in state]
    sources = ["accel_k", "gyro_k", *walks]
    theirs = size(G)[:, [i for i, part in enumerate(state) if part != OTHER], :, None]
    ours = size(midpoint)[:, [COLUMNS.index(part) for part in rows], None]
    ours, small = ours[..., [COLUMNS.index(s) for s in sources]], orders(rows, sources) >= 2
    with_and_without_dt = [
        _cost(theirs, ours / dt[:, None, None, None] ** power, small[:, None]).sum(axis=0)
        for power in (0, 1)
    ]
    driven = [part not in ("position", "gravity") for part in rows]
    unknown = MISPLACED * (1.05 + (theirs[:, driven] > NEGLIGIBLE).any(axis=0).sum(axis=0))
    cost = np.hstack([np.minimum(*with_and_without_dt), unknown])  # [column, source]

    count, sources = G.shape[2], [*sources, OTHER]
    extras = sorted(set(combinations([*sources, *[OTHER] * count], count - 2)))
    choices = _arrangements([(*sources[:2], *extra) for extra in extras], sources)
    best = [sources[k] for k in choices[cost[range(count), choices].sum(axis=1).argmin()]]
    for accel in _shares("accel", best):
        for gyro in _shares("gyro", best):
            names = {"accel_k": iter(accel), "gyro_k": iter(gyro)}
            yield tuple(next(names[source]) if source in names else source for source in best)


def _shares(sensor: str, sources: list[str]) -> list[Names]:
    if sources.count(f"{sensor}_k") == 1:
        return [(sensor,)]
    return list(permutations((f"{sensor}_k", f"{sensor}_k1")))


def _arrangements(groups: Sequence[Names], names: Sequence[str]) -> NDArray[np.int_]:
    """Every order of each group, as rows of indices into `names`."""
    shuffles = np.array(list(permutations(range(len(groups[0])))))
    return np.vstack(
        [np.array([names.index(name) for name in group])[shuffles] for group in groups]
    )


def _cost(theirs: Array, ours: Array, higher_order: Mask) -> Array:
    """How unlike two sizes are, averaged over the samples. A wrong size costs less than a gap."""
    decades = np.abs(np.log10(np.maximum(theirs, 1e-100) / np.maximum(ours, 1e-100)))
    present = np.minimum(decades / 4, MISPLACED / 2)
    gap = np.where(higher_order, MISPLACED / 10, MISPLACED)
    expected = np.where(theirs > NEGLIGIBLE, present, np.where(decades < 0.4, present, gap))
    cost: Array = np.where(ours > 0, expected, gap * (theirs > NEGLIGIBLE)).mean(axis=0)
    return cost
