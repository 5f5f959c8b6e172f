"""Look for the programs that print a run: the likeliest first, until the work runs out."""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from lmhw.course.printed import LoggedRun
from lmhw.course.sample import Sample
from lmhw.diagnosis import scoring, work
from lmhw.diagnosis.data_search import STAGES, DataSearch
from lmhw.diagnosis.evidence import Evidence
from lmhw.diagnosis.examination import Examination
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.replay import Replay
from lmhw.diagnosis.scoring import BENEFIT_OF_DOUBT, FIGURE, SURE, TIE_MARGIN
from lmhw.errors import InputError
from lmhw.solver import STRATEGIES

SEARCHED = [name for name, kind in STRATEGIES.items() if not kind.self_stopping]


class Match(NamedTuple):
    program: Program
    settings_cost: float
    exact: bool

    @property
    def rank(self) -> tuple[float, int]:
        """Lowest for the match to report. Of equals, the first strategy in the table."""
        cost = self.settings_cost + self.program.mistakes_cost
        cost += BENEFIT_OF_DOUBT * len(self.program.variations)
        cost += scoring.INEXACT_COST * (not self.exact)
        strategy = self.program.sample.strategy
        return round(cost, 6), [*SEARCHED, strategy].index(strategy)

    def rivalled_by(self, other: "Match") -> bool:
        """Whether the other is a tie. With more mistakes, it must have plainer settings."""
        spared = len(self.program.variations) - len(other.program.variations)
        margin = -1e-6 if spared < 0 else TIE_MARGIN + spared * 2 * BENEFIT_OF_DOUBT
        return other.settings_cost <= self.settings_cost + margin


class ProgramSearch:
    """Each stage of the data search brings candidates, whose examinations then take turns."""

    def __init__(self, run: LoggedRun, given: Mapping[str, Any], budget: float) -> None:
        self.run, self.given, self.budget = run, given, budget
        self.evidence = Evidence(run, given)
        self.data = DataSearch(self.evidence)
        self.strategies = [given["strategy"]] if "strategy" in given else SEARCHED
        self.matches: list[Match] = []
        """The best first."""
        self.done = False
        """A problem is so far beyond chance that no other is worth looking for."""
        self._stages = iter(STAGES.values())
        self._examinations: list[Examination] = []
        self._queue: list[tuple[float, int]] = []

    @property
    def settled(self) -> bool:
        """Whether a program prints the run, with no stop or rule that a mistake could mimic."""
        best = self.matches[0].program if self.done and self.matches else None
        return bool(best and not best.early_stops and (best.mistakes or not best.sample.rule))

    def advance(self, stages: int | None = None) -> None:
        """Go through so many more stages, or all, unless the answer or the budget comes first."""
        for stage in itertools.islice(self._stages, stages):
            if self.done or self.data.work > self.budget:
                return
            for problem in stage(self.data):
                if problem.fits_first_row:
                    heapq.heappush(self._queue, (problem.net_cost, len(self._examinations)))
                self._examinations.append(Examination(self, problem))
            self._take_turns(self.data.work + work.STAGE / 4)
        if stages is None and not self.done:
            self._take_turns(self.budget)

    def nearest(self) -> Examination:
        """The best that did not match: with confirmed data if any are, or else the plainest."""
        if not self._examinations:
            self.data.rights[0].run()  # raises the reason why the given settings cannot run
        if known := [each for each in self._examinations if each.knows_data]:
            return min(known, key=lambda each: each.net_cost)
        best = min(
            self._examinations, key=lambda each: each.problem.cost - each.problem.first_digits / 4
        )
        self._replay(best, best.problem.program)
        return best

    def _take_turns(self, limit: float) -> None:
        """Each guess that fails makes the next on its problem less likely."""
        horizon = math.inf  # once a problem is beyond doubt, only its near rivals are tried
        while self._queue and self._queue[0][0] < horizon and self.data.work < self.budget:
            promising = self._queue[0][0] < -2 * SURE
            if self.data.work > limit + 2 * work.STAGE * promising and not self.done:
                return
            _, index = heapq.heappop(self._queue)
            exam = self._examinations[index]
            for program in exam.guesses:
                self._replay(exam, program)
                if not (self.done or exam.later_digits):
                    cost = exam.problem.net_cost + 1.5 * math.log10(1 + len(exam.replays))
                    heapq.heappush(self._queue, (cost, index))
                    break
            if self.done:
                horizon = min(horizon, exam.problem.net_cost + TIE_MARGIN + scoring.MISTAKE_COST)

    def _replay(self, exam: Examination, program: Program) -> None:
        """Replay a program once, and record it if it matches."""
        budget = work.BUDGET if self.done else self.budget
        if program in exam.replays or (exam.replays and self.data.work > budget):
            return
        problem, replay = exam.problem, Replay(self.run, program, self.given)
        try:
            matched = replay.play()
        except InputError:  # a wrong Jacobian that overflows at the start
            if not program.variations:
                raise
            return
        exam.replays[program] = replay
        exam.rows_matched = max(exam.rows_matched, (replay.figures + 1) // 2)
        self.data.work += work.of_replay(replay.trials, program.sample.points)
        # Of a single row, a mistake and an early stop together could explain almost any ending.
        if matched is None or (matched.variations and matched.early_stops and not self.run.last):
            return
        # A wide search can hit any one figure, so a log must hold more than was assumed.
        figures = len({row.chi2.value for row in self.run.rows.values()})
        figures += 3 * (not self.run.ends_at(np.array(program.sample.start)))
        spare = FIGURE * figures - problem.cost - max(problem.mu_cost - SURE, 0)
        spare += self.evidence.typed_mu_cost - problem.mu_cost  # the digits that τ·max Hᵢᵢ explains
        if spare > 0:
            for each in (matched, *self._from_zero(matched)):
                match = Match(each, self.evidence.settings_cost(each.sample), replay.exact)
                bisect.insort(self.matches, match, key=lambda match: match.rank)
            self.done |= spare > SURE

    def _from_zero(self, program: Program) -> Iterator[Program]:
        """The quadratic's rows depend only on truth − start, so its start may have been zero."""
        sample = program.sample
        free = not (self.run.parameters or {"truth", "start"} & set(self.given))
        if free and program.is_linear and any(sample.start):
            truth = np.subtract(sample.truth, sample.start).round(9) + 0.0
            twin = program.changed(truth=tuple(truth.tolist()), start=Sample.start)
            yield from filter(None, [Replay(self.run, twin, self.given).play()])
