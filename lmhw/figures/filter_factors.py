"""The filter factors λⱼ/(λⱼ + μ) of the sample's fit."""

from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import GREY, INK
from lmhw.figures.style import DAMPING, ITERATION, panel, series
from lmhw.figures.svg import draw
from lmhw.studies.filter_factors import FilterFactors

_FACTOR = t("share kept", "保留比例") + "  λⱼ / (λⱼ + μ)"
_EIGENVALUES = (t("largest λ", "λ 最大"), t("middle λ", "λ 居中"), t("smallest λ", "λ 最小"))


def filter_factors(results: FilterFactors) -> list[Axes]:
    start, run = panel(DAMPING, _FACTOR, log="x"), panel(ITERATION, _FACTOR, whole="x")
    for j, curve in enumerate(results["plot"]["factors"]):
        start.plot(results["plot"]["mu"], curve, markevery=8, **series(j))
        run.plot([row[j] for row in results["factors"]], label=_EIGENVALUES[j], **series(j))
    *rejected, accepted = results["start_mus"]
    for mu in rejected:
        start.axvline(mu, color=GREY, linewidth=0.6, linestyle=":")
    start.axvline(accepted, color=INK, linewidth=0.8)
    start.set_title(t("at the start; vertical lines are trials", "初值处；竖线为各次试探"))
    run.set_title(t("at each accepted step", "每个被接受的增量处"))
    run.legend(loc="lower right")
    return [start, run]


def drawings(results: FilterFactors) -> dict[str, Drawing]:
    return draw([filter_factors], results)
