"""A LaTeX file as Markdown: its maths, listings, headings, pictures, tables and words.

This is no TeX: a command that we do not know leaves the text of its arguments.
While translating, "\\n" ends a line of the file and "\\r" a line that we add.
"""

import html
import re

from lmhw.documents import delimiters, limits
from lmhw.documents.document import Passage
from lmhw.documents.macros import Macros, argument
from lmhw.documents.markdown import fenced
from lmhw.errors import InputError

_CODE_OR_COMMENT = re.compile(
    r"\\begin\{(?P<name>[Vv]erbatim\*?|lstlisting|minted|comment)\}"
    r"(?P<options>(?:\[[^\]]{0,500}\])?(?:\{[\w+]+\})?)(?P<code>.*?)(?:\\end\{(?P=name)\}|\Z)"
    r"|\\(?:verb\*?|lstinline)(?P<bar>[^\w\s{\[])(?P<short>[^\n]*?)(?P=bar)"
    r"|\\(?:url|href)\{[^{}\n]*\}|\\.|(?P<comment>%[^\n]*)",
    re.DOTALL,
)
_PIECE = re.compile(
    r"\\[A-Za-z]+\*?|\\.|\0\d+\n*\0|``|''|---?|(?<![ \t])[ \t]++(?=\n)|[-+=*_#<>|`$&~{}\[\]]"
)
_OPTIONS = re.compile(r"(?:\[[^\]\n]{0,200}\])*")
_INLINE_MATHS = re.compile(
    r"\$((?:\\text\{[^{}]*\}|[^$\\]|\\.)++)\$|\\\(((?:[^\\]|\\[^()])++)\\\)", re.DOTALL
)
_HEADINGS = {"chapter": 1, "section": 1, "subsection": 2, "subsubsection": 3, "paragraph": 4}
_STYLES = {"textbf": "strong", "emph": "em", "textit": "em", "texttt": "code", "underline": "u"}
_STYLES |= {"caption": "center", "footnote": "small"}
_OTHER_FILES = ("input", "include", "lstinputlisting")
_POINTERS = ("ref", "autoref", "cref", "cite", "url", "href")
_TAKE_TEXT = {*_HEADINGS, *_STYLES, *_OTHER_FILES, *_POINTERS, "title", "author", "date"}
_TAKE_TEXT |= {"begin", "end", "includegraphics", "eqref"}
# How many arguments of a command or an environment set the layout or a key, and are not words.
_SETTINGS = {
    **dict.fromkeys(["label", "vspace", "hspace", "color", "textcolor", "cline", "bibitem"], 1),
    **dict.fromkeys(["usepackage", "documentclass", "lstset", "geometry", "graphicspath"], 1),
    **dict.fromkeys(["pagestyle", "thispagestyle", "bibliographystyle", "bibliography"], 1),
    **dict.fromkeys(["tabular", "longtable", "minipage", "subfigure", "thebibliography"], 1),
    **dict.fromkeys(["setlength", "setcounter", "multicolumn", "multirow", "resizebox"], 2),
    **dict.fromkeys(["tabularx", "CJK", "wrapfigure"], 2),
}
_ENVIRONMENTS = {
    **dict.fromkeys(["itemize", "description"], ("<ul>", "</ul>")),
    **dict.fromkeys(["enumerate", "thebibliography"], ("<ol>", "</ol>")),
    **dict.fromkeys(
        ["tabular", "tabularx", "longtable"], ("<table><tr><td>", "</td></tr></table>")
    ),
}
_IN_TABLE = {"&": "</td><td>", "\\\\": "</td></tr><tr><td>"}
_SYMBOLS = {"{": "", "}": "", "~": " ", "``": "“", "''": "”", "\\\\": "<br>", r"\newline": "<br>"}
_SYMBOLS |= dict.fromkeys([r"\,", "\\ ", r"\;", r"\quad", r"\qquad", r"\and"], " ")
_SYMBOLS |= {r"\ldots": "…", r"\dots": "…", r"\LaTeX": "LaTeX", r"\textbackslash": "&#92;"}
_SYMBOLS |= {r"\tableofcontents": "\r\r[TOC]\r\r", r"\par": "\r\r"}
_SYMBOLS |= {"--": "–", "---": "—", r"\item": "<li>", r"\bibitem": "<li>"}


def read_tex(source: str) -> tuple[Passage, dict[str, str]]:
    """The file as Markdown, and its title, author and date."""
    translator = _Translator()
    latex = Macros().expand(_CODE_OR_COMMENT.sub(translator.set_aside, source.replace("\0", "")))
    latex = re.sub(r"(\\begin|\\end) +\{", r"\1{", latex)
    latex = latex.replace(r"\begin{math}", r"\(").replace(r"\end{math}", r"\)")
    preamble, _, body = latex.rpartition(r"\begin{document}")
    translator.markdown(preamble)  # for the title
    markdown = translator.markdown(body.partition(r"\end{document}")[0])
    markdown = re.sub(r"<tr><td>(\s*)</td></tr></table>", r"</table>\1", markdown)
    lines = [preamble.count("\n") + 1]
    for ending in re.findall(r"[\r\n]", markdown):
        lines.append(lines[-1] + (ending == "\n"))
    return Passage(markdown.replace("\r", "\n"), lines, from_tex=True), translator.about


