"""A user's formula as rows of LaTeX that every typesetter takes: ours, KaTeX, MathJax, pandoc."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lmhw.documents import limits
from lmhw.documents.macros import Macros, argument, without_comments
from lmhw.errors import InputError

# MathJax's other commands, and those of popular packages, in terms that every typesetter has.
_SYNONYMS = r"""
\def\bm{\boldsymbol} \def\pmb{\boldsymbol} \def\bold{\mathbf} \def\mathnormal{\mathit}
\def\mathbbm{\mathbb} \def\mathds{\mathbb} \def\mbox{\text} \def\hbox{\text} \def\part{\partial}
\def\cr{\\} \def\newline{\\} \def\dotsb{\cdots} \def\dotsc{\ldots} \def\dotsm{\cdots}
\def\dotsi{\cdots} \def\dotso{\ldots} \def\O{\emptyset} \def\hfill{\quad} \def\hfil{\quad}
\def\smash#1{{#1}} \def\ensuremath#1{{#1}} \def\displaylines#1{#1} \def\boldmath{}
\def\vspace#1{} \def\require#1{} \def\href#1#2{{#2}} \def\style#1#2{{#2}} \def\class#1#2{{#2}}
\def\colorbox#1#2{\fbox{#2}} \newcommand\bbox[2][]{\boxed{#2}} \def\intertext#1{\text{#1}\\}
\def\substack#1{\begin{subarray}{c}#1\end{subarray}} \def\matrix#1{\begin{matrix}#1\end{matrix}}
\def\pmatrix#1{\begin{pmatrix}#1\end{pmatrix}} \def\eqalign#1{\begin{aligned}#1\end{aligned}}
\def\norm#1{\left\|#1\right\|} \def\abs#1{\left|#1\right|}
\def\pdv#1#2{\frac{\partial #1}{\partial #2}}
\def\tiny{} \def\scriptsize{} \def\footnotesize{} \def\small{} \def\normalsize{} \def\large{}
\def\Large{} \def\LARGE{} \def\huge{} \def\Huge{} \def\strut{} \def\nobreak{} \def\allowbreak{}
\def\textup{\text} \def\textnormal{\text} \def\framebox{\fbox} \def\scr{\mathscr} \def\C{\mathbb C}
\def\mathclap#1{{#1}} \def\mathrlap#1{{#1}} \def\mathllap#1{{#1}} \def\rlap#1{{#1}}
\def\llap#1{{#1}} \def\shoveleft#1{#1} \def\shoveright#1{#1} \def\raisebox#1#2{\text{#2}}
\def\cancelto#1#2{{\cancel{#2}}^{#1}} \def\nicefrac#1#2{{#1}/{#2}} \def\textcircled#1{\text{(#1)}}
\def\centerdot{\cdot} \def\qed{\square} \def\qedhere{} \def\dd{\mathrm d}
\def\dv#1#2{\frac{\dd #1}{\dd #2}} \def\red{\textcolor{red}} \def\blue{\textcolor{blue}}
""" + "".join(
    rf"\DeclareMathOperator\{name}{{{name}}}"
    for name in ("tr", "Tr", "rank", "diag", "sgn", "Exp", "Log")
)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*+\})*+\}"
_RESPELLINGS = {
    rf"\\mathop\s*({_GROUP})\s*\\limits": r"\\operatorname*\1",
    r"\\mathop\s*(\\[a-z]+\s*\\limits)": r"\1",
    r"\\buildrel(.{1,80}?)\\over(?![a-z])": r"\\overset{\1}",
    r"([_^]\s*\\)(rm|bf|it|sf|tt|cal)(?![a-zA-Z])": r"\1math\2",
    r"\\eqno\s*(\{)?(\([^()]*\))(?(1)\})": r"\\tag*{\2}",
    r"\\(?:begin|end)\{subequations\}": "",
    r"(?<=matrix)\*\}(?:\[[lcr]\])?": "}",
    r"(?<=\\hspace\{)([\d.]+)px": r"\1pt",
    # Our typesetter would take the product μ*2 for a starred command.
    r"(\\(?!operatorname|tag|[hv]space)[a-zA-Z]+)\*": r"\1 *",
    r"(\\(?:left|right|[bB]igg?[lr]?))\s*<": r"\1\\langle ",
    r"(\\(?:left|right|[bB]igg?[lr]?))\s*>": r"\1\\rangle ",
    r"(\\[hv]space)\*": r"\1",
    r"(\\(?:text)?color)\{#([0-9A-Fa-f]{6})\}": r"\1[HTML]{\2}",
    r"(\\(?:text)?color)\{#(\w)(\w)(\w)\}": r"\1[HTML]{\2\2\3\3\4\4}",
    r"(\\(?:begin|end))\s*\{smallmatrix\}": r"\1{matrix}",
    r"(\\begin\{alignat(?:\*)?\}|\\begin\{alignedat\})\s*\{\d+\}": r"\1",
    r"\\begin\{array\}\s*(?:\{\}|(?![\s{\[]))": r"\\begin{array}{c}",
    r"(?<=\\begin\{array\})\{\*\{\d+\}\{?([lcr])\}?\}": r"{\1\1\1\1\1\1\1\1\1\1}",  # MathType's
    r"@\{\}": "",
    r"\\\\\*?\[-?[\d.]+ *[a-z]{2}\]": r"\\\\",
    r"[\u200b\ufeff]": "",
    r"\xa0": " ",
}
# These lay out whole equations. Inside something else, each is as good as `aligned`.
_LAYOUTS = (
    r"(?:equation|displaymath|dmath|f?l?align(?:ed)?(?:at)?|split|eqnarray|gather(?:ed)?|multline)"
)
_LAYOUT = re.compile(rf"\\(begin|end)\s*\{{({_LAYOUTS}\*?)\}}(?:\[[tbc]\])?")
_STRUCTURE = re.compile(
    r"(?P<open>\\begin\s*\{[^{}]*\}|\\left(?![a-zA-Z])|\{)"
    r"|(?P<close>\\end\s*\{[^{}]*\}|\\right(?![a-zA-Z])|\})"
    r"|(?P<row>\\\\)|(?P<column>&)|(?P<relation>=|\\approx\b)|\\.",
    re.DOTALL,
)
_TEXT = re.compile(r"(\\text(?:rm|bf|it|tt)?)\s*\{((?:\\.|[^{}$\\]|\$[^$]*\$)*+)\}")
_IN_TEXT = re.compile(r"\$(?P<maths>[^$]+)\$|(?P<command>\\(?!text)[a-zA-Z]{2,})|\\.|[_#&^]")
_NUMBERING = re.compile(r"\\(tag\*?|label|nonumber|notag)(?![a-zA-Z])")
_STARTS_WITH_RELATION = re.compile(r"[&\s]*(?:=|\\(?:approx|simeq|equiv)\b)")


class Row(NamedTuple):
    latex: str
    """On one line, with & where it is aligned."""
    last_line: int
    """Counted from 0, in the formula as typed."""
    tag: str = ""
    label: str = ""
    counted: bool = False
    """Whether LaTeX would give it the next number."""

    @property
    def continues(self) -> bool:
        return bool(_STARTS_WITH_RELATION.match(self.latex))


def rows(typed: str, *, at_typed_lines: bool = False) -> list[Row]:
    """The rows that \\\\ makes; `at_typed_lines`, also a typed line that starts with = or ≈."""
    if len(typed) > limits.FORMULA_CHARACTERS:
        raise InputError(f"it is longer than {limits.FORMULA_CHARACTERS:,} characters")
    found = _rows(_respelled(typed), 0, at_typed_lines)
    return [row for row in found if row.latex.strip("& ") or row.tag]


def joined(formula: list[Row]) -> str:
    """The rows as one formula again. Several tags stay in their rows; a lone one is left out."""
    if len(formula) <= 1:
        return without_columns(formula[0].latex) if formula else "{}"
    lines, tags = [row.latex for row in formula], sum(bool(row.tag) for row in formula)
    columns = [len(split(line, "column")) for line in lines]
    if tags > 1:
        width = max(columns) + max(columns) % 2  # a tag takes a right-aligned column of its own
        lines = [
            row.latex + bool(row.tag) * rf" {'&' * (width - used + 1)} \quad\text{{{row.tag}}}"
            for row, used in zip(formula, columns, strict=True)
        ]
    name = "aligned" if max(columns) > 1 or tags > 1 else "gathered"
    # After a line break, a bracket would be read as the space to leave.
    body = " \\\\\n".join("{}" * line.startswith("[") + line for line in lines)
    return f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}"


def without_columns(latex: str) -> str:
    return " ".join(split(latex, "column")).strip()


def split(latex: str, kind: str) -> list[str]:
    """The pieces between the outermost marks of a kind: "row", "column" or "relation"."""
    pieces, start = [], 0
    for mark, enclosing in _marks(latex):
        if mark.lastgroup == kind and not enclosing:
            pieces.append(latex[start : mark.start()])
            start = mark.start() if kind == "relation" else mark.end()
    return [*pieces, latex[start:]]


def _marks(latex: str) -> Iterator[tuple[re.Match[str], str]]:
    """Each mark of structure, with the opening of what directly encloses it."""
    opened = [""]
    for mark in _STRUCTURE.finditer(latex):
        if mark["close"] and len(opened) > 1:
            opened.pop()
        yield mark, opened[-1]
        if mark["open"]:
            opened.append(mark[0])
        if len(opened) > limits.NESTING:
            raise InputError(f"it is nested more than {limits.NESTING} deep")


def _respelled(typed: str) -> str:
    latex = without_comments(typed)
    for pattern, meaning in _RESPELLINGS.items():
        latex = re.sub(pattern, meaning, latex)
    return _TEXT.sub(_as_text, Macros(_SYNONYMS).expand(latex))


def _as_text(text: re.Match[str]) -> str:
    """Our typesetter has no maths inside text, so the text closes around it."""

    def rewritten(piece: re.Match[str]) -> str:
        if maths := piece["maths"] or piece["command"]:
            return f"}}{maths}{text[1]}{{"
        return {"_": r"\_", "#": r"\#", "&": r"\&", "^": "ˆ"}.get(piece[0], piece[0])

    return f"{text[1]}{{{_IN_TEXT.sub(rewritten, text[2])}}}"


def _rows(latex: str, line: int, at_typed_lines: bool, counted: bool = False) -> Iterator[Row]:
    for piece in _row_texts(latex, at_typed_lines):
        if wrapped := _unwrapped(piece):
            name, before, inside, after = wrapped
            inner = list(_rows(inside, line + before.count("\n"), at_typed_lines, _counts(name)))
            outer = _row(before + after, 0, counted or _counts(name))
            last = max((i for i, row in enumerate(inner) if row.latex), default=0)
            counts = inner[last].counted if _counts(name) else outer.counted
            if name.startswith(("equation", "multline")):  # one number, however many rows
                counts, inner = outer.counted, [row._replace(counted=False) for row in inner]
            inner[last] = inner[last]._replace(
                latex=f"{inner[last].latex} {outer.latex}".strip(),
                tag=inner[last].tag or outer.tag,
                label=inner[last].label or outer.label,
                counted=counts,
            )
            yield from inner
        else:
            yield _row(piece, line + piece.rstrip().count("\n"), counted)
        line += piece.count("\n")


def _counts(environment: str) -> bool:
    return environment in ("equation", "align", "alignat", "gather", "multline", "eqnarray")


def _row_texts(latex: str, at_typed_lines: bool) -> Iterator[str]:
    for row in split(latex, "row"):
        text = ""
        for piece in split(row, "relation") if at_typed_lines else [row]:
            # A left side alone on its line stays with the first right side.
            if re.search(r"\n[\s&]*$", text) and len(split(text, "relation")) > 1:
                yield text
                text = ""
            text += piece
        yield text


def _unwrapped(latex: str) -> tuple[str, str, str, str] | None:
    """For a row that is one layout environment: its name, and the text before, in and after it."""
    ends = [mark for mark, enclosing in _marks(latex) if not enclosing and _LAYOUT.match(mark[0])]
    if len(ends) != 2 or not (opening := _LAYOUT.match(latex, ends[0].start())):
        return None
    before, after = latex[: opening.start()], latex[ends[1].end() :]
    if _row(before, 0, False).latex or _row(after, 0, False).latex.strip(",.，。"):
        return None
    return opening[2], before, latex[opening.end() : ends[1].start()], after


def _row(latex: str, last_line: int, counted: bool) -> Row:
    tag = label = ""
    while command := _NUMBERING.search(latex):
        name, end = command[1], command.end()
        if name in ("nonumber", "notag"):
            counted = False
        else:
            value, end = argument(latex, end)
            value = value.replace("$", "")
            tag = {"tag": f"({value})", "tag*": value}.get(name, tag)
            label = value if name == "label" else label
        latex = latex[: command.start()] + latex[end:]
    # MathJax ignores a line break inside braces or \left … \right, where others refuse it.
    for mark, enclosing in list(_marks(latex)):
        if mark["row"] and not enclosing.startswith(r"\begin"):
            latex = f"{latex[: mark.start()]}  {latex[mark.end() :]}"
    latex = " ".join(_LAYOUT.sub(r"\\\1{aligned}", latex).split())
    return Row(re.sub(r"(?<!\\)\\$", "", latex), last_line, tag, label, counted)
