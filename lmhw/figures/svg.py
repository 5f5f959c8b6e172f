"""Drawing a figure as SVG that repeats byte for byte."""

import io
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar
from unicodedata import east_asian_width

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from lmhw.figures.drawing import Drawing, in_language, letter
from lmhw.figures.style import STYLE

Data = TypeVar("Data")
Painter = Callable[[Data], Iterable[Axes]]
"""Gives a figure's panels. To save making each, it may yield the same axes again with new data."""

_FONTS = "'Helvetica Neue', Arial, 'DejaVu Sans', sans-serif"
_POINTS_PER_INCH = 72
_DIGITS = re.compile(r"-?\d+\.\d{3,}")
_ID = re.compile(r' id="([^"]*)"')
_REFERENCE = re.compile(r'(href="#|url\(#)(\w+)')
_NOISE = re.compile(r'; font-family: [^;"]*| transform="rotate\(-?0 [^"]*"')


def draw(painters: Iterable[Painter[Data]], results: Data) -> dict[str, Drawing]:
    """Each painter's figure, under the painter's name."""
    return {painter.__name__: drawing(painter.__name__, painter, results) for painter in painters}


def drawing(name: str, painter: Painter[Data], results: Data) -> Drawing:
    """One figure, with a file for each panel so that the panels can wrap."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # whatever the user's matplotlibrc says
        matplotlib.rcParams.update(STYLE)
        panels, files, titles = painter(results), {}, []
        is_single = isinstance(panels, Sequence) and len(panels) == 1
        for index, axes in enumerate(panels):
            title = axes.get_title("left")
            titles.append(in_language(title, "en"))
            if axes.axison and not is_single:
                axes.set_title(f"({letter(index)})  {title}".strip())
            stem = name.replace("_", "-") + ("" if is_single else f"-{index + 1}")
            files[f"figures/{stem}.svg"] = _svg(axes, stem)
            axes.set_title(title)
    return Drawing(files, f"{painter.__module__}.{painter.__name__}", tuple(titles))


class _Renderer(RendererSVG):
    """Text stays text, set in the reader's fonts. So its size is estimated, without any font."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: object
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        ems = max(sum(map(_width_in_ems, in_language(s, lang))) for lang in ("en", "zh"))
        return size * ems, size * 0.97, size * 0.21


def _width_in_ems(character: str) -> float:
    return 1.0 if east_asian_width(character) in "WF" else 0.55


def _svg(axes: Axes, name: str) -> str:
    figure, buffer = axes.figure, io.StringIO()
    assert isinstance(figure, Figure)
    figure.set_dpi(_POINTS_PER_INCH)
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    renderer = _Renderer(*figure.bbox.size, buffer, metadata=metadata)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    svg = buffer.getvalue()
    svg = svg[svg.index("<svg") :]
    # Ids must be unique in a page of many figures; most are never used.
    used = dict.fromkeys(target for _, target in _REFERENCE.findall(svg))
    ids = {old: f"{name}-{index}" for index, old in enumerate(used)}

    def tidy(match: re.Match[str]) -> str:
        tag = _DIGITS.sub(lambda number: f"{round(float(number[0]), 2) + 0.0:g}", match[0])
        tag = _ID.sub(lambda m: f' id="{ids[m[1]]}"' if m[1] in ids else "", " ".join(tag.split()))
        return _NOISE.sub("", _REFERENCE.sub(lambda m: m[1] + ids[m[2]], tag))

    svg = re.sub(r">\s+<", ">\n<", re.sub(r"<[^/][^>]+>", tidy, svg))
    svg = re.sub(r"<defs>\n<style.*?</defs>\n", "", svg, count=1, flags=re.DOTALL)
    return svg.replace("<svg ", f'<svg font-family="{_FONTS}" stroke-linejoin="round" ', 1)
