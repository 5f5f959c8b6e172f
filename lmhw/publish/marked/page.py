"""A student's own documents, typeset, with a mark and its reason beside each line."""

import html
import re
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from lmhw import documents
from lmhw.marking.findings import SEVERITY, Mark
from lmhw.marking.work import Work
from lmhw.publish.document import Document
from lmhw.publish.github import for_github
from lmhw.publish.html import to_html
from lmhw.publish.languages import choose
from lmhw.publish.marked import words
from lmhw.publish.page import html_page
from lmhw.publish.templating import render
from lmhw.publish.translation import translate
from lmhw.publish.typeset import Note, typeset


def marked_page(
    name: str, works: Sequence[Work], root: Path, lang: str, links: dict[str, str]
) -> str:
    """`links` has the address of each file that has a page of its own."""
    files = [
        {
            "work": work,
            "link": links.get(work.path),
            "body": _typeset(work, f"file{number}", root, lang) if work.document else "",
        }
        for number, work in enumerate(works, 1)
        if not work.not_read and (len(works) == 1 or not work.found_nothing)
    ]
    left_out = [work for work in works if not any(file["work"] is work for file in files)]
    return whole_page("marked.html.j2", name, lang, name=name, files=files, left_out=left_out)


def whole_page(template: str, title: str, lang: str, /, **context: object) -> str:
    shared = {"lang": lang, "t": partial(choose, lang), "words": words}
    body = render(template, {**context, **shared, "say": partial(_as_html, lang)})
    return html_page(body, title=title, lang=lang, css=render("page/marks.css", {}))


def _typeset(work: Work, prefix: str, root: Path, lang: str) -> str:
    assert work.document
    notes = {}
    for line, group in groupby(sorted(work.links, key=lambda k: k.line), lambda link: link.line):
        links = list(group)
        worst = max((link.verdict for link in links), key=SEVERITY.index)
        said = [link for link in links if link.verdict is not Mark.TRUE or link.lenient]
        place = work.document.place(line)
        label = f"{translate(lang, place)}: {translate(lang, words.MARKS[worst])}"
        number = ":".join(map(str, place.values.values()))  # in a notebook, cell:line
        sign = f'<b role="img" aria-label="{label}" title="{label}">{words.SIGNS[worst]}</b>'
        reason = _as_html(lang, [each for link in said for each in words.reasons(link)])
        reason = _repeated(work.document, line) + reason
        notes[line] = Note(
            f'<span class="mark">{sign}<small>{number}</small></span>', reason, worst
        )
    for run, note in zip(work.runs, _runs(work, prefix, lang), strict=True):
        earlier = notes.get(run.run.line, Note("", "", "run"))
        notes[run.run.line] = earlier._replace(reason=earlier.reason + note)
    return typeset(work.document, roots=[root], notes=notes, lang=lang, top_level=3)


def _repeated(document: documents.Document, line: int) -> str:
    """The mark of an equation inside a sentence stands under its paragraph, beside a copy."""
    here = [each for each in document.formulas if each.line <= line <= each.last_line]
    equations = (each.latex for each in here if re.search(r"=|≈|\\approx", each.latex))
    copies = "\n\n".join(f"$${latex}$$" for latex in equations)
    return "" if any(each.display for each in here) else typeset(documents.parse(copies), roots=[])


def _runs(work: Work, prefix: str, lang: str) -> list[str]:
    if not work.runs:
        return []
    # Drawing is slow to import, and many documents have no log.
    from lmhw.figures.compare import drawings
    from lmhw.studies.compare import study

    runs = study(work.runs)["runs"]
    drawn = drawings(runs, prefix)
    document, notes = Document(lang, drawn, None), []
    for run, name in zip(runs, drawn, strict=True):
        context = {"run": run, "drawing": name, "lang": lang, **document.functions()}
        body = to_html(for_github(render("marked_run.md.j2", context)), document.panels)
        notes.append(re.sub(r'<a href="code\.md[^"]*">(.*?)</a>', r"\1", body))
    return notes


def _as_html(lang: str, phrases: Sequence[str]) -> str:
    """Sentences, with the scripts of the symbols in them raised and lowered."""
    text = html.escape(words.sentences(lang, phrases))
    for sign, tag in (("\\^", "sup"), ("_", "sub")):
        text = re.sub(rf"{sign}(?:\{{([^{{}}]*)\}}|(\w))", rf"<{tag}>\1\2</{tag}>", text)
    return text
