"""From a file to a `Document`. Every format is put into Markdown, so that one parser reads all."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from markdown_it.token import Token

from lmhw.documents import limits
from lmhw.documents.delimiters import MASKED_BAR
from lmhw.documents.document import Cell, Code, Document, Formula, Heading, Part, Passage, Prose
from lmhw.documents.macros import Macros
from lmhw.documents.markdown import fenced, parser, plain_text, printable
from lmhw.documents.notebook import read_notebook
from lmhw.documents.tex import read_tex
from lmhw.errors import InputError
from lmhw.text import read_text

MARKDOWN = (".md", ".markdown", ".mdown", ".mkd")
SUFFIXES = (*MARKDOWN, ".tex", ".ipynb", ".txt", ".log")
"""The kinds of file that we know. Any other text is read as a log."""

_STORED_PICTURE = re.compile(r"data:image/[\w.+-]+;base64,([A-Za-z0-9+/=%]+)")
# YAML, TOML as Hugo writes it, or Hexo's, which may lack the first rule.
_FRONT_MATTER = re.compile(
    r"""
    \s*+ (?: (?:---|\+\+\+) [ \t]*\n (?= (?:(?:\s|\#.*\n)++[a-z])? [\w-]+ (?::|[ ]=) )
           | (?= title:.*\n [a-z]+: ) )
    (?:.*\n){1,100}? (?:---|\.\.\.|\+\+\+) [ \t]*(?=\n|$)
    """,
    re.VERBOSE,
)
_ABOUT = re.compile(r"""^(title|author|date)(?::| =)(?:\n *- )? *(["']?)(.*?)\2$""", re.M)
_WRAPPED_LINE = 60
_ANCHOR = re.compile(r"\{#([\w:.-]+)[^{}]*\}$")


def read(path: str | Path, name: str | None = None) -> Document:
    """The document in a file of any usual encoding. `name` is what messages call it."""
    return parse(read_text(str(path), limits.FILE_BYTES), name or str(path), Path(path))


def parse(text: str, name: str = "document.md", path: Path | None = None) -> Document:
    """The document in `text`, whose format is told by the suffix of `path`, or else of `name`."""
    try:
        return _document(printable(text), name, path)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _document(text: str, name: str, path: Path | None) -> Document:
    suffix = (path or Path(name)).suffix.lower()
    attachments: dict[str, str] = {}
    about: dict[str, str] = {}
    cells: list[Cell] = []

    def set_aside(picture: re.Match[str]) -> str:
        attachments[address := f"attachment:{len(attachments) + 1}"] = picture[1]
        return address

    text = _STORED_PICTURE.sub(set_aside, text)
    if suffix == ".ipynb":
        text, passages, cells = read_notebook(text, attachments)
    _check_size(text)
    if suffix == ".tex":
        passage, about = read_tex(text)
        passages = [passage]
    elif suffix != ".ipynb":
        passage, about = _read_markdown_or_log(text, suffix)
        passages = [passage]
    macros = Macros()
    shared: dict[str, object] = {}  # the parser's notes, such as the definitions of links
    tokens = [token for passage in passages for token in _tokens(passage, macros, shared)]
    return Document(name, path, text, tuple(_parts(tokens)), tokens, about, attachments, (*cells,))


def _read_markdown_or_log(text: str, suffix: str) -> tuple[Passage, dict[str, str]]:
    lines = range(1, text.count("\n") + 2)
    if suffix not in MARKDOWN and not re.search(r"\$\$|\\begin\{|^```", text, re.MULTILINE):
        return Passage(fenced(text), [1, *lines, lines[-1]]), {}
    front = front_matter[0] if (front_matter := _FRONT_MATTER.match(text)) else ""
    trimmed = "\n".join(line.rstrip()[:1000] for line in front.split("\n"))
    about = {key: value for key, _, value in _ABOUT.findall(trimmed)}
    return Passage(text[len(front) :], lines[front.count("\n") :]), about


def _check_size(text: str) -> None:
    for size, limit, unit in (
        (len(text), limits.CHARACTERS, "characters"),
        (text.count("\n"), limits.LINES, "lines"),
    ):
        if size > limit:
            raise InputError(f"it has {size:,} {unit}; the limit is {limit:,}")


def _tokens(passage: Passage, macros: Macros, shared: dict[str, object]) -> list[Token]:
    """The passage's tokens, each with its first and last line of the file in `meta`."""
    tokens = parser(indented_code=not passage.from_tex).parse(passage.markdown, shared)
    lines, depth = [*passage.lines, passage.lines[-1]], 0
    for index, token in enumerate(tokens):
        if token.map:
            first, last = token.map[0], max(token.map[0], token.map[1] - 1)
            token.meta |= {"line": lines[first], "last": lines[last]}
        if token.type in ("fence", "code_block"):
            token.meta["line"] = lines[first + (token.type == "fence")]
            token.type, token.info = "listing", "".join(token.info.split()[:1])
            if token.info in ("math", "katex"):
                token.type = "maths"
        if token.children:
            typed = [] if passage.from_tex else token.content.split("\n")
            _locate(token.children, lines[first : last + 1], typed)
            if tokens[index - 1].type == "heading_open":
                _take_anchor(tokens[index - 1], token.children[-1])
        for inner in (token, *(token.children or ())):
            if (depth := depth + inner.nesting) > limits.NESTING:
                raise InputError(f"line {lines[first]} is nested more than {limits.NESTING} deep")
            if inner.type == "maths":
                _expand(inner, macros)
    return tokens


def _take_anchor(heading: Token, ending: Token) -> None:
    if ending.type == "text" and (anchor := _ANCHOR.search(ending.content)):
        ending.content = ending.content[: anchor.start()].rstrip()
        heading.meta["anchor"] = anchor[1]


def _locate(inlines: list[Token], lines: Sequence[int], typed: list[str]) -> None:
    """Give each inline token its line. Our own rules noted their rows; the rest follow on."""
    row = 0
    for token in inlines:
        row = token.meta.pop("row", row)
        token.meta["line"] = lines[min(row, len(lines) - 1)]
        # Typora keeps every line break and GitHub none. After a short line, one was surely meant.
        if token.type == "softbreak" and row < len(typed) and len(typed[row]) < _WRAPPED_LINE:
            token.type = "hardbreak"
        row = token.meta.pop("end", row + token.type.endswith("break"))
        token.content = token.content.replace(MASKED_BAR, "|")


def _expand(formula: Token, macros: Macros) -> None:
    latex = macros.expand(formula.content)
    formula.meta["line"] += latex.removesuffix(latex.lstrip()).count("\n")
    formula.content = latex.strip()
    if not formula.content:  # it held only definitions
        formula.type = "comment"


def _parts(tokens: list[Token]) -> Iterator[Part]:
    for index, token in enumerate(tokens):
        inner = token.children or [token]
        if token.type == "inline" and tokens[index - 1].type == "heading_open":
            level = int(tokens[index - 1].tag[1])
            yield Heading(plain_text(token.children or []), token.meta["line"], level)
            inner = [child for child in inner if child.type == "maths"]
        words: list[Token] = []
        for child in (*inner, None):
            if child and child.type not in ("maths", "listing"):
                words.append(child)
                continue
            if said := [word for word in words if plain_text([word])]:
                yield Prose(plain_text(words, "\n"), said[0].meta["line"])
            words = []
            if child and child.type == "maths":
                yield Formula(child.content, child.meta["line"], child.block)
            elif child:
                yield Code(child.content, child.meta["line"], child.info)
