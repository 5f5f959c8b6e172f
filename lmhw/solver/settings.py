"""The limits and thresholds of a run."""

import math
from dataclasses import dataclass, fields
from numbers import Real

from lmhw.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Limits and thresholds; `None` switches one off. The defaults do not depend on units."""

    tolerance: float | None = 1e-10
    """Stop once a Gauss–Newton step would move the residual by this share of its length, or once
    rounding hides all progress. With `None`, only the limits below end a run."""
    max_evaluations: int | None = 10_000
    """The most evaluations of the residual, not counting those for finite differences."""
    max_iterations: int | None = None
    max_rejections: int | None = None
    """Stop after this many rejections in a row."""
    step_tolerance: float | None = None
    """Stop, without taking the step, once ‖h‖² is at most this."""
    root_chi2_ratio: float | None = None
    """Stop once √χ² is at most this times the first χ²."""
    mu0: float | None = None
    """The first μ, in place of the strategy's own choice."""
    tau: float = 1e-5
    """Unless the strategy says otherwise, the first μ is τ·max Hᵢᵢ."""
    accept_above: float = 0.0
    """The gain ratio ρ that a step must exceed."""
    rho_offset: float = 0.0
    """A constant added to the denominator of ρ."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None and "None" in str(field.type):
                continue
            least = 1 if field.name.startswith("max_") else 0
            if not isinstance(value, Real) or not least <= float(value) < math.inf:
                raise InputError(
                    f"{field.name} must be a finite number of at least {least}, not {value!r}"
                )
