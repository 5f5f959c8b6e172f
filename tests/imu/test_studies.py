"""The reported numbers, against estimates made by hand, and their independence of rounding."""

import numpy as np
import pytest

from lmhw.course.sample import Sample
from lmhw.imu import covariance, motion, quaternions
from lmhw.imu.batch import Batch
from lmhw.imu.integrator import State
from lmhw.imu.jacobians import preintegration_jacobians
from lmhw.plain import plain
from lmhw.proofs.blocks import COURSE, EXACT
from lmhw.proofs.slips import LIO_MAPPING
from lmhw.studies import filter_factors, imu
from lmhw.studies.estimator import bias_correction


@pytest.fixture(scope="module")
def results():
    return imu.study()


def test_the_sizes_of_the_slips(results):
    t, dt = results["keyframe_seconds"], 1 / motion.RATE_HZ
    turn = np.linalg.norm(motion.gyro(t)) * dt
    jump = np.linalg.norm(motion.accel(t + dt) - motion.accel(t)) / np.linalg.norm(motion.accel(t))
    sizes = {name: slip["block"] for name, slip in results["slips"].items()}
    assert sizes["course"] == pytest.approx(turn / 2, rel=0.2)
    assert abs(sizes["early_sample"] - jump) <= turn / 2
    assert [sizes["plus_sign"], sizes["noise_subtracted"]] == pytest.approx([2, 2], abs=turn)
    assert sizes["extra_dt"] == pytest.approx(1 - dt, abs=1e-4)
    assert results["lio_mapping"]["block"] == pytest.approx(1)
    assert results["vibrating_error"] == pytest.approx(imu.VIBRATION / 10.5, rel=0.2)


def test_the_unnormalised_quaternion_is_a_second_order_effect(results):
    # Eigen's matrix of s·q is I + s²(R − I), with s² = 1 + θ²/4.
    intervals, _ = motion.trajectory(imu.STEPS)
    changes = [
        np.sum((i.gyro_k * i.dt) ** 2) / 4 * np.linalg.norm(i.rotation - np.eye(3)) / 3**0.5
        for i in intervals
    ]
    assert results["unnormalised_change"] == pytest.approx(max(changes), rel=0.3)


def test_the_unnormalised_quaternion_costs_up_to_half_the_square_of_the_angle():
    changes = []
    for angle in (0.0, 1.0, 3.0):
        attitude = quaternions.from_rotation_vector(np.array([angle, 0.0, 0.0]))
        interval = motion.interval(attitude, 0.1, 1 / motion.RATE_HZ)
        start = State.start(attitude, motion.ACCEL_BIAS, motion.GYRO_BIAS)
        changes.append(imu._unnormalised([interval], [start]))
    bound = np.sum((interval.gyro_k * interval.dt) ** 2) / 2
    assert changes[0] < bound / 100 < changes[1] < 0.8 * bound < changes[2] < 1.02 * bound


def test_the_noise_settings_by_hand(results):
    settings = results["noise_settings"]["settings"]
    values = {name: setting["value"] for name, setting in settings.items()}
    assert values == {"acc_n": 0.04, "gyr_n": 0.0034, "acc_w": 0.0424, "gyr_w": 0.000283}
    assert [s["simulated_ratio"] for s in settings.values()] == pytest.approx([1] * 4, abs=0.04)


def test_the_simulated_bias_wanders_as_its_density_says():
    intervals, states = motion.trajectory(40)
    variance = np.repeat([0, 0, 3e-3, 2e-5], 3) ** 2 * motion.RATE_HZ
    (scatter,) = covariance.monte_carlo(intervals, states, variance, 2000, 0, every=40)
    expected = np.repeat([3e-3, 2e-5], 3) ** 2 * 40 / motion.RATE_HZ
    np.testing.assert_allclose(scatter.diagonal()[9:], expected, rtol=0.1)


def test_the_bias_correction_is_first_order_and_its_check_can_fail(results):
    assert results["bias_correction"]["order"] == 2
    intervals, states = motion.trajectory(20)
    slipped = bias_correction(
        intervals, states, Batch.of(intervals).jacobians(COURSE | LIO_MAPPING)
    )
    assert slipped["order"] == 1


def test_all_steps_at_once_equal_one_at_a_time():
    intervals, _ = motion.trajectory(3)
    intervals[1] = intervals[1]._replace(gyro_k=motion.GYRO_BIAS, gyro_k1=motion.GYRO_BIAS)
    for interval, together in zip(intervals, Batch.of(intervals).jacobians(EXACT), strict=True):
        alone = preintegration_jacobians(*interval)
        np.testing.assert_allclose(np.hstack(together), np.hstack(alone), rtol=1e-10, atol=1e-20)


def test_the_finite_difference_check_can_fail(results, monkeypatch):
    assert results["exact_form_within_floor"] is True
    monkeypatch.setattr(imu, "EXACT", {**imu.EXACT, "g34": COURSE["g34"]})
    monkeypatch.setattr(imu, "RUNS", 10)
    assert imu.study()["exact_form_within_floor"] is False


@pytest.mark.parametrize("direction", [-np.inf, np.inf])
def test_no_reported_digit_moves_with_an_ulp(results, monkeypatch, direction):
    accel, gyro = motion.accel, motion.gyro
    monkeypatch.setattr(motion, "accel", lambda t: np.nextafter(accel(t), direction))
    monkeypatch.setattr(motion, "gyro", lambda t: np.nextafter(gyro(t), direction))
    assert imu.study() == results


def test_filter_factors_are_those_of_the_damped_normal_equations():
    found = filter_factors.study()
    x = np.arange(100) / 100
    jacobian = np.column_stack([x * x, x, np.ones(100)])  # of exp(ax² + bx + c) at zero
    H = jacobian.T @ jacobian
    damped = H + found["start_mus"][-1] * np.eye(3)
    expected = np.sort(np.linalg.eigvals(np.linalg.solve(damped, H)))[::-1]
    np.testing.assert_allclose(found["factors"][0], expected, rtol=5e-3)


def test_no_filter_factor_moves_with_an_ulp(monkeypatch):
    expected, (x, y) = plain(filter_factors.study(), 6), Sample().data
    monkeypatch.setattr(Sample, "data", (x, np.nextafter(y, np.inf)))
    assert plain(filter_factors.study(), 6) == expected
