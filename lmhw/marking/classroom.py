"""Who handed in what: in a folder, each subfolder or file is one student."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lmhw.errors import InputError
from lmhw.marking.work import NOT_READ, OTHER_KIND
from lmhw.phrase import Phrase
from lmhw.text import source_name

MAX_STUDENTS = 2000
MAX_FILES = 100  # that are read, of one student
MAX_DEPTH = 8
# What a copy of the course's code or a file manager brings along, and is nobody's answer.
_SKIPPED = {"CMakeFiles", "CMakeLists.txt", "CMakeCache.txt", "node_modules"}
_SKIPPED |= {"__MACOSX", "Thumbs.db", "desktop.ini"}
_LINK = Phrase("A link is followed only to a file or folder inside the class’s folder.")
_TOO_MANY = Phrase(
    "Only {files} files, {depth} folders deep, are read.", files=MAX_FILES, depth=MAX_DEPTH
)


class Student(NamedTuple):
    name: str
    root: Path  # nothing outside it is read
    files: tuple[str, ...]
    left_out: str = ""  # why some of what they handed in is not among the files


def students(paths: Sequence[str], out: Path | None) -> list[Student]:
    found = []
    for given in paths:
        path = Path(given)
        if not path.is_dir():
            found.append(Student(shown(source_name(given)), path, (given,)))
            continue
        inside = [_student(entry, path, out) for entry in _entries(path, path, out)]
        if not inside:
            raise InputError(f"{given} holds no file or folder of a student")
        found += inside
    if len(found) > MAX_STUDENTS:
        raise InputError(f"there are {len(found)} students; the limit is {MAX_STUDENTS}")
    return found


def shown(name: str) -> str:
    """A file's name as text. Unpacking an archive from Chinese Windows leaves names in GBK."""
    raw = os.fsencode(name)
    try:
        text = raw.decode("utf-8")
    except UnicodeDecodeError:
        text = raw.decode("gb18030", "replace")
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _student(entry: Path, folder: Path, out: Path | None) -> Student:
    """Every entry of the class's folder gets a row, so that nobody is lost without a word."""
    name = shown(entry.name)
    if not _is_inside(entry, folder):
        return Student(name, folder, (), _LINK)
    if not entry.is_dir():  # its pictures may lie beside it
        files = (str(entry),) if _is_handed_in(entry) else ()
        return Student(name, folder, files, "" if files else OTHER_KIND)
    found, level = list[Path](), [entry]
    for _ in range(MAX_DEPTH):
        inside = [each for parent in level for each in _entries(parent, folder, out)]
        inside = [each for each in inside if _is_inside(each, folder)]
        found += [each for each in inside if not each.is_dir() and _is_handed_in(each)]
        level = [each for each in inside if each.is_dir() and not each.is_symlink()]
    readable = [each for each in found if each.suffix.lower() not in NOT_READ]
    surplus = set(readable[MAX_FILES:])
    kept = tuple(str(each) for each in found if each not in surplus)
    return Student(name, entry, kept, _TOO_MANY if surplus or level else "")


def _entries(folder: Path, root: Path, out: Path | None) -> Iterator[Path]:
    """What a folder holds, but for hidden files, a build's clutter and our own output."""
    try:
        listed = sorted(folder.iterdir())
    except OSError as error:
        if folder == root:
            raise InputError(f"cannot read {folder}: {error.strerror}") from error
        return
    for each in listed:
        place = Path(os.path.realpath(each))
        is_output = (out and place == out.resolve()) or os.path.lexists(each / ".lmhw-check.json")
        if not (each.name.startswith((".", "~$")) or each.name in _SKIPPED or is_output):
            yield each


def _is_inside(entry: Path, root: Path) -> bool:
    """Whether it is a file or a folder below the root, wherever its links lead."""
    is_below = root.resolve() in Path(os.path.realpath(entry)).parents
    return is_below and (entry.is_dir() or entry.is_file())


def _is_handed_in(file: Path) -> bool:
    from lmhw.documents import SUFFIXES

    suffix = file.suffix.lower()
    if suffix != ".json":
        return suffix in SUFFIXES or suffix in NOT_READ
    try:  # samples of F and G, and not an editor's settings
        with file.open("rb") as opened:
            start = opened.read(1 << 16).replace(b"\0", b"")  # without the zeros of UTF-16
            return bool(re.search(rb'"F"\s*:', start))
    except OSError:
        return True
