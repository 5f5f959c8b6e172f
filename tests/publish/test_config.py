import json
import re
import shutil

import pytest

from lmhw.errors import InputError
from lmhw.publish.config import load_config


def test_the_documented_example_adds_a_chapter_and_changes_no_other(
    root, report, build_report, contents, tmp_path
):
    shutil.copytree(root / "docs" / "examples", tmp_path / "work")
    run = build_report("--out", "out", "--config", "work/report.toml", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    theirs, ours = contents(tmp_path / "out"), contents(report)
    assert not any(str(tmp_path).encode() in content for content in theirs.values())
    results = json.loads(theirs["results.json"])
    own = results.pop("own")
    assert results == json.loads(ours["results.json"])
    assert all(theirs[name] == content for name, content in ours.items() if name.endswith(".svg"))
    assert own["strategies"]["MyRule"]["exp-100"]["converged"]
    assert own["runs"]["Less noise"]["chi2"] == pytest.approx(0.91395)
    assert own["logs"][0]["verdict"] == "mistake"
    markdown = theirs["report.md"].decode()
    assert markdown.startswith("# Lesson 3 homework")
    for expected in ("Your name · 2026-03-01", "My rule fits the exponential in", "| <code>MyRule"):
        assert expected in markdown


def test_the_manual_shows_the_example_as_it_is(root):
    manual = (root / "docs" / "own-report.md").read_text("utf-8")
    for name in ("hand-in.toml", "my_rule.py", "my-templates/chapters/own.md.j2"):
        assert (root / "docs" / "examples" / name).read_text("utf-8") in manual


def test_odd_names_and_a_diverging_run_still_build(build_report, tmp_path):
    (tmp_path / "report.toml").write_text(
        """title = '<b>$5 | {{ x }}</b>'
        runs = [{name = "items", strategy = "robust", sigma = 0, points = 2},
                {name = '[a](b) |', mu0 = 0}]"""
    )
    run = build_report("--out", "out", "--config", "report.toml", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert "<title>&lt;b&gt;$5 | {{ x }}&lt;/b&gt;</title>" in page
    assert "2. [a](b) |</td>" in page


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('titel = "x"', "unknown key 'titel': did you mean 'title'"),
        ("title = 3", "title must be text"),
        ("title = ", "line 1|end of document"),
        ("format = 2", "format must be 1"),
        ('templates = "absent"', "no folder absent"),
        ('templates = "."', "such as report.md.j2"),
        ('strategies = "a.py:B"', "strategies must be a list"),
        ('strategies = ["nielson"]', "strategies: .*did you mean 'nielsen'"),
        ('strategies = ["absent.py:B"]', "strategies: .*absent.py"),
        ('logs = ["absent.log"]', "logs: .*absent.log"),
        ("[runs]\npoints = 3", r"\[\[runs\]\]"),
        ("[[runs]]\npoint = 3", "runs, entry 1: unknown key 'point': did you mean 'points'"),
        ('[[runs]]\npoints = "many"', "points must be a whole number"),
        ("[[runs]]\npoints = true", "points must be a whole number"),
        ("[[runs]]\nstart = [1, 2]", "start must be three"),
        ('[[runs]]\nmodel = "quadratc"', "model must be exp or quadratic"),
        ('[[runs]]\nname = "a"\n[[runs]]\nname = "a"', "two entries are named 'a'"),
        ('chapters = ["absent.md"]', "chapters: there is no file absent.md"),
        ('chapters = "a.md"', "chapters must be a list"),
        ('reference = "false"', "reference must be true or false"),
        ("reference = false", "name some chapters"),
        ('maths = "latex"', "maths must be dollars or github"),
        (r'logs = ["C:\Users\a.log"]', "single quotes"),
        (r'logs = ["data\a.log"]', "single quotes"),
        ('templates = "mine\\"\n', "single quotes"),
        # TOML takes these for a line break, a tab and a backspace.
        (r'logs = ["logs\new.txt"]', "logs: .*single quotes"),
        (r'templates = "my\templates"', "templates: .*single quotes"),
        (r'runs = [{strategy = "my\best.py:B"}]', "strategy: .*single quotes"),
        ("[[runs]]\n" * 99, "the limit is"),
    ],
)
def test_a_bad_key_or_value_is_named(tmp_path, text, message):
    (tmp_path / "report.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_config(str(tmp_path / "report.toml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_a_chinese_title_survives_and_a_guessed_encoding_is_mentioned(tmp_path, encoding):
    (tmp_path / "report.toml").write_text('title = "第三讲作业"\r\n', encoding)
    warnings = []
    assert load_config(str(tmp_path / "report.toml"), warnings.append).title == "第三讲作业"
    assert len(warnings) == (encoding == "gbk")


def test_a_windows_path_in_single_quotes_works_on_any_system(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "new.txt").touch()
    (tmp_path / "report.toml").write_text(r"logs = ['logs\new.txt']")
    (path,) = load_config(str(tmp_path / "report.toml")).logs.values()
    assert path == str(tmp_path / "logs" / "new.txt")


def test_a_template_that_nothing_includes_is_named(tmp_path):
    (chapters := tmp_path / "mine" / "chapters").mkdir(parents=True)
    (chapters / "own.md.j2").write_text('{% include "chapters/used.md.j2" %}')
    (chapters / "used.md.j2").touch()
    (chapters / "forgotten.md.j2").touch()
    (tmp_path / "report.toml").write_text('templates = "mine"')
    warnings = []
    load_config(str(tmp_path / "report.toml"), warnings.append)
    assert [warning.split()[1] for warning in warnings] == ["chapters/forgotten.md.j2"]


def test_chapters_and_a_template_join_our_report_without_runs_or_logs(build_report, tmp_path):
    (chapters := tmp_path / "mine" / "chapters").mkdir(parents=True)
    (chapters / "own.md.j2").write_text(
        '{% extends "lmhw/chapters/own.md.j2" %}'
        "{% block introduction %}Sum {{ 1 + 1 }}{% endblock %}"
    )
    (tmp_path / "a.md").write_text("# Mine\n## Part\nSum {{ 1 + 2 }}\n$$\\bm x \\tag{1}$$")
    (tmp_path / "report.toml").write_text('templates = "mine"\nchapters = ["a.md"]')
    run = build_report(
        "--out", "report", "--config", "report.toml", "--maths", "dollars", cwd=tmp_path
    )
    assert run.returncode == 0, run.stderr
    for name in ("report.md", "report.zh.md", "index.html", "index.zh.html"):
        text = (tmp_path / "report" / name).read_text("utf-8")
        assert text.index("sec-suite") < text.index("Sum {{ 1 + 2 }}") < text.index("Sum 2")
    markdown = (tmp_path / "report" / "report.md").read_text("utf-8")
    assert re.search(r"\d\sMine\n\n### Part\n", markdown)
    assert not re.search(r"\$`|```math|<sub>[^<]*\$", markdown)
