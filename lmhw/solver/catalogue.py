"""The strategies by name: ours, and those in users' files."""

import copy
import difflib
import inspect

from lmhw.errors import InputError
from lmhw.solver import rules
from lmhw.solver.plugin import load_strategy
from lmhw.solver.registry import DESCRIPTIONS, LISTED, Description
from lmhw.solver.robust import Robust
from lmhw.solver.strategy import Strategy

# The sample's rule comes first; the others follow as they were defined, with our default last.
STRATEGIES: dict[str, type[Strategy]] = {"course": rules.Course, **LISTED, "robust": Robust}

StrategyLike = str | Strategy | type[Strategy]


def strategy_named(name: str) -> type[Strategy]:
    """A strategy of ours, or the user's own, named as "file.py:Class"."""
    if name in STRATEGIES:
        return STRATEGIES[name]
    if ":" in name or name.endswith(".py"):
        return load_strategy(name)
    nearest = difflib.get_close_matches(name.lower(), STRATEGIES, n=1)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    raise InputError(
        f"unknown strategy {name!r}: {hint}choose from {', '.join(STRATEGIES)}, or file.py:Class"
    )


def describe(name: str) -> Description:
    """The strategy's row in the table of rules; for one that is not `listed`, its docstring."""
    summary = (inspect.getdoc(strategy_named(name)) or "").partition("\n")[0]
    return DESCRIPTIONS.get(name, Description(summary, "—"))


def is_default(strategy: StrategyLike) -> bool:
    """Whether this is the robust strategy, be it given as a name, a class or an instance."""
    return isinstance(instantiate(strategy), Robust)


def instantiate(strategy: StrategyLike) -> Strategy:
    """A fresh strategy, since one holds the state of a run."""
    if isinstance(strategy, Strategy):
        return copy.deepcopy(strategy)
    kind = strategy_named(strategy) if isinstance(strategy, str) else strategy
    if not (isinstance(kind, type) and issubclass(kind, Strategy)):
        raise InputError(f"a strategy is a name or a subclass of lmhw.Strategy, not {strategy!r}")
    return kind()
