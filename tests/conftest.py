import os
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

import browsers
import pytest
from hypothesis import HealthCheck, settings

from lmhw.cli import main
from lmhw.errors import InputError
from lmhw.publish.pdf import find_browsers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(os.environ.get("LMHW_SHARED", Path(__file__).parents[2] / "shared"))


def outside_folder(name):
    if not (SHARED / name).is_dir():
        pytest.skip(f"needs the folder {name}/ under $LMHW_SHARED (default: ../shared)")
    return SHARED / name


@pytest.fixture
def nist_folder():
    return outside_folder("nist")


@pytest.fixture
def programs_folder():
    return outside_folder("programs")


@pytest.fixture
def logs_folder():
    return outside_folder("logs")


@pytest.fixture(scope="session")
def require():
    """Skip for want of a tool, or fail where every tool should have been installed."""

    def require(found, tool):
        if not found:
            stop = pytest.fail if os.environ.get("LMHW_REQUIRE_TOOLS") else pytest.skip
            stop(f"needs {tool}, which is not installed")
        return found

    return require


@pytest.fixture
def lmhw_command(capsys):
    """Runs the command line in this process, and gives (status, output, errors)."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def chromium(require):
    with suppress(InputError):
        return find_browsers()[0]
    return require(None, "Chromium, Chrome or Edge")


@pytest.fixture(scope="module")
def browser(chromium):
    """Playwright's Chromium."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def firefox(require, tmp_path_factory):
    program = require(shutil.which("firefox-esr") or shutil.which("firefox"), "Firefox")
    with browsers.firefox(program, tmp_path_factory.mktemp("firefox")) as running:
        yield running


@pytest.fixture(params=["chromium", "firefox"])
def open_page(request):
    """`open_page(path, width)`, in each browser in turn. See browsers.py for what a page can do."""
    with ExitStack() as pages:

        def open_page(path, width=1280):
            if request.param == "firefox":
                page = request.getfixturevalue("firefox").open(path, width)
            else:
                size = {"width": width, "height": browsers.HEIGHT}
                page = pages.enter_context(
                    request.getfixturevalue("browser").new_page(viewport=size)
                )
                page.goto(path.as_uri())
            page.evaluate("document.fonts.ready.then(() => null)")
            return page

        yield open_page


@pytest.fixture
def visit(browser, report):
    """Opens the report in Chromium. Any request for another resource, or any error, fails."""
    pages, trouble = [], []

    def open_page(name="index.html", width=1280, **options):
        url = (report / name).as_uri()
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        page.on("request", lambda r: r.url.startswith((url, "data:")) or trouble.append(r.url))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto(url)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture
def hand_in_folder():
    return outside_folder("hand-in")


@pytest.fixture
def derivations_folder():
    return outside_folder("derivations")
