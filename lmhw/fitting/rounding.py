"""A value and its error as a lab report prints them."""

import math
from decimal import Decimal

ERROR_DIGITS = 2
DIGITS_WITHOUT_ERROR, MOST_DIGITS = 7, 15


def rounded(value: float, error: float) -> tuple[str, str]:
    """The error to two digits, and the value to the same decimal place.

    Without a usable error, the value has seven digits. A missing error is the empty string.
    """
    if not 0 < error < math.inf:
        return f"{value:z.{DIGITS_WITHOUT_ERROR}g}", "0" if error == 0 else ""
    spread = Decimal(f"{error:.{ERROR_DIGITS - 1}e}")
    place = spread.adjusted() - ERROR_DIGITS + 1
    if value and Decimal(value).adjusted() - place >= MOST_DIGITS:  # the error is only rounding
        return f"{value:.{MOST_DIGITS - 1}g}", f"{spread:e}"
    centre = Decimal(value).quantize(spread)
    size = max(abs(centre), spread).adjusted()
    # Both are written out, unless that would begin or end with a row of zeros.
    style = "f" if size >= -4 and (place <= 0 or size < 5) else "e"
    return f"{centre:z{style}}" if centre or style == "f" else "0", f"{spread:{style}}"
