"""A user's document as HTML.

Their words and tags pass through a cleaner. What we make, such as MathML, waits in a numbered
<slot> meanwhile; no user can write one, since a tag that we do not know is text.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

import nh3
from markdown_it.tree import SyntaxTreeNode as Node
from math_core import LatexError

from lmhw.documents import formulas, limits
from lmhw.documents.formulas import Row
from lmhw.documents.markdown import BLOCK_TAGS, TAGS
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.publish.html import highlighted, scrolling
from lmhw.publish.maths import equation, to_mathml
from lmhw.publish.translation import translate
from lmhw.publish.typeset.prepared import Prepared, safe_attributes, words

_CLEANER = nh3.Cleaner(
    tags={*TAGS, "slot"},
    attributes={
        "*": {"align", "color", "colspan", "rowspan", "start", "style", "id", "class"},
        "a": {"href"},
        "details": {"open"},
        "slot": {"name"},
    },
    url_schemes={"http", "https", "mailto"},
)
_SLOT = re.compile(r'<slot name="(\d+)"></slot>')
_LONG_INLINE = 60
# How an item of a task list begins, or one of GitHub's alerts.
_MARKER = re.compile(r"\[[ xX]\] |\[!([A-Z]+)\]")
_TICKS = {"[ ] ": "☐ ", "[x] ": "☑ "}


class Note(NamedTuple):
    """Trusted HTML for one line of a document."""

    mark: str
    """Stands beside the formula's row."""
    reason: str
    """Stands under the row, or after the paragraph, table or listing that has the line."""
    kind: str = ""
    """A CSS class for both."""


