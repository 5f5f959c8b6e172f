"""The proofs as the report receives them, and derivations.tex."""

import shutil
import subprocess

import pytest

from lmhw.errors import BuildError
from lmhw.phrase import Phrase
from lmhw.plain import plain
from lmhw.proofs import question3
from lmhw.publish.templating import render
from lmhw.publish.translation import translate
from lmhw.studies import imu, proofs


@pytest.fixture(scope="module")
def results():
    return {"proofs": plain(proofs.study(), 6), "imu": plain(imu.study(), 6)}


def phrases(value):
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from phrases(item)
    elif isinstance(value, Phrase):
        yield value


def test_a_false_step_fails_the_study(monkeypatch):
    monkeypatch.setattr(question3, "matrix_form", -question3.matrix_form)
    with pytest.raises(BuildError, match="derivation equation9, step 3"):
        proofs.study()


def test_the_counterexample_to_the_false_ending(results):
    ending = results["proofs"]["false_ending"]
    # By hand: diag(1 + 1, 3 + 1)·Δx = −(1, 1), while the false sum is −(½ + ¼)·(1, 1).
    assert (ending["should_give"], ending["gives"]) == (["-1/2", "-1/4"], ["-3/4", "-3/4"])


def test_each_translation_keeps_the_maths_of_its_reason(results):
    found = list(phrases(results["proofs"]))
    assert len(found) > 40
    for phrase in found:
        assert sorted(translate("zh", phrase).split("$")[1::2]) == sorted(phrase.split("$")[1::2])


def test_the_tex_holds_every_step_and_compiles_without_an_overfull_line(results, tmp_path, require):
    require(shutil.which("pdflatex"), "pdflatex")
    text = render("derivations.tex.j2", {**results, "lang": "en"})
    for derivation in results["proofs"]["derivations"].values():
        assert all(step["latex"] in text for step in derivation["steps"])
    (tmp_path / "derivations.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "derivations.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout
