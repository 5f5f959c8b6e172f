"""The pictures that a document shows. Nothing is fetched, and a file must look like a picture."""

import base64
import binascii
import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from lmhw.documents import limits
from lmhw.documents.document import Document
from lmhw.phrase import Phrase

# How a file of each kind begins. In an <img>, an SVG can neither run a script nor fetch.
_SIGNATURES = {
    "png": rb"\x89PNG\r\n",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "webp": rb"RIFF....WEBP",
    "bmp": rb"BM....\0\0\0\0",
    "avif": rb"....ftypavif",
    "svg": rb"(?:\xef\xbb\xbf)?(?:\s|<\?xml[^>]*>|<!--.*?-->|<!DOCTYPE svg[^>]*>)*+<svg\b",
}
_TEX_SUFFIXES = ("", ".png", ".jpg", ".jpeg", ".svg", ".pdf", ".eps")
_REMOTE = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+:|//", re.IGNORECASE)
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")


class UnusableError(Exception):
    """A picture cannot be shown. The argument is a `Phrase` that says why."""


class Picture(NamedTuple):
    stem: str
    kind: str
    content: bytes
    path: Path | None

    @property
    def copy(self) -> str:
        """Where its copy goes. The checksum tells apart two pictures of one name."""
        stem = re.sub(r"[^\w-]+", "-", self.stem)[:60].strip("-")
        return f"images/{stem}-{hashlib.sha256(self.content).hexdigest()[:6]}.{self.kind}"

    @property
    def embedded(self) -> str:
        kind = "svg+xml" if self.kind == "svg" else self.kind
        return f"data:image/{kind};base64,{base64.b64encode(self.content).decode()}"


def load(document: Document, address: str, roots: Sequence[Path] | None) -> Picture:
    """The picture at an address as typed. With `roots`, no file outside them is opened."""
    path = None
    try:
        if address in document.attachments:
            content = base64.b64decode(unquote(document.attachments[address]) + "==")
        else:
            path = locate(document, address, roots)
            with path.open("rb") as file:
                content = file.read(limits.PICTURE_BYTES + 1)
    except (OSError, binascii.Error, ValueError) as error:
        raise UnusableError(Phrase("this picture cannot be read")) from error
    if len(content) > limits.PICTURE_BYTES:
        size = limits.PICTURE_BYTES // 10**6
        raise UnusableError(Phrase("this picture is larger than {size} MB", size=size))
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, content[:4096], re.DOTALL):
            return Picture(path.stem if path else "picture", kind, content, path)
    raise UnusableError(Phrase("this file is not a PNG, JPEG, GIF, WebP, BMP or SVG picture"))


def locate(document: Document, address: str, roots: Sequence[Path] | None = None) -> Path:
    address = re.sub(r"^file://(?:/(?=[A-Za-z]:)|(?=/))", "", address.replace("\\", "/"))
    if _REMOTE.match(unquote(address).replace("\\", "/")):
        raise UnusableError(Phrase("this picture is not fetched; save it beside the text"))
    places = [os.path.realpath(root) for root in roots or ()]
    for candidate in _candidates(document, address):
        path = Path(os.path.realpath(candidate))
        allowed = roots is None or any(path.is_relative_to(place) for place in places)
        if allowed and os.path.isfile(path):  # noqa: PTH113, which takes any name without raising
            return path
    raise UnusableError(Phrase("this file is not found"))


def _candidates(document: Document, address: str) -> Iterator[Path]:
    if document.path is None:
        return
    folder = document.path.parent
    for name in dict.fromkeys([address, unquote(address), re.sub(r"[?#].*", "", unquote(address))]):
        if "\0" in name:
            continue
        yield folder / name
        if _ABSOLUTE.match(name):  # written on another computer; its folder may have come along
            steps = name.split("/")[1:]
            yield from (folder.joinpath(*steps[-kept:]) for kept in (3, 2, 1))
        if document.path.suffix == ".tex":
            listed = re.search(r"\\graphicspath\s*\{((?:\s*\{[^{}]*\}){1,20})", document.text)
            for place in ("", *re.findall(r"\{(.*?)\}", listed[1] if listed else "")):
                yield from (folder / f"{place}{name}{suffix}" for suffix in _TEX_SUFFIXES)
