"""Check each row against the LM step for the μ that the log gives, whatever rule chose that μ."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.course.printed import LoggedRun, Printed, Row
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.scales import FACTORS
from lmhw.diagnosis.scoring import SURE

_CONFIRMING = 2.0  # digits that a step must predict, to vouch for the steps before it
_MOST_FITTED = 5  # steps in a row whose μ was solved for, and which nothing has vouched for
_USUAL_FALL = 110.0  # the most by which an ordinary rule divides μ on acceptance
_GOOD_RHO = 0.75  # no rule rejects a step above this
# Gavin's α is bᵀh / (w·Δ + 2bᵀh), where Δ is the rise of χ² over the whole step.
_RISE_WEIGHTS = {"gavin-2": 0.5, "gavin-2-exact": 1.0, "alpha-sign": -0.5}


class Method(NamedTuple):
    """How a program turns μ into a step."""

    damping: str
    length: str
    """α: "whole", a key of `_RISE_WEIGHTS`, or "logged" to read it from the next μ, μ/(1 + α)."""
    least_alpha: float = -math.inf


METHODS = [Method(d, length) for length in ("whole", *_RISE_WEIGHTS, "logged") for d in "IH"]
_FLOORED = [Method(d, "gavin-2", least) for least in (0.01, 0.05, 0.1, 0.2, 0.3) for d in "IH"]


class Move(NamedTuple):
    x: Array
    chi2: float
    decrease: float
    predicted: float
    gavin_alpha: float

    def rho(self, offset: float) -> float:
        return float(np.divide(self.decrease, self.predicted + offset))


class Crossing(NamedTuple):
    """The way from one row to the next."""

    row: int
    mu: Printed
    """The μ at which the step was taken: above the row's own, after rejections."""
    move: Move
    spread: Array
    """Each row is a direction in which the rounding of the log leaves the new x uncertain."""
    digits: float | None
    """The evidence of the next χ²; None if μ was solved for from that χ²."""


class Walk(NamedTuple):
    method: Method
    crossings: tuple[Crossing, ...] = ()
    """As far as the log confirms them."""
    digits: float = 0.0
    broken: int | None = None
    """The first row that no step leads to. One past the last, it is the final parameters."""
    complete: bool = False

    def extended(self, crossings: tuple[Crossing, ...], digits: float) -> "Walk":
        return Walk(self.method, self.crossings + crossings, self.digits + digits)

    @property
    def valid(self) -> bool:
        return self.complete and self.digits > SURE


class _Place:
    """The linear model at one point."""

    def __init__(self, walker: "Walker", x: Array, method: Method) -> None:
        self.walker, self.x = walker, x
        self.length, self.least_alpha = method.length, method.least_alpha
        residual, jacobian = walker.program.residual(x), walker.program.jacobian(x)
        self.chi2, self.b = float(residual @ residual), -residual @ jacobian
        self.hessian = jacobian.T @ jacobian
        self.d = self.hessian.diagonal() if method.damping == "H" else np.ones(3)

    def move(self, mu: float, next_mu: float, *, whole: bool = False) -> Move:
        try:
            h = np.linalg.solve(self.hessian + np.diag(mu * self.d), self.b)
        except np.linalg.LinAlgError:
            h = self.x * np.nan
        chi2, slope = self.walker.chi2(self.x + h), self.b @ h
        gavin = slope / (_RISE_WEIGHTS.get(self.length, 0.5) * (chi2 - self.chi2) + 2 * slope)
        if not whole and self.length != "whole":
            logged = self.length == "logged"
            h = h * (np.divide(mu, next_mu) - 1 if logged else max(gavin, self.least_alpha))
            chi2 = self.walker.chi2(self.x + h)
        predicted = float(h @ (mu * self.d * h + self.b))
        return Move(self.x + h, chi2, self.chi2 - chi2, predicted, gavin)

    def is_accepted(self, mu: float) -> bool:
        """Whether any rule would accept the step. Gavin's α can overshoot a good one."""
        good = self.move(mu, math.nan, whole=True).rho(1e-3) > _GOOD_RHO
        return good and not self.move(mu, math.nan).decrease < 0


