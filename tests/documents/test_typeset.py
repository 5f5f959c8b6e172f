import base64
import re
from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from lmhw.documents import parse, read
from lmhw.errors import InputError
from lmhw.publish.typeset import Note, typeset
from lmhw.publish.typeset.as_markdown import MarkdownWriter
from lmhw.publish.typeset.prepared import Prepared

PNG = b"\x89PNG\r\n\x1a\n picture"
EMBEDDED = f"data:image/png;base64,{base64.b64encode(PNG).decode()}"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def markdown_of(document, maths="dollars"):
    prepared = Prepared(document, warn=lambda message: None)
    return MarkdownWriter(prepared, maths).write(prepared.blocks)


def in_another_editor(markdown):
    parser = MarkdownIt("commonmark").enable("table")
    return parser.use(dollarmath_plugin, allow_space=False, allow_digits=False).render(markdown)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("std::vector<double>, a<b>c, {{ x }} {% y", "std::vector<double>, a<b>c, {{ x }} {% y"),
        ("$10^{{-3}}$", "10−3"),
        ("[TOC]\n\n[[_TOC_]]\n\n<!-- a -->b", "b"),
        ("# a {#b}", "a"),
        ("**结论：**因此。**（1）**见==重点==", "结论：因此。（1）见重点"),
        ("- [x] a", "☑ a"),
        ("if a<b and c>d, 0 <p or q> 1", "if a<b and c>d, 0 <p or q> 1"),
        ("<table>\n\n    <tr><td>$a$</td></tr>\n\n</table>", "a"),
        ("|a|b|\n|-|-|\n|`c|d`|e|\n|f|g|h|i|\n|`j\\|k`|l", "ab c|de fg|h|i j|kl"),
        (r"$$a \eqno(1)$$ $$b \eqno{(2)}$$", "a(1)b(2)"),
        (r"$$a \label{x}$$ $$b \tag{7} \label{y}$$ \eqref{x}$\eqref{y}$", "a(1)b(7)(1)(7)"),
    ],
)
def test_a_reader_sees_their_words_and_no_markup(text, shown):
    assert "".join(Page(typeset(parse(text))).text.split()) == "".join(shown.split())


@pytest.mark.parametrize(
    ("typed", "standard"),
    [
        (r"\pmb x \mbox{a} \large y", r"\boldsymbol x \text{a} y"),
        (r"a \\ b", r"\begin{gathered} a \\ b \end{gathered}"),
        (r"\begin{split} a &= b \cr &= c \end{split}", r"\begin{aligned}a&=b\\&=c\end{aligned}"),
        (r"\text{if $x$ is}", r"\text{if }x\text{ is}"),
        (r"\mu*2 \\Exp", r"\mu * 2 \\ Exp"),
        (r"x^\rm T \tr A", r"x^{\mathrm T} \operatorname{tr} A"),
        (r"\mathop{\arg{\min}}\limits_x", r"\operatorname*{\arg{\min}}_x"),
        (r"\mathop \sum \limits_i \buildrel a \over =", r"\sum\limits_i \overset{a}="),
        (r"\text{max_iter \rho #1}", r"\text{max\_iter }\rho\text{ \#1}"),
        (r"\begin{bmatrix*}[r] a \end{bmatrix*}", r"\begin{bmatrix} a \end{bmatrix}"),
        (r"\color{#f00} x", r"\color{red} x"),
        (r"\begin{array}{*{20}{c}} a \end{array}", r"\begin{array}{c} a \end{array}"),
    ],
)
def test_a_command_that_the_typesetter_lacks_is_rewritten(typed, standard):
    first, second = (typeset(parse(f"${latex}$"), warn=pytest.fail) for latex in (typed, standard))
    assert re.findall("<m.*</math>", first) == re.findall("<m.*</math>", second) != []


def test_a_fault_is_marked_and_named_and_the_rest_is_typeset():
    warnings = []
    text = "$\\frac{a$ $b$\n![](gone.png)\n\n$$\nc\n\n$" + "{" * 99 + "$"
    html = typeset(parse(text, "a.md"), warn=warnings.append)
    assert [each.partition(":")[0] for each in warnings] == [
        f"a.md, line {n}" for n in (1, 2, 4, 7)
    ]
    assert html.count('class="fault"') == 4
    assert "<mi>b</mi>" in html


def test_each_note_stands_at_its_row_or_after_its_block():
    text = "$$\na = b \\\\\n= c\n= d\n$$\n\n$e$ f\n\n```\ng\n```\nh"
    notes = {line: Note(f"({line}", f"{line})") for line in (2, 3, 4, 7, 10, 99)}
    shown = "".join(Page(typeset(parse(text), notes=notes)).text.split())
    assert shown == "(2a=b2)(3=c3)(4=d4)ef(77)g(1010)h(9999)"


