"""The judgement of a routine's F and G, for a terminal and as a page."""

from lmhw.publish.terminal import WIDTH, labelled, wrapped
from lmhw.publish.translation import translate
from lmhw.routines import Judgement


def as_text(judgement: Judgement, lang: str = "en") -> str:
    lines = [f"  {line}" for line in wrapped(translate(lang, judgement.headline), WIDTH - 2)]
    for label, sentences in judgement.account():
        lines += labelled(translate(lang, label), [translate(lang, each) for each in sentences])
    return "\n".join(lines)


def jacobians_report(judgement: Judgement, name: str, lang: str) -> dict[str, bytes]:
    from lmhw.publish.page import page_files
    from lmhw.publish.templating import render

    context = {"judgement": judgement, "name": name, "css": render("page/jacobians.css", {})}
    return page_files("jacobians.md.j2", context, {}, font="", lang=lang)  # it has no formulas
