"""The ways that curve fits go wrong for real users, and the right behaviour in each."""

import math

import numpy as np
import pytest

from lmhw import STRATEGIES, InputError, fit

X = np.arange(5.0)
Y = np.array([1.1, 2.9, 5.2, 6.8, 9.1])


def noise(count, size, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


def says(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def test_a_missing_value_takes_its_row_with_it():
    y, sigma = [1.1, 2.9, math.nan, 6.8, 9.1], np.array([1, 2, 0, 1, 3])
    result = fit("y = a + b*x", {"x": X, "y": y, "s": sigma}, sigma="s")
    kept = [0, 1, 3, 4]
    expected = np.polyfit(X[kept], Y[kept], 1, w=1 / sigma[kept])
    assert [result.values["b"], result.values["a"]] == pytest.approx(expected)
    assert result.points == 4
    assert says(result, "row 3", "y is missing")


def test_narrow_types_become_float64():
    x = np.array([100_000, 200_000, 300_000], dtype=np.int32)
    result = fit("y = a*x^2", {"x": x, "y": np.float32(2**-30) * np.float32([1, 4, 9])})
    assert result.values["a"] == pytest.approx(2**-30 / 1e10, rel=1e-12, abs=0)


@pytest.mark.parametrize("start", [None, {"a": 1, "b": 1}, {"a": 0, "b": 0}])
def test_a_large_offset_in_x(start):
    result = fit("y = a + b*x", {"x": 1e9 + X, "y": X}, start)
    assert result.converged
    assert result.values["b"] == pytest.approx(1)
    assert says(result, "Centre", "x - 1000000002")


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1, 1e20])
@pytest.mark.parametrize("with_start", [True, False])
def test_the_same_fit_in_any_units(unit, with_start):
    start = {"a": 2 * unit, "k": 1} if with_start else None
    result = fit("y = a*exp(-k*x)", {"x": X, "y": unit * np.exp(-X / 2)}, start)
    assert result.converged
    assert [result.values["a"] / unit, result.values["k"]] == pytest.approx([1, 0.5])


def test_a_zero_jacobian_at_the_start():
    data = {"x": X, "y": 3 * (1 - np.exp(-0.7 * X))}
    assert fit("y = a*(1-exp(-b*x))", data, {"a": 0, "b": 0}).values == pytest.approx(
        {"a": 3, "b": 0.7}
    )
    stuck = fit("y = a*(1-exp(-b*x))", data, {"a": 0, "b": 0}, strategy="nielsen")
    assert not stuck.converged
    assert says(stuck, "No effect", "a, b")


def test_overflow():
    x = np.linspace(0, 1000, 11)
    data = {"x": x, "y": 2 * np.exp(0.005 * x)}
    with pytest.raises(InputError, match=r"overflows at rows 5, 6, .*x = 400"):
        fit("y = a*exp(b*x)", data, {"a": 1, "b": 1})
    for start in (None, {"a": 1, "b": 0}, {"a": 1, "b": 0.3}):
        assert fit("y = a*exp(b*x)", data, start).values == pytest.approx({"a": 2, "b": 0.005})


def test_a_plateau():
    x = np.arange(36.0, 73)
    data, start = {"x": x, "y": 50 * np.exp(-0.08 * x) + 2}, dict.fromkeys("abc", 1)
    result = fit("y = a*exp(-b*x) + c", data, start)
    assert result.converged
    assert result.values == pytest.approx({"a": 50, "b": 0.08, "c": 2})
    flat = fit("y = a*exp(-b*x) + c", data, start, strategy="course")
    assert not flat.converged or flat.values == pytest.approx(result.values)


@pytest.mark.parametrize("start", [None, dict.fromkeys("abc", 1)])
def test_dependent_parameters(start):
    result = fit("y = a*b*x + c", {"x": X, "y": Y}, start)
    (slope, _), covariance = np.polyfit(X, Y, 1, cov=True)
    assert result.values["a"] * result.values["b"] == pytest.approx(slope)
    assert result.stderr == pytest.approx(
        {"a": math.nan, "b": math.nan, "c": covariance[1, 1] ** 0.5}, nan_ok=True
    )
    assert says(result, "do not determine a, b")


