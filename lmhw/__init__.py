"""Levenberg–Marquardt fits and IMU preintegration Jacobians that can be trusted."""

from importlib import import_module

from lmhw.errors import InputError

TYPE_CHECKING = False  # importing it from typing would take longer than all else here
if TYPE_CHECKING:
    from lmhw.fitting import fit
    from lmhw.imu.jacobians import preintegration_jacobians
    from lmhw.routines import check_jacobians
    from lmhw.solver import (
        STRATEGIES,
        Edge,
        Problem,
        Result,
        Settings,
        Stop,
        Strategy,
        Trial,
        Vertex,
        solve,
    )

__all__ = [
    "STRATEGIES",
    "Edge",
    "InputError",
    "Problem",
    "Result",
    "Settings",
    "Stop",
    "Strategy",
    "Trial",
    "Vertex",
    "check_jacobians",
    "fit",
    "preintegration_jacobians",
    "solve",
]

# Loaded on first use, so that the solver never waits for sympy, and a command can handle Ctrl-C
# before numpy loads. What is not listed here comes from the solver.
_LAZY = {
    "check_jacobians": "lmhw.routines",
    "fit": "lmhw.fitting",
    "preintegration_jacobians": "lmhw.imu.jacobians",
}


def __getattr__(name: str) -> object:
    if name == "solver":
        return import_module("lmhw.solver")
    if name not in __all__:
        raise AttributeError(f"module 'lmhw' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_LAZY.get(name, "lmhw.solver")), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