class HtmlWriter:
    def __init__(self, prepared: Prepared, notes: Mapping[int, Note]) -> None:
        self._prepared = prepared
        self._notes = dict(sorted(notes.items()))
        self._slots: list[str] = []
        self._open_tags: list[str] = []

    def write(self, blocks: Iterable[Node]) -> str:
        clean = _CLEANER.clean(self._all(blocks))
        clean = scrolling(re.sub(r"<p>\s*</p>", "", clean))
        return _SLOT.sub(lambda slot: self._slots[int(slot[1])], clean)

    def notes_up_to(self, line: float) -> str:
        return "".join(
            f'<div class="note {note.kind}">{note.mark}<div>{note.reason}</div></div>\n'
            for note in self._take_notes(line)
        )

    def _take_notes(self, last: float) -> list[Note]:
        return [self._notes.pop(line) for line in [n for n in self._notes if n <= last]]

    def _trusted(self, html: str) -> str:
        self._slots.append(html)
        return f'<slot name="{len(self._slots) - 1}"></slot>' if html else ""

    def _all(self, nodes: Iterable[Node]) -> str:
        return "".join(map(self._node, nodes))

    def _node(self, node: Node) -> str:
        html = self._element(node)
        if node.type in ("paragraph", "heading", "table", "listing") and "last" in node.meta:
            html += self._trusted(self.notes_up_to(node.meta["last"]))
        return html

    def _element(self, node: Node) -> str:
        prepared = self._prepared
        if fault := prepared.faults.get(node):
            typed = f"<code>{escape(fault.typed)}</code>"
            marked = f'<span class="fault">{typed} {escape(fault.reason)}</span>'
            return self._trusted(f"<p>{marked}</p>\n" if node.block else marked)
        match node.type:
            case "text":
                return escape(node.content)
            case "softbreak" | "hardbreak" | "hr":
                return {"softbreak": "\n", "hardbreak": "<br>\n", "hr": "<hr>\n"}[node.type]
            case "code_inline":
                return f"<code>{escape(node.content)}</code>"
            case "listing":
                code = highlighted(node.content, node.info.lower()) or escape(node.content)
                return self._trusted(f'<pre tabindex="0"><code>{code}</code></pre>\n')
            case "maths":
                return self._trusted(self._display(node) if node.block else self._inline(node))
            case "picture" if node in prepared.pictures:
                source = {"src": prepared.pictures[node].embedded, "alt": node.attrs.get("alt", "")}
                return self._trusted(opening_tag("img", safe_attributes(node) | source))
            case "tag":
                return self._tag(node)
            case "link":
                target = escape(prepared.link(str(node.attrs["href"])))
                return f'<a href="{target}">{self._all(node.children)}</a>'
            case "paragraph":
                return self._paragraph(node)
            case "heading":
                tag, anchor = f"h{prepared.level(node)}", prepared.anchor(node)
                return f'<{tag} id="{anchor}">{self._all(node.children)}</{tag}>\n'
            case "contents":
                return self._trusted(self._contents())
            case "footnote_ref":
                label = escape(node.meta["label"])
                return f'<sup><a href="#{prepared.own_id(f"note-{label}")}">[{label}]</a></sup>'
            case "footnote_reference":
                label = escape(node.meta["label"])
                opening = f'<div class="footnote" id="{prepared.own_id(f"note-{label}")}">'
                return f"{opening}[{label}]<div>{self._all(node.children)}</div></div>\n"
            case "inline" | "comment" | "picture":
                return self._all(node.children)
        return f"{opening_tag(node.tag, node.attrs)}{self._all(node.children)}</{node.tag}>"

    def _tag(self, node: Node) -> str:
        if node.markup:
            if node.tag in self._open_tags:
                self._open_tags.remove(node.tag)
            return f"</{node.tag}>"
        if node.tag not in ("br", "hr", "p", "li", "tr", "td", "th"):  # these close themselves
            if len(self._open_tags) >= limits.NESTING:
                return ""
            self._open_tags.append(node.tag)
        attributes = safe_attributes(node)
        if node.tag == "details":
            attributes["open"] = ""  # or the PDF would leave its text out
        for name, located in (("href", self._prepared.link), ("id", self._prepared.own_id)):
            if name in attributes:
                attributes[name] = located(attributes[name])
        return opening_tag(node.tag, attributes)

    def _paragraph(self, node: Node) -> str:
        """Its runs of words, each a <p>, between the displayed formulas that interrupt them."""
        pieces = []
        for is_block, group in groupby(node.children[0].children, lambda child: child.block):
            run = without_idle_breaks(list(group))
            if is_block and run:
                pieces.append(self._trusted(self.notes_up_to(run[0].meta["line"] - 1)))
            html = self._all(run)
            if (typed := _MARKER.match(html)) and node.parent and not node.parent.is_root:
                html = _TICKS.get(typed[0].lower(), f"<b>{typed[1]}</b>") + html[typed.end() :]
            bare = is_block or node.hidden or any(map(is_block_tag, run[:1]))
            pieces.append(html if bare else f"<p>{html}</p>\n")
        return "".join(pieces)

    def _contents(self) -> str:
        prepared = self._prepared
        top = min(map(prepared.level, prepared.headings), default=0)
        entries = [
            f'<li class="depth-{prepared.level(node) - top}"><a href="#{prepared.anchor(node)}">'
            f"{self._label(node)}</a></li>"
            for node in prepared.headings
            if prepared.level(node) <= top + 1
        ]
        title = translate(prepared.lang, Phrase("Contents"))
        contents = f'<nav aria-label="{title}" class="own"><ul>{"".join(entries)}</ul></nav>\n'
        return contents if entries and top <= 2 else ""  # a chapter is in the report's contents

    def _label(self, heading: Node) -> str:
        shown = [
            node for node in heading.walk() if node.token and node not in self._prepared.faults
        ]
        return "".join(
            self._inline(node) if node.type == "maths" else escape(node.content)
            for node in shown
            if node.type in ("maths", "text", "code_inline")
        ) or escape(words(heading))

    def _inline(self, node: Node) -> str:
        latex = formulas.joined(self._prepared.rows[node])
        if len(latex) < _LONG_INLINE:
            return to_mathml(latex, display=False)
        # No browser breaks a formula across lines, so a long one is set in pieces.
        try:
            parts = formulas.split(latex, "relation")
            pieces = [to_mathml("{}" + part, display=False) for part in parts]
        except LatexError:
            pieces = [to_mathml(latex, display=False)]
        return "".join(f'<span class="scroll long">{piece}</span>' for piece in pieces)

    def _display(self, node: Node) -> str:
        rows, first = self._prepared.rows[node], node.meta["line"]
        last = first + node.content.count("\n")
        if any(first <= line <= last for line in self._notes):
            try:
                return self._row_by_row(node, first, last)
            except (LatexError, InputError):
                pass  # the rows typeset only together
        latex, tags = formulas.joined(rows), [row.tag for row in rows if row.tag]
        number = escape(tags[0]) if len(tags) == 1 else ""
        whole = equation(node.content, to_mathml(latex, display=True), number)
        return whole + self.notes_up_to(last)

    def _row_by_row(self, node: Node, first: int, last: int) -> str:
        rows = formulas.rows(node.content, at_typed_lines=True)
        tags = {row.last_line: row.tag for row in self._prepared.rows[node] if row.tag}
        shown = [self._row(row, tags.pop(row.last_line, row.tag)) for row in rows]
        html = []
        for index, (row, formula) in enumerate(zip(rows, shown, strict=True), 1):
            # A line that holds several rows has its note at the last of them.
            following = rows[index].last_line if index < len(rows) else None
            end = last if following is None else first + min(row.last_line, following - 1)
            notes = self._take_notes(end)
            marks = "".join(f'<span class="{note.kind}">{note.mark}</span>' for note in notes)
            classes = " ".join(["row", *["continues"] * row.continues, *(n.kind for n in notes)])
            html.append(f'<div class="{classes}"><div class="marks">{marks}</div>{formula}')
            html += [f'<div class="reason {n.kind}">{n.reason}</div>' for n in notes if n.reason]
            html.append("</div>\n")
        return f'<div class="rows">{"".join(html)}</div>\n'

    def _row(self, row: Row, tag: str) -> str:
        latex = self._prepared.resolved(formulas.without_columns(row.latex))
        return equation(latex, to_mathml(latex, display=True), escape(tag))


def opening_tag(name: str, attributes: Mapping[str, object]) -> str:
    pairs = (
        f' {key}="{escape(" ".join(str(value).split()))}"' for key, value in attributes.items()
    )
    return f"<{name}{''.join(pairs)}>"


def is_block_tag(node: Node) -> bool:
    return node.type == "tag" and node.tag in BLOCK_TAGS


def without_idle_breaks(run: Sequence[Node]) -> list[Node]:
    """The nodes, less the line breaks at either end or beside a tag that makes its own."""
    nodes = [node for node in run if node.type != "comment"]
    edges = [
        True,
        *(node.type == "tag" and node.tag in {*BLOCK_TAGS, "br"} for node in nodes),
        True,
    ]
    return [
        node
        for index, node in enumerate(nodes)
        if not (node.type.endswith("break") and (edges[index] or edges[index + 2]))
    ]
