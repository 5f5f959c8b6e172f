"""Hold one program against one logged run, inferring its first μ and its stops on the way."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.course.printed import LoggedRun, Printed
from lmhw.diagnosis import scales
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.scoring import cost_of, setting_cost
from lmhw.solver import Model, Result, Step, Strategy, Trial

_LIMITS = ("step_tolerance", "max_rejections", "max_iterations")
_LIFTED = dict(zip(_LIMITS, (1e-30, 100, 1001), strict=True)) | {"root_chi2_ratio": 0.0}
STOPS = {*_LIFTED, "accept_above"}
"""The settings that decide where a run ends."""
_USUAL_TOLERANCES = (1e-6, 1e-8, 1e-10, 1e-12, 1e-5, 1e-4)
_MOST_TRIALS = 3000


class Difference(NamedTuple):
    """The first place at which a replay and a log part."""

    row: int
    quantity: str
    """One of chi2, mu, parameters, and rows: one of them has ended, and each gives its last row."""
    logged: float | list[float]
    replayed: float | list[float]


def first_difference(run: LoggedRun, program: Program, result: Result) -> Difference | None:
    """A replay may go on past the log's last row only if the log marks its end as left out."""
    rows, blurs = program.rows(result), np.zeros(len(result.iterations) + 1)
    for trial in result.trials:
        blurs[trial.iteration + 1 :] += program.mu_blur(trial)
    for index, row in run.rows.items():
        if index >= len(rows):
            return Difference(index, "rows", run.last, len(rows) - 1)
        for quantity, printed, value in zip(("chi2", "mu"), row, rows[index], strict=True):
            if not printed.matches(value, blurs[index] * (quantity == "mu")):
                return Difference(index, quantity, printed.value, value)
    if len(rows) > run.last + 1 and not run.elided_end:
        return Difference(run.last + 1, "rows", run.last, len(rows) - 1)
    if run.ends_at(result.x):
        return None
    logged = [printed.value for printed in run.parameters or ()]
    return Difference(run.last, "parameters", logged, result.x.tolist())


class _Halt(BaseException):
    """The replay has nothing more to tell. It is no error, so the solver must not examine it."""


