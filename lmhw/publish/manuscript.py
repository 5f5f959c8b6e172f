"""The reader's own chapters, typeset in pieces with the computed results between them."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from lmhw.documents import read
from lmhw.publish.config import Config
from lmhw.publish.page import Insert, marker
from lmhw.publish.placing import Placing
from lmhw.publish.typeset.as_html import HtmlWriter
from lmhw.publish.typeset.as_markdown import MarkdownWriter
from lmhw.publish.typeset.prepared import Prepared, address


class Placed(NamedTuple):
    """A computed figure or table in the text, by its name in own_results.md.j2."""

    name: str
    caption: str = ""


class Chapter(NamedTuple):
    title: str
    pieces: list[str | Placed]
    """Markers of the reader's text, and what stands between them."""


class Edition(NamedTuple):
    """What the templates and `page_files` need of the chapters, in one language."""

    title: str
    variables: dict[str, object]
    """For the templates: the `chapters`, and the names of the results that are `unplaced`."""
    inserts: dict[str, Insert]
    pictures: dict[str, bytes]


class Manuscript:
    def __init__(
        self, config: Config, warn: Callable[[str], None], note_input: Callable[[str], None]
    ) -> None:
        self._config, self._note_input = config, note_input
        self._warn_once = functools.cache(warn)  # both editions meet the same faults
        self.documents = [read(path, name) for name, path in config.chapters.items()]
        for document in self.documents:
            if not document.text.strip():
                warn(f"{document.name} is empty")
            before, damaged, _ = document.text.partition("\N{REPLACEMENT CHARACTER}")
            if damaged:
                place = document.place(before.count("\n") + 1)
                warn(f"{document.name}, {place}: a damaged character is shown as {damaged}")
        self._placing = Placing(config, self.documents, warn, note_input)
        self.plotted = self._placing.plotted
        self.about = self.documents[0].about if self.documents else {}

    @property
    def lang(self) -> str:
        """The language of their words, and so of ours among them."""
        text = "".join([self._config.title, *(each.text for each in self.documents)])
        chinese = sum("一" <= letter <= "鿿" for letter in text)
        return "zh" if chinese > len(text) / 200 else "en"

    def edition(self, lang: str) -> Edition:
        config = self._config
        title = config.title or self.about.get("title", "")
        chapters, pictures = [], {}
        inserts: dict[str, Insert] = {}
        placed: set[str] = set()
        for index, document in enumerate(self.documents):
            # An opening heading may name a chapter among ours, or else a document of one file.
            known = document.about.get("title", "") if config.reference else title
            prepared = Prepared(
                document,
                lang=lang,
                top_level=3 if config.reference else 2,
                prefix=f"chapter-{index + 1}",
                computed=self._placing.requests[index],
                title=known if config.reference or known or len(self.documents) == 1 else None,
                warn=self._warn_once,
            )
            title = title or prepared.title
            pieces = list(self._pieces(index, prepared, inserts, placed))
            chapters.append(Chapter(known or prepared.title or Path(document.name).stem, pieces))
            for picture in prepared.pictures.values():
                pictures[picture.copy] = picture.content
                if picture.path:
                    self._note_input(str(picture.path))
        unplaced = [name for name in self._placing.configured if name not in placed]
        return Edition(title, {"chapters": chapters, "unplaced": unplaced}, inserts, pictures)

    def _pieces(
        self, index: int, prepared: Prepared, inserts: dict[str, Insert], placed: set[str]
    ) -> Iterator[str | Placed]:
        """A result follows the paragraph, list or listing that asks for it or holds its log."""
        html, markdown = HtmlWriter(prepared, {}), MarkdownWriter(prepared, self._config.maths)
        pasted, requests = self._placing.pasted[index], self._placing.requests[index]
        waiting = []
        for block in prepared.blocks:
            waiting.append(block)
            last = max(node.meta.get("last", 0) for node in block.walk())
            following = [Placed(run["figure"]) for run in pasted if run["line"] <= last]
            pasted = pasted[len(following) :]
            for node in block.walk():
                if node.type == "picture" and isinstance(
                    names := requests.get(address(node)), list
                ):
                    following += [Placed(name, str(node.attrs.get("alt", ""))) for name in names]
            if following or block is prepared.blocks[-1]:
                text = marker(f"text-{len(inserts) + 1}")
                inserts[text], waiting = Insert(markdown.write(waiting), html.write(waiting)), []
                yield text
            for result in following:
                if result.name in placed:
                    place = f"{prepared.document.name}, {prepared.document.place(last)}"
                    self._warn_once(f"{place}: this result is shown only where it is first placed")
                else:
                    placed.add(result.name)
                    yield result
