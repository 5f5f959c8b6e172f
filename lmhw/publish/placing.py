"""The computed figures and tables that a reader's text asks for, and the logs to plot for it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from lmhw.course.reading import read_log, read_runs
from lmhw.documents import Document, pictures
from lmhw.errors import InputError
from lmhw.phrase import Phrase
from lmhw.publish.config import Config

if TYPE_CHECKING:
    from lmhw.studies.own import Logged

MAX_PLOTTED_RUNS = 24
_PLACEABLE = ("runs", "strategies", "runs-table", "strategies-table", "logs-table")

Requests = dict[str, list[str] | Phrase]
"""By an image's address: the names of its results in own_results.md.j2, or why there are none."""


class Placing:
    def __init__(
        self,
        config: Config,
        documents: list[Document],
        warn: Callable[[str], None],
        note_input: Callable[[str], None],
    ) -> None:
        self._warn, self._note_input = warn, note_input
        self._log_files: dict[Path, list[str]] = {}
        self.plotted: list[Logged] = []
        self.pasted = [self._plot(each.text, each.name, pasted=True) for each in documents]
        self.configured = config.results
        """What is shown even if their text does not place it."""
        # Beside our chapters, `logs` get a diagnosis instead.
        if config.logs and not config.reference:
            self.configured.append("logs-table")
            for name, path in config.logs.items():
                if not (figures := self._plot_file(Path(path).resolve())):
                    raise InputError(f"logs: {name} has no run that can be plotted")
                self.configured += figures
        self.requests = [self._logs_named_in(each) for each in documents]
        for document, requests in zip(documents, self.requests, strict=True):
            names = (name for name in document.images if name.startswith("lmhw:"))
            requests |= {name: self._result(name.removeprefix("lmhw:")) for name in names}

    def _result(self, name: str) -> list[str] | Phrase:
        if name not in _PLACEABLE:
            names = ", ".join(_PLACEABLE)
            return Phrase("the results that can be placed are {names}", names=names)
        if name == "logs-table":
            return [name] if self.plotted else Phrase("no log is plotted")
        key = name.removesuffix("-table")
        return [name] if name in self.configured else Phrase("report.toml has no {key}", key=key)

    def _logs_named_in(self, document: Document) -> Requests:
        requests: Requests = {}
        for address in document.images:
            if address.lower().endswith((".log", ".txt")):
                try:
                    figures = self._plot_file(pictures.locate(document, address))
                    requests[address] = figures or Phrase("this is no solver log")
                except pictures.UnusableError as error:
                    requests[address] = error.args[0]
        return requests

    def _plot_file(self, path: Path) -> list[str]:
        if path not in self._log_files:
            self._note_input(str(path))
            runs = self._plot(read_log(str(path)), path.name, pasted=False)
            self._log_files[path] = [run["figure"] for run in runs]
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
