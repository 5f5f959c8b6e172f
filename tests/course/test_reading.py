import html
import math
import re
from dataclasses import replace

import pytest
from diagnosis import student
from hypothesis import given
from hypothesis import strategies as st

from lmhw.course.reading import read_runs
from lmhw.diagnosis import diagnose
from lmhw.errors import InputError

LOG = student.log(strategy="nielsen")


def runs(text):
    return [replace(run, line=0) for run in read_runs(text)[0]]


def each_line(shape):
    return "\n".join(shape.format(n=n, line=line) for n, line in enumerate(LOG.splitlines(), 1))


PASTES = {
    "line numbers": each_line("{n:3}  {line}"),
    "a numbered list": each_line("{n}. {line}"),
    "line numbers and blank lines": each_line("{n}0 | {line}\n{n}1 |"),
    "a quotation": each_line("> {line}"),
    "comments": each_line("// {line}"),
    "time stamps": each_line("[INFO] [12:00:{n:02}.250] {line}"),
    "colours": each_line("\x1b[1;32m{line}\x1b[0m"),
    "bold labels": LOG.replace("chi=", "**chi**=").replace("Lambda", "`Lambda`"),
    "a fence": f"Result 1, 2, 3:\n```bash\n$ ./testCurveFitting\n{LOG}```\n4 5 6",
    "html": html.escape(LOG).replace(" ", "&nbsp;").replace("\n", "<br>"),
    "one line": LOG.replace("\n", " "),
    "no spaces": re.sub(r" ?([:,=]) ?", r"\1", LOG),
    "tabs": LOG.replace(" ", "\t"),
    "wrapped rows": LOG.replace(" Lambda", "\nLambda"),
    "full width": LOG.replace(":", "：").replace(",", "，").replace("-", "−"),
    "a pdf": re.sub(r"iter.*", lambda row: " ".join(row[0].replace(" ", "")), LOG),
    "other labels": LOG.replace("chi=", "chi2 =").replace("Lambda=", "rho= 0.5, mu:"),
    "reworded": LOG.replace("chi=", "total error =").replace("Lambda", "damping"),
    "unknown labels": LOG.replace("chi=", "F(x) =").replace("Lambda", "u"),
    "μ first": re.sub(r"iter: (\d+) , chi= (\S+) , Lambda= (\S+)", r"k=\1 mu=\3 cost=\2", LOG),
    "Chinese": re.sub(r"iter: (\d+) , chi=(.*)Lambda=", r"第\1次迭代，误差：\2阻尼因子：", LOG),
    "decimal commas": re.sub(r"(= \d+)\.", r"\1,", LOG),
    "debug lines": LOG.replace("\niter", "\nretry, chi: 5 lambda: 7\n0.1 0.2 0.3\niter"),
    "a row at each trial": re.sub(r"(iter.*Lambda=).*", r"\g<0>\n\1 99", LOG),
    "a column of parameters": re.sub(r"\n(0\.9\S+) (\S+) (\S+)", r"\n\1\n\2\n\3", LOG),
    "named parameters": re.sub(r"\n(0\.9\S+) (\S+) (\S+)", r" a = \1, b = \2, c = \3", LOG),
}


@pytest.mark.parametrize("way", PASTES)
def test_the_way_of_pasting_changes_nothing(way):
    assert PASTES[way] != LOG
    assert runs(PASTES[way]) == runs(LOG)


def test_a_plain_log_is_read_whole():
    (run,), warnings = read_runs(student.log())
    assert (run.line, list(run.rows), run.truth, warnings) == (2, [*range(12)], (1, 2, 1), [])
    assert (run.rows[1].chi2.value, run.rows[1].mu.value) == (30015.5, 699.051)
    assert run.estimate.tolist() == [0.941939, 2.09453, 0.965586]


def test_runs_part_at_a_header_an_ending_or_a_row_that_counts_down():
    rows = "iter: 0 , chi= 9 , Lambda= 1\niter: 1 , chi= 8 , Lambda= 2\n"
    text = rows + rows + "Test CurveFitting start...\niter: 5 , chi= 7 , Lambda= 3\n" + LOG
    assert [list(run.rows)[:2] for run in runs(text)] == [[0, 1], [0, 1], [5], [0, 1]]
    assert [run.parameters is None for run in runs(text)] == [True, True, True, False]
    assert not any(run.elided_end for run in runs(text))


@pytest.mark.parametrize("word", ["inf", "-nan", "-nan(ind)", "1.#INF"])
def test_overflow_is_read_as_not_finite(word):
    (run,) = runs(f"iter: 0 , chi= 1e+006 , Lambda= 1\niter: 1 , chi= {word} , Lambda= 2")
    assert run.rows[0].chi2.value == 1e6
    assert not math.isfinite(run.rows[1].chi2.value)


def test_a_row_that_was_cut_is_skipped_with_a_warning():
    (run,), warnings = read_runs("iter: 0 , chi= 9 , Lambda= 1\niter: 1 , chi= 8 , Lam", "a.log")
    assert list(run.rows) == [0]
    assert warnings == ["a.log, line 2: skipped a row that lacks χ² or μ"]


@pytest.mark.parametrize(
    "text",
    [
        "Step 1: a = 1, b = 2\nStep 2: a = 3, b = 4\nStep 3: a = 5, b = 6",
        "At iteration 3, x = 2, y = 5.",
        "\n".join(f"iter {k}: cost = {9 - k}, time = 0.2" for k in range(5)),
    ],
)
def test_prose_and_other_solvers_are_not_taken_for_a_log(text):
    assert diagnose(text, required=False) == []


def test_values_of_mu_that_happen_to_line_up_keep_their_six_digits():
    text = "\n".join(f"iter: {k} chi= {7e5 / 9**k:g} mu= {2**k / 1000:g}" for k in range(6))
    assert not runs(text)[0].rows[0].mu.matches(0.00101)


def test_unknown_labels_are_read_with_a_warning():
    assert "its second for μ" in read_runs(PASTES["unknown labels"])[1][0]


def test_parameters_that_are_not_three_numbers_are_left_out_with_a_warning():
    (run,), warnings = read_runs(student.log().replace(" 2.09453", ""), "a.log")
    assert run.parameters is None
    assert warnings == ["a.log, line 16: no three final parameters follow"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "iter: 0 , chi="),
        ('cout << "iter: " << iter << " , chi= " << currentChi_', "holds no solver log"),
        (LOG * 51, "limit of 50 runs"),
        ("iter: 1001 , chi= 1 , Lambda= 1", "line 1: iteration 1001"),
    ],
    ids=["empty", "source code", "runs", "iterations"],
)
def test_refusals_name_their_cause(text, message):
    with pytest.raises(InputError, match=message):
        diagnose(text)


@given(
    st.lists(st.floats(1e-3, 1e12), min_size=6, max_size=6),
    st.sampled_from(["g", ".4g", ".15g", ".6f", ".3e"]),
)
def test_a_number_matches_its_own_print_and_no_other(values, form):
    pairs = [*zip(values[::2], values[1::2], strict=True)]
    text = "\n".join(
        f"iter: {k} chi= {a:{form}} Lambda= {b:{form}}" for k, (a, b) in enumerate(pairs)
    )
    figures = [figure for row in runs(text)[0].rows.values() for figure in row]
    for figure, value in zip(figures, values, strict=True):
        assert figure.matches(value)
        assert not figure.matches(value * 1.02 + 1)
