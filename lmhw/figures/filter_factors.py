"""The filter factors λⱼ/(λⱼ + μ) of the sample's fit."""

from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing
from lmhw.figures.palette import GREY, INK
from lmhw.figures.style import panel, series
from lmhw.figures.svg import Results, draw

FACTOR = "λⱼ / (λⱼ + μ)"


def filter_factors(results: Results) -> list[Axes]:
    start, run = panel("μ", FACTOR, log="x"), panel("k", FACTOR, whole="x")
    for j, curve in enumerate(results["plot"]["factors"]):
        start.plot(results["plot"]["mu"], curve, markevery=8, **series(j))
        run.plot([row[j] for row in results["factors"]], label=f"j = {j + 1}", **series(j))
    *rejected, accepted = results["start_mus"]
    for mu in rejected:
        start.axvline(mu, color=GREY, linewidth=0.6, linestyle=":")
    start.axvline(accepted, color=INK, linewidth=0.8)
    run.legend(loc="lower right")
    return [start, run]


def drawings(results: Results) -> dict[str, Drawing]:
    return draw([filter_factors], results)
