"""Question 1.3: μ and χ² under each strategy."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing
from lmhw.figures.style import THIRD, in_decades, panel, series, series_key
from lmhw.figures.svg import Results, draw

_TITLES = {
    "exp-100": "exp, N = 100",
    "quadratic-100": "ax²+bx+c, N = 100",
    "quadratic-700": "ax²+bx+c, N = 700",
}


def histories(runs: Mapping[str, Results]) -> list[Axes]:
    panels = []
    for label, key in (("μ", "mu_by_row"), ("χ²", "chi2_by_row")):
        for fit, title in _TITLES.items():
            axes = panel("k", label, log="y", whole="x", size=THIRD)
            for index, fits in enumerate(runs.values()):
                axes.plot(in_decades(fits[fit][key]), lw=0.9, ms=2.8, **series(index))
            axes.set_title(title)
            panels.append(axes)
    return [*panels, series_key(runs)]


def strategy_histories(results: Results) -> list[Axes]:
    return histories(results["runs"])


def drawings(results: Results) -> dict[str, Drawing]:
    return draw([strategy_histories], results)
