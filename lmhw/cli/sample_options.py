"""The C++ sample's settings as options, shared by `run` and `compare`."""

import argparse
from collections.abc import Callable
from typing import Any

from lmhw.course.curves import CURVES
from lmhw.course.noise import LIBRARIES
from lmhw.course.sample import Sample
from lmhw.solver import STRATEGIES

STRATEGY_HELP = f"{', '.join(STRATEGIES)}, or your own as file.py:Class"


def _triple(text: str) -> tuple[float, ...]:
    try:
        a, b, c = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"needs three numbers, as 1,2,1, not {text!r}") from None
    return a, b, c


_OPTIONS: dict[str, tuple[Callable[[str], object], str, str]] = {
    "model": (str, "|".join(CURVES), "the curve"),
    "points": (int, "N", "the number of observations"),
    "spacing": (float, "DX", "x is 0, DX, 2·DX, …"),
    "sigma": (float, "S", "the standard deviation of the noise"),
    "truth": (_triple, "A,B,C", "the parameters that make the data"),
    "start": (_triple, "A,B,C", "the first estimate"),
    "noise": (str, "|".join(LIBRARIES), "the C++ library: GCC's, or Clang's on macOS"),
    "strategy": (str, "NAME", STRATEGY_HELP),
    "mu0": (float, "V", "the first μ, in place of τ·max Hᵢᵢ"),
    "tau": (float, "V", "τ"),
    "step_tolerance": (float, "T", "stop once ‖h‖² ≤ T"),
    "max_rejections": (int, "K", "stop after K rejections in a row"),
    "max_iterations": (int, "K", "stop after K iterations"),
    "accept_above": (float, "EPS", "accept a step when ρ > EPS"),
    "rule": (str, "CHANGES", "changes to the strategy, such as accept=1/11,reject=9"),
    "rho_offset": (float, "V", "the guard that is added to the denominator of ρ"),
    "root_chi2_ratio": (float, "R", "stop once √χ² ≤ R times the first χ²; 0 for never"),
    "chi2_factor": (float, "F", "the log prints F·χ², such as 0.5"),
}


def add_sample_options(parser: argparse.ArgumentParser, *, show_defaults: bool = True) -> None:
    group = parser.add_argument_group("the sample's settings")
    for name, (kind, metavar, text) in _OPTIONS.items():
        default = getattr(Sample, name)
        if show_defaults and default not in (None, ""):
            shown = ",".join(f"{v:g}" for v in default) if kind is _triple else default
            text += f" (default: {shown})"
        group.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=text)


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
