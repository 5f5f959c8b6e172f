import ast
import hashlib
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import lmhw
from lmhw.cli import main
from lmhw.figures.fit import fit_and_residuals
from lmhw.fitting.rounding import rounded
from lmhw.publish.translation import catalogue
from lmhw.studies.fit import student_t, study

ROOT = Path(lmhw.__file__).parents[1]
EXAMPLE = str(ROOT / "docs/examples/decay.csv")
DECAY = "y = a*exp(-x/tau) + c"


@pytest.fixture
def command(capsys):
    def command(data, model, *options):
        status = main(["fit", str(data), "--model", model, *map(str, options)])
        return status, *capsys.readouterr()

    return command


def test_the_example_agrees_with_scipy(command):
    status, out, err = command(EXAMPLE, DECAY, "--json")
    x, y = np.loadtxt(EXAMPLE, delimiter=",", skiprows=1, unpack=True)
    values, covariance = optimize.curve_fit(lambda x, a, t, c: a * np.exp(-x / t) + c, x, y)
    record = json.loads(out)
    assert (status, err, record["points"], record["dof"]) == (0, "", 40, 37)
    for key, expected in (("value", values), ("stderr", np.sqrt(covariance.diagonal()))):
        assert [p[key] for p in record["parameters"].values()] == pytest.approx(expected, 1e-4)


def test_the_manual_shows_what_the_command_prints(command):
    assert command(EXAMPLE, DECAY)[1] in (ROOT / "docs/fit.md").read_text("utf-8")


def test_standard_input_with_a_gap_and_a_missing_error(command, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1 2\n2 nan\n3 6.1\n4 7.9\n")))
    status, out, err = command("-", "a*b*x", "--json")
    record = json.loads(out, parse_constant=pytest.fail)
    assert (status, record["points"], record["parameters"]["a"]["stderr"]) == (0, 3, None)
    assert "warning: Left out line 2" in err


def test_a_fit_that_does_not_converge_exits_with_1(command):
    status, out, _ = command(EXAMPLE, DECAY, "--start", "a=1,tau=1e-9,c=1", "--strategy", "course")
    assert status == 1
    assert "NOT CONVERGED" in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "1,2,3"], "--start takes NAME=NUMBER"),
        (["--start", "a=1", "--start", "a=2"], "a is given twice"),
        (["--bounds", "a=1"], "NAME=LOW:HIGH"),
        (["--sigma", "dy"], "--sigma 'dy' is not a column"),
        (["--strategy", "nielson"], "did you mean 'nielsen'"),
        (["--fix", "a=1,tau=1,c=1"], "nothing to fit"),
    ],
)
def test_bad_input_exits_with_2(command, options, message):
    status, out, err = command(EXAMPLE, DECAY, *options)
    assert (status, out) == (2, "")
    assert message in err


