"""How well the data and the start of a program agree with a log, before any replay."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.course.printed import LoggedRun, Printed
from lmhw.course.sample import Sample
from lmhw.diagnosis import scoring
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.scales import TAUS, Scale
from lmhw.diagnosis.scoring import cost_of, setting_cost
from lmhw.errors import InputError

_MOST_DIGITS = 10.0
_UNMOVED_DIGITS = 3.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A problem: data and a start, as a program with the sample's own damping rule."""

    program: Program
    cost: float
    mu_cost: float
    """The cost of the first μ, given this start."""
    first_digits: float
    """The digits of agreement in the first χ²."""
    last_digits: float
    """The same for the end of the log, less any contradiction. It does not depend on the start."""
    floor_digits: float
    """The same between the last χ² and the minimum, which hardly depends on the truth either."""
    fits_first_row: bool

    @property
    def net_cost(self) -> float:
        """What it assumes, less what it explains. Above zero, it could be chance."""
        return self.cost + self.mu_cost - self.first_digits - self.last_digits


@dataclass(frozen=True)
class Evidence:
    run: LoggedRun
    given: Mapping[str, Any]

    def cost(self, name: str, value: Any) -> float:
        """Nothing for a setting that is given, printed or the default."""
        if name == "truth" and self.run.truth and name not in self.given:
            typed = 0.0 if value == Sample.truth else setting_cost(name, value)
            return 0.0 if value == self.run.truth else scoring.STALE_TRUTH_COST + typed
        unmoved = name == "start" and self.run.estimate is not None and self.run.ends_at(value)
        free = name in self.given or value == getattr(Sample, name) or unmoved
        return 0.0 if free else setting_cost(name, value)

    def settings_cost(self, sample: Sample) -> float:
        return self.costs({"truth": sample.truth} | sample.changes())

    def costs(self, settings: Mapping[str, Any]) -> float:
        costs = {name: self.cost(name, value) for name, value in settings.items()}
        if math.isclose(settings.get("points", 0) * settings.get("spacing", 0), 1):
            costs["spacing"] = min(costs["spacing"], scoring.UNIT_RANGE_COST)
        return sum(costs.values())

    @property
    def typed_mu_cost(self) -> float:
        """The cost of the first μ as a number in the code."""
        unknown = 0 in self.run.rows and "mu0" not in self.given
        return min(cost_of(self.run.rows[0].mu.value), 6.0) if unknown else 0.0

    def mu_costs(self, peaks: Array) -> Array:
        """The cost of the first μ for each value of max Hᵢᵢ: that of its τ, or of typing it."""
        if 0 not in self.run.rows or "mu0" in self.given:
            return np.zeros_like(peaks)
        mu, slack = self.run.rows[0].mu
        costs = np.full_like(peaks, self.typed_mu_cost)
        taus = Scale.of({self.given["tau"]: 0.0}) if "tau" in self.given else TAUS
        cells, found = taus.within((mu - slack) / peaks, (mu + slack) / peaks)
        np.minimum.at(costs, cells, taus.costs[found])
        return costs

    def before_start(self, curve: str, mu_costs: Array) -> Array:
        """Those costs while the start is open: some other start may give the exponential its μ."""
        return np.minimum(mu_costs, scoring.OTHER_START_COST) if curve == "exp" else mu_costs

    def weigh(self, program: Program) -> Candidate | None:
        """None if the data or the start overflow, or if the default library makes these data."""
        if not program.sample.sigma and self.cost("noise", program.sample.noise):
            return None
        start, first = np.array(program.sample.start), self.run.rows.get(0)
        try:
            residual = program.residual(start)
        except InputError:
            return None
        chi2 = float(residual @ residual)
        jacobian = program.jacobian(start)
        peak = np.einsum("ij,ij->j", jacobian, jacobian).max(keepdims=True)
        if not math.isfinite(chi2 + peak[0]):
            return None
        last, floor = self._ending(program)
        return Candidate(
            program,
            cost=self.settings_cost(program.sample) + program.mistakes_cost,
            mu_cost=float(self.mu_costs(peak)[0]),
            first_digits=first.chi2.agreement(chi2) if first else 0.0,
            last_digits=last,
            floor_digits=floor,
            fits_first_row=first is None or first.chi2.matches(chi2),
        )

    def _ending(self, program: Program) -> tuple[float, float]:
        """The last χ² may be that of the printed parameters; either may be the minimum."""
        run, last = self.run, self.run.rows[self.run.last].chi2
        point = np.array(program.sample.truth) if run.estimate is None else run.estimate
        residual, jacobian = program.residual(point), program.true_jacobian(point)
        chi2, gradient = float(residual @ residual), residual @ jacobian
        excess = _attainable(jacobian.T @ jacobian, gradient)
        unmoved = run.chi2_stands_still and run.ends_at(np.array(program.sample.start))
        if unmoved:  # printed parameters then confirm the start, and say nothing of the data
            return (_UNMOVED_DIGITS, _UNMOVED_DIGITS) if run.looks_unmoved else (0.0, 0.0)
        if not math.isfinite(chi2 + excess):
            return 0.0, 0.0
        least = max(chi2 - excess, 0.0)
        floor = last.agreement(least)
        if run.estimate is None:
            return floor - scoring.CONTRADICTION * (least > 1.5 * last.value), floor
        blur = float(np.linalg.norm(np.abs(jacobian) @ run.estimate_slack)) ** 2
        blur += 2 * float(np.abs(gradient) @ run.estimate_slack)
        at_estimate = Printed(last.value, last.slack + blur).agreement(chi2)
        # By chance, parameters lie about three variances above the minimum of other data.
        variance = least / len(residual)
        nearness = 1.5 * Printed(variance, blur).agreement(variance + excess)
        digits = min(max(at_estimate, floor) + nearness, _MOST_DIGITS)
        return digits - scoring.CONTRADICTION * (chi2 - blur > 1.01 * last.value), floor


def _attainable(hessian: Array, gradient: Array) -> float:
    try:
        return float(gradient @ np.linalg.solve(hessian, gradient))
    except np.linalg.LinAlgError:
        return math.inf
