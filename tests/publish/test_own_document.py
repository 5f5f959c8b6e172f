import http.server
import json
import re
import shutil
import subprocess
import sys
import threading

import pytest
from browsers import layout_faults

LOG = "iter: 0 , chi= 700.5 , Lambda= 0.001\niter: 1 , chi= 90.25 , Lambda= 0.0005\n"


@pytest.fixture
def build(tmp_path, monkeypatch, lmhw_command):
    """Builds this text as a.md, and gives the output folder and the warnings."""
    monkeypatch.chdir(tmp_path)

    def run(text, *words):
        (tmp_path / "a.md").write_text(text, "utf-8")
        status, _, warnings = lmhw_command("build", "a.md", *words)
        assert status == 0, warnings
        return tmp_path / "a-report", warnings

    return run


@pytest.fixture(scope="module")
def example(root, tmp_path_factory):
    """The manual's example, and every module that its build imported."""
    out = tmp_path_factory.mktemp("example")
    command = [sys.executable, "-X", "importtime", "-m", "lmhw", "build", "--out", out]
    command += ["--config", root / "docs" / "examples" / "hand-in.toml"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert "warning:" not in run.stderr
    return out, set(re.findall(r"\| +(\S+)", run.stderr))


def test_the_example_has_their_work_and_none_of_ours(example):
    out, modules = example
    assert "lmhw.documents" in modules
    assert not modules & {"sympy", "lmhw.proofs", "lmhw.imu"}
    assert {path.name for path in out.glob("[a-z]*.*")} == {
        "index.html",
        "report.md",
        "results.json",
    }
    markdown = (out / "report.md").read_text("utf-8")
    order = ["# Lesson 3 homework", "Your name", "Lambda=", "**Figure\xa01.**", "first trials"]
    order += ["2.** My program on", "$$\n", "3.** My rule and Nielsen", "Less noise", "Figure\xa04"]
    assert re.search(".*".join(map(re.escape, order)), markdown, re.DOTALL)
    assert markdown.count("Lesson 3 homework") == 1
    assert all((out / path).is_file() for path in re.findall(r"\]\((figures/.*?)\)", markdown))
    own = json.loads((out / "results.json").read_bytes())["own"]
    assert list(own["strategies"]) == ["nielsen", "MyRule"]
    assert own["plotted"][0]["chi2"] == [719.475, 91.395]
    assert own["plotted"][1]["mu"][:2] == [0.001, 699.051]


@pytest.mark.parametrize("width", [375, 1280])
def test_the_example_fits_the_screen(example, open_page, width):
    assert layout_faults(open_page(example[0] / "index.html", width)) == []


def test_captions_follow_the_language_of_the_text_and_a_rebuild_repeats(build, lmhw_command):
    out, _ = build(f"---\ntitle: 作业\nauthor: 某人\n---\n程序输出：\n{LOG}\n完")
    markdown = (out / "report.md").read_text("utf-8")
    assert re.match(r"# 作业\n.*某人.*0\.0005\n\n<figure.*图\xa01.*完", markdown, re.DOTALL)
    assert lmhw_command("build", "a.md", "--check")[0] == 0
    assert lmhw_command("build", "a.md", "--check", "--lang", "en")[0] == 1


def test_a_log_that_diverges_is_still_plotted(build):
    rows = ["0 , chi= 5 , Lambda= 0", "1 , chi= inf , Lambda= -3", "2 , chi= nan , Lambda= 1e+308"]
    out, _ = build(
        "```\n" + "".join(f"iter: {row}\n" for row in rows) + "```\n![](lmhw:logs-table)"
    )
    assert len(list(out.glob("figures/*.svg"))) == 2


def test_a_result_that_cannot_be_placed_is_marked_with_its_line(build):
    out, warnings = build("![](lmhw:runs)\n\n![](lmhw:rnus)\n\n![](a.log)\n![](lmhw:logs-table)")
    assert re.findall(r"a\.md, line (\d)", warnings) == ["1", "3", "5", "6"]
    assert (out / "index.html").read_text("utf-8").count('class="fault"') == 4


def test_a_template_that_knows_no_chapters_is_followed_by_them(build, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "own_document.md.j2").write_text("# Mine")
    (tmp_path / "mine" / "page.html.j2").write_text("<style></style>{{ body }}")
    (tmp_path / "a.toml").write_text('templates = "mine"')
    out, _ = build("words", "--config", "a.toml")
    assert (out / "report.md").read_text("utf-8") == "# Mine\n\nwords\n"
    assert "img { max-width" in (out / "index.html").read_text("utf-8")


def test_a_build_says_when_it_leaves_a_pdf_out_of_date(build):
    out, _ = build("words")
    (out / "report.pdf").write_bytes(b"%PDF")
    assert build("words")[1] == ""
    assert "report.pdf is now older than the page" in build("other words")[1]


def test_a_write_up_never_lands_on_our_report(build, root, tmp_path, contents, lmhw_command):
    ours = contents(shutil.copytree(root / "report", tmp_path / "report"))
    build("words")
    status, _, message = lmhw_command("build", "a.md", "--out", "report")
    assert (status, "holds our report" in message) == (2, True)
    assert contents(tmp_path / "report") == ours


def test_nothing_runs_and_nothing_is_fetched(build, tmp_path, open_page):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.png"
        run = "document.title='ran'"
        (tmp_path / "a.svg").write_text(
            f'<svg xmlns="http://www.w3.org/2000/svg" onload="{run}"><image href="{url}"/></svg>'
        )
        out, _ = build(
            f'# T\n![]({url}) ![](a.svg) <img src="x" onerror="{run}"><script>{run}</script>\n'
            f'<iframe src="{url}"></iframe><p style="background:url({url})">a</p>\n'
            f'<link rel="stylesheet" href="{url}"><style>@import "{url}";</style>'
        )
        # The page's own policy is a second guard, which must not hide a fault of the first.
        html = re.sub("<meta http-equiv.*", "", (out / "index.html").read_text("utf-8"))
        (out / "index.html").write_text(html, "utf-8")
        state = open_page(out / "index.html").evaluate("[document.title, document.images.length]")
        server.shutdown()
    assert (state, asked) == (["T", 1], [])


def test_one_wide_formula_shrinks_alone_in_the_pdf(build, chromium, require):
    pdftotext = require(shutil.which("pdftotext"), "pdftotext")
    wide = "+".join(f"x_{{{n}}}" for n in range(45))
    widths = []
    for formula in ("x", wide):
        out, _ = build(f"Yardstick\n\n$${formula}+777$$", "--pdf")
        words = subprocess.check_output([pdftotext, "-bbox", out / "report.pdf", "-"], text=True)
        edges = {
            word: (float(left), float(right))
            for left, right, word in re.findall(r'xMin="(.*?)".*xMax="(.*?)".*>(.*)<', words)
        }
        widths.append(edges["Yardstick"][1] - edges["Yardstick"][0])
        assert (
            next(right for word, (_, right) in edges.items() if "777" in word) < 545
        )  # the margin
    assert widths[1] == pytest.approx(widths[0])


def test_the_sample_of_what_editors_write(hand_in_folder, tmp_path, lmhw_command):
    config = hand_in_folder / "report.toml"
    status, _, warnings = lmhw_command("build", "--config", config, "--out", tmp_path)
    assert (status, re.findall(r"homework\.md, line (\d+)", warnings)) == (0, ["14", "61"])
    body = (tmp_path / "index.html").read_text("utf-8").partition("<main>")[2].split("</main>")[0]
    assert (body.count("<math"), body.count("<img"), body.count("<script")) == (10, 2, 0)
    assert not re.search(r"\[TOC\]|\{#q1\}|title:|\*\*", body)
    assert len(list(tmp_path.glob("images/*.png"))) == 1
