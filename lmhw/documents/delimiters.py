"""Rules that teach the Markdown parser where maths begins and ends.

The parser's own rules take code first, so a dollar in code is never seen here.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from markdown_it.rules_block import StateBlock, table
from markdown_it.rules_inline import StateInline

from lmhw.documents.limits import FORMULA_CHARACTERS, count_mark

ENVIRONMENTS = (
    r"(?:equation|align(?:at|ed)?|flalign|gather(?:ed)?|multline|eqnarray|displaymath|dmath|split"
    r"|array|cases|[pbBvV]?matrix)\*?"
)
# What may run on over blank lines, and over lines that look like a list or an underline.
OPENER = re.compile(rf"\$\$|\\\[|\\begin\{{{ENVIRONMENTS}\}}|<!--|<(?i:script|style|pre)\b(?=[ >])")
_NEXT = re.compile(rf"(?P<opener>{OPENER.pattern})|\\.|(?P<ticks>`++).*?(?P=ticks)|\$[^$\n]+\$")
_INLINE = re.compile(
    r"\$`(?P<quoted>[^`]+)`\$"
    r"|\\\((?P<round>(?:[^\\]|\\[^()])++)\\\)"
    r"|(?P<reference>\\eqref\{[^{}]*\})"
    r"|\$(?P<plain>(?:\\text\{[^{}]*\}|[^$\\]|\\.)++)\$",
    re.DOTALL,
)
# A price or a shell's variable, then words, then a dollar that begins something else.
_NO_MATHS = re.compile(
    r"\$\d[^\\^_=$]*\$\d|\$[\w{(](?:[^\\^=$]|\\\$)*[\s:/，。、]\$[A-Za-z0-9{(`\\]"
)
_MATHEMATICAL = re.compile(r"[\\^_=+<>{}&]")
_OUTSIDE_MATHS = re.compile(r"^[ >]*(?:#{1,6} |```|~~~)", re.MULTILINE)
_PROSE_LINE = re.compile(
    r"\n[ >]*\n(?:[^\\^_={}&\n]*(?:[一-鿿]|[a-z]{3} [a-z]{2})[^\\^_={}&\n]*\n|[^\\\n$]*\$[^$])"
)
MASKED_BAR = "\x00"  # the parser replaces every NUL of a file before any rule runs


class Span(NamedTuple):
    content_start: int
    content_end: int
    end: int


def long_span(text: str, start: int, stop: int, *, in_markdown: bool = True) -> Span | None:
    """The displayed formula, comment or raw element that opens at `start`, if it is closed."""
    if not (match := OPENER.match(text, start, stop)):
        return None
    opener, after = match[0], match.end()
    stop = min(stop, after + 2 * FORMULA_CHARACTERS)
    if opener.startswith("<"):
        closer = "-->" if opener == "<!--" else f"</{opener[1:]}>"
        end = text.find(closer, after, stop)
        return Span(after, end, end + len(closer)) if end >= 0 else None
    closer = {"$$": "$$", r"\[": r"\]"}.get(opener) or opener.replace("begin", "end")
    end = _closing(text, opener, closer, after, stop)
    if end < 0 or _OUTSIDE_MATHS.search(text, after, end):
        return None
    if opener.startswith(r"\begin"):
        return Span(start, end + len(closer), end + len(closer))
    if not in_markdown:
        return Span(after, end, end + len(closer))
    # After a forgotten $$, the next one opens a formula: pairing the two would invert the rest.
    if opener == "$$" and _PROSE_LINE.search(text, after, end):
        boundary = _OUTSIDE_MATHS.search(text, end, stop)
        if text.count("$$", start, boundary.start() if boundary else stop) % 2:
            return None
    # "\[1\]" is how Markdown writes a citation's brackets.
    alone = text[start - 1 : start] in ("", "\n") and text[end + 2 : end + 3] in ("", "\n")
    if opener == r"\[" and not (alone or _MATHEMATICAL.search(text, after, end)):
        return None
    return Span(after, end, end + len(closer))


def _closing(text: str, opener: str, closer: str, position: int, stop: int) -> int:
    depth = 1
    while (end := text.find(closer, position, stop)) >= 0:
        if opener.startswith(r"\begin"):  # environments of one name may nest
            depth += text.count(opener, position, end)
        if (depth := depth - 1) == 0:
            return end
        position = end + len(closer)
    return -1


def inline_span(text: str, start: int, stop: int) -> Span | None:
    match = _INLINE.match(text, start, min(stop, start + FORMULA_CHARACTERS))
    if not match or not match.lastgroup or not match[match.lastgroup].strip():
        return None
    reaches_into_code = re.search(r"(?<![\^{])`", match["plain"] or "")
    if reaches_into_code or _NO_MATHS.match(text, start, match.end() + 1):
        return None
    return Span(*match.span(match.lastgroup), match.end())


def maths(state: StateInline, silent: bool) -> bool:
    """The inline rule. It finds displayed formulas too, since they may stand inside a paragraph."""
    text, start = state.src, state.pos
    count_mark(state.env)  # this rule comes first at every mark
    if text[start] not in "$\\":
        return False
    displayed = long_span(text, start, state.posMax)
    if span := displayed or inline_span(text, start, state.posMax):
        typed = text[span.content_start : span.content_end]
        if not silent and typed.strip():
            token = state.push("maths", "", 0)
            token.content, token.block = typed.strip().replace(MASKED_BAR, "|"), bool(displayed)
            first = span.content_end - len(typed.lstrip())
            token.meta = {"row": text.count("\n", 0, first), "end": text.count("\n", 0, span.end)}
        state.pos = span.end
        return True
    if (opener := OPENER.match(text, start, state.posMax)) and opener[0] != r"\[":
        if not silent:
            token = state.push("unclosed", "", 0)
            token.content, token.meta = opener[0], {"row": text.count("\n", 0, start)}
        state.pos = opener.end()
        return True
    return False


def paragraph_with_spans(state: StateBlock, first: int, last: int, _silent: bool) -> bool:
    """A paragraph in which something runs on over lines. Any other is left to the usual rules."""
    interruptions = state.md.block.ruler.getRules("paragraph")
    parent, state.parentType = state.parentType, "paragraph"
    line, runs_on = first, False
    while True:
        reached = _line_reached(state, line, last)
        line, runs_on = reached + 1, runs_on or reached > line
        if line >= last or state.isEmpty(line):
            break
        if 0 <= state.sCount[line] <= state.blkIndent + 3 and (
            not state.src[state.bMarks[line] : state.eMarks[line]].strip("= ")
            or any(rule(state, line, last, True) for rule in interruptions)
        ):
            break
    state.parentType = parent
    if not runs_on:
        return False
    state.line = line
    state.push("paragraph_open", "p", 1).map = [first, line]
    inline = state.push("inline", "", 0)
    inline.content = state.getLines(first, line, state.blkIndent, False).strip(" \t")
    inline.map, inline.children = [first, line], []
    state.push("paragraph_close", "p", -1)
    return True


def _line_reached(state: StateBlock, line: int, last: int) -> int:
    """The line on which everything that opens on `line` has closed."""
    position = state.bMarks[line]
    while match := _NEXT.search(state.src, position, state.eMarks[line]):
        count_mark(state.env)
        position = match.end()
        if match["opener"] and (
            span := long_span(state.src, match.start(), state.eMarks[last - 1])
        ):
            line += state.src.count("\n", position, span.end)
            position = span.end
    return line


def table_with_maths(state: StateBlock, first: int, last: int, silent: bool) -> bool:
    """The usual table, except that a bar inside a formula or code does not end its cell."""
    source = state.src
    if first + 1 >= last or "|" not in source[state.bMarks[first] : state.eMarks[first]]:
        return False
    ruler = source[state.bMarks[first + 1] : state.eMarks[first + 1]]
    if "-" not in ruler or ruler.strip("|:- \t"):
        return False
    end = next((line for line in range(first + 2, last) if state.isEmpty(line)), last)
    start, stop = state.bMarks[first], state.eMarks[first if silent else end - 1]
    rows = (_bars_masked(row, _cells(ruler)) for row in source[start:stop].split("\n"))
    state.src = source[:start] + "\n".join(rows) + source[stop:]
    try:
        return table(state, first, last, silent)
    finally:
        state.src = source


def _cells(row: str) -> int:
    return row.replace(r"\|", "").strip(" \t>").strip("|").count("|") + 1


def _bars_masked(row: str, columns: int) -> str:
    """The usual rule would drop any cell past the last column, so spare bars become text."""
    spare, pieces, position = max(0, _cells(row) - columns), [], 0
    for start, end in _formulas_and_code(row):
        bars = row[start:end].replace(r"\|", "").count("|")
        if bars <= spare:  # in "| cost ($) | price ($) |" the bar between the dollars is needed
            kept = re.sub(r"(?<!\\)\|" if row[start] == "`" else r"\|", MASKED_BAR, row[start:end])
            pieces += [row[position:start], kept]
            spare, position = spare - bars, end
    row = "".join(pieces) + row[position:]
    inner = [bar.start() for bar in re.finditer(r"(?<!\\)\|(?!\s*$)", row)]
    first = inner[-spare] if 0 < spare <= len(inner) else len(row)
    return row[:first] + re.sub(r"(?<!\\)\|(?!\s*$)", MASKED_BAR, row[first:])


def _formulas_and_code(row: str) -> Iterator[tuple[int, int]]:
    end = 0
    for opener in re.finditer(r"`[^`]+`|\$|\\\(|\\\$", row):
        start = opener.start()
        if start < end:
            continue
        if opener[0].startswith("`"):
            yield start, (end := opener.end())
        elif span := long_span(row, start, len(row)) or inline_span(row, start, len(row)):
            yield start, (end := span.end)
