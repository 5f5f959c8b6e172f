"""The first moments of a command, and the Makefile's search for a Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and a shell")

# Python runs this file first, in the workers too. It presses Ctrl-C as one module is imported.
PRESS = """
import os, signal, sys
if "--multiprocessing-fork" not in sys.argv:
    signal.signal(signal.SIGINT, signal.default_int_handler)
def press(event, arguments):
    if event == "import" and arguments[0] == {module!r} and {where}:
        os.killpg(0, signal.SIGINT)
sys.addaudithook(press)
"""
IN_A_WORKER = "'--multiprocessing-fork' in sys.argv"


@pytest.mark.parametrize("start", [["-m", "lmhw", "build"], [ROOT / "build_report.py"]])
@pytest.mark.parametrize(
    ("module", "where"),
    [("argparse", True), ("numpy", True), ("datetime", True), ("multiprocessing", IN_A_WORKER)],
)
def test_ctrl_c_while_libraries_load_shows_no_traceback(tmp_path, start, module, where):
    (tmp_path / "sitecustomize.py").write_text(PRESS.format(module=module, where=where))
    run = subprocess.run(
        [sys.executable, *start, "--out", tmp_path / "out"],
        env=os.environ | {"PYTHONPATH": f"{tmp_path}:{ROOT}"},
        start_new_session=True,
        capture_output=True,
        text=True,
    )
    assert "Traceback" not in run.stderr
    assert run.returncode in (130, -2)  # a shell reports both as 130
    assert "lmhw: interrupted" in run.stderr or where == IN_A_WORKER  # both workers press it
    assert not (tmp_path / "out").exists()


@pytest.fixture
def make(require, tmp_path):
    """Makes .venv, without the libraries, on a machine that has only the programs given."""
    program = require(shutil.which("make"), "make")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "bin").mkdir()
    for name in ("rm", "touch"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))

    def run(programs):
        for name, script in programs.items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        return subprocess.run(
            [program, ".venv/installed", "INSTALL=:"],
            env={"PATH": str(tmp_path / "bin"), "HOME": str(tmp_path)},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )

    return run


def test_make_finds_a_newer_python_and_mends_a_half_made_venv(make, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv"], check=True)
    run = make({"python3": "exit 1", "python3.12": f'exec "{sys.executable}" "$@"'})
    assert run.returncode == 0, run.stderr
    assert (tmp_path / ".venv/bin/pip").exists()


def test_without_a_python_make_names_uv_and_then_uses_it(make, tmp_path):
    run = make({"python3": "exit 1"})
    advice, _from_make = run.stderr.splitlines()
    assert (run.returncode, "to get uv" in advice) == (2, True)
    assert not (tmp_path / ".venv").exists()
    (tmp_path / ".venv").mkdir()
    assert "asked for venv" in make({"uv": 'echo "asked for $1"'}).stdout
