"""Performance profiles: the share of problems solved within a multiple of the best cost."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import INK
from lmhw.figures.style import THIRD, key, panel, series, temporarily
from lmhw.figures.svg import draw
from lmhw.studies.suite import Suite

_TITLES = {
    "exp": t("exponential", "指数曲线"),
    "quadratic": t("quadratic", "二次曲线"),
    "standard": t("MGH problems", "MGH 问题"),
}
_TICKS = (1, 2, 4, 8, 16)
_THIN: dict[str, Any] = {"lw": 1, "markevery": [0], "clip_on": False}


def profiles(results: Suite) -> Iterator[Axes]:
    looks = {name: series(index) for index, name in enumerate(results["scores"])}
    looks["robust"] |= {"color": INK, "linestyle": "-"}  # our default stands out
    x, y = t("evaluations / fewest", "求值次数 / 最少次数"), t("runs solved (%)", "成功率（%）")
    axes = panel(x, y, log="x", size=THIRD)
    axes.set(xlim=(1, _TICKS[-1]), ylim=(0, 103))
    axes.set_xticks(_TICKS)
    for family, title in _TITLES.items():
        with temporarily(axes):
            for name, ratios in results["plot"][family].items():
                steps = sorted({1, _TICKS[-1], *(r for r in ratios if r and r < _TICKS[-1])})
                solved = 100 * (np.array(ratios, float)[:, None] <= steps).mean(axis=0)
                axes.step(steps, solved, where="post", **looks[name], **_THIN)
            axes.set_title(title)
            yield axes
    yield key(looks)


def drawings(results: Suite) -> dict[str, Drawing]:
    return draw([profiles], results)
