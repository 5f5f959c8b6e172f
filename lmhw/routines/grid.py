"""Their [F G] beside what it should be, block by block."""

from collections.abc import Iterator

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.phrase import Phrase
from lmhw.routines.comparison import Rounding, Tolerance, is_zero, size
from lmhw.routines.judgement import PARTS, Finding, Grade
from lmhw.routines.layout import BIASES
from lmhw.routines.samples import Samples
from lmhw.routines.search import Reading, given, known
from lmhw.routines.slips import Difference

WHITE_NOISES = "accel", "accel_k", "accel_k1", "gyro", "gyro_k", "gyro_k1"
SHORTEST_MEMORY = 1.0  # s: a bias that decays faster is a wrong block, not a Gauss–Markov model


class Grid:
    """Its masks have a row and a column for each block row and column of [F G]."""

    def __init__(self, samples: Samples, rounding: Rounding, reading: Reading) -> None:
        self.samples, self.reading = samples, reading
        self.rows, self.columns = reading.state, reading.names
        self.theirs, self.ours = given(samples), reading.expected(samples)
        self.tolerance = Tolerance.of(samples, rounding, self.rows, self.columns)
        self.known = known(self.rows, self.columns)
        self.white = [j for j, name in enumerate(self.columns) if name in WHITE_NOISES]
        self._alternatives: dict[tuple[bytes, ...], Array] = {}
        self.zero = is_zero(self.ours)
        self.left_out = self.tolerance.left_out(self.theirs) & self.known & ~self.zero
        self.exact = self.tolerance.excess(self.theirs, self.ours, exactly=True) <= 1
        self.decaying = [
            i for i, part in enumerate(self.rows) if part in BIASES and self._decays(i)
        ]

        near = self.tolerance.excess(self.theirs, self.ours) <= 1
        near[self.decaying, self.decaying] = True
        # Jᵣ transposed is near Jᵣ, but ours with a slip, to the last digit, is no approximation.
        self.slips = {
            (i, j): self.difference(i, j, exactly=near[i, j]).simple_slip()
            for i, j in np.argwhere(self.known & ~(self.exact | self.zero | self.left_out))
            if i != j or i not in self.decaying
        }
        self.differs: Mask = self.known & ~near & ~self.left_out
        for cell, slip in self.slips.items():
            self.differs[cell] |= slip is not None
        self.confirmed = self.known & ~(self.differs | self.zero | self.left_out)
        self.negated = self.differs & (self.tolerance.excess(self.theirs, -self.ours) <= 1)

    def name(self, i: int, j: int) -> str:
        count = len(self.rows)
        return f"f{i + 1}{j + 1}" if j < count else f"g{i + 1}{j - count + 1}"

    def grade(self, i: int, j: int) -> Grade:
        cases: list[tuple[Mask, Grade]] = [
            (~self.known, "unchecked"),
            (self.differs, "differs"),
            (self.zero, "zero"),
            (self.left_out, "left_out"),
            (self.exact, "exact"),
        ]
        return next((grade for mask, grade in cases if mask[i, j]), "first_order")

    def names(self, mask: Mask) -> str:
        return ", ".join(sorted(self.name(i, j) for i, j in np.argwhere(mask)))

    def findings(self) -> Iterator[Finding]:
        torn, undecided = self._torn_columns(), self._common_sign() is None
        for i, j in np.argwhere(self.differs | self.confirmed):
            if j in torn and (self.negated[i, j] or (undecided and self.confirmed[i, j])):
                opposite = self.confirmed if self.negated[i, j] else self.negated
                others = self.names(opposite & (np.arange(len(self.columns)) == j))
                how = Phrase("has the wrong sign, unless the fault is in {others}", others=others)
            elif self.differs[i, j]:
                each = self.difference(i, j)
                how = self.slips.get((i, j)) or each.mixed_up_input() or each.unexplained()
            else:
                continue
            row, column = PARTS[self.rows[i]], PARTS[self.columns[j]]
            meaning = Phrase("{row} by {column}", row=row, column=column)
            yield Finding(self.name(i, j), meaning, how)

    def with_likeliest_signs(self) -> "Grid":
        """A column of G may have either sign. Where its blocks leave that open, follow the rest."""
        torn, sign = self._torn_columns(), self._common_sign()
        if not (torn and sign):
            return self
        numbered = enumerate(self.reading.noise, len(self.rows))
        noise = tuple(column._replace(sign=sign) if j in torn else column for j, column in numbered)
        return Grid(self.samples, self.tolerance.rounding, self.reading._replace(noise=noise))

    def _torn_columns(self) -> list[int]:
        """The white noises whose blocks disagree in sign: evenly, or in all columns of a sensor."""
        against, with_it = self.negated.sum(axis=0), self.confirmed.sum(axis=0)
        mixed = [j for j in self.white if against[j] and with_it[j]]
        settled = {self.columns[j].split("_")[0] for j in self.white if j not in mixed}
        return [
            j
            for j in mixed
            if against[j] == with_it[j] or self.columns[j].split("_")[0] not in settled
        ]

    def _common_sign(self) -> int | None:
        """The sign that all the other white noises share, if they do."""
        others = set(self.white) - set(self._torn_columns())
        signs = {self.reading.noise[j - len(self.rows)].sign for j in others}
        return signs.pop() if len(signs) == 1 else None

    def _decays(self, i: int) -> bool:
        """Whether a bias's diagonal block is exp(−δt/τ), with one τ for each axis."""
        block, dt = self.theirs[:, i, i], self.samples["dt"][:, None]
        rates = (1 - block.diagonal(axis1=1, axis2=2)) / dt
        rate = rates[dt.argmax()]
        model = np.eye(3) * (1 - rate * dt)[:, None]
        fits = size(block - model) <= 0.1 * rate.max() * dt[:, 0] + self.tolerance.rounding.relative
        return bool(fits.all() and rate.min() > 0 and rate.max() * SHORTEST_MEMORY <= 1.001)

    def difference(self, i: int, j: int, exactly: bool = False) -> Difference:
        def ours_for(samples: Samples) -> Array:
            key = tuple(value.tobytes() for value in samples.values())
            if key not in self._alternatives:
                self._alternatives[key] = self.reading.expected(samples)
            return self._alternatives[key][:, i, j]

        rounding, relative = self.tolerance.rounding, self.tolerance.first_order[:, i, j]
        relative = np.full_like(relative, rounding.relative) if exactly else relative
        theirs, ours = self.theirs[:, i, j], self.ours[:, i, j]
        return Difference(theirs, ours, relative, rounding.absolute, self.samples, ours_for)
