"""Programs that are in no catalogue: their own rules, bugs, stalls and stops."""

import re
import shlex

import numpy as np
import pytest
from diagnosis import student
from hypothesis import given, settings
from hypothesis import strategies as st

from lmhw.course.rule import read_rule
from lmhw.course.sample import Sample
from lmhw.diagnosis import diagnose
from lmhw.errors import InputError
from lmhw.studies.account import account
from lmhw.studies.compare import summary

QUADRATIC = {"model": "quadratic"}


def checked(text, **given):
    (diagnosis,) = diagnose(text, given)
    said = " ".join(sentence for entry in account(diagnosis) for sentence in entry.sentences)
    return summary(diagnosis) | {"said": said}


def rows(text):
    return re.findall("iter.*", text)


def smooth(mu, good, rho):
    return mu * 4 ** -min(rho, 1.3) if good else mu * 6.283


def banded(mu, good, rho):
    return mu * 10 if not good else mu * 0.3 if rho > 0.75 else mu


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ({"strategy": student.fifths}, "÷5 on acceptance, ×7 on rejection"),
        ({"strategy": student.fifths, "diagonal": True, "mu0": 0.1}, "gavin-1"),
        ({"strategy": banded, "sigma": 0.5}, "×10 on rejection"),
        ({"strategy": "gavin-2", "alpha_floor": 0.05}, "α at least 0.05"),
        ({"guard": 0.0}, "course"),
        (QUADRATIC | {"points": 3000, "root_stop": 0}, "root-chi2-ratio 0"),
        (QUADRATIC | {"points": 1000, "strategy": "gavin-1", "mu0": 19.95}, "gavin-1"),
    ],
    ids=["factors", "diag H", "bands", "floor on α", "guard", "no root stop", "first μ as printed"],
)
def test_an_inferred_rule_is_worded_and_its_command_prints_the_log(lmhw_command, chosen, words):
    text = student.log(**chosen)
    found = checked(text)
    assert (found["verdict"], found["steps_valid"]) == ("reproduced", True)
    assert words in found["said"]
    assert rows(lmhw_command(*shlex.split(found["command"])[1:])[1]) == rows(text)


@settings(max_examples=5)
@given(st.integers(2, 12), st.integers(4, 12), st.booleans())
def test_any_constant_factors_are_reproduced(down, up, diagonal):
    def rule(mu, good, rho):
        return mu / down if good else mu * up

    assert checked(student.log(strategy=rule, diagonal=diagonal))["verdict"] == "reproduced"


@pytest.mark.parametrize("diagonal", [False, True])
def test_the_steps_of_a_rule_without_a_formula_are_valid(diagonal):
    found = checked(student.log(strategy=smooth, diagonal=diagonal, points=120))
    assert (found["verdict"], found["steps_valid"], found["untested"]) == ("unexplained", True, [])
    assert found["settings"]["points"] == 120


@pytest.mark.parametrize("model", ["exp", "quadratic"])
@pytest.mark.parametrize("factors", [(2, 2, 2), (2, 1, 1), (1, 1, 1.01)])
def test_a_wrong_jacobian_fails_the_walk_at_the_first_step(model, factors):
    found = checked(student.log(model=model, slip=lambda columns: columns * factors))
    assert (found["verdict"], found["steps_valid"]) == ("unexplained", False)
    assert found["invalid_row"] == 1


@pytest.mark.parametrize("truth", [(1.0, 2.0, 1.0), (0.5, 0.5, 0.0)])
def test_a_jacobian_that_is_right_only_at_the_start_is_not_passed(truth):
    chosen = QUADRATIC | {"strategy": smooth, "mu0": 0.01, "truth": truth}
    assert checked(student.log(**chosen))["steps_valid"] is True
    assert checked(student.log("jacobian-not-changed", **chosen))["steps_valid"] is None


def test_a_bug_in_the_rollback_is_placed_at_a_rejection():
    found = checked(student.log("partial-rollback"))
    assert (found["verdict"], found["steps_valid"]) == ("unexplained", False)
    assert "RollbackStates" in found["said"]


