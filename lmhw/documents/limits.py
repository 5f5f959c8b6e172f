"""How much of a document we read. Past these it is refused, before any slow work."""

from collections.abc import MutableMapping
from typing import Any

from lmhw.errors import InputError

FILE_BYTES = 30_000_000
"""With the pictures that a notebook or an editor stores inside the file."""
CHARACTERS = 500_000
"""Without those pictures."""
LINES = 20_000
MARKS = 30_000
"""Of markup and punctuation that the parser stops at, outside code and formulas."""
NESTING = 40
"""Of quotations, lists, emphasis and HTML, and of a formula's braces and environments."""
FORMULA_CHARACTERS = 20_000
MACRO_USES = 20_000
PICTURE_BYTES = 20_000_000
ALL_PICTURES_BYTES = 100_000_000


def count_mark(counts: MutableMapping[str, Any]) -> None:
    """An opening mark sends the parser looking ahead, so their number bounds its time."""
    counts["marks"] = counts.get("marks", 0) + 1
    if counts["marks"] > MARKS:
        raise InputError(f"it has more than {MARKS:,} marks of markup; put long logs in ``` fences")
