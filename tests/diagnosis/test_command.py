import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from diagnosis import student

import lmhw.diagnosis
from lmhw.cli import main
from lmhw.diagnosis.mistakes import MISTAKES

DOCS = Path(__file__).parents[2] / "docs"
RULE = """
import lmhw

class Fifths(lmhw.Strategy):
    def on_accept(self, trial):
        return self.mu / 5

    def on_reject(self, trial):
        return self.mu * 7
"""


@pytest.fixture
def compare(tmp_path, capsys):
    def run(text, *options, encoding="utf-8", name="run.log"):
        (tmp_path / name).write_text(text, encoding)
        return main(["compare", str(tmp_path / name), *map(str, options)]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("encoding", ["utf-16", "gbk", "cp932"])
def test_the_printed_command_prints_the_log(compare, capsys, encoding):
    text = student.log(points=60, start=(-1.0, 1.0, 0.0), strategy="gavin-1", mu0=0.01)
    status, out, err = compare(f"結果、出力：\n{text}", encoding=encoding)
    assert (status, err) == (0, "")
    assert main(shlex.split(out.rpartition("lmhw ")[2])) == 0
    assert capsys.readouterr().out.split() == re.sub(".* cost: .*", "", text).split()


def test_a_pipe_loads_no_heavy_library():
    script = (
        "import sys; from lmhw.cli import main; status = main(['compare', '-', '--json']);"
        "sys.exit(status + len({'sympy', 'matplotlib', 'jinja2'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=student.log().encode(), capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert json.loads(done.stdout)["runs"][0]["command"] == "lmhw run"


def test_the_users_own_strategy(compare, tmp_path):
    rule, text = tmp_path / "my rule.py", student.log(strategy=student.fifths, sigma=0.2)
    rule.write_text(RULE)
    status, out, _ = compare(text, "--strategy", f"{rule}:Fifths")
    assert status == 0
    assert f"{rule}:Fifths" in shlex.split(out.splitlines()[-1])
    rule.write_text(RULE.replace("* 7", "* seven"))
    status, _, err = compare(text, "--strategy", f"{rule}:Fifths")
    assert status == 2
    assert "line 9: NameError" in err


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("hello", [], "iter: 0 , chi= 36048.3 , Lambda= 0.001"),
        ("x" * 1_000_001, [], "limit of 1 MB"),
        (student.log(), ["--points", 0], "points must be"),
        (student.log(), ["--model", "exp", "--points", 9000, "--spacing", 1], "overflow"),
        (student.log(), ["--strategy", "robust"], "its own stops"),
    ],
    ids=["no log", "size", "points", "overflow", "robust"],
)
def test_bad_input_is_one_message(compare, text, options, cause):
    status, out, err = compare(text, *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize(("lang", "word"), [("en", "never set back"), ("zh", "从未重置")])
def test_the_page(compare, tmp_path, lang, word):
    text = student.log("nu-not-reset") + student.log(model="quadratic")
    status, _, _ = compare(text, "--out", tmp_path / "out", "--lang", lang, name="[a](b) &lt;.log")
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert (status, page.count("<svg")) == (1, 4)
    assert word in page
    assert "[a](b) &amp;lt;.log" in page


def test_chinese_in_the_terminal_fits_its_width(compare):
    status, out, _ = compare(
        student.log("nu-not-reset") + student.log("jacobian-sign"), "--lang", "zh"
    )
    assert (status, "从未重置" in out, "原因 6" in out) == (1, True, True)
    assert max(len(line) + len(re.findall("[一-龥]", line)) for line in out.splitlines()) <= 100


def test_a_document_gives_its_runs_with_their_lines():
    text = f"# Homework\n\n```\n{student.log()}```\nThen, iter by iter:\n{student.log(points=50)}"
    assert [each.run.line for each in lmhw.diagnosis.diagnose(text)] == [5, 26]


def test_a_page_never_replaces_the_log_or_a_file_of_the_users(compare, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert compare(student.log(), "--out", tmp_path)[0] == 0
    assert "mine" in [path.read_text("utf-8") for path in tmp_path.glob("index*.html")]
    assert compare(student.log(), "--out", tmp_path, name="report.md")[0] == 2
    assert (tmp_path / "report.md").read_text("utf-8") == student.log()


def test_the_manual_shows_the_real_output_and_every_mistake(compare):
    manual = (DOCS / "compare.md").read_text("utf-8")
    status, out, _ = compare((DOCS / "examples" / "student.log").read_text("utf-8"))
    assert status == 1
    assert out in manual
    assert all(f"`{name}`" in manual for name in MISTAKES)
