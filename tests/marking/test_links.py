"""Verdicts on formulas whose truth is known from the assignment's algebra."""
# ruff: noqa: E501 (a formula reads best on one line)

import pytest

TRUE = [
    r"f_{15} = F15",
    r"\mathbf{F}_{1,5} = \tfrac{1}{4}\,\bm R_{b_ib_{k+1}}\lfloor \hat a_{k+1}-b_a\rfloor_\times\Delta t^3",
    r"f15 = 0.25 \cdot C_{k+1} (FORCE)^\wedge dt^3",
    r"f_{15} = {\delta t^3 \over 4} q_{b_i b_{k+1}} [(FORCE) \times] J_r(\omega \delta t)",
    r"f_{15} = ¼ R_{k+1} [FORCE]_× δt³",
    r"f_{15} = \underbrace{\frac14 \delta t^3}_{\text{系数}} R_1 [a_1 - b_a]_x \qquad (3)",
    r"\frac{d \alpha_{k+1}}{d b^g} = F15",
    r"g_{12} = -\tfrac12 f_{15}",
    r"f_{22} = \exp(-\omega \delta t)",
    r"f_{22} \approx I - [\omega]_\times \delta t",
    r"f_{14} = -\frac14 (q_k + q_{k+1}) \delta t^2",
    r"f_{15} = \frac{\partial \alpha_{k+1}}{\partial \delta\theta_{k+1}} \frac{\partial \delta\theta_{k+1}}{\partial BIAS}",
    r"f_{35} = \frac{\delta t}{2} \lim_{BIAS \to 0} \frac{R_{k+1} e^{[-BIAS \delta t]_\times} (FORCE) - R_{k+1}(FORCE)}{BIAS}",
    r"f_{35} = \frac{\delta t}{2} \partial (R_{k+1} (-BIAS \delta t) \times (FORCE)) / \partial BIAS",
    r"q_{k+1} = q_k \otimes [1, \frac12 \omega \delta t]^T",
    r"q_k \otimes (FORCE) \otimes q_k^* = R_k (FORCE)",
    r"\delta\theta_{k+1} = (I - [\omega]_\times \delta t) \delta\theta_k - BIAS \delta t",
    r"[\omega]_\times^2 = \omega \omega^T - \omega^T \omega I",
    r"[u]_\times w_2 = -[w_2]_\times u",
    r"F_{15} = \frac14 R_{k+1} [a_{m,k+1} - a_b]_\times \Delta t^3",
    r"\Delta x = EQ9",
    r"\Delta x = -\sum_i (v_i \cdot J^T f) v_i / (\lambda_i + \mu)",
    r"V = [v_1 v_2 ... v_n]",
    r"V^T = \begin{pmatrix} v_1^T \\ \vdots \\ v_n^T \end{pmatrix}",
    r"\Lambda + \mu = diag(\lambda_1 + \mu \quad \cdots \quad \lambda_n + \mu)",
    r"\Lambda = \begin{bmatrix} \lambda_1 & 0 & 0 \\ 0 & \lambda_2 & 0 \\ 0 & 0 & \lambda_3 \end{bmatrix}",
    r"J^T J = \lambda_1 v_1 v_1^T + \dots + \lambda_n v_n v_n^T",
    r"J^T J v_k = \lambda_k v_k",
    r"J^T J = Q D Q^{-1}",
    r"J^T J = V \Sigma^2 V^T",
]
FALSE = {
    r"f_{15} = -F15": "The sign is wrong",
    r"f_{15} = 2 F15": "2 times",
    r"f_{15} = F15 \delta t": "surplus factor δt",
    r"f_{35} = \frac12 R_{k+1} [a_k - b^a]_\times \delta t^2": "a_k should be taken at k + 1",
    r"f_{15} = \frac14 [FORCE]_\times R_{k+1} \delta t^3": "wrong order",
    r"f_{15} = \frac14 R_{k+1} (FORCE) \delta t^3": "cross matrix is needed",
    r"f_{22} = I + [\omega]_\times \delta t": "The sign of [ω]ₓ δt",
    r"f_{22} = I - 2 [\omega]_\times \delta t": "factor 1/2",
    r"\alpha_{k+1} = \alpha_k + \beta_k + \frac12 a \delta t^2": "β_k lacks a factor δt",
    r"q_{k+1} = q_k \otimes [1; \omega \delta t]": "factor 1/2",
    r"\omega = \frac12 (\omega_k + \omega_{k+1}) - b^g + BIAS": "sign",
    r"[BIAS]_\times a_k = [a_k]_\times BIAS": "sign",
    r"R_k \exp(\delta\theta) = \exp(\delta\theta) R_k": "wrong order",
    r"[u]_\times w_2 = [w_2]_\times u": "sign",
    r"f_{15} = \frac14 R_{k+1} [a_{k+1} - b^g]_\times \delta t^3 + 0 [b^a]_\times": "other sensor",
    r"f_{15} = \frac14 R_{k+1} [a_{k+1}]_\times \delta t^3 + 0 [b^a]_\times": "not subtracted",
    r"\frac{\partial R_{k+1} (FORCE)}{\partial BIAS} = 0": "and 0 after",
    r"R_k = R_{k+1} \exp(\omega \delta t)": "sign",
    r"J = V \Lambda V^T": "shapes",
    r"\Delta x = -\sum_j \frac{v_j^T F'^T}{\lambda_j} v_j": "μ is missing",
    r"\Delta x = -\sum_j \frac{v_j^T F'^T}{\lambda_j^2 + \mu} v_j": "λ_j should not be raised",
    r"J^T J = V \Lambda V": "V lacks a transpose",
    r"\Delta x = -V (\Lambda + \mu I) V^T F'^T": "lacks its inverse",
    r"\Delta x = -\sum_j \frac{v_j^T v_j}{\lambda_j + \mu} F'^T": "changed places",
    r"\Delta x = -\sum_j \frac{v_j^T F'^T}{\lambda_j - \mu} v_j": "sign of −μ",
    r"\Delta x_{lm} = -(J^T J)^{-1} J^T f": "μ is missing",
    r"\Delta x = -\sum_{j=2}^n \frac{v_j^T F'^T}{\lambda_j + \mu} v_j": "−0.5 before the sign and 0 after",
}
APPROXIMATE = {
    r"f_{15} = \frac14 R_k [FORCE]_\times \delta t^3": "first order",
    r"f_{22} = I": "first order",
    r"g_{12} = -\frac18 R_{k+1} [a_k - b^a]_\times \delta t^3": "misprint",
    r"\Delta x \approx -\frac{1}{\mu} F'^T": "large μ",
    r"J^T J \Delta x = -J^T f": "μ = 0",
    r"\alpha_{k+1} = \frac14 q_{k+1} (FORCE) \delta t^2": "leaves out terms",
    r"\beta_{k+1} = \beta_k + R_k (a_k - b^a) \delta t + 0 R_k a_k": "",
}
UNREAD = {
    r"f_{15} = \frac14 R_{k+1} [\zeta]_\times \delta t^3": "ζ",
    r"f_{15} = F15 + \oint x": r"\oint",
    r"f_{15} = \frac{\partial q_{k+1}}{\partial BIAS}": "differentiated by a vector",
    r"v_i^T v_j = \begin{cases} 1 & i = j \\ 0 & i \neq j \end{cases}": "{",
    r"(J^T J + \mu Z) \Delta x = -J^T f": "Z",
    r"(J^T J + \mu D) \Delta x = -J^T f": "D",  # a guess that nothing bears out
}


