"""A markdown-it plugin: GitHub's two forms of maths, typeset as MathML at build time."""

import html
import re

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from math_core import LatexError, LatexToMathML

from lmhw.errors import MarkupError

_INLINE = re.compile(r"\$`([^`]+)`\$([,.;:，。、；：）]*)")
_NUMBERED = re.compile(r"(.*)\n\\qquad\\text\{(\([\w.]+\))\}", re.DOTALL)
_CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)
# Browsers misplace a combining mark that has no letter of its own, so these replace them.
_ACCENTS = {
    '<mo stretchy="false">\u20d7</mo>': '<mo stretchy="false" class="vec">→</mo>',
    '<mo stretchy="true">\u0332</mo>': '<mspace class="rule"></mspace>',
    '<mo stretchy="true">~</mo>': '<mo stretchy="false" class="wide">˜</mo>',
    '<mo stretchy="true">\u0302</mo>': '<mo stretchy="false" class="wide">ˆ</mo>',
}


def maths_plugin(parser: MarkdownIt) -> None:
    parser.inline.ruler.before("escape", "inline_maths", _inline)
    parser.core.ruler.after("block", "display_maths", _display)


def to_mathml(latex: str, *, display: bool) -> str:
    """Raises `LatexError`."""
    mathml = _CONVERTER.convert_with_local_state(latex, displaystyle=display)
    for combining, spacing in _ACCENTS.items():
        mathml = mathml.replace(combining, spacing)
    # Chromium has no <menclose>, so CSS draws it.
    mathml = mathml.replace('<menclose notation="box">', '<mrow class="boxed">')
    mathml = re.sub(r"<menclose[^>]*>", '<mrow class="cancelled">', mathml)
    mathml = mathml.replace("</menclose>", "</mrow>")
    return re.sub(r"<(m[io])(?=[^>]*>′<)", r'<\1 class="prime"', mathml)


def equation(latex: str, mathml: str, number: str = "") -> str:
    """A displayed formula, which scrolls by itself where it is too wide. `number` is HTML."""
    beside = f'<span class="number">{number}</span>' if number else ""
    return (
        f'<div class="equation" data-latex="{html.escape(latex)}">'
        f'<div class="scroll" tabindex="0">{mathml}</div>{beside}</div>\n'
    )


def _mathml(latex: str, *, display: bool) -> str:
    try:
        return to_mathml(latex, display=display)
    except LatexError as error:
        raise MarkupError(f"bad LaTeX ({error})", latex) from None


def _inline(state: StateInline, silent: bool) -> bool:
    if not (match := _INLINE.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        # The space that GitHub needs would leave a hole after Chinese punctuation.
        state.pending = re.sub(r"(?<=[，。、；：（“]) $", "", state.pending)
        mathml = _mathml(match[1], display=False)
        # A browser may break a line beside any formula, even after its bracket or before its comma.
        bracket = state.pending[-1] if state.pending.endswith(("(", "（")) else ""
        state.pending = state.pending.removesuffix(bracket)
        if bracket or match[2]:
            mathml = f'<span class="unbroken">{bracket}{mathml}{match[2]}</span>'
        state.push("html_inline", "", 0).content = mathml
    state.pos = match.end()
    return True


def _display(state: StateCore) -> None:
    for token in state.tokens:
        if token.type == "fence" and token.info == "math":
            latex, number = token.content.strip(), ""
            if numbered := _NUMBERED.fullmatch(latex):
                latex, number = numbered[1], numbered[2]
            token.type = "html_block"
            token.content = equation(latex, _mathml(latex, display=True), number)