class Walker:
    """It may evaluate χ² about `allowance` times."""

    def __init__(self, run: LoggedRun, program: Program, allowance: float) -> None:
        self.run, self.program, self.allowance, self.evaluations = run, program, allowance, 0
        self.start = np.array(program.sample.start)

    def chi2(self, x: Array) -> float:
        self.evaluations += 1
        residual = self.program.residual(x)
        return float(residual @ residual)

    def best(self, methods: list[Method]) -> Walk:
        """The first walk that is valid, or else the one that got furthest."""
        falls = {round(ratio, 3) for ratio in self.run.mu_ratios.values() if ratio < 1}
        if len(falls) < 2 and min(falls, default=0) < 0.8:
            # Read from the log, α would be a constant such as ½, and excuse a doubled Jacobian.
            methods = [method for method in methods if method.length != "logged"]
        # Looking for rejections is slow, so first see which method gets furthest without any.
        plain = {method: next(self._walks(method, None)) for method in methods}
        methods = sorted(methods, key=lambda m: (not plain[m].valid, -round(plain[m].digits)))
        walks = []
        for walk in (walk for method in methods for walk in self._walks(method, _USUAL_FALL)):
            if walk.valid:
                return walk
            walks.append(walk)
        best = max(walks, key=lambda walk: round(walk.digits))
        if any(walk.broken is None for walk in walks):
            return best._replace(broken=None)
        # Before a row is blamed, allow for a floor on α that μ does not show, and for a rule that
        # sets μ afresh, such as μ = χ²/1000.
        rare = [(each, None) for each in _FLOORED] + [(each, math.inf) for each in METHODS[:2]]
        tried = (walk for each in rare for walk in self._walks(*each) if walk.broken is None)
        return next((walk for walk in tried if len(walk.crossings) == self.run.last), best)

    def _walks(self, method: Method, fall: float | None) -> Iterator[Walk]:
        """Each way through the rows, depth first. `fitted` are the steps not yet vouched for.

        After unseen rejections, μ may be up to `fall` times the next row's; None allows none.
        """
        rows, fitted = self.run.rows, tuple[Crossing, ...]()
        limit = min(self.evaluations + self.allowance / 3, self.allowance) if 0 in rows else -1
        stack = [(0, self.start, np.zeros((0, 3)), Walk(method), fitted)]
        while stack:
            row, x, spread, walk, fitted = stack.pop()
            places = [_Place(self, point, method) for point in (x, *(x + spread))]
            stuck = walk._replace(broken=(fitted[0].row if fitted else row) + 1)
            if row == self.run.last:
                yield self._ended(places[0], walk, fitted) or stuck
            elif row + 1 not in rows or self.evaluations > limit or len(fitted) > _MOST_FITTED:
                yield walk
            elif ways := self._ways(row, places, fall):
                for way in ways:
                    onward, pending = walk, (*fitted, way)
                    if way.digits is not None and (way.digits > _CONFIRMING or not fitted):
                        onward, pending = walk.extended(pending, way.digits), ()
                    stack.append((row + 1, way.move.x, way.spread, onward, pending))
            elif self.run.only_mu_rises(row + 1):  # a row for a rejected trial
                stack.append((row + 1, x, spread, walk, fitted))
            else:  # far above the first χ², H is so ill-conditioned that rounding decides a step
                yield stuck if rows[row].chi2.value < 1e6 * rows[0].chi2.value else walk

    def _ways(self, row: int, places: list[_Place], fall: float | None) -> list[Crossing]:
        """The step at the logged μ; failing that, those at a larger μ, with the likeliest last."""
        here, mu, after = places[0], self.run.rows[row].mu, self.run.rows[row + 1]
        if way := self._cross(row, places, mu):
            return [way]
        if not fall or self.run.only_mu_rises(row + 1) or here.is_accepted(mu.value):
            return []
        ways: list[Crossing] = []
        for root in _roots(here, mu.value, after, fall):
            # If the next μ is a plain multiple of this one, that vouches for it.
            factor = here.length != "logged" and FACTORS.nearest(after.mu.over(root))
            if factor and (way := self._cross(row, places, after.mu.times(1 / factor))):
                ways.append(way._replace(digits=max((way.digits or 0) - _CONFIRMING, 0) or None))
            if way := self._cross(row, places, root):  # the multiple may be a coincidence
                ways.insert(0, way._replace(digits=None))
        return ways

    def _cross(self, row: int, places: list[_Place], mu: Printed) -> Crossing | None:
        """The step at this μ, if it gives the next χ² as nearly as the printed digits allow."""
        (here, *nearby), (chi2, next_mu) = places, self.run.rows[row + 1]
        move = here.move(mu.value, next_mu.value)
        others = [place.move(mu.value, next_mu.value) for place in nearby]
        others += [here.move(sum(mu), next_mu.value), here.move(mu.value, sum(next_mu))]
        tolerance = chi2.slack + 3 * math.hypot(*(other.chi2 - move.chi2 for other in others))
        if not abs(move.chi2 - chi2.value) <= tolerance < 0.5 * chi2.value + chi2.slack:
            return None
        digits = math.log10(max(min(abs(move.decrease), chi2.value) / tolerance, 1))
        spread = np.asarray(np.linalg.qr([other.x - move.x for other in others], mode="r"))
        return Crossing(row, mu, move, spread, digits)

    def _ended(self, place: _Place, walk: Walk, fitted: tuple[Crossing, ...]) -> Walk | None:
        """None if the final parameters are worse than the last row."""
        run, (chi2, mu) = self.run, self.run.rows[self.run.last]
        onward = place.move(mu.value, math.nan).x
        # At (0, 0, 0) both curves have one Jacobian. After a single step from there, only a stop
        # where the right Jacobian stops speaks for it.
        stops = np.sum((onward - place.x) ** 2) <= self.program.sample.step_tolerance
        if run.last == 1 and not self.start.any() and not stops and run.ends_at(place.x):
            return walk
        if run.parameters and not run.ends_at(self.start):  # of the last row, or one step beyond
            digits = max(min(map(Printed.agreement, run.parameters, x)) for x in (place.x, onward))
            if digits > SURE + 1:
                walk, fitted = walk.extended(fitted, digits), ()
            elif run.estimate is None or not self.chi2(run.estimate) <= 1.01 * sum(chi2):
                return None
            # The first step tests J only at the start. If χ² hardly moves after it, the parameters
            # alone can speak for J elsewhere, and must agree in every digit.
            tested = any((step.digits or 0) > _CONFIRMING for step in walk.crossings[1:])
            if not (tested or run.ends_at(place.x) or run.ends_at(onward)):
                return walk
        return walk._replace(complete=not fitted)