@pytest.mark.parametrize("formula", TRUE)
def test_a_true_link_is_true_in_any_spelling(marked, formula):
    assert [(link.verdict, link.defines) for link in marked(formula).links] == [("true", False)]


@pytest.mark.parametrize(
    ("verdict", "formula", "reason"),
    [
        (verdict, *case)
        for verdict, cases in {"false": FALSE, "approximate": APPROXIMATE, "unread": UNREAD}.items()
        for case in cases.items()
    ],
)
def test_any_other_link_is_told_why(marked, verdict, formula, reason):
    (link,) = marked(formula).links
    assert link.verdict == verdict
    assert reason in " ".join(link.why)


@pytest.mark.parametrize(
    "formula",
    [
        r"\mu = 2\mu",
        r"\mu = 0.001",
        r"y = ax^2 + bx + c",
        r"a = 1, b = 2",
        r"J = [x^2, x, 1]",
        r"F'(x) = 0",
        r"\delta t = 0.005",
        r"\lambda_j + \mu > 0",
    ],
)
def test_values_conditions_and_other_subjects_are_no_links(marked, formula):
    found = marked(formula, r"\Delta x = EQ9", "f_{15} = F15")
    assert [(link.line, link.verdict) for link in found.links] == [(2, "true"), (3, "true")]


def verdicts(found):
    return [link.verdict for link in found.links]


