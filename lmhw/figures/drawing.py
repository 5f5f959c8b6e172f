"""A finished figure, as the templates see it, and the words in it."""

import re
from string import ascii_lowercase
from typing import NamedTuple

# Private-use characters, which no label contains, set off the two languages.
_BOTH_LANGUAGES = re.compile("\ue000(.*?)\ue001(.*?)\ue002")


def t(english: str, chinese: str) -> str:
    """A label, or part of one, in both languages. A figure is drawn once; each edition picks."""
    return f"\ue000{english}\ue001{chinese}\ue002"


def in_language(text: str, lang: str) -> str:
    return _BOTH_LANGUAGES.sub(r"\1" if lang == "en" else r"\2", text)


def letter(index: int) -> str:
    """The letter of a figure's panel."""
    return ascii_lowercase[index % len(ascii_lowercase)]


class Drawing(NamedTuple):
    panels: dict[str, str]
    """SVG text in both languages, by its path in the report's folder."""
    source: str
    """The dotted name of the function that drew it."""
    titles: tuple[str, ...] = ()
    """Each panel's English title, without its letter."""

    def files(self, lang: str) -> dict[str, str]:
        """The panels of one edition. A panel without words is shared with the English one."""
        files = {}
        for path, svg in self.panels.items():
            is_translated = in_language(svg, lang) != in_language(svg, "en")
            name = path.replace(".svg", f".{lang}.svg") if is_translated else path
            files[name] = in_language(svg, lang)
        return files
