"""The verdict on one link: how the side after a sign stands to the sides before it."""

import re
from dataclasses import dataclass, replace

from lmhw.marking.findings import BY_THE_COURSE, Link, Mark
from lmhw.marking.judging import cases, slips
from lmhw.marking.judging.counterexample import counterexample
from lmhw.marking.judging.readings import Reading, closeness, letters_of, named_block
from lmhw.marking.judging.slips import Slip
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import (
    Agreement,
    agreement,
    changes_agree,
    fits,
    holds,
    is_jacobian,
    perturbations,
)
from lmhw.marking.notation.trees import letters, replaced
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model

_SPEAKS_OF_A_LIMIT = re.compile(
    r"(?i)gauss|newton|steepest|descent|large|small|\\to\b|arrow|\\gg|\\ll|= *0"
    "|牛顿|下降|[很较足够趋]"
)
_LIMITS = {0: Phrase("It holds only for μ = 0."), 1e7: Phrase("It holds only for a large μ.")}
_MISPRINT = Phrase(
    "This is the question as first printed, with aₖ where the derivation gives aₖ₊₁. "
    "The slides were corrected."
)
_ONLY_QUOTED = Phrase("Quoting the misprint is not your error.")


@dataclass
class Judge:
    """`effort` bounds the search for slips in a document: an edit costs the length of its link."""

    explains: bool = True  # a trial of conventions only counts the links that fail
    effort: int = 300_000

    def link(self, earlier: list[Reading], new: Reading, prose: str = "") -> Link:
        """`earlier` ends with the side just before the sign."""
        link = self._link(earlier, new, prose)
        stated = (*new.notes, *(earlier[0].notes if len(earlier) == 1 else ()))
        return replace(link, why=(*link.why, *dict.fromkeys(stated)))

    def _link(self, earlier: list[Reading], new: Reading, prose: str) -> Link:
        before, line = earlier[-1], new.side.line
        if before.tree and new.tree and holds(before.tree, new.tree, new.points):
            exact = agreement(before.tree, new.tree, new.points) is Agreement.EXACT
            why = () if exact else (BY_THE_COURSE,)
            return Link(line, Mark.TRUE, why)
        for older in reversed(earlier[:-1]):
            if older.tree and new.tree and holds(older.tree, new.tree, new.points):
                if older is earlier[0]:
                    return Link(line, Mark.TRUE, (Phrase("It agrees with the left side."),))
                again = Phrase("It agrees with {place}.", place=older.side.line)
                return Link(line, Mark.TRUE, (again,))
        if before.unknown and not new.unknown:
            # Its unknown letters do not matter if it equals a side that has none.
            for older in earlier[:-1]:
                if not older.unknown and closeness(before, [older]) is Agreement.COURSE:
                    side = replace(older.side, sign="=", line=before.side.line)
                    return self._link([*earlier[:-1], replace(older, side=side)], new, prose)
        if new.written and new.written.op == "matrix" and not letters_of(new.side):
            return Link(line, Mark.UNREAD, (Phrase("A matrix of numbers is not checked."),))
        if new.misfits and not (before.misfits and len(earlier) > 1):
            return self._false(next((e for e in earlier[::-1] if e.tree), before), new, False)
        if before.misfits and len(earlier) == 1:
            return replace(self._false(new, before, False), line=line)
        if not (before.tree and new.tree) or before.unknown or new.unknown:
            # Whatever an unknown letter is, a formula is not its own negative or double.
            same_letters = set(before.unknown) == set(new.unknown)
            if same_letters and (slip := slips.proportion(before, new)):
                return self._false(before, new, False, slip)
            return Link(line, Mark.UNREAD, (_obstacle(before, new),))
        return self._differing(earlier, new, prose)

    def _differing(self, earlier: list[Reading], new: Reading, prose: str) -> Link:
        before, line, is_equation = earlier[-1], new.side.line, len(earlier) == 1
        assert before.tree
        assert new.tree
        if _is_misprint(earlier[0], new):
            # Quoting it is no error, but no true step leads to it.
            if all(side.letter or named_block(side) for side in earlier):
                return Link(line, Mark.APPROXIMATE, (_MISPRINT, _ONLY_QUOTED), "misprint")
            return self._false(before, new, is_equation, Slip("misprint", _MISPRINT))
        if limit := _limit(earlier, new, prose):
            return Link(line, Mark.APPROXIMATE, (limit,))
        if agreement(before.tree, new.tree, new.points) is Agreement.FIRST_ORDER:
            # A wrong sign or factor in a small term is a mistake, though its effect is small.
            if slip := self._search(before, new, is_equation, ("sign", "factor")):
                return self._false(before, new, is_equation, slip)
            cause = self._search(before, new, is_equation, ("time", "order"))
            why = Phrase(
                "It holds only to first order in δt, and is not the course’s approximation."
            )
            return Link(line, Mark.APPROXIMATE, (why, *([cause.why] if cause else ())))
        if slip := self._search(before, new, is_equation):
            return self._false(before, new, is_equation, slip)
        if excuse := _partial_statement(earlier, new):
            return Link(line, Mark.APPROXIMATE, (excuse,))
        return self._false(before, new, is_equation, _evident(before, new))

    def _false(
        self, before: Reading, new: Reading, is_equation: bool, slip: Slip | None = None
    ) -> Link:
        misfit = new.problem or (
            before.tree and new.tree and fits(before.tree, new.tree, new.points)
        )
        slip = slip or self._search(before, new, is_equation)
        why = [*([misfit.why] if misfit else ()), *([slip.why] if slip else ())]
        if before.side.sign and before.side.line != new.side.line:
            why.insert(0, Phrase("It does not follow from {place}.", place=before.side.line))
        kind = slip.kind if slip else "shape"
        return Link(new.side.line, Mark.FALSE, tuple(dict.fromkeys(why)), kind)

    def _search(
        self, before: Reading, new: Reading, is_equation: bool, only: tuple[str, ...] = ()
    ) -> Slip | None:
        """The first edit that mends the link, or else one that mends it to first order."""
        if not self.explains or self.effort <= 0:
            return None
        nearly = None
        for slip, mended in slips.tried(before, new, is_equation, only):
            if mended >= Agreement.COURSE:
                return slip
            if mended is Agreement.FIRST_ORDER and not (only or nearly):
                nearly = slip  # the line has an approximation as well
            self.effort -= 10 + len(before.side.tokens) + len(new.side.tokens)
            if self.effort <= 0:
                break
        return nearly


