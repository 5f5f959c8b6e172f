"""Steps over the contours of χ²."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, GREEN, INK, RED
from lmhw.figures.style import DAMPING, HALF, THIRD, decade, key, panel
from lmhw.figures.svg import draw
from lmhw.studies.paths import Paths, Plot

_SQUARE = (HALF[0], 3.34)
_TAKEN: dict[str, Any] = {"color": BLUE, "marker": "o", "ms": 3}
_NOT_TAKEN: dict[str, Any] = {"color": RED, "marker": "x", "lw": 0.5}
_MINIMUM: dict[str, Any] = {"color": INK, "marker": "+", "ms": 7, "ls": ""}


def _landscape(plot: Plot, size: tuple[float, float]) -> Axes:
    """The region below each contour adds a layer of colour; the lower, the stronger."""
    axes = panel(t("parameter a", "参数 a"), t("parameter b", "参数 b"), size=size)
    axes.set(xlim=plot["window"][0], ylim=plot["window"][1])
    layers = [(GREEN, 0.16 * 0.7**level) for level in range(len(plot["contours"]))]
    shade = PolyCollection(plot["contours"], facecolor=layers, edgecolor=(GREEN, 0.35), lw=0.4)
    axes.add_collection(shade, autolim=False)
    axes.plot(*plot["minimum"], **_MINIMUM, zorder=5)
    return axes


def strategy_paths(results: Paths) -> Iterator[Axes]:
    """One set of axes serves every strategy in turn, since making them is most of the cost."""
    axes = _landscape(results["plot"], (THIRD[0], 2.34))
    (failed,) = axes.plot([], **_NOT_TAKEN, markevery=(1, 3))
    (taken,) = axes.plot([], **_TAKEN)
    for name, path in results["plot"]["paths"].items():
        rays, stops = [], [np.array(results["start"])]
        for move in path:
            end = np.add(move["from"], move["step"])
            if move["outcome"] == "accepted":
                stops.append(end)
            else:
                rays += [move["from"], end, end * np.nan]  # NaN lifts the pen
        failed.set_data(np.array(rays).reshape(-1, 2).T)
        taken.set_data(np.transpose(stops))
        axes.set_title(name)
        yield axes
    labels = (t("taken", "采用"), t("not taken", "未采用"), t("least χ²", "χ² 的极小值"))
    yield key(dict(zip(labels, (_TAKEN, _NOT_TAKEN, _MINIMUM), strict=True)))


def swing(results: Paths) -> list[Axes]:
    data = results["plot"]["swing"]
    here, mus = np.array(data["from"]), data["mu"]
    ends = here + data["steps"]
    steps = _landscape(results["plot"], _SQUARE)
    steps.plot(*ends.T, ":", color=BLUE, lw=1)
    for mu, end in zip(mus, ends, strict=True):
        if mu in data["marked"]:
            arrow = {"arrowstyle": "-|>", "color": BLUE, "lw": 1, "shrinkA": 0, "shrinkB": 0}
            steps.annotate("", end, tuple(here), arrowprops=arrow)
            label = f"{'μ = ' if mu == mus[0] else ''}{decade(mu)}"
            steps.annotate(label, end, (6, -2), textcoords="offset points", fontsize=8)
    steps.plot(*here, "o", color=BLUE)
    share = f"{t('share kept', '保留比例')} λ / (λ + μ)"
    factors = panel(DAMPING, share, log="x", size=_SQUARE)
    labels = (t("λ₁, across the valley", "λ₁，横跨谷底"), t("λ₂, along it", "λ₂，沿着谷底"))
    for values, label, colour, dash in zip(
        data["factors"], labels, (BLUE, RED), ("-", "--"), strict=True
    ):
        factors.plot(mus, values, dash, color=colour, label=label)
    factors.set_ylim(-0.03, 1.2)
    factors.set_yticks([0, 0.5, 1])
    factors.legend()
    return [steps, factors]


def drawings(results: Paths) -> dict[str, Drawing]:
    return draw([swing, strategy_paths], results)
