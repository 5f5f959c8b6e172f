"""Check each row against the LM step for the μ that the log gives, whatever rule chose that μ."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.diagnosis.printed import LoggedRun, Printed, Row
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.scales import FACTORS
from lmhw.diagnosis.scoring import SURE

_CONFIRMING = 2.0  # digits that a step must predict, to vouch for the steps before it
_MOST_FITTED = 3  # steps in a row whose μ was solved for, and which nothing has vouched for
_GOOD_RHO = 0.75  # no rule rejects a step above this
# Gavin's α is bᵀh / (w·Δ + 2bᵀh), where Δ is the rise of χ² over the whole step.
_RISE_WEIGHTS = {"gavin-2": 0.5, "gavin-2-exact": 1.0, "alpha-sign": -0.5}


class Method(NamedTuple):
    """How a program turns μ into a step: its D, and its step length α."""

    damping: str
    length: str
    """"whole", a key of `_RISE_WEIGHTS`, or "logged": α is read from the next μ = μ/(1 + α)."""


METHODS = [Method(d, length) for length in ("whole", *_RISE_WEIGHTS, "logged") for d in "IH"]


class Move(NamedTuple):
    x: Array
    chi2: float
    decrease: float
    predicted: float
    alpha: float
    gavin_alpha: float

    def rho(self, offset: float) -> float:
        return float(np.divide(self.decrease, self.predicted + offset))


class Crossing(NamedTuple):
    """The way from one row to the next."""

    row: int
    mu: Printed
    """At which the step was taken: above the row's own, after rejections."""
    move: Move
    digits: float


class Walk(NamedTuple):
    program: Program
    method: Method
    crossings: tuple[Crossing, ...] = ()
    """As far as the log confirms them."""
    digits: float = 0.0
    broken: int | None = None
    """The first row that no step leads to. One past the last, it is the final parameters."""
    complete: bool = False

    @property
    def valid(self) -> bool:
        return self.complete and self.digits > SURE


class _Place:
    """The linear model at one point."""

    def __init__(self, walker: "Walker", x: Array, method: Method) -> None:
        self.walker, self.x, self.length = walker, x, method.length
        residual, jacobian = walker.program.residual(x), walker.program.jacobian(x)
        self.chi2, self.hessian = float(residual @ residual), jacobian.T @ jacobian
        self.b = -residual @ jacobian
        self.d = self.hessian.diagonal() if method.damping == "H" else np.ones(3)

    def move(self, mu: float, next_mu: float) -> Move:
        try:
            h = np.linalg.solve(self.hessian + np.diag(mu * self.d), self.b)
        except np.linalg.LinAlgError:
            h = self.x * np.nan
        chi2, slope, alpha = self.walker.chi2(self.x + h), self.b @ h, 1.0
        gavin = slope / (_RISE_WEIGHTS.get(self.length, 0.5) * (chi2 - self.chi2) + 2 * slope)
        if self.length != "whole":
            alpha = float(np.divide(mu, next_mu)) - 1 if self.length == "logged" else gavin
            chi2 = self.walker.chi2(self.x + (h := alpha * h))
        predicted = h @ (mu * self.d * h + self.b)
        return Move(self.x + h, chi2, self.chi2 - chi2, predicted, alpha, gavin)


