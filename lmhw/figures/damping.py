"""Question 1.1: μ and χ², as the log shows them and as the solver met them."""

from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing
from lmhw.figures.palette import BLUE, FAINT, GREY, RED
from lmhw.figures.style import CHI2, DAMPING, ITERATION, TRIAL, panel
from lmhw.figures.svg import Results, draw


def by_iteration(results: Results) -> list[Axes]:
    panels = []
    for label, key in ((DAMPING, "mu_by_row"), (CHI2, "chi2_by_row")):
        axes = panel(ITERATION, label, log="y", whole="x")
        axes.plot(results["run"][key], color=BLUE, marker="o")
        panels.append(axes)
    return panels


def by_trial(results: Results) -> list[Axes]:
    trials = dict(enumerate(results["trials"], 1))
    panels = []
    for label, key in ((DAMPING, "mu"), (CHI2, "chi2")):
        axes = panel(TRIAL, label, log="y", whole="x")
        axes.plot(list(trials), [trial[key] for trial in trials.values()], color=FAINT)
        for accepted, name, colour, marker in (
            (True, "ρ > 0", BLUE, "o"),
            (False, "ρ ≤ 0", RED, "X"),
        ):
            shown = {n: trial[key] for n, trial in trials.items() if trial["accepted"] == accepted}
            axes.plot(list(shown), list(shown.values()), marker, color=colour, ms=4.5, label=name)
        panels.append(axes)
    panels[1].axhline(results["run"]["chi2_by_row"][0], color=GREY, lw=0.7, ls=":", label="χ²₀")
    panels[1].legend()
    return panels


def drawings(results: Results) -> dict[str, Drawing]:
    return draw([by_iteration, by_trial], results)
