"""The table of mistakes. One added here is searched for, under all settings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

from lmhw.course.printed import LoggedRun
from lmhw.diagnosis import variations
from lmhw.phrase import Phrase
from lmhw.solver import Strategy, rules

_CRAWLING_MU = 1e4
_LINGERING_ROWS = 5
_USUAL_FLOORS = (1e-6, 1e-7, 1e-8)


@dataclass(frozen=True, eq=False)
class Variation:
    """One way to make a mistake: what differs from the right program."""

    rule: type[Strategy] | None = None
    of: type[Strategy] = Strategy
    """The strategies that can have it."""
    model: str | None = None
    """The one curve that can have it."""
    data: str | None = None
    """The curve that makes the data; likewise the next two."""
    residual: str | None = None
    jacobian: str | None = None
    order: tuple[int, ...] = (0, 1, 2)
    """Of the Jacobian's columns."""
    signs: tuple[int, ...] = (1, 1, 1)
    detail: Phrase | None = None

    @property
    def changes_problem(self) -> bool:
        """Whether it changes χ² itself, and not only the way to its minimum."""
        return bool(self.data or self.residual)

    @property
    def changes_jacobian(self) -> bool:
        return bool(self.jacobian) or (self.order, self.signs) != (Variation.order, Variation.signs)

    def overlaps(self, other: "Variation") -> bool:
        """Whether one's rule includes the other's, so that the two cannot be combined."""
        if self.rule is None or other.rule is None:
            return False
        return issubclass(self.rule, other.rule) or issubclass(other.rule, self.rule)


@dataclass(frozen=True)
class Mistake:
    what: Phrase
    function: str
    """Of the C++ sample."""
    fix: Phrase
    variations: tuple[Variation, ...]
    """The commonest first."""
    symptom: Callable[[LoggedRun, float], int | None] = lambda run, reached: None
    """The first row that gives it away without a replay, given the χ² that was really reached."""


def _chi2_never_moves(run: LoggedRun, reached: float) -> int | None:
    """A right program's χ² also stands still, under a huge μ or briefly at the minimum."""
    first, *later = run.rows.values()
    rejecting = run.looks_unmoved or all(ratio >= 1 for ratio in run.mu_ratios.values())
    if not run.chi2_stands_still or len(later) < 2 or first.chi2.agreement(reached) >= 4:
        return None
    if reached > first.chi2.value:  # judged against the first χ², no step could end above it
        return None
    known = not math.isnan(reached)
    free = any(row.mu.value < _CRAWLING_MU for row in later)
    stale = (known and run.parameters) or (
        free and not rejecting and (known or run.last >= _LINGERING_ROWS)
    )
    return list(run.rows)[1] if stale else None


def _mu_collapses(run: LoggedRun, reached: float) -> int | None:
    """μ drops to a power of ten by far more than it ever does again, and goes on below it."""
    ratios = run.mu_ratios
    row = min(ratios, key=ratios.__getitem__, default=0)
    if row + 1 not in ratios or not 0 < 100 * ratios[row] < ratios[row + 1] < 1:
        return None
    return row if run.rows[row].mu.value in _USUAL_FLOORS else None


def _chi2_rises(run: LoggedRun, reached: float) -> int | None:
    """Under a negative μ, ρ can be positive for a step uphill, which a right test then keeps."""
    row = run.first_rise
    return None if row is None or run.mu_was_negative(row) else row


