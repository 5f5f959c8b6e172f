"""Question 1.3: χ² and μ on the exponential, with a panel for each strategy."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, FAINT, GREY, RED
from lmhw.figures.style import DAMPING, ITERATION, THIRD, in_decades, key, stacked, temporarily
from lmhw.figures.svg import draw
from lmhw.studies.runs import Summary
from lmhw.studies.strategies import Fits, Strategies

_OWN: dict[str, Any] = {"color": BLUE, "marker": "o", "lw": 1.1, "ms": 2.8}
_REFERENCE: dict[str, Any] = {"color": FAINT, "lw": 2.5}


def strategy_histories(results: Strategies) -> Iterator[Axes]:
    return histories(results["runs"])


def histories(fits: Mapping[str, Fits]) -> Iterator[Axes]:
    """All panels have the same scales, and show the first strategy faintly, for comparison."""
    runs = {name: each["exp-100"] for name, each in fits.items()}
    first, last_iteration = next(iter(runs.values())), max(r["rows"] for r in runs.values()) - 1
    chi2_limits = _limits([chi2 for run in runs.values() for chi2 in run["chi2_by_row"]])
    mu_limits = _limits([mu for run in runs.values() for mu in run["mu_by_row"]])
    chi2, mu = stacked(ITERATION, t("error χ²", "误差 χ²"), DAMPING, (THIRD[0], 2.3))
    for axes, reference, limits in (
        (chi2, first["chi2_by_row"], chi2_limits),
        (mu, first["mu_by_row"], mu_limits),
    ):
        axes.set(xlim=(-0.5, last_iteration + 0.5), ylim=limits)
        axes.plot(in_decades(reference), **_REFERENCE)
    for name, run in runs.items():
        with temporarily(chi2, mu):
            for axes, values in ((chi2, run["chi2_by_row"]), (mu, run["mu_by_row"])):
                axes.plot(in_decades(values), **_OWN)
            _mark_zeros(mu, run["mu_by_row"])
            _state_outcome(chi2, run)
            chi2.set_title(name)
            yield chi2
    yield key({t("the panel’s strategy", "本幅的策略"): _OWN, next(iter(runs)): _REFERENCE})


def _limits(values: list[float]) -> tuple[float, float]:
    low, high = np.nanmin(in_decades(values)), np.nanmax(in_decades(values))
    margin = max(high / low, 10) ** 0.1
    return low / margin, high * margin


def _mark_zeros(axes: Axes, mus: list[float]) -> None:
    """A logarithmic axis has no zero, so these sit on its edge."""
    if zeros := [k for k, mu in enumerate(mus) if mu == 0]:
        edge = axes.get_xaxis_transform()
        axes.plot(zeros, [0.05] * len(zeros), "v", color=BLUE, ms=2.8, transform=edge)
        axes.text(zeros[0], 0.13, "μ = 0", color=BLUE, size=8, transform=edge)


def _state_outcome(axes: Axes, run: Summary) -> None:
    count = run["evaluations"]
    if run["converged"]:
        outcome, colour = t(f"{count} evaluations", f"求值 {count} 次"), GREY
    else:
        outcome, colour = t("stops short", "未到达极小值"), RED
    axes.text(1, 0.75, outcome, color=colour, size=8, ha="right", transform=axes.transAxes)


def drawings(results: Strategies) -> dict[str, Drawing]:
    return draw([strategy_histories], results)
