"""Markdown as Typora, VS Code, GitHub and the blog editors read it."""

import functools
import html
import re
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.common.html_re import HTML_TAG_RE
from markdown_it.rules_block import StateBlock, code
from markdown_it.rules_inline import StateInline, emphasis, image
from markdown_it.token import Token
from mdit_py_plugins.footnote import footnote_plugin

from lmhw.documents import delimiters, limits
from lmhw.documents.macros import DEFINITION

# Any other tag is text, as in std::vector<double>.
BLOCK_TAGS = frozenset(
    {"blockquote", "caption", "center", "dd", "details", "div", "dl", "dt", "figcaption", "figure"}
    | {"h1", "h2", "h3", "h4", "h5", "h6", "hr", "li", "ol", "p", "summary", "ul"}
    | {"table", "tbody", "td", "tfoot", "th", "thead", "tr"}
)
TAGS = BLOCK_TAGS | frozenset(
    {"a", "b", "big", "br", "code", "del", "em", "font", "i", "ins", "kbd", "mark", "s", "small"}
    | {"picture", "source", "span", "strong", "sub", "sup", "u"}
)
_ATTRIBUTE = re.compile(r"""\s([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_IMAGE_TAG = re.compile(r"""<img\s(?:"[^"]*"|'[^']*'|[^<>])*+>""", re.IGNORECASE)
# Editors allow spaces and backslashes in the path, CSDN and pandoc a size, Obsidian ![[name]].
_IMAGE = re.compile(
    r"!\[(?P<alt>(?:[^\[\]\n]|\[[^\[\]\n]*\])*+)\]\((?P<src>(?:[^()\n]|\([^()\n]*\))++)\)"
    r"(?:\{ *width=\"?(?P<width>\d+(?:%|px)?)[^{}\n]*\})?"
    r"|!\[\[(?P<name>[^\]\[|\n]+)(?:\|[^\]\n]*)?\]\]"
)
_AFTER_PATH = re.compile(
    r"""(?:#pic_\w+)?(?: +=(?P<width>\d*%?)x\d*%?)?(?: +(?:"[^"]*"|'[^']*'))?$"""
)
# Zhihu, CSDN and GitHub's old renderer export a formula as a picture with LaTeX in its address.
_FORMULA_PICTURE = re.compile(
    r"(?:https?:)?//(?:[\w.]*zhihu\.com/equation\?tex=|latex\.(?:codecogs\.com|csdn\.net)/[\w.]*\?"
    r"|render\.githubusercontent\.com/render/math\?math=|math\.jianshu\.com/math\?formula=)(.+)",
    re.DOTALL,
)
_HIGHLIGHT = re.compile(r"(?<![A-Za-z0-9=)\]])==([^\s=][^=\n]{0,200}?)(?<=\S)==(?!=)")
_CHINESE = re.compile(r"[\u2e80-\u9fff\uff00-\uffef“”‘’]")
_CONTENTS = re.compile(r"\[\[?_?toc_?\]\]?|@\[toc\](?:\(.*\))?", re.IGNORECASE)
_HEADING = re.compile(
    r"(?P<hashes>#{2,6}(?=[^# \t])|#(?=[一-鿿\u3000\xa0]))(?P<words>.*)"
    r"|(?:<center>\s*)?<h(?P<level>[1-6])(?![^<>]*\bid=)[^<>]*>(?P<inner>.*)</h(?P=level)>"
    r"(?:\s*</center>)?"
)
# Indented to look tidy: a formula, a picture, the inside of some HTML, or a Chinese paragraph.
_NO_CODE = re.compile(rf"\$\$|!\[|</?(?:img|{'|'.join(sorted(BLOCK_TAGS))})[ >]|[一-鿿].*\$.+\$")


