"""A student's μ and χ², over the replay."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing
from lmhw.figures.palette import BLUE, GREY, INK, RED
from lmhw.figures.style import CHI2, DAMPING, ITERATION, panel
from lmhw.figures.svg import drawing
from lmhw.studies.compare import DiagnosedRun

_LOOKS: dict[str, dict[str, Any]] = {
    "mended": {"color": GREY, "linestyle": "--", "linewidth": 1},
    "replayed": {"color": BLUE, "marker": "o", "markersize": 2},
    "logged": {
        "color": INK,
        "marker": "o",
        "linestyle": "",
        "fillstyle": "none",
        "markersize": 5.5,
    },
}
_DRAWABLE = 1e200


def log_over_replay(run: DiagnosedRun) -> list[Axes]:
    return [_by_iteration(run, DAMPING, column=2), _by_iteration(run, CHI2, column=1)]


def drawings(runs: Sequence[DiagnosedRun], prefix: str = "run") -> dict[str, Drawing]:
    """A figure for each run, named run-1, run-2, …"""
    named = {f"{prefix}-{number}": run for number, run in enumerate(runs, 1)}
    return {name: drawing(name, log_over_replay, run) for name, run in named.items()}


def _by_iteration(run: DiagnosedRun, label: str, column: int) -> Axes:
    plot = run["plot"]
    rows = {"mended": plot["mended"], "replayed": plot["replayed"], "logged": plot["logged"]}
    tables = {name: np.array(each, float).reshape(-1, 3) for name, each in rows.items()}
    for table in tables.values():
        table[~(np.abs(table) < _DRAWABLE)] = np.nan
    every = np.concatenate(list(tables.values()))
    values = every[np.isfinite(every[:, column]), column]
    in_decades = len(values) > 0 and 1 / _DRAWABLE < values.min() < values.max() / 50
    axes = panel(ITERATION, label, log="y" * bool(in_decades), whole="x")
    if not in_decades:
        axes.yaxis.set_major_formatter("{x:.4g}")  # a common factor would overprint the title
    for name, table in tables.items():
        axes.plot(table[:, 0], table[:, column], markeredgewidth=0.8, **_LOOKS[name])
    if run["marked_row"] is not None:
        axes.axvline(run["marked_row"], color=RED, linewidth=0.8, zorder=0)
    axes.set_xlim(-0.5, max(every[:, 0].max(), 1) + 0.5)
    return axes
