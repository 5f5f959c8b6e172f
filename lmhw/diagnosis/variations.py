"""Wrong damping rules. Each is mixed in ahead of any strategy that shares its base class."""

import numpy as np

from lmhw.solver import Model, Step, Strategy, Trial
from lmhw.solver.rules import Floored, Gavin2, Marquardt, Nielsen


class AlphaSign(Gavin2):
    def length(self, slope: float, rise: float) -> float:
        return super().length(slope, -rise)


class AlphaSignScaledStep(AlphaSign):
    def propose(self, model: Model) -> Step:
        damping = np.diag(self.mu * model.hessian.diagonal())
        return self.step(model, np.linalg.solve(model.hessian + damping, model.b).astype(float))


class MinForMax(Floored):
    def floored(self, mu: float) -> float:
        return min(mu, super().floored(0.0))


class NuKept(Nielsen):
    def on_accept(self, trial: Trial) -> float:
        nu, mu = self.nu, super().on_accept(trial)
        self.nu = nu
        return mu


class MarquardtNuKept(Marquardt):
    nu = 2.0

    def on_reject(self, trial: Trial) -> float:
        self.nu *= 2
        return self.mu * self.nu / 2


class OnlyBestSteps(Marquardt):
    def accepts(self, trial: Trial) -> bool:
        return trial.rho > 3 / 4

    def on_reject(self, trial: Trial) -> float:
        return self.mu if trial.rho >= 1 / 4 else super().on_reject(trial)


class BestAndWorstSteps(OnlyBestSteps):
    def accepts(self, trial: Trial) -> bool:
        return not 1 / 4 <= trial.rho <= 3 / 4


class Undamped(Strategy):
    def propose(self, model: Model) -> Step:
        return self.step(model, np.linalg.solve(model.hessian, model.b).astype(float))


class StaleChi2(Strategy):
    """Judges each step against the χ² that it has stored, which is the one that it prints."""

    @staticmethod
    def stores(trial: Trial, threshold: float) -> bool:
        return False

    def begin(self, model: Model) -> None:
        super().begin(model)
        self.stored = model.chi2

    def gain(self, trial: Trial) -> float:
        trial.chi2_before = self.stored  # every later use of the trial sees it too
        return super().gain(trial)

    def on_accept(self, trial: Trial) -> float:
        if self.stores(trial, self.settings.accept_above):
            self.stored = trial.chi2
        return super().on_accept(trial)


class NoTest(Strategy):
    def accepts(self, trial: Trial) -> bool:
        return True


class TrueFromBothBranches(Strategy):
    def accepts(self, trial: Trial) -> bool:
        return True

    def on_accept(self, trial: Trial) -> float:
        return super().on_accept(trial) if super().accepts(trial) else self.on_reject(trial)


class TrueWithoutStoring(TrueFromBothBranches, StaleChi2):
    """The sample with `return false` alone changed: only the good branch stores χ²."""

    @staticmethod
    def stores(trial: Trial, threshold: float) -> bool:
        return trial.rho > threshold
