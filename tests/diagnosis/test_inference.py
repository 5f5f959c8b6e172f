import json
import re
from dataclasses import asdict

import numpy as np
import pytest
from diagnosis import student
from hypothesis import given, settings
from hypothesis import strategies as st

from lmhw.bench.compare import measure, suits_program
from lmhw.course.log import format_log
from lmhw.course.sample import Sample
from lmhw.diagnosis import diagnose
from lmhw.diagnosis.mistakes import MISTAKES, VARIATIONS
from lmhw.diagnosis.program import Program
from lmhw.diagnosis.search import SEARCHED
from lmhw.studies.account import account
from lmhw.studies.compare import summary

QUADRATIC = {"model": "quadratic"}


def diagnosed(text, **given):
    (diagnosis,) = diagnose(text, given)
    return diagnosis


def said(diagnosis):
    return " ".join(sentence for entry in account(diagnosis) for sentence in entry.sentences)


def rows(text):
    return re.findall("iter.*", text)


def without(text, pattern, filler=""):
    return re.sub(f"({pattern})+", filler, text)


def test_the_programs_of_students(programs_folder):
    for name, source in json.loads((programs_folder / "expected.json").read_text()).items():
        assert suits_program(diagnosed((programs_folder / name).read_text("utf-8")), source), name


def test_the_published_logs(logs_folder):
    for name, expected in json.loads((logs_folder / "expected.json").read_text()).items():
        found = map(summary, diagnose((logs_folder / name).read_text("utf-8")))
        for run, wanted in zip(found, expected, strict=True):
            run["settings"] = {key: run["settings"][key] for key in wanted["settings"]}
            assert {key: run[key] for key in wanted} == wanted, name


@pytest.mark.parametrize(
    "chosen",
    [
        {"points": 137, "sigma": 0.37},
        {"points": 300, "spacing": 1 / 300, "strategy": "gavin-1"},
        {"start": (0.9, 2.1, 0.9), "sigma": 0.5},
        {"start": (0.37, 1.21, -0.45)},
        {"strategy": "levenberg", "mu0": 0.37, "max_iterations": 4},
        {"strategy": "nielsen", "tau": 0.01, "points": 170},
        {"accept_above": 0.5},
        {"points": 687, "spacing": 1 / 687},
        {"points": 1024, "spacing": 0.001, "strategy": "levenberg"},
        QUADRATIC | {"points": 1234},
        QUADRATIC | {"points": 1000, "start": (0.9, 2.1, 0.9)},
        QUADRATIC | {"points": 431, "spacing": 0.0375, "strategy": "gavin-2"},
        QUADRATIC | {"truth": (-3.0, 0.5, 7.0), "start": (1.0, 1.0, 1.0), "sigma": 0.1},
    ],
    ids=str,
)
def test_settings_are_inferred(chosen):
    diagnosis = diagnosed(student.log(**chosen))
    assert diagnosis.verdict == "reproduced"
    assert diagnosis.program.sample.changes() == chosen


@settings(max_examples=15)
@given(
    st.fixed_dictionaries(
        {
            "model": st.sampled_from(["exp", "quadratic"]),
            "points": st.integers(3, 15).map(lambda tens: 10 * tens),
            "spacing": st.sampled_from([0.005, 0.008, 0.01]),
            "sigma": st.sampled_from([0.05, 0.2, 1.0, 1.5]),
            "noise_library": st.sampled_from(["libstdc++", "libc++"]),
            "truth": st.tuples(*[st.integers(1, 20).map(lambda tenths: tenths / 10)] * 3),
            "strategy": st.sampled_from(["course", "nielsen", "levenberg", "gavin-1", "gavin-2"]),
            "tau": st.sampled_from([1e-8, 1e-5, 1.0]),
            "step_tolerance": st.sampled_from([1e-4, 1e-6, 1e-10]),
        }
    )
)
def test_the_inferred_settings_print_the_log_again(chosen):
    text = student.log(**chosen)
    diagnosis = diagnosed(text)
    sample = diagnosis.program.sample
    assert diagnosis.verdict == "reproduced"
    assert rows(format_log(sample, sample.run())) == rows(text)


@pytest.mark.parametrize("model", ["exp", "quadratic"])
@pytest.mark.parametrize("start", [(0.0, 0.0, 0.0), (1.0, 0.5, 0.5)])
def test_a_stale_printed_truth_is_only_a_hint(model, start):
    text = student.log(model=model, truth=(0.5, 1.5, 2.0), start=start, printed_truth=(1, 2, 1))
    sample = diagnosed(text).program.sample
    assert (sample.truth, sample.start) == ((0.5, 1.5, 2.0), start)


