"""Panels in one style, with fixed margins: a layout engine would triple the cost."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.typing import RcKeyType

from lmhw.figures.drawing import t
from lmhw.figures.palette import FAINT, INK, PAPER, SERIES

HALF = (3.4, 2.4)
THIRD = (2.25, 1.9)

# The axes that many figures share.
ITERATION = t("iteration k", "迭代序号 k")
TRIAL = t("trial t", "试探序号 t")
DAMPING = t("damping μ", "阻尼因子 μ")
CHI2 = t("sum of squares χ²", "残差平方和 χ²")

STYLE: dict[RcKeyType, Any] = {
    "axes.edgecolor": INK,
    "axes.facecolor": "none",
    "axes.formatter.limits": (-3, 5),
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # a fixed place spares matplotlib measuring every label
    "figure.facecolor": PAPER,
    "font.size": 9,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "legend.borderaxespad": 0.2,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "legend.loc": "upper right",
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "lmhw",
    "text.color": INK,
    "text.parse_math": False,  # a user's header stays text
    "xtick.color": INK,
    "xtick.labelsize": 8,
    "xtick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.color": INK,
    "ytick.labelsize": 8,
    "ytick.major.size": 2.5,
    "ytick.major.width": 0.6,
}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKERS = "os^vD<>Xo"


def panel(
    x: str, y: str, *, log: str = "", whole: str = "", size: tuple[float, float] = HALF
) -> Axes:
    """One set of axes. `log` and `whole` name the axes ("x", "y") in decades or in integers."""
    width, height = size
    left, bottom, right, top = (0.6 if width > THIRD[0] else 0.5), 0.42, 0.12, 0.24
    axes = Figure(figsize=size).add_axes(
        (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    )
    axes.set(xlabel=x, ylabel=y, **{f"{name}scale": "log" for name in log})
    axes.xaxis.set_label_coords(0.5, -0.25 / (height - bottom - top))
    axes.yaxis.set_label_coords(-(left - 0.17) / (width - left - right), 0.5)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        _set_ticks(axis, log=name in log, whole=name in whole)
    return axes


class _Decades(LogLocator):
    """Ticks at 2 and 5 as well, where too few decades would leave the axis without a scale."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        self.set_params(subs=(1, 2, 5) if vmax < 20 * vmin else (1,))
        return super().tick_values(vmin, vmax)


def _set_ticks(axis: Axis, *, log: bool, whole: bool) -> None:
    if log:
        axis.set_major_locator(_Decades(numticks=6))
        axis.set_major_formatter(FuncFormatter(decade))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))


def decade(value: float, _position: int = 0) -> str:
    mantissa, exponent = f"{value:e}".split("e")
    if abs(int(exponent)) <= 2:
        return f"{value:g}"
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}·"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def in_decades(values: Iterable[float | None]) -> list[float]:
    """The values, with a gap for each that a logarithmic axis cannot show."""
    return [value if value and 1e-200 < value < 1e200 else math.nan for value in values]


def series(index: int) -> dict[str, Any]:
    """The look of one line among many: a colour, and a marker and dash for print without colour."""
    return {
        "color": SERIES[index % len(SERIES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": "--" if index == 7 or index >= len(SERIES) else "-",
    }


def series_key(names: Iterable[str]) -> Axes:
    """A panel that holds only the legend of `series(0)`, `series(1)`, …"""
    lines = [Line2D([], [], label=name, **series(index)) for index, name in enumerate(names)]
    axes = Figure(figsize=(4.4, 0.1 + 0.17 * -(-len(lines) // 3))).add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    axes.legend(handles=lines, loc="center", ncols=3)
    return axes
