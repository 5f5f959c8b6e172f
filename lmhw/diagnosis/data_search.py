"""Candidates for the data and the start of a run, in ever wider stages."""

import functools
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.course.curves import CURVES
from lmhw.course.noise import LIBRARIES, normal_draws
from lmhw.course.sample import Sample, Triple
from lmhw.diagnosis import scales, work
from lmhw.diagnosis.evidence import Candidate, Evidence
from lmhw.diagnosis.grids import Grid, Proposal
from lmhw.diagnosis.lattice import exponential_peaks, on_sphere
from lmhw.diagnosis.layouts import layouts
from lmhw.diagnosis.mistakes import VARIATIONS
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.scales import COEFFICIENTS, ROUND_COEFFICIENTS, WIDE_COEFFICIENTS, Scale
from lmhw.diagnosis.scoring import SURE

_CONFIRMED = -2 * SURE
"""The net cost of data for which a finer start is likelier than other data."""
_USUAL: dict[str, list[Any]] = {
    "sigma": scales.SIGMAS.values[scales.SIGMAS.costs <= 2].tolist(),
    "noise": [*LIBRARIES],
    "points": [*range(10, 201, 10), *range(250, 1001, 50)],
    "spacing": scales.decimals(1, -3, -1),
}
"""What students set these to, when they change only one."""


class _Lead(NamedTuple):
    """A candidate that has not been weighed."""

    cost: float
    base: Program
    settings: dict[str, Any]


