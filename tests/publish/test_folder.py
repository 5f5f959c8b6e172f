import json
import signal
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmhw.errors import InputError
from lmhw.publish.check import differences
from lmhw.publish.folder import prepare
from lmhw.publish.folder import write as write_for_command

write = partial(write_for_command, command="build", inputs=(), warn=pytest.fail)

NAMES = st.sampled_from(["a.md", "a.kept.md", "report.pdf", "sub/b"])
OLD = {"a.md": b"one\ntwo\n", "figures/b.svg": b"b", "results.json": b'{"versions": {"x": "1"}}'}
NEW = {
    "a.md": b"one\n2\n",
    "figures/b.svg": b"B",
    "c.md": b"c",
    "results.json": OLD["results.json"],
}


@pytest.fixture
def contents(contents):
    return lambda folder: {n: c for n, c in contents(folder).items() if ".lmhw-" not in n}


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


def rewrite(folder, files=NEW, **options):
    """The warnings of one write."""
    said = []
    write(folder, files, warn=said.append, **options)
    return said


def test_a_strangers_file_and_an_edited_one_are_set_aside_every_time(tmp_path, contents):
    (tmp_path / "c.md").write_bytes(b"mine")
    write(tmp_path, OLD)
    (tmp_path / "figures/b.svg").write_bytes(b"edited")
    said = rewrite(tmp_path)
    assert [line.split()[-1] for line in said] == ["b.kept.svg", "c.kept.md"]
    (tmp_path / "c.md").write_bytes(b"mine again")
    assert len(rewrite(tmp_path)) == 1
    assert rewrite(tmp_path) == []
    kept = {"figures/b.kept.svg": b"edited", "c.kept.md": b"mine", "c.kept-2.md": b"mine again"}
    assert contents(tmp_path) == NEW | kept
    assert differences(tmp_path, NEW) == []


@given(st.lists(st.tuples(st.sampled_from(["user", "build", "fit"]), st.sets(NAMES)), max_size=8))
def test_only_a_commands_own_output_ever_disappears(tmp_path_factory, history):
    folder = tmp_path_factory.mktemp("history")

    def present():
        return {path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}

    for turn, (who, names) in enumerate(history):
        files = {name: f"{who} {turn} {name}".encode() for name in names}
        if who == "user":
            (folder / "sub").mkdir(exist_ok=True)
            for name, content in files.items():
                (folder / name).write_bytes(content)
        else:
            before = present()
            rewrite(folder, files, command=who)
            assert all(lost.startswith(who.encode()) for lost in before - present())
            assert {name: (folder / name).read_bytes() for name in files} == files


def test_nothing_is_written_through_a_link(tmp_path, contents):
    out = tmp_path / "out"
    write(out, OLD)
    (tmp_path / "twin").hardlink_to(out / "figures/b.svg")
    (out / "a.md").rename(tmp_path / "moved")
    (out / "a.md").symlink_to(tmp_path / "moved")
    (out / "c.md").symlink_to(tmp_path / "nowhere")
    rewrite(out)
    assert contents(out) == NEW | {"a.kept.md": OLD["a.md"]}
    assert (out / "c.kept.md").readlink() == tmp_path / "nowhere"
    assert [(tmp_path / name).read_bytes() for name in ("twin", "moved")] == [b"b", OLD["a.md"]]


@pytest.mark.parametrize("given_as", ["out/a.md", "out/../out/a.md", "symbolic", "hard"])
def test_an_input_is_never_replaced_even_if_we_wrote_it(tmp_path, contents, given_as):
    write(tmp_path / "out", OLD)
    (tmp_path / "symbolic").symlink_to(tmp_path / "out/a.md")
    (tmp_path / "hard").hardlink_to(tmp_path / "out/a.md")
    with pytest.raises(InputError, match=r"a\.md: it is an input"):
        write(tmp_path / "out", NEW, inputs=["-", tmp_path / given_as])
    assert contents(tmp_path / "out") == OLD


def test_a_picture_that_is_its_own_copy_stays_the_users(tmp_path, contents):
    (tmp_path / "a.png").write_bytes(b"mine")
    write(tmp_path, {"a.png": b"mine"}, inputs=[tmp_path / "a.png"])
    rewrite(tmp_path, {"a.png": b"another"})
    assert contents(tmp_path) == {"a.png": b"another", "a.kept.png": b"mine"}


def test_in_an_input_folder_only_our_own_files_are_replaced(tmp_path, contents):
    for files in (OLD, NEW):
        write(tmp_path / "out", files, inputs=[tmp_path])
    (tmp_path / "c.md").write_bytes(b"homework")
    with pytest.raises(InputError, match="it is an input"):
        write(tmp_path, NEW, inputs=[tmp_path])
    assert contents(tmp_path)["c.md"] == b"homework"


@pytest.mark.parametrize("name", ["../escaped", "sub/../../escaped", "{tmp_path}/escaped"])
def test_no_name_leads_out_of_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="lies outside"):
        write(tmp_path / "out", {name.format(tmp_path=tmp_path): b""})
    assert list(tmp_path.iterdir()) == []


def test_a_folder_without_a_record_keeps_all_but_the_first_releases_report(
    tmp_path, contents, monkeypatch
):
    write(tmp_path / "out", OLD)
    record = (tmp_path / "out/.lmhw-build.json").rename(tmp_path / "first.json")
    monkeypatch.setattr("lmhw.publish.folder._FIRST_RELEASE", record)
    (tmp_path / "out/a.md").write_bytes(b"edited")
    rewrite(tmp_path / "out")
    assert contents(tmp_path / "out") == NEW | {"a.kept.md": b"edited"}


@pytest.mark.parametrize("damage", [b"", b"[1]", b"<<<<<<< HEAD", b"\xff", b'{"a.md": null}'])
def test_a_damaged_record_loses_nothing(tmp_path, contents, damage):
    write(tmp_path, OLD)
    (tmp_path / ".lmhw-build.json").write_bytes(damage)
    rewrite(tmp_path)
    assert contents(tmp_path) == NEW | {"a.kept.md": OLD["a.md"], "figures/b.kept.svg": b"b"}


def test_neither_history_nor_a_pdf_changes_the_record_that_is_committed(tmp_path):
    write(tmp_path / "new", NEW)
    for files in (OLD | {"report.pdf": b"1"}, NEW | {"report.pdf": b"2"}):
        write(tmp_path / "used", files)
    assert len({path.read_bytes() for path in tmp_path.glob("*/.lmhw-build.json")}) == 1


def test_preparing_finds_an_unusable_folder_and_leaves_no_trace(tmp_path, monkeypatch):
    prepare(tmp_path / "new" / "deep")
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "index.html").touch()
    with pytest.raises(InputError, match="a file is in the way"):
        prepare(tmp_path / "index.html" / "out")
    with pytest.raises(InputError, match="it is an input"):
        prepare(tmp_path, [tmp_path / "index.html"])
    # No permission stops root, so the refusal is staged.
    monkeypatch.setattr("os.open", Mock(side_effect=PermissionError(13, "Permission denied")))
    with pytest.raises(InputError, match="Permission denied"):
        prepare(tmp_path)


def test_the_check_ignores_what_file_managers_leave(tmp_path):
    write(tmp_path, NEW | dict.fromkeys([".DS_Store", "figures/._b.svg", "Thumbs.db"], b""))
    assert differences(tmp_path, NEW) == []
