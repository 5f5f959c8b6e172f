"""The one reader of users' documents: Markdown, LaTeX, notebooks and plain text."""

from lmhw.documents.document import Code, Document, Formula, Heading, Part, Prose
from lmhw.documents.reading import SUFFIXES, parse, read

__all__ = ["SUFFIXES", "Code", "Document", "Formula", "Heading", "Part", "Prose", "parse", "read"]
