"""Numbers and users' text, as Markdown."""

import math
import re
from collections.abc import Callable, Iterable

_NO_VALUE = "—"
_CONTROL_OR_SURROGATE = re.compile(r"[\x00-\t\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def _parts(value: float, digits: int) -> tuple[str, int | None]:
    if isinstance(value, int):
        return str(value), None
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded == 0 or 1e-4 <= abs(rounded) < 1e6 or not math.isfinite(rounded):
        return f"{rounded:.15g}", None
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.15g}", int(exponent)


def tex(value: float, digits: int = 6) -> str:
    """A number inside a formula."""
    mantissa, exponent = _parts(value, digits)
    if exponent is None:
        return mantissa
    return ("" if mantissa == "1" else rf"{mantissa}\times ") + f"10^{{{exponent}}}"


def num(value: float | None, digits: int = 6) -> str:
    """A number in prose or a table, to so many significant digits."""
    if value is None:
        return _NO_VALUE
    text, exponent = _parts(value, digits)
    if exponent is not None:
        text = ("" if text == "1" else f"{text}×") + f"10<sup>{exponent}</sup>"
    return text.replace("-", "−")


def fixed(value: float | None, decimals: int) -> str:
    return _NO_VALUE if value is None else f"{value:z.{decimals}f}".replace("-", "−")


def vector(values: Iterable[float], digits: int = 6) -> str:
    return f"({', '.join(num(value, digits) for value in values)})"


def percent(share: float, decimals: int = 0) -> str:
    return f"{fixed(100 * share, decimals)}\N{NO-BREAK SPACE}%"


def text(value: object) -> str:
    """A user's words on one line, with nothing in them read as Markdown, HTML or maths."""
    line = " ".join(_printable(str(value)).split())
    line = re.sub(r"[\\`*_\[\]<>|#&~!$@]|:(?=\S)|^[-+=]|(?<=\d)[.)](?= )", r"\\\g<0>", line)
    line = line.replace("\\\\", "&#92;")  # in a table, a backslash before a bar escapes it
    return line.replace(r"\$", r"<span>\$</span>")  # GitHub finds maths even after a backslash


def code(value: object) -> str:
    return f"<code>{text(value)}</code>"


def block(value: object, language: str = "text") -> str:
    """A fenced block that nothing inside can close."""
    body = _printable(str(value)).strip("\n")
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", body)), default=0))
    return f"{fence}{language}\n{body}\n{fence}"


def _printable(value: str) -> str:
    return _CONTROL_OR_SURROGATE.sub(" ", value)


def paragraph(body: str) -> str:
    """A passage with its lines joined, lest a number that starts a line be read as a list."""
    body = body.strip()
    if "```" in body:
        return body + "\n"
    body = re.sub(r"(?m)^>.*(\n>.+)+", lambda quote: re.sub(r"\n> ?", " ", quote[0]), body)
    return re.sub(r"(?<!\n)\n(?!\n|- |\|) *", " ", body) + "\n"


FILTERS: dict[str, Callable[..., str]] = {
    function.__name__: function
    for function in (tex, num, fixed, vector, percent, text, code, block, paragraph)
}
