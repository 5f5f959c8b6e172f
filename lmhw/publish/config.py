"""report.toml: what a reader adds to the report."""

import datetime
import difflib
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from lmhw.course.sample import Sample
from lmhw.errors import InputError
from lmhw.publish.resources import TEMPLATES
from lmhw.solver import STRATEGIES, strategy_named
from lmhw.text import decode, read_bytes

FORMAT = 1
_SIZE_LIMIT = 1_000_000
MAX_ENTRIES = 12
_OWN_CHAPTER = "chapters/own.md.j2"
_CHOICES = {"maths": ("dollars", "github"), "lang": ("en", "zh")}
_BACKSLASH_ADVICE = r"Put a Windows path in single quotes, as 'logs\new.txt', or write / for \."


@dataclass(frozen=True)
class Config:
    """Paths here are absolute; each mapping is keyed by the name that the report shows."""

    title: str = ""
    author: str = ""
    date: str = ""
    templates: Path | None = None
    strategies: dict[str, str] = field(default_factory=dict)
    runs: dict[str, Sample] = field(default_factory=dict)
    logs: dict[str, str] = field(default_factory=dict)
    chapters: dict[str, str] = field(default_factory=dict)
    reference: bool = True
    """Whether our chapters are built too."""
    maths: str = "github"
    lang: str = ""

    @property
    def overrides_own_chapter(self) -> bool:
        return bool(self.templates and (self.templates / _OWN_CHAPTER).is_file())

    @property
    def has_own_chapter(self) -> bool:
        return bool(self.strategies or self.runs or self.logs or self.overrides_own_chapter)

    @property
    def results(self) -> list[str]:
        """The figures and tables that the strategies and runs give."""
        kinds = {"strategies": self.strategies, "runs": self.runs}
        return [name + form for name in kinds if kinds[name] for form in ("-table", "")]

    @property
    def inputs(self) -> list[str]:
        rules = [rule.rpartition(":")[0] for rule in self.strategies.values() if ":" in rule]
        templates = self.templates.rglob("*.*") if self.templates else ()
        return [*self.chapters.values(), *self.logs.values(), *rules, *map(str, templates)]


def load_config(
    path: str | None,
    warn: Callable[[str], None] = lambda _: None,
    given: Mapping[str, object] | None = None,
    chapters: Sequence[str] = (),
) -> Config:
    """What the command line has `given`, and its `chapters`, replace what the file says."""
    if path is None:
        config = _config(dict(given or {}), Path())
    else:
        content = read_bytes(path, _SIZE_LIMIT)
        text = decode(content, path)
        if b"\0" not in content and "\ufffd" in content.decode("utf-8", "replace"):
            warn(f"{path} is not UTF-8, so its encoding was guessed: check the title and the names")
        try:
            config = _config({**_table(text), **(given or {})}, Path(path).absolute().parent)
        except (tomllib.TOMLDecodeError, InputError) as error:
            raise InputError(f"{path}: {error}") from error
    if chapters:
        config = replace(config, chapters=_chapters(chapters, Path()))
    if not (config.reference or config.chapters or config.has_own_chapter or config.templates):
        raise InputError(f"{path}: with reference = false, name some chapters, runs or logs")
    for name in _unused_templates(config):
        warn(f"templates: {name} is left out, since no template of this document includes it")
    return config


def _table(text: str) -> dict[str, Any]:
    """In double quotes a backslash is an escape: "C:\\Users" fails, and "a\\new" has a newline."""
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1 if number else -1]
        if re.search(r'"[^"]*\\(?![\\"])', line.replace("\\\\", "")) or '\\"' in line:
            raise InputError(f"{error}. {_BACKSLASH_ADVICE}") from error
        raise
    runs = table["runs"] if isinstance(table.get("runs"), list) else []
    paths = {key: table.get(key) for key in ("chapters", "logs", "strategies", "templates")}
    paths["strategy"] = [run.get("strategy") for run in runs if isinstance(run, dict)]
    for key, value in paths.items():
        for name in value if isinstance(value, list) else [value]:
            if isinstance(name, str) and re.search(r"[\x00-\x1f]", name):
                raise InputError(f"{key}: {name!r} has a control character. {_BACKSLASH_ADVICE}")
    return table


