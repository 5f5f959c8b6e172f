"""Axes that write their own ticks. Matplotlib's, of five artists each, double a panel's cost."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_svg import RendererSVG

from lmhw.figures.palette import INK

# In points, as in the SVG.
TICK_LENGTH, TICK_WIDTH, TICK_FONT_SIZE = 2.5, 0.6, 8
_GAP = 3.5  # between a tick and its label


class QuickAxes(Axes):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        both: tuple[Axis, Axis] = (self.xaxis, self.yaxis)
        self._first_looks = {axis: axis.get_tick_params() for axis in both}

    def draw(self, renderer: RendererBase) -> None:
        assert isinstance(renderer, RendererSVG)
        plain = [axis for axis in (self.xaxis, self.yaxis) if self._is_plain(axis)]
        for axis in plain:
            self._write_ticks(axis, renderer)
            axis.label.draw(renderer)
            axis.set_visible(False)
        super().draw(renderer)
        for axis in plain:
            axis.set_visible(True)

    def _is_plain(self, axis: Axis) -> bool:
        """Matplotlib still draws a grid, restyled or minor ticks, and a factor such as 1e6."""
        formatter = axis.get_major_formatter()
        formatter.set_locs(list(axis.get_majorticklocs()))
        return (
            self.axison
            and axis.get_visible()
            and axis.get_tick_params() == self._first_looks[axis]
            and not len(axis.get_minor_locator()())
            and not formatter.get_offset()
        )

    def _write_ticks(self, axis: Axis, renderer: RendererSVG) -> None:
        values = axis.get_majorticklocs()
        labels = axis.get_major_formatter().format_ticks(list(values))
        scale = axis.get_transform()
        low, high = scale.transform(np.array(axis.get_view_interval()))
        shares = (scale.transform(np.asarray(values, float)) - low) / (high - low)
        is_x, box = isinstance(axis, XAxis), self.bbox
        left, foot = box.x0, renderer.height - box.y0  # y runs downwards in SVG
        anchor, marks = "middle" if is_x else "end", []
        font = f"font-size: {TICK_FONT_SIZE}px; text-anchor: {anchor}; fill: {INK}"
        writer: Any = renderer.writer
        writer.start("g", style=font)
        for share, label in zip(shares, labels, strict=True):
            if not -1e-9 <= share <= 1 + 1e-9:
                continue
            if is_x:
                x, y = left + share * box.width, foot + TICK_LENGTH + _GAP + 0.76 * TICK_FONT_SIZE
                marks.append(f"M {x:.3f} {foot:.3f} v {TICK_LENGTH}")
            else:
                level = foot - share * box.height
                x, y = left - TICK_LENGTH - _GAP, level + 0.38 * TICK_FONT_SIZE
                marks.append(f"M {left:.3f} {level:.3f} h {-TICK_LENGTH}")
            if label:
                writer.element("text", label, x=f"{x:.3f}", y=f"{y:.3f}")
        writer.element(
            "path", d=" ".join(marks), style=f"stroke: {INK}; stroke-width: {TICK_WIDTH}"
        )
        writer.end("g")
