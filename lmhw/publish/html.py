"""The report's Markdown as the body of a self-contained page."""

import html
import re
from collections.abc import Mapping, Sequence
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from pygments import highlight
from pygments.formatters.html import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from lmhw.errors import MarkupError
from lmhw.figures.palette import CSS_NAMES
from lmhw.publish.maths import maths_plugin

_COLOURED = {"python": "python", "py": "python", "cpp": "cpp", "c++": "cpp", "c": "cpp"}
_LONGEST_COLOURED = 20_000


def to_html(markdown: str, panels: Mapping[str, str]) -> str:
    def image(_renderer: object, tokens: Sequence[Token], index: int, *_: object) -> str:
        path = str(tokens[index].attrs["src"])
        if path not in panels:
            raise MarkupError("this image is not a figure of this report", unquote(path))
        return inline_svg(panels[path], "".join(t.content for t in tokens[index].children or ()))

    parser = MarkdownIt("commonmark", {"highlight": highlighted}).enable("table").use(maths_plugin)
    parser.add_render_rule("image", image)
    body: str = parser.render(markdown)
    body = re.sub(r"<p>(<a id=\"[^\"]+\"></a>)</p>", r"\1", body)
    _check_links(body)
    return scrolling(body)


def scrolling(body: str) -> str:
    """Whatever can be wider than a phone scrolls by itself, and so needs the keyboard's focus."""
    body = body.replace("<table", '<div class="scroll" tabindex="0"><table')
    return body.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')


def highlighted(code: str, language: str, _attributes: str = "") -> str:
    """HTML of the code in colours, or "" for a language that we do not colour."""
    if language not in _COLOURED or len(code) > _LONGEST_COLOURED:
        return ""
    lexer = get_lexer_by_name(_COLOURED[language], stripnl=False)
    return str(highlight(code, lexer, HtmlFormatter(nowrap=True)))


def load_lexers() -> None:
    """A lexer compiles its patterns on first use, which a build does while it waits for results."""
    for name in set(_COLOURED.values()):
        get_lexer_by_name(name)


def inline_svg(svg: str, alt: str) -> str:
    def themed(tag: re.Match[str]) -> str:
        return re.sub(
            r"(?<=: )#[0-9a-f]{6}",
            lambda colour: (
                f"var(--{CSS_NAMES[colour[0]]})" if colour[0] in CSS_NAMES else colour[0]
            ),
            tag[0],
        )

    svg = re.sub(r"<[^>]+: #[^>]+>", themed, svg)
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
    return svg.replace("<svg ", f'<svg role="img" aria-label="{html.escape(alt)}" ', 1)


def _check_links(body: str) -> None:
    anchors = set(re.findall(r'<\w[^<>]* id="([^"]+)"', body))
    for target in re.findall(r'<a href="#([^"]*)"', body):
        if target not in anchors:
            raise MarkupError("dead reference", f"#{target}")
