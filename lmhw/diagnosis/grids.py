"""Data that fit a log, found over a whole grid of spacings and counts at once.

At any fixed parameters χ² is a running sum over the points and a parabola in σ. So one pass along
x gives it for every N, and σ needs no search: the log's χ² solves for it.
"""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.course.curves import CURVES, quadratic
from lmhw.course.noise import LIBRARIES, normal_draws
from lmhw.course.printed import Printed
from lmhw.course.sample import Triple
from lmhw.diagnosis.evidence import Evidence
from lmhw.diagnosis.scales import COEFFICIENTS, SIGMAS, Indices, Scale
from lmhw.diagnosis.scoring import UNIT_RANGE_COST

Proposal = tuple[float, dict[str, Any]]
"""Some settings, after their cost."""

_KEPT = 50
_FOLLOWED = 1500
_MOST_POINTS = 500_000
# What stopping early and linearising can leave, in σ (relative) and in the parameters.
_SIGMA_ERROR = 3e-3
_PARAMETER_ERRORS = (3e-3, 3e-2)


class Grid:
    def __init__(self, evidence: Evidence, spacings: list[float], counts: list[int]) -> None:
        self.evidence, given = evidence, evidence.given
        self.counts = np.unique(given.get("points", counts))
        spacings = np.unique(given.get("spacing", spacings)).tolist()
        spacing_costs = {spacing: evidence.cost("spacing", spacing) for spacing in spacings}
        spacings.sort(key=spacing_costs.__getitem__)
        self.spacings = np.array(spacings[: 1 + _MOST_POINTS // self.counts[-1]])
        costs = np.array([[spacing_costs[spacing]] for spacing in self.spacings])
        unit_range = np.isclose(np.outer(self.spacings, self.counts), 1)
        self.costs = np.where(unit_range, np.minimum(costs, UNIT_RANGE_COST), costs)
        self.costs += [evidence.cost("points", count) for count in self.counts.tolist()]
        self.x = np.outer(self.spacings, np.arange(self.counts[-1]))
        self.passes = 0
        """Over the grid, as a measure of work."""
        peaks = np.maximum(self.counts, self.sums((self.x * self.x) ** 2))
        self.mu_costs = evidence.mu_costs(peaks.ravel())
        """The cost of the first μ: for the quadratic, and the exponential from zero."""
        self.sigmas = Scale.of({given["sigma"]: 0.0}) if "sigma" in given else SIGMAS
        libraries = [given["noise"]] if "noise" in given else LIBRARIES
        self.noises = {name: normal_draws(name, int(self.counts[-1])) for name in libraries}
        self.noise_squares = {name: self.sums(noise**2) for name, noise in self.noises.items()}
        self.curve = functools.cache(lambda name, abc: CURVES[name].value(np.array(abc), self.x))
        self.through = functools.cache(self._through)  # a wrong Jacobian leaves χ² as it is

    def sums(self, terms: Array) -> Array:
        """For each spacing and count."""
        self.passes += 1
        edges = np.concatenate([[0], self.counts[:-1]])
        return np.add.reduceat(terms, edges, axis=-1).cumsum(axis=-1)

    def _through(
        self, curves: tuple[str, str], truth: Triple, at: Triple, at_end: bool
    ) -> list[Proposal]:
        """The data that give the first χ² at this start, or the last at the printed parameters.

        `curves` are those of the residual and of the data.
        """
        run, found = self.evidence.run, list[Proposal]()
        chi2, fitted = run.rows[run.last if at_end else 0].chi2, self.curve(curves[0], at)
        gap = fitted - self.curve(curves[1], truth)
        squares, slack = self.sums(gap * gap), np.array(chi2.slack)
        if at_end:
            blur = quadratic(run.estimate_slack, self.x)
            shifts = self.sums((blur * self._slope(curves[0], at)) ** 2)
            slack = slack + shifts + 2 * np.sqrt(shifts * chi2.value)
        # At zero the exponential has the quadratic's Jacobian, and so a known first μ.
        curve = curves[0] if at_end or any(at) else "quadratic"
        for library, noise in self.noises.items():
            parabola = squares, self.sums(gap * noise), self.noise_squares[library]
            cells, sigmas = self.sigmas.roots(*parabola, chi2.value, slack)
            found += self._plainest(curve, library, cells, sigmas, np.array(truth))
        return found

    def with_minimum(
        self, curve: str, truth: Triple, fitted: Triple | None, chi2: Printed
    ) -> Iterator[Proposal]:
        """The data whose least χ² is this one, with the curve linearised near that minimum.

        It is σ² times the noise that the Jacobian cannot absorb. The noise that it does absorb
        leads from the fitted parameters back to the truth, which need not be the one hinted at.
        """
        at = fitted or truth
        slope = self._slope(curve, at)
        columns = [slope * self.x * self.x, slope * self.x, slope * np.ones_like(self.x)]
        moments = [self.sums(columns[k // 2] * columns[(k + 1) // 2]).ravel() for k in range(5)]
        norms = np.sqrt(np.column_stack(moments[::2]))
        hessians = np.column_stack(moments)[:, np.add.outer(range(3), range(3))]
        scaled = np.nan_to_num(hessians / norms[:, None] / norms[..., None], posinf=0)
        inverses = np.linalg.inv(scaled + 1e-12 * np.eye(3))
        for library, noise in self.noises.items():
            pulls = np.column_stack([self.sums(c * noise).ravel() for c in columns]) / norms
            absorbed = np.einsum("kij,kj->ki", inverses, pulls)
            whole = np.tile(self.noise_squares[library], len(self.spacings))
            sigma = np.sqrt(chi2.value / (whole - (pulls * absorbed).sum(axis=1)))
            low, high = sigma * (1 - _SIGMA_ERROR), sigma * (1 + _SIGMA_ERROR)
            cells, sigmas = self.sigmas.within(low, high)
            typed = self.sigmas.values[sigmas]
            miss = np.log10(np.maximum(np.abs(typed / sigma[cells] - 1), 1e-5) / _SIGMA_ERROR)
            best = np.argsort(self._costs(curve, cells, sigmas) + miss, kind="stable")[:_FOLLOWED]
            cells, sigmas, typed, miss = cells[best], sigmas[best], typed[best], miss[best]
            if fitted is None:
                yield from self._plainest(curve, library, cells, sigmas, np.array(truth), miss)
                continue
            estimates = at - (absorbed / norms)[cells] * typed[:, None]
            errors = () if "truth" in self.evidence.given else _PARAMETER_ERRORS
            rounded = [COEFFICIENTS.rounded(estimates, error) for error in errors]
            for truths, costs in [(np.array(truth), np.zeros(3)), *rounded]:
                off = np.log10(np.maximum(np.abs(truths - estimates), 1e-4))
                extra = miss + (costs + off).sum(axis=1)
                yield from self._plainest(curve, library, cells, sigmas, truths, extra)

    def _slope(self, curve: str, at: Triple) -> Array | float:
        """The derivative by c, of which those by a and b are multiples."""
        return self.curve(curve, at) if curve == "exp" else 1.0

    def _costs(self, curve: str, cells: Indices, sigmas: Indices) -> Array:
        mu_costs = self.evidence.before_start(curve, self.mu_costs[cells])
        return self.costs.ravel()[cells] + self.sigmas.costs[sigmas] + mu_costs

    def _plainest(
        self,
        curve: str,
        library: str,
        cells: Indices,
        sigmas: Indices,
        truths: Array,
        extra: Array | float = 0.0,
    ) -> Iterator[Proposal]:
        costs = self._costs(curve, cells, sigmas) + extra
        for index in np.argsort(costs, kind="stable")[: min(_KEPT, np.isfinite(costs).sum())]:
            spacing, count = divmod(cells[index], len(self.counts))
            settings = {
                "points": int(self.counts[count]),
                "spacing": float(self.spacings[spacing]),
                "sigma": float(self.sigmas.values[sigmas[index]]),
                "noise": library,
                "truth": tuple((truths[index] if truths.ndim > 1 else truths).tolist()),
            }
            yield float(costs[index]) + self.evidence.cost("noise", library), settings