def _config(table: dict[str, Any], folder: Path) -> Config:
    _check_keys(table, ["format", *(f.name for f in fields(Config))])
    if table.get("format", FORMAT) != FORMAT:
        raise InputError(f"format must be {FORMAT}; a later one needs a later lmhw")
    if isinstance(table.get("date"), datetime.date):
        table["date"] = table["date"].isoformat()
    texts = {
        key: _text(key, table.get(key, "")) for key in ("title", "author", "date", "templates")
    }
    if not isinstance(reference := table.get("reference", True), bool):
        raise InputError(f"reference must be true or false, with no quotes, not {reference!r}")
    for key, choices in _CHOICES.items():
        if table.get(key, choices[0]) not in choices:
            raise InputError(f"{key} must be {' or '.join(choices)}, not {table[key]!r}")
    templates = _located(folder, texts["templates"]) if texts["templates"] else None
    if templates and not templates.is_dir():
        raise InputError(f"templates: there is no folder {texts['templates']}")
    if templates and not _file_names(templates) & (ours := _file_names(TEMPLATES)):
        example = _nearest(min(_file_names(templates), default="report.md.j2"), sorted(ours))
        raise InputError(f"templates: no file there has the name of one of ours, such as {example}")
    runs = [_run(entry, n, folder) for n, entry in enumerate(_entries(table, "runs", dict), 1)]
    named = [_strategy("strategies", name, folder) for name in _entries(table, "strategies", str)]
    # A rule that only a run names is theirs too, and so joins the comparison.
    used = dict.fromkeys([*named, *(run.strategy for _, run in runs)])
    theirs = [(name.rpartition(":")[2], name) for name in used if name not in STRATEGIES]
    # Without our chapters, nothing else would show the rules of ours that they list.
    listed = {name: name for name in named if name in STRATEGIES and not reference}
    logs = [(name, str(_located(folder, name))) for name in _entries(table, "logs", str)]
    if absent := [name for name, path in logs if not Path(path).is_file()]:
        raise InputError(f"logs: there is no file {absent[0]}")
    return Config(
        title=texts["title"],
        author=texts["author"],
        date=texts["date"],
        templates=templates,
        strategies=listed | _by_name("strategies", theirs, taken=STRATEGIES),
        runs=_by_name("runs", runs),
        logs=_by_name("logs", logs),
        chapters=_chapters(_entries(table, "chapters", str), folder),
        reference=reference,
        maths=table.get("maths", "github" if reference else "dollars"),
        lang=table.get("lang", ""),
    )


def _chapters(names: Sequence[str], folder: Path) -> dict[str, str]:
    paths = [(name, _located(folder, name).absolute()) for name in names]
    for name, path in paths:
        if not os.path.isfile(path):  # noqa: PTH113, which takes any name without raising
            raise InputError(f"chapters: there is no file {name}")
        if path.suffix == ".toml":
            raise InputError(f"{name} is no chapter; write --config {name}")
    return _by_name("chapters", [(name, str(path)) for name, path in paths])


def _located(folder: Path, name: str) -> Path:
    """A path that was written on Windows works here too."""
    return folder / (name if os.path.lexists(folder / name) else name.replace("\\", "/"))


def _unused_templates(config: Config) -> list[str]:
    """The reader's templates that neither replace one in use nor are named by another of theirs."""
    if not config.templates:
        return []
    names = sorted(name for name in _file_names(config.templates) if name.endswith(".j2"))
    texts = [(config.templates / name).read_bytes() for name in names]
    unused = {"own_document.md.j2"}
    if not config.reference:
        chapters = {name for name in names if name.startswith("chapters/")}
        unused = {"report.md.j2", *chapters} - {_OWN_CHAPTER, "chapters/written.md.j2"}
    used = _file_names(TEMPLATES) - unused
    return [
        name
        for name in names
        if name not in used
        and not any(re.search(rf"[\"']{re.escape(name)}".encode(), t) for t in texts)
    ]


def _run(entry: dict[str, Any], number: int, folder: Path) -> tuple[str, Sample]:
    try:
        _check_keys(entry, ["name", *(f.name for f in fields(Sample))])
        settings: dict[str, Any] = {k: tuple(v) if type(v) is list else v for k, v in entry.items()}
        name = _text("name", settings.pop("name", str(number)))
        if "strategy" in settings:
            settings["strategy"] = _strategy("strategy", settings["strategy"], folder)
        return name, Sample(**settings)
    except InputError as error:
        raise InputError(f"runs, entry {number}: {error}") from error


def _strategy(key: str, value: object, folder: Path) -> str:
    name = _text(key, value)
    file, colon, class_name = name.rpartition(":")
    located = f"{_located(folder, file)}:{class_name}" if colon else name
    try:
        strategy_named(located)
    except InputError as error:
        raise InputError(f"{key}: {error}") from error
    return located


def _file_names(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def _nearest(name: str, valid: list[str]) -> str:
    return difflib.get_close_matches(name.lower(), valid, n=1, cutoff=0)[0]


def _check_keys(table: Mapping[str, object], valid: list[str]) -> None:
    for key in table:
        if key not in valid:
            nearest = _nearest(key, valid)
            raise InputError(
                f"unknown key {key!r}: did you mean {nearest!r}? The keys are {', '.join(valid)}"
            )


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, not {value!r}")
    return value


def _entries(table: Mapping[str, object], key: str, kind: type) -> list[Any]:
    entries = table.get(key, [])
    if not (isinstance(entries, list) and all(isinstance(entry, kind) for entry in entries)):
        form = f"tables, each headed [[{key}]]" if kind is dict else 'names, as ["a", "b"]'
        raise InputError(f"{key} must be a list of {form}")
    if len(entries) > MAX_ENTRIES:
        raise InputError(f"{key} has {len(entries)} entries; the limit is {MAX_ENTRIES}")
    return entries


def _by_name(key: str, pairs: list[tuple[str, Any]], taken: Iterable[str] = ()) -> dict[str, Any]:
    names = [*taken, *(name for name, _ in pairs)]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{key}: two entries are named {repeated[0]!r}")
    return dict(pairs)