@functools.cache
def parser(indented_code: bool) -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"maxNesting": 2 * limits.NESTING})
    markdown.enable(["table", "strikethrough"]).use(
        footnote_plugin, inline=False, move_to_end=False
    )
    # HTML is read tag by tag, so that the maths and pictures between tags are found too.
    markdown.disable(["html_block", "html_inline", *([] if indented_code else ["code"])])
    blocks, inlines = markdown.block.ruler, markdown.inline.ruler
    blocks.at("code", _indented_code)
    blocks.at("table", delimiters.table_with_maths, {"alt": ["paragraph", "reference"]})
    blocks.before("lheading", "editor_line", _editor_line, {"alt": ["paragraph"]})
    blocks.before("lheading", "definition", _definition)
    blocks.before("lheading", "paragraph_with_spans", delimiters.paragraph_with_spans)
    inlines.before("escape", "maths", delimiters.maths)
    inlines.after("autolink", "tag", _tag)
    inlines.after("tag", "highlight", _highlight)
    inlines.at("emphasis", _emphasis)
    inlines.at("image", _image)
    return markdown


def _indented_code(state: StateBlock, line: int, last: int, silent: bool) -> bool:
    start = state.bMarks[line] + state.tShift[line]
    is_text = _NO_CODE.match(state.src, start, min(state.eMarks[line], start + 500))
    return not is_text and code(state, line, last, silent)


def _editor_line(state: StateBlock, line: int, _last: int, silent: bool) -> bool:
    """[TOC], and a heading in HTML or without its space. "#include" stays text."""
    text = state.src[state.bMarks[line] : state.eMarks[line]].strip()
    heading = _HEADING.fullmatch(text)
    if not (heading or _CONTENTS.fullmatch(text)):
        return False
    if silent:
        return True
    state.line = line + 1
    if heading:
        tag = f"h{heading['level'] or len(heading['hashes'])}"
        words = heading["inner"] or (heading["words"] or "").rstrip("# ")
        state.push("heading_open", tag, 1).map = [line, line + 1]
        inline = state.push("inline", "", 0)
        inline.content, inline.map, inline.children = words.strip(), [line, line + 1], []
        state.push("heading_close", tag, -1)
    else:
        state.push("contents", "", 0).map = [line, line + 1]
    return True


def _definition(state: StateBlock, line: int, _last: int, _silent: bool) -> bool:
    """For pandoc, a \\newcommand needs no dollars."""
    text = state.src[state.bMarks[line] : state.eMarks[line]].strip()
    if not DEFINITION.match(text) or text.count("{") != text.count("}"):
        return False
    token = state.push("maths", "", 0)
    token.content, token.map, state.line = text, [line, line + 1], line + 1
    return True


def _emphasis(state: StateInline, silent: bool) -> bool:
    """Chinese has no spaces, so "**结论：**因此" must close where CommonMark would not."""
    start, known = state.pos, len(state.delimiters)
    if not emphasis.tokenize(state, silent):
        return False
    before, after = state.src[start - 1 : start], state.src[state.pos : state.pos + 1]
    if state.src[start] == "*" and (_CHINESE.search(before + after) or "$" in before + after):
        for delimiter in state.delimiters[known:]:
            delimiter.open, delimiter.close = bool(after.strip()), bool(before.strip())
    return True


