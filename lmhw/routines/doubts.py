"""Reasons to think that blocks differ because the routine has a scheme or convention of its own."""

from collections.abc import Iterator

import numpy as np

from lmhw.phrase import Phrase
from lmhw.routines.comparison import holds_acceleration, orders, size
from lmhw.routines.conventions import FRAMES
from lmhw.routines.grid import Grid
from lmhw.routines.judgement import PARTS
from lmhw.routines.layout import MOTION
from lmhw.routines.samples import lengths, turn
from lmhw.routines.search import coupled

COARSE_TURN = 0.1  # rad a step: beyond it, a first-order form may be off by a third


def doubts(grid: Grid) -> Iterator[Phrase]:
    count, links = len(grid.rows), ~np.eye(*grid.differs.shape, dtype=np.bool_)
    # A rare frame fits some blocks of a strange routine by chance, so it must fit nearly all.
    is_rare = list(FRAMES).index(grid.reading.frame) > 1
    if grid.differs.sum() > (2 if is_rare else (grid.confirmed & links).sum()):
        yield Phrase(
            "too many blocks fit no known scheme. F must be that of one step, as a list of rows, "
            "and rotation must take the body’s frame to the fixed one."
        )
    if turn(grid.samples).min() > COARSE_TURN and (grid.known & ~grid.exact).any():
        yield Phrase("the steps are too long to tell a fault from an approximation.")
    for i, part in enumerate(grid.rows):
        touching = np.zeros_like(links)
        touching[i], touching[:, i] = True, True
        if coupled(grid.theirs[:, :, :count], grid.rows)[:, i].any():
            yield Phrase("part {number} of the state is none that is known.", number=i + 1)
        unconfirmed = not (grid.confirmed & touching & links).any()
        if part in MOTION and unconfirmed and (grid.differs & touching).sum() > 1:
            yield Phrase("the error of the {part} is in no known form.", part=PARTS[part])
    misread = (grid.differs & grid.zero & ~grid.confirmed.any(axis=0))[:, count:].any()
    if grid.white and (misread or not grid.confirmed[:, grid.white].any()):
        yield Phrase("the noise of G is in no known form.")
    for i, j in np.argwhere(grid.differs):
        if not grid.slips.get((i, j)) and _could_be_another_scheme(grid, i, j):
            yield Phrase("{name} may belong to another scheme.", name=grid.name(i, j))


def _could_be_another_scheme(grid: Grid, i: int, j: int) -> bool:
    """Schemes differ in how they weigh the two samples, and in terms of higher order in δt."""
    difference = grid.difference(i, j)
    accelerated = holds_acceleration(grid.rows[i], grid.columns[j])
    if grid.zero[i, j]:
        order = orders([grid.rows[i]], [grid.columns[j]]).item()
        lacking = [0.0] * len(grid.rows) + [column.lacking_dt for column in grid.reading.noise]
        accel = lengths(grid.samples, "accel").max(axis=0) if accelerated else 1
        bound = 2 * accel * grid.samples["dt"] ** (order - lacking[j])
        return bool(order >= 2 and (size(difference.theirs) <= bound).all())
    if difference.mixed_up_input() or (weight := difference.sample_weight()) is None:
        return False
    # Where the rotation acts within the step, even the sum of the weights is a choice.
    is_free = accelerated and grid.columns[j] != "attitude"
    return 0 < weight < 2.1 if is_free else abs(weight - 1) < 0.02
