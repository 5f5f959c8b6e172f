"""A user's document as Markdown again: the same words, in forms that every editor reads alike."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from markdown_it.tree import SyntaxTreeNode as Node

from lmhw.documents import formulas
from lmhw.documents.markdown import fenced
from lmhw.publish.typeset.as_html import is_block_tag, opening_tag, without_idle_breaks
from lmhw.publish.typeset.prepared import Prepared, safe_attributes

_SPECIAL = re.compile(r"[\\`*<$|~]|(?<!\w)_|_(?!\w)|&(?=#?\w+;)|\](?=[(:\[])|\[(?=\^)")
_STARTS_A_BLOCK = re.compile(r"^(\d+)(?=[.)] )|^(?=[#>]|[-+] |[-=]+$)", re.MULTILINE)
_ENTITIES = {"[": "&#91;", "]": "&#93;", "<": "&lt;", "\\": "&#92;"}
_EMPHASIS = {"strong": "**", "em": "*", "s": "~~"}
_RULERS = {"text-align:left": ":--", "text-align:center": ":-:", "text-align:right": "--:"}


class MarkdownWriter:
    def __init__(self, prepared: Prepared, maths: str) -> None:
        """`maths` is "dollars" or "github"."""
        self._prepared, self._github = prepared, maths == "github"

    def write(self, blocks: Iterable[Node], gap: str = "\n\n") -> str:
        return gap.join(filter(None, map(self._block, blocks)))

    def _block(self, node: Node) -> str:
        if node in self._prepared.faults:
            return self._inline(node)
        match node.type:
            case "paragraph":
                return "\n\n".join(filter(None, self._paragraph(node)))
            case "heading":
                anchor = opening_tag("a", {"id": node.meta.get("anchor")}) + "</a>"
                text = self._line(node) + anchor * ("anchor" in node.meta)
                return f"{'#' * self._prepared.level(node)} {text}"
            case "listing":
                return fenced(node.content, re.sub(r"[^\w+#-]", "", node.info))
            case "maths":
                return self._display(node)
            case "blockquote":
                return _prefixed(self.write(node.children), "> ", "> ")
            case "bullet_list" | "ordered_list":
                return self._list(node)
            case "footnote_reference":
                return _prefixed(self.write(node.children), f"[^{_label(node)}]: ", "    ")
            case "table":
                rows = [row.children for section in node.children for row in section.children]
                cells = [[self._line(cell, in_table=True) for cell in row] for row in rows]
                ruler = [_RULERS.get(str(cell.attrs.get("style")), "---") for cell in rows[0]]
                return "\n".join(f"| {' | '.join(row)} |" for row in (cells[0], ruler, *cells[1:]))
        return "---" if node.type == "hr" else ""

    def _list(self, node: Node) -> str:
        items = []
        for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
            marker = f"{number}{node.markup} " if node.type == "ordered_list" else f"{node.markup} "
            items.append(_prefixed(self.write(item.children), marker, " " * len(marker)))
        return ("\n\n" if any("\n" in item for item in items) else "\n").join(items)

    def _paragraph(self, node: Node) -> Iterator[str]:
        """Tags such as <div> stand apart, since editors read no Markdown that touches them."""
        children = without_idle_breaks(node.children[0].children)
        for (is_block, _), group in groupby(children, lambda c: (c.block, is_block_tag(c))):
            run = list(group)
            if is_block:
                yield self.write(run)
                continue
            text = re.sub(r"\n[ \t]*", "\n", self._inlines(run).strip())
            text = re.sub(r"\A(<[^<>]*>) *\n", r"\1 ", text)  # the same, for any tag alone
            yield _STARTS_A_BLOCK.sub(r"\1\\", text)

    def _line(self, node: Node, *, in_table: bool = False) -> str:
        """A heading's or a cell's text."""
        text = " ".join(self._inlines(node.children[0].children, in_table).split())
        return re.sub(r"(?<!\\)\|", r"\\|", text) if in_table else text

    def _inlines(self, nodes: Sequence[Node], in_table: bool = False) -> str:
        text, needs_space = "", False
        for node in without_idle_breaks(nodes):
            piece = self._inline(node, in_table)
            # Editors see a formula, or emphasis that ends in punctuation, only apart from a word.
            spaced = node.type == "maths" and node not in self._prepared.faults
            emphasis = piece.strip("*~") if node.type in _EMPHASIS else "a"
            if (spaced and text[-1:].strip("([ \n")) or (
                not emphasis[:1].isalnum() and text[-1:].isalnum()
            ):
                text += " "
            if text.endswith("!") and piece.startswith("["):  # together they would be an image
                text = text[:-1] + "&#33;"
            text += " " * (needs_space and piece[:1].isalnum()) + piece
            needs_space = spaced or not emphasis[-1:].isalnum()
        return text

    def _inline(self, node: Node, in_table: bool = False) -> str:
        if fault := self._prepared.faults.get(node):
            return f"⚠ {_code(fault.typed)} ({_escaped(fault.reason)})"
        match node.type:
            case "text":
                return _escaped(node.content)
            case "softbreak" | "hardbreak":
                return "\n" if node.type == "softbreak" else "  \n"
            case "code_inline" | "listing":
                return _code(node.content)
            case "maths":
                latex = " ".join(self._latex(node).split())
                if in_table:  # where a bar would end the cell
                    latex = latex.replace(r"\|", r"\Vert ").replace("|", r"\vert ").strip()
                return f"$`{latex}`$" if self._github else f"${latex}$"
            case "picture" if node in self._prepared.pictures:
                copy, alt = self._prepared.pictures[node].copy, str(node.attrs.get("alt", ""))
                if size := safe_attributes(node):
                    return opening_tag("img", {"src": copy, "alt": alt, **size})
                return f"![{_bracketed(_escaped(alt))}]({copy})"
            case "tag":
                return (
                    f"</{node.tag}>"
                    if node.markup
                    else opening_tag(node.tag, safe_attributes(node))
                )
            case "link":
                target = str(node.attrs["href"]).replace("(", "%28").replace(")", "%29")
                return f"[{self._inlines(node.children, in_table)}]({target})"
            case "footnote_ref":
                return f"[^{_label(node)}]"
        inside = self._inlines(node.children, in_table)
        return f"{_EMPHASIS[node.type]}{inside}{_EMPHASIS[node.type]}" if inside else ""

    def _latex(self, node: Node) -> str:
        latex = _inert(formulas.joined(self._prepared.rows[node]))
        return re.sub(r"\\operatorname\*?", r"\\mathrm", latex) if self._github else latex

    def _display(self, node: Node) -> str:
        latex = self._latex(node)
        tags = [row.tag for row in self._prepared.rows[node] if row.tag]
        if len(tags) == 1:
            tag = _inert(tags[0])
            plain = rf"\tag{{{tag[1:-1]}}}" if tag[:1] == "(" else rf"\tag*{{{tag}}}"
            latex += rf" \qquad\text{{{tag}}}" if self._github else f" {plain}"
        return fenced(latex, "math") if self._github else f"$$\n{latex}\n$$"


def _inert(latex: str) -> str:
    """The same formula, with nothing that is code, a tag or an image where maths is unknown."""
    return re.sub(r"<(?=[A-Za-z/!?])|!(?=\[)", r"\g<0> ", latex.replace("`", "‘"))


def _escaped(text: str) -> str:
    """A backslash before a bracket would open a formula, so brackets become entities."""
    return _SPECIAL.sub(lambda special: _ENTITIES.get(special[0], "\\" + special[0]), text)


def _bracketed(text: str) -> str:
    return text.replace("[", "&#91;").replace("]", "&#93;")


def _label(footnote: Node) -> str:
    return re.sub(r"[^\w-]", "-", footnote.meta["label"])


def _code(text: str) -> str:
    text = " ".join(text.split("\n"))
    ticks = "`" * max([1, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{ticks} {text} {ticks}" if "`" in text or not text else f"{ticks}{text}{ticks}"


def _prefixed(text: str, first: str, others: str) -> str:
    head, *rest = text.split("\n")
    return "\n".join([first + head, *(others + line if line else others.rstrip() for line in rest)])
