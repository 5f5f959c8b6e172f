"""The programs that are tried on one problem, in order, and what their replays showed."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lmhw.course.rule import read_rule
from lmhw.course.sample import Sample
from lmhw.diagnosis import rules, scales, work
from lmhw.diagnosis.evidence import Candidate
from lmhw.diagnosis.mistakes import VARIATIONS
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.replay import Replay
from lmhw.diagnosis.scoring import FIGURE, SURE
from lmhw.diagnosis.walk import METHODS, Method, Walk, Walker

if TYPE_CHECKING:
    from lmhw.diagnosis.search import ProgramSearch

_LEADERS = 3  # of the replays that got furthest, those that get a further change
_MOST_CHANGES = 3


class Examination:
    def __init__(self, search: "ProgramSearch", problem: Candidate) -> None:
        self.search, self.problem, self.run, self.given = search, problem, search.run, search.given
        self.replays: dict[Program, Replay] = {}
        self.rows_matched = 0
        """The most rows whose χ² any replay matched."""
        self.walk: Walk | None = None
        self.guesses = self._guesses()

    @property
    def later_digits(self) -> float:
        """The evidence for the problem in the rows after the first."""
        chi2s = {row.chi2 for row in list(self.run.rows.values())[: self.rows_matched]}
        return max(FIGURE * (len(chi2s) - 1), self.walk.digits if self.walk else 0.0)

    @property
    def net_cost(self) -> float:
        """An ending that contradicts the problem is excused: a bug can leave any parameters."""
        return self.problem.net_cost + min(self.problem.last_digits, 0) - self.later_digits

    @property
    def knows_data(self) -> bool:
        """Whether the log confirms the data. Any noise gives a χ² that is roughly right."""
        problem = self.problem
        first = problem.first_digits if problem.fits_first_row else 0
        last = problem.last_digits if problem.last_digits > SURE + 1 else 0
        return first + last + self.later_digits > problem.cost + SURE

    def ranked(self) -> list[Replay]:
        """The replays, led by those that explain the most of the log with the least."""

        def net_cost(replay: Replay) -> float:
            cost = self.search.evidence.settings_cost(replay.program.sample)
            return cost + replay.program.mistakes_cost - FIGURE * replay.figures - replay.miss / 10

        return sorted(self.replays.values(), key=net_cost)

    def _guesses(self) -> Iterator[Program]:
        """Each strategy, then the rules that a walk suggests, then changes and mistakes."""
        search, problem, sample = self.search, self.problem, self.problem.program.sample
        rights = [problem.program.changed(strategy=name) for name in search.strategies]
        yield from rights
        searched = search.evidence.costs({"start": sample.start, "truth": sample.truth})
        confirmed = problem.net_cost < -2 * SURE and not searched and 0 in self.run.rows
        if self.run.looks_unmoved or search.settled:
            search.done |= confirmed
            return
        yield from (right.changed(**mu) for right in rights for mu in self._first_mu_as_printed())
        likely = confirmed or self.later_digits or self._walked(METHODS[:2], work.SHORT_WALK).digits
        if not likely:
            yield from self._mistaken(rights)  # quicker than a long walk that fails
        walk = self.walk = self._walked(METHODS, work.WALK if likely else work.STAGE)
        # The quadratic's rows fit many truths and starts, and only its ending tells which.
        walked = walk.digits > SURE and walk.broken != self.run.last + 1
        search.done |= confirmed or (walked and problem.net_cost - walk.digits < -3 * SURE)
        if walk.crossings and "strategy" not in self.given:
            yield from (problem.program.changed(**rule) for rule in rules.proposals(self.run, walk))
        for depth in range(_MOST_CHANGES):
            ranked = [each for each in self.ranked() if depth or not each.program.mistakes]
            leaders = ranked[:_LEADERS] or self.ranked()[:_LEADERS]
            if self.later_digits or leaders[0].miss > SURE:
                yield from (changed for leader in leaders for changed in self._changes(leader))
            # To a rule that prints the whole run, a mistake can add nothing.
            whole = search.matches and not search.matches[0].program.early_stops
            programs = [] if whole else [each.program for each in leaders]
            yield from self._mistaken(programs + rights * (depth == 0))
            if search.matches:
                return

    def _walked(self, methods: list[Method], allowance: float) -> Walk:
        price = work.of_evaluation(self.problem.program.sample.points)
        walker = Walker(self.run, self.problem.program, allowance / price)
        walk = walker.best(methods)
        self.search.data.work += price * walker.evaluations
        return walk

    def _mistaken(self, programs: list[Program]) -> Iterator[Program]:
        jacobian_is_right = self.walk and len(self.walk.crossings) > 1
        for each in VARIATIONS:
            ruled_out = each.changes_problem or (each.changes_jacobian and jacobian_is_right)
            for program in () if ruled_out or self.search.settled else programs:
                yield from program.with_each([each])

    def _changes(self, replay: Replay) -> Iterator[Program]:
        """The program with one more of the things that students change."""
        changes = [{"rho_offset": 0.0}, {"rho_offset": 1e-6}, *self._first_mu_as_printed()]
        # A higher threshold on ρ would have rejected the last step, but no confirmed one.
        confirmed = [rho for k, rho in enumerate(replay.gains[:-1]) if k + 1 in self.run.rows]
        low, high = min(replay.gains, default=math.inf), min(confirmed, default=math.inf)
        changes += [{"accept_above": each} for each in scales.THRESHOLDS if low <= each < high]
        if "strategy" not in self.given:  # a small μ hides D from the walk
            changes += [{"rule": str(replace(read_rule(replay.program.sample.rule), damping="H"))}]
        return (replay.program.changed(**c) for c in changes if not c.keys() & self.given.keys())

    def _first_mu_as_printed(self) -> list[dict[str, Any]]:
        """A replay takes μ₀ for τ·max Hᵢᵢ if it can, but a student may have typed its digits."""
        mu = self.run.rows[0].mu.value if 0 in self.run.rows else math.nan
        rounded = 0 < mu < 1e299 and mu != float(f"{mu:.2g}")
        free = rounded and not {"mu0", "tau"} & set(self.given)
        return [{"mu0": mu, "tau": Sample.tau}] if free else []
