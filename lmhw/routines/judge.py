"""From samples to a verdict. A block is called wrong only if the rest shows what it should be."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from lmhw.phrase import Phrase
from lmhw.routines.doubts import blind_spots, doubts, of_another_scheme
from lmhw.routines.grid import Grid
from lmhw.routines.judgement import PARTS, Judgement, listed
from lmhw.routines.layout import MOST_BLOCKS, MOTION
from lmhw.routines.next_state import NextState
from lmhw.routines.samples import Samples, probe, read
from lmhw.routines.search import nearest
from lmhw.routines.tolerance import rounding


def judge_file(path: str) -> Judgement:
    """Judge a JSON list of samples. Raises `InputError` if it is malformed."""
    samples, unread = read(path)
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
    return judge(probe(function))


def judge(samples: Samples) -> Judgement:
    for key, fewest in (("F", len(MOTION)), ("G", 2)):
        width = samples[key].shape[2] if key in samples else 3 * fewest
        if width % 3 or not fewest <= width // 3 <= MOST_BLOCKS:
            reason = Phrase(
                "{key} has {width} columns; known layouts have {fewest} to {most} blocks of three.",
                key=key,
                width=width,
                fewest=fewest,
                most=MOST_BLOCKS,
            )
            return Judgement(reason)
    lost = rounding(samples)
    next_state = NextState(samples, lost)
    grid = Grid(samples, lost, nearest(samples, lost, next_state.possible_schemes()))
    step, notes, warnings = next_state.check(grid.reading.scheme)

    # Every scheme turns the body alike, and has the same F up to the order δt.
    excused = of_another_scheme(grid)
    is_certain = (grid.differs & ~excused).any() or any(f.name == "rotation_k1" for f in step)
    doubt = next(doubts(grid), None)
    if excused.any() and not doubt:
        excuse = Phrase("{name} may belong to another scheme.", name=grid.names(excused))
        doubt, warnings = (None, [*warnings, excuse]) if is_certain else (excuse, warnings)
    elif warnings and not (doubt or step or is_certain):
        doubt = Phrase("every block is right, but the next state fits no known scheme.")
    unchecked = excused & (doubt is None)
    grades, blocks = grid.grades(unchecked), grid.findings(unchecked)
    notes, warnings = [*_notes(grid), *notes], [*warnings, *blind_spots(grid)]
    return Judgement(doubt, grid.reading, grades, blocks, step, notes, warnings)


def _notes(grid: Grid) -> Iterator[Phrase]:
    """The conventions and approximations that were found."""
    reading = grid.reading
    yield reading.frame
    if reading.negated:
        parts = listed([PARTS[part] for part in reading.negated])
        yield Phrase("These errors have the opposite sign: {parts}.", parts=parts)

    def columns(field: str, value: float) -> str:
        numbered = enumerate(reading.noise, 1)
        return ", ".join(str(k) for k, column in numbered if getattr(column, field) == value)

    if numbers := columns("sign", -1):
        yield Phrase("The noise is subtracted in G’s columns {numbers}.", numbers=numbers)
    if numbers := columns("world_frame", True):
        yield Phrase(
            "G’s columns {numbers} leave out R, which is right for noise alike on all axes.",
            numbers=numbers,
        )
    for power, factor, rest in ((1, "δt", "δt²"), (0.5, "√δt", "δt")):
        if numbers := columns("lacking_dt", power):
            yield Phrase(
                "G’s columns {numbers} leave out {factor}, so Q must hold {rest} times the "
                "variance of a sample.",
                numbers=numbers,
                factor=factor,
                rest=rest,
            )
    if grid.decaying:
        yield Phrase("The biases decay, as in a Gauss–Markov model.")
    if names := grid.names(grid.left_out):
        yield Phrase("Left out, as small beside δt: {names}.", names=names)
    if names := grid.names(grid.confirmed & ~grid.exact):
        yield Phrase("Right to first order, not exact: {names}.", names=names)
