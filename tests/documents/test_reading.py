import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmhw.documents import Code, Formula, Heading, Prose, formulas, limits, parse, read
from lmhw.errors import InputError


def found(text, name="a.md"):
    return [(each.latex, each.line, each.display) for each in parse(text, name).formulas]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a $ x $ b$y$。", [("x", 1, False), ("y", 1, False)]),
        ("a\n$$\nx\n\n=\n- y\n$$\nb", [("x\n\n=\n- y", 3, True)]),
        ("a $$x$$ b\n\\(y\\) \\[z_1\\]", [("x", 1, True), ("y", 2, False), ("z_1", 2, True)]),
        ("$`a_1`$\n\n```math\n\nb\n```", [("a_1", 1, False), ("b", 5, True)]),
        ("\n\\begin{align}\n\na\n\\end{align}", [("\\begin{align}\n\na\n\\end{align}", 2, True)]),
        ("1. a\n$$\nx\n+ y\n$$\n2. $z$", [("x\n+ y", 3, True), ("z", 6, False)]),
        ("> $$\n> x\n>\n> y\n> $$", [("x\n\ny", 2, True)]),
        ("|a|b|\n|-|-|\n|$|x|$|$\\|y\\|$|", [("|x|", 3, False), ("\\|y\\|", 3, False)]),
        ("<center>\n  图 $x$\n</center>", [("x", 2, False)]),
        ("$5 for $x$, $10，$y $和 $HOME/$`z`$", [(name, 1, False) for name in "xyz"]),
        ("$\\text{if $x$}$", [("\\text{if $x$}", 1, False)]),
        ("$$\\newcommand{\\s}[1]{[#1]}$$\n$\\s a$", [("[a]", 2, False)]),
        ("a ![[公式]](https://www.zhihu.com/equation?tex=a+%2B+b)", [("a + b", 1, False)]),
        ("![](https://latex.csdn.net/eq?%5Cmu%20+1)", [("\\mu +1", 1, True)]),
        ("a\n\n    $$\n    x\n    $$\n\n\t其中$y$", [("x", 4, True), ("y", 7, False)]),
        ("\\newcommand{\\s}{a}\n\\def\\t{b}\n$\\s\\t$", [("a b", 3, False)]),
        ("---\n\nNote: $x$\n\n---", [("x", 3, False)]),
        # A forgotten $$ must not turn the prose that follows into maths.
        ("$$\na\n\n然后\n$$\nb\n$$", [("b", 6, True)]),
        ("$$\na\n\n即\nb\n$$", [("a\n\n即\nb", 2, True)]),
        ("$$\na\n# Next\n$$b$$", [("b", 4, True)]),
    ],
)
def test_maths_is_found_with_its_line(text, expected):
    assert found(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "`$a$` and ``$$b$$``",
        "```sh\n$ cmake ..\n$ make\n```",
        "    $ cmake ..\n    $ make",
        "run $ `echo $a`",
        "$5 or $6, 从$5到$6, \\$a\\$",
        "$HOME and $PATH",
        "see \\[1\\]",
        "<!--\n\n$$a$$ -->",
        "<pre>\n$ a\n\n$ b\n</pre>",
        "| cost ($) | price ($) |\n|-|-|",
    ],
)
def test_other_dollars_are_not_maths(text):
    assert found(text) == []


BLOCKS = ["words", "# Title", "```\n$$\n```", "`$` and *a\nb*", "<!-- a\n\nb -->", "- a\n- b"]
FORMS = ["a $F$", "$$\nF\n$$", "a\n$$F\n\n$$", "> a\n> \\(F\\)", "- a\n\n  $$\n  F\n  $$"]
FORMS += ["|a|\n|-|\n|b|\n|$F$|", "```math\nF\n```", "## $F$", "[a\nb $F$](c)", "\\[\n\nF\\]"]


@given(st.lists(st.sampled_from(BLOCKS + FORMS), max_size=12), st.sampled_from(["\n", "\r\n"]))
def test_every_formula_is_found_on_the_line_where_a_search_finds_it(blocks, ending):
    text = "\n\n".join(block.replace("F", f"x_{{{n}}}") for n, block in enumerate(blocks))
    lines = enumerate(text.split("\n"), 1)
    expected = [(latex, n) for n, line in lines for latex in re.findall(r"x_\{\d+\}", line)]
    assert [each[:2] for each in found(text.replace("\n", ending))] == expected


def test_parts_come_in_order():
    document = parse("---\ntitle: '作业'\n---\n[TOC]\n##一 {#a}\n**记：**令 $x$ 为\n\n\tlog\n")
    assert document.about == {"title": "作业"}
    assert document.parts == (
        Heading("一", 5, 2),
        Prose("记：令", 6),
        Formula("x", 6, False),
        Prose("为", 6),
        Code("log\n", 8),
    )


TEX = r"""\documentclass{article}
\newcommand{\cross}[2][]{[#2]_\times#1}
\def\R{R_k} \title{My work}
\begin{document}
\section{One} 5\% of $a$ % $b$
\begin{lstlisting}[language=C++]
a % b; \R $c$
\end{lstlisting}
    \begin{align} x &= \R\cross{a
    + b} \\ % y
    &= 0 \end{align} \verb|$d$| \[ e \]
\end{document} $f$"""


