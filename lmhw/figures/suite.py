"""Performance profiles: the share of problems solved within a multiple of the best cost."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from lmhw.arrays import Array
from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, FAINT
from lmhw.figures.style import THIRD, panel
from lmhw.figures.svg import draw
from lmhw.studies.suite import Suite

_TITLES = {
    "exp": t("exponential", "指数曲线"),
    "quadratic": t("quadratic", "二次曲线"),
    "standard": t("MGH problems", "MGH 问题"),
}
_TICKS = (1, 2, 4, 8, 16)
_PITCH = 1.2  # from the foot of one strip to the next; a full strip is 1 high


def profiles(results: Suite) -> Iterator[Axes]:
    """Each strategy has a strip of its own, since their curves would hide each other."""
    feet = {name: -_PITCH * index for index, name in enumerate(results["scores"])}
    x, y = t("evaluations / fewest", "求值次数 / 最少次数"), t("runs solved (%)", "成功率（%）")
    axes = panel(x, y, log="x", size=(THIRD[0], 0.66 + 0.22 * len(feet)))
    axes.set(xlim=(1, _TICKS[-1]), ylim=(min(feet.values()) - 0.2, 1))
    axes.set_xticks(_TICKS)
    axes.set_yticks([0, 1], ["0", "100"])
    axes.spines["left"].set_bounds(0, 1)
    full = [_area([1], foot) for foot in feet.values()]
    axes.add_collection(PolyCollection(full, facecolor=(FAINT, 0.4), lw=0), autolim=False)
    solved = PolyCollection([], facecolor=(BLUE, 0.3), lw=0)
    axes.add_collection(solved, autolim=False)
    for name, foot in feet.items():
        axes.text(0.95 * _TICKS[-1], foot + 0.2, name, size=8, ha="right")
    for family, title in _TITLES.items():
        solved.set_verts([_area(results["plot"][family][name], feet[name]) for name in feet])
        axes.set_title(title)
        yield axes


def _area(ratios: list[float], foot: float) -> Array:
    """The corners of the area under one profile. A run that failed has no ratio."""
    steps = sorted({1, _TICKS[-1], *(r for r in ratios if r and r < _TICKS[-1])})
    shares = (np.array(ratios, float)[:, None] <= steps[:-1]).mean(axis=0)
    return np.column_stack([np.repeat(steps, 2), foot + np.r_[0, np.repeat(shares, 2), 0]])


def drawings(results: Suite) -> dict[str, Drawing]:
    return draw([profiles], results)
