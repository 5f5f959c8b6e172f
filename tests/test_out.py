"""Every command's --out, end to end."""

import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "docs" / "examples"
# Each command, and a file that it reads.
COMMANDS = {
    "fit": (["fit", "{}", "--model", "y = a*exp(-x/tau) + c"], "decay.csv"),
    "compare": (["compare", "{}"], "student.log"),
    "check": (["check", "{}"], "derivation.md"),
    "build": (["build", "--config", "{}"], "hand-in.toml"),
}
each_command = pytest.mark.parametrize("name", COMMANDS)


@pytest.fixture
def run(lmhw_command, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(name, out, source=None):
        words, example = COMMANDS[name]
        status, _, errors = lmhw_command(
            *(w.format(source or example) for w in words), "--out", out
        )
        return status, errors

    return run


def test_no_command_replaces_a_users_page_or_another_commands(run):
    Path("out").mkdir()
    Path("out/index.html").write_text("mine")
    pages = set()
    for name in [*COMMANDS, "fit"]:
        pages.add(Path("out/index.html").read_bytes())
        status, errors = run(name, "out")
        assert (status < 2, "is kept as index.kept" in errors) == (True, True), name
    assert {path.read_bytes() for path in Path("out").glob("index.kept*")} == pages
    assert "kept" not in run("fit", "out")[1]


@each_command
def test_no_command_replaces_its_input(run, name):
    example = Path(COMMANDS[name][1])
    shutil.copy(example, "index.html")
    status, errors = run(name, ".", "index.html")
    assert (status, "it is an input" in errors) == (2, True)
    assert Path("index.html").read_bytes() == example.read_bytes()


@each_command
def test_an_unusable_folder_is_found_before_the_work(run, name):
    status, errors = run(name, "decay.csv/out")
    assert (status, errors.count("\n"), "a file is in the way" in errors) == (2, 1, True)
