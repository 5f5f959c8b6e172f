"""Phrases in the reader's language. The terminal uses this too, so it loads no template engine."""

import functools
import tomllib

from lmhw.errors import BuildError
from lmhw.phrase import Phrase
from lmhw.publish.resources import TEMPLATES


def translate(lang: str, phrase: object) -> str:
    """A `Phrase` in this language, with any phrases among its values. Other text is left alone."""
    if lang == "en" or not isinstance(phrase, Phrase):
        return str(phrase)
    wording = catalogue().get(phrase.wording)
    if not wording:
        raise BuildError(f"no Chinese translation in templates/zh of {phrase.wording!r}")
    values = {
        name: translate(lang, value) if isinstance(value, Phrase) else value
        for name, value in phrase.values.items()
    }
    return wording.format(**values) if values else wording


@functools.cache
def catalogue() -> dict[str, str]:
    files = sorted((TEMPLATES / "zh").glob("*.toml"))
    return {k: v for file in files for k, v in tomllib.loads(file.read_text("utf-8")).items()}