def test_tex_keeps_its_lines_through_comments_macros_and_listings():
    document = parse(TEX, "a.tex")
    assert document.about == {"title": "My work"}
    assert document.parts[:4] == (
        Heading("One", 5, 1),
        Prose("5% of", 5),
        Formula("a", 5, False),
        Code("a % b; \\R $c$\n", 7, "c++"),
    )
    _, chain, last = document.formulas
    typed = ["".join(line.split()) for line in chain.latex.split("\n")]
    assert typed == [r"\begin{align}x&=R_k[a", r"+b]_\times\\", r"&=0\end{align}"]
    assert (chain.line, last) == (9, Formula("e", 11, True))


@pytest.mark.parametrize(
    ("preamble", "opening", "closing"),
    [
        (r"\newcommand{\be}{\begin{equation}}\newcommand{\ee}{\end{equation}}", r"\be", r"\ee"),
        (r"\def\be{\begin{eqnarray*}}\def\ee#1{\label{#1}\end{eqnarray*}}", r"\be", r"\ee{a}"),
        (r"\def\be{$$}\let\ee=\be", r"\be", r"\ee"),
        (r"\newcommand\be{\[}\newcommand\ee{\]}", r"\be", r"\ee"),
        (r"\newenvironment{eq}[1]{\begin{align}}{\end{align}}", r"\begin{eq}{a}", r"\end{eq}"),
        (r"\let\old\frac \renewcommand{\frac}{\old}", r"\begin{math}\frac12", r"\end{math}"),
    ],
)
def test_a_macro_may_open_and_close_a_formula(preamble, opening, closing):
    text = f"{preamble}\n\\begin{{document}}\n{opening}\nx=y\n{closing} so $z$\n\\end{{document}}"
    first, second = parse(text, "a.tex").formulas
    assert first.line + first.latex.split("x=y")[0].count("\n") == 4
    assert "x=y" in first.latex
    assert (second.latex, second.line) == ("z", 5)


@pytest.mark.parametrize(
    "head",
    [
        "\n---\n# a comment\n\ntitle: 'T'\nauthor:\n  - A\n---",
        '+++\ntitle = "T"\nauthor = "A"\n+++',
        "title: T\nauthor: A\n---",
    ],
)
def test_front_matter_is_no_text(head):
    document = parse(f"{head}\n<center><h1 align=center>a</h1></center>\n##\u3000b")
    line = head.count("\n") + 2
    assert document.about == {"title": "T", "author": "A"}
    assert document.parts == (Heading("a", line, 1), Heading("b", line + 1, 2))


def test_a_notebook_names_its_cells_and_no_cell_runs_into_the_next():
    cells = [
        {"cell_type": "markdown", "source": ["```\n", "unclosed"]},
        {"cell_type": "markdown", "source": "text\n$x$"},
        {"cell_type": "code", "source": "'$y$'", "outputs": [{"text": ["a\n"]}, {"text": "b\n"}]},
    ]
    document = parse(json.dumps({"cells": cells}), "a.ipynb")
    (formula,), output = document.formulas, document.parts[-1]
    assert (formula.latex, document.place(formula.line)) == ("x", "cell 2, line 2")
    assert (output.text, document.place(output.last_line)) == ("a\nb\n", "output of cell 3, line 2")
    assert document.text.split("\n")[output.line - 1] == "a"


def test_a_log_is_one_listing():
    assert parse("$ a\n---\n$ b\n", "run.log").parts == (Code("$ a\n---\n$ b\n", 1),)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "gbk", "big5"])
def test_any_usual_encoding_is_read(tmp_path, encoding):
    (tmp_path / "a.md").write_bytes("# 第三章作業\r\n阻尼因子 $μ_0$\r\n".encode(encoding))
    expected = (Heading("第三章作業", 1, 1), Prose("阻尼因子", 2), Formula("μ_0", 2, False))
    assert read(tmp_path / "a.md").parts == expected


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.md", "a" * (limits.CHARACTERS + 1), "characters; the limit"),
        ("a.md", "\n" * (limits.LINES + 1), "lines; the limit"),
        ("a.md", "a\n\n" + ">" * 1000, "line 3 is nested"),
        ("a.md", "*" * 500 + "a" + "*" * 500, "line 1 is nested"),
        ("a.md", "-a" * limits.MARKS * 2, "marks of markup"),
        ("a.tex", r"\def\a{\a\a} \a", r"macro \\a expands without end"),
        ("a.tex", r"\textbf{" * 100, "nested"),
        ("a.ipynb", "{", "not a notebook"),
        ("a.ipynb", '{"cells": [1]}', "not a notebook"),
        ("a.ipynb", "[" * 100_000, "not a notebook"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_past_a_limit_or_malformed_is_refused_by_name(name, text, message):
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        parse(text, name)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("a \\\\\n\nb \\\\", [("a", 0, ""), ("b", 2, "")]),
        (r"\begin{matrix}a\\b\end{matrix}\tag{2}", [(r"\begin{matrix}a\\b\end{matrix}", 0, "(2)")]),
        (
            "\\begin{equation}\\begin{split}\na&=b\\\\[2mm]\n&=c %d\n"
            "\\end{split}\\tag*{A}\\end{equation}",
            [("a&=b", 1, ""), ("&=c", 2, "A")],
        ),
        (r"\left< a \\ b \right>", [(r"\left\langle a b \right\rangle", 0, "")]),
    ],
)
def test_a_formula_splits_into_its_outermost_rows(typed, expected):
    assert [row[:3] for row in formulas.rows(typed)] == expected