def test_a_slip_is_reported_once_whether_it_is_kept_or_undone(marked):
    start = r"f_{15} = \frac{\partial (\frac14 R_{k+1} [-BIAS]_\times (FORCE) \delta t^3)}{\partial BIAS}"
    swapped = r"\frac{\partial (\frac14 R_{k+1} [FORCE]_\times (-BIAS) \delta t^3)}{\partial BIAS}"
    for ending, answer in (("= -F15", "wrong"), ("f_{15} = -F15", "wrong"), ("= F15", "right")):
        found = marked(start, f"= {swapped}", ending)
        assert verdicts(found) == ["true", "false", "true"]
        assert found.links[1].slip == "swap"
        assert found.answers["f15"] == answer


def test_an_equation_that_carries_a_slip_is_false_but_no_new_slip(marked):
    found = marked(r"(J^TJ + \mu I) \Delta x = J^T f", r"V (\Lambda + \mu) V^T \Delta x = J^T f")
    assert [(link.verdict, link.slip) for link in found.links] == [("false", "sign"), ("false", "")]


def test_names_are_defined_and_redefined_on_the_way(marked):
    found = marked(
        r"¶Let $u = FORCE$.",
        r"f_{15} = \frac14 R_{k+1} [u]_\times \delta t^3",
        r"u = R_{k+1} (FORCE)",
        r"f_{15} = \frac14 [u]_\times R_{k+1} \delta t^3",
        r"c_j = v_j^T F'^T / (\lambda_j + \mu) \cdot 2",
        r"\Delta x = -\frac12 \sum_i c_i v_i",
    )
    assert set(verdicts(found)) == {"true"}
    assert [link.checked for link in found.links] == [False, True] * 3


def test_subtracted_noise_needs_more_evidence_than_a_plus_sign(marked):
    plus = r"g_{12} = \frac12 F15"
    assert marked(plus).answers["g12"] == "wrong"
    for evidence in (
        r"\omega = \frac12 (\omega_k - n^g_k + \omega_{k+1}) - b^g",
        "¶测量值减去噪声。",
    ):
        found = marked(evidence, plus)
        assert (found.answers["g12"], len(found.conventions)) == ("right", 1)
    added = r"\omega = \frac12 (\omega_k + n^g_k + \omega_{k+1}) - b^g"
    assert marked(added, plus).answers["g12"] == "wrong"


def test_blocks_numbered_from_zero_are_reported_under_the_courses_names(marked):
    answers = marked(r"f_{04} = F15", r"f_{11} = I - [\omega]_\times \delta t").answers
    assert (answers["f15"], answers["f22"]) == ("right", "right")


def test_a_whole_matrix_is_judged_block_by_block(marked):
    rows = [
        r"I & f_{12} & I \delta t & f_{14} & F15",
        r"0 & f_{22} & 0 & 0 & I \delta t",
        r"0 & f_{32} & I & f_{34} & f_{35}",
        "0 & 0 & 0 & I & 0",
        "0 & 0 & 0 & 0 & I",
    ]
    matrix = r"F = \begin{{bmatrix}} {} \end{{bmatrix}}".format
    found = marked(matrix(r" \\ ".join(rows)))
    assert [key for key, answer in found.answers.items() if answer == "wrong"] == ["f25"]
    assert found.answers["f15"] == "right"
    assert verdicts(marked(matrix(r" \\ ".join(rows[::-1])))) == ["unread"]


def test_stating_equation_9_is_not_reaching_it(marked):
    goal, matrix = r"\Delta x = EQ9", r"\Delta x = -V (\Lambda + \mu I)^{-1} V^T F'^T"
    assert marked(goal, matrix).answers["eq9"] == "missing"
    assert marked(goal, matrix, "= EQ9").answers["eq9"] == "right"


def test_the_misprint_may_be_quoted_but_not_derived(marked):
    misprint = r"\frac14 R_{k+1} [a_k - b^a]_\times \delta t^3"
    assert marked(f"f_{{15}} = {misprint}").answers["f15"] == "missing"
    found = marked("f_{15} = F15", f"= {misprint}")
    assert (verdicts(found), found.links[1].slip) == (["true", "false"], "misprint")
    assert found.answers["f15"] == "wrong"


def test_a_name_may_be_defined_after_its_use(marked):
    found = marked(
        r"f_{15} = -\frac14 M \delta t^3",
        r"g_{12} = -\frac18 M \delta t^3",
        r"¶where $M = R_{k+1} [FORCE]_\times$",
    )
    assert (found.answers["f15"], found.answers["g12"]) == ("wrong", "right")