@pytest.mark.parametrize(
    ("mu0", "verdict"), [(1e-3, "mistake"), (1e-5, "mistake"), (1e-6, "unexplained")]
)
def test_a_collapse_of_mu_is_not_passed_as_a_rule(mu0, verdict):
    found = checked(student.log("min-for-max", strategy="levenberg", mu0=mu0, **QUADRATIC))
    assert found["verdict"] == verdict
    assert "written with min" in found["said"]


def test_a_rule_that_raises_mu_on_acceptance_is_not_called_right():
    text = student.log(strategy=lambda mu, good, rho: mu * 2 if good else mu / 3, **QUADRATIC)
    assert checked(text)["verdict"] == "unexplained"


@pytest.mark.parametrize(
    "text",
    [
        student.log("jacobian-sign"),
        student.log("damping-not-added", sigma=0.1),
        student.log(strategy="marquardt"),
        student.log(strategy="gavin-2", alpha_floor=-np.inf),
    ],
    ids=["sign", "undamped", "marquardt", "no floor"],
)
def test_a_run_that_accepted_no_step_proves_nothing(text):
    found = checked(text)
    assert (found["verdict"], found["stalled"], found["steps_valid"]) == ("unexplained", True, None)
    assert found["said"].index("α has no floor") < found["said"].index("the Jacobian is wrong")


def test_a_stall_is_reproduced_only_by_the_strategy_that_the_user_named():
    text = student.log(strategy="marquardt")
    found = checked(text, strategy="marquardt")
    assert (found["verdict"], found["stalled"]) == ("reproduced", True)
    assert checked(text, strategy="course")["verdict"] == "unexplained"


def test_one_row_and_a_step_to_the_minimum_is_no_stall():
    found = checked(student.log(points=2000, **QUADRATIC))
    assert (found["verdict"], found["stalled"]) == ("reproduced", False)


@pytest.mark.parametrize("strategy", ["course", "levenberg", "gavin-1", "gavin-2"])
def test_the_run_that_is_offered_shows_a_bug_in_the_untested_branch(lmhw_command, strategy):
    found = checked(student.log(strategy=strategy, points=700, **QUADRATIC))
    assert found["untested"][0] == "rejection"
    printed = lmhw_command(*shlex.split(found["test_command"])[1:], "--trials")[1]
    assert "rejected" in printed[: printed.rindex("iter:")]


def test_the_shipped_sample_leaves_nothing_untested():
    assert checked(student.log())["untested"] == []


def test_a_mu_too_small_to_matter_leaves_the_damping_untested():
    text = student.log("damping-not-added", mu0=1e-9, points=700, **QUADRATIC)
    assert "damping" in checked(text)["untested"]


def test_rows_missing_from_a_complete_log_are_no_match():
    text = re.sub(r"iter: 1[01] .*\n", "", student.log())
    assert not checked(text)["matched"]


def test_a_run_that_ends_short_on_an_assumed_stop_is_not_reproduced():
    text = student.log(strategy="gavin-2", sigma=0.01, step_tolerance=0.01, **QUADRATIC)
    found = checked(text)
    assert (found["verdict"], found["converged"]) == ("unexplained", False)
    assert found["assumed"] == ["step_tolerance"]
    assert checked(text, step_tolerance=0.01)["verdict"] == "reproduced"


def test_a_chi2_below_the_least_possible_has_not_reached_it():
    assert checked(student.log().replace("91.3959", "90.3959"))["converged"] is None


@pytest.mark.parametrize("mu", ["0", "-1", "1e-320", "1e308", "nan"])
def test_an_absurd_mu_is_unexplained(mu):
    assert checked(student.log().replace("699.051", mu))["verdict"] == "unexplained"


def test_half_of_chi2_and_counting_from_one():
    def reprinted(row):
        return f"iter: {int(row[1]) + 1} , chi= {float(row[2]) / 2:.5g} ,"

    text = re.sub(r"iter: (\d+) , chi= (\S+) ,", reprinted, student.log(strategy="levenberg"))
    text = re.sub(r"Lambda= (\S+)", lambda mu: f"Lambda= {float(mu[1]):.5g}", text)
    found = checked(text)
    assert (found["steps_valid"], found["settings"]["chi2_factor"]) == (True, 0.5)


