"""How much of a document we read. Past these it is refused, before any slow work."""

FILE_BYTES = 30_000_000
"""With the pictures that a notebook or an editor stores inside the file."""
CHARACTERS = 500_000
"""Without those pictures."""
LINES = 20_000
NESTING = 40
"""Of quotations, lists, emphasis and HTML, and of a formula's braces and environments."""
FORMULA_CHARACTERS = 20_000
MACRO_USES = 20_000
PICTURE_BYTES = 20_000_000
ALL_PICTURES_BYTES = 100_000_000
