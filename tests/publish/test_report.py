import inspect
import json
import os
import pkgutil
import re
from importlib import import_module
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__

from lmhw.course import sample
from lmhw.plain import plain
from lmhw.publish.font import REPERTOIRE
from lmhw.publish.parts import DIGITS
from lmhw.studies import suite

editions = pytest.mark.parametrize("suffix", ["", ".zh"])


def test_a_hostile_environment_gives_the_same_bytes(report, build_report, tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 30\nlines.color: red\ntext.usetex: True\n")
    environment = os.environ | {
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONHASHSEED": "12345",
        "TZ": "Asia/Shanghai",
        "SOURCE_DATE_EPOCH": "1",
        "OPENBLAS_NUM_THREADS": "2",
        "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2",
    }
    run = build_report("--check", "--out", report, env=environment, cwd=tmp_path)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize("seed", range(3))
def test_no_figure_moves_when_the_inputs_move_by_an_ulp(monkeypatch, seed):
    parts = ("damping", "curves", "strategies", "published", "suite", "paths", "filter_factors")
    studies = [import_module(f"lmhw.studies.{name}").study for name in parts]
    expected = [plain(study(), DIGITS) for study in studies]
    random, solve, data = np.random.default_rng(seed), suite.solve, sample.Sample.data.func

    def nudged(values):
        values = np.asarray(values, float)
        return np.where(
            values == 0, 0, np.nextafter(values, random.choice([-np.inf, np.inf], values.shape))
        )

    def solve_nudged(residual, start, jacobian, *rest, **options):
        return solve(lambda x: nudged(residual(x)), nudged(start), jacobian, *rest, **options)

    def data_nudged(self):
        nonlocal random
        random = np.random.default_rng(seed)
        return tuple(map(nudged, data(self)))

    monkeypatch.setattr(sample.Sample, "data", property(data_nudged))
    monkeypatch.setattr(suite, "solve", solve_nudged)
    for name, study, results in zip(parts, studies, expected, strict=True):
        assert plain(study(), DIGITS) == results, name


def test_a_failed_build_changes_nothing(build_report, contents, tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "derivations.tex.j2").write_text("{{ absent }}")
    (tmp_path / "report.toml").write_text('templates = "theirs"')
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "index.html").write_text("old")
    run = build_report("--out", "out", "--config", "report.toml", cwd=tmp_path)
    assert run.returncode == 2
    assert run.stderr.endswith("derivations.tex.j2, line 1: 'absent' is undefined\n")
    assert contents(tmp_path / "out") == {"index.html": b"old"}


def test_the_check_exits_1_on_a_difference(build_report, tmp_path):
    run = build_report("--check", "--out", tmp_path / "absent")
    assert (run.returncode, "missing: index.html" in run.stdout) == (1, True)
    assert not (tmp_path / "absent").exists()


def test_the_files_are_portable(report, contents, root):
    for name, content in contents(report).items():
        text = content.decode("utf-8")
        assert len(content) < 2_000_000
        assert "\r" not in text
        assert str(root) not in text
        if name.endswith(".svg"):
            assert ElementTree.fromstring(content).tag.endswith("svg")


@editions
def test_every_figure_and_link_of_the_markdown_exists(report, suffix):
    markdown = (report / f"report{suffix}.md").read_text("utf-8")
    targets = set(re.findall(r"\]\(([\w#./-]+)\)", markdown))
    for target in targets:
        file, _, anchor = target.partition("#")
        linked = (report / (file or f"report{suffix}.md")).read_text("utf-8")
        assert not anchor or f'id="{anchor}"' in linked


def test_no_figure_is_left_over(report):
    editions = "".join((report / f"report{s}.md").read_text("utf-8") for s in ("", ".zh"))
    assert [p.name for p in (report / "figures").iterdir() if f"/{p.name})" not in editions] == []


def test_each_pointer_to_code_leads_to_that_code(report):
    markdown, code = ((report / name).read_text("utf-8") for name in ("report.md", "code.md"))
    pointers = re.findall(
        r"`(lmhw\.(?:figures|proofs)\.[\w.]+)`(?:\]\(code\.md#([\w-]+))?", markdown
    )
    assert len(pointers) > markdown.count('class="plot"')
    for name, anchor in pointers:
        section = code.partition(f'id="{anchor}"')[2].partition("\n## ")[0]
        assert inspect.getsource(pkgutil.resolve_name(name)) in section, name
    assert "def _limits(" in code  # a helper's helper of strategy_histories


@editions
def test_no_markup_is_left_unrendered(report, suffix):
    page = (report / f"index{suffix}.html").read_text("utf-8")
    body = re.search(r"<main>(.*)</main>", page, re.DOTALL)[1]
    prose = re.sub(r"<[^>]*>", "", re.sub(r"<(pre|math).*?</\1>", "", body, flags=re.DOTALL))
    assert not re.findall(r".{0,20}(?:\*\*|[$`\\|]|\]\(|None|nan\b).{0,20}", prose)
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    maths = re.sub(r"<[^>]*>|&\w+;", "", "".join(re.findall(r"<math.*?</math>", body, re.DOTALL)))
    assert {c for c in maths if ord(c) not in REPERTOIRE and c.isprintable()} == set()


def test_the_editions_agree_and_the_chinese_is_chinese(report):
    english, chinese = ((report / f"report{s}.md").read_text("utf-8") for s in ("", ".zh"))
    for shared in (r'id="[^"]+"', r"(?s)```.*?```", r"figures/[\w-]+"):
        assert re.findall(shared, english) == re.findall(shared, chinese)
    prose = re.sub(r"(?s)```.*?```|`.*?`|<[^>]*>", "", chinese.partition('id="sec-sources"')[0])
    assert re.findall(r"(?:\b[a-z]{2,} ){2}[a-z]{2,}", prose) == []


def test_results_hold_the_assignments_figures(report):
    results = json.loads((report / "results.json").read_text("utf-8"))
    assert results["format"] == 1
    assert max(results["damping"]["run"]["mu_by_row"]) == 1864.14
    stderr = results["curves"]["quadratics"][0]["least_squares"]["stderr"]
    assert stderr == pytest.approx([1.34, 1.37, 0.29], abs=0.005)
    early = results["strategies"]["early_stops"]["exp"]
    assert (early["chi2"], early["least_squares"]["chi2"]) == (4256.1, 196.904)
    assert results["proofs"]["derivations"]["f15"]["verdict"] == "proved"
