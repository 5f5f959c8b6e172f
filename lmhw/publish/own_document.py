"""The reader's document on its own, as {path: bytes}: none of our chapters, proofs or studies."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

from lmhw.publish import parts
from lmhw.publish.config import Config
from lmhw.publish.results import library_versions, results_json
from lmhw.publish.workers import workers

_TEMPLATE = "own_document.md.j2"


def own_document(
    config: Config, warn: Callable[[str], None], note_input: Callable[[str], None]
) -> dict[str, bytes]:
    """One edition, in the language of their words."""
    with workers(1) as pool:
        pool.submit(_load_figures)
        # Imported only now, while the worker is already busy.
        from lmhw.publish.manuscript import Manuscript
        from lmhw.publish.page import font_for, page_files
        from lmhw.publish.templating import precompile

        manuscript = Manuscript(config, warn, note_input)
        job = pool.submit(parts.own, config, manuscript.plotted)
        lang = config.lang or manuscript.lang
        edition = manuscript.edition(lang)
        font = font_for("".join(insert.html for insert in edition.inserts.values()))
        precompile((_TEMPLATE, "page.html.j2"), config.templates)
        results: dict[str, Any] = {"versions": library_versions(), "own": job.result().results}

    author = config.author or manuscript.about.get("author", "")
    date = config.date or manuscript.about.get("date", "")
    config = replace(config, title=edition.title, author=author, date=date)
    pages = page_files(
        _TEMPLATE,
        {**results, **edition.variables, "config": config},
        job.result().drawings,
        font=font,
        lang=lang,
        overrides=config.templates,
        inserts=edition.inserts,
        maths=config.maths,
    )
    return pages | edition.pictures | {"results.json": results_json(results)}


def _load_figures() -> None:
    """Importing matplotlib takes as long as reading and typesetting the text."""
    import_module("lmhw.figures.own")
