"""The figures of a user's fit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lmhw.arrays import Array, Mask
from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, GREY, INK, RED, SKY
from lmhw.figures.style import CHI2, DAMPING, TRIAL, decade, panel
from lmhw.figures.svg import draw
from lmhw.studies.fit import FitStudy


def fit_and_residuals(results: FitStudy) -> list[Axes]:
    plot = results["plot"]
    near, curve, band = ~plot["is_far"], plot["curve"], plot["band"]
    x, y = plot["x"][near], plot["y"][near]
    log, is_sparse = "x" * plot["is_logarithmic"], len(x) < 200
    dots: dict[str, Any] = {
        "color": INK if is_sparse else GREY,
        "markersize": 3.5 if is_sparse else 2,
        "markeredgewidth": 0,
    }
    x_label = (
        _label(plot["predictor"] or "") or f"{t('fitted value', '拟合值')} {results['letter']}"
    )

    fitted = _panel(x_label, _label(plot["measured"]), log=log)
    if plot["sigma"] is not None and is_sparse:
        sigma = plot["sigma"][near]
        fitted.vlines(x, y - sigma, y + sigma, color=GREY, linewidth=0.6)
    fitted.plot(x, y, "o", **dots)
    fitted.set_ylim(_limits(fitted.get_ylim(), curve))
    fitted.fill_between(plot["along"], curve - band, curve + band, color=SKY, alpha=0.4, lw=0)
    fitted.plot(plot["along"], curve, color=BLUE)

    residuals = _panel(x_label, t("residual", "残差") + " / σ" * plot["is_weighted"], log=log)
    residuals.axhline(0, color=BLUE, zorder=3)
    residuals.plot(x, plot["residual"][near], "o", **dots)
    for axes in (fitted, residuals):
        _mark_off_scale(axes, plot["x"][~near], plot["residual"][~near])
    return [fitted, residuals]


def _mark_off_scale(axes: Axes, x: Array, residual: Array) -> None:
    """Arrowheads on the upper and the lower edge."""
    for rows, height, marker in ((residual > 0, 0.98, "^"), (residual < 0, 0.02, "v")):
        if rows.any():
            heights, edge = np.full(rows.sum(), height), axes.get_xaxis_transform()
            axes.plot(x[rows], heights, marker, color=RED, transform=edge)


def trials(results: FitStudy) -> list[Axes]:
    record = results["trials"]
    accepted = np.array([True, *record["accepted"]])
    chi2 = np.array([record["first_chi2"], *record["chi2"]], float)
    return [
        _by_trial(CHI2, chi2, accepted, first=0),
        _by_trial(DAMPING, np.array(record["mu"], float), accepted[1:], first=1),
    ]


def _by_trial(label: str, values: Array, accepted: Mask, first: int) -> Axes:
    """The values by trial: in decades if they vary much, with zeros on a line below the rest."""
    values = np.where(values < 1e200, values, np.nan)
    positive = values[values > 0]
    is_wide = len(positive) > 0 and (positive.max() > 20 * positive.min() or 0 in values)
    axes = _panel(TRIAL, label, log="y" * bool(is_wide), whole="x")
    if is_wide and 0 in values:
        low, high = int(np.floor(np.log10(positive.min()))), int(np.ceil(np.log10(positive.max())))
        stride = 1 + (high - low) // 5
        ticks = 10.0 ** np.arange(low - stride, high + 1, stride)
        axes.set_yticks(ticks, ["0", *(decade(tick) for tick in ticks[1:])])
        values = np.where(values == 0, ticks[0], values)
    elif not len(positive):
        axes.set(ylim=(-0.05, 1), yticks=[0])
    numbers = np.arange(len(values)) + first
    axes.plot(numbers[accepted], values[accepted], "o-", color=BLUE)
    axes.plot(numbers[~accepted], values[~accepted], "x", color=RED)
    axes.set_xlim(-0.5, max(len(values) + first - 0.5, 1.5))
    return axes


def _limits(of_data: tuple[float, float], curve: Array) -> tuple[float, float]:
    """The data's limits with room for the curve, unless it runs off to a pole."""
    low, high = of_data
    span = high - low
    near = curve[(low - span < curve) & (curve < high + span)]
    return near.min(initial=low + span / 25) - span / 25, near.max(
        initial=high - span / 25
    ) + span / 25


def _panel(x: str, y: str, log: str, whole: str = "") -> Axes:
    axes = panel(x, y, log=log, whole=whole)
    axes.yaxis.get_offset_text().set_x(0.12)  # a factor such as 1e6, clear of the panel's letter
    return axes


def _label(header: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in header)
    return printable if len(printable) <= 32 else printable[:31] + "…"


def drawings(results: FitStudy) -> dict[str, Drawing]:
    return draw([fit_and_residuals, trials], results)