@pytest.mark.parametrize("sigma", [0.1, 10])
@pytest.mark.parametrize("relative", [False, True])
def test_the_meaning_of_sigma(sigma, relative):
    result = fit("y = b*x + a", {"x": X, "y": Y}, sigma=sigma, relative_sigma=relative)
    _, covariance = np.polyfit(X, Y, 1, w=np.full(5, 1 / sigma), cov=relative or "unscaled")
    assert result.covariance == pytest.approx(covariance)
    assert f"σ is {'relative' if relative else 'absolute'}" in str(result)
    assert "reduced χ² =" in str(result)


def test_sigma_must_be_positive():
    with pytest.raises(InputError, match="σ must be positive, but is 0 at row 3"):
        fit("y = a + b*x", {"x": X, "y": Y, "s": [1, 1, 0, 1, 1]}, sigma="s")


@pytest.mark.parametrize("name", ["E", "I", "N", "S", "beta", "gamma", "lambda", "e", "None", "τ"])
def test_names_that_other_languages_own(name):
    assert fit(f"y = {name}*x", {"x": X, "y": 2 * X}).values == pytest.approx({name: 2})


@pytest.mark.parametrize(
    ("right", "y"),
    [
        ("a*x^b", 2 * X**0.5),
        ("(x/a)^b", (X / 2) ** 0.5),
        ("1/(1+(a/x)^b)", X**0.5 / (X**0.5 + 2**0.5)),
        ("a*x^b + b", 2 * X**0.5 + 0.5),
        ("sqrt(a*x) + b", (2 * X) ** 0.5 + 0.5),
    ],
)
def test_a_power_at_zero(right, y):
    result = fit(f"y = {right}", {"x": X, "y": y}, {"a": 1, "b": 1})
    assert result.values == pytest.approx({"a": 2, "b": 0.5})
    assert not result.warnings


@pytest.mark.parametrize("sigma", [None, 0.1])
def test_too_few_points(sigma):
    with pytest.raises(InputError, match="2 for 3 parameters"):
        fit("y = a + b*x + c*x^2", {"x": X[:2], "y": Y[:2]}, sigma=sigma)
    exact = fit("y = a + b*x + c*x^2", {"x": X[:3], "y": Y[:3]}, sigma=sigma)
    assert (exact.converged, exact.dof) == (True, 0)
    assert all(map(math.isnan, exact.stderr.values()))


def test_bounds():
    data = {"x": X, "y": Y}
    with pytest.raises(InputError, match="b = 3 is outside its bounds"):
        fit("y = a + b*x", data, {"b": 3}, bounds={"b": (0, 1.5)})
    held = fit("y = a + b*x", data, bounds={"b": (None, 1.5)})
    assert held.values == {"a": pytest.approx(np.mean(Y - 1.5 * X)), "b": 1.5}
    assert (held.converged, held.status["b"]) == (True, "at-bound")
    assert says(held, "b is held at its bound")
    beside = fit("y = a + b*x", data, {"a": 0, "b": 0}, bounds={"b": (0, 1.990001)})
    assert (beside.values["b"], beside.status["b"]) == (pytest.approx(1.99, 1e-9), "free")


def test_leaving_the_domain():
    data = {"x": X + 1, "y": 2 * np.sqrt(X + 0.01)}
    for start in (None, {"a": 1, "b": -5}):
        assert fit("y = a*sqrt(x-b)", data, start).values == pytest.approx({"a": 2, "b": 0.99})
    with pytest.raises(InputError, match=r"undefined or overflows at row 1 \(.*x = 1"):
        fit("y = a*sqrt(x-b)", data, {"a": 1, "b": 1.5})