MISTAKES = {
    "alpha-sign": Mistake(
        Phrase("α is computed from χ² − χ²_new, where the rule has χ²_new − χ²."),
        "Problem::IsGoodStepInLM",
        Phrase("In the denominator of α, write tempChi - currentChi_."),
        (
            Variation(variations.AlphaSign, rules.Gavin2),
            Variation(
                variations.AlphaSignScaledStep,
                rules.Gavin2,
                detail=Phrase("The step is also damped by diag H, while ρ assumes the identity."),
            ),
        ),
    ),
    "min-for-max": Mistake(
        Phrase("The floor on μ is written with min, so μ collapses at the first accepted step."),
        "Problem::IsGoodStepInLM",
        Phrase("Write std::max(…, 1e-7)."),
        (Variation(variations.MinForMax, rules.Floored),),
        _mu_collapses,
    ),
    "nu-not-reset": Mistake(
        Phrase("ν is never set back to 2, so each later rejection raises μ far too much."),
        "Problem::IsGoodStepInLM",
        Phrase("Set ni_ = 2 whenever a step is accepted."),
        (
            Variation(variations.NuKept, rules.Nielsen),
            Variation(
                variations.MarquardtNuKept,
                rules.Marquardt,
                detail=Phrase("A rejection multiplies μ by ν here; Marquardt's rule doubles it."),
            ),
        ),
    ),
    "rejects-good-steps": Mistake(
        Phrase("A step with ¼ ≤ ρ ≤ ¾ is rejected and μ is kept, so the same step is tried again."),
        "Problem::IsGoodStepInLM",
        Phrase("Accept every step with ρ > 0; let ¼ and ¾ steer only μ."),
        (Variation(variations.OnlyBestSteps, rules.Marquardt),),
    ),
    "chi-not-updated": Mistake(
        Phrase("The new χ² is never stored, so every step is judged against the first χ²."),
        "Problem::IsGoodStepInLM",
        Phrase("Set currentChi_ = tempChi whenever a step is accepted."),
        (Variation(variations.StaleChi2),),
        _chi2_never_moves,
    ),
    "accepts-uphill": Mistake(
        Phrase("A step that raises χ² is kept."),
        "Problem::IsGoodStepInLM",
        Phrase("Return false unless ρ > 0 and χ² is finite, so that the step is rolled back."),
        (
            Variation(variations.TrueFromBothBranches),
            Variation(
                variations.BestAndWorstSteps,
                rules.Marquardt,
                detail=Phrase("Good steps, with ¼ ≤ ρ ≤ ¾, are rejected as well."),
            ),
            Variation(variations.NoTest),
            Variation(
                variations.TrueWithoutStoring,
                detail=Phrase("Its χ² is not stored, so the log does not show the rise."),
            ),
        ),
        _chi2_rises,
    ),
    "damping-not-added": Mistake(
        Phrase("μ is never added to H, so every step is a Gauss–Newton step."),
        "Problem::SolveLinearSystem",
        Phrase("Add μ to the diagonal of H before solving for the step."),
        (Variation(variations.Undamped),),
    ),
    "data-not-changed": Mistake(
        Phrase("The residual is the quadratic's, but the data still come from the exponential."),
        "main",
        Phrase("Make the observations with y = a*x*x + b*x + c + n."),
        (Variation(model="quadratic", data="exp"),),
    ),
    "residual-not-changed": Mistake(
        Phrase("The data come from the quadratic, but the residual is still the exponential's."),
        "CurveFittingEdge::ComputeResidual",
        Phrase("Take std::exp out of the residual, and use the Jacobian (x², x, 1)."),
        (
            Variation(model="quadratic", residual="exp", jacobian="exp"),
            Variation(model="quadratic", residual="exp"),
        ),
    ),
    "jacobian-not-changed": Mistake(
        Phrase("The Jacobian belongs to the other curve."),
        "CurveFittingEdge::ComputeJacobians",
        Phrase("Use (x², x, 1) for the quadratic, and that times the curve for the exponential."),
        (
            Variation(model="quadratic", jacobian="exp"),
            Variation(model="exp", jacobian="quadratic"),
        ),
    ),
    "jacobian-sign": Mistake(
        Phrase("The sign of the Jacobian disagrees with the residual, so steps go the wrong way."),
        "CurveFittingEdge::ComputeJacobians",
        Phrase("With the residual model − y, no entry of the Jacobian takes a minus sign."),
        tuple(
            Variation(signs=signs) for signs in ((-1, -1, -1), (-1, 1, 1), (1, -1, 1), (1, 1, -1))
        ),
    ),
    "jacobian-order": Mistake(
        Phrase("The entries of the Jacobian are not in the order of the parameters a, b, c."),
        "CurveFittingEdge::ComputeJacobians",
        Phrase("Put the term in x² first, then the term in x, then the one without x."),
        tuple(Variation(order=order) for order in permutations((2, 1, 0)) if order != (0, 1, 2)),
    ),
}

VARIATIONS = {
    variation: name for name, mistake in MISTAKES.items() for variation in mistake.variations
}
"""Each variation, with the id of its mistake."""

STALL_CAUSES = {
    Phrase("Gavin's α has no floor, so it vanishes. Print α, and keep it above 0.1."): False,
    Phrase("α is computed wrongly. Print bᵀh, χ²_new − χ² and α, and work α out by hand."): True,
    Phrase("A rejection lowers μ. Print μ at each trial: it must rise."): False,
    Phrase("μ is never added to H. Print each trial step: it must shrink as μ rises."): False,
    Phrase("μ rises too slowly, as under Marquardt's rule. Let false_cnt go up to 50."): False,
    Phrase("The sign of ρ or the Jacobian is wrong. Print ρ: short steps must give ρ > 0."): True,
}
"""Why a run accepts no step, commonest first, and whether that can happen on the quadratic too."""
