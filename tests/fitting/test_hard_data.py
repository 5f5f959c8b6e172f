"""Overloads, huge scales and equivalent solutions: the right fit, or no claim to have found it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from lmhw import fit
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.parser import parse

DECAY = "a*exp(-x/tau) + c"
X = np.linspace(0, 12, 60)


def curve(formula, values, x):
    return evaluate(parse(formula).right, {**values, "x": x})


def noisy(formula, values, x):
    y = curve(formula, values, x)
    return y + np.random.default_rng(0).normal(0, np.ptp(y) / 500, len(x))


def overloaded(y, rows, value):
    return np.where(np.isin(range(len(y)), rows), value, y)


Y = noisy(DECAY, {"a": 8, "tau": 3, "c": 1}, X)


@pytest.mark.parametrize("loss", ["huber", "soft-l1", "cauchy"])
@settings(max_examples=4)
@given(st.integers(0, 59), st.floats(6, 99), st.sampled_from([1, -1]))
def test_an_overload_of_any_size_pulls_like_a_far_outlier(loss, row, decades, sign):
    result = fit(DECAY, {"x": X, "y": overloaded(Y, [row], sign * 10**decades)}, loss=loss)
    y = overloaded(Y, [row], sign * 1000)
    oracle = optimize.least_squares(
        lambda p: p[0] * np.exp(-X / p[1]) + p[2] - y,
        [8, 3, 1],
        loss=loss.replace("-", "_"),
        f_scale=result.loss_scale,
        ftol=1e-15,
    )
    assert result.converged
    assert result.r_squared > 0.999
    assert 0.01 < result.loss_scale < 0.06  # the noise is 0.016
    assert list(result.values.values()) == pytest.approx(oracle.x, rel=1e-5)


@pytest.mark.parametrize("loss", ["huber", "cauchy"])
def test_a_run_of_overloads_beside_a_peak(loss):
    formula, truth = "a*exp(-((x-m)/w)^2) + c", {"a": 5, "m": 8, "w": 0.7, "c": 2}
    y = overloaded(noisy(formula, truth, X), range(10, 16), 9.9e37)
    result = fit(formula, {"x": X, "y": y}, loss=loss)
    assert result.converged
    assert result.values == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("loss", ["huber", "soft-l1"])
@pytest.mark.parametrize(("rows", "value"), [(range(12), 9.9e37), (range(4), 9999)])
def test_overloads_that_would_bias_the_fit_are_left_out(loss, rows, value):
    result = fit(DECAY, {"x": X, "y": overloaded(Y, rows, value)}, loss=loss)
    assert (result.converged, result.points) == (True, 60 - len(rows))
    oracle = optimize.least_squares(
        lambda p: (p[0] * np.exp(-X / p[1]) + p[2] - Y)[len(rows) :],
        [8, 3, 1],
        loss=loss.replace("-", "_"),
        f_scale=result.loss_scale,
        ftol=1e-15,
    )
    assert list(result.values.values()) == pytest.approx(oracle.x, rel=1e-5)
    assert result.warnings[0].startswith("Left out rows 1, 2, 3, 4")


def test_outliers_of_many_sizes_that_drag_the_curve_are_not_convergence():
    data = {"x": X, "y": np.append(np.logspace(20, 6, 12), Y[12:])}
    assert not fit(DECAY, data, loss="huber").converged
    assert fit(DECAY, data, loss="cauchy").values["tau"] == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize("loss", [None, "huber", "cauchy"])
def test_an_overload_in_a_predictor_is_left_out(loss):
    y = noisy("2*x + 1", {}, X)
    result = fit("a*x + c", {"x": overloaded(X, [4], 9.9e37), "y": y}, loss=loss)
    expected = np.polyfit(np.delete(X, 4), np.delete(y, 4), 1)
    assert list(result.values.values()) == pytest.approx(expected, rel=0.01)
    assert result.warnings[0].startswith("Left out row 5 ")


@pytest.mark.parametrize("loss", [None, "huber"])
def test_a_far_point_that_suits_the_curve_stays(loss):
    x = np.append(X, 1e9)  # as for a reading “after infinite time”
    result = fit(DECAY, {"x": x, "y": noisy(DECAY, {"a": 8, "tau": 3, "c": 1}, x)}, loss=loss)
    assert (result.converged, result.points) == (True, 61)
    assert result.warnings[0].startswith("x is over a million times its other values at row 61.")


def test_an_overload_with_no_loss_is_named():
    assert "overload" in fit("a*x + c", {"x": X, "y": overloaded(Y, [4], -1e20)}).warnings[0]


def test_the_scale_does_not_collapse_on_counts_that_are_mostly_zero():
    x = np.linspace(0, 100, 400)
    y = np.random.default_rng(0).poisson(200 * np.exp(-((x - 40) ** 2)) + 0.1)
    result = fit("a*exp(-((x-m)/w)^2) + c", {"x": x, "y": y}, loss="cauchy")
    assert result.loss_scale > 0.1
    assert result.values["a"] == pytest.approx(200, rel=0.15)


def test_the_variance_under_hubers_loss_is_hubers():
    """Huber's K²·Σψ²/(n − p)/m², where m is the mean of ψ′ and K = 1 + (p/n)(1 − m)/m."""
    y = np.array([-9, -0.5, -0.25, 0, 0.25, 0.5, 7, 8, -6, 0])
    result = fit("y = c + 0*x", {"x": X[:10], "y": y}, loss="huber", loss_scale=1)
    m, squares = 6 / 10, 4 + 2 * 0.25 + 2 * 0.0625
    variance = (1 + (1 - m) / m / 10) ** 2 * squares / 9 / m**2
    assert result.stderr["c"] == pytest.approx((variance / 10) ** 0.5)


