"""Home-made damping rules, written as changes to a strategy: `accept=1/11,reject=9`."""

import bisect
import functools
import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.solver import Model, Step, Strategy, Trial, strategy_named
from lmhw.solver.model import Point
from lmhw.solver.rules import Floored, Gavin2, Gavin2Exact, Gavin2FullStep, Nielsen

_WORDS = {"damping": ("I", "H"), "step": ("whole",)}
_LISTS = ("accept", "edges", "clamp")
_LINE_SEARCH = ("alpha_floor", "alpha_offset", "step")


@dataclass(frozen=True)
class Rule:
    """What differs from the named strategy. `None` and `()` leave the strategy's own."""

    accept: tuple[float, ...] = ()
    """The factor on μ when a step is accepted, or one for each band of ρ from the lowest up."""
    edges: tuple[float, ...] = ()
    """The values of ρ between those bands."""
    clamp: tuple[float, ...] = ()
    """The least and the most that Nielsen's factor may be."""
    floor: float | None = None
    reject: float | None = None
    growth: float | None = None
    """How much the factor `reject` itself grows with each rejection in a row."""
    damping: str | None = None
    rho_scale: float | None = None
    alpha_floor: float | None = None
    alpha_offset: float | None = None
    step: str | None = None

    def __str__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return ",".join(
            f"{name.replace('_', '-')}={_written(value)}"
            for name, value in values
            if value not in (None, ())
        )

    def in_words(self) -> list[Phrase]:
        def factors(values: tuple[float, ...]) -> str:
            whole = (0 < v < 1 and len(f"{1 / v:.9g}") < 4 for v in values)
            pairs = zip(values, whole, strict=True)
            return ", ".join(
                f"÷{1 / v:g}" if divides else f"×{_written(v)}" for v, divides in pairs
            )

        wordings = (
            (self.accept, Phrase("{by} on acceptance", by=factors(self.accept))),
            (self.edges, Phrase("as ρ passes {edges}", edges=_written(self.edges, ", "))),
            (self.clamp, Phrase("a factor within [{ends}]", ends=_written(self.clamp, ", "))),
            (self.floor, Phrase("μ at least {floor}", floor=self.floor)),
            (self.floor == 0, Phrase("no floor on μ")),
            (self.reject, Phrase("×{by} on rejection", by=_written(self.reject))),
            (self.growth, Phrase("×{by} more each time in a row", by=_written(self.growth))),
            (self.damping == "I", Phrase("damping by I")),
            (self.damping == "H", Phrase("damping by diag H")),
            (self.rho_scale, Phrase("ρ multiplied by {by}", by=_written(self.rho_scale))),
            (self.alpha_floor == -math.inf, Phrase("no floor on α")),
            (
                self.alpha_floor not in (None, -math.inf),
                Phrase("α at least {floor}", floor=self.alpha_floor),
            ),
            (self.alpha_offset, Phrase("{offset} added to α", offset=self.alpha_offset)),
            (self.step, Phrase("α steers μ but leaves the step whole")),
        )
        return [wording for applies, wording in wordings if applies]


def _written(value: Any, separator: str = ":") -> str:
    if isinstance(value, tuple):
        return separator.join(map(_written, value))
    if not isinstance(value, float) or value == -math.inf:
        return value if isinstance(value, str) else "none"
    # 2/3 and 1/1.3 have no short decimal.
    ways = [f"{value:g}", *(f"{top}/{top / value:g}" for top in range(1, 10) if value > 0)]
    exact = [way for way in ways if math.isclose(_number(way), value, rel_tol=1e-12)]
    return min(exact, key=lambda way: ("/" in way, "." in way, len(way)), default=repr(value))


def _number(text: str) -> float:
    top, _, bottom = text.partition("/")
    return float(top) / float(bottom or 1)


