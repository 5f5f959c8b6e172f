"""What a template calls to number things and refer to them.

As in LaTeX, a template is rendered twice: the first pass learns the labels for the second.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self

from lmhw.errors import BuildError
from lmhw.figures.drawing import Drawing, letter
from lmhw.publish.languages import choose
from lmhw.publish.listing import listing_with_helpers
from lmhw.publish.resources import TEMPLATES

CODE_PAGE = "code.md"


class Heading(NamedTuple):
    level: int
    anchor: str
    text: str


class Document:
    def __init__(self, lang: str, drawings: Mapping[str, Drawing], draft: Self | None) -> None:
        self.lang = lang
        self.panels: dict[str, str] = {}
        """The files beside the document: the SVG that it shows, and the code that it links to."""
        self._drawings, self._draft = drawings, draft
        self._labels: dict[str, str] = {}
        self._headings: list[Heading] = []
        self._cited: list[str] = []
        self._linked_code: set[str] = set()
        self._has_code_page = False
        self._counts: Counter[str] = Counter()
        self._chapter = ""

    def functions(self) -> dict[str, Callable[..., str]]:
        offered = (self.t, self.section, self.subsection, self.contents, self.equation)
        more = (self.figure, self.table, self.ref, self.cite, self.sources)
        pointers = (self.panel_letter, self.code_link, self.code_page)
        return {function.__name__: function for function in (*offered, *more, *pointers)}

    def t(self, english: str, chinese: str = "") -> str:
        return choose(self.lang, english, chinese)

    def section(self, name: str, title: str, number: str | None = None) -> str:
        """`number` is the next one unless given: "A" for an appendix, "" for none."""
        self._chapter = str(self._count("section")) if number is None else number
        return self._heading(2, name, self._chapter, title)

    def subsection(self, name: str, title: str) -> str:
        number = self._chapter and self._count_in_chapter("subsection")
        return self._heading(3, name, number, title)

    def contents(self) -> str:
        headings = self._draft._headings if self._draft else []
        lines = (f"{'  ' * (h.level - 2)}- [{h.text}](#{h.anchor})" for h in headings)
        title = self.t("Contents", "目录")
        return _wrap(f'<nav aria-label="{title}">', f"**{title}**", "\n".join(lines), "</nav>")

    def equation(self, latex: str, name: str | None = None) -> str:
        """A displayed formula; with a name, it is numbered."""
        if name is None:
            return _wrap(f"```math\n{latex.strip()}\n```")
        number = f"({self._count_in_chapter('equation')})"
        anchor = self._label(f"eq:{name}", number)
        # GitHub has no \tag.
        return _wrap(anchor, f"```math\n{latex.strip()}\n\\qquad\\text{{{number}}}\n```")

    def figure(self, name: str, alt: str, caller: Callable[[], str]) -> str:
        drawing = self._drawing(name)
        panels = drawing.files(self.lang)
        self.panels |= panels
        label = f"{self.t('Figure', '图')}\N{NO-BREAK SPACE}{self._count('figure')}"
        images = [
            f"![{alt if index == 0 else f'{alt} ({index + 1}/{len(panels)})'}]({path})"
            for index, path in enumerate(panels)
        ]
        caption, source = f"**{label}.** {caller().strip()}", self.code_link(drawing.source)
        if self._draft and self._draft._has_code_page:  # else the name would lead nowhere
            caption += f" <sub>{source}</sub>"
        return _wrap(
            f'<figure class="plot">{self._label(f"fig:{name}", label)}',
            "\n".join(images),
            "<figcaption>",
            caption,
            "</figcaption></figure>",
        )

    def panel_letter(self, figure: str, title: str) -> str:
        """The letter, such as "(h)", of the panel with this English title."""
        titles = self._drawing(figure).titles
        if title not in titles:
            raise BuildError(f"the figure {figure!r} has no panel titled {title!r}")
        return f"({letter(titles.index(title))})"

    def table(self, name: str, caller: Callable[[], str], also: Sequence[str] = ()) -> str:
        """The body's first paragraph is the caption, and the rest is a Markdown table.

        A reference may also use any name in `also`.
        """
        caption, _, rows = caller().strip().partition("\n\n")
        label = f"{self.t('Table', '表')}\N{NO-BREAK SPACE}{self._count('table')}"
        anchors = "".join(self._label(f"tab:{each}", label) for each in (name, *also))
        return _wrap(
            f'<figure class="table"><figcaption>{anchors}',
            f"**{label}.** {caption}",
            "</figcaption>",
            rows.strip(),
            "</figure>",
        )

    def ref(self, label: str) -> str:
        """A link to "sec:name", "eq:name", "fig:name" or "tab:name"."""
        if self._draft is None:
            return ""
        if label not in self._draft._labels:
            raise BuildError(f"dead reference to {label!r}")
        return f"[{self._draft._labels[label]}](#{_anchor(label)})"

    def cite(self, name: str) -> str:
        if name not in self._cited:
            self._cited.append(name)
        return f"[\\[{self._cited.index(name) + 1}\\]](#source-{name})"

    def sources(self) -> str:
        known = tomllib.loads((TEMPLATES / "sources.toml").read_text("utf-8"))
        cited = self._draft._cited if self._draft else []
        if unknown := [name for name in cited if name not in known]:
            raise BuildError(f"dead reference to the source {unknown[0]!r}")
        entries = (f'{n}. <a id="source-{k}"></a>{known[k]}' for n, k in enumerate(cited, 1))
        return _wrap("\n".join(entries))

    def code_link(self, dotted_name: str) -> str:
        """A module or function, linked to its code if the document has a `code_page`."""
        self._linked_code.add(dotted_name)
        if not (self._draft and self._draft._has_code_page):
            return f"`{dotted_name}`"
        return f"[`{dotted_name}`]({CODE_PAGE}#{_anchor(dotted_name)})"

    def code_page(self) -> str:
        """A link to a page of all the linked code. As a copy, it moves with the report's folder."""
        self._has_code_page = True
        if self._draft:
            entries = (
                f'## <a id="{_anchor(name)}"></a>`{name}`\n\n{listing_with_helpers(name)}'
                for name in sorted(self._draft._linked_code)
            )
            self.panels[CODE_PAGE] = "\n\n".join(("# Code · 代码", *entries)) + "\n"
        return f"[`{CODE_PAGE}`]({CODE_PAGE})"

    def _drawing(self, name: str) -> Drawing:
        if name not in self._drawings:
            raise BuildError(f"no figure is named {name!r}")
        return self._drawings[name]

    def _heading(self, level: int, name: str, number: str, title: str) -> str:
        anchor = self._label(f"sec:{name}", f"§{number}" if number else title)
        text = f"{number}\N{EN SPACE}{title}" if number else title
        self._headings.append(Heading(level, _anchor(f"sec:{name}"), text))
        return _wrap(f"{'#' * level} {anchor}{text}")

    def _label(self, label: str, text: str) -> str:
        if label in self._labels:
            raise BuildError(f"the label {label!r} is used twice")
        self._labels[label] = text
        return f'<a id="{_anchor(label)}"></a>'

    def _count(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]

    def _count_in_chapter(self, kind: str) -> str:
        return f"{self._chapter}.{self._count(f'{kind} {self._chapter}')}".lstrip(".")


def _anchor(label: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", label.lower())


def _wrap(*blocks: str) -> str:
    """Markdown blocks, set apart from each other and from their neighbours."""
    return "\n\n".join(("", *blocks, ""))
