"""The error of f₁₅ in each version, and the factor of two in the covariance."""

import numpy as np
from matplotlib.axes import Axes

from lmhw.figures.drawing import Drawing, t
from lmhw.figures.palette import BLUE, FAINT, GREEN, GREY, INK, ORANGE, PURPLE, RED
from lmhw.figures.style import HALF, panel
from lmhw.figures.svg import draw
from lmhw.studies.imu import EVERY, Imu


def f15_error(results: Imu) -> list[Axes]:
    errors, floor = results["plot"]["f15_error"], results["floor"]
    length = t("time step δt (s)", "时间间隔 δt (s)")
    axes = panel(
        length, t("relative error of f₁₅", "f₁₅ 的相对误差"), log="xy", size=(HALF[0], 3.0)
    )
    lines = (
        ("vibrating", t("earlier sample, vibrating", "前一时刻的采样，有振动"), RED, "v--"),
        ("early_sample", t("earlier sample", "前一时刻的采样"), RED, "^-"),
        ("early_rotation", t("earlier rotation", "前一时刻的旋转"), ORANGE, "D-"),
        ("course", t("course’s form", "课程形式"), BLUE, "o-"),
        ("exact", t("exact form", "精确形式"), GREEN, "s"),
    )
    for name, label, colour, look in lines:
        axes.plot(errors["dt"], errors[name], look, color=colour, label=label)
    axes.axhspan(floor / 10, floor, color=FAINT, linewidth=0)
    axes.text(errors["dt"][0], floor / 4, t("rounding noise", "舍入噪声"), va="center", fontsize=8)
    step = 1 / results["rate_hz"]
    axes.axvline(step, ymin=0.6, color=GREY, linewidth=0.6, linestyle=":")
    axes.text(step * 1.1, 0.4, f"{results['rate_hz']} Hz", va="center", fontsize=8)
    axes.set(ylim=(floor / 10, 1), yticks=[1e-9, 1e-6, 1e-3, 1])
    axes.legend(loc=(0.3, 0.15))
    return [axes]


def shared_sample(results: Imu) -> list[Axes]:
    variance, ratios = results["plot"]["attitude_variance"], results["plot"]["ratio"]
    steps = np.arange(1, results["covariance"]["steps"] + 1)
    measured = steps[EVERY - 1 :: EVERY]

    step = t("step k", "步数 k")
    growth = panel(step, t("attitude variance (10⁻⁸ rad²)", "姿态方差 (10⁻⁸ rad²)"))
    growth.plot(
        steps, variance["recursion"], "--", color=RED, label=t("usual recursion", "通常的递推")
    )
    growth.plot(
        steps, variance["shared"], color=BLUE, label=t("with the shared sample", "计入共用采样")
    )
    dots = variance["monte_carlo"]
    growth.plot(measured, dots, "o", color=INK, markersize=2.5, label=t("simulation", "仿真"))
    growth.legend(loc="upper left")

    ratio = panel(step, t("variance / usual recursion’s", "方差与通常递推之比"))
    looks = (
        (t("position", "位置"), ORANGE, "^"),
        (t("attitude", "姿态"), BLUE, "o"),
        (t("velocity", "速度"), PURPLE, "s"),
    )
    for part, (label, colour, marker) in enumerate(looks):
        ratio.plot(steps, ratios["shared"][part], color=colour, linewidth=0.9)
        dots = ratios["monte_carlo"][part]
        ratio.plot(measured, dots, marker, color=colour, ms=2.5, label=label)
    ratio.axhline(1, color=RED, linestyle="--")
    ratio.set(ylim=(0.9, 2.2))
    ratio.legend(loc="center right")
    return [growth, ratio]


def drawings(results: Imu) -> dict[str, Drawing]:
    return draw([f15_error, shared_sample], results)
