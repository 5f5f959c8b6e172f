"""Numerical checks of F and G: finite differences, the size of each slip, and the covariance."""

from fractions import Fraction
from typing import Any, TypedDict

import numpy as np

from lmhw.arrays import Array
from lmhw.imu import covariance, motion, quaternions
from lmhw.imu.batch import Batch
from lmhw.imu.floats import Floats, block
from lmhw.imu.integrator import State, finite_differences
from lmhw.imu.interval import Interval
from lmhw.plain import plain
from lmhw.proofs import midpoint
from lmhw.proofs.blocks import COURSE, EXACT, Form
from lmhw.proofs.slips import SLIPS, VERSIONS
from lmhw.studies.estimator import BiasCorrection, NoiseSettings, bias_correction, noise_settings

Jacobians = tuple[Array, Array]

STEPS, KEYFRAME_STEPS, SETTINGS_STEPS = 200, 20, 50
RUNS, SEED = 3000, 0
EVERY = 10  # steps, the simulation is measured
VIBRATION = 0.5  # m/s², between two successive samples
FLOOR = 1e-9  # finite differences leave a relative error of about a tenth of this


class SlipSizes(TypedDict):
    """Relative errors: of the slip's worst block, and of what a keyframe interval accumulates."""

    block: float
    bias_jacobian: float
    covariance: float


class Covariance(TypedDict):
    steps: int
    runs: int
    shared_ratio: list[float]  # to the recursion's variance of position, attitude and velocity
    monte_carlo_ratio: list[float]
    sampling_error: float  # relative, of a variance along one axis
    largest_mismatch: float  # between the two ratios


class Plot(TypedDict):
    f15_error: dict[str, list[float]]  # the step lengths "dt", and the error of each version
    attitude_variance: dict[str, list[float]]  # in 10⁻⁸ rad²
    ratio: dict[str, list[list[float]]]


class Imu(TypedDict):
    rate_hz: int
    accel_density: float
    gyro_density: float
    turn_rate: float
    vibration: float
    keyframe_seconds: float
    floor: float
    exact_form_within_floor: bool
    slips: dict[str, SlipSizes]
    course_error_in_half_angles: float
    worst_covariance: float
    lio_mapping: SlipSizes  # apart, since users' templates claim that `slips` do no harm
    vibrating_error: float
    counterexample: dict[str, Any]  # "dt", and an entry for each slip that shows there
    unnormalised_change: float
    f15_slopes: dict[str, int]
    covariance: Covariance
    noise_settings: NoiseSettings
    bias_correction: BiasCorrection
    plot: Plot


def study() -> Imu:
    intervals, states = motion.trajectory(STEPS)
    exact = Batch.of(intervals).jacobians(EXACT)
    # A single step is examined at the end of the first keyframe interval.
    at = KEYFRAME_STEPS
    attitude, time = states[at].attitude[:, 0], at / motion.RATE_HZ
    measured = finite_differences(attitude, intervals[at])
    errors = _f15_errors(attitude, time)
    variances = _variances(intervals, states, exact)
    ratios = {
        "shared": variances["shared"] / variances["recursion"],
        "monte_carlo": variances["monte_carlo"] / variances["recursion"][:, EVERY - 1 :: EVERY],
    }
    shared, simulated = (ratio[:, -1] for ratio in ratios.values())
    keyframe = Batch.of(intervals[: at + 1])
    slips = {name: _sizes(form, keyframe, exact[: at + 1]) for name, form in VERSIONS.items()}
    lio_mapping = slips.pop("lio_mapping")
    turn_rate = np.linalg.norm(keyframe.meaning(midpoint.mean_omega)[at])
    half_angle = turn_rate / motion.RATE_HZ / 2

    def first(steps: int) -> tuple[list[Interval], list[State], list[Jacobians]]:
        return intervals[:steps], states[: steps + 1], exact[:steps]

    return {
        "rate_hz": motion.RATE_HZ,
        "accel_density": motion.ACCEL_DENSITY,
        "gyro_density": motion.GYRO_DENSITY,
        "turn_rate": plain(turn_rate, 2),
        "vibration": VIBRATION,
        "keyframe_seconds": time,
        "floor": FLOOR,
        "exact_form_within_floor": _agree(exact[at], measured) and max(errors["exact"]) == FLOOR,
        "slips": slips,
        "course_error_in_half_angles": plain(slips["course"]["block"] / half_angle, 2),
        "worst_covariance": max(sizes["covariance"] for sizes in slips.values()),
        "lio_mapping": lio_mapping,
        "vibrating_error": plain(_f15_error(attitude, time, 1 / motion.RATE_HZ)["vibrating"], 2),
        "counterexample": _counterexample(),
        "unnormalised_change": plain(_unnormalised(intervals[::10], states[:-1:10]), 1),
        "f15_slopes": {
            name: _slope(errors["dt"], errors[name])
            for name in errors
            if name not in ("dt", "exact")
        },
        "covariance": {
            "steps": STEPS,
            "runs": RUNS,
            "shared_ratio": plain(shared, 4),
            "monte_carlo_ratio": plain(simulated, 3),
            "sampling_error": plain((2 / RUNS) ** 0.5, 1),
            "largest_mismatch": plain(np.abs(simulated / shared - 1).max(), 2),
        },
        "noise_settings": noise_settings(*first(SETTINGS_STEPS)),
        "bias_correction": bias_correction(*first(at)),
        "plot": {
            "f15_error": plain(errors, 2),
            "attitude_variance": plain({way: v[1] / 1e-8 for way, v in variances.items()}, 4),
            "ratio": plain(ratios, 4),
        },
    }


