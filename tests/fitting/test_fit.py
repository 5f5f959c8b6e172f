import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from lmhw import InputError, fit
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.parser import parse
from lmhw.fitting.loss import LOSSES

DECAY = "y = a*exp(-x/tau) + c"
X = np.linspace(0, 10, 120)
NOISE = np.random.default_rng(1).normal(size=len(X))


def decay(x, a, tau, c):
    return a * np.exp(-x / tau) + c


Y = decay(X, 5, 2, 1) + 0.05 * NOISE


def numbers(by_name):
    return list(by_name.values())


def test_a_weighted_fit_of_a_data_frame_agrees_with_scipy():
    sigma = 0.03 + X / 200
    frame = pd.DataFrame({"X": X, "y": Y, "dy": sigma, "remark": "fine"})
    result = fit(DECAY, frame, sigma="dy")
    values, covariance = optimize.curve_fit(decay, X, Y, [5, 2, 1], sigma, absolute_sigma=True)
    assert numbers(result.values) == pytest.approx(values)
    assert result.covariance == pytest.approx(covariance, rel=1e-4)
    assert (result.converged, result.dof, result.warnings) == (True, 117, [])


def test_a_fixed_parameter_and_a_partial_start():
    result = fit(DECAY, {"x": X, "y": Y}, {"tau": 3}, fixed={"c": 1})
    values, covariance = optimize.curve_fit(lambda x, a, tau: decay(x, a, tau, 1), X, Y, [5, 2])
    assert numbers(result.values) == pytest.approx([*values, 1])
    assert result.covariance == pytest.approx(covariance, rel=1e-4)
    assert (result.start["tau"], result.status["c"]) == (3, "fixed")


@pytest.mark.parametrize("loss", ["huber", "soft-l1", "cauchy"])
def test_a_robust_loss(loss):
    y = Y + np.isin(range(len(X)), [7, 50, 51, 100]) * 1000
    given_scale = fit(DECAY, {"x": X, "y": y}, loss=loss, loss_scale=0.1)
    oracle = optimize.least_squares(
        lambda p: decay(X, *p) - y, [5, 2, 1], loss=loss.replace("-", "_"), f_scale=0.1, ftol=1e-14
    )
    assert numbers(given_scale.values) == pytest.approx(oracle.x, rel=1e-5)
    assert given_scale.chi2 == pytest.approx(2 * oracle.cost)

    clean, robust = fit(DECAY, {"x": X, "y": Y}), fit(DECAY, {"x": X, "y": y}, loss=loss)
    assert robust.converged
    assert numbers(robust.values) == pytest.approx(numbers(clean.values), rel=0.01)
    assert numbers(robust.stderr) == pytest.approx(numbers(clean.stderr), rel=0.25)


@pytest.mark.parametrize("loss", LOSSES.values(), ids=LOSSES)
def test_a_loss_agrees_with_its_derivatives_and_is_95_per_cent_efficient(loss):
    r = np.linspace(-9, 9, 180_001)
    z, density = (r / loss.tuning) ** 2, stats.norm.pdf(r) * (r[1] - r[0])
    pull = np.gradient(loss.tuning**2 * loss.rho(z) / 2, r)
    assert np.abs(pull - r * loss.weight(z)).max() < 1e-3
    slope = np.gradient(pull, r) @ density
    assert slope == pytest.approx(loss.curvature(z) @ density, abs=1e-3)
    assert slope**2 / (pull**2 @ density) == pytest.approx(0.95, abs=1e-3)


def test_correlations_and_r_squared_of_a_line():
    result = fit("y = a*x + b", {"x": X, "y": Y})
    across = -X.mean() / np.sqrt(np.mean(X**2))
    assert result.correlation == pytest.approx(np.array([[1, across], [across, 1]]))
    assert result.r_squared == pytest.approx(stats.pearsonr(X, Y).statistic ** 2)


def test_an_outlier_is_named():
    (warning,) = fit(DECAY, {"x": X, "y": Y + (np.arange(len(X)) == 60)}).warnings
    assert "row 61" in warning


@pytest.mark.parametrize("name", ["x", "x3"])
def test_a_missing_predictor_does_not_become_a_parameter(name):
    with pytest.raises(InputError, match=f"'{name}' is not a column"):
        fit(f"y = a*x1 + b*{name}", {"x1": X, "x2": X**2, "y": Y})


def test_a_left_side_and_several_predictors():
    z = np.cos(X)
    y = np.exp(1 + 0.2 * X - z + 0.01 * NOISE)
    result = fit("log(y) = a + b*x + c*z", {"x": X, "z": z, "y": y}, sigma=0.01 * y)
    design = np.column_stack([np.ones_like(X), X, z])
    assert numbers(result.values) == pytest.approx(np.linalg.lstsq(design, np.log(y))[0])
    assert result.covariance == pytest.approx(1e-4 * np.linalg.inv(design.T @ design))
    with pytest.raises(InputError, match="left side of the formula is undefined at row 1 "):
        fit("log(y) = a*x", {"x": X, "y": X})


