import csv
import json
import os
import shutil
from pathlib import Path

import pytest
from browsers import layout_faults

from lmhw.marking.judging.answers import SECTIONS

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "docs" / "examples"
SLIPPED = (EXAMPLES / "derivation.md").read_text("utf-8")
RIGHT = r"$$f_{15} = \frac14 R_{k+1} [a_{k+1} - b^a]_\times \delta t^3$$"


@pytest.fixture
def check(lmhw_command, tmp_path):
    def check(content, *options, name="homework.md", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return lmhw_command("check", tmp_path / name, *options)

    return check


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_json_gives_each_link_and_log_its_line(check, encoding):
    log = (EXAMPLES / "student.log").read_text()
    text = f"{SLIPPED}\n运行结果如下：\n```\n{log}```\n".replace("\n", "\r\n")
    status, output, _ = check(text, "--json", encoding=encoding)
    (file,) = json.loads(output)["files"]
    assert status == 1
    assert file["answers"] == {"f15": "wrong", "g12": "approximate", "eq9": "right"}
    marks = {k["line"]: k["verdict"] for k in file["links"] if k["verdict"] != "true"}
    assert marks == {11: "false", 18: "approximate"}
    (run,) = file["runs"]
    assert text.split("\n")[run["line"] - 1].startswith("iter: 0")
    assert (run["mistakes"], file["jacobians"]) == (["nu-not-reset"], None)


def test_only_a_file_with_something_checked_passes(check):
    assert check(RIGHT)[0] == 0
    for text in ("", "Only words, and $y = ax^2$.", r"$$f_{15} = \zeta \delta t$$"):
        status, output, _ = check(text)
        assert status == 1
        assert "Nothing was checked" in output


def test_the_terminal_speaks_chinese(check):
    assert "交换叉乘要变号" in check(SLIPPED, "--lang", "zh")[1]


def test_a_notebook_is_told_by_its_cells_and_not_run(check, tmp_path):
    cells = [
        {"cell_type": "code", "source": f"open({str(tmp_path / 'ran')!r}, 'w')", "outputs": []},
        {"cell_type": "markdown", "source": SLIPPED},
    ]
    output = check(json.dumps({"nbformat": 4, "cells": cells}), name="homework.ipynb")[1]
    assert "cell 2, line 11" in output
    assert "does not follow from cell 2, line 10" in " ".join(output.split())
    assert not (tmp_path / "ran").exists()


def test_one_bad_file_is_bad_input(check, lmhw_command, tmp_path):
    for status, output, errors in (
        check("{", name="broken.ipynb"),
        lmhw_command("check", tmp_path / "absent.md"),
    ):
        assert (status, output, errors.count("\n")) == (2, "", 1)


def test_pointers_name_the_reports_sections():
    report = (ROOT / "report" / "report.md").read_text("utf-8")
    anchors = {"eq9": "question3", "step": "midpoint", "blocks": "all-blocks", "misprint": "slips"}
    for key, number in SECTIONS.items():
        assert f'<a id="sec-{anchors.get(key, key)}"></a>{number}\N{EN SPACE}' in report


def test_the_page_marks_the_line_and_fits_a_phone(check, open_page, tmp_path):
    log = (EXAMPLES / "student.log").read_text()
    check(f"{SLIPPED}<script>document.title = 'ran'</script>\n\n{log}", "--out", tmp_path / "out")
    page = open_page(tmp_path / "out" / "index.html", 375)
    assert layout_faults(page) == []
    assert page.evaluate("document.title") == "homework.md"
    assert "needs a minus" in page.evaluate("document.querySelector('.row.false').textContent")
    assert page.evaluate("document.querySelectorAll('.plot svg').length") == 2


def test_a_class(lmhw_command, tmp_path):
    folder, out = tmp_path / "class", tmp_path / "class" / "marks"
    for name in ("甲组", "=1+1", "scans", "broken"):
        (folder / name).mkdir(parents=True)
    (folder / "甲组" / "作业.md").write_text(SLIPPED + "![](../../secret.png)", "utf-8")
    (folder / "=1+1" / "<b>.tex").write_text(RIGHT)
    (folder / "scans" / "homework.pdf").write_bytes(b"%PDF")
    (folder / "broken" / "a.ipynb").write_text("{")
    (folder / os.fsdecode("乙组.md".encode("gbk"))).write_text(RIGHT)
    shutil.copy(ROOT / "docs" / "screenshot.png", tmp_path / "secret.png")
    (tmp_path / "secret.md").write_text(RIGHT)
    (folder / "scans" / "link.md").symlink_to(tmp_path / "secret.md")

    for _ in range(2):  # our own output is no student
        status, output, errors = lmhw_command("check", folder, "--out", out)
    assert status == 1
    assert "[5/5]" in errors
    assert "Send the Markdown" in output
    sheet = (out / "class.csv").read_bytes()
    assert sheet.startswith(b"\xef\xbb\xbf")
    rows = {row["student"]: row for row in csv.DictReader(sheet.decode("utf-8-sig").splitlines())}
    answers = {"'=1+1": "only stated", "broken": "not read", "scans": "not read", "甲组": "wrong"}
    assert {name: row["f15"] for name, row in rows.items()} == answers | {"乙组.md": "only stated"}
    assert (rows["broken"]["not read"], rows["scans"]["not read"]) == ("a.ipynb", "homework.pdf")
    pages = [page.read_text("utf-8") for page in (out / "students").iterdir()]
    assert len(pages) == 5
    assert not any("data:image/png" in page for page in pages)
    assert "swapped without its minus" in (out / "index.html").read_text("utf-8")


def test_nobody_in_a_class_is_lost_or_counted_twice(lmhw_command, tmp_path):
    folder = tmp_path / "class"
    folder.mkdir()
    shutil.copy(EXAMPLES / "student.log", folder)
    (folder / "scan.caj").write_text("x")
    (tmp_path / "outside.md").write_text(RIGHT)
    for name, place in {"away.md": "../outside.md", "dead.md": "nowhere", "loop": "."}.items():
        (folder / name).symlink_to(place)
    files = json.loads(lmhw_command("check", folder, "--json")[1])["files"]
    read = {file["student"]: not file["not_read"] for file in files}
    unread = dict.fromkeys(("away.md", "dead.md", "loop", "scan.caj"), False)
    assert (len(files), read) == (5, unread | {"student.log": True})
    assert "ν is never set back" in lmhw_command("check", folder)[1]


def test_our_own_report_has_no_false_line(lmhw_command):
    (file,) = json.loads(lmhw_command("check", ROOT / "report" / "report.md", "--json")[1])["files"]
    assert [link for link in file["links"] if link["verdict"] == "false"] == []
    assert set(file["answers"].values()) == {"right"}