@pytest.mark.parametrize(
    "text", ["accept=2:1:1/3,edges=0.25:0.75,reject=2,growth=2", "floor=0,alpha-floor=none"]
)
def test_a_rule_prints_as_it_was_read(text):
    assert str(read_rule(text)) == text


@pytest.mark.parametrize(
    "text",
    ["up=3", "accept=1/0", "accept=2:1", "reject=-1", "damping=J", "alpha-floor=0.2", "growth=2"],
)
def test_a_bad_rule_is_refused(text):
    with pytest.raises(InputError, match="rule"):
        Sample(rule=text).run()


@pytest.mark.parametrize(
    "rule",
    [
        lambda mu, good, rho: 0.0 if good else max(10 * mu, 1.0),
        lambda mu, good, rho: 1e-3 * (1 + rho) if good else 10 * mu,
    ],
    ids=["to zero", "afresh"],
)
def test_a_rule_that_forgets_mu_on_acceptance_has_valid_steps(rule):
    found = checked(student.log(strategy=rule))
    assert (found["steps_valid"], found["mistakes"]) == (True, [])


@pytest.mark.parametrize(
    "chosen",
    [{"mu0": 1e-7, "points": 50}, {"mu0": 1.0, "sigma": 0.3, "start": (1.0, -1.0, 0.5)}],
    ids=["μ does not show the floor", "α spoils a good step"],
)
def test_a_line_search_with_its_own_floor_has_valid_steps(chosen):
    assert checked(student.log(strategy="gavin-2", alpha_floor=0.2, **chosen))["steps_valid"]


def test_a_floor_that_is_met_after_the_walk_ends_is_inferred():
    sample = Sample(strategy="gavin-2", noise="libc++", rule="floor=0.0001,alpha-floor=0.01")
    rows_ = (
        f"iter: {k} , chi= {r.chi2:g} , Lambda= {r.mu:g}"
        for k, r in enumerate(sample.run().iterations)
    )
    assert checked("\n".join(rows_))["verdict"] == "reproduced"


def test_parameters_that_a_bug_left_behind_do_not_name_another_mistake():
    # The quadratic at (0, 0, 1) has the first χ² of the exponential at zero.
    found = checked(
        "iter: 0 , chi= 36048.3 , Lambda= 200\nAfter optimization: 5.06849 5.9543 7.06108"
    )
    assert (found["mistakes"], found["stalled"]) == ([], True)


def test_a_stall_under_a_huge_first_mu_says_so():
    assert "too short to be tried" in checked(student.log(mu0=1e10))["said"]
    assert "too short to be tried" not in checked(student.log(strategy="marquardt"))["said"]


def test_a_start_that_only_the_first_chi2_suggests_is_not_stated_as_a_fact():
    text = student.log().replace("36048.3", "143509").replace("30015.5", "119431")
    found = checked(re.sub(r"iter: [2-9] .*\n", "", text))
    assert "No step confirms that start" in found["said"]


@pytest.mark.parametrize(
    "chosen",
    [
        {"spacing": 0.02, "start": (2.0, 2.0, 2.0), "noise_library": "libc++"},
        {"points": 150, "start": (1.1, -0.2, 1.2), "max_iterations": 3},
    ],
    ids=["noise leaves no trace in row 0", "never near the minimum"],
)
def test_data_are_found_together_with_an_unknown_start(chosen):
    found = checked(student.log(**chosen))
    assert (found["verdict"], tuple(found["settings"]["start"])) == ("reproduced", chosen["start"])
    assert found["settings"]["noise"] == chosen.get("noise_library", "libstdc++")


def test_chi2_may_be_labelled_as_the_objective():
    text = re.sub(
        r"iter: (\d+) , chi= (\S+) , Lambda= (\S+)", r"step=\1 mu=\3 F(x)=\2", student.log()
    )
    assert checked(text)["verdict"] == "reproduced"
