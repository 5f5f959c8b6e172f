"""A user's document, once read. Every `line` counts from 1, in `Document.text`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from markdown_it.token import Token

from lmhw.phrase import Phrase


@dataclass(frozen=True)
class Formula:
    latex: str
    """As typed between its delimiters, line breaks included, with the user's macros expanded."""
    line: int
    """The line of the first character of `latex`."""
    display: bool

    @property
    def last_line(self) -> int:
        return self.line + self.latex.count("\n")


@dataclass(frozen=True)
class Heading:
    """The formulas in a heading are in its text, between dollars, and also follow it as parts."""

    text: str
    line: int
    level: int


@dataclass(frozen=True)
class Prose:
    """The words between two other parts, without their markup."""

    text: str
    line: int


@dataclass(frozen=True)
class Code:
    """A listing, a program's output or a pasted log. `line` is that of the first line of `text`."""

    text: str
    line: int
    language: str = ""

    @property
    def last_line(self) -> int:
        return self.line + self.text.rstrip("\n").count("\n")


Part = Formula | Heading | Prose | Code


class Cell(NamedTuple):
    """Where a notebook's cell, or its output, begins. Cells count from 1, whatever their kind."""

    line: int
    number: int
    output: bool


class Passage(NamedTuple):
    """Markdown that stands for some of a file, and the file's line for each of its own."""

    markdown: str
    lines: Sequence[int]
    from_tex: bool = False
    """In TeX, neither indentation nor the end of a line means anything."""


@dataclass(frozen=True)
class Document:
    name: str
    """What messages call the file."""
    path: Path | None
    text: str
    """The file as typed; for a notebook, its cells and outputs one after another."""
    parts: tuple[Part, ...]
    """Everything that it says, in order."""
    tokens: Sequence[Token] = field(repr=False)
    """The same for typesetting: markdown-it's tokens, with lines in `meta`."""
    about: Mapping[str, str]
    """The title, author and date, where the file states them."""
    attachments: Mapping[str, str] = field(repr=False)
    """The pictures stored inside the file, in base 64, by the address that its images give."""
    cells: tuple[Cell, ...] = ()

    @property
    def formulas(self) -> list[Formula]:
        return [part for part in self.parts if isinstance(part, Formula)]

    @property
    def images(self) -> list[str]:
        """The address of each picture, as typed."""
        inlines = (child for token in self.tokens for child in token.children or ())
        return [str(each.attrs.get("src", "")) for each in inlines if each.type == "picture"]

    def place(self, line: int) -> Phrase:
        """A line as its author would look for it: "line 7", or "cell 3, line 2"."""
        cell = max((cell for cell in self.cells if cell.line <= line), default=None)
        if cell is None:
            return Phrase("line {line}", line=line)
        line -= cell.line - 1
        if cell.output:
            return Phrase("output of cell {cell}, line {line}", cell=cell.number, line=line)
        return Phrase("cell {cell}, line {line}", cell=cell.number, line=line)