class _Translator:
    def __init__(self) -> None:
        self.about: dict[str, str] = {}
        self._equation_labels: set[str] = set()
        self._code: list[str] = []
        self._counts: dict[str, int] = {}
        self._open_tables = 0

    def set_aside(self, match: re.Match[str]) -> str:
        """Drop a comment, or hide code from the macros behind its number."""
        breaks = "\n" * match[0].count("\n")
        if match["comment"] or match["name"] == "comment":
            return breaks
        if match["name"]:
            language = re.search(r"(?:language=\{?|(?:^|\])\{)([\w+]+)", match["options"])
            fence = fenced(match["code"]).partition("\n")[0]
            opening = fence + (language[1].lower() if language else "")
            code = "\r" + match["code"].rstrip(" \t") + "\r"
            code = code.replace("\r\n", "\n").replace("\n\r", "\n")
            skipped = "\n" * match["options"].count("\n")
            self._code.append(f"{skipped}\r\r{opening}{code}{fence}\r\r")
        elif match["bar"]:
            self._code.append(f"`` {match['short']} ``")
        else:
            return match[0]
        return f"\0{len(self._code) - 1}{breaks}\0"

    def markdown(self, latex: str, depth: int = 0) -> str:
        if depth > limits.NESTING:
            raise InputError(f"its commands are nested more than {limits.NESTING} deep")
        pieces, position = [], 0
        while piece := _PIECE.search(latex, position):
            limits.count_mark(self._counts)
            if maths := _maths(latex, piece.start()):
                self._equation_labels.update(re.findall(r"\\label\{([^{}]*)\}", maths[0]))
            meaning, end = maths or self._meaning(piece, depth)
            lost_lines = latex.count("\n", piece.start(), end) - meaning.count("\n")
            pieces += [latex[position : piece.start()], meaning, "\n" * lost_lines]
            position = end
        return "".join(pieces) + latex[position:]

    def _meaning(self, piece: re.Match[str], depth: int) -> tuple[str, int]:
        typed, latex, end = piece[0], piece.string, piece.end()
        if typed.startswith("\0"):
            return self._code[int(typed.strip("\0\n"))], end
        if typed == "\\\\":
            end = _after_options(latex, end)
        if self._open_tables and typed in _IN_TABLE:
            return _IN_TABLE[typed], end
        if typed.isspace():  # at the end of a line, Markdown would read it as a break
            return "", end
        if not re.match(r"\\[A-Za-z]", typed):
            return _SYMBOLS.get(typed, f"&#{ord(typed[-1])};"), end
        name = typed.strip("\\*")
        end = _after_options(latex, end)
        if name not in _TAKE_TEXT:
            return _SYMBOLS.get(typed, ""), _after_settings(name, latex, end)
        text, after = argument(latex, end)
        if name in ("begin", "end"):
            return self._environment(text.rstrip("*"), name == "begin", latex, after)
        if name == "includegraphics":
            return f'<img src="{html.escape(text.strip())}">', after
        if name == "eqref":
            return rf"\eqref{{{text}}}", after
        if name.endswith("ref") and text in self._equation_labels:
            return rf"\(\ref{{{text}}}\)", after
        if name in _OTHER_FILES:  # we read no other file, and show it
            return f"`` {typed}{{{text}}} ``", after
        if name in _POINTERS:
            return "".join(f"&#{ord(letter)};" for letter in f"[{text}]"), after
        words = self.markdown(text, depth + 1)
        if name in _STYLES:
            return f"<{_STYLES[name]}>{words}</{_STYLES[name]}>", after
        words = " ".join(words.split())
        if name in _HEADINGS:
            return f"\r\r{'#' * _HEADINGS[name]} {words}\r\r", after
        self.about[name] = html.unescape(re.sub(r"<[^<>]*>", " ", words)).strip()
        return "", after

    def _environment(self, name: str, begins: bool, latex: str, end: int) -> tuple[str, int]:
        opening, closing = _ENVIRONMENTS.get(name, ("", ""))
        if "table" in opening:
            self._open_tables = max(0, self._open_tables + (1 if begins else -1))
        if begins:
            return f"\r\r{opening}", _after_settings(name, latex, _after_options(latex, end))
        return f"{closing}\r\r", end


def _maths(latex: str, start: int) -> tuple[str, int] | None:
    """The formula at `start`, in delimiters that the Markdown parser cannot mistake."""
    if latex[start] not in "$\\":
        return None
    if span := delimiters.long_span(latex, start, len(latex), in_markdown=False):
        return f"\r\\[{latex[span.content_start : span.content_end]}\\]\r", span.end
    if inline := _INLINE_MATHS.match(latex, start, start + limits.FORMULA_CHARACTERS):
        return rf"\({inline[1] or inline[2]}\)", inline.end()
    if unclosed := delimiters.OPENER.match(latex, start):
        return unclosed[0], unclosed.end()
    return None


def _after_options(latex: str, position: int) -> int:
    options = _OPTIONS.match(latex, position)
    return options.end() if options else position


def _after_settings(name: str, latex: str, position: int) -> int:
    for _ in range(_SETTINGS.get(name, 0)):
        position = argument(latex, position)[1]
    return position
