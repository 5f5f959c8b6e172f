"""The judgement of a routine's F and G, for a terminal and as a page."""

from lmhw.cli.compare import columns, wrapped
from lmhw.publish.translation import translate
from lmhw.routines import Judgement

_MARGIN, _WIDTH = 14, 100


def as_text(judgement: Judgement, lang: str = "en") -> str:
    lines = [f"  {line}" for line in wrapped(translate(lang, judgement.headline), _WIDTH - 2)]
    for label, sentences in judgement.account():
        margin = f"  {translate(lang, label)}"
        for sentence in sentences:
            for text in wrapped(translate(lang, sentence), _WIDTH - _MARGIN):
                lines.append(margin + " " * max(1, _MARGIN - columns(margin)) + text)
                margin = ""
    return "\n".join(lines)


def jacobians_report(judgement: Judgement, name: str, lang: str) -> dict[str, bytes]:
    from lmhw.publish.page import page_files
    from lmhw.publish.templating import render

    context = {"judgement": judgement, "name": name, "css": render("page/jacobians.css", {})}
    return page_files("jacobians.md.j2", context, {}, font="", lang=lang)  # it has no formulas
