"""A page as PDF, printed by a browser that the user already has."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from lmhw.errors import BuildError, InputError

PRINTED = {"report.pdf": "index.html", "report.zh.pdf": "index.zh.html"}

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
    "msedge",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)
_QUIETLY = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-first-run",
)
_SECONDS = 120


def find_browsers() -> list[str]:
    chosen = os.environ.get("LMHW_BROWSER")
    paths = (shutil.which(os.path.expandvars(name)) for name in ([chosen] if chosen else _BROWSERS))
    if found := {Path(path).resolve(): path for path in paths if path}:
        return list(found.values())
    if chosen:
        raise InputError(f"LMHW_BROWSER is {chosen}, which is not a program")
    raise InputError(
        "a PDF needs Chromium, Chrome or Edge: install one (for example `apt install chromium`), "
        "set LMHW_BROWSER to its path, or print index.html from any browser"
    )


def printed(page: bytes, browsers: Sequence[str]) -> bytes:
    """The PDF of the first browser that makes one."""
    failures = {}
    for browser in browsers:
        # Ubuntu's snap has a /tmp of its own, and sees only the visible part of the home folder.
        for place in (tempfile.gettempdir(), Path.home()):
            try:
                return _printed_in(place, page, browser)
            except BuildError as error:
                failures[browser] = str(error)
            except OSError as error:
                failures.setdefault(browser, error.strerror or str(error))
            except subprocess.TimeoutExpired:
                failures[browser] = f"no answer in {_SECONDS} s"
                break
    raise BuildError(
        "no browser made a PDF; set LMHW_BROWSER to another, or print index.html from one"
        + "".join(f"\n  {browser}: {why}" for browser, why in failures.items())
    )


def _printed_in(place: str | Path, page: bytes, browser: str) -> bytes:
    with tempfile.TemporaryDirectory(None, "lmhw-", place, ignore_cleanup_errors=True) as folder:
        source, target = Path(folder, "page.html"), Path(folder, "page.pdf")
        source.write_bytes(page)
        command = [browser, *_QUIETLY, f"--user-data-dir={Path(folder, 'profile')}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # Chromium does not start as root with it
        command += ["--no-pdf-header-footer", "--generate-pdf-document-outline"]
        command += [f"--print-to-pdf={target}", source.as_uri()]
        run = subprocess.run(command, capture_output=True, timeout=_SECONDS, check=False)
        if target.exists() and (pdf := target.read_bytes()).rstrip().endswith(b"%%EOF"):
            return pdf
    # After the line that says FATAL comes only a dump of the stack.
    said = run.stderr.decode(errors="replace").strip().splitlines()
    fatal = [line for line in said if "FATAL" in line]
    raise BuildError((fatal or said or [f"exit status {run.returncode}, and no PDF"])[-1])