def test_equations_in_one_row_are_parted(marked):
    found = marked(
        r"f_{22} = I - [\omega]_\times \delta t \qquad f_{25} = I \delta t \quad f_{11} = I"
    )
    assert verdicts(found) == ["true", "false", "true"]


def test_a_lenient_reading_is_stated(marked):
    (link,) = marked(r"f_{15} = \frac14 R_{k+1} [FORCE)]_\times \delta t^3").links
    assert link.verdict == "true"
    assert link.lenient


@pytest.mark.parametrize(
    "remark",
    [
        r"¶With $\delta t = 0.01$, $f_{15} = 2.5 \times 10^{-7} R_{k+1} [FORCE]_\times$.",
        r"¶当 $\delta t \to 0$ 时 $f_{15} \approx 0$。",
        r"¶If $J^T J = I$ then $\Delta x = -F'^T / (1 + \mu)$.",
        r"¶Steepest descent takes $\Delta x = -J^T f$.",
        r"\Delta x \approx -\sum_j v_j^T F'^T v_j / \lambda_j",
        r"f_{15} = O(\delta t^3)",
        r"f_{15} = \begin{bmatrix} 0 & -1 & 2 \\ 1 & 0 & -3 \\ -2 & 3 & 0 \end{bmatrix}",
    ],
)
def test_a_remark_on_a_special_case_is_no_error_and_no_answer(marked, remark):
    found = marked("f_{15} = F15", r"\Delta x = EQ9", remark)
    assert "false" not in verdicts(found)
    assert (found.answers["f15"], found.answers["eq9"]) == ("right", "right")


def test_a_cost_without_the_half_has_its_own_gradient(marked):
    assert verdicts(marked("F(x) = f^T f", "F'(x) = 2 J^T f", r"\Delta x = EQ9")) == ["true"] * 3


@pytest.mark.parametrize(
    "lines",
    [
        (r"J^T J = V \Lambda V^T", r"\text{RHS} = EQ9"),
        (r"J^T J = V \Lambda V^T", "¶右边", r"= EQ9 = \Delta x"),
        (r"V = \{v_j\}", r"\Lambda = \{\lambda_j\}", r"J^T J = V \Lambda V^T"),
        ("b = J^T f", r"H \Delta x = -b", "b = -J^T f", r"H \Delta x = b"),
        (r"\delta\alpha_{k+1} = -\frac14 R_{k+1} [FORCE]_\times \delta\theta_{k+1} \delta t^2",),
        (r"L' = J^T f + J^T J \Delta x = 0", r"J^T f + J^T J \Delta x = 0"),
    ],
)
def test_loose_writing_is_not_called_a_slip(marked, lines):
    found = marked(*lines)
    assert any(link.checked for link in found.links)
    assert "false" not in verdicts(found)
    assert not any("slip" in each for link in found.links for each in link.why)


def test_a_wrong_rule_for_rotations_is_not_excused_by_a_guess(marked):
    assert not any(link.checked for link in marked(r"[R a]_\times = R [a]_\times").links)
    assert verdicts(marked(r"[R_k a_k]_\times = R_k [a_k]_\times")) == ["false"]


def test_a_condition_excuses_no_slip_and_no_later_sentence(marked):
    assert marked("¶If we perturb the bias,", "f_{15} = -F15").answers["f15"] == "wrong"
    assert marked("¶Stop if you like. Then", "f_{15} = 0").answers["f15"] == "wrong"


@pytest.mark.parametrize("hint", ["¶数据有噪声，阻尼因子先减小。", "n = 100"])
def test_question_1_is_no_evidence_of_subtracted_noise(marked, hint):
    assert marked(hint, r"g_{12} = \frac12 F15").answers["g12"] == "wrong"


def test_a_meaning_that_is_not_the_courses_is_stated(marked):
    for formula in (
        r"\omega = \omega_k",
        r"f_{35} = \frac12 R_{b_k b_{k+1}} [FORCE]_\times \delta t^2",
    ):
        assert marked(formula).links[0].lenient
    found = marked(r"\Delta x = \sum_j \frac{v_j^T g}{\lambda_j + \mu} v_j")
    assert found.conventions == ("g was read as −Jᵀf.",)


def test_copying_out_the_task_is_told_from_deriving_it(marked):
    task = (r"f_{15} = \frac{\partial \alpha_{k+1}}{\partial BIAS} = F15", r"\Delta x = EQ9")
    assert marked(*task).only_stated == ("f15", "eq9")
    assert marked(r"J^T J = V \Lambda V^T", *task).only_stated == ("f15",)
