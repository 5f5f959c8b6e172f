"""The checker against numpy, against the report's proofs, and against noise."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from lmhw.bench import printed
from lmhw.bench.check import score
from lmhw.documents import parse
from lmhw.errors import InputError
from lmhw.marking.judging.conventions import MAX_LINKS, mark

RANDOM = np.random.default_rng(1)
DT, R = 0.7, Rotation.random(rng=RANDOM).as_matrix()
A, B = (np.cross(np.eye(3), RANDOM.normal(size=3)) for _ in "ab")
LEAVES = st.sampled_from([("R_k", R), (r"[a_k]_\times", A), (r"(b^a_k)^\wedge", B)])


def combined(parts):
    return st.one_of(
        st.builds(lambda x, y: (f"{x[0]} {y[0]}", x[1] @ y[1]), parts, parts),
        st.builds(lambda x, y: (rf"\left({x[0]} - {y[0]}\right)", x[1] - y[1]), parts, parts),
        st.builds(lambda x: (f"({x[0]})^T", x[1].T), parts),
        st.builds(lambda x: (f"(-{x[0]})", -x[1]), parts),
        st.builds(lambda x: (rf"\frac{{\delta t}}{{2}} {x[0]}", DT / 2 * x[1]), parts),
    )


MATRICES = st.recursive(LEAVES, combined, max_leaves=3)


@settings(max_examples=300)
@given(MATRICES, MATRICES)
@example((r"([a_k]_\times)^T", A.T), (r"(-[a_k]_\times)", -A))
def test_a_link_is_true_just_when_numpy_finds_its_sides_equal(left, right):
    (link,) = mark(parse(f"$$I {left[0]} = I {right[0]}$$")).links
    assert link.verdict == ("true" if np.allclose(left[1], right[1]) else "false")


@pytest.mark.parametrize("derivation", printed.derivations(), ids=lambda each: each.key)
def test_printed_steps_parse_back_and_each_mutant_is_caught_at_its_line(derivation):
    assert set(printed.parsed_back(derivation)) == {True}
    caught = printed.mutants_caught(derivation)
    assert len(caught) > 30
    assert [latex for latex, is_caught in caught if not is_caught] == []


def test_labelled_homework(derivations_folder):
    found = score(derivations_folder)
    assert (found["errors_found"], found["false_alarms"]) == (found["errors"], 0)
    assert found["answers_right"] >= 0.95 * found["answers"]
    assert found["unread"] <= 0.1 * found["links"]


PIECES = r"""= = = \approx + - ( ) [ ] { } ^ _ & \\ , ; . / ' 0 1 2 \frac \partial \delta
\sum_j \sum \times \otimes \cdot \cdots \exp diag \quad \hat \text \begin{bmatrix} \end{bmatrix}
\{ \} \| ^T ^{-1} _\times f_{15} g_{12} F R_k R_{k+1} a b^g n^g \omega \theta t
V v_j v_1 \lambda_j \mu J J_r \Delta x I e 设 \over \log \underbrace \lim""".split()  # noqa: SIM905


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25))
def test_no_formula_raises(pieces):
    found = mark(parse(f"$$f_{{15}} = {' '.join(pieces)}$$"))
    assert found.links or found.answers["f15"] == "missing"


@pytest.mark.parametrize(
    "formula",
    [
        "(" * 700 + "R_k" + ")" * 700,
        "-" * 1400 + "R_k",
        "R_k" + "^T " * 2000,
        r"\frac{" * 30 + "R_k" + "}{0}" * 30,
        r"\hat" * 3000 + " R",
        r"\hat{2" * 35 + "R" + "}" * 35,
        r"\frac{diag}{diag}",
        r"x \cdot R_k",
        "R_k^{999999999}",
        r"\sum_j " * 60 + "v_j",
        "[" * 20 + "R_k" + ", R_k, R_k]" * 20,
        "R_k + " * 3000 + "R_k",
    ],
    ids=lambda formula: formula[:12],
)
def test_a_monstrous_formula_is_never_true(formula):
    found = mark(parse(f"$$f_{{15}} = {formula}$$"))
    assert [link.verdict for link in found.links] in (["unread"], ["false"])


def test_too_many_equations_are_refused():
    with pytest.raises(InputError, match=f"the limit is {MAX_LINKS}"):
        mark(parse("$$a = b$$\n" * (MAX_LINKS + 1)))
