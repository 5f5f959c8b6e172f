"""Question 1.2: data, fits and residuals, and the standard errors against N."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, GREY, INK, RED
from lmhw.figures.style import HALF, THIRD, panel, temporarily
from lmhw.figures.svg import draw
from lmhw.studies.curves import Curves


def fits(results: Curves) -> list[Axes]:
    panels, residuals, x = [], [], t("input x", "自变量 x")
    for name, title in (("exponential", "exp(ax² + bx + c)"), ("quadratic", "ax² + bx + c")):
        curve = results["plot"][name]
        axes = panel(x, t("observation y", "观测值 y"))
        axes.plot(curve["x"], curve["y"], "o", color=GREY, ms=2, mew=0, label=t("data", "数据"))
        axes.plot(curve["x"], curve["fit"], color=BLUE, lw=1.8, label=t("fit", "拟合"))
        axes.plot(curve["x"], curve["truth"], "--", color=RED, lw=1, label=t("truth", "真值"))
        axes.set_title(title)
        panels.append(axes)
        axes = panel(x, t("residual r", "残差 r"), size=(HALF[0], 1.5))
        axes.axhline(0, color=INK, lw=0.5)
        axes.plot(curve["x"], curve["residual"], "o", color=BLUE, ms=2, mew=0)
        axes.set_title(title)
        residuals.append(axes)
    panels[0].legend(loc="upper left")
    return panels + residuals


def sweeps(results: Curves) -> Iterator[Axes]:
    sweep = results["sweep"]
    axes = panel(t("number of points N", "点数 N"), "", log="xy", size=THIRD)
    axes.set_ylim(2e-3, 2)
    axes.set_xticks([100, 300, 1000], ["100", "300", "1000"])
    for index, name in enumerate("abc"):
        with temporarily(axes):
            for errors, label, look, colour, size in (
                (sweep["fixed_range"], t("fixed range", "范围固定"), "s-", RED, 3.5),
                (sweep["growing_range"], t("growing range", "范围随 N 增大"), "o-", BLUE, 2.5),
            ):
                values = np.array(errors)[:, index]
                axes.plot(sweep["points"], values, look, color=colour, ms=size, label=label)
            if name == "c":
                axes.legend(loc="lower left")
            axes.set_ylabel(t(f"standard error of {name}", f"{name} 的标准误差"))
            yield axes


def drawings(results: Curves) -> dict[str, Drawing]:
    return draw([fits, sweeps], results)
