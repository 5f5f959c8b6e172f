"""The reader's own chapters: where a computed figure goes in their text, and the text typeset."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from markdown_it.tree import SyntaxTreeNode as Node

from lmhw.course.reading import read_log, read_runs
from lmhw.documents import Document, pictures, read
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.publish.config import Config
from lmhw.publish.page import Insert, marker
from lmhw.publish.typeset.as_html import HtmlWriter
from lmhw.publish.typeset.as_markdown import MarkdownWriter
from lmhw.publish.typeset.prepared import Prepared, address

if TYPE_CHECKING:
    from lmhw.studies.own import Logged

MAX_PLOTTED_RUNS = 24
_LOG_SUFFIXES = (".log", ".txt")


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
        self._config, self._warn, self._note_input = config, warn, note_input
        self._warned: set[str] = set()
        self.documents = [read(path, name) for name, path in config.chapters.items()]
        for document in self.documents:
            if not document.text.strip():
                warn(f"{document.name} is empty")
            before, damaged, _ = document.text.partition("\N{REPLACEMENT CHARACTER}")
            if damaged:
                place = document.place(before.count("\n") + 1)
                warn(f"{document.name}, {place}: a damaged character is shown as {damaged}")
        self.plotted: list[Logged] = []
        self._log_files: dict[Path, list[Logged]] = {}
        self._pasted = [self._plot(each.text, each.name, pasted=True) for each in self.documents]
        self._listed: list[str] = []
        """The table and figures of `logs`. Beside our chapters, those get a diagnosis instead."""
        if config.logs and not config.reference:
            self._listed = ["logs-table"]
            for name, path in config.logs.items():
                if not (runs := self._plot_file(Path(path).resolve())):
                    raise InputError(f"logs: {name} has no run that can be plotted")
                self._listed += [run["figure"] for run in runs]
        self._computed = [dict(self._find_computed(each)) for each in self.documents]

    @property
    def about(self) -> dict[str, str]:
        return dict(self.documents[0].about) if self.documents else {}

    @property
    def lang(self) -> str:
        """The language of their words, and so of ours among them."""
        text = "".join([self._config.title, *(each.text for each in self.documents)])
        chinese = sum("一" <= letter <= "鿿" for letter in text)
        return "zh" if chinese > len(text) / 200 else "en"

    def edition(self, lang: str) -> Edition:
        config, chapters = self._config, []
        edition = Edition(config.title or self.about.get("title", ""), {}, {}, {})
        placed: set[str] = set()
        for index, document in enumerate(self.documents):
            title = document.about.get("title", "") if config.reference else edition.title
            prepared = Prepared(
                document,
                lang=lang,
                top_level=3 if config.reference else 2,
                prefix=f"chapter-{index + 1}",
                computed=self._computed[index],
                title=title if config.reference or title or len(self.documents) == 1 else None,
                warn=self._warn_once,
            )
            edition = edition._replace(title=edition.title or prepared.title)
            pieces = list(self._pieces(index, prepared, edition.inserts, placed))
            chapters.append(Chapter(title or prepared.title or Path(document.name).stem, pieces))
            for picture in prepared.pictures.values():
                edition.pictures[picture.copy] = picture.content
                if picture.path:
                    self._note_input(str(picture.path))
        unplaced = [name for name in (*config.results, *self._listed) if name not in placed]
        return edition._replace(variables={"chapters": chapters, "unplaced": unplaced})

    def _pieces(
        self, index: int, prepared: Prepared, inserts: dict[str, Insert], placed: set[str]
    ) -> Iterator[str | Placed]:
        """A result follows the paragraph, list or listing that asks for it or holds its log."""
        html, markdown = HtmlWriter(prepared, {}), MarkdownWriter(prepared, self._config.maths)
        pasted, waiting = list(self._pasted[index]), []
        for block in prepared.blocks:
            waiting.append(block)
            last = max(node.meta.get("last", 0) for node in block.walk())
            following = [Placed(run["figure"]) for run in pasted if run["line"] <= last]
            pasted = pasted[len(following) :]
            following += self._named_in(block, self._computed[index])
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

    @staticmethod
    def _named_in(block: Node, computed: dict[str, list[str] | Phrase]) -> list[Placed]:
        return [
            Placed(name, str(node.attrs.get("alt", "")))
            for node in block.walk()
            if node.type == "picture" and isinstance(names := computed.get(address(node)), list)
            for name in names
        ]

    def _find_computed(self, document: Document) -> Iterator[tuple[str, list[str] | Phrase]]:
        """Each image that asks for a result, with its figures' names or why there are none."""
        config = self._config
        offered = {"runs": config.runs, "strategies": config.strategies}
        offered |= {f"{name}-table": entries for name, entries in offered.items()}
        for node in Node(document.tokens).walk():
            target = address(node) if node.type == "picture" else ""
            if (name := target.removeprefix("lmhw:")) == "logs-table":
                yield target, [name]
            elif name in offered and name != target:
                key = name.removesuffix("-table")
                yield (
                    target,
                    [name] if offered[name] else Phrase("report.toml has no {key}", key=key),
                )
            elif name != target:
                names = ", ".join([*offered, "logs-table"])
                yield target, Phrase("the results that can be placed are {names}", names=names)
            elif target.lower().endswith(_LOG_SUFFIXES):
                try:
                    runs = self._plot_file(pictures.locate(document, target))
                    yield target, [run["figure"] for run in runs] or Phrase("this is no solver log")
                except pictures.UnusableError as error:
                    yield target, error.args[0]

    def _plot_file(self, path: Path) -> list["Logged"]:
        if path not in self._log_files:
            self._note_input(str(path))
            self._log_files[path] = self._plot(read_log(str(path)), path.name, pasted=False)
        return self._log_files[path]

    def _plot(self, text: str, name: str, *, pasted: bool) -> list["Logged"]:
        try:
            runs, warnings = read_runs(text, name)
        except InputError as error:  # the text is still worth building
            runs, warnings = [], [f"{error}; its logs get no plots"]
        room = MAX_PLOTTED_RUNS - len(self.plotted)
        if len(runs) > room:
            warnings.append(
                f"{name}, line {runs[room].line}: no plot from here on; "
                f"the limit is {MAX_PLOTTED_RUNS} runs"
            )
        for warning in warnings:
            self._warn(warning)
        plotted: list[Logged] = [
            {
                "figure": f"log-{number}",
                "file": Path(name).name,
                "line": run.line,
                "pasted": pasted,
                "iterations": list(run.rows),
                "chi2": [row.chi2.value for row in run.rows.values()],
                "mu": [row.mu.value for row in run.rows.values()],
            }
            for number, run in enumerate(runs[:room], len(self.plotted) + 1)
        ]
        self.plotted += plotted
        return plotted

    def _warn_once(self, message: str) -> None:
        """Both editions meet the same faults."""
        if message not in self._warned:
            self._warned.add(message)
            self._warn(message)