WRONG = {
    "alpha-sign": {"strategy": "gavin-2", "sigma": 0.5},
    "min-for-max": QUADRATIC | {"strategy": "gavin-1", "points": 500},
    "nu-not-reset": {"strategy": "nielsen", "points": 120, "mu0": 1.0},
    "rejects-good-steps": {"strategy": "marquardt", "max_rejections": 50, "sigma": 2.0},
    "chi-not-updated": {"points": 80},
    "accepts-uphill": {"strategy": "levenberg", "truth": (0.5, 1.0, 1.0)},
    "data-not-changed": QUADRATIC | {"points": 150},
    "residual-not-changed": QUADRATIC | {"sigma": 0.1},
    "jacobian-not-changed": QUADRATIC | {"start": (0.5, 0.5, 0.5)},
    "damping-not-added": QUADRATIC | {"points": 1000},
    "jacobian-sign": QUADRATIC | {"points": 200, "slip": lambda j: j * [1, -1, -1]},
    "jacobian-order": QUADRATIC | {"strategy": "levenberg"},
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_is_found_with_its_settings_and_its_first_row(mistake):
    chosen = WRONG[mistake]
    text = student.log(mistake, **chosen)
    diagnosis = diagnosed(text)
    (finding,) = diagnosis.findings
    assert (finding.mistake, diagnosis.difference) == (mistake, None)
    found = asdict(diagnosis.program.sample)
    assert all(found[name] == chosen[name] for name in chosen.keys() - {"max_rejections", "slip"})
    right, wrong = rows(student.log(**chosen | {"slip": lambda j: j})), rows(text)
    assert wrong[: finding.row] == right[: finding.row]
    assert wrong[: finding.row + 1] != right[: finding.row + 1]


def test_each_run_of_a_long_log_gets_its_share_of_the_search():
    found = diagnose("".join(student.log(name, **chosen) for name, chosen in WRONG.items()))
    assert [diagnosis.program.mistakes for diagnosis in found] == [[name] for name in WRONG]


def test_rounding_in_alpha_does_not_spoil_a_match():
    text = student.log("alpha-sign", strategy="gavin-2", spacing=0.001, step_tolerance=1e-12)
    assert summary(diagnosed(text))["mistakes"] == ["alpha-sign"]


def test_mistakes_combine():
    both = ["data-not-changed", "jacobian-not-changed"]
    assert summary(diagnosed(student.log(*both, **QUADRATIC)))["mistakes"] == both


@pytest.mark.parametrize("strategy", SEARCHED)
def test_any_two_mistakes_that_a_strategy_admits_can_be_run(strategy):
    right = Program(Sample(model="quadratic", points=10, max_iterations=2, strategy=strategy))
    for program in (
        two for one in right.with_each(VARIATIONS) for two in one.with_each(VARIATIONS)
    ):
        assert program.rows(program.run())[0][0] > 0


def test_a_mistake_that_never_shows_is_not_alleged():
    diagnosis = diagnosed(student.log("accepts-uphill", **QUADRATIC))
    assert diagnosis.verdict == "reproduced"


def test_ties_are_named_in_the_order_of_the_table():
    diagnosis = diagnosed(student.log(strategy="marquardt", **QUADRATIC))
    names = [program.sample.strategy for program in (diagnosis.program, *diagnosis.ties)]
    assert names == ["course", "nielsen", "marquardt"]


def test_a_threshold_that_ends_the_run_is_not_taken_for_a_wrong_jacobian():
    chosen = QUADRATIC | {"sigma": 0.5, "truth": (10.0, 20.0, 10.0), "strategy": "levenberg"}
    diagnosis = diagnosed(student.log(accept_above=0.25, **chosen))
    assert not diagnosis.findings
    assert ["jacobian-not-changed"] in [tie.mistakes for tie in diagnosis.ties]


@pytest.mark.parametrize("strategy", ["course", "levenberg"])
def test_a_kept_uphill_step_whose_chi2_is_not_stored(strategy):
    # From the default μ, χ² leaps so high that rounding decides the last digit of the parameters.
    found = summary(diagnosed(student.log("returns-true", strategy=strategy, mu0=100.0)))
    assert (found["mistakes"], found["matched"]) == (["accepts-uphill"], True)


def test_a_run_that_ends_above_its_first_chi2_is_not_blamed_on_a_stale_one():
    lines = student.log("returns-true").splitlines()
    lines[-3] = "71.2 -30.4 -7.6"
    assert "chi-not-updated" not in summary(diagnosed("\n".join(lines)))["mistakes"]


def test_a_chi2_held_still_by_a_huge_mu_is_not_blamed():
    chosen = {"mu0": 1e14, "step_tolerance": 1e-30, "start": (0.123, 0.456, 0.789)}
    text = student.log(max_iterations=6, **chosen)
    assert diagnosed(text).verdict == "unexplained"


def test_a_mistake_of_another_strategy_is_a_tie_too():
    chosen = QUADRATIC | {"strategy": "marquardt", "sigma": 0.1, "start": (2.0, -1.0, 5.0)}
    diagnosis = diagnosed(student.log("rejects-good-steps", **chosen))
    assert ["rejects-good-steps"] in [tie.mistakes for tie in diagnosis.ties]


def test_an_accusation_names_the_right_program_that_ties():
    diagnosis = diagnosed(student.log("jacobian-not-changed", points=1000, **QUADRATIC))
    assert diagnosis.program.mistakes == ["jacobian-not-changed"]
    assert "If you chose step-tolerance 0.001" in said(diagnosis)


def test_a_rise_under_a_negative_mu_is_not_blamed():
    """From gavin-2-full-step in C++, with libc++ and spacing 0.001, and no stop on μ < 0."""
    text = "iter: 0 , chi= 443.681 , Lambda= 0.001\niter: 1 , chi= 884.264 , Lambda= 1e-07"
    diagnosis = diagnosed(text)
    assert diagnosis.verdict == "unexplained"
    assert "made μ negative" in said(diagnosis)


def test_the_data_of_a_run_that_diverged_are_found():
    chosen = {"points": 1024, "spacing": 0.001, "strategy": "levenberg"}
    diagnosis = diagnosed(student.log("accepts-uphill", noise_library="libc++", **chosen))
    assert diagnosis.program.sample.changes() == chosen | {"noise": "libc++"}


def test_a_rise_across_a_gap_is_not_blamed():
    text = "\n".join([*rows(student.log(**QUADRATIC)), "...", *rows(student.log())[4:]])
    assert diagnosed(text).verdict == "unexplained"


def test_rows_of_the_quadratic_fix_only_the_truth_less_the_start():
    diagnosis = diagnosed("\n".join(rows(student.log(truth=(3.0, 2.0, 1.0), **QUADRATIC))))
    assert diagnosis.program.sample.changes() == QUADRATIC | {"truth": (3.0, 2.0, 1.0)}


def test_a_stale_truth_is_found_from_a_run_that_never_moved():
    chosen = {"truth": (2.0, 2.0, 1.0), "start": (1.0, 1.0, 1.0)} | QUADRATIC
    found = summary(diagnosed(student.log("jacobian-sign", printed_truth=(1, 2, 1), **chosen)))
    assert found["stalled"]
    assert {name: found["settings"][name] for name in chosen} == chosen


def test_a_replay_that_prints_the_same_digits_is_preferred():
    text = "\n".join(rows(student.log(points=200, sigma=0.0)))
    sample = diagnosed(text).program.sample
    assert rows(format_log(sample, sample.run())) == rows(text)


def test_printed_digits_do_not_excuse_four_variances():
    diagnosis = diagnosed(student.log("chi-not-updated", sigma=0.001))
    converged, chi2, least = diagnosis.ending
    assert (chi2 - least) / (least / 97) == pytest.approx(3.6, abs=0.1)
    assert converged is False


@pytest.mark.parametrize("kept", ["[3-9]", r"([5-9]|1\d)", "[0-4]"])
def test_elided_rows(kept):
    diagnosis = diagnosed(without(student.log(sigma=0.5), f"iter: {kept} .*\n", "...\n"))
    assert diagnosis.verdict == "reproduced"
    assert diagnosis.program.sample.changes() == {"sigma": 0.5}


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [("105.473", "105.474", (5, "chi2")), ("2.09453", "2.09454", (11, "parameters"))],
)
def test_one_wrong_digit_is_no_match(old, new, place):
    diagnosis = diagnosed(student.log().replace(old, new))
    assert (diagnosis.verdict, diagnosis.ending.converged) == ("unexplained", True)
    assert diagnosis.difference[:2] == place


def test_unknown_noise_leaves_the_minimum_unknown():
    diagnosis = diagnosed(student.log(draws=np.random.default_rng(0).normal(size=100)))
    assert (diagnosis.verdict, diagnosis.ending.converged) == ("unexplained", None)


def test_overflow_shows_an_uphill_step_without_a_replay():
    diagnosis = diagnosed("iter: 0 , chi= 36048.3 , Lambda= 0.001\niter: 1 , chi= inf , Lambda= 1")
    found = summary(diagnosis)
    assert (found["mistakes"], found["matched"]) == (["accepts-uphill"], False)
    assert found["converged"] is False


def test_a_given_setting_is_kept_whether_it_helps_or_not():
    start = (0.1234, 0.5678, 0.9)
    assert diagnosed(student.log(start=start), start=start).verdict == "reproduced"
    diagnosis = diagnosed(student.log(), strategy="levenberg")
    assert (diagnosis.verdict, diagnosis.program.sample.strategy) == ("unexplained", "levenberg")


def test_the_benchmark_scores_its_logs():
    figures = measure(count=2)
    assert figures["logs"] == 2
    assert 0 < figures["share_right"] <= 1
    assert figures["home_made"]["reproduced_or_valid"] > figures["wrong_jacobians_passed"]
