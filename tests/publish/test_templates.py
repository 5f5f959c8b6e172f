import ast
import html
import re
import string

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from lmhw.errors import BuildError
from lmhw.phrase import Phrase
from lmhw.publish import filters
from lmhw.publish.github import for_github
from lmhw.publish.html import to_html
from lmhw.publish.page import page_files
from lmhw.publish.resources import PACKAGE
from lmhw.publish.translation import catalogue


@pytest.fixture
def page(tmp_path):
    def render(source, lang="en", **context):
        (tmp_path / "test.md.j2").write_text(source, "utf-8")
        files = page_files("test.md.j2", context, {}, font="", lang=lang, overrides=tmp_path)
        return files["report.md"].decode(), files["index.html"].decode()

    return render


def test_a_reference_may_come_before_its_label(page):
    markdown, html = page(
        '{{ ref("eq:two") }} {{ ref("sec:b") }} {{ section("a", "A") }}{{ equation("x", "one") }}'
        '{{ subsection("b", "B") }}{{ equation("y", "two") }}'
    )
    assert markdown.startswith("[(1.2)](#eq-two) [§1.1](#sec-b)")
    assert "```math\ny\n\\qquad\\text{(1.2)}\n```" in markdown
    assert '<span class="number">(1.2)</span>' in html


def test_a_template_may_display_a_formula_between_double_dollars(page):
    markdown, html = page("so $$ x = {{ 1 + 1 }}\n\n+ y $$ and $a$$b$")
    assert "```math\nx = 2\n+ y\n```" in markdown
    assert (html.count('<math display="block">'), html.count("<math>")) == (1, 2)


def test_a_citation_has_the_number_of_its_entry(page):
    markdown, _ = page('{{ cite("nist") }} {{ cite("more") }} {{ cite("nist") }}{{ sources() }}')
    cited = re.findall(r"\[(\d)\\\]\]\(#([\w-]+)", markdown)
    listed = re.findall(r'(\d)\. <a id="([\w-]+)"', markdown)
    assert cited == [*listed, listed[0]]


def test_each_edition_takes_its_own_passage(page):
    source = "{% en %}\nheld at\n1. Next\n{% zh %}\n结果，$x$为\n{% end %}"
    assert page(source)[0] == "held at 1. Next\n"
    markdown, html = page(source, "zh")
    assert markdown == "结果， $`x`$ 为\n"
    assert "结果，<math>" in html
    assert page("{% en %}\n> a\n> b\n\nc\n{% zh %}中{% end %}")[0] == "> a b\n\nc\n"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("\n{{ absent }}", "test.md.j2, line 2: 'absent' is undefined"),
        ("{% if %}", "test.md.j2, line 1"),
        ('{% include "absent.j2" %}', "no template absent.j2"),
        ("\n$\\frac{1$", "test.md.j2, line 2: bad LaTeX"),
        ("\n\n$$\n\\bm a\n$$", "test.md.j2, line 4: GitHub does not render"),
        (r'{{ equation("\\nonsense") }}', "bad LaTeX"),
        (r"$\operatorname{diag}$", "GitHub does not render"),
        ("costs $5\n\nor $6", "test.md.j2, line 1: a $ is never closed"),
        ("| a |\n|---|\n| $|x|$ |", "bar"),
        ('{{ ref("fig:absent") }}', "dead reference to 'fig:absent'"),
        ("[here](#absent)", "test.md.j2, line 1: dead reference: #absent"),
        ('{{ cite("absent") }}{{ sources() }}', "source 'absent'"),
        ("![plot](figures/absent.svg)", "not a figure"),
        ('{% call figure("absent", "") %}{% endcall %}', "no figure is named"),
        ('{{ equation("x", "a") }}{{ equation("y", "a") }}', "used twice"),
        ('{{ listing("solver/rules.py", "Absent") }}', "no Absent to list"),
        ('{{ claim(1 > 2, "one beats two") }}', "no longer true: one beats two"),
        ('{{ claim([1]|select("even"), "one is even") }}', "a generator is never false"),
        ('{{ claim("a".isdigit, "a is a digit") }}', "never false, so it cannot check: a is"),
        ('{{ claim("one beats two", 1 > 2) }}', "the condition first"),
        ('{{ claim([1]|select("even")|list, "one is even") }}', "no longer true"),
        ('{{ panel_letter("absent", "course") }}', "no figure is named"),
        ('{{ code_link("lmhw.plain.absent") }}{{ code_page() }}', "no absent to list"),
        ('{{ code_link("lmhw.absent.plain") }}{{ code_page() }}', "no file lmhw/absent.py"),
        ("{% en %}only English{% end %}", "no Chinese"),
        ("{% en %}only English{% zh %} {% end %}", "no Chinese"),
        ('{{ t("only English") }}', "no Chinese translation"),
        ("{{ phrase|tr }}", "no Chinese translation"),
    ],
)
def test_a_fault_fails_the_build_by_name(page, source, message):
    with pytest.raises(BuildError, match=re.escape(message)):
        page(source, "zh", phrase=Phrase("never translated"))


