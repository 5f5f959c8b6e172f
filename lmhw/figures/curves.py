"""Question 1.2: data, fits and residuals, and the standard errors against N."""

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing
from lmhw.figures.palette import BLUE, GREY, INK, RED
from lmhw.figures.style import THIRD, panel
from lmhw.figures.svg import Results, draw


def fits(results: Results) -> list[Axes]:
    panels, residuals = [], []
    for name, title in (("exponential", "exp(ax² + bx + c)"), ("quadratic", "ax² + bx + c")):
        curve = results["plot"][name]
        axes = panel("x", "y")
        axes.plot(curve["x"], curve["y"], "o", color=GREY, ms=2, mew=0)
        axes.plot(curve["x"], curve["fit"], color=BLUE, lw=1.8)
        axes.plot(curve["x"], curve["truth"], "--", color=RED, lw=1)
        axes.set_title(title)
        panels.append(axes)
        axes = panel("x", "r", size=(3.4, 1.5))
        axes.axhline(0, color=INK, lw=0.5)
        axes.plot(curve["x"], curve["residual"], "o", color=BLUE, ms=2, mew=0)
        residuals.append(axes)
    return panels + residuals


def sweeps(results: Results) -> list[Axes]:
    sweep, panels = results["sweep"], []
    for index, name in enumerate("abc"):
        axes = panel("N", "", log="xy", size=THIRD)
        for key, label, look in (
            ("fixed_range", "x = i/N", {"color": RED, "marker": "s"}),
            ("growing_range", "x = i/100", {"color": BLUE, "marker": "o", "ms": 2.5}),
        ):
            axes.plot(sweep["points"], np.array(sweep[key])[:, index], label=label, **look)
        axes.set_ylim(2e-3, 2)
        axes.set_xticks([100, 300, 1000], ["100", "300", "1000"])
        axes.set_title(f"σ({name})")
        panels.append(axes)
    panels[-1].legend(loc="lower left")
    return panels


def drawings(results: Results) -> dict[str, Drawing]:
    return draw([fits, sweeps], results)