class DataSearch:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.run, self.given = evidence, evidence.run, evidence.given
        self.candidates: dict[Program, Candidate | None] = {}
        self.work = 0.0
        by_name = functools.cache(lambda: layouts(evidence))
        self.grid = functools.cache(lambda layout: Grid(evidence, *by_name()[layout]))
        self._searched: set[tuple[Program, str, int]] = set()
        models = [self.given["model"]] if "model" in self.given else CURVES
        self.rights = [Program(Sample(**{**self.given, "model": model})) for model in models]
        self.wrongs = [
            Program(right.sample, (variation,))
            for variation in VARIATIONS
            for right in self.rights
            if (variation.changes_problem or variation.jacobian) and right.admits(variation)
        ]
        hints = [self.run.truth or Sample.truth, Sample.truth]
        self.truths = [self.given["truth"]] if "truth" in self.given else [*dict.fromkeys(hints)]
        self.start = self.rights[0].sample.start
        self.estimate = None if self.run.estimate is None else _triple(self.run.estimate)
        self.starts = [self.start]
        """Those that need no search. A run of one row may never have moved."""
        if self.estimate and self.estimate != self.start and self.run.looks_unmoved:
            self.starts += [] if "start" in self.given else [self.estimate]

    def as_shipped(self) -> list[Candidate]:
        """The sample's own data, or those that the options and the printed truth describe."""
        choices = product(self.rights + self.wrongs, self.truths, self.starts)
        leads = [_Lead(0.0, base, {"truth": t, "start": start}) for base, t, start in choices]
        return self._weigh(leads, len(leads))

    def with_usual_starts(self) -> list[Candidate]:
        starts = [(value, value, value) for value in (1.0, 0.5, 0.1)] + self.truths[:1]
        bases = [] if "start" in self.given else self.rights + self.wrongs
        return self.scan(bases, self.truths[:1], starts)

    def on_layout(self, layout: str) -> list[Candidate]:
        return self.scan((self.rights + self.wrongs)[:3], self.truths[:1], layout=layout)

    def scan(
        self,
        bases: list[Program],
        truths: list[Triple],
        starts: Sequence[Triple] = (),
        layout: str = "round",
    ) -> list[Candidate]:
        """Data that give the first χ² at these starts.

        Without any, at the known start; and the last χ² at the printed parameters.
        """
        run, grid, leads = self.run, self.grid(layout), []
        # The last χ² of a run that diverged fits any data.
        diverged = run.rows[run.last].chi2.value > run.rows[min(run.rows)].chi2.value
        ending = None if starts or diverged or run.chi2_stands_still else self.estimate
        starts = starts or self.starts
        for base, truth in product(bases, truths):
            curves = base.curve("residual"), base.curve("data")
            for start in starts if 0 in run.rows else ():
                found = grid.through(curves, truth, start, False)
                leads += self._leads(base.changed(start=start), found)
            if ending:
                leads += self._leads(base, grid.through(curves, truth, ending, True))
        return self._weigh_from(grid, leads)

    def from_minimum(self, layout: str) -> list[Candidate]:
        """Data whose minimum is the last χ², and then a start or truth for them."""
        end, leads = (self.truths[0], self.estimate, self.run.rows[self.run.last].chi2), []
        grid = self.grid(layout)
        for base in self.rights:
            leads += self._leads(base, grid.with_minimum(base.sample.model, *end))
        return self._weigh_from(grid, leads) + self.complete(4)

    def with_one_change(self) -> list[Candidate]:
        """For a run that shows neither its start nor its minimum: the data are guessed outright."""
        free = [(name, values) for name, values in _USUAL.items() if name not in self.given]
        changes = [{name: value} for name, values in free for value in values]
        bases = [right.changed(truth=self.truths[0]) for right in self.rights]
        programs = [base.changed(**change) for change in changes for base in bases]
        new = self._weigh([_Lead(0.0, program, {}) for program in programs], len(programs))
        weighed = [*filter(None, map(self.candidates.get, programs))]
        return new + self.complete(len(weighed), among=weighed)

    def with_other_noise(self) -> list[Candidate]:
        """Far from the minimum, the noise can leave no trace in the first χ²."""
        fitting = [c for c in self.candidates.values() if c and c.fits_first_row]
        noises = [
            {"sigma": self.given.get("sigma", sigma), "noise": self.given.get("noise", library)}
            for sigma, library in product([Sample.sigma, *_USUAL["sigma"]], LIBRARIES)
        ]
        best = sorted(fitting, key=lambda each: each.cost + each.mu_cost)[:2]
        return self._weigh([_Lead(0.0, c.program, noise) for c in best for noise in noises], 100)

    def complete(
        self,
        count: int,
        scale: Scale = ROUND_COEFFICIENTS,
        most: float = np.inf,
        among: Sequence[Candidate] = (),
    ) -> list[Candidate]:
        """For the best data so far, the starts and the truths that give the first χ²."""
        if 0 not in self.run.rows:
            return []
        known = [
            c
            for c in among or self.candidates.values()
            if c and c.program.sample.start in self.starts
        ]
        leads = []
        unknowns = {"start": self._net_cost_of_data, "truth": self._net_cost_of_noise}
        for name, net_cost in unknowns.items():
            limit = self.work + work.STAGE * (2 if among else 0.5)
            for candidate in sorted(known, key=net_cost)[:count]:
                if name not in self.given and self.work < limit and net_cost(candidate) < most:
                    leads += self._on_lattice(candidate.program, name, scale, net_cost(candidate))
        return self._weigh(leads, 150)

    def _net_cost_of_data(self, candidate: Candidate) -> float:
        curve = candidate.program.curve("jacobian")
        mu_cost = self.evidence.before_start(curve, np.array(candidate.mu_cost))
        return candidate.cost + float(mu_cost) - candidate.last_digits

    def _net_cost_of_noise(self, candidate: Candidate) -> float:
        """Leaving aside the evidence that needs the right truth."""
        if candidate.program.sample.truth != self.truths[0]:  # it has been given a truth already
            return np.inf
        return candidate.cost + candidate.mu_cost - candidate.floor_digits

    def _on_lattice(
        self, program: Program, name: str, scale: Scale, net_cost: float
    ) -> list[_Lead]:
        sample, first, (x, y) = program.sample, self.run.rows[0], program.data
        curve = program.curve("residual" if name == "start" else "data")
        price = work.of_lattice(len(scale.values), len(x) * (curve == "exp"))
        affordable = min(2 * work.STAGE, work.BUDGET - self.work)
        if price > affordable or (key := (program, name, len(scale.values))) in self._searched:
            return []
        self._searched.add(key)
        self.work += price
        if name == "truth":
            noise = sample.sigma * normal_draws(sample.noise, sample.points)
            y = program.residual(np.array(sample.start)) + y - noise
        triples, costs = on_sphere(curve, x, y, first.chi2, scale)
        if name == "start" and program.curve("jacobian") == "exp":
            costs += self.evidence.mu_costs(exponential_peaks(triples, x))
        if name == "truth" and self.estimate:  # a run ends near the truth, as a rule
            costs += np.log10(0.1 + np.abs(triples - self.estimate)).sum(axis=1)
        best = np.argsort(costs, kind="stable")[:200]
        return [_Lead(net_cost + costs[k], program, {name: _triple(triples[k])}) for k in best]

    def _leads(self, base: Program, proposals: Iterable[Proposal]) -> list[_Lead]:
        sample = base.changed(truth=self.truths[0]).sample
        extra = self.evidence.settings_cost(sample) + base.mistakes_cost
        return [_Lead(cost + extra, base, settings) for cost, settings in proposals]

    def _weigh_from(self, grid: Grid, leads: list[_Lead]) -> list[Candidate]:
        self.work += work.of_grid(grid.passes, grid.x.size, grid.costs.size)
        grid.passes = 0
        return self._weigh(leads, 40)

    def _weigh(self, leads: list[_Lead], count: int) -> list[Candidate]:
        """The plainest of these with their evidence, unless they have been seen."""
        new, limit = [], self.work + work.STAGE
        for lead in sorted(leads, key=lambda lead: lead.cost)[:count]:
            program = lead.base.changed(**lead.settings)
            if program not in self.candidates and self.work < limit:
                new.append(self.candidates.setdefault(program, self.evidence.weigh(program)))
                self.work += work.of_weighing(program.sample.points)
        return [candidate for candidate in new if candidate]


def _triple(values: Array) -> Triple:
    a, b, c = values.tolist()
    return a, b, c


STAGES: dict[str, Callable[[DataSearch], list[Candidate]]] = {
    "the sample as shipped": DataSearch.as_shipped,
    "round N, spacing and σ": lambda s: s.scan(s.rights, s.truths),
    "the same with a mixed-up curve": lambda s: s.scan(s.wrongs, s.truths[:1]) + s.complete(1),
    "data that have the last χ² as their minimum": lambda s: s.from_minimum("round"),
    "a start or truth further out": lambda s: s.complete(1, WIDE_COEFFICIENTS, _CONFIRMED),
    "a start or truth in hundredths": lambda s: s.complete(1, COEFFICIENTS, _CONFIRMED),
    "other data with a usual start": DataSearch.with_usual_starts,
    "every N": lambda s: s.on_layout("every N") + s.complete(20),
    "finer spacings": lambda s: s.on_layout("fine"),
    "finer spacings, from the minimum": lambda s: s.from_minimum("fine"),
    "x = i/N": lambda s: s.on_layout("i/N"),
    "x = i/N, from the minimum": lambda s: s.from_minimum("i/N"),
    "one usual change to the data, and a round start or truth": DataSearch.with_one_change,
    "the same first χ² with other noise": DataSearch.with_other_noise,
}
"""Each gives new candidates. The likelier and quicker come first."""