class Walker:
    def __init__(self, run: LoggedRun, program: Program, allowance: float) -> None:
        self.run, self.program, self.allowance = run, program, allowance
        self.evaluations = 0

    def chi2(self, x: Array) -> float:
        self.evaluations += 1
        residual = self.program.residual(x)
        return float(residual @ residual)

    def best(self, methods: list[Method]) -> Walk:
        """The first walk that is valid, or else the one that got furthest."""
        ratios = {f"{ratio:.3g}" for ratio in self.run.mu_ratios.values() if ratio < 1}
        walks = []
        # Read from a constant ratio, α would be a constant, and excuse a Jacobian of another size.
        for method in (each for each in methods if each.length != "logged" or len(ratios) > 1):
            for walk in self._walks(method):
                if walk.valid:
                    return walk
                walks.append(walk)
        if self.evaluations > self.allowance or any(walk.complete for walk in walks):
            walks = [walk._replace(broken=None) for walk in walks]  # not every way has failed
        return max(walks, key=lambda walk: round(walk.digits))

    def _walks(self, method: Method) -> Iterator[Walk]:
        """Each way through the rows, depth first. `spread` holds how uncertain x has become."""
        rows, start = self.run.rows, np.array(self.program.sample.start)
        stack = [(0, start, np.zeros((0, 3)), Walk(self.program, method), tuple[Crossing, ...]())]
        while stack:
            row, x, spread, walk, fitted = stack.pop()
            if row == self.run.last:
                yield self._ended(_Place(self, x, method), walk, fitted)
                continue
            if row not in rows or row + 1 not in rows or self.evaluations > self.allowance:
                yield walk
                continue
            places = [_Place(self, point, method) for point in (x, *(x + spread))]
            ways = self._ways(row, places, may_fit=len(fitted) < _MOST_FITTED)
            for crossing, new_spread in reversed(ways):
                onward, pending = walk, (*fitted, crossing)
                if crossing.digits > (_CONFIRMING if fitted else 0) or not (
                    fitted or crossing.digits < 0
                ):
                    digits = walk.digits + crossing.digits
                    onward = walk._replace(crossings=walk.crossings + pending, digits=digits)
                    pending = ()
                stack.append((row + 1, crossing.move.x, new_spread, onward, pending))
            before, after = rows[row], rows[row + 1]
            if not ways and before.chi2 == after.chi2 and after.mu.value > before.mu.value:
                stack.append((row + 1, x, spread, walk, fitted))  # a row for a rejected trial
            elif not ways:
                # Far above the first χ², H is so ill-conditioned that rounding decides the step.
                diverged = not before.chi2.value < 1e6 * rows[0].chi2.value
                yield walk._replace(
                    broken=None if diverged else (*(c.row for c in fitted), row)[0] + 1
                )

    def _ways(self, row: int, places: list[_Place], may_fit: bool) -> list[tuple[Crossing, Array]]:
        """The step at the logged μ; failing that, those at a larger μ, after unseen rejections."""
        here, mu, after = places[0], self.run.rows[row].mu, self.run.rows[row + 1]
        if way := self._cross(row, places, mu):
            return [way]
        if here.move(mu.value, after.mu.value).rho(1e-3) > _GOOD_RHO and here.length != "logged":
            return []
        ways = []
        for root in _larger_mus(here, mu.value, after):
            # If the next μ is a plain multiple of this one, that vouches for it.
            factor = FACTORS.plainest(*(after.mu.value / root * (1 + e) for e in (-1e-3, 1e-3)))
            way = self._cross(row, places, after.mu.times(1 / factor)) if factor else None
            if way and here.length != "logged":
                ways.insert(0, (way[0]._replace(digits=way[0].digits - _CONFIRMING), way[1]))
            elif may_fit and (way := self._cross(row, places, _uncertain(here, root, after))):
                ways.append((way[0]._replace(digits=-0.5), way[1]))
        return ways

    def _cross(self, row: int, places: list[_Place], mu: Printed) -> tuple[Crossing, Array] | None:
        """The step at this μ, if it gives the next χ² as nearly as the printed digits allow."""
        (here, *nearby), (chi2, next_mu) = places, self.run.rows[row + 1]
        move = here.move(mu.value, next_mu.value)
        others = [place.move(mu.value, next_mu.value) for place in nearby]
        others.append(here.move(mu.value + mu.slack, next_mu.value))
        if here.length == "logged":
            others.append(here.move(mu.value, next_mu.value + next_mu.slack))
        tolerance = chi2.slack + 3 * math.hypot(*(other.chi2 - move.chi2 for other in others))
        if not abs(move.chi2 - chi2.value) <= tolerance < 0.1 * chi2.value + chi2.slack:
            return None
        digits = math.log10(max(min(abs(move.decrease), chi2.value) / tolerance, 1))
        spread = np.linalg.qr([other.x - move.x for other in others], mode="r")
        return Crossing(row, mu, move, digits), spread

    def _ended(self, place: _Place, walk: Walk, fitted: tuple[Crossing, ...]) -> Walk:
        """The final parameters are those of the last row, or one step beyond it."""
        run, (chi2, mu) = self.run, self.run.rows[self.run.last]
        if run.parameters:
            points = place.x, place.move(mu.value, math.nan).x
            moved = [x for x in points if not run.ends_at(np.array(self.program.sample.start))]
            digits = max((min(map(Printed.agreement, run.parameters, x)) for x in moved), default=0)
            if digits > SURE + 1:
                crossings = walk.crossings + fitted
                return Walk(*walk[:2], crossings, walk.digits + digits, complete=True)
            if run.estimate is None or not self.chi2(run.estimate) <= 1.01 * sum(chi2):
                return walk._replace(broken=fitted[0].row + 1 if fitted else run.last + 1)
        return walk._replace(complete=not fitted)


def _larger_mus(place: _Place, least: float, after: Row) -> list[float]:
    """Each μ above `least` whose step gives the next χ²: found on a grid, then by bisection."""
    chi2, next_mu = after.chi2.value, after.mu.value

    def excess(mu: float) -> float:
        value = place.move(mu, next_mu).chi2 - chi2
        return math.inf if math.isnan(value) else value

    low, high = max(least, next_mu / 4), max(1e3 * next_mu, 10 * place.hessian[2, 2] / place.d[2])
    if not 0 < low < high < math.inf:
        return []
    grid = np.geomspace(low, high, 24)
    if place.length == "logged":
        grid = next_mu * (1 + np.geomspace(1e-3, 3, 16))
    values = {mu: excess(mu) for mu in grid.tolist()}
    for _ in range(8):  # two roots can lie close together, on either side of the best step
        mus = sorted(values)
        k = min(range(len(mus)), key=lambda k: values[mus[k]])
        if values[mus[k]] > 0:
            between = (math.sqrt(mus[k] * mu) for mu in mus[max(k - 1, 0) : k + 2])
            values |= {mu: excess(mu) for mu in between}
    mus, roots = sorted(values), []
    for left, right in zip(mus, mus[1:], strict=False):
        if (sign := values[left] > 0) != (values[right] > 0):
            while right > left * (1 + 1e-7):
                middle = math.sqrt(left) * math.sqrt(right)
                left, right = (middle, right) if (excess(middle) > 0) == sign else (left, middle)
            roots.append(left)
    return roots


def _uncertain(place: _Place, mu: float, after: Row) -> Printed:
    """A μ that was solved for is known as well as the χ² that it was solved from."""
    chi2s = [place.move(each, after.mu.value).chi2 for each in (mu, mu * (1 + 1e-5))]
    share = 1e-5 * after.chi2.slack / max(abs(chi2s[1] - chi2s[0]), 1e-300)
    return Printed(mu, mu * min(share + 1e-5, 1e-2))
