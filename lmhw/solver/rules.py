"""The damping rules of the course and its reading. To add one, write a `listed` class here."""

import numpy as np

from lmhw.arrays import Array
from lmhw.solver.model import Model, Point
from lmhw.solver.record import Trial
from lmhw.solver.registry import listed
from lmhw.solver.spectrum import Step
from lmhw.solver.strategy import Strategy

_DIVIDE_BY_9, _TIMES_11 = r"$\max(\mu/9, 10^{-7})$", r"$\min(11\mu, 10^7)$"
_LINE_SEARCH = (r"$\max(\mu/(1 + \alpha), 10^{-7})$", r"$\mu + \lvert\Delta\rvert/(2\alpha)$")


def _ratio(numerator: float, denominator: float) -> float:
    """Division as in C++: by zero, it gives infinity or NaN."""
    return float(np.divide(numerator, denominator))


@listed("nielsen", r"$\mu \max(\tfrac13, s)$", r"$\mu\nu$")
class Nielsen(Strategy):
    """Nielsen's smooth rule, which is Gavin's method 3."""

    nu = 2.0

    def factor(self, rho: float) -> float:
        return 1 - (2 * min(max(rho, -1e9), 1.0) - 1) ** 3

    def on_accept(self, trial: Trial) -> float:
        self.nu = 2.0
        return self.mu * max(1 / 3, self.factor(trial.rho))

    def on_reject(self, trial: Trial) -> float:
        mu = self.mu * self.nu
        self.nu *= 2
        return mu


@listed("course", r"$\mu \max(\tfrac13, \min(\tfrac23, s))$", r"$\mu\nu$")
class Course(Nielsen):
    """The C++ sample's rule: Nielsen's, but μ always falls by at least a third."""

    def factor(self, rho: float) -> float:
        return min(2 / 3, super().factor(rho))


@listed(
    "marquardt",
    (
        r"$2\mu$ if $\rho < \tfrac14$; $\mu/3$ if $\rho > \tfrac34$; else $\mu$",
        r"$\rho < \tfrac14$ 取 $2\mu$，$\rho > \tfrac34$ 取 $\mu/3$，否则不变",
    ),
    r"$2\mu$",
)
class Marquardt(Strategy):
    """Marquardt's thresholds on ρ, as in Madsen, Nielsen and Tingleff."""

    def on_accept(self, trial: Trial) -> float:
        if trial.rho < 1 / 4:
            return 2 * self.mu
        return self.mu / 3 if trial.rho > 3 / 4 else self.mu

    def on_reject(self, trial: Trial) -> float:
        return 2 * self.mu


class Floored(Strategy):
    """A rule that keeps μ above Gavin's floor."""

    def floored(self, mu: float) -> float:
        return max(mu, 1e-7)


@listed("levenberg", _DIVIDE_BY_9, _TIMES_11)
class Levenberg(Floored):
    """Fixed factors of 9 and 11, damping by the identity."""

    def on_accept(self, trial: Trial) -> float:
        return self.floored(self.mu / 9)

    def on_reject(self, trial: Trial) -> float:
        return min(11 * self.mu, 1e7)


@listed(
    "gavin-1",
    _DIVIDE_BY_9 + r",<br>$\mathbf{D} = \mathrm{diag}\,\mathbf{H},\ \mu_0 = 10^{-3}$",
    _TIMES_11,
)
class Gavin1(Levenberg):
    """Gavin's method 1: the same factors, damping by diag H."""

    def first_mu(self, model: Model) -> float:
        return 1e-3

    def scaling(self, model: Model) -> Array:
        return model.hessian.diagonal()


@listed("gavin-2", *_LINE_SEARCH)
class Gavin2(Floored):
    """Gavin's method 2: a line search shortens each step by α."""

    alpha = 1.0

    def length(self, slope: float, rise: float) -> float:
        """The step length α, from bᵀh and Δ, the rise of χ² over the whole step."""
        return max(0.1, _ratio(slope, rise / 2 + 2 * slope))

    def revise(self, model: Model, trial: Trial, reached: Point) -> Step | None:
        self.alpha = self.length(trial.slope, trial.chi2 - trial.chi2_before)
        return self.step(model, self.alpha * trial.step)

    def on_accept(self, trial: Trial) -> float:
        return self.floored(_ratio(self.mu, 1 + self.alpha))

    def on_reject(self, trial: Trial) -> float:
        return self.mu + _ratio(abs(trial.chi2 - trial.chi2_before), 2 * self.alpha)


@listed("gavin-2-exact", *_LINE_SEARCH)
class Gavin2Exact(Gavin2):
    """Method 2, with α at the minimum of the interpolating parabola."""

    def length(self, slope: float, rise: float) -> float:
        return max(0.1, _ratio(slope, rise + 2 * slope))


@listed("gavin-2-full-step", *_LINE_SEARCH)
class Gavin2FullStep(Gavin2):
    """A published variant of method 2: α steers μ, and the step stays whole."""

    def length(self, slope: float, rise: float) -> float:
        return _ratio(slope, slope - rise / 2)

    def revise(self, model: Model, trial: Trial, reached: Point) -> None:
        self.alpha = self.length(trial.slope, trial.chi2 - trial.chi2_before)
