"""Performance profiles: the share of problems solved within a multiple of the best cost."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from lmhw.figures.drawing import Drawing
from lmhw.figures.style import THIRD, panel, series, series_key
from lmhw.figures.svg import Results, draw

_TITLES = {"exp": "exp", "quadratic": "ax²+bx+c", "standard": "MGH"}
_TICKS = (1, 2, 4, 8, 16)


def profiles(results: Results) -> list[Axes]:
    panels = []
    for family, title in _TITLES.items():
        axes = panel("E / min E", "", log="x", size=THIRD)
        for index, ratios in enumerate(results["plot"][family].values()):
            steps = sorted({1, _TICKS[-1], *(r for r in ratios if r and r < _TICKS[-1])})
            shares = (np.array(ratios, float)[:, None] <= steps).mean(axis=0)
            axes.step(
                steps, shares, where="post", lw=1, markevery=[0], clip_on=False, **series(index)
            )
        axes.set(xlim=(1, _TICKS[-1]), ylim=(0, 1.03))
        axes.set_xticks(_TICKS, map(str, _TICKS))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set_title(title)
        panels.append(axes)
    return [*panels, series_key(results["scores"])]


def drawings(results: Results) -> dict[str, Drawing]:
    return draw([profiles], results)
