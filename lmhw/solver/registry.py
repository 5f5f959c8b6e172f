"""How a strategy gets its name, and its row in the report's table of rules."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from lmhw.solver.strategy import Strategy

Kind = TypeVar("Kind", bound=type[Strategy])
Cell = str | tuple[str, str]
"""Markdown: the same in both editions, or a pair of English and Chinese."""


class Description(NamedTuple):
    """A strategy's next μ, as the table of rules prints it."""

    on_accept: Cell
    on_reject: Cell


LISTED: dict[str, type[Strategy]] = {}
DESCRIPTIONS: dict[str, Description] = {}


def listed(name: str, on_accept: Cell, on_reject: Cell) -> Callable[[Kind], Kind]:
    """A class of rules.py with this decorator appears in every table, figure and `--help`."""

    def register(kind: Kind) -> Kind:
        LISTED[name], DESCRIPTIONS[name] = kind, Description(on_accept, on_reject)
        return kind

    return register
