"""Which part of the state or the noise each block row and column stands for, told from the sizes
of the blocks alone. Those depend little on the scheme and the conventions."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product

import numpy as np
from numpy.typing import NDArray

from lmhw.arrays import Array, Mask
from lmhw.routines.schemes import COLUMNS, STATE
from lmhw.routines.tolerance import NEGLIGIBLE, orders, size

Names = tuple[str, ...]

OTHER = "other"  # a part that no scheme here has, such as a camera's extrinsics
MOST_BLOCKS = 8
MOTION, BIASES = STATE[:3], STATE[3:5]
MISPLACED = 1.0  # the cost of a block where none belongs, or of none where one does


def state_orders(F: Array, midpoint: Array) -> list[Names]:
    """The likeliest orders of the state. Sizes cannot tell gravity from a bias, so a few remain."""
    count, parts = len(F), (*STATE, OTHER)
    ours = np.pad(size(midpoint)[:, : len(STATE)], ((0, 1), (0, 1), (0, 0)))
    small = np.pad(orders(STATE, STATE) >= 2, (0, 1))
    cost = _cost(size(F)[:, :, None, None], ours, small)  # [row, column, part, part]
    # A bias whose blocks are wrong must not be excused as gravity, or as something unknown.
    groups = [
        MOTION + extra
        for extra in combinations((*BIASES, "gravity", OTHER, OTHER, OTHER), count - len(MOTION))
        if ("gravity" not in extra or "accel_bias" in extra)
        and (OTHER not in extra or extra[:2] == BIASES)
    ]
    choices = _arrangements(groups, parts)
    totals = np.zeros(len(choices))
    for i, j in permutations(range(count), 2):
        totals += cost[i, j][choices[:, i], choices[:, j]]
    best = [k for k in np.argsort(totals)[:24] if totals[k] < totals.min() + 1.5 * MISPLACED]
    return list(dict.fromkeys(tuple(parts[part] for part in choices[k]) for k in best))[:4]


def noise_orders(G: Array, midpoint: Array, state: Names, dt: Array) -> Iterator[Names]:
    """The likeliest order of the noise, with each way to share out a sensor's two columns."""
    rows = [part for part in state if part != OTHER]
    sources = ["accel_k", "gyro_k", *(b.replace("bias", "walk") for b in BIASES if b in state)]
    theirs = size(G)[np.array(state) != OTHER][:, :, None]
    ours = size(midpoint)[[COLUMNS.index(row) for row in rows], None]
    ours, small = ours[:, :, [COLUMNS.index(s) for s in sources]], orders(rows, sources) >= 2
    with_dt, without = (_cost(theirs, ours / dt**k, small[:, None]).sum(axis=0) for k in (0, 1))
    driven = [part not in ("position", "gravity") for part in rows]
    unknown = MISPLACED * (1.05 + (theirs[driven] > NEGLIGIBLE).any(axis=-1).sum(axis=0))
    cost = np.hstack([np.minimum(with_dt, without), unknown])  # [column, source]

    count, sources = G.shape[1], [*sources, OTHER]
    extras = combinations([*sources, *[OTHER] * count], count - 2)
    choices = _arrangements([(*sources[:2], *extra) for extra in extras], sources)
    best = [sources[k] for k in choices[cost[range(count), choices].sum(axis=1).argmin()]]
    shares = [
        permutations((f"{sensor}_k", f"{sensor}_k1"))
        if best.count(f"{sensor}_k") > 1
        else [(sensor,)]
        for sensor in ("accel", "gyro")
    ]
    for accel, gyro in product(*shares):
        names = {"accel_k": iter(accel), "gyro_k": iter(gyro)}
        yield tuple(next(names[source]) if source in names else source for source in best)


def known(rows: Names, columns: Names) -> Mask:
    return np.outer(np.array(rows) != OTHER, np.array(columns) != OTHER)


def coupled(F: Array, state: Names) -> Mask:
    """The blocks by which an unknown part of the state acts on a known one."""
    unknown = np.array(state) == OTHER
    return np.array(np.outer(~unknown, unknown) & F.any(axis=(2, 3, 4)))


def _arrangements(groups: Sequence[Names], names: Sequence[str]) -> NDArray[np.int_]:
    """Every order of each group, as rows of indices into `names`."""
    shuffles = np.array(list(permutations(range(len(groups[0])))))
    indices = np.array([[names.index(name) for name in group] for group in sorted(set(groups))])
    return np.reshape(indices[:, shuffles], (-1, len(groups[0])))


def _cost(theirs: Array, ours: Array, higher_order: Mask) -> Array:
    """How unlike two sizes are, averaged over the samples. A wrong size costs less than a gap."""
    decades = np.abs(np.log10(np.maximum(theirs, 1e-100) / np.maximum(ours, 1e-100)))
    gap = np.where(higher_order, MISPLACED / 10, MISPLACED)[..., None]
    present = theirs > NEGLIGIBLE
    expected = np.where(present | (decades < 0.4), np.minimum(decades / 4, MISPLACED / 2), gap)
    return np.array(np.where(ours > 0, expected, gap * present).mean(axis=-1))
