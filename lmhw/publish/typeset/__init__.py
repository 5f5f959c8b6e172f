"""A user's document as HTML that is safe to open, and as Markdown that every editor shows."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from lmhw.documents import Document
from lmhw.publish.typeset.as_html import HtmlWriter, Note
from lmhw.publish.typeset.prepared import Prepared

__all__ = ["Note", "typeset"]


def typeset(
    document: Document,
    *,
    roots: Sequence[Path] | None = None,
    notes: Mapping[int, Note] | None = None,
    lang: str = "en",
    top_level: int = 2,
    warn: Callable[[str], None] = lambda message: None,
) -> str:
    """The document's HTML, with each note at its line and its highest headings at `top_level`.

    With `roots`, pictures come only from inside those files and folders.
    """
    prepared = Prepared(document, roots=roots, lang=lang, top_level=top_level, warn=warn)
    writer = HtmlWriter(prepared, notes or {})
    return writer.write(prepared.blocks) + writer.notes_up_to(float("inf"))