@pytest.mark.parametrize(
    ("formula", "headers", "options", "parameter"),
    [
        ("V = t/T", ["t", "v"], {}, "T"),
        ("signal = time/k", ["Time (s)", "Signal [mV]"], {}, "k"),
        ("`U, out` = `t #1`/k", ["t #1", "U, out"], {}, "k"),
        ("y = x/k", ["y", "x"], {"x": "y", "y": 2}, "k"),
        ("t/k", ["t", "counts"], {}, "k"),
        ("y = x/A", ["x", "y", "a"], {"start": {"A": 1}}, "A"),
        ("y = x/sigma", ["x", "y", "sigma"], {"sigma": "sigma"}, "sigma"),
    ],
)
def test_names_find_their_columns(formula, headers, options, parameter):
    columns = dict(zip(headers, [X, X / 4, X + 1], strict=False))
    assert fit(formula, columns, **options).values == pytest.approx({parameter: 4})


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"x": [1, 2, 3], "y": [1, 2]}, {}, "differ in length: y has 2, x has 3"),
        ({"x": [1, "two", 3], "y": [1, 2, 3]}, {}, "row 2 of column x is 'two'"),
        ({"x": X * 1e-170, "y": Y}, {}, "rescale it"),
        ({"x": X * 1j, "y": Y}, {}, "real numbers"),
        ({"X (s)": X, "X (ms)": X, "y": Y}, {}, "x could be column 1 .* or column 2"),
        ({"t": X, "y": Y}, {}, "'x' is not one; name one with --x"),
        ({"x": X, "y": Y}, {"start": {"t": 1}}, "the parameters are a, tau, c"),
        ({"x": X, "y": Y}, {"start": {"a": np.nan}}, "a needs a finite number"),
        ({"x": X, "y": Y}, {"bounds": {"a": (2, 1)}}, "a needs a low end below a high end"),
        ({"x": X, "y": Y}, {"loss": "l3"}, "choose from huber"),
    ],
)
def test_bad_input_names_its_cause(columns, options, message):
    with pytest.raises(InputError, match=message):
        fit(DECAY, columns, **options)


# Each parameter's value, and the powers of the units of x and of y that it carries.
EVERYDAY = {
    "a*exp(-k*x) + b*exp(-m*x)": {
        "a": (1, 0, 1), "k": (0.3, -1, 0), "b": (2, 0, 1), "m": (3, -1, 0)
    },
    "a*exp(-(x-m)^2/(2*s^2)) + c": {
        "a": (-2, 0, 1), "m": (7, 1, 0), "s": (0.4, 1, 0), "c": (9, 0, 1)
    },
    "a/(1+exp(-k*(x-m)))": {"a": (3, 0, 1), "k": (2, -1, 0), "m": (4, 1, 0)},
    "a*sin(2*pi*x/T + p)": {"a": (2, 0, 1), "T": (0.9, 1, 0), "p": (-2, 0, 0)},
    "a*x^b": {"a": (2, -1.5, 1), "b": (1.5, 0, 0)},
    "V*x/(K+x)": {"V": (2, 0, 1), "K": (3, 1, 0)},
}  # fmt: skip


@pytest.mark.parametrize("right", EVERYDAY)
@settings(max_examples=6)
@given(st.floats(-9, 9), st.floats(-12, 12))
def test_everyday_models_need_no_start_in_any_units(right, log_x, log_y):
    x_unit, y_unit = 10**log_x, 10**log_y
    truth = {name: v * x_unit**p * y_unit**q for name, (v, p, q) in EVERYDAY[right].items()}
    y = evaluate(parse(right).right, truth | {"x": X * x_unit}) + 0.003 * y_unit * NOISE
    result = fit(f"y = {right}", {"x": X * x_unit, "y": y})
    assert result.converged
    assert result.values == pytest.approx(truth, rel=0.02, abs=0)


def test_a_narrow_peak_among_many_rows_is_found_the_same_way_twice():
    x = np.linspace(0, 1000, 50_000)
    y = np.exp(-(((x - 321) / 0.2) ** 2)) + np.random.default_rng(2).normal(0, 0.05, len(x))
    first, second = (fit("y = a*exp(-((x-m)/w)^2)", {"x": x, "y": y}) for _ in range(2))
    assert first.values == second.values == pytest.approx({"a": 1, "m": 321, "w": 0.2}, rel=0.1)
