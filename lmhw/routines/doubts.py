"""What the samples cannot show, and when blocks that differ may be no mistake."""

from collections.abc import Iterator

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.phrase import Phrase
from lmhw.routines.conventions import LEFT, RIGHT
from lmhw.routines.grid import Grid
from lmhw.routines.judgement import PARTS
from lmhw.routines.layout import MOTION, coupled
from lmhw.routines.samples import Samples
from lmhw.routines.tolerance import holds_acceleration, lengths, orders, size, turn

COARSE_TURN = 0.1  # rad a step: beyond it, a first-order form may be off by a third


def doubts(grid: Grid) -> Iterator[Phrase]:
    """Reasons to call nothing wrong: the routine may have conventions of its own."""
    if turn(grid.samples).min() > COARSE_TURN and (grid.known & ~grid.exact).any():
        yield Phrase("the steps are too long to tell a fault from an approximation.")
    count, attitude = len(grid.rows), grid.rows.index("attitude")
    links = ~np.eye(*grid.differs.shape, dtype=np.bool_)
    # A rare frame fits some blocks of a strange routine by chance, so it must fit nearly all.
    is_rare = grid.reading.frame not in (RIGHT, LEFT)
    most = 2 if is_rare else (grid.confirmed & links).sum() + grid.confirmed[attitude, attitude]
    if grid.differs.sum() > most:
        yield Phrase(
            "too many blocks fit no known scheme. F must be that of one step, as a list of rows, "
            "and rotation must take the body’s frame to the fixed one."
        )
    for j in np.flatnonzero(coupled(grid.theirs[:, :count], grid.rows).any(axis=0)):
        yield Phrase("part {number} of the state is none that is known.", number=j + 1)
    for part in MOTION:
        i = grid.rows.index(part)
        touching = np.zeros_like(links)
        touching[i], touching[:, i] = True, True
        differing = [(r, c) for r, c in np.argwhere(grid.differs & touching)]
        is_strange = len(differing) > 1 and not (grid.confirmed & touching & links).any()
        if i == attitude and grid.confirmed[i, i] and not _is_level(grid.samples):
            # The block that turns the error shows its frame. Only its scale may be another.
            is_strange &= all(cell in grid.slips for cell in differing)
        elif i == attitude and grid.differs[i, i] and (is_rare or _is_level(grid.samples)):
            # Near R = I, all ways to measure the attitude agree but for this block.
            is_strange |= (i, i) not in grid.slips
        if is_strange:
            yield Phrase("the error of the {part} is in no known form.", part=PARTS[part])
    misread = (grid.differs & grid.zero & ~grid.confirmed.any(axis=0))[:, count:].any()
    if grid.white and (misread or not grid.confirmed[:, grid.white].any()):
        yield Phrase("the noise of G is in no known form.")


def of_another_scheme(grid: Grid) -> Mask:
    """The differing blocks that another scheme may excuse. If one looks like that, all are excused
    but F's blocks up to the order δt, which are the same in every scheme."""
    excused = np.zeros_like(grid.differs)
    for i, j in np.argwhere(grid.differs):
        excused[i, j] = (i, j) not in grid.slips and _looks_like_another_scheme(grid, i, j)
    varies = orders(grid.rows, grid.columns) >= 2
    varies[:, len(grid.rows) :] = True
    return excused | (grid.differs & varies & excused.any())


def _looks_like_another_scheme(grid: Grid, i: int, j: int) -> bool:
    """Schemes differ in how they weigh the two samples, and in terms of higher order in δt."""
    accelerated = holds_acceleration(grid.rows[i], grid.columns[j])
    if grid.zero[i, j]:
        order = orders(grid.rows, grid.columns)[i, j]
        lacking = [0.0] * len(grid.rows) + [column.lacking_dt for column in grid.reading.noise]
        accel = lengths(grid.samples, "accel").max(axis=0) if accelerated else 1
        bound = 2 * accel * grid.samples["dt"] ** (order - lacking[j])
        return bool(order >= 2 and (size(grid.theirs[i, j]) <= bound).all())
    weight = 0 if grid.explanation(i, j) else grid.at(i, j).sample_weight()
    # Where the rotation acts within the step, even the sum of the weights is a choice.
    is_free = accelerated and grid.columns[j] != "attitude"
    return 0 < weight < 2.1 if is_free else abs(weight - 1) < 0.02


def blind_spots(grid: Grid) -> Iterator[Phrase]:
    """What these samples cannot expose, and what to change."""
    samples, angles = grid.samples, turn(grid.samples)
    if _is_level(samples):
        yield Phrase(
            "Every rotation is near I or a half turn, which hides a missing or transposed R. "
            "Use attitudes of about 1 rad, around slanted axes."
        )
    if angles.max() < 1e-4:
        yield Phrase(
            "The body hardly turns in any step, which hides faults in how it is turned. "
            "Set the gyroscope to about 1 rad/s."
        )
    if angles.min() > 0.02:
        yield Phrase(
            "Every step turns by {angle:.2g} rad or more, so a fault can pass for a first-order "
            "error. Add samples with dt = 0.001 s.",
            angle=angles.min(),
        )
    if lengths(samples, "accel").max() < 0.1:
        yield Phrase(
            "There is hardly any acceleration, which hides the blocks that hold it. "
            "Set the accelerometer to about 10 m/s²."
        )
    for sensor in ("accel", "gyro"):
        length = lengths(samples, sensor).max()
        if _longest(samples[f"{sensor}_k1"] - samples[f"{sensor}_k"]) < 0.05 * length:
            yield Phrase(
                "{sensor}_k and {sensor}_k1 are nearly equal, which hides a mix-up of the two. "
                "Make them differ by a third.",
                sensor=sensor,
            )
        if _longest(samples[f"{sensor}_bias"]) < 0.002 * length:
            yield Phrase(
                "{sensor}_bias is nearly zero, which hides a forgotten bias. Set it to about 0.1.",
                sensor=sensor,
            )
    blurred = size(grid.ours).max(axis=-1) < 10 * grid.rounding.absolute
    if names := grid.names(blurred & ~grid.zero):
        yield Phrase("Too few decimals are printed to judge {names}. Print 17 digits.", names=names)
    if grid.reading.scheme.semi_implicit and "position_k1" not in samples:
        yield Phrase(
            "The position’s blocks in δt² lack the usual ½, which is right only if the position "
            "advances by the new velocity. Add position_k1 to have that checked."
        )


def _is_level(samples: Samples) -> bool:
    return _longest(samples["rotation"] - samples["rotation"].mT) < 0.2


def _longest(vectors: Array) -> float:
    return float(np.linalg.norm(vectors, axis=-1).max())
