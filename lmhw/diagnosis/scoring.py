"""The words of this package, and the one model by which it judges explanations.

run          The rows and the ending that one execution printed (`course.printed.LoggedRun`).
program      Settings of the C++ sample, with any variations (`program.Program`).
variation    One way to make a mistake (`mistakes.Variation`).
problem      The part of a program that row 0 depends on: its data and its start.
candidate    A problem, with how well it fits the log (`evidence.Candidate`).
lead         A candidate that is only proposed, and not yet compared with the log.
layout       Spacings and counts of x that are searched together (`layouts`, `grids.Grid`).
scale        The numbers that people type for a setting (`scales.Scale`).
replay       A program run by our solver, and compared with the log (`replay.Replay`).
walk         A check of each step from its logged μ, whatever the rule (`walk.Walk`).
crossing     One step of a walk, from a row to the next.
examination  The walk and the replays of one candidate (`examination.Examination`).
match        A program whose replay prints the whole run. A tie is another, about as plain.

Everything is counted in decimal digits. The *cost* of an assumption is about log₁₀ of how many
others are as plain: σ = 0.5 costs 1.2, and σ = 0.37 costs 3.1. The *evidence* for it is the digits
on which a calculation and the log agree. Among 10ⁿ guesses one fits n digits by chance, so an
explanation counts only if its *net cost*, the cost less the evidence, is below zero.
"""

import functools
import math
from typing import Any

from lmhw.course.rule import read_rule
from lmhw.course.sample import Sample

FIGURE = 5.5
"""The evidence in one number of six digits."""
SURE = 3.0
"""Evidence left over at which chance is one in a thousand."""
CONTRADICTION = 4.0
"""Taken off a problem whose χ² the end of the log contradicts."""
MISTAKE_COST = 1.5
BENEFIT_OF_DOUBT = 2.5
"""A mistake is blamed only if every right program costs this much more."""
TIE_MARGIN = 1.0
INEXACT_COST = 1.5
"""Of a replay that needs the allowance for rounding."""
UNIT_RANGE_COST = 0.8
"""Of the spacing 1/N, whose digits N has paid for."""
STALE_TRUTH_COST = 1.0
OTHER_START_COST = 1.0
_RULE_CHANGE_COST = 1.0
_SIGN_COST = 0.7
_CHOICE_COSTS = {"model": 0.2, "strategy": 0.5, "noise": 0.7}


def cost_of(value: float, default: float | None = None) -> float:
    """The cost of a number: its significant digits, and how far it strays from the default."""
    digits = f"{value:.9e}".partition("e")[0].replace(".", "").strip("0")
    decades = abs(math.log10(value / default)) if value > 0 and default else 0.0
    length = {"": 2.0, "1": 0.8, "2": 1.1, "5": 1.1, "15": 1.8, "25": 1.8}.get(digits)
    return (length or 0.4 + 1.3 * len(digits)) + 0.2 * decades


def coefficient_cost(value: float) -> float:
    """The cost of a, b or c: how many numbers are no larger and no finer, and more if far out."""
    steps = (10, 1, 0.5, 0.1, 0.05, 0.01, 1e-3)
    step = next((step for step in steps if abs(math.remainder(value, step)) < 1e-9), 1e-5)
    if step == 10:
        return 0.4 + math.log10(1 + abs(value))
    far = 2 * math.log10(math.hypot(1, value / 4))
    return 0.3 + math.log10(2 * (abs(value) + (step < 1)) / step) + far


@functools.lru_cache(maxsize=4096)
def setting_cost(name: str, value: Any) -> float:
    """The cost of a setting that is not the default."""
    if isinstance(value, tuple):  # an entry that is kept or repeated is free
        typed = {new for new, old in zip(value, getattr(Sample, name), strict=True) if new != old}
        return max(1.0, sum(coefficient_cost(each) + _SIGN_COST * (each < 0) for each in typed))
    if name == "rule":
        drastic = any(factor < 1 / 30 for factor in read_rule(value).accept)
        return _RULE_CHANGE_COST * sum(map(str(value).count, "=:")) + FIGURE * drastic
    if name == "spacing":  # the sample divides, as in i / 300.
        return min(cost_of(value, Sample.spacing), 0.3 + cost_of(1 / value, 1 / Sample.spacing))
    if name == "accept_above":  # seldom changed, and hardly ever by much
        return cost_of(value) + 0.5 + 6 * float(value)
    if name == "step_tolerance" and value > Sample.step_tolerance:  # people tighten it, as a rule
        return cost_of(value, Sample.step_tolerance) + math.log10(value / Sample.step_tolerance)
    return _CHOICE_COSTS.get(name) or cost_of(value, getattr(Sample, name))