def test_a_local_minimum():
    x = np.linspace(0, 100, 300)
    data = {"x": x, "y": np.sin(1.759 * x) + noise(300, 0.1)}
    local = fit("y = sin(a*x)", data, {"a": 1.5})
    assert not local.converged
    assert says(local, "not noise", "--multistart")
    assert says(local, "Another start", "--start a=")
    best = fit("y = sin(a*x)", data, {"a": 1.5}, multistart=20)
    assert (best.converged, best.warnings) == (True, [])
    assert best.values["a"] == pytest.approx(1.759, abs=1e-3)


def test_a_minimum_at_a_corner():
    x = np.arange(11.0)
    y = np.maximum(x - 5, 0) - 0.3 * (x == 5)  # the dip holds the corner at this very point
    result = fit("y = a + b*max(x - k, 0)", {"x": x, "y": y})
    b, a = np.polyfit(np.maximum(x - 5, 0), y, 1)
    assert result.converged
    assert result.values == pytest.approx({"a": a, "b": b, "k": 5}, rel=1e-3)


def test_a_minimum_at_a_corner_that_two_parameters_move():
    x = np.arange(11.0)
    y = np.maximum(2 * x - 10, 0) - 0.3 * (x == 5) + noise(11, 0.01)
    result = fit("y = c + max(a*x - b, 0)", {"x": x, "y": y})
    a, c = np.polyfit(np.maximum(x - 5, 0), y, 1)
    assert result.converged
    assert result.values == pytest.approx({"a": a, "b": 5 * a, "c": c}, rel=1e-6)


def test_a_minimum_at_infinity_is_not_convergence():
    x = np.linspace(0, 10, 50)
    data = {"x": x, "y": 2 * x + x**2 / 50}  # bent the way that no positive b can follow
    assert not fit("y = a*x/(b+x)", data, bounds={"b": (0, None)}).converged


@pytest.mark.parametrize("right", ["a*exp(-x/b) + c", "a + b*x + c*x^2"])
def test_an_offset_that_defeats_float64_is_not_convergence(right):
    result = fit(f"y = {right}", {"x": 1.7e9 + X, "y": np.exp(-X / 2) + noise(5, 0.01)})
    assert not result.converged
    assert says(result, "Centre")


def test_flat_data_do_not_determine_a_decay():
    result = fit("y = a*exp(-b*x) + c", {"x": X, "y": np.full(5, 3)})
    assert any(map(math.isnan, result.stderr.values()))
    assert says(result, "no error bar")


def test_a_formula_that_does_not_suit_the_data():
    x = np.linspace(0, 10, 50)
    assert says(fit("y = a + b*x", {"x": x, "y": x**2 + noise(50, 1)}), "not noise")
    assert says(fit("y = a + b*x", {"x": x, "y": noise(50, 1)}), "flat line")
    assert says(fit("y = a + b*x", {"x": x, "y": x + noise(50, 1)}, sigma=0.1), "reduced χ²")


@pytest.mark.parametrize(
    ("formula", "wave"),
    [
        ("a*sin(b*x + c*x^2 + p)", lambda x: np.sin(17 * x + 2.1 * x**2 + 1)),
        ("a*sin(2*pi*(f - k*x/2)*x + p)", lambda x: np.sin(2 * np.pi * (9 - 0.35 * x) * x)),
        ("a*cos(b*x^k + p)", lambda x: np.cos(3 * x**1.8 + 2)),
        ("a*cos(b*x + c*sin(d*x))", lambda x: np.cos(8 * x + 2.5 * np.sin(1.5 * x))),
        ("a*sin(b*x + p)^2 + c", lambda x: np.sin(13 * x + 1) ** 2),
        ("a*abs(cos(b*x + p))", lambda x: np.abs(np.cos(7 * x + 1))),
    ],
)
def test_a_wave_that_the_periodogram_does_not_show_as_it_is(formula, wave):
    x, errors = np.linspace(0, 10, 400), noise(400, 0.1)
    result = fit(formula, {"x": x, "y": wave(x) + errors})
    assert result.converged
    assert result.chi2 <= errors @ errors


