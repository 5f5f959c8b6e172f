"""The whole report, as {path: bytes}. Nothing here touches the output folder."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lmhw.figures.drawing import Drawing
from lmhw.publish import parts
from lmhw.publish.config import Config
from lmhw.publish.results import library_versions, results_json

EDITIONS = {"en": "", "zh": ".zh"}


def build(
    config: Config,
    progress: Callable[[str], None],
    warn: Callable[[str], None] = lambda message: None,
    note_input: Callable[[str], None] = lambda path: None,
) -> dict[str, bytes]:
    """`note_input` hears of each picture and log that the reader's chapters name."""
    if not config.reference:
        with _without_collection():
            from lmhw.publish.own_document import own_document

            return own_document(config, warn, note_input)
    from lmhw.publish.workers import workers

    manuscript = None
    if config.chapters:
        from lmhw.publish.manuscript import Manuscript

        manuscript = Manuscript(config, warn, note_input)

    with workers() as pool:
        jobs = {}
        if config.has_own_chapter or manuscript:
            plotted = manuscript.plotted if manuscript else []
            jobs["own"] = pool.submit(parts.own, config, plotted)
        jobs |= {name: pool.submit(part) for name, part in parts.PARTS.items()}
        # Imported only now, while the workers are already busy.
        from lmhw.publish.font import maths_font
        from lmhw.publish.html import load_lexers
        from lmhw.publish.page import page_files
        from lmhw.publish.templating import precompile, render

        stages = 1 + len(jobs) + len(EDITIONS)
        progress(f"[1/{stages}] font and templates")
        font = maths_font()
        precompile(("report.md.j2", "page.html.j2", "derivations.tex.j2"), config.templates)
        load_lexers()
        results: dict[str, Any] = {"versions": library_versions()}
        drawings: dict[str, Drawing] = {}
        for stage, (name, job) in enumerate(jobs.items(), 2):
            progress(f"[{stage}/{stages}] {name.replace('_', ' ')}")
            results[name] = job.result().results
            drawings |= job.result().drawings

    context = {**results, "config": config, "chapters": [], "unplaced": config.results}
    files = {"results.json": results_json(results)}
    for stage, (lang, suffix) in enumerate(EDITIONS.items(), 2 + len(jobs)):
        progress(f"[{stage}/{stages}] pages ({lang})")
        theirs = manuscript.edition(lang) if manuscript else None
        files |= page_files(
            "report.md.j2",
            context | (theirs.variables if theirs else {}),
            drawings,
            font=font,
            lang=lang,
            suffix=suffix,
            overrides=config.templates,
            inserts=theirs.inserts if theirs else None,
            maths=config.maths,
        )
        files |= theirs.pictures if theirs else {}
    tex = render("derivations.tex.j2", {**context, "lang": "en"}, config.templates)
    return files | {"derivations.tex": tex.encode()}


@contextmanager
def _without_collection() -> Iterator[None]:
    """Libraries make many objects and little garbage. Searching them takes a fifth of a build."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # or they would be searched at exit
        gc.enable()