PLANCK = "A*(10^x)^3/(exp(4.8e-11*10^x/T) - 1)"


@pytest.mark.parametrize(
    ("formula", "truth", "low", "high"),
    [
        (PLANCK, {"A": 2e-30, "T": 2.7}, 10, 12),
        ("A/(10^x)^5/(exp(0.0144/(10^x*T)) - 1) + c", {"A": 1e-16, "T": 5800, "c": 1e13}, -6.7, -5),
        ("a*exp(-2^x/t)", {"a": 10, "t": 3e10}, 30, 40),
        ("a*exp(-((exp(x) - m)/w)^2)", {"a": 2, "m": 3e13, "w": 1e13}, 30, 32),
    ],
)
def test_a_predictor_in_an_exponent_needs_no_start(formula, truth, low, high):
    x = np.linspace(low, high, 40)
    result = fit(formula, {"x": x, "y": noisy(formula, truth, x)})
    assert result.converged
    assert result.values == pytest.approx(truth, rel=0.02, abs=0)


def test_a_parameter_decades_from_where_it_acts_is_a_plateau(monkeypatch):
    stuck = np.array([-1e-47, -1e-11])
    monkeypatch.setattr("lmhw.fitting.start.StartSearch.start", lambda *_: stuck)
    x = np.linspace(14, 15.3, 20)
    assert not fit(PLANCK, {"x": x, "y": noisy(PLANCK, {"A": 1e-43, "T": 6000}, x)}).converged


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("formula", "truth", "start"),
    [
        ("a*exp(-(x-m)^2/(2*s^2))", {"a": 3, "m": 105, "s": 1}, {"m": 105}),
        ("a/s*exp(-(x-m)^2/(2*s^2))", {"a": -3, "m": 105, "s": 1}, None),
        ("a/(1 + exp((m-x)/w)) + c", {"a": 3, "m": 106, "w": 0.5, "c": 1}, None),
        ("a*sin(w*(x-m))", {"a": 2, "w": 2.2, "m": 101}, None),
        ("a*cos(2*pi*(x+m)/T)", {"a": 2, "T": 7, "m": -103}, {"T": 7}),
        ("a*cos(x + p*pi/180)^2 + c", {"a": 2, "p": 40, "c": 1}, None),
        # A start of the user's says which one they mean.
        ("a*exp(-(x-m)^2/(2*s^2))", {"a": 3, "m": 105, "s": -1}, {"s": -2}),
        ("a*sin(x + p)", {"a": 2, "p": 9}, {"p": 8.5}),
    ],
)
def test_the_natural_one_of_equivalent_solutions(formula, truth, start, seed):
    x = 100 + X
    result = fit(formula, {"x": x, "y": noisy(formula, truth, x)}, start, seed=seed)
    assert result.values == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("formula", ["a*sin(w*x + p) + b*cos(w*x)", "a*sin(w*(x + p) + q)"])
def test_redundant_parameters_are_no_plateau_however_far_they_are_moved(formula):
    assert fit(formula, {"x": X, "y": noisy("sin(2*x)", {}, X)}).converged