def test_a_chirp_that_follows_only_a_stretch_has_not_converged():
    x = np.linspace(0, 10, 400)
    data = {"x": x, "y": np.sin(5 * x + x**2)}
    result = fit("a*sin(b*x + c*x^2 + p)", data, bounds={"c": (0, 0.3)})
    assert not result.converged
    assert "local minimum" in result.reason


def test_a_chirp_that_only_lacks_its_envelope_has_converged():
    x = np.linspace(0, 10, 400)
    result = fit("a*sin(b*x + c*x^2)", {"x": x, "y": np.exp(-x / 3) * np.sin(9 * x + x**2)})
    assert result.converged
    assert says(result, "not noise")


@pytest.mark.parametrize("edge", [0, 1, -250])
@pytest.mark.parametrize("is_bound", [False, True])
def test_a_minimum_on_the_edge_of_the_domain(edge, is_bound):
    x = np.arange(20.0)
    y = 2 * np.sqrt(x) - 0.1 * (x == 0) + noise(20, 0.01)
    bounds = {"b": (None, edge)} if is_bound else {}
    result = fit("a*sqrt(x - b)", {"x": x + edge, "y": y}, bounds=bounds)
    assert (result.converged, result.status["b"]) == (True, "at-bound")
    assert result.values == pytest.approx({"a": y @ np.sqrt(x) / x.sum(), "b": edge}, abs=1e-8)


def test_an_amplitude_that_outgrows_float64_is_not_a_minimum():
    x = np.arange(31.0)
    result = fit("a*exp(-x/b)", {"x": 1.7e9 + x, "y": 5 * np.exp(-x / 10)})
    assert not result.converged
    assert says(result, "Centre it")
    assert not result.record()["converged"]


def test_a_step_leaves_its_steepness_undetermined():
    x = np.arange(31.0)
    result = fit("a/(1 + exp(-k*(x - m)))", {"x": x, "y": 1.0 * (x > 10)})
    assert math.isnan(result.stderr["k"])


def test_a_column_that_explains_itself():
    assert says(fit("y = a*y + b*x", {"x": X, "y": Y}), "y is on both sides")
    assert not says(fit("x/y = a + b*x", {"x": X, "y": Y}), "both sides")


def test_a_rehearsal_on_a_sample_leaves_a_robust_fit_as_it_was(monkeypatch):
    x = np.linspace(0, 5, 2000)
    data = {"x": x, "y": 3 * np.exp(-x) + noise(2000, 0.05) + 4 * (np.arange(2000) % 9 == 0)}
    whole = fit("a*exp(-k*x)", data, {"a": 1, "k": 2}, loss="cauchy")
    monkeypatch.setattr("lmhw.fitting.descent.MANY_ROWS", 500)
    rehearsed = fit("a*exp(-k*x)", data, {"a": 1, "k": 2}, loss="cauchy")
    assert rehearsed.values == pytest.approx(whole.values, rel=1e-5)


@pytest.mark.parametrize("strategy", [STRATEGIES["robust"], STRATEGIES["robust"]()])
@pytest.mark.parametrize(
    ("formula", "y", "start"),
    [
        ("a + b*max(x - k, 0)", np.maximum(X - 2, 0) - 0.3 * (X == 2), None),
        ("a*sqrt(x + 1 - b)", 2 * np.sqrt(X) - 0.1 * (X == 0), None),
        ("a*exp(-x/b)", np.exp(-X) + noise(5, 0.01), {"a": 1, "b": 1e-12}),
    ],
)
def test_the_default_strategy_is_the_same_under_any_spelling(strategy, formula, y, start):
    by_name = fit(formula, {"x": X, "y": y}, start)
    assert by_name.converged
    assert str(fit(formula, {"x": X, "y": y}, start, strategy=strategy)) == str(by_name)