def test_a_plain_fit_loads_no_heavy_library():
    script = (
        f"import sys, lmhw.cli; lmhw.cli.main(['fit', {EXAMPLE!r}, '--model', {DECAY!r}]);"
        "sys.exit(bool({'sympy', 'matplotlib', 'jinja2', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_every_nist_formula_from_both_starts_and_from_none(command, nist_folder):
    for row in (nist_folder / "models.tsv").read_text().splitlines()[1:]:
        name, _, formula = row.split("\t")
        text = (path := nist_folder / f"{name}.dat").read_text()
        table = np.array([line.split() for line in re.findall(r"(?m)^ *b\d+ =(.*)", text)], float)
        least = float(re.search(r"Residual Sum of Squares: *(\S+)", text)[1])
        for start in table.T[:2]:
            spelt = ",".join(f"b{index}={value}" for index, value in enumerate(start, 1))
            status, out, _ = command(path, formula, "--json", "--start", spelt)
            found = json.loads(out)["parameters"]
            values = [found[f"b{index + 1}"]["value"] for index in range(len(table))]
            assert (status, values) == (0, pytest.approx(table[:, 2], rel=1e-8, abs=0)), name
        # Like terms may swap places, so without a start the test is the sum of squares.
        status, out, _ = command(path, formula, "--json")
        assert (status, json.loads(out)["chi2"]) == (0, pytest.approx(least, 1e-8, 1e-22)), name


def test_the_report_repeats_from_its_own_command(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rule.py").write_text(
        "import lmhw\nclass Halve(lmhw.Strategy):\n"
        "    def on_accept(self, trial): return self.mu / 2\n"
        "    def on_reject(self, trial): return self.mu * 4\n"
    )
    options = ("--strategy", "rule.py:Halve", "--fix", "c=0.6", "--out", "out")
    shutil.copy(EXAMPLE, tmp_path)
    assert command(EXAMPLE, DECAY, *options)[0] == 0
    first = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    text = Path("out/report.md").read_text("utf-8")
    assert hashlib.sha256(Path(EXAMPLE).read_bytes()).hexdigest() in text
    assert re.search(r"\| <code>rule.py\\:Halve</code> \| \d", text)
    for path in first:
        path.unlink()
    assert main(shlex.split(re.search(r"(?m)^lmhw (fit .*)", text)[1])) == 0
    assert {path: path.read_bytes() for path in Path("out").rglob("*.*")} == first


def test_the_command_of_a_file_named_like_an_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("-20C.csv").write_text("1,2\n2,4.1\n3,6\n")
    assert main(["fit", "--model", "a*x", "--out", "out", "--", "-20C.csv"]) == 0
    first = Path("out/fit.json").read_text()
    assert main(shlex.split(json.loads(first)["source"]["command"])[1:]) == 0
    assert Path("out/fit.json").read_text() == first


def test_the_report_replaces_no_file_of_the_users(command, tmp_path):
    (data := tmp_path / "report.md").write_text(table := "| x | y |\n| 1 | 2 |\n| 2 | 4.1 |\n")
    status, out, err = command(data, "a*x", "--out", tmp_path)
    assert (status, out, data.read_text()) == (2, "", table)
    assert "report.md" in err
    assert command(data.rename(tmp_path / "data.md"), "a*x", "--out", tmp_path)[0] == 0
    (tmp_path / "index.html").write_text("edited")
    assert "index.kept.html" in command(tmp_path / "data.md", "a*x", "--out", tmp_path)[2]
    assert (tmp_path / "index.kept.html").read_text() == "edited"


def test_users_text_stays_text_in_the_chinese_report(command, tmp_path):
    header = r"<b>$\x$ *时间*|{"
    (data := tmp_path / "[a](b) $x$ _c_.csv").write_text(
        f"{header},y\n1,2\n2,\n3,6.1\n4,8\n", "utf-8"
    )
    status, *_ = command(data, f"y = a*b*`{header}`", "--lang", "zh", "--out", tmp_path / "out")
    page = (tmp_path / "out/index.html").read_text("utf-8")
    assert status == 0
    assert "[a](b) <span>$</span>x<span>$</span> _c_.csv</h1>" in page
    assert "已略去第 3 行" in page
    assert r"&lt;b&gt;$\x$ *时间*|{</text>" in page
    assert "<b>$" not in page


def test_every_phrase_has_its_chinese():
    nodes = (
        node
        for path in (ROOT / "lmhw/fitting").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
    )
    calls = [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) == "Phrase"]
    stops = map(lmhw.Stop, ["minimum", "exact-fit", "plateau", "invalid-mu", "singular"])
    wordings = {call.args[0].value for call in calls} | {s.message.wording for s in stops}
    assert wordings - catalogue().keys() == set()


@pytest.mark.parametrize("dof", [1, 2, 7, 100, 1e6, 1e9])
def test_the_quantile_of_students_t(dof):
    assert student_t(0.95, dof) == pytest.approx(stats.t.ppf(0.975, dof), 1e-6)


