"""The report of a user's fit, as {path: bytes}."""

import json
import re
from collections.abc import Mapping

from lmhw.figures.fit import drawings
from lmhw.fitting import Fit
from lmhw.plain import plain
from lmhw.publish.font import maths_font
from lmhw.publish.page import page_files
from lmhw.studies.fit import study


def fit_report(
    fit: Fit, source: Mapping[str, str], strategy: str, label: str, lang: str
) -> dict[str, bytes]:
    """The page, its Markdown and figures, and the fit as JSON.

    `source` holds the data's `name` and `sha256`, and the `command` that made the fit. `label` is
    what the page calls the strategy.
    """
    results = study(fit, strategy, label)
    helpers = {"options_as_code": _options_as_code, "typeset": _typeset}
    context = {"fit": plain(fit.record() | dict(results)), "source": source, **helpers}
    files = page_files("fit.md.j2", context, drawings(results), font=maths_font(), lang=lang)
    record = json.dumps(plain(fit.record() | {"source": source}), indent=2, allow_nan=False)
    return files | {"fit.json": f"{record}\n".encode()}


def _options_as_code(markdown: str) -> str:
    return re.sub(r"(?<= )--[a-z][a-z-]*( \d+| cauchy)?", r"<code>\g<0></code>", markdown)


def _typeset(number: str) -> str:
    """A number that is already rounded, with its trailing zeros kept."""
    return re.sub(r"e\+?(-?)0*(\d+)", r"×10<sup>\1\2</sup>", number).replace("-", "−")
