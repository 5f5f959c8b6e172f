"""A student's program: the sample's settings, and any mistakes."""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from lmhw.arrays import Array
from lmhw.course.curves import CURVES
from lmhw.course.rule import strategy_with
from lmhw.course.sample import Sample
from lmhw.diagnosis.mistakes import MISTAKES, VARIATIONS, Variation
from lmhw.diagnosis.scoring import MISTAKE_COST
from lmhw.diagnosis.variations import StaleChi2, Undamped
from lmhw.solver import Result, Strategy, Trial, solve, strategy_named
from lmhw.solver.model import EPS
from lmhw.solver.rules import Gavin2

DATA_SETTINGS = ("points", "spacing", "sigma", "truth", "noise")
_SETTINGS = tuple(field.name for field in fields(Sample))


@dataclass(frozen=True)
class Program:
    sample: Sample
    variations: tuple[Variation, ...] = ()

    def changed(self, **settings: Any) -> Self:
        """Inferred settings need no checks, on which `replace` would spend a fifth of a search."""
        sample = object.__new__(Sample)
        vars(sample).update({name: getattr(self.sample, name) for name in _SETTINGS}, **settings)
        return type(self)(sample, self.variations)

    @property
    def mistakes(self) -> list[str]:
        return [VARIATIONS[variation] for variation in self.variations]

    @property
    def mistakes_cost(self) -> float:
        """A mistake costs more in any but its commonest variation."""
        rare = [v is not MISTAKES[VARIATIONS[v]].variations[0] for v in self.variations]
        return MISTAKE_COST * (len(rare) + sum(rare) / 2)

    @property
    def spoils_steps(self) -> bool:
        """Whether its rows are no longer LM steps. A wrong rule for μ leaves them so."""
        wrong = any(each.changes_jacobian or each.residual for each in self.variations)
        return wrong or issubclass(self.strategy, StaleChi2 | Undamped)

    @property
    def early_stops(self) -> dict[str, object]:
        """The settings that can end its run before the sample's own would."""
        signs = {"step_tolerance": 1, "accept_above": 1, "max_rejections": -1, "max_iterations": -1}
        values = {name: getattr(self.sample, name) for name in signs}
        return {k: v for k, v in values.items() if signs[k] * (v - getattr(Sample, k)) > 0}

    def with_each(self, variations: Iterable[Variation]) -> Iterator[Self]:
        """This program with each one more of these variations that it can have."""
        for variation in filter(self.admits, variations):
            chosen = (*self.variations, variation)
            yield type(self)(self.sample, tuple(each for each in VARIATIONS if each in chosen))

    def curve(self, part: str) -> str:
        """The curve behind the "data", the "residual" or the "jacobian"."""
        wrong = (getattr(variation, part) for variation in self.variations)
        return next(filter(None, wrong), self.sample.model)

    @property
    def is_linear(self) -> bool:
        return all(self.curve(part) == "quadratic" for part in ("data", "residual", "jacobian"))

    @functools.cached_property
    def data(self) -> tuple[Array, Array]:
        return _data(self.curve("data"), *(getattr(self.sample, name) for name in DATA_SETTINGS))

    def residual(self, abc: Array) -> Array:
        x, y = self.data
        return CURVES[self.curve("residual")].value(abc, x) - y

    def true_jacobian(self, abc: Array) -> Array:
        return CURVES[self.curve("residual")].jacobian(abc, self.data[0])

    def jacobian(self, abc: Array) -> Array:
        jacobian = CURVES[self.curve("jacobian")].jacobian(abc, self.data[0])
        for variation in self.variations:
            if variation.changes_jacobian:
                jacobian = jacobian[:, variation.order] * np.array(variation.signs)
        return jacobian

    @functools.cached_property
    def strategy(self) -> type[Strategy]:
        rules: list[type] = [variation.rule for variation in self.variations if variation.rule]
        rules.append(strategy_with(self.sample.strategy, self.sample.rule))
        return _mixed(tuple(rules))

    def stored_chi2(self, trial: Trial) -> float:
        """The χ² that the program holds once it has accepted this trial."""
        rule = self.strategy
        stale = issubclass(rule, StaleChi2) and not rule.stores(trial, self.sample.accept_above)
        return trial.chi2_before if stale else trial.chi2

    def run(self, strategy: type[Strategy] | None = None) -> Result:
        """`strategy` stands in for the program's own, to watch it."""
        settings = self.sample.settings()
        if "chi-not-updated" in self.mistakes:  # the √χ² stop never sees χ² fall
            settings = replace(settings, root_chi2_ratio=None)
        strategy = strategy or self.strategy
        return solve(self.residual, self.sample.start, self.jacobian, strategy, settings=settings)

    def rows(self, result: Result) -> list[tuple[float, float]]:
        """The χ² and μ that the program prints."""
        stored = [self.stored_chi2(trial) for trial in result.trials if trial.accepted]
        chi2s = [result.iterations[0].chi2, *stored]
        return [(chi2, row.mu) for chi2, row in zip(chi2s, result.iterations, strict=False)]

    def mu_blur(self, trial: Trial) -> float:
        """The share of μ that rounding decides. Near the minimum, α is a ratio of tiny numbers."""
        if not issubclass(self.strategy, Gavin2):
            return 0.0
        y, chi2 = self.data[1], trial.chi2_before
        rounding = 4 * EPS * math.sqrt(chi2) * math.sqrt(chi2 + float(y @ y))
        return rounding / abs(trial.slope) if abs(trial.slope) > rounding else 1.0

    def admits(self, variation: Variation) -> bool:
        return (
            VARIATIONS[variation] not in self.mistakes
            and variation.model in (None, self.sample.model)
            and issubclass(strategy_named(self.sample.strategy), variation.of)
            and not (variation.jacobian and self.curve("residual") != self.sample.model)
            and not any(variation.overlaps(other) for other in self.variations)
        )


@functools.lru_cache(maxsize=64)
def _data(model: str, *settings: Any) -> tuple[Array, Array]:
    return Sample(model=model, **dict(zip(DATA_SETTINGS, settings, strict=True))).data


@functools.lru_cache(maxsize=1024)
def _mixed(bases: tuple[type, ...]) -> type[Strategy]:
    return type(bases[-1].__name__, bases, {})