@pytest.mark.parametrize("formula", ["y = a*x + c", "y = a*b*x + c"])
def test_the_band_of_a_line_is_the_textbook_one(formula):
    x = 1e6 + np.arange(12.0)
    y = x - 1e6 + np.random.default_rng(0).normal(size=12)
    result = lmhw.fit(formula, {"x": x, "y": y})
    plot = study(result)["plot"]
    leverage = 1 / 12 + (plot["along"] - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2)
    expected = stats.t.ppf(0.975, 10) * np.sqrt(result.chi2 / 10 * leverage)
    assert plot["band"] == pytest.approx(expected, 1e-5)


def test_the_band_that_is_drawn_is_the_textbook_one():
    y = np.array([1.0, 3, 2, 6, 3])
    fitted, _ = fit_and_residuals(study(lmhw.fit("y = c + 0*x", {"x": range(5), "y": y})))
    heights = fitted.collections[-1].get_paths()[0].vertices[:, 1]
    expected = stats.t.interval(0.95, 4, y.mean(), stats.sem(y))
    assert (heights.min(), heights.max()) == pytest.approx(expected, 1e-5)


def test_an_overload_does_not_set_the_scale_of_the_figure():
    y = [0.1, 0.9, 2.1, 9.9e37, 3.9, 5.1, 5.9]
    results = study(lmhw.fit("y = a*x", {"x": range(7), "y": y}, loss="huber"))
    for axes in fit_and_residuals(results):
        assert axes.get_ylim()[1] < 7
        assert (axes.lines[-1].get_marker(), *axes.lines[-1].get_xdata()) == ("^", 3)


@pytest.mark.parametrize(
    ("value", "error", "expected"),
    [
        (4.776414, 0.0586, "4.776 0.059"),
        (2.0, 0.0996, "2.00 0.10"),
        (-0.001, 0.59, "0.00 0.59"),
        (8917.83, 123.4, "8920 120"),
        (1.7e9 + 0.12345, 0.0021, "1700000000.1235 0.0021"),
        (3.07318e-43, 1.23e-45, "3.073e-43 1.2e-45"),
        (6.02214e23, 4.4e20, "6.0221e+23 4.4e+20"),
        (1e-30, 2e-9, "0 2.0e-9"),
        (2.0000000000000004, 1e-16, "2 1.0e-16"),
        (1 / 3, np.nan, "0.3333333 "),
    ],
)
def test_a_value_has_the_precision_of_its_error(value, error, expected):
    assert " ".join(rounded(value, error)) == expected


@given(st.floats(allow_nan=False, allow_infinity=False, width=32), st.floats(1e-200, 1e200))
def test_rounding_loses_little_of_the_error(value, error):
    shown, shown_error = map(float, rounded(value, error))
    assert abs(shown - value) <= max(0.051 * error, 1e-13 * abs(value))
    assert shown_error == pytest.approx(error, rel=0.051, abs=0)


def test_the_report_gives_away_no_absolute_path(command, tmp_path):
    rule = shutil.copy(ROOT / "docs/examples/my_rule.py", tmp_path)
    data = shutil.copy(EXAMPLE, tmp_path)
    assert command(data, DECAY, "--strategy", f"{rule}:MyRule", "--out", tmp_path / "out")[0] == 0
    for name in ("index.html", "report.md", "fit.json"):
        text = (tmp_path / "out" / name).read_text("utf-8")
        assert "decay.csv" in text
        assert tmp_path.name[-12:] not in text.replace("\\", "")


def test_a_slow_fit_says_what_it_is_doing(command, monkeypatch):
    said, descend = threading.Event(), lmhw.fitting.best_fit.descend
    monkeypatch.setattr("lmhw.cli.heartbeat.FIRST_SECONDS", 0.01)
    monkeypatch.setattr("lmhw.cli.heartbeat.LATER_SECONDS", 0.01)
    monkeypatch.setattr("lmhw.cli.heartbeat.progress", lambda m: "fitting 40" in m and said.set())
    monkeypatch.setattr("lmhw.fitting.best_fit.descend", lambda *a: said.wait(30) and descend(*a))
    assert command(EXAMPLE, DECAY)[0] == 0