@pytest.mark.parametrize(
    "image",
    [
        "![](图 片/a (1).png)",
        "![](<./图 片/a (1).png> 'title')",
        "![](%E5%9B%BE%20%E7%89%87/a%20%281%29.png#pic_center =50x)",
        r"![](图 片\a (1).png)",
        r"![](D:\notes\图 片\a (1).png)",
        "![][1]\n\n[1]: <图 片/a (1).png>",
        '<IMG width=30% src="图 片/a (1).png" />',
        "![](图 片/a (1).png){width=50%}",
        "text\n\n\t![](图 片/a (1).png)",
        "![[图 片/a (1).png|300]]",
        f"![]({EMBEDDED})",
    ],
)
def test_a_picture_is_embedded_however_its_editor_names_it(tmp_path, image):
    (tmp_path / "图 片").mkdir()
    (tmp_path / "图 片" / "a (1).png").write_bytes(PNG)
    html = typeset(parse(image, path=tmp_path / "a.md"), roots=[tmp_path], warn=pytest.fail)
    assert [attributes["src"] for tag, attributes in Page(html).tags if tag == "img"] == [EMBEDDED]


def test_tex_finds_its_pictures_and_the_numbers_of_its_equations(tmp_path):
    (tmp_path / "figs").mkdir()
    (tmp_path / "figs" / "a.png").write_bytes(PNG)
    text = r"\graphicspath{{x/}{figs/}}\includegraphics{a}\[b\label{c}\] see\\[2mm]\ref{c}"
    page = Page(typeset(parse(text, "a.tex", tmp_path / "a.tex"), warn=pytest.fail))
    assert ("img", {"src": EMBEDDED, "alt": ""}) in page.tags
    assert "".join(page.text.split()) == "b(1)see1"


def test_only_pictures_inside_the_roots_are_embedded(tmp_path):
    (inside := tmp_path / "student").mkdir()
    (tmp_path / "outside.png").write_bytes(PNG)
    (inside / "link.png").symlink_to(tmp_path / "outside.png")
    (inside / "notes.png").write_text("not a picture")
    names = ["../outside.png", tmp_path / "outside.png", "link.png", "notes.png", "."]
    (inside / "a.md").write_text("".join(f"![]({name})" for name in names))
    assert typeset(read(inside / "a.md")).count("<img") == 3
    confined = typeset(read(inside / "a.md"), roots=[inside])
    assert (confined.count("<img"), confined.count('class="fault"')) == (0, 5)


def test_the_markdown_has_maths_that_another_editor_or_github_reads():
    document = parse("记\\( \\bm a \\)2，**结论：**因此\n\\[ b \\tag{1} \\]\n\n|x|\n|-|\n|$|c|$|")
    html = in_another_editor(markdown_of(document))
    maths = re.findall(r'class="math \w+">\s*(.*?)\s*<', html, re.DOTALL)
    assert maths == [r"\boldsymbol a", r"b \tag{1}", r"\vert c\vert"]
    assert "<strong>结论：</strong>" in html
    github = markdown_of(document, "github")
    assert "记 $`\\boldsymbol a`$ 2" in github
    assert "```math\nb \\qquad\\text{(1)}\n```" in github


PIECES = [
    *"$`*_[]()<>\\{}|&#!\"'= \t中a",
    *[
        "\n",
        "\n\n",
        "$$",
        "```",
        "    ",
        "> ",
        "- ",
        "1. ",
        "|-|",
        "![",
        "](",
        "<!--",
        "-->",
        "==",
        "\ud800",
        "[a](b)",
        "$&$",
    ],
    *["<div>", "</div>", "<b>", "<pre>", "</pre>", "<table>", "<td>", "[^a]", "[^a]: ", "[TOC]"],
    *["<script>a()</script>", "&lt;script>", "<img src=a onerror=a()>", '<slot name="0"></slot>'],
    *["<a href='javascript:a()'>", "[a](javascript:a())", "<svg onload=a()>", "<iframe src=a>"],
    *["<p style='background:url(a)' onclick=a()>", "<style>@import 'a';</style>", "<u id='\n\n'>"],
    *[r"\text{", r"\tag{", r"\begin{align}", r"\end{align}", r"\\", r"\left(", r"\right)", "%"],
    *[r"\def\a#1{", r"\a", r"\[", r"\]", r"\section{", r"\verb|", r"\begin{verbatim}", r"\item"],
]
ACTIVE = {"script", "iframe", "svg", "style", "link", "object", "embed", "slot", "img"}


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from(["a.md", "a.tex"]))
def test_any_text_stays_text_in_both_formats(pieces, name):
    try:
        document = parse("".join(pieces), name)
    except InputError:
        return
    notes = {line: Note("", f"\ue000{line};") for line in range(1, 5)}
    html = typeset(document, notes=notes)
    assert re.findall("\ue000(.);", html) == ["1", "2", "3", "4"]
    for page in (html, MarkdownIt("commonmark").enable("table").render(markdown_of(document))):
        for tag, attributes in Page(page).tags:
            assert tag not in ACTIVE
            assert not any(key.startswith("on") for key in attributes)
            assert not (attributes.get("href") or "").startswith("javascript:")
            assert "url(" not in (attributes.get("style") or "")
