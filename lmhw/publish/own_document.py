"""The reader's document on its own, as {path: bytes}: none of our chapters, proofs or studies."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lmhw.publish import parts
from lmhw.publish.config import Config
from lmhw.publish.manuscript import Manuscript
from lmhw.publish.page import page_files
from lmhw.publish.results import library_versions, results_json


def own_document(
    config: Config, warn: Callable[[str], None], note_input: Callable[[str], None]
) -> dict[str, bytes]:
    """One edition, in the language of their words."""
    manuscript = Manuscript(config, warn, note_input)
    lang = config.lang or manuscript.lang
    edition = manuscript.edition(lang)
    own = parts.own(config, manuscript.plotted)
    results: dict[str, Any] = {"versions": library_versions(), "own": own.results}

    author = config.author or manuscript.about.get("author", "")
    date = config.date or manuscript.about.get("date", "")
    config = replace(config, title=edition.title, author=author, date=date)
    pages = page_files(
        "own_document.md.j2",
        {**results, **edition.variables, "config": config},
        own.drawings,
        lang=lang,
        overrides=config.templates,
        inserts=edition.inserts,
        maths=config.maths,
    )
    return pages | edition.pictures | {"results.json": results_json(results)}
