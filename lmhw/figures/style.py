"""Panels in one style, with fixed margins: a layout engine would triple the cost."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from lmhw.figures.drawing import t
from lmhw.figures.palette import FAINT, INK, PAPER, SERIES
from lmhw.figures.ticks import TICK_FONT_SIZE, TICK_LENGTH, TICK_WIDTH, QuickAxes

HALF = (3.4, 2.4)
THIRD = (2.25, 1.9)
_BELOW, _ABOVE = 0.42, 0.24  # inches for the label and the title

# The axes that many figures share.
ITERATION = t("iteration k", "迭代序号 k")
TRIAL = t("trial t", "试探序号 t")
DAMPING = t("damping μ", "阻尼因子 μ")
CHI2 = t("sum of squares χ²", "残差平方和 χ²")

STYLE: dict[Any, Any] = {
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
    "xtick.labelsize": TICK_FONT_SIZE,
    "xtick.major.size": TICK_LENGTH,
    "xtick.major.width": TICK_WIDTH,
    "ytick.color": INK,
    "ytick.labelsize": TICK_FONT_SIZE,
    "ytick.major.size": TICK_LENGTH,
    "ytick.major.width": TICK_WIDTH,
}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARKERS = "os^vD<>X"
_DASHES = ("-", "--", ":", "-.")


def panel(
    x: str, y: str, *, log: str = "", whole: str = "", size: tuple[float, float] = HALF
) -> Axes:
    """One set of axes. `log` and `whole` name the axes ("x", "y") in decades or in integers."""
    return _axes(Figure(figsize=size), x, y, log, whole, _BELOW, size[1] - _ABOVE)


def stacked(x: str, upper_y: str, lower_y: str, size: tuple[float, float]) -> tuple[Axes, Axes]:
    """One panel of two logarithmic axes over the same whole numbers. The upper stands for both."""
    figure, top = Figure(figsize=size), size[1] - _ABOVE - 0.08
    split = _BELOW + 0.6 * (top - _BELOW)
    upper = _axes(figure, "", upper_y, "y", "x", split + 0.12, top)
    upper.xaxis.set_major_formatter(NullFormatter())
    lower = _axes(figure, x, lower_y, "y", "x", _BELOW, split)
    for axes in (upper, lower):
        axes.yaxis.set_major_locator(_Decades(numticks=4))
    return upper, lower


def _axes(figure: Figure, x: str, y: str, log: str, whole: str, bottom: float, top: float) -> Axes:
    """`bottom` and `top` are in inches from the foot of the figure."""
    width, height = figure.get_size_inches()
    left, right = (0.6 if width > THIRD[0] else 0.52), width - 0.12
    box = (left / width, bottom / height, (right - left) / width, (top - bottom) / height)
    axes = QuickAxes(figure, box)
    figure.add_axes(axes)
    axes.set(xlabel=x, ylabel=y, **{f"{name}scale": "log" for name in log})
    axes.xaxis.set_label_coords(0.5, -0.25 / (top - bottom))
    axes.yaxis.set_label_coords(-(left - 0.15) / (right - left), 0.5)
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        _set_ticks(axis, log=name in log, whole=name in whole)
    return axes


@contextmanager
def temporarily(*axes: Axes) -> Iterator[None]:
    """What is plotted inside is removed afterwards, so that the axes can serve the next panel."""
    before = {artist for each in axes for artist in each.get_children()}
    yield
    for artist in {artist for each in axes for artist in each.get_children()} - before:
        artist.remove()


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
    """The look of one line among many. Each time the colours run out, the dash changes."""
    rounds, colour = divmod(index, len(SERIES))
    return {
        "color": SERIES[colour],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[rounds % len(_DASHES)],
    }


def series_key(names: Iterable[str]) -> Axes:
    """A panel that holds only the legend of `series(0)`, `series(1)`, …"""
    return key({name: series(index) for index, name in enumerate(names)})


def key(looks: Mapping[str, Mapping[str, Any]]) -> Axes:
    """A panel that holds only a legend."""
    lines = [Line2D([], [], label=name, **look) for name, look in looks.items()]
    axes = Figure(figsize=(4.4, 0.1 + 0.17 * -(-len(lines) // 3))).add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    axes.legend(handles=lines, loc="center", ncols=3)
    return axes
