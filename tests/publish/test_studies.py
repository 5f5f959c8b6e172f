"""The numbers behind the chapters, against values found another way."""

import json

import numpy as np
import pytest
from scipy.optimize import least_squares

from lmhw.course.published import published_runs
from lmhw.course.sample import Sample
from lmhw.publish.results import results_json
from lmhw.solver import STRATEGIES, solve
from lmhw.studies import benchmarks, curves, damping, published, runs, strategies, suite
from lmhw.studies.standard_problems import STANDARD_PROBLEMS


def test_the_quadratics_are_numpys_polynomial_fits():
    results = curves.study()
    for fit in results["quadratics"]:
        x, y = Sample(model="quadratic", points=fit["points"]).data
        expected, covariance = np.polyfit(x, y, 2, cov="unscaled")
        assert fit["least_squares"]["parameters"] == pytest.approx(expected)
        assert fit["least_squares"]["stderr"] == pytest.approx(covariance.diagonal() ** 0.5)
    plot = results["plot"]["quadratic"]
    x, y = np.array(plot["x"]), np.array(plot["y"])
    expected, covariance = np.polyfit(x, y, 2, cov="unscaled")
    assert plot["truth"] == pytest.approx((x + 1) ** 2, abs=1e-4)
    assert plot["fit"] == pytest.approx(np.polyval(expected, x), abs=1e-3)
    assert plot["residual"] == pytest.approx(np.polyval(expected, x) - y, abs=1e-3)
    misses = abs(expected - [1, 2, 1]) / covariance.diagonal() ** 0.5
    assert results["largest_miss_in_standard_errors"] == pytest.approx(max(misses), abs=0.01)
    # Errors fall as the root of the count, and a range ten times as wide gives a, b, c 100, 10, 1.
    assert results["gain_from_count"] == pytest.approx([10**0.5] * 3, rel=0.02)
    gains = np.divide(results["gain_from_count_and_range"], results["gain_from_count"])
    assert gains == pytest.approx([100, 10, 1], rel=0.01)


def test_standard_errors_grow_with_the_noise():
    quiet, loud = (runs.least_squares(Sample(model="quadratic", sigma=s)) for s in (0.1, 2.0))
    assert loud["stderr"] == pytest.approx(20 * np.array(quiet["stderr"]))


@pytest.mark.parametrize(
    ("values", "expected"), [([3, 2, 1], True), ([3, 3, 1], False), ([3, 1, 2], False)]
)
def test_falls(values, expected):
    assert runs.falls(values) == expected


def test_the_facts_about_damping_follow_from_the_log():
    results = damping.study()
    run = results["run"]
    assert results["acceptances"] == results["log"].count("iter:") - 1
    assert run["evaluations"] == 1 + results["acceptances"] + run["rejections"]
    # Two rejections follow the second row, and multiply its μ by 2 and by 4.
    assert results["largest_mu_tried"] == pytest.approx(8 * run["mu_by_row"][1])
    assert results["largest_factor_on_acceptance"] == pytest.approx(2 / 3)
    for each in results["taus"]:  # from zero, the largest entry of H is N = 100
        assert each["mu_by_row"][0] == pytest.approx(100 * 10.0 ** each["log_tau"])


def test_each_strategy_has_one_row_of_rules():
    results = strategies.study()
    assert [name for rule in results["rules"] for name in rule["names"]] == list(results["runs"])
    (marquardt,) = (rule for rule in results["rules"] if rule["names"] == ["marquardt"])
    assert marquardt["on_reject"] == r"$2\mu$"


def test_the_facts_about_strategies_can_be_false(monkeypatch):
    monkeypatch.setitem(STRATEGIES, "course", STRATEGIES["gavin-2"])
    assert not strategies.study()["gavin_costs_more_than_course"]
    monkeypatch.setitem(STRATEGIES, "course", STRATEGIES["nielsen"])
    assert strategies.study()["gavin_costs_more_than_course"]


def test_only_inferred_settings_are_marked_so():
    for source, shown in zip(published_runs(), published.study()["runs"], strict=True):
        flags = {option["text"].split()[0] for option in shown["options"] if option["inferred"]}
        assert flags == {f"--{name.replace('_', '-')}" for name in source.inferred}


def test_results_json_holds_all_but_what_is_only_plotted():
    kept = {"rows": [{"χ²": 0.1 * n} for n in range(30)], "plots": None}
    assert json.loads(results_json({"part": kept | {"plot": [1]}})) == {"format": 1, "part": kept}


@pytest.mark.parametrize("name", STANDARD_PROBLEMS)
def test_scipy_finds_the_minimum_that_each_standard_problem_states(name):
    problem = STANDARD_PROBLEMS[name]
    start = (5.5, 4.5) if name == "Freudenstein–Roth" else problem.start  # else a local minimum
    tight = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
    found = least_squares(problem.residual, start, problem.jacobian, method="lm", **tight)
    assert 2 * found.cost == pytest.approx(problem.least_chi2, rel=1e-5, abs=1e-10)


def test_the_suite_counts_evaluations_up_to_the_first_success():
    case = suite.families()["standard"][0]
    trials = solve(case.residual, case.start, case.jacobian, "nielsen").trials
    first_success = next(n for n, trial in enumerate(trials, 2) if trial.chi2 <= 1e-10)
    assert suite.evaluations_to_solve("nielsen", case) == first_success


def test_the_suites_summaries(monkeypatch):
    counts = dict.fromkeys(STRATEGIES, (9, 9, None)) | {
        "nielsen": (2, 3, 40),
        "robust": (4, 1, 7),
        "gavin-1": (1, None, 1),
    }
    families = {family: [0, 1, 2] for family in suite.families()}
    monkeypatch.setattr(suite, "families", lambda: families)
    monkeypatch.setattr(suite, "evaluations_to_solve", lambda name, case: counts[name][case])
    results = suite.study()
    assert results["scores"]["nielsen"]["exp"] == {
        "evaluations": [2, 3, 40],
        "solved": 3,
        "median": 3,
    }
    assert results["scores"]["gavin-1"]["share"] == results["best_share_of_gavin_2"] == 2 / 3
    assert results["most_reliable"] == ["nielsen", "robust"]
    assert results["cheapest_reliable_on_exp"] == "nielsen"
    assert results["robust_costs_more_than_nielsen_on"] == ["Rosenbrock"]
    assert results["plot"]["exp"]["robust"] == [4, 1, 7]


def test_the_benchmarks_summaries(monkeypatch):
    record = benchmarks.recorded()
    record["nist"]["scipy"]["lm"]["mean_digits"] = 12
    record["speed"]["beside_scipy"][0]["seconds"] |= {"robust": 6, "scipy leastsq": 2}
    monkeypatch.setattr(benchmarks, "recorded", lambda: record)
    results = benchmarks.study()
    assert (results["most_digits_on_nist"], results["leastsq_ratio"]) == ("lm", 3)
