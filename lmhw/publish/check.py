"""Comparing a folder with a new build."""

import difflib
import json
import re
from collections.abc import Mapping
from itertools import islice, takewhile
from pathlib import Path

from lmhw.errors import InputError
from lmhw.publish.folder import KEPT
from lmhw.publish.pdf import PRINTED

_DIFF_LINES, _DIFF_WIDTH = 8, 100
# Hidden files, such as our records and .DS_Store; what Windows leaves; and what we set aside.
_NO_PART = re.compile(rf"(^|/)(\.|Thumbs\.db$|desktop\.ini$)|{re.escape(KEPT)}(-\d+)?\.\w+$")


def differences(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """What to tell the user; nothing if the folder holds exactly these files."""
    try:
        paths = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if not p.is_dir()}
        stored = {name: path.read_bytes() for name, path in paths.items() if name in files}
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from error
    found = []
    for name in sorted({*files, *paths} - {*PRINTED}):  # a browser's PDF never repeats
        if name not in paths:
            found.append(f"missing: {name}")
        elif name not in files:
            found += [] if _NO_PART.search(name) else [f"unexpected: {name}"]
        elif stored[name] != files[name]:
            found += [f"changed: {name}", *_diff(stored[name], files[name])]
    if not found:
        return []
    return _other_versions(stored.get("results.json", b""), files["results.json"]) + found


def _other_versions(stored: bytes, built: bytes) -> list[str]:
    try:
        recorded = dict(json.loads(stored)["versions"])
    except (ValueError, KeyError, TypeError):
        return []
    others = [
        f"{name} {version} (recorded: {recorded.get(name, 'none')})"
        for name, version in json.loads(built)["versions"].items()
        if recorded.get(name) != version
    ]
    advice = "install those of constraints.txt to get the same bytes"
    return [f"installed versions differ: {', '.join(others)}; {advice}"] if others else []


def _diff(stored: bytes, built: bytes) -> list[str]:
    old, new = (content.decode("utf-8", "replace").splitlines() for content in (stored, built))
    if old == new:
        return ["    only the line endings differ"]
    lines = list(islice(difflib.unified_diff(old, new, n=0, lineterm=""), 2, 2 + _DIFF_LINES))
    # A long line is shown from just before the place where it changes.
    firsts = [next((line[1:] for line in lines if line[0] == sign), "") for sign in "-+"]
    same = sum(1 for _ in takewhile(bool, map(str.__eq__, *firsts)))
    skip = max(0, same - _DIFF_WIDTH // 2)
    return [
        f"    {line[0]}{line[1 + skip * (len(line) > skip and line[0] != '@') :][:_DIFF_WIDTH]}"
        for line in lines
    ]
