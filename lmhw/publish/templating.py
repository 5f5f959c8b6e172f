"""Jinja, set up so that every fault in a template names its file and line."""

import functools
import re
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import jinja2
from jinja2.runtime import Context

from lmhw.errors import BuildError, MarkupError
from lmhw.publish.filters import FILTERS
from lmhw.publish.languages import Bilingual
from lmhw.publish.listing import listing
from lmhw.publish.resources import TEMPLATES
from lmhw.publish.translation import translate

_NAMED_TEMPLATE = re.compile(r'\{%-? *(?:include|import|from|extends) +"([^"]+)"')


def claim(holds: object, statement: str) -> str:
    """Stands beside prose that states an outcome, and fails the build if it stops being true."""
    # Python counts as true whatever has neither of these: a generator, say, or a method.
    if not (hasattr(type(holds), "__bool__") or hasattr(type(holds), "__len__")):
        raise BuildError(
            f"a {type(holds).__name__} is never false, so it cannot check: {statement}"
        )
    if not isinstance(statement, str):
        raise BuildError(f"claim takes the condition first and the statement second: {holds}")
    if not holds:
        raise BuildError(f"this is no longer true: {statement}")
    return ""


@jinja2.pass_context
def _translated(context: Context, phrase: object) -> str:
    return translate(context["lang"], phrase)


@jinja2.pass_context
def _equation(context: Context, latex: str, name: str | None = None) -> str:
    """As a filter, for LaTeX whose backslashes a Jinja string would eat."""
    return str(context["equation"](latex, name))


class _Environment(jinja2.Environment):
    def getattr(self, obj: object, attribute: str) -> object:
        # Results are dictionaries, whose keys `values` and `items` must not find the methods.
        if isinstance(obj, dict) and attribute in obj:
            return obj[attribute]
        return super().getattr(obj, attribute)


@functools.cache
def environment(overrides: Path | None = None) -> jinja2.Environment:
    """Templates in `overrides` hide ours, which stay in reach as "lmhw/NAME"."""
    ours = jinja2.FileSystemLoader(TEMPLATES)
    theirs = [jinja2.FileSystemLoader(overrides, "utf-8-sig")] if overrides else []
    jinja = _Environment(
        loader=jinja2.ChoiceLoader([*theirs, ours, jinja2.PrefixLoader({"lmhw": ours})]),
        extensions=[Bilingual],
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        optimized=False,  # folding constants takes longer than it saves
    )
    jinja.filters |= {**FILTERS, "tr": _translated, "equation": _equation}
    jinja.globals |= {"claim": claim, "listing": listing}
    return jinja


def render(template: str, context: Mapping[str, object], overrides: Path | None = None) -> str:
    with _faults_located(template):
        return environment(overrides).get_template(template).render(context)


def precompile(templates: Iterable[str], overrides: Path | None) -> None:
    """Compile these and all that they name. It is slower than rendering, and needs no results."""
    jinja, waiting, seen = environment(overrides), list(templates), set()
    assert jinja.loader
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            # Rendering will tell whether a missing template is really needed.
            with _faults_located(name), suppress(jinja2.TemplateNotFound):
                jinja.get_template(name)
                waiting += _NAMED_TEMPLATE.findall(jinja.loader.get_source(jinja, name)[0])


@contextmanager
def markup_located(overrides: Path | None) -> Iterator[None]:
    """Rendered text has no line numbers, so a fault in it is looked up in the user's templates."""
    try:
        yield
    except MarkupError as error:
        lines = error.typed.removeprefix("```math").strip().split("\n")
        typed = re.compile(r"\s+".join(map(re.escape, lines[0].split())))
        for path in sorted(overrides.rglob("*.j2")) if overrides else ():
            text = path.read_text("utf-8", "replace")
            if found := typed.search(text):
                line = text.count("\n", 0, found.start()) + 1
                raise BuildError(f"{path.name}, line {line}: {error}") from error
        raise


@contextmanager
def _faults_located(template: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [frame for frame in frames if frame.filename.endswith(".j2")]
        if not places and not isinstance(error, jinja2.TemplateError | UnicodeError):
            raise
        place = (
            f"{Path(places[-1].filename).name}, line {places[-1].lineno}" if places else template
        )
        cause = f"no template {error}" if isinstance(error, jinja2.TemplateNotFound) else error
        raise BuildError(f"{place}: {cause}") from error
