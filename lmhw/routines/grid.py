"""Their [F G] beside what it should be, block by block."""

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.phrase import Phrase
from lmhw.routines.judgement import PARTS, Finding, Grade
from lmhw.routines.layout import BIASES, known
from lmhw.routines.samples import Samples
from lmhw.routines.schemes import blocks
from lmhw.routines.search import Reading
from lmhw.routines.slips import Difference
from lmhw.routines.tolerance import (
    Tolerance,
    holds_acceleration,
    is_zero,
    left_out,
    of_blocks,
    size,
)

WHITE_NOISES = "accel", "accel_k", "accel_k1", "gyro", "gyro_k", "gyro_k1"
SHORTEST_MEMORY = 1.0  # s: a bias that decays faster is a wrong block, not a Gauss–Markov model


class Grid:
    """Its masks have a row and a column for each block row and column of [F G]."""

    def __init__(self, samples: Samples, rounding: Tolerance, reading: Reading) -> None:
        self.samples, self.rounding, self.reading = samples, rounding, reading
        self.rows, self.columns = reading.state, reading.names
        self.theirs = blocks(np.dstack([samples[key] for key in "FG" if key in samples]))
        self.ours = reading.expected(samples)
        self._ours_for: dict[object, Array] = {}
        self.tolerance = of_blocks(samples, rounding, self.rows, self.columns)
        self.white = [j for j, name in enumerate(self.columns) if name in WHITE_NOISES]
        self.known, self.zero = known(self.rows, self.columns), is_zero(self.ours)
        self.left_out = left_out(self.theirs, self.rows, self.columns) & self.known & ~self.zero
        filled = self.known & ~self.zero & ~self.left_out
        self._rivals = self._settle_signs(filled)

        self.exact = rounding.admits(self.theirs, self.ours)
        self.decaying = [i for i, row in enumerate(self.rows) if row in BIASES and self._decays(i)]
        near = self.tolerance.admits(self.theirs, self.ours)
        self.differs = self.known & ~near & ~self.left_out
        self.differs[self.decaying, self.decaying] = False
        self.slips = {
            (i, j): slip
            for i, j in np.argwhere(filled & ~self.exact)
            if (i != j or i not in self.decaying)
            and (slip := self._fine_slip(i, j) if near[i, j] else self.at(i, j).simple_slip())
        }
        for cell in self.slips:
            self.differs[cell] = True
        self.confirmed = filled & ~self.differs

    def name(self, i: int, j: int) -> str:
        count = len(self.rows)
        return f"f{i + 1}{j + 1}" if j < count else f"g{i + 1}{j - count + 1}"

    def names(self, mask: Mask) -> str:
        return ", ".join(sorted(self.name(i, j) for i, j in np.argwhere(mask)))

    def grades(self, unchecked: Mask) -> dict[str, Grade]:
        masks = [unchecked | ~self.known, self.differs, self.zero, self.left_out, self.exact]
        grades = np.select(
            masks, ["unchecked", "differs", "zero", "left_out", "exact"], "first_order"
        )
        return {self.name(*cell): grades.item(cell) for cell in np.ndindex(grades.shape)}

    def findings(self, unchecked: Mask) -> list[Finding]:
        hows = {
            cell: Phrase("has the wrong sign, unless the fault is in {others}", others=others)
            for cell, others in self._rivals.items()
        }
        for i, j in np.argwhere(self.differs):
            if (i, j) not in hows:
                hows[i, j] = self.explanation(i, j) or self.at(i, j).unexplained()
        return sorted(
            Finding(self.name(i, j), _meaning(self.rows[i], self.columns[j]), how)
            for (i, j), how in hows.items()
            if not unchecked[i, j]
        )

    def explanation(self, i: int, j: int) -> Phrase | None:
        return self.slips.get((i, j)) or self.at(i, j).mixed_up_input()

    def at(self, i: int, j: int) -> Difference:
        def ours_for(changes: Samples) -> Array:
            key = tuple((name, value.tobytes()) for name, value in changes.items())
            if key not in self._ours_for:
                self._ours_for[key] = self.reading.expected(self.samples | changes)
            return np.asarray(self._ours_for[key][i, j])

        tolerance = Tolerance(np.asarray(self.tolerance.relative)[i, j], self.rounding.absolute)
        return Difference(self.theirs[i, j], self.ours[i, j], tolerance, self.samples, ours_for)

    def _fine_slip(self, i: int, j: int) -> Phrase | None:
        """Jᵣ transposed is near Jᵣ, but a slip that fits to the last digit is no approximation."""
        each = self.at(i, j)._replace(tolerance=self.rounding)
        if holds_acceleration(self.rows[i], self.columns[j]):
            return each.simple_slip() or each.misused_bias("accel")
        is_turn = self.rows[i] == self.columns[j] == "attitude"
        return each.simple_slip() or (each.misused_bias("gyro") if is_turn else None)

    def _settle_signs(self, filled: Mask) -> dict[tuple[int, int], str]:
        """A column of G may have either sign. If its blocks disagree, evenly or in all columns of a
        sensor, it takes the other columns' sign. Returns the suspects, each with its opponents."""
        agree, oppose = (
            filled & self.tolerance.admits(self.theirs, s * self.ours) for s in (1, -1)
        )
        oppose &= ~agree
        mixed = [j for j in self.white if agree[:, j].any() and oppose[:, j].any()]
        settled = {self.columns[j].split("_")[0] for j in self.white if j not in mixed}
        torn = [
            j
            for j in mixed
            if agree[:, j].sum() == oppose[:, j].sum()
            or self.columns[j].split("_")[0] not in settled
        ]
        noise = dict(enumerate(self.reading.noise, len(self.rows)))
        signs = {noise[j].sign for j in self.white if j not in torn}
        suspects: dict[tuple[int, int], str] = {}
        for j in torn:
            sides = [np.flatnonzero(side[:, j]).tolist() for side in (oppose, agree)]
            if signs == {-noise[j].sign}:
                noise[j] = noise[j]._replace(sign=-noise[j].sign)
                self.ours[:, j] *= -1
                sides.reverse()
            for side, other in [sides] if len(signs) == 1 else [sides, sides[::-1]]:
                suspects |= {(i, j): ", ".join(self.name(k, j) for k in other) for i in side}
        self.reading = self.reading._replace(noise=tuple(noise.values()))
        return suspects

    def _decays(self, i: int) -> bool:
        """Whether a bias's diagonal block is exp(−δt/τ), with one τ for each axis."""
        block, dt = self.theirs[i, i], self.samples["dt"]
        rate = (1 - block[dt.argmax()].diagonal()) / dt.max()
        model = np.eye(3) * (1 - rate * dt[:, None, None])
        fits = size(block - model) <= 0.1 * rate.max() * dt + self.rounding.relative
        return bool(fits.all() and rate.min() > 0 and rate.max() * SHORTEST_MEMORY <= 1.001)


def _meaning(row: str, column: str) -> Phrase:
    return Phrase("{row} by {column}", row=PARTS[row], column=PARTS[column])