def _relative_error(value: Array, truth: Array) -> float:
    return float(np.linalg.norm(value - truth) / np.linalg.norm(truth))


def _agree(ours: Jacobians, measured: Jacobians) -> bool:
    """Both matrices as wholes, zeros included, and each non-zero block relative to its own size."""
    pairs = [*zip(ours, measured, strict=True)]
    pairs += [(block(*ours, key), block(*measured, key)) for key in EXACT]
    return all(_relative_error(*pair) < FLOOR for pair in pairs)


def _f15_error(attitude: Array, time: float, dt: float) -> dict[str, float]:
    def errors(forms: dict[str, Form], vibration: float) -> dict[str, float]:
        interval = motion.interval(attitude, time, dt, vibration)
        algebra, truth = Floats(interval), block(*finite_differences(attitude, interval), "f15")
        return {
            name: max(FLOOR, _relative_error(algebra.meaning(form["f15"]), truth))
            for name, form in forms.items()
        }

    smooth = {"exact": EXACT} | {name: form for name, form in VERSIONS.items() if "f15" in form}
    return errors(smooth, 0.0) | errors({"vibrating": SLIPS["early_sample"]}, VIBRATION)


def _f15_errors(attitude: Array, time: float) -> dict[str, list[float]]:
    lengths = [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1]
    rows = [_f15_error(attitude, time, dt) for dt in lengths]
    return {"dt": lengths, **{name: [row[name] for row in rows] for name in rows[0]}}


def _slope(lengths: list[float], errors: list[float]) -> int:
    """The order in δt that the shortest steps show."""
    return round(float(np.log(errors[2] / errors[0]) / np.log(lengths[2] / lengths[0])))


def _sizes(form: Form, keyframe: Batch, exact: list[Jacobians]) -> SlipSizes:
    """Against the exact form: the error of the last step, and of the earlier ones together."""
    *steps, last = keyframe.jacobians({**COURSE, **form})
    (slope, P), (true_slope, true_P) = _accumulated(steps), _accumulated(exact[:-1])
    whiten = np.linalg.inv(np.linalg.cholesky(true_P))
    worst = max(_relative_error(block(*last, key), block(*exact[-1], key)) for key in form)
    return {
        "block": plain(worst, 4),
        "bias_jacobian": plain(_relative_error(slope, true_slope), 4),
        "covariance": plain(np.linalg.norm(whiten @ (P - true_P) @ whiten.T, 2), 4),
    }


def _accumulated(steps: list[Jacobians]) -> tuple[Array, Array]:
    """What an estimator takes from F and G: ∂α/∂bᵍ, and the covariance of (δα, δθ, δβ)."""
    *_, P = covariance.recursion(steps, motion.SAMPLE_VARIANCE)
    transition = np.linalg.multi_dot([F for F, _ in reversed(steps)])
    return transition[:3, 12:], P[:9, :9]


def _counterexample() -> dict[str, Any]:
    """A step so plain that every entry is a small fraction."""
    dt, zero, up = 0.5, np.zeros(3), np.array([0.0, 0.0, 1.0])
    algebra = Floats(Interval(np.eye(3), zero, up, zero, zero, zero, zero, dt))

    def entry(form: Form, key: str) -> str:
        return str(Fraction(algebra.meaning(form[key])[1, 0]).limit_denominator())

    found: dict[str, Any] = {"dt": dt}
    for name, form in SLIPS.items():
        key = next(iter(form))
        gives, should_give = entry(form, key), entry(EXACT, key)
        if gives != should_give:
            found[name] = {"block": key, "gives": gives, "should_give": should_give}
    return found


def _unnormalised(intervals: list[Interval], states: list[State]) -> float:
    """The largest relative change of a block when Rₖ₊₁ is made as in VINS-Mono."""
    ours = Batch.of(intervals)
    half_turns = ours.meaning(midpoint.mean_omega * midpoint.dt)[..., 0] / 2
    rotations = [
        quaternions.matrix(quaternions.multiply(state.attitude[:, 0], np.array([1, *half_turn])))
        for state, half_turn in zip(states, half_turns, strict=True)
    ]
    vins = ours.where({midpoint.mean_R_k1: np.array(rotations)})
    steps = zip(vins.jacobians(COURSE), ours.jacobians(COURSE), strict=True)
    return max(_relative_error(block(*a, key), block(*b, key)) for a, b in steps for key in COURSE)


def _variances(
    intervals: list[Interval], states: list[State], exact: list[Jacobians]
) -> dict[str, Array]:
    """Of δα, δθ and δβ, averaged over the three axes, as the steps go by."""
    variance = motion.SAMPLE_VARIANCE
    ways = {
        "recursion": covariance.recursion(exact, variance),
        "shared": covariance.with_shared_sample(exact, variance),
        "monte_carlo": covariance.monte_carlo(intervals, states, variance, RUNS, SEED, EVERY),
    }
    return {
        name: np.array([P.diagonal()[:9] for P in way]).reshape(-1, 3, 3).mean(axis=2).T
        for name, way in ways.items()
    }