def _is_misprint(head: Reading, new: Reading) -> bool:
    """Whether this is f₁₅ or g₁₂, differentiated, and right but for aₖ in place of aₖ₊₁."""
    if not (head.tree and new.tree and new.written) or perturbations(new.tree, new.points):
        return False
    meanings = new.customs.meanings
    early = [each for each in letters(new.written) if meanings.get(each) is model.accel_k]
    mended = new.of(replaced(new.written, dict.fromkeys(early, model.accel_k1))).tree
    if not (early and mended):
        return False
    blocks = (q.BLOCKS["f15"], q.BLOCKS["g12"])
    return any(holds(b, head.tree, new.points) and holds(b, mended, new.points) for b in blocks)


def _limit(earlier: list[Reading], new: Reading, prose: str) -> Phrase | None:
    """Gauss–Newton and steepest descent are often set beside the damped step."""
    before = earlier[-1]
    if new.points.topic is not q.Topic.LM or not (before.tree and new.tree):
        return None
    # The damping, the eigenvectors and the lm of Δx_lm each show that the LM step is meant.
    damped = any(
        side.customs.meanings.get(each) in (q.mu, q.V, q.eigenvectors)
        or "m" in each.spelling.sub.lower()
        for side in (*earlier, new)
        for each in letters_of(side.side)
    )
    is_aside = new.side.sign == "≈" or (len(earlier) == 1 and _SPEAKS_OF_A_LIMIT.search(prose))
    for mu, limit in _LIMITS.items():
        meant = is_aside or (mu == 0 and not damped)
        if meant and holds(before.tree, new.tree, cases.with_damping(new.points, mu)):
            return limit
    return None


def _partial_statement(earlier: list[Reading], new: Reading) -> Phrase | None:
    """Notes often keep only the terms that matter, or write the step with one sample."""
    before, points = earlier[-1], new.points
    if points.topic is not q.Topic.IMU or not (before.tree and new.tree):
        return None
    is_state = earlier[0].tree in (*q.NEXT_STATE, *q.NEXT_ERRORS, model.accel)
    variables = perturbations(before.tree, points) + perturbations(new.tree, points)
    if is_state and not variables:
        variables = [q.WRITTEN[model.d_gyro_bias]]
    if changes_agree(before.tree, new.tree, points, variables):
        return Phrase("It leaves out terms that do not depend on the perturbation.")
    if is_state and agreement(before.tree, new.tree, cases.steady(points)):
        return Phrase("It uses one sample for both, so it is not the mid-point step.")
    return None


def _evident(before: Reading, new: Reading) -> Slip:
    """What can be said when no small edit mends the link."""
    assert before.tree
    assert new.tree
    points = new.points
    if misfit := fits(before.tree, new.tree, points):
        return Slip("shape", misfit.why)
    if is_jacobian(new.tree) and not points.value(new.tree).any():
        return Slip(
            "other", Phrase("As written, nothing in the derivative depends on its variable.")
        )
    if points.topic is q.Topic.LM and holds(before.tree, new.tree, cases.with_damping(points, 0)):
        return Slip("other", Phrase("A μ is missing or surplus: it holds only for μ = 0."))
    return Slip("other", counterexample(before.tree, new.tree, points))


def _obstacle(before: Reading, new: Reading) -> Phrase:
    for reading in (new, before):
        if reading.unknown and (reading.written or not reading.problem):
            return Phrase(
                "It is not clear what {letter} stands for.", letter=reading.unknown[0].label
            )
        if reading.problem and (reading is new or not before.side.sign):
            return reading.problem.why
    return Phrase("There is no value on {place} to compare it with.", place=before.side.line)
