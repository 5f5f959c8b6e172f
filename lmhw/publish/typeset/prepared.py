"""What both formats need of a user's document: its pictures, formulas, headings and faults."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from markdown_it.tree import SyntaxTreeNode as Node
from math_core import LatexError

from lmhw.documents import Document, formulas, limits, pictures
from lmhw.documents.formulas import Row
from lmhw.documents.markdown import plain_text
from lmhw.documents.pictures import Picture, UnusableError
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.publish.maths import to_mathml
from lmhw.publish.translation import translate

_REFERENCE = re.compile(r"\\(eq)?ref\s*\{([^{}]*)\}")
_SAFE_LINK = re.compile(r"(?:https?://|mailto:|[^:]*$)", re.IGNORECASE)
_SAFE_VALUES = {
    "align": r"left|center|right",
    "color": r"#?\w+",
    "colspan": r"\d\d?",
    "rowspan": r"\d\d?",
    "width": r"[\d.]+(?:%|px)?",
    "height": r"[\d.]+(?:px)?",
}
_SAFE_STYLE = re.compile(
    r"(?<![\w-])(?:color|text-align|font-weight|font-style|zoom|width|(?:page-)?break-after)"
    r" *: *[\w#%.]+(?= *(?:;|$))"
)


class Fault(NamedTuple):
    """What stands in place of a formula or picture that cannot be shown."""

    reason: str
    typed: str


class Prepared:
    def __init__(
        self,
        document: Document,
        *,
        roots: Sequence[Path] | None = None,
        lang: str = "en",
        top_level: int = 2,
        prefix: str = "text",
        computed: Mapping[str, list[str] | Phrase] | None = None,
        title: str | None = None,
        warn: Callable[[str], None],
    ) -> None:
        """`prefix` starts every id. With a `title`, even an empty one, we look for theirs.

        `computed` has the addresses of the figures that we draw, and a `Phrase` for any we cannot.
        """
        self.document, self.lang, self.prefix = document, lang, prefix
        self._warn, self._roots, self._computed = warn, roots, computed or {}
        self.blocks = Node(document.tokens).children
        self.title = "" if title is None else self._take_title(title)
        nodes = [node for block in self.blocks for node in block.walk()]

        self.headings = [node for node in nodes if node.type == "heading"]
        self._shift = top_level - min((int(node.tag[1]) for node in self.headings), default=1)
        self._anchors: dict[str, str] = {}
        for node in reversed(self.headings):
            slug = re.sub(r"[^\w -]", "", words(node).lower()).replace(" ", "-")
            self._anchors |= dict.fromkeys([slug, node.meta.get("anchor", slug)], self.anchor(node))

        self.faults: dict[Node, Fault] = {}
        self.rows: dict[Node, list[Row]] = {}
        self.pictures: dict[Node, Picture] = {}
        self._number([node for node in nodes if node.type == "maths"])
        self._picture_bytes = 0
        for node in nodes:
            if node.type == "unclosed":
                self._fail(node, Phrase("this formula is never closed"), node.content)
            elif node.type == "maths":
                self._check_formula(node)
            elif node.type == "picture":
                self._load(node)

    def level(self, heading: Node) -> int:
        return min(6, int(heading.tag[1]) + self._shift)

    def anchor(self, heading: Node) -> str:
        return f"{self.prefix}-line-{heading.meta['line']}"

    def link(self, target: str) -> str:
        """Where a link of theirs leads in our page."""
        if not target.startswith("#"):
            return target
        name = unquote(target[1:])
        return "#" + self._anchors.get(name, self._anchors.get(name.lower(), self.own_id(name)))

    def own_id(self, name: str) -> str:
        """An id of theirs, kept apart from ours."""
        return f"{self.prefix}-at-{name}"

    def _take_title(self, known: str) -> str:
        """A heading that opens the text, and is alone at its level, names the whole.

        It stays a heading if the whole is `known` to have another title.
        """
        first = next((block for block in self.blocks if block.type != "contents"), None)
        if first is None or [block for block in self.blocks if block.tag == "h1"] != [first]:
            return ""
        if "$" in words(first) or known not in ("", words(first)):
            return ""
        self.blocks = [block for block in self.blocks if block is not first]
        return words(first)

    def _number(self, maths: list[Node]) -> None:
        """Split each formula into rows. As in the editors, Markdown numbers only on request."""
        text = self.document.text
        automatic = r"\label" in text or Path(self.document.name).suffix == ".tex"
        self._labels: dict[str, str] = {}
        count = 0
        for node in maths:
            try:
                self.rows[node] = rows = formulas.rows(node.content)
            except InputError:
                continue  # reported with the other faults, in order
            for index, row in enumerate(rows):
                if automatic and not row.tag and (row.counted or row.label):
                    rows[index] = row._replace(tag=f"({(count := count + 1)})")
                self._labels[row.label] = rows[index].tag

    def resolved(self, latex: str) -> str:
        """The formula, with the number of each equation that it refers to."""

        def number(reference: re.Match[str]) -> str:
            tag = self._labels.get(reference[2]) or "(?)"
            return rf"\text{{{tag if reference[1] else tag.strip('()')}}}"

        return _REFERENCE.sub(number, latex)

    def _check_formula(self, node: Node) -> None:
        try:
            rows = self.rows.get(node) or formulas.rows(node.content)
            self.rows[node] = [row._replace(latex=self.resolved(row.latex)) for row in rows]
            to_mathml(formulas.joined(self.rows[node]), display=True)
        except (InputError, LatexError) as error:
            cause = re.sub(r"^\d+: ", "", str(error)).rstrip(".")
            reason = Phrase("this formula cannot be typeset ({cause})", cause=cause)
            self._fail(node, reason, node.content)

    def _load(self, node: Node) -> None:
        source = address(node)
        if source in self._computed:
            if isinstance(reason := self._computed[source], Phrase):
                self._fail(node, reason, source)
        elif self._picture_bytes > limits.ALL_PICTURES_BYTES:
            size = limits.ALL_PICTURES_BYTES // 10**6
            self._fail(node, Phrase("the pictures pass {size} MB in all", size=size), source)
        else:
            try:
                self.pictures[node] = pictures.load(self.document, source, self._roots)
                self._picture_bytes += len(self.pictures[node].content)
            except UnusableError as error:
                self._fail(node, error.args[0], source)

    def _fail(self, node: Node, reason: Phrase, typed: str) -> None:
        self.faults[node] = Fault(translate(self.lang, reason), typed)
        place = self.document.place(node.meta["line"])
        shown = "".join(filter(str.isprintable, " ".join(typed.split())))
        self._warn(
            f"{self.document.name}, {place}: {reason}: {shown[:70]}{'…' * (len(shown) > 70)}"
        )


def address(picture: Node) -> str:
    return str(picture.attrs.get("src", ""))


def words(block: Node) -> str:
    return plain_text([node.token for node in block.walk() if node.token])


def safe_attributes(node: Node) -> dict[str, str]:
    """Those attributes of a user's tag that can neither run a script nor fetch anything."""
    typed = {name: str(value) for name, value in node.attrs.items()}
    safe = {
        k: v for k, v in typed.items() if k in _SAFE_VALUES and re.fullmatch(_SAFE_VALUES[k], v)
    }
    if "width" in safe:  # a picture that a phone narrows must keep its shape
        safe.pop("height", None)
    if style := _SAFE_STYLE.findall(typed.get("style", "")):
        safe["style"] = "; ".join(style)
    if "href" in typed and _SAFE_LINK.match(typed["href"]):
        safe["href"] = typed["href"]
    if name := typed.get("id") or typed.get("name"):
        safe["id"] = name
    return safe
