"""Printing, with scripts that fail as real browsers do."""

import os
import sys
import tempfile

import pytest

from lmhw.errors import BuildError
from lmhw.publish import pdf

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the scripts need a #! line")

PRELUDE = f"""#!{sys.executable}
import sys, time, pathlib
target = pathlib.Path(sys.argv[-2].partition("=")[2])
page = pathlib.Path(sys.argv[-1].removeprefix("file://"))
"""
WORKS = "target.write_bytes(page.read_bytes() + b' %%EOF')"
NO_SANDBOX = "sys.exit('noise\\n[1:FATAL:zygote.cc] No usable sandbox!\\n#0 0x55 stack')"
CUT_SHORT = "target.write_bytes(b'%PDF-1.4')"
SNAP = f"if page.is_relative_to(page.home()) and '/.' not in str(page): {WORKS}"


@pytest.fixture
def install(tmp_path, monkeypatch):
    for name in ("PATH", "HOME", "TMPDIR"):
        (tmp_path / name).mkdir()
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(pdf, "_BROWSERS", ("chromium", "google-chrome"))
    monkeypatch.delenv("LMHW_BROWSER", raising=False)

    def install(*scripts):
        for name, script in zip(pdf._BROWSERS, scripts, strict=False):
            (tmp_path / "PATH" / name).write_text(PRELUDE + script)
            (tmp_path / "PATH" / name).chmod(0o755)
        return pdf.find_browsers()

    yield install
    assert [*(tmp_path / "HOME").iterdir(), *(tmp_path / "TMPDIR").iterdir()] == []


@pytest.mark.parametrize("scripts", [(NO_SANDBOX, WORKS), (CUT_SHORT, WORKS), (SNAP,)])
def test_the_first_browser_that_works_prints(install, scripts):
    assert pdf.printed(b"page", install(*scripts)) == b"page %%EOF"


def test_each_failure_is_explained(install):
    with pytest.raises(BuildError) as failure:
        pdf.printed(b"page", install(NO_SANDBOX, "sys.exit(3)"))
    assert [line.rpartition("/")[2] for line in str(failure.value).splitlines()[1:]] == [
        "chromium: [1:FATAL:zygote.cc] No usable sandbox!",
        "google-chrome: exit status 3, and no PDF",
    ]


def test_a_browser_that_hangs_is_given_up(install, monkeypatch):
    monkeypatch.setattr(pdf, "_SECONDS", 0.2)
    with pytest.raises(BuildError, match="chromium: no answer in"):
        pdf.printed(b"page", install("time.sleep(60)"))
