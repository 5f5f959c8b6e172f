"""Writing a report: all of its files or none, and never at the cost of a file of the user's.

Each command leaves a record in the folder, with a checksum of every file that it wrote. It may
replace a file that still has that checksum. Whatever else is in the way is set aside.
"""

import contextlib
import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path

from lmhw.errors import InputError
from lmhw.interrupts import held_back

Inputs = Iterable[str | Path]
"""The files and folders that a command reads."""
Identity = tuple[int, int]
"""A file's device and number, which are the same by whatever path or link it is reached."""
Record = dict[str, str]
"""Checksums by file name."""

KEPT = ".kept"
# Version 1.0 left no record. Its default report always had the same bytes, which this one lists.
_FIRST_RELEASE = Path(__file__).with_name("first_release.json")


def prepare(folder: Path, inputs: Inputs = ()) -> None:
    """Refuse, before any work, a folder that cannot take a report. Nothing is left in it."""
    with _explained(folder):
        sources = _identities(inputs)
        for name in ("index.html", "figures/any.svg"):  # every command writes a page
            _refuse_unless_free(folder, name, sources)
            nearest = next(path for path in (folder / name).parents if os.path.lexists(path))
            tempfile.TemporaryFile(dir=nearest).close()


def write(
    folder: Path,
    files: Mapping[str, bytes],
    *,
    command: str,
    inputs: Inputs,
    warn: Callable[[str], None],
) -> None:
    """Write these files and lose no other. On any failure the folder keeps what it had."""
    with _explained(folder):
        sources = _identities(inputs)
        records = {name: _read(folder / name) for name in {_record_of(n, command) for n in files}}
        first_release = _read(_FIRST_RELEASE) if command == "build" else {}
        changed, kept = {}, {}
        for name, content in files.items():
            target, record = folder / name, records[_record_of(name, command)]
            found = _checksum_on_disk(target)
            if found != _checksum(content):
                # Our earlier output is no input, even if it lies in a folder that is one.
                _refuse_unless_free(folder, name, sources, whole_folders=name not in record)
                changed[name] = content
                is_ours = found in (record.get(name, ""), first_release.get(name, ""))
                if target.is_symlink() or (target.exists() and not is_ours):
                    kept[name] = _spare_name(folder, name, files)
            elif _identities([target]) & sources:
                continue  # a picture that is its own copy stays the user's
            record[name] = _checksum(content)
        for name, record in records.items():
            live = {n: record[n] for n in sorted(record) if n in files or (folder / n).exists()}
            changed[name] = f"{json.dumps(live, indent=0)}\n".encode()

        with held_back():
            _swap_in(folder, changed, kept)
            for name, spare in kept.items():
                warn(
                    f"{folder / name} was edited, or not written by this version of "
                    f"`lmhw {command}`; it is kept as {spare.name}"
                )


def holds(path: Path, content: bytes) -> bool:
    return _checksum_on_disk(path) == _checksum(content)


@contextlib.contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file is in the way" if in_the_way else error.strerror
        raise InputError(f"cannot write the report to {folder}: {cause or error}") from error


def _refuse_unless_free(
    folder: Path, name: str, inputs: set[Identity], *, whole_folders: bool = False
) -> None:
    target = folder / name
    if Path(name).anchor or ".." in Path(name).parts:
        raise InputError(f"cannot write {name}: it lies outside {folder}")
    if target.is_dir():
        raise InputError(f"cannot write {target}: a folder has that name")
    if target.exists():
        places = [target, *(target.resolve().parents if whole_folders else ())]
        if _identities(places) & inputs:
            raise InputError(f"cannot write {target}: it is an input; choose another --out")


def _identities(paths: Inputs) -> set[Identity]:
    found = (Path(path).stat() for path in paths if Path(path).exists())
    return {(status.st_dev, status.st_ino) for status in found}


def _record_of(name: str, command: str) -> str:
    # A PDF never repeats. Its own record keeps it from changing that of a committed report.
    return f".lmhw-{command}{'-pdf' if name.endswith('.pdf') else ''}.json"


def _read(record: Path) -> Record:
    try:
        return {name: str(checksum) for name, checksum in json.loads(record.read_bytes()).items()}
    except (OSError, ValueError, AttributeError):
        return {}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _checksum_on_disk(path: Path) -> str | None:
    try:
        return _checksum(path.read_bytes()) if path.is_file() else None
    except OSError:
        return None


def _spare_name(folder: Path, name: str, taken: Container[str]) -> Path:
    """index.kept.html, then index.kept-2.html, and so on."""
    path = Path(name)
    spares = (path.with_stem(f"{path.stem}{KEPT}{f'-{n}' if n > 1 else ''}") for n in count(1))
    return folder / next(
        spare
        for spare in spares
        if spare.as_posix() not in taken and not os.path.lexists(folder / spare)
    )


def _swap_in(folder: Path, files: Mapping[str, bytes], kept: Mapping[str, Path]) -> None:
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".lmhw-", dir=folder) as stage:
        moves = []
        for index, (name, content) in enumerate(files.items()):
            new, target = Path(stage, f"new-{index}"), folder / name
            new.write_bytes(content)
            if os.path.lexists(target):
                moves.append((target, kept.get(name, Path(stage, f"old-{index}"))))
            moves.append((new, target))
        _move_all(moves)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    with contextlib.ExitStack() as undo:
        for source, target in moves:
            source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()
