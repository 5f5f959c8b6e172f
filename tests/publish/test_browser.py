import json
import re
import shutil
import subprocess

import pytest
from axe_playwright_python.sync_playwright import Axe
from browsers import layout_faults
from playwright.sync_api import expect

from lmhw.publish import pdf

editions = pytest.mark.parametrize("name", ["index.html", "index.zh.html"])


@editions
@pytest.mark.parametrize("width", [375, 1100])
def test_neither_the_page_nor_a_formula_breaks(open_page, report, name, width):
    assert layout_faults(open_page(report / name, width)) == []


@editions
def test_on_a_laptop_the_answers_fill_one_screen_and_nothing_is_cut(open_page, report, name):
    page = open_page(report / name)
    assert page.evaluate("document.querySelector('.answers').getBoundingClientRect().bottom") <= 800
    cut = """[...document.querySelectorAll(".scroll, pre")]
      .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent)"""
    assert page.evaluate(cut) == []


def test_on_a_phone_no_line_of_a_proof_is_cut(open_page, report):
    hidden = open_page(report / "index.html", 375).evaluate(
        "[...document.querySelectorAll('.proof .scroll')].map(e => e.scrollWidth - e.clientWidth)"
    )
    assert max(hidden) <= 1


def test_a_broken_formula_would_be_noticed(firefox, report, tmp_path):
    page = (report / "index.html").read_text("utf-8").replace("white-space: nowrap; width", "width")
    (tmp_path / "index.html").write_text(page, "utf-8")
    assert "broken across lines" in layout_faults(firefox.open(tmp_path / "index.html", 1280))[0]


def test_no_colour_needs_a_recent_browser(report):
    assert not re.search(
        r"(light-dark|color-mix)\([^)]", (report / "index.html").read_text("utf-8")
    )


@editions
def test_the_embedded_font_sets_the_maths(visit, name):
    page = visit(name)
    page.evaluate("document.fonts.ready")
    tools = page.context.new_cdp_session(page)
    tools.send("DOM.enable")
    tools.send("CSS.enable")
    document = tools.send("DOM.getDocument")["root"]["nodeId"]
    query = {"nodeId": document, "selector": ".answers mi, .answers mo, .answers mn"}
    nodes = tools.send("DOM.querySelectorAll", query)["nodeIds"]
    fonts = [
        f for n in nodes for f in tools.send("CSS.getPlatformFontsForNode", {"nodeId": n})["fonts"]
    ]
    assert {(font["familyName"], font["isCustomFont"]) for font in fonts} == {
        ("STIX Two Math", True)
    }


@editions
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious(visit, name, theme):
    found = Axe().run(visit(name, color_scheme=theme)).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"][:200]) for v in serious] == []


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_figures_follow_the_theme(visit, theme):
    page = visit(color_scheme=theme)
    paper = page.locator(".plot > p svg path").first
    white, black = "rgb(255, 255, 255)", "rgb(22, 24, 28)"
    for colour in (white, black) if theme == "light" else (black, white):
        expect(paper).to_have_css("fill", colour)
        expect(page.locator("body")).to_have_css("background-color", colour)
        page.emulate_media(media="print")
        expect(paper).to_have_css("fill", white)
        page.emulate_media(media="screen")
        page.click(".theme")


def test_the_contents_follow_the_reader(visit):
    page = visit()
    page.evaluate("document.querySelector('#sec-question3').scrollIntoView()")
    expect(page.locator("nav [aria-current]")).to_have_attribute("href", "#sec-question3")


def test_an_equation_copies_its_latex(visit, report):
    page = visit(permissions=["clipboard-read", "clipboard-write"])
    page.locator(".equation").first.hover()
    page.locator(".copy").first.click()
    expect(page.locator(".copy").first).to_have_text("Copied")
    proof = json.loads((report / "results.json").read_text("utf-8"))["proofs"]["derivations"]["f15"]
    assert (
        page.evaluate("navigator.clipboard.readText()") == f"{proof['start']} = {proof['result']}"
    )


def test_the_pdf_is_a4_and_outside_the_check(chromium, require, build_report, tmp_path):
    require(shutil.which("pdfinfo"), "pdfinfo")
    assert build_report("--out", tmp_path, "--pdf").returncode == 0
    for name in pdf.PRINTED:
        about = subprocess.run(["pdfinfo", tmp_path / name], capture_output=True).stdout
        assert b"(A4)" in about
        assert 10 < int(re.search(rb"Pages: +(\d+)", about)[1]) < 30
    assert build_report("--out", tmp_path, "--check").returncode == 0


def test_without_a_browser_pdf_says_how_to_get_one(lmhw_command, monkeypatch, tmp_path):
    monkeypatch.delenv("LMHW_BROWSER", raising=False)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    status, _, errors = lmhw_command("build", "--pdf", "--out", tmp_path / "out")
    assert (status, "install one" in errors, (tmp_path / "out").exists()) == (2, True, False)