@dataclass
class Replay:
    """A replay with the stops lifted, which halts at the first figure that differs."""

    run: LoggedRun
    program: Program
    given: Mapping[str, Any]
    figures: int = 0
    """How many of the log's matched."""
    miss: float = 0.0
    """The digits of agreement in the first that did not."""
    exact: bool = True
    """Those that matched would print the same, without any allowance for rounding."""
    trials: int = 0
    lengths: list[list[float]] = field(default_factory=list)
    """‖h‖² of each proposed step, by iteration."""
    gains: list[float] = field(default_factory=list)
    """ρ of each accepted step."""
    points: list[Array] = field(default_factory=list)
    mu_blur: float = 0.0

    def play(self) -> Program | None:
        """The program, with a first μ and stops under which it prints the whole log."""
        watched = type("Watched", (_Watcher, self.program.strategy), {"replay": self})
        with contextlib.suppress(_Halt):
            self.with_stops(_LIFTED).run(watched)
        if self.figures < 2 * len(self.run.rows):
            return None
        for program in sorted(dict.fromkeys(self._endings()), key=_cost):
            result = program.run()
            self.trials += 5 + len(result.trials)
            if first_difference(self.run, program, result) is None:
                return program
        return None

    def with_stops(self, stops: Mapping[str, float]) -> Program:
        return self.program.changed(**{k: v for k, v in stops.items() if k not in self.given})

    def stops(
        self, shortest: float = 0.0, longest: float = math.inf, rejections: float = math.inf
    ) -> dict[str, float]:
        """The plainest limits that let the confirmed iterations happen, within these bounds."""
        passed = self.lengths[: self.run.last if self.figures == 2 * len(self.run.rows) else -1]
        values = (
            scales.TOLERANCES.plainest(shortest, min([longest, *map(min, filter(None, passed))])),
            scales.REJECTION_LIMITS.plainest(max(map(len, passed), default=0), rejections),
            scales.ITERATION_LIMITS.plainest(self.run.last + 1, math.inf),
        )
        found = zip(_LIMITS, values, strict=True)
        return {name: type(_LIFTED[name])(value) for name, value in found if value is not None}

    def _endings(self) -> Iterator[Program]:
        """The program with stops for each way in which it could have ended where the log does."""
        run, last, endings = self.run, self.lengths[self.run.last], []
        shortest, moved = min(last, default=0.0), len(self.points) > run.last + 1
        if run.ends_at(self.points[run.last]):  # on a short step, or on too many rejections
            endings += [self.stops(shortest), self.stops(0, math.inf, len(last) - 1), self.stops()]
        onward = self.stops(0, shortest)
        onward["max_rejections"] = max(onward.get("max_rejections", 0), len(last))
        if moved and run.ends_at(self.points[-1]):  # on √χ², or on too many iterations
            endings += [onward, onward | {"max_iterations": run.last + 1}]
        elif moved and run.elided_end:
            endings += [onward | {"step_tolerance": each} for each in _USUAL_TOLERANCES]
        for stops, root_stop in product(endings, ({}, {"root_chi2_ratio": 0.0})):
            yield self.with_stops(stops | root_stop)

    def reach(self, x: Array, chi2: float, mu: float) -> None:
        """Note the start of an iteration, and compare it with its row."""
        index = len(self.points)
        self.points.append(x)
        self.lengths.append([])
        if index > self.run.last:
            raise _Halt
        row = self.run.rows.get(index, ())
        for printed, value, blur in zip(row, (chi2, mu), (0.0, self.mu_blur), strict=False):
            if not printed.matches(value, blur):
                self.miss = printed.agreement(value)
                raise _Halt
            self.figures += 1
            self.exact &= printed.is_rounding_of(value)


def _cost(program: Program) -> float:
    return sum(setting_cost(*change) for change in program.sample.changes().items())


class _Watcher(Strategy):
    """Mixed in ahead of a program's strategy, to tell the replay what the loop is doing."""

    replay: ClassVar[Replay]

    def begin(self, model: Model) -> None:
        super().begin(model)
        replay, first = self.replay, self.replay.run.rows.get(0)
        if first and not first.mu.matches(self.mu) and not {"mu0", "tau"} & set(replay.given):
            replay.program = replay.program.changed(**self._take_first_mu(first.mu, model))
        replay.reach(model.x, model.chi2, self.mu)

    def _take_first_mu(self, mu: Printed, model: Model) -> dict[str, float]:
        """Start from the logged μ, and give the plainer setting that asks for it: τ or μ₀."""
        peak = float(model.hessian.diagonal().max())
        tau = scales.TAUS.nearest(mu.times(1 / peak)) if peak else None
        if tau and cost_of(tau) < cost_of(mu.value):
            heeds_tau, self.mu = self.mu == self.settings.tau * peak, tau * peak
            return {"tau": tau} if heeds_tau else {"mu0": float(f"{self.mu:.10g}")}
        self.mu = mu.value if 0 <= mu.value < 1e300 else self.mu
        return {"mu0": self.mu}

    def propose(self, model: Model) -> Step:
        step, earlier = super().propose(model), self.replay.lengths[-1]
        length = float(step.h @ step.h)
        if earlier[-2:] == [length, length] or self.replay.trials > _MOST_TRIALS:
            raise _Halt  # it would propose this step for ever
        earlier.append(length)
        return step

    def gain(self, trial: Trial) -> float:
        self.replay.trials += 1
        rho = super().gain(trial)
        self.replay.mu_blur += self.replay.program.mu_blur(trial)
        return rho

    def on_accept(self, trial: Trial) -> float:
        mu = super().on_accept(trial)
        self.replay.gains.append(trial.rho)
        self.replay.reach(trial.x + trial.step, self.replay.program.stored_chi2(trial), mu)
        return mu
