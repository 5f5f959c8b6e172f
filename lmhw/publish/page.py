"""One template to one edition: its Markdown, its HTML and the figures that it shows."""

import html
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from lmhw.errors import BuildError
from lmhw.figures.drawing import Drawing
from lmhw.publish.document import Document
from lmhw.publish.font import REPERTOIRE, maths_font
from lmhw.publish.github import for_github, with_dollars
from lmhw.publish.html import to_html
from lmhw.publish.templating import markup_located, render

_WRITTEN = "chapters/written.md.j2"
_MARKER = re.compile(r"<!-- lmhw:[\w-]+ -->")


class Insert(NamedTuple):
    """A user's finished text. A template holds only its marker, so Jinja never sees the text."""

    markdown: str
    html: str


def marker(name: str) -> str:
    return f"<!-- lmhw:{name} -->"


def page_files(
    template: str,
    context: Mapping[str, object],
    drawings: Mapping[str, Drawing],
    *,
    font: str | None = None,
    lang: str = "en",
    suffix: str = "",
    overrides: Path | None = None,
    inserts: Mapping[str, Insert] | None = None,
    maths: str = "github",
) -> dict[str, bytes]:
    """`report{suffix}.md`, `index{suffix}.html` and `figures/*.svg`.

    Without a `font`, one is cut for the page's formulas.
    """

    def written(document: Document) -> str:
        variables = {**context, **document.functions(), "lang": lang}
        text = render(template, variables, overrides)
        if inserts and not _MARKER.search(text):  # a user's template from before `chapters`
            text += "\n" + render(_WRITTEN, variables, overrides)
        return text

    written(draft := Document(lang, drawings, None))
    document = Document(lang, drawings, draft)
    with markup_located(overrides):
        markdown = for_github(written(document))
        body = to_html(markdown, document.panels)
    # The editions link to each other in the format that the reader has open.
    body = re.sub(r'<a href="report((?:\.zh)?)\.md"', r'<a href="index\1.html"', body)
    body = re.sub(r'<a href="code\.md[^"]*">(.*?)</a>', r"\1", body)  # the page stands alone
    heading = re.search(r"<h1>(.*?)</h1>", body, re.DOTALL)
    title = re.sub(r"<[^>]*>", "", heading[1]) if heading else "lmhw"
    context = {**context, **document.functions(), "lang": lang}
    if maths == "dollars":
        markdown = with_dollars(markdown)
    if inserts:
        if set(inserts) - set(_MARKER.findall(markdown)):
            raise BuildError(f"{_WRITTEN} leaves out some pieces of the chapters")
        markdown = _MARKER.sub(lambda found: inserts[found[0]].markdown, markdown)
        body = _MARKER.sub(lambda found: inserts[found[0]].html, body)
    if inserts or font is None:
        font = font_for(body)
    page = render(
        "page.html.j2", {**context, "title": title, "body": body, "font": font}, overrides
    )
    if inserts:  # here, since a user's page.html.j2 may know nothing of it
        css = render("page/document.css", {}, overrides)
        page = page.replace("</style>", f"{css}</style>", 1)
    files = {f"report{suffix}.md": markdown, f"index{suffix}.html": page, **document.panels}
    return {path: text.encode("utf-8", "replace") for path, text in files.items()}


def html_page(body: str, *, title: str, lang: str = "en", css: str = "") -> str:
    """A whole page, in the report's style, around a typeset document. `title` is plain text."""
    context = {"title": html.escape(title), "body": body, "font": font_for(body), "lang": lang}
    styles = render("page/document.css", {}) + css
    return render("page.html.j2", {**context, "css": styles, "t": Document(lang, {}, None).t})


def font_for(body: str) -> str:
    """The maths font, with whatever other symbols the formulas of this HTML use."""
    used = {ord(letter) for math in re.findall(r"<math.*?</math>", body, re.S) for letter in math}
    extra = frozenset(code for code in used - REPERTOIRE if not 0x2E80 <= code <= 0xFFFF)
    return maths_font(extra) if extra else maths_font()
