"""Who handed in what: in a folder, each subfolder or file is one student."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lmhw.errors import InputError
from lmhw.marking.work import NOT_READ
from lmhw.text import source_name

MAX_STUDENTS = 2000
MAX_FILES = 100  # that are read, of one student
MAX_DEPTH = 8
# What a copy of the course's code brings along, and is nobody's answer.
_SKIPPED = ("CMakeFiles", "CMakeLists.txt", "CMakeCache.txt", "__MACOSX", "node_modules")


class Student(NamedTuple):
    name: str
    root: Path  # nothing outside it is read
    files: tuple[str, ...]
    unlisted: bool = False  # too many files, or too deep


def students(paths: Sequence[str], out: Path | None) -> list[Student]:
    found = []
    for given in paths:
        path = Path(given)
        if not path.is_dir():
            found.append(Student(shown(source_name(given)), path, (given,)))
            continue
        entries = _entries(path, path, out)
        inside = [_student(e, path, out) for e in entries if e.is_dir() or _is_handed_in(e)]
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
    if not entry.is_dir():  # its pictures may lie beside it
        return Student(shown(entry.name), folder, (str(entry),))
    files, level = list[Path](), [entry]
    for _ in range(MAX_DEPTH):
        inside = [each for parent in level for each in _entries(parent, folder, out)]
        files += [each for each in inside if not each.is_dir() and _is_handed_in(each)]
        level = [each for each in inside if each.is_dir() and not each.is_symlink()]
    surplus = {*[each for each in files if each.suffix.lower() not in NOT_READ][MAX_FILES:]}
    kept = tuple(str(each) for each in files if each not in surplus)
    return Student(shown(entry.name), entry, kept, bool(surplus or level))


def _entries(folder: Path, root: Path, out: Path | None) -> Iterator[Path]:
    """What a folder holds, but for hidden files, our own output, and links that lead outside."""
    try:
        listed = sorted(folder.iterdir())
    except OSError as error:
        if folder == root:
            raise InputError(f"cannot read {folder}: {error.strerror}") from error
        return
    for each in listed:
        place = Path(os.path.realpath(each))
        is_output = (out and place == out.resolve()) or os.path.lexists(each / ".lmhw-check.json")
        is_theirs = not (each.name.startswith(".") or each.name in _SKIPPED or is_output)
        if is_theirs and place.is_relative_to(root.resolve()) and (each.is_dir() or each.is_file()):
            yield each


def _is_handed_in(file: Path) -> bool:
    from lmhw.documents import SUFFIXES

    suffix = file.suffix.lower()
    if suffix != ".json":
        return suffix in SUFFIXES or suffix in NOT_READ
    try:  # samples of F and G, and not an editor's settings
        with file.open("rb") as opened:
            return b'"F"' in opened.read(1 << 16).replace(b"\0", b"")
    except OSError:
        return True
