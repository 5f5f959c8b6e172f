"""The C++ sample as settings of our solver."""

import math
import shlex
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from lmhw.arrays import Array
from lmhw.course.curves import CURVES
from lmhw.course.noise import LIBRARIES, normal_draws
from lmhw.course.rule import strategy_with
from lmhw.errors import InputError
from lmhw.solver import Edge, Problem, Result, Settings, Strategy, Vertex

MAX_POINTS = 1_000_000
Triple = tuple[float, float, float]

_SOLVER_SETTINGS = (
    *("mu0", "tau", "accept_above", "rho_offset"),
    *("step_tolerance", "max_rejections", "max_iterations", "root_chi2_ratio"),
)


@dataclass(frozen=True, kw_only=True)
class Sample:
    """Everything that a student can change in the sample. The defaults are as it is shipped."""

    model: str = "exp"
    points: int = 100
    spacing: float = 0.01
    sigma: float = 1.0
    truth: Triple = (1.0, 2.0, 1.0)
    start: Triple = (0.0, 0.0, 0.0)
    noise: str = "libstdc++"
    strategy: str = "course"
    mu0: float | None = None
    tau: float = 1e-5
    step_tolerance: float = 1e-6
    max_rejections: int = 11
    max_iterations: int = 30
    accept_above: float = 0.0
    rule: str = ""
    """Changes to the strategy, as `course.rule` reads them."""
    rho_offset: float = 1e-3
    root_chi2_ratio: float = 1e-6
    chi2_factor: float = 1.0
    """The log prints χ² times this."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if need := _unmet_need(field.name, value, field.default):
                raise InputError(f"{field.name} must be {need}, not {value!r}")

    @cached_property
    def data(self) -> tuple[Array, Array]:
        x = np.arange(self.points) / (1 / self.spacing)  # the sample divides: i / 100.
        with np.errstate(all="ignore"):
            y = CURVES[self.model].value(np.array(self.truth), x)
            y += self.sigma * normal_draws(self.noise, self.points)
            if not math.isfinite(y @ y):
                raise InputError(
                    f"the data overflow, as x reaches {x[-1]:g}; "
                    "use fewer points, a smaller spacing or a smaller truth"
                )
        return x, y

    def problem(self) -> Problem:
        curve, (x, y) = CURVES[self.model], self.data
        edge = Edge(
            Vertex(self.start),
            residual=lambda abc: curve.value(abc, x) - y,
            jacobians=lambda abc: [curve.jacobian(abc, x)],
        )
        return Problem([edge])

    def settings(self) -> Settings:
        """The sample's stops in place of ours, and its guard on the denominator of ρ."""
        chosen = {name: getattr(self, name) for name in _SOLVER_SETTINGS}
        return Settings(tolerance=None, max_evaluations=100_000, **chosen)

    def run(self, strategy: type[Strategy] | None = None) -> Result:
        strategy = strategy or strategy_with(self.strategy, self.rule)
        if not strategy.self_stopping:
            return self.problem().solve(strategy, settings=self.settings())
        if unused := [name for name in self.changes() if name in (*_SOLVER_SETTINGS, "rule")]:
            raise InputError(
                f"{unused[0]} does not apply to {self.strategy}, which sets its own μ and stops"
            )
        # Enough for the six printed digits, and too coarse for rounding to add or drop a row.
        return self.problem().solve(strategy, settings=Settings(tolerance=1e-8))

    @cached_property
    def minimum(self) -> Result:
        """The least-squares solution of these data."""
        return replace(self, start=self.truth).problem().solve()

    def reaches_minimum(self, chi2: float) -> bool:
        least = self.minimum.chi2
        return chi2 - least <= allowed_excess(least, self.data[1])

    def changes(self) -> dict[str, object]:
        """The settings that differ from the sample as shipped."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value != field.default}

    def arguments(self) -> list[str]:
        """The options that make `lmhw run` repeat this run."""
        words = []
        for name, value in self.changes().items():
            parts = value if isinstance(value, tuple) else (value,)
            text = ",".join(
                repr(float(v)).removesuffix(".0") if isinstance(v, float) else str(v) for v in parts
            )
            words += [f"--{name.replace('_', '-')}", text]
        return words

    def command(self) -> str:
        return shlex.join(["lmhw", "run", *self.arguments()])


def allowed_excess(least_chi2: float, y: Array) -> float:
    """How far above the minimum a converged run may end: one residual variance, plus rounding."""
    return least_chi2 / max(len(y) - 3, 1) + 1e-28 * float(y @ y)


def _is_number(value: object) -> bool:
    # Unlike isfinite, a comparison takes an integer of any size.
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _unmet_need(name: str, value: object, default: object) -> str | None:
    """What the setting should be, if it is not that. Its default shows its kind."""
    if choices := {"model": list(CURVES), "noise": list(LIBRARIES)}.get(name):
        return None if value in choices else " or ".join(choices)
    if isinstance(default, str):
        return None if isinstance(value, str) else "text" if name == "rule" else "a name"
    if isinstance(default, tuple):
        triple = isinstance(value, tuple) and len(value) == 3 and all(map(_is_number, value))
        return None if triple else "three finite numbers"
    if value is None and default is None:
        return None
    if isinstance(default, int):
        whole = _is_number(value) and isinstance(value, int) and 1 <= value <= MAX_POINTS
        return None if whole else f"a whole number from 1 to {MAX_POINTS:,}"
    if not (isinstance(value, int | float) and _is_number(value) and value >= 0):
        return "a finite number that is not negative"
    return "above zero" if name in ("spacing", "chi2_factor") and value == 0 else None