def _roots(place: _Place, least: float, after: Row, fall: float) -> Iterator[Printed]:
    """Each μ above `least` whose step gives the next χ²: found on a grid, then by bisection."""
    next_mu = after.mu.value

    def excess(mu: float) -> float:
        return float(np.fmin(place.move(mu, next_mu).chi2 - after.chi2.value, np.inf))

    low, high = max(least, next_mu / 4), fall * next_mu if next_mu > 1e-6 else 1e7  # at its floor
    if fall == math.inf:  # up to a μ that leaves hardly any step
        high = 1e3 * float((place.hessian.diagonal() / place.d).max())
        low = max(least, 1e-10 * high)
    if not (0 < low < high < math.inf and (next_mu > 0 or fall == math.inf)):
        return
    logged = next_mu * (1 + np.geomspace(1e-3, 3, 16))
    grid = logged if place.length == "logged" else np.geomspace(low, high, 24)
    values = {mu: excess(mu) for mu in grid.tolist()}
    for _ in range(8):  # two roots can lie close together, on either side of the best step
        mus, best = sorted(values), min(values, key=values.__getitem__)
        beside = mus[max(mus.index(best) - 1, 0) : mus.index(best) + 2] * (values[best] > 0)
        values |= {mu: excess(mu) for mu in np.sqrt(np.multiply(best, beside)).tolist()}
    for left, right in pairwise(sorted(values)):
        if (sign := values[left] > 0) != (values[right] > 0):
            for _ in range(24):
                middle = math.sqrt(left) * math.sqrt(right)
                left, right = (middle, right) if (excess(middle) > 0) == sign else (left, middle)
            # It is known as well as the χ² that it was solved from.
            change = max(abs(excess(left * (1 + 1e-5)) - excess(left)), 1e-300)
            yield Printed(left, left * min(1e-5 * (1 + after.chi2.slack / change), 1e-2))
