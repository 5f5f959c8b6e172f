import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from lmhw import InputError, fit
from lmhw.fitting.formula.derivative import derivative
from lmhw.fitting.formula.evaluation import evaluate
from lmhw.fitting.formula.functions import FUNCTIONS
from lmhw.fitting.formula.latex import latex
from lmhw.fitting.formula.parser import MAX_CHAIN, MAX_NESTING, parse

POINT = {"a": np.float64(0.7), "b": np.float64(1.3), "x": np.float64(0.4)}
formulas = st.recursive(
    st.sampled_from(["a", "a", "b", "x", "2", "0.5", "pi"]),
    lambda part: st.one_of(
        st.builds("{}{}{}".format, part, st.sampled_from("+-*/"), part),
        st.builds("({}){}({})".format, part, st.sampled_from("*/"), part),
        st.builds("{}({})".format, st.sampled_from(["-", "sin", "atan", "tanh"]), part),
        st.builds("(1+({})^2)^{}".format, part, st.sampled_from(["a", "-2", "1.5", "(b*a)"])),
    ),
    max_leaves=10,
)


@given(formulas)
def test_value_and_derivative_agree_with_sympy(text):
    text = f"({text})*a"
    oracle = sympy.sympify(text)
    if not oracle.subs(POINT).is_finite:
        return
    tree = parse(text).right
    for ours, theirs in [(tree, oracle), (derivative(tree, "a"), oracle.diff("a"))]:
        assert evaluate(ours, POINT) == pytest.approx(float(theirs.subs(POINT)), 1e-9, 1e-12)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_its_derivative(name):
    second = ", a^2" * (len(FUNCTIONS[name].slopes) - 1)
    tree = parse(f"{name}({'a+b' if name == 'acosh' else 'a*x'}{second})").right
    ahead, behind = (evaluate(tree, POINT | {"a": POINT["a"] + h}) for h in (1e-6, -1e-6))
    assert evaluate(derivative(tree, "a"), POINT) == pytest.approx((ahead - behind) / 2e-6, 1e-7)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1*4", 2),
        ("8/4/2", 1),
        ("3² − 2×（1＋1）", 5),
        ("Ln(1)", 0),
    ],
)
def test_precedence_and_spellings(text, value):
    assert evaluate(parse(text).right, {}) == value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a*exp(-x/tau)", r"\frac{a \, x}{\tau^{2}} \, \exp\left(-\frac{x}{\tau}\right)"),
        ("(b1-(x-2))*tau", r"b_{1} - x + 2"),
        ("tau*(-x)^k_on*1e-9", r"1 \times 10^{-9} \, \left(-x\right)^{k_{\text{on}}}"),
    ],
)
def test_a_derivative_is_tidy_enough_to_print(text, expected):
    assert latex(derivative(parse(text).right, "tau")) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("`T^2`", "T^{2}"),
        ("`T²/s²`", r"T^{2}\text{/s}^{2}"),
        ("`lambda^-1`", r"\lambda^{-1}"),
        ("`T^2`^3", r"\left(T^{2}\right)^{3}"),
        ("`U*I`", r"\text{U}{\ast}\text{I}"),
    ],
)
def test_a_columns_name_keeps_its_arithmetic(text, expected):
    assert latex(parse(text).right) == expected


@pytest.mark.parametrize(
    ("text", "culprit", "advice"),
    [
        ("y = 2x + a", "x", "write 2*x"),
        ("y = a*exq(x)", "exq", "did you mean exp?"),
        ("y = a(x+1)", "a", "write a*(...)"),
        ("y = a*(x+1", "(", "never closed"),
        ("y = a*x+1)", ")", "closes nothing"),
        ("y = a*np.exp(x)", ".", "exp, not np.exp"),
        ("y = a*sin x", "x", "write sin(x)"),
        ("y = a*e^(-k*x)", "e", "write exp(...)"),
        ("y = 0,5*a*x", ",", "decimals with a point"),
        ("y = a*x^9^9^9^9", "^", "past the limit"),
        ("y = __import__('os')", "__import__", "unknown function"),
        ("y = a*exp(-tme/b)", "tme", "did you mean time?"),
        ("y = a*x + b*tiem", "tiem", "did you mean time?"),
        ("singal = a*x", "singal", "did you mean signal?"),
    ],
)
def test_an_error_points_at_the_place_and_suggests_the_fix(text, culprit, advice):
    with pytest.raises(InputError) as error:
        fit(text, dict.fromkeys(["x", "y", "time", "signal"], (1, 2, 3)))
    message, shown, carets, *_ = str(error.value).splitlines()
    assert advice in message
    assert shown[carets.index("^") : len(carets)] == culprit


@pytest.mark.parametrize(
    "right",
    [
        "a" * 5000,
        "(" * 1000 + "a*x" + ")" * 1000,
        "-" * 2000 + "a*x",
        "a*x" + "+x" * 1000,
        "+".join(f"p{index}*x" for index in range(101)),
    ],
    ids=["length", "brackets", "signs", "chain", "parameters"],
)
def test_past_a_limit_a_formula_is_refused(right):
    with pytest.raises(InputError, match="limit"):
        fit(f"y = {right}", {"x": [1, 2], "y": [1, 2]})


@pytest.mark.parametrize(
    "right",
    [
        "sin(" * (MAX_NESTING - 1) + "a*x" + ")" * (MAX_NESTING - 1),
        "x" + "/(a+x)" * (MAX_CHAIN - 1),
    ],
    ids=["nesting", "chain"],
)
def test_within_the_limits_a_formula_fits(right):
    x = np.linspace(0.1, 0.2, 30)
    y = evaluate(parse(right).right, {"a": 0.9, "x": x})
    result = fit(f"y = {right}", {"x": x, "y": y}, {"a": 0.901})
    assert result.values["a"] == pytest.approx(0.9)
    assert latex(result.descent.problem.curve.slopes["a"]).count("a") > 1


@given(st.text("ax2.e+-*/^()=,` ", max_size=12))
def test_any_text_is_a_fit_or_a_message(text):
    try:
        assert fit(text, {"x": [1, 2, 3], "y": [2, 4, 7]}).points == 3
    except InputError as error:
        assert str(error)  # noqa: PT017
