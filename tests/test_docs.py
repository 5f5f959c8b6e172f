"""Every example in the READMEs and the manual, run as a reader would: page by page, in order."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from lmhw.publish.config import load_config

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("README*.md"), *(ROOT / "docs").glob("*.md")])
# A text block straight after a block of commands shows what the last of them prints.
BLOCK = re.compile(
    r"^(?P<fence>`{3,})(?P<language>\w*)\n(?P<code>.*?)^(?P=fence)\n"
    r"(?:\n```text\n(?P<output>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)


def squeezed(text):
    return " ".join(text.split())


def is_quoted(code):
    """Whether it is an excerpt of the source, or of a template that an example builds."""
    files = [*(ROOT / "lmhw").rglob("*.py"), *(ROOT / "docs" / "examples").rglob("*.j2")]
    return any(squeezed(code) in squeezed(file.read_text("utf-8")) for file in files)


def commands(block):
    """Each call of lmhw with the output shown for it. Installing and `make` are left to CI."""
    code = block["code"].replace("\\\n", " ")
    if block["language"] == "console":
        calls = [entry.split("\n", 1) for entry in re.split(r"(?m)^\$ ", code)[1:]]
    else:
        calls = [[line, ""] for line in code.splitlines()]
        calls[-1][1] = block["output"] or ""
    return [(call, shown) for call, shown in calls if call.startswith("lmhw ")]


def run_examples(text, lmhw_command):
    names = {}
    for block in BLOCK.finditer(text):
        language, code = block["language"], block["code"]
        if language in ("sh", "console"):
            for call, shown in commands(block):
                # Printing has its own tests, and needs a browser.
                words = [word for word in shlex.split(call, comments=True) if word != "--pdf"]
                status, output, errors = lmhw_command(*words[1:])
                assert status in (0, 1), f"{call}: {errors}"
                for passage in re.split(r"…|\.\.\.", shown):
                    assert squeezed(passage) in squeezed(output + errors), call
        elif language == "toml":
            Path("docs/examples/shown.toml").write_text(code, "utf-8")
            load_config("docs/examples/shown.toml", pytest.fail)
        elif language == "python" and not is_quoted(code):
            exec(code, names)
        elif language == "jinja" and not is_quoted(code):
            Path("shown").mkdir(exist_ok=True)
            Path("shown/report.md.j2").write_text(
                '{% include "lmhw/report.md.j2" %}\n' + code, "utf-8"
            )
            Path("shown.toml").write_text('templates = "shown"')
            status, _, errors = lmhw_command("build", "--config", "shown.toml", "--out", "built")
            assert status == 0, errors


@pytest.fixture(autouse=True)
def in_a_copy_of_the_examples(tmp_path, monkeypatch):
    """A bare name, such as homework.md, stands for the reader's file; an example plays its part."""
    for folder in (tmp_path, tmp_path / "docs" / "examples"):
        shutil.copytree(ROOT / "docs" / "examples", folder, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, lmhw_command):
    run_examples(page.read_text("utf-8"), lmhw_command)


@pytest.mark.parametrize(
    "example",
    [
        "```python\nimport lmhw\nlmhw.absent\n```\n",
        "```sh\nlmhw compare absent.log\n```\n",
        "```sh\nlmhw run\n```\n\n```text\nnever printed\n```\n",
        "```console\n$ lmhw run\nnever printed\n```\n",
    ],
)
def test_a_broken_example_is_noticed(example, lmhw_command):
    with pytest.raises((AssertionError, AttributeError)):
        run_examples(example, lmhw_command)
