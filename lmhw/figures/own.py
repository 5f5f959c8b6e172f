"""The figures of the reader's own work. How many there are depends on what they added."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures import compare
from lmhw.figures.drawing import Drawing
from lmhw.figures.strategies import histories
from lmhw.figures.style import CHI2, DAMPING, ITERATION, in_decades, panel, series, series_key
from lmhw.figures.svg import draw, drawing
from lmhw.studies.own import Logged, Own


def own_strategies(results: Own) -> Iterator[Axes]:
    return histories(results["plot"]["course"] | results["strategies"])


def own_runs(results: Own) -> list[Axes]:
    mu, chi2 = (panel(ITERATION, label, log="y", whole="x") for label in (DAMPING, CHI2))
    for index, run in enumerate(results["runs"].values()):
        mu.plot(in_decades(run["mu_by_row"]), **series(index))
        chi2.plot(in_decades(run["chi2_by_row"]), **series(index))
    return [mu, chi2, series_key(map(str, range(1, len(results["runs"]) + 1)))]


def logged_run(run: Logged) -> Iterator[Axes]:
    for label, printed in ((DAMPING, run["mu"]), (CHI2, run["chi2"])):
        values = np.array(printed, float)
        values[~(abs(values) < 1e200)] = np.nan  # no axis can hold these
        # A logarithmic axis would hide a zero or a negative value, which the reader must see.
        in_logs = bool((values > 1e-200).any() and not (values <= 1e-200).any())
        axes = panel(ITERATION, label, log="y" * in_logs, whole="x")
        axes.plot(run["iterations"], values, **series(0))
        axes.set_xlim(-0.5, max(1, *run["iterations"]) + 0.5)
        if not in_logs:
            axes.yaxis.set_major_formatter("{x:.3g}")
        yield axes


def drawings(results: Own) -> dict[str, Drawing]:
    drawn = {run["figure"]: drawing(run["figure"], logged_run, run) for run in results["plotted"]}
    if results["strategies"]:
        drawn |= draw([own_strategies], results)
    if results["runs"]:
        drawn |= draw([own_runs], results)
    return drawn | compare.drawings(results["logs"], prefix="own-log")
