import json
import signal
from pathlib import Path

import pytest

from lmhw.errors import InputError
from lmhw.publish.check import differences
from lmhw.publish.folder import write

OLD = {"a.md": b"one\ntwo\n", "figures/b.svg": b"b", "results.json": b'{"versions": {"x": "1"}}'}
NEW = {
    "a.md": b"one\n2\n",
    "figures/b.svg": b"B",
    "c.md": b"c",
    "results.json": OLD["results.json"],
}


@pytest.fixture
def contents(contents):
    return lambda folder: {n: c for n, c in contents(folder).items() if not n.startswith(".lmhw-")}


def test_writing_leaves_other_files_alone(tmp_path, contents):
    write(tmp_path, OLD | {"figures/mine.png": b"mine"})
    write(tmp_path, NEW)
    assert contents(tmp_path) == NEW | {"figures/mine.png": b"mine"}


@pytest.mark.parametrize("failing_move", range(7))
def test_a_failure_at_any_move_keeps_the_old_report(tmp_path, contents, monkeypatch, failing_move):
    write(tmp_path, OLD)
    moves, replace = iter(range(99)), Path.replace

    def unreliable(source, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(InputError, match="Permission denied"):
        write(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_an_interrupt_waits_until_the_report_is_whole(tmp_path, contents, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda *a: signal.raise_signal(signal.SIGINT) or replace(*a)
    )
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, NEW)
    assert contents(tmp_path) == NEW


def test_a_file_or_folder_in_the_way_is_named(tmp_path):
    (tmp_path / "a.md").mkdir()
    with pytest.raises(InputError, match="a folder has that name"):
        write(tmp_path, NEW)
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="a file is in the way"):
        write(tmp_path / "file", NEW)


def test_the_check_names_each_difference_and_writes_nothing(tmp_path, contents):
    stored = OLD | {"extra.txt": b"", "report.pdf": b"", "figures/b.svg": b"B\r\n"}
    write(tmp_path, stored)
    assert differences(tmp_path, NEW) == [
        "changed: a.md",
        "    @@ -2 +2 @@",
        "    -two",
        "    +2",
        "missing: c.md",
        "unexpected: extra.txt",
        "changed: figures/b.svg",
        "    only the line endings differ",
    ]
    assert contents(tmp_path) == stored
    assert differences(tmp_path, stored) == []


def test_other_versions_come_first_and_long_lines_show_their_change(tmp_path):
    write(tmp_path, OLD | {"a.md": b"x" * 9000 + b"old"})
    built = OLD | {
        "a.md": b"x" * 9000 + b"new",
        "results.json": json.dumps({"versions": {"x": "2"}}).encode(),
    }
    found = differences(tmp_path, built)
    assert found[0].startswith("installed versions differ: x 2 (recorded: 1)")
    assert (found[3][-4:], found[4][-4:], len(found[4]) < 120) == ("xold", "xnew", True)
