"""A seeded search for the lowest χ², on a sample of the rows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.formula.tree import calls_to, names, terms
from lmhw.fitting.start.projection import Projection
from lmhw.fitting.start.proposals import Proposals
from lmhw.fitting.start.sample import sample
from lmhw.fitting.start.sweeps import frequency_problems
from lmhw.fitting.start.symmetry import natural
from lmhw.solver import Settings, solve

PROPOSALS = 100
MAX_PATIENCE, MAX_ATTEMPTS = 50, 200
BRIEF = Settings(tolerance=1e-6, max_evaluations=100)


class StartSearch:
    """The search for a start.

    Each attempt descends from the best of some proposals: fresh ones, or the best point so far
    with one term of the formula drawn again, which moves a misplaced peak and keeps the others.
    """

    def __init__(self, problem: FitProblem, rng: np.random.Generator, rows: int) -> None:
        self._rng = rng
        is_smooth = not calls_to(problem.curve.expression, "sin", "cos", "tan")
        self._problem = replace(
            problem,
            data=sample(problem.data, rows, rng, problem.only_predictor if is_smooth else None),
        )
        self._proposals = Proposals(self._problem, problem.data, self._rng)
        self._whole = problem

    def start(
        self, held: Mapping[str, float], attempts: int = 0, known: Array | None = None
    ) -> Array:
        """A start in which `held` keep their values, after at least this many attempts to
        improve on the point `known`.
        """
        projection = Projection(self._problem, held)
        best, lowest = self._lowest(projection, held, attempts, known)
        if not held and lowest < np.inf:
            best = self._rounded(natural(self._whole, best, held))
        return self._off_the_edge(best)

    def _lowest(
        self,
        projection: Projection,
        held: Mapping[str, float],
        attempts: int = 0,
        known: Array | None = None,
    ) -> tuple[Array, float]:
        problem = self._problem
        searched = projection.searched
        groups = [set(names(term)) & set(searched) for _, term in terms(problem.curve.expression)]
        groups = [group for group in groups if 0 < len(group) < len(searched)]
        patience = min(2 + 5 * len(searched), MAX_PATIENCE) if searched else 1

        best: Array = self._proposals.draw(1, held)[0]
        lowest, stale = np.inf, 0
        if known is not None:
            best, lowest = self._descend(projection, known[None], bool(held))
        for rates in self._sweep_rates():
            proposals = self._proposals.draw(PROPOSALS, {**rates, **held})
            x, chi2 = self._descend(projection, proposals, bool(held))
            if chi2 < lowest * (1 - 1e-4) - problem.rounding:
                best, lowest = x, chi2
        for attempt in range(max(attempts, MAX_ATTEMPTS)):
            kept = dict(held)
            if groups and attempt % (1 + len(groups)) and lowest < np.inf:
                redrawn = groups[self._rng.integers(len(groups))]
                values = problem.curve.values(best)
                kept |= {name: values[name] for name in searched if name not in redrawn}
            # Fewer proposals choose less greedily, and so reach other basins.
            count = int(self._rng.choice([PROPOSALS, PROPOSALS, PROPOSALS // 10]))
            x, chi2 = self._descend(projection, self._proposals.draw(count, kept), bool(held))
            stale += lowest < np.inf
            if chi2 < lowest * (1 - 1e-4) - problem.rounding:
                best, lowest, stale = x, chi2, 0
            if attempt + 1 >= attempts and (stale >= patience or lowest <= problem.rounding):
                break
        return best, lowest

    def ranks_alike(self, x: Array, other: Array) -> bool:
        """Whether, on the sample, a descent from x ends as low as one from the other point."""
        lowest = self._problem.chi2(self._settled(other))
        return self._is_as_good(self._settled(x), lowest)

    def _sweep_rates(self) -> Iterator[dict[str, float]]:
        """Values for the parameters that set a changing frequency."""
        for part in frequency_problems(self._whole):
            search = StartSearch(part, self._rng, len(part.data))
            x, _ = search._lowest(Projection(part, ()), {})
            yield dict(zip(part.curve.free, x.tolist(), strict=True))

    def _descend(
        self, projection: Projection, proposals: Array, holding: bool
    ) -> tuple[Array, float]:
        problem = self._problem
        completed, chi2 = projection.complete(proposals)
        if chi2.min() == np.inf:
            return proposals[0], np.inf
        first = completed[chi2.argmin()]
        polished = projection.polish(first)
        inside = np.clip(polished, problem.lower, problem.upper)
        x = min(inside, first, key=problem.chi2)
        if (inside != polished).any() and not holding:  # the projection knows nothing of bounds
            x = self._settled(x)
        return x, problem.chi2(x)

    def _settled(self, x: Array) -> Array:
        problem = self._problem
        try:
            bounds = problem.bounds
            return solve(problem.residual, x, problem.jacobian, bounds=bounds, settings=BRIEF).x
        except InputError:  # outside the domain
            return x

    def _off_the_edge(self, x: Array) -> Array:
        """A point just inside the domain: on its edge, as at b = x, sqrt(x − b) has no slope."""
        problem = self._problem
        steps = np.diag(1e-9 * np.where(x == 0, 1.0, x))
        nearby = np.clip([x, *(x - steps), *(x + steps)], problem.lower, problem.upper)
        return next(filter(problem.is_usable, nearby), x)

    def _is_as_good(self, x: Array, lowest: float) -> bool:
        problem = self._problem
        inside = ((problem.lower <= x) & (x <= problem.upper)).all()
        return bool(inside and problem.chi2(x) <= lowest * (1 + 1e-7) + problem.rounding)

    def _rounded(self, x: Array) -> Array:
        """The point in as few digits as still lead back to it: a start that is fit to print."""
        problem = self._problem
        lowest = problem.chi2(x)
        for digits in (1, 2, 4, 8):
            rounded: Array = np.array([float(f"{value:.{digits}g}") for value in x])
            rounded = np.clip(rounded, problem.lower, problem.upper)
            reached = self._settled(rounded)
            if self._is_as_good(reached, lowest) and np.allclose(reached, x, rtol=0.01, atol=0):
                return rounded
        return x
