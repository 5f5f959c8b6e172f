"""Starting values without the user's help: drawn to suit the data's units, then searched."""

from lmhw.fitting.start.search import StartSearch

__all__ = ["StartSearch"]
