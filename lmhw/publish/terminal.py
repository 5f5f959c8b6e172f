"""Text laid out for a terminal, in English or Chinese."""

import re
import unicodedata
from collections.abc import Iterable

WIDTH = 100
_MARGIN = 14
# Chinese may break between any two characters, but not before its punctuation.
_WORD = re.compile(r"(?:\([-\d., e]{1,40}\)|[^\s\u3000-\u9fff，：；]+|\S)[,.，。：；、）]*\s*")


def columns(text: str) -> int:
    """How wide the text is in a terminal, where a Chinese character takes two columns."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width` columns, unless one word is wider."""
    lines = [""]
    for word in _WORD.findall(text):
        if lines[-1] and columns(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines if line]


def labelled(label: str, paragraphs: Iterable[str], code: str = "") -> list[str]:
    """Paragraphs beside a label in the margin. Code follows on one line, to be copied."""
    texts = [line for paragraph in paragraphs for line in wrapped(paragraph, WIDTH - _MARGIN)]
    margin, lines = f"  {label}", []
    for text in [*texts, *filter(None, [code])]:
        lines.append(margin + " " * max(1, _MARGIN - columns(margin)) + text)
        margin = ""
    return lines