@functools.lru_cache(maxsize=1024)
def read_rule(text: str) -> Rule:
    names = [field.name for field in fields(Rule)]
    changes: dict[str, Any] = {}
    for change in filter(None, text.replace(" ", "").split(",")):
        key, _, value = change.partition("=")
        if (name := key.replace("-", "_")) not in names:
            known = ", ".join(names).replace("_", "-")
            raise InputError(f"a rule has no {key!r}; write it as accept=1/3,reject=2 from {known}")
        changes[name] = _read_value(name, value, change)
    rule = Rule(**changes)
    if len(rule.edges) != max(len(rule.accept) - 1, 0) or sorted(rule.edges) != [*rule.edges]:
        raise InputError("a rule needs rising edges between its factors: accept=2:1/3,edges=0.25")
    if len(rule.clamp) not in (0, 2) or (rule.growth and rule.reject is None):
        raise InputError("in a rule, clamp takes two numbers, and growth needs reject")
    return rule


def _read_value(name: str, text: str, change: str) -> object:
    if name in _WORDS:
        if text not in _WORDS[name]:
            raise InputError(f"in the rule, {name} must be {' or '.join(_WORDS[name])}")
        return text
    if (name, text) == ("alpha_floor", "none"):
        return -math.inf
    try:
        numbers = tuple(map(_number, text.split(":") if name in _LISTS else [text]))
    except (ValueError, ZeroDivisionError):
        numbers = (math.nan,)
    if not all(0 <= number < math.inf for number in numbers):
        raise InputError(f"in the rule, {change!r} needs a number such as 9, 0.1 or 1/3")
    return numbers if name in _LISTS else numbers[0]


def strategy_with(name: str, rule: str) -> type[Strategy]:
    """The named strategy, with the changes of this rule."""
    return _changed(strategy_named(name), read_rule(rule))  # type: ignore[arg-type]


@functools.lru_cache(maxsize=1024)
def _changed(base: type[Strategy], rule: Rule) -> type[Strategy]:
    if rule == Rule():
        return base
    searches = issubclass(base, Gavin2) and not issubclass(base, Gavin2FullStep)
    if not searches and any(getattr(rule, name) is not None for name in _LINE_SEARCH):
        raise InputError("only gavin-2 and gavin-2-exact have an α that a rule can change")
    if rule.clamp and not issubclass(base, Nielsen):
        raise InputError("only course and nielsen have a factor that a rule can clamp")
    mixins = (_ChangedLineSearch, _Changed) if searches else (_Changed,)
    return type(base.__name__, (*mixins, base), {"rule": rule})


class _Changed(Strategy):
    """Mixed in ahead of a strategy, to apply a rule's changes."""

    rule: ClassVar[Rule]

    def begin(self, model: Model) -> None:
        super().begin(model)
        if self.rule.reject is not None:
            self.nu = self.rule.reject

    def scaling(self, model: Model) -> Array:
        if self.rule.damping is None:
            return super().scaling(model)
        return model.hessian.diagonal() if self.rule.damping == "H" else np.ones_like(model.x)

    def gain(self, trial: Trial) -> float:
        return super().gain(trial) * (self.rule.rho_scale or 1)

    def floored(self, mu: float) -> float:
        usual = Floored().floored(0.0) if isinstance(self, Floored) else 0.0
        return max(mu, usual if self.rule.floor is None else self.rule.floor)

    def on_accept(self, trial: Trial) -> float:
        rule, mu = self.rule, super().on_accept(trial)
        if rule.reject is not None:
            self.nu = rule.reject
        if rule.accept:
            mu = self.mu * rule.accept[bisect.bisect(rule.edges, trial.rho)]
        elif rule.clamp:
            mu = self.mu * min(max(Nielsen().factor(trial.rho), rule.clamp[0]), rule.clamp[1])
        return self.floored(mu)

    def on_reject(self, trial: Trial) -> float:
        if self.rule.reject is None:
            return super().on_reject(trial)
        mu = self.mu * self.nu
        self.nu *= self.rule.growth or 1
        return mu


class _ChangedLineSearch(Strategy):
    """The same for the α of Gavin's method 2."""

    rule: ClassVar[Rule]

    def length(self, slope: float, rise: float) -> float:
        share = 1.0 if isinstance(self, Gavin2Exact) else 0.5
        alpha = float(np.divide(slope, share * rise + 2 * slope)) + (self.rule.alpha_offset or 0)
        return max(0.1 if self.rule.alpha_floor is None else self.rule.alpha_floor, alpha)

    def revise(self, model: Model, trial: Trial, reached: Point) -> Step | None:
        shortened = super().revise(model, trial, reached)
        return None if self.rule.step else shortened
