"""Look for the programs that print a run: the likeliest first, until the work runs out."""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lmhw.course.noise import LIBRARIES
from lmhw.course.rule import read_rule
from lmhw.course.sample import Sample
from lmhw.diagnosis import rules, scales, scoring, work
from lmhw.diagnosis.data_search import STAGES, DataSearch
from lmhw.diagnosis.evidence import Candidate, Evidence
from lmhw.diagnosis.mistakes import VARIATIONS, Variation
from lmhw.diagnosis.printed import LoggedRun
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.replay import Replay
from lmhw.diagnosis.scoring import BENEFIT_OF_DOUBT, FIGURE, SURE, TIE_MARGIN
from lmhw.diagnosis.walk import METHODS, Method, Walk, Walker
from lmhw.errors import InputError
from lmhw.solver import STRATEGIES

SEARCHED = [name for name, kind in STRATEGIES.items() if not kind.self_stopping]
_ON_THE_WAY = [variation for variation in VARIATIONS if not variation.changes_problem]
_JACOBIANS = [variation for variation in _ON_THE_WAY if variation.changes_jacobian]
_LEADERS = 3  # of the replays that got furthest, those that get a further change
_MOST_CHANGES = 3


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
    """Each stage of the data search brings candidates; a promising one is examined in full."""

    def __init__(self, run: LoggedRun, given: Mapping[str, Any], budget: float) -> None:
        self.run, self.given, self.budget = run, given, budget
        self.evidence = Evidence(run, given)
        self.data = DataSearch(self.evidence)
        self.matches: list[Match] = []
        """The best first."""
        self.walks: dict[Candidate, Walk] = {}
        self.done = False
        """A problem is so far beyond chance that no other is worth looking for."""
        self._strategies = [given["strategy"]] if "strategy" in given else SEARCHED
        self._stages = iter(STAGES.values())
        self._queue: list[tuple[float, int, Candidate, Iterator[Program]]] = []
        self._order = itertools.count()
        self._replays: dict[Candidate, dict[Program, Replay]] = {}
        self._rows: dict[Candidate, int] = {}  # the most whose χ² any replay matched

    def advance(self, stages: int | None = None) -> None:
        """Go through so many more stages, or all, unless the answer or the budget comes first."""
        for stage in itertools.islice(self._stages, stages):
            if self.done or self.data.work > self.budget:
                return
            for problem in filter(lambda problem: problem.fits_first_row, stage(self.data)):
                self._enqueue(problem, self._guesses(problem))
            self._try_queue(self.data.work + work.STAGE / 3)
        if stages is None and not self.done:
            self._try_queue(self.budget)

    def _try_queue(self, limit: float) -> None:
        """Take turns among the candidates. Each guess that fails makes the next less likely."""
        horizon = math.inf  # once a problem is beyond doubt, only its near rivals are tried
        while self._queue and self._queue[0][0] < horizon and self.data.work < self.budget:
            if self.data.work > limit and self._queue[0][0] > -2 * SURE and not self.done:
                return
            *_, problem, guesses = heapq.heappop(self._queue)
            for program in guesses:
                self._replay(problem, program)
                if not (self.done or self._later_digits(problem)):
                    self._enqueue(problem, guesses)
                    break
            if self.done:
                horizon = min(horizon, problem.net_cost + TIE_MARGIN)

    def _enqueue(self, problem: Candidate, guesses: Iterator[Program]) -> None:
        cost = problem.net_cost + 1.5 * math.log10(1 + len(self._replays.get(problem, ())))
        heapq.heappush(self._queue, (cost, next(self._order), problem, guesses))

    def _guesses(self, problem: Candidate) -> Iterator[Program]:
        """Each strategy, then the rules that a walk suggests, mistakes, and further changes."""
        sample = problem.program.sample
        rights = [problem.program.changed(strategy=name) for name in self._strategies]
        yield from rights
        searched = self.evidence.costs({"start": sample.start, "truth": sample.truth})
        confirmed = problem.net_cost < -2 * SURE and not searched and 0 in self.run.rows
        if self.run.looks_unmoved or self._settled():
            self.done |= confirmed
            return
        likely = confirmed or self._later_digits(problem)
        if not (likely or self._sets_out(problem.program)):
            yield from self._mistaken(rights, _ON_THE_WAY)
        yield from (right.changed(**mu) for right in rights for mu in self._first_mu_as_printed())
        walk = self._walk(problem.program, METHODS, work.WALK)
        for wrong in problem.program.with_each(_JACOBIANS):
            if not walk.valid and len(walk.crossings) < 2 and self._sets_out(wrong):
                other = self._walk(wrong, METHODS[:2], work.WALK)
                walk = other if other.valid else walk
        self.walks[problem] = walk
        # The quadratic's rows fit many truths and starts, and only its ending tells which.
        walked = walk.digits > SURE and walk.broken != self.run.last + 1
        self.done |= confirmed or (walked and problem.net_cost - walk.digits < -3 * SURE)
        if walk.crossings and not {"strategy", "rule"} & set(self.given):
            yield from (walk.program.changed(**rule) for rule in rules.proposals(self.run, walk))
        variations = _ON_THE_WAY
        if len(walk.crossings) > 1 and not walk.program.variations:
            variations = [each for each in variations if each not in _JACOBIANS]
        for depth in range(_MOST_CHANGES):
            # A mistake is not blamed until the right programs have had their changes.
            if (depth and self.matches) or (
                self._settled() and not self.matches[0].program.variations
            ):
                return
            ranked = self._ranked(problem)
            leaders = [each for each in ranked if depth or not each.program.mistakes][:_LEADERS]
            if self._later_digits(problem) or ranked[0].miss > SURE:
                yield from (changed for leader in leaders for changed in self._changes(leader))
            programs = [leader.program for leader in leaders] + rights * (depth == 0)
            yield from self._mistaken(programs, variations)

    def _mistaken(self, programs: list[Program], variations: list[Variation]) -> Iterator[Program]:
        for variation in variations:
            for program in () if self._settled() else programs:
                yield from program.with_each([variation])

    def _settled(self) -> bool:
        """Whether a program prints the run, with no stop that a mistake could stand in for."""
        return self.done and bool(self.matches) and not self.matches[0].program.early_stops

    def _sets_out(self, program: Program) -> bool:
        """Whether a short walk confirms a step."""
        return bool(self._walk(program, METHODS[:2], work.SHORT_WALK).crossings)

    def _walk(self, program: Program, methods: list[Method], allowance: float) -> Walk:
        price = work.of_evaluation(program.sample.points)
        walker = Walker(self.run, program, allowance / price)
        walk = walker.best(methods)
        self.data.work += price * walker.evaluations
        return walk

    def _ranked(self, problem: Candidate) -> list[Replay]:
        """Its replays, led by those that explain the most of the log with the least."""

        def net_cost(replay: Replay) -> float:
            cost = self.evidence.settings_cost(replay.program.sample) + replay.program.mistakes_cost
            return cost - FIGURE * replay.figures - replay.miss / 10

        return sorted(self._replays.get(problem, {}).values(), key=net_cost)

    def _changes(self, replay: Replay) -> Iterator[Program]:
        """The program with one more of the things that students change."""
        changes: list[dict[str, Any]] = [{"rho_offset": 0.0}, {"rho_offset": 1e-6}]
        # A higher threshold on ρ would have rejected the last step, but no confirmed one.
        confirmed = [rho for k, rho in enumerate(replay.gains[:-1]) if k + 1 in self.run.rows]
        low, high = min(replay.gains, default=math.inf), min(confirmed, default=math.inf)
        changes += [{"accept_above": each} for each in scales.THRESHOLDS if low <= each < high]
        changes += self._first_mu_as_printed()
        if replay.miss > SURE:  # under a steep curve, the noise leaves no trace in the first χ²
            changes += [{"noise": name, "sigma": s} for name in LIBRARIES for s in (0.1, 0.5, 1.0)]
        if not {"strategy", "rule"} & set(self.given):  # a small μ hides D from the walk
            rule = read_rule(replay.program.sample.rule)
            changes.append({"rule": str(replace(rule, damping="H"))})
        return (replay.program.changed(**c) for c in changes if not c.keys() & self.given.keys())

    def _first_mu_as_printed(self) -> list[dict[str, Any]]:
        """A replay takes μ₀ for τ·max Hᵢᵢ if it can, but a student may have typed its digits."""
        mu = self.run.rows[0].mu.value if 0 in self.run.rows else math.nan
        free = 0 < mu < 1e299 and not {"mu0", "tau"} & set(self.given)
        return [{"mu0": mu, "tau": Sample.tau}] * free

    def _replay(self, problem: Candidate, program: Program) -> None:
        """Replay a program once, and record it if it matches."""
        replays = self._replays.setdefault(problem, {})
        if program in replays or (replays and self.data.work > self.budget):
            return
        replay = Replay(self.run, program, self.given)
        try:
            matched = replay.play()
        except InputError:  # a wrong Jacobian that overflows at the start
            if not program.variations:
                raise
            return
        replays[program] = replay
        self._rows[problem] = max(self._rows.get(problem, 0), (replay.figures + 1) // 2)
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

    def _later_digits(self, problem: Candidate) -> float:
        """The evidence for a problem in the rows after the first."""
        chi2s = {row.chi2 for row in list(self.run.rows.values())[: self._rows.get(problem, 0)]}
        walked = self.walks[problem].digits if problem in self.walks else 0.0
        return max(FIGURE * (len(chi2s) - 1), walked, 0.0)

    def knows_data(self, problem: Candidate) -> bool:
        """Whether the log confirms the data. Any noise gives a χ² that is roughly right."""
        digits = problem.first * problem.fits_first_row + problem.last * (problem.last > SURE + 1)
        return digits + self._later_digits(problem) > problem.cost + SURE

    def nearest(self) -> tuple[Candidate, list[Replay]]:
        """The best that did not match: with confirmed data if any are, or else the plainest."""
        problems = list(filter(None, self.data.candidates.values()))
        if not problems:
            self.data.rights[0].run()  # raises the reason why the given settings cannot run
        if known := list(filter(self.knows_data, problems)):
            best = min(known, key=lambda each: each.net_cost - self._later_digits(each))
        else:
            best = min(problems, key=lambda each: each.cost - each.first / 4)
        self._replay(best, best.program)
        return best, self._ranked(best)