def _highlight(state: StateInline, silent: bool) -> bool:
    if not (match := _HIGHLIGHT.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        state.push("tag", "mark", 0)
        stop, state.pos, state.posMax = state.posMax, match.start(1), match.end(1)
        state.md.inline.tokenize(state)
        state.posMax = stop
        state.push("tag", "mark", 0).markup = "/"
    state.pos = match.end()
    return True


def _image(state: StateInline, silent: bool) -> bool:
    start = state.pos
    if match := _IMAGE.match(state.src, start, state.posMax):
        if not silent:
            typed = (match["name"] or match["src"]).strip()[: limits.FORMULA_CHARACTERS]
            after = _AFTER_PATH.search(typed, max(0, len(typed) - 300))
            assert after is not None  # all of it is optional
            address = typed[: after.start()].strip("<>")
            width = after["width"] or match["width"] or ""
            _push_picture(state, {"src": address, "alt": match["alt"] or "", "width": width})
        state.pos = match.end()
    elif not image(state, silent):  # the usual rule knows references, as in ![alt][1]
        return False
    elif not silent:
        token = state.tokens[-1]
        token.type, token.children, token.attrs["alt"] = "picture", None, token.content
        token.meta = {"row": state.src.count("\n", 0, start)}
    return True


def _push_picture(state: StateInline, attributes: dict[str, str]) -> None:
    token = state.push("picture", "", 0)
    token.attrs = dict(attributes)
    token.meta = {"row": state.src.count("\n", 0, state.pos)}
    if formula := _FORMULA_PICTURE.match(address := attributes.get("src", "")):
        encoded = formula[1].replace("+", " ") if "zhihu" in address else formula[1]
        latex = " ".join(unquote(encoded).replace("&space;", " ").replace("&plus;", "+").split())
        # Zhihu centres a formula that ends in a line break.
        token.block = latex.endswith(r"\\") or (state.src.count("//") == 1 and state.pos == 0)
        token.type, token.content = "maths", latex.removesuffix(r"\\").strip()


def _tag(state: StateInline, silent: bool) -> bool:
    text, start = state.src, state.pos
    if text[start] != "<":
        return False
    if span := delimiters.long_span(text, start, state.posMax):
        if not silent:
            _push_raw(state, text[start : span.end])
        state.pos = span.end
        return True
    rest = text[start : min(state.posMax, start + 5000)]
    match = _IMAGE_TAG.match(rest) or HTML_TAG_RE.match(rest)
    name = re.split(r"[\s/>]", match[0].lstrip("</"))[0].lower() if match else ""
    if not match or name not in TAGS | {"img"}:
        return False
    # As in vector<B> or "a <b and c> d": one letter, by a word or with words, that nothing closes.
    after_word = re.fullmatch(r"\w", text[start - 1 : start], re.ASCII)
    doubtful = re.fullmatch(r"<\w(?: [^=]*)?>" if after_word else r"<\w +\w[^=]*>", match[0])
    if doubtful and f"</{name}>" not in rest.lower():
        return False
    if not silent:
        pairs = _ATTRIBUTE.findall(match[0])
        attributes = {key.lower(): html.unescape("".join(value)) for key, *value in pairs}
        if name == "img":
            _push_picture(state, attributes)
        else:
            token = state.push("tag", name, 0)
            token.markup, token.attrs = "/" * match[0].startswith("</"), dict(attributes)
    state.pos += match.end()
    return True


def _push_raw(state: StateInline, element: str) -> None:
    """<pre> is a listing, and a script is shown as one. Comments and styles say nothing."""
    row = state.src.count("\n", 0, state.pos)
    token = state.push("comment", "", 0)
    token.meta = {"row": row, "end": row + element.count("\n")}
    if element[1:4].lower() == "pre":
        element = html.unescape(re.sub(r"<[^<>\n]*>", "", element))
    elif element[1:4].lower() != "scr":
        return
    token.type, token.content, token.block = "listing", element.strip("\n") + "\n", True
    token.meta["row"] += len(element) - len(element.lstrip("\n"))


def printable(text: str) -> str:
    """The text with "\\n" ending each line, less a terminal's colours and broken characters."""
    text = re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", re.sub(r"\r\n?", "\n", text))
    return re.sub(r"[\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)


def fenced(text: str, language: str = "") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text.removesuffix(chr(10))}\n{fence}"


def plain_text(tokens: list[Token], line_break: str = " ") -> str:
    """The words of some inline tokens, with formulas between dollars."""
    words = {"text": "{}", "code_inline": "{}", "unclosed": "{}", "maths": "${}$"}
    words |= {"softbreak": line_break, "hardbreak": line_break}
    return "".join(words.get(token.type, "").format(token.content) for token in tokens).strip()
