"""From samples to a verdict. A block is called wrong only if the rest shows what it should be."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.phrase import Phrase
from lmhw.routines import samples as inputs
from lmhw.routines.comparison import Rounding, Tolerance, holds_acceleration, is_zero, orders, size
from lmhw.routines.judgement import PARTS, Finding, Grade, Judgement, listed
from lmhw.routines.layout import BIASES, MOST_BLOCKS, MOTION, OTHER
from lmhw.routines.next_state import NextState
from lmhw.routines.samples import Samples
from lmhw.routines.search import Column, Reading, given, known, nearest
from lmhw.routines.slips import Difference

COARSE_TURN = 0.1  # rad a step: beyond it, a first-order form may be off by a third
SHORTEST_MEMORY = 1.0  # s: a bias that decays faster is a wrong block, not a Gauss–Markov model


def judge_file(path: str) -> Judgement:
    """Judge a JSON list of samples. Raises `InputError` if it is malformed."""
    samples, unread = inputs.read(path)
    judgement = judge(samples)
    if not unread:
        return judgement
    ignored = Phrase("These keys are ignored: {keys}.", keys=ascii(unread[:8])[1:-1][:200])
    return replace(judgement, warnings=[ignored, *judgement.warnings])


def check_jacobians(function: Callable[..., object]) -> Judgement:
    """Judge the F and G of your own preintegration step, in whatever layout it has.

    `function` takes the arguments of `preintegration_jacobians`, which this chooses. It returns F,
    or (F, G), or a dictionary with the keys "F" and perhaps "G", "rotation_k1", "position_k1" and
    "velocity_k1". The result has `verdict` and `wrong_blocks`, and prints as a full account.
    """
    return judge(inputs.probe(function))


def judge(samples: Samples) -> Judgement:
    warnings = list(inputs.blind_spots(samples))
    for key, fewest in (("F", len(MOTION)), ("G", 2)):
        width = samples[key].shape[-1] if key in samples else 3 * fewest
        if width % 3 or not fewest <= width // 3 <= MOST_BLOCKS:
            reason = Phrase(
                "{key} has {width} columns; known layouts have {fewest} to {most} blocks of three.",
                key=key,
                width=width,
                fewest=fewest,
                most=MOST_BLOCKS,
            )
            return Judgement(reason)
    rounding = Rounding.of(samples)
    next_state = NextState(samples, rounding)
    reading = nearest(samples, rounding, next_state.possible_schemes())
    grid = _Grid(samples, rounding, reading)
    step, step_warnings = next_state.faults(reading.scheme)
    blocks, doubt = sorted(grid.findings()), next(grid.doubts(), None)
    if step_warnings and not (doubt or blocks or step):
        doubt = Phrase("every block is right, but the next state fits no known scheme.")
    return Judgement(
        doubt,
        reading,
        {grid.name(*cell): grid.grade(*cell) for cell in np.ndindex(grid.differs.shape)},
        blocks,
        step,
        [*grid.notes(), *next_state.notes(reading.scheme)],
        [*step_warnings, *warnings],
    )


class _Grid:
    """Their [F G] beside what it should be, block by block."""

    def __init__(self, samples: Samples, rounding: Rounding, reading: Reading) -> None:
        self.samples, self.reading = samples, reading
        self.rows, self.columns = reading.state, reading.names
        self.theirs, self.ours = given(samples), reading.expected(samples)
        self.tolerance = Tolerance.of(samples, rounding, self.rows, self.columns)
        self.known = known(self.rows, self.columns)
        self._alternatives: dict[tuple[bytes, ...], Array] = {}
        self.zero = is_zero(self.ours)
        self.left_out = self.tolerance.left_out(self.theirs) & ~self.zero
        self.exact = self.tolerance.excess(self.theirs, self.ours, exactly=True) <= 1
        self.decaying = [
            i for i, part in enumerate(self.rows) if part in BIASES and self._decays(i)
        ]

        near = self.tolerance.excess(self.theirs, self.ours) <= 1
        near[self.decaying, self.decaying] = True
        # Jᵣ transposed is near Jᵣ, but ours with a slip, to the last digit, is no approximation.
        self.slips = {
            (i, j): self._difference(i, j, exactly=near[i, j]).simple_slip()
            for i, j in np.argwhere(self.known & ~(self.exact | self.zero | self.left_out))
            if i != j or i not in self.decaying
        }
        self.differs: Mask = self.known & ~near & ~self.left_out
        for cell, slip in self.slips.items():
            self.differs[cell] |= slip is not None
        self.confirmed = self.known & ~(self.differs | self.zero | self.left_out)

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

    def findings(self) -> Iterator[Finding]:
        for i, j in np.argwhere(self.differs):
            difference = self._difference(i, j)
            how = self.slips.get((i, j)) or difference.mixed_up_input() or difference.unexplained()
            partners = np.flatnonzero(self.confirmed[:, j])
            if j >= len(self.rows) and len(partners) == 1 and difference.fits(-difference.ours):
                yield from self._opposed(i, partners[0], j)
            else:
                yield self._finding(i, j, how)

    def _opposed(self, i: int, partner: int, j: int) -> Iterator[Finding]:
        """Two blocks of a column of G disagree in sign. Only the other columns can hint at which
        is wrong, for the sign of a whole column is a convention."""
        count, noise = len(self.rows), self.reading.noise
        white = (k for k, c in enumerate(noise) if c.source.split("_")[-1] not in ("walk", OTHER))
        signs = {noise[k].sign for k in white if k != j - count}
        pairs = [(i, partner), (partner, i)]
        if len(signs) == 1:
            pairs = [pairs[signs != {noise[j - count].sign}]]
        for row, other in pairs:
            how = Phrase("has the wrong sign, or else {other} has", other=self.name(other, j))
            yield self._finding(row, j, how)

    def _finding(self, i: int, j: int, how: Phrase) -> Finding:
        row, column = PARTS[self.rows[i]], PARTS[self.columns[j]]
        return Finding(self.name(i, j), Phrase("{row} by {column}", row=row, column=column), how)

    def doubts(self) -> Iterator[Phrase]:
        """Reasons to think that the routine has a scheme or convention of its own."""
        count, links = len(self.rows), ~np.eye(*self.differs.shape, dtype=np.bool_)
        if self.differs.sum() > (self.confirmed & links).sum():
            yield Phrase(
                "most blocks fit no known scheme. F must be that of one step, as a list of rows, "
                "and rotation must take the body’s frame to the fixed one."
            )
        if inputs.turn(self.samples).min() > COARSE_TURN and (self.known & ~self.exact).any():
            yield Phrase("the steps are too long to tell a fault from an approximation.")
        for i, part in enumerate(self.rows):
            touching = np.zeros_like(links)
            touching[i], touching[:, i] = True, True
            if part == OTHER and self.theirs[:, :, i][:, self.known.any(axis=1)].any():
                yield Phrase("part {number} of the state is none that is known.", number=i + 1)
            unconfirmed = not (self.confirmed & touching & links).any()
            if part in MOTION and unconfirmed and (self.differs & touching).sum() > 1:
                yield Phrase("the error of the {part} is in no known form.", part=PARTS[part])
        white = [j for j in range(count, len(self.columns)) if "walk" not in self.columns[j]]
        misread = (self.differs & self.zero & ~self.confirmed.any(axis=0))[:, count:].any()
        if white and (misread or not self.confirmed[:, white].any()):
            yield Phrase("the noise of G is in no known form.")
        for i, j in np.argwhere(self.differs):
            if not self.slips.get((i, j)) and self._could_be_another_scheme(i, j):
                yield Phrase("{name} may belong to another scheme.", name=self.name(i, j))

    def _could_be_another_scheme(self, i: int, j: int) -> bool:
        """Schemes differ in how they weigh the two samples, and in terms of higher order in δt."""
        difference = self._difference(i, j)
        accelerated = holds_acceleration(self.rows[i], self.columns[j])
        if self.zero[i, j]:
            order = orders([self.rows[i]], [self.columns[j]]).item()
            lacking = [0.0] * len(self.rows) + [column.lacking_dt for column in self.reading.noise]
            accel = inputs.lengths(self.samples, "accel").max(axis=0) if accelerated else 1
            bound = 2 * accel * self.samples["dt"] ** (order - lacking[j])
            return bool(order >= 2 and (size(difference.theirs) <= bound).all())
        if difference.mixed_up_input() or (weight := difference.sample_weight()) is None:
            return False
        # Where the rotation acts within the step, even the sum of the weights is a choice.
        is_free = accelerated and self.columns[j] != "attitude"
        return 0 < weight < 2.1 if is_free else abs(weight - 1) < 0.02

    def notes(self) -> Iterator[Phrase]:
        reading = self.reading
        yield reading.frame
        if reading.negated:
            parts = listed([PARTS[part] for part in reading.negated])
            yield Phrase("These errors have the opposite sign: {parts}.", parts=parts)

        def columns(applies: Callable[[Column], object]) -> str:
            return ", ".join(str(k) for k, column in enumerate(reading.noise, 1) if applies(column))

        def blocks(mask: Mask) -> str:
            return ", ".join(sorted(self.name(i, j) for i, j in np.argwhere(mask & self.known)))

        if numbers := columns(lambda column: column.sign < 0):
            yield Phrase("The noise is subtracted in G’s columns {numbers}.", numbers=numbers)
        if numbers := columns(lambda column: column.world_frame):
            yield Phrase(
                "G’s columns {numbers} leave out R, which is right for noise alike on all axes.",
                numbers=numbers,
            )
        for power, factor, rest in ((1, "δt", "δt²"), (0.5, "√δt", "δt")):
            if numbers := columns(lambda column: column.lacking_dt == power):  # noqa: B023
                yield Phrase(
                    "G’s columns {numbers} leave out {factor}, so Q must hold {rest} times the "
                    "variance of a sample.",
                    numbers=numbers,
                    factor=factor,
                    rest=rest,
                )
        if self.decaying:
            yield Phrase("The biases decay, as in a Gauss–Markov model.")
        if names := blocks(self.left_out):
            yield Phrase("Left out, as small beside δt: {names}.", names=names)
        if names := blocks(self.confirmed & ~self.exact):
            yield Phrase("Right to first order, not exact: {names}.", names=names)

    def _decays(self, i: int) -> bool:
        """Whether a bias's diagonal block is exp(−δt/τ), with one τ for each axis."""
        block, dt = self.theirs[:, i, i], self.samples["dt"][:, None]
        rates = (1 - block.diagonal(axis1=1, axis2=2)) / dt
        rate = rates[dt.argmax()]
        model = np.eye(3) * (1 - rate * dt)[:, None]
        fits = size(block - model) <= 0.1 * rate.max() * dt[:, 0] + self.tolerance.rounding.relative
        return bool(fits.all() and rate.min() > 0 and rate.max() * SHORTEST_MEMORY <= 1.001)

    def _difference(self, i: int, j: int, exactly: bool = False) -> Difference:
        def ours_for(samples: Samples) -> Array:
            key = tuple(value.tobytes() for value in samples.values())
            if key not in self._alternatives:
                self._alternatives[key] = self.reading.expected(samples)
            return self._alternatives[key][:, i, j]

        rounding, relative = self.tolerance.rounding, self.tolerance.first_order[:, i, j]
        relative = np.full_like(relative, rounding.relative) if exactly else relative
        theirs, ours = self.theirs[:, i, j], self.ours[:, i, j]
        return Difference(theirs, ours, relative, rounding.absolute, self.samples, ours_for)
