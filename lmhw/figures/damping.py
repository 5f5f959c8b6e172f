"""Question 1.1: μ and χ², as the log shows them and as the solver met them."""

from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, FAINT, GREY, RED
from lmhw.figures.style import CHI2, DAMPING, ITERATION, TRIAL, panel
from lmhw.figures.svg import draw
from lmhw.studies.damping import Damping


def by_iteration(results: Damping) -> list[Axes]:
    run, panels = results["run"], []
    for label, values in ((DAMPING, run["mu_by_row"]), (CHI2, run["chi2_by_row"])):
        axes = panel(ITERATION, label, log="y", whole="x")
        axes.plot(values, color=BLUE, marker="o")
        panels.append(axes)
    return panels


def by_trial(results: Damping) -> list[Axes]:
    trials = results["trials"]
    accepted = [trial["accepted"] for trial in trials]
    mu = _over_trials(DAMPING, [trial["mu"] for trial in trials], accepted)
    chi2 = _over_trials(CHI2, [trial["chi2"] for trial in trials], accepted)
    start = results["run"]["chi2_by_row"][0]
    chi2.axhline(start, color=GREY, lw=0.7, ls=":", label=t("at the start", "初值处"))
    chi2.legend()
    return [mu, chi2]


def _over_trials(label: str, values: list[float], accepted: list[bool]) -> Axes:
    axes = panel(TRIAL, label, log="y", whole="x")
    axes.plot(range(1, len(values) + 1), values, color=FAINT)
    for outcome, name, colour, marker in (
        (True, t("accepted", "接受"), BLUE, "o"),
        (False, t("rejected", "拒绝"), RED, "X"),
    ):
        shown = {n + 1: value for n, value in enumerate(values) if accepted[n] == outcome}
        axes.plot(list(shown), list(shown.values()), marker, color=colour, ms=4.5, label=name)
    return axes


def drawings(results: Damping) -> dict[str, Drawing]:
    return draw([by_iteration, by_trial], results)