markup = st.text(string.punctuation + "a1 \n中", min_size=1).filter(str.strip)


@given(markup)
@example("<script>alert(1)</script> $x$ [a](b) **c** &amp; | `d` {{ e }}")
@example("1. a")
def test_a_users_words_stay_text(words):
    expected = " ".join(words.split())
    for layout, tags in (
        ("{}", {"p"}),
        ("# {}", {"h1"}),
        ("|{}|\n|-|", {"div", "table", "thead", "tr", "th"}),
    ):
        body = to_html(for_github(layout.format(filters.text(words))), {})
        assert html.unescape(re.sub(r"<[^>]*>", "", body)).strip() == expected
        assert set(re.findall(r"<(\w+)", body)) - {"span"} == tags


@given(markup)
@example("```\n<b>$x$\n\n\n````")
def test_nothing_escapes_a_block(words):
    body = to_html(for_github(filters.block(words)), {})
    assert html.unescape(re.sub(r"<[^>]*>", "", body)).strip("\n") == words.strip("\n")


@pytest.mark.parametrize(
    ("value", "digits", "expected"),
    [
        (1864.1362, 6, "1864.14"),
        (36048.3, 2, "36000"),
        (-0.0, 6, "0"),
        (2e7, 10, "2×10<sup>7</sup>"),
        (-1.25e-7, 6, "−1.25×10<sup>−7</sup>"),
        (9.9999e8, 2, "10<sup>9</sup>"),
        (None, 6, "—"),
    ],
)
def test_numbers(value, digits, expected):
    assert filters.num(value, digits) == expected


@given(st.floats(-10, 10), st.integers(0, 3))
@example(0.256, 1)
def test_percent_agrees_with_pythons(share, decimals):
    expected = f"{share:z.{decimals}%}".replace("%", "\N{NO-BREAK SPACE}%").replace("-", "−")
    assert filters.percent(share, decimals) == expected


def test_a_merged_table_answers_to_its_older_names(page):
    source = '{{ ref("tab:old") }}{% call table("new", also=["old"]) %}Caption{% endcall %}'
    assert page(source)[0].startswith("[Table\N{NO-BREAK SPACE}1](#tab-old)")


def test_code_is_linked_only_where_there_is_a_page_of_code(page):
    assert page('{{ code_link("lmhw.plain") }}')[0] == "`lmhw.plain`\n"


def test_every_phrase_has_a_translation_with_the_same_fields_and_none_is_stale():
    wordings = {
        node.args[0].value
        for file in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Phrase"
        if isinstance(node.args[0], ast.Constant)
    }
    assert wordings == set(catalogue())
    for wording, chinese in catalogue().items():
        fields = [set(re.findall(r"\{\w+[^{}]*\}", text)) for text in (wording, chinese)]
        assert fields[0] == fields[1], wording
