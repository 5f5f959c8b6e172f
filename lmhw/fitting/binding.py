"""Decide which of a formula's names are columns, and which are parameters."""

import difflib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from lmhw.errors import InputError
from lmhw.fitting.formula.functions import FUNCTIONS
from lmhw.fitting.formula.parser import ParsedFormula
from lmhw.fitting.formula.tree import Name, Node, calls_to, names
from lmhw.fitting.table.columns import matching

MAX_PARAMETERS = 100
# Functions whose names people also give to parameters.
PLAIN_WORDS = ("min", "max", "sign")


@dataclass(frozen=True)
class Binding:
    left: Node
    right: Node
    columns: dict[str, int]
    parameters: list[str]

    @property
    def predictors(self) -> list[str]:
        return [name for name in names(self.right) if name in self.columns]


def column_index(choice: str | int, headers: Sequence[str], option: str) -> int:
    """The column that an option names, by its header or by its position from 1."""
    text = str(choice).strip()
    if len(found := matching(text, headers)) == 1:
        return found[0]
    if text.isdecimal() and 1 <= int(text) <= len(headers):
        return int(text) - 1
    problem = f"is not a column{_hint(text, headers)}"
    if found:
        problem = f"matches columns {' and '.join(str(i + 1) for i in found)}; give its position"
    raise InputError(f"{option} {text!r} {problem}\n{_offer(headers)}")


def bind(
    formula: ParsedFormula,
    headers: Sequence[str],
    chosen: dict[str, int],
    sigma: int | None,
    declared: Collection[str],
) -> Binding:
    """Give each name its column, or make it a parameter.

    `chosen` holds the columns given for x and y, and `declared` the names known to be parameters.
    """
    left = formula.left or Name("y")
    mentioned = list(dict.fromkeys(names(left) + names(formula.right)))
    for name in chosen.keys() - set(mentioned):
        raise InputError(f"--{name} names the column for {name}, but the formula has no {name}")
    columns = _match(formula, mentioned, headers, chosen, sigma, declared)
    spare = [h for i, h in enumerate(headers) if i != sigma and i not in columns.values()]

    if formula.left is None and "y" not in columns:
        if len(spare) != 1 or not columns:
            raise InputError(
                "say which column to fit: start the formula with its name and =, or give --y\n"
                + _offer(headers)
            )
        columns["y"] = headers.index(spare.pop())
    if not names(left):
        raise InputError("the left side of the formula must use a column, as in y = a*x + b")
    for name in (name for name in names(left) if name not in columns):
        advice = _hint(name, spare) or ("; name one with --y" if name == "y" else "")
        message = f"the left side takes only columns, and {name!r} is not one{advice}"
        raise formula.error(name, f"{message}\n{_offer(headers)}")

    parameters = [name for name in mentioned if name not in columns]
    binding = Binding(left, formula.right, columns, parameters)
    _check_parameters(formula, binding, headers, spare, declared)
    return binding


def _match(
    formula: ParsedFormula,
    mentioned: list[str],
    headers: Sequence[str],
    chosen: dict[str, int],
    sigma: int | None,
    declared: Collection[str],
) -> dict[str, int]:
    """Each name's column. Exact names go first, so that T in exp(-t/T) is a parameter."""
    columns = dict(chosen)
    exact = [name for name in mentioned if name in headers]
    taken = {*chosen.values(), *map(headers.index, exact)}
    for name in (name for name in mentioned if name not in chosen):
        found = [index for index in matching(name, headers) if index != sigma]
        if name not in exact:
            found = [] if name in declared else [index for index in found if index not in taken]
        rivals = [other for other in columns.keys() - {*exact, *chosen} if columns[other] in found]
        if len(found) > 1 or rivals:
            what = " or ".join(f"column {index + 1} ({headers[index]})" for index in found)
            if rivals:
                message = f"both {rivals[0]} and {name} could be {what}; spell its name exactly"
            elif len({headers[index] for index in found}) == 1:
                message = (
                    f"columns {' and '.join(str(index + 1) for index in found)} have the same "
                    f"name, {headers[found[0]]!r}; rename one, or write x or y in the formula "
                    "and give its position with --x or --y"
                )
            else:
                message = f"{name} could be {what}; spell it exactly, or choose with --x or --y"
            raise formula.error(name, message) if name in formula.places else InputError(message)
        if found:
            columns[name] = found[0]
    return columns


def _check_parameters(
    formula: ParsedFormula,
    binding: Binding,
    headers: Sequence[str],
    spare: list[str],
    declared: Collection[str],
) -> None:
    """Refuse a parameter that was surely meant as something else."""
    parameters = binding.parameters
    if not parameters:
        raise InputError(f"the formula has no parameter to fit\n{_offer(headers)}")
    if len(parameters) > MAX_PARAMETERS:
        count = len(parameters)
        raise InputError(f"the formula has {count} parameters; the limit is {MAX_PARAMETERS}")
    for name in (name for name in declared if name not in parameters):
        kind = "a column" if name in binding.columns else "not in the formula"
        raise InputError(f"{name!r} is {kind}; the parameters are {', '.join(parameters)}")

    doubtful = [name for name in parameters if name not in declared]
    if not binding.predictors and (len(parameters) > 1 or doubtful == ["x"]):
        name = max(doubtful or parameters, key=lambda name: _likeness(name, spare))
        advice = _hint(name, spare) or ("; name one with --x" if name == "x" else "")
        message = f"the right side uses no column: {name!r} is not one{advice}"
        raise formula.error(name, f"{message}\n{_offer(headers)}")
    for name in doubtful:
        remedy = f"If it is a parameter, give it a start: --start {name}=1"
        if formula.places[name].kind == "quoted" or _is_misspelt(name, spare):
            message = f"{name!r} is not a column{_hint(name, spare)}\n{_offer(headers)}"
            raise formula.error(name, f"{message}\n{remedy}")
        if name in FUNCTIONS and name not in PLAIN_WORDS:
            raise formula.error(name, f"{name} is a function; write {name}(...)\n{remedy}")
        if name == "e" and _is_raised(name, binding.right):
            raise formula.error(name, f"write exp(...) for a power of e\n{remedy}")


def _is_misspelt(name: str, spare: list[str]) -> bool:
    """Whether the name is close to an unused column's, but not made from it, as temp0 is."""
    siblings = (header for header in spare if re.fullmatch("x[0-9]+", header))
    if (name == "x" and spare) or (re.fullmatch("x[1-9]", name) and any(siblings)):
        return True
    close = difflib.get_close_matches(name.lower(), [header.lower() for header in spare], 1, 0.75)
    return len(name) > 2 and bool(close) and name.lower().rstrip("_0123456789") != close[0]


def _is_raised(name: str, node: Node) -> bool:
    powers = calls_to(node, "^")
    return any(base == Name(name) and names(top) for base, top in (p.arguments for p in powers))


def _likeness(name: str, headers: Sequence[str]) -> float:
    ratios = (difflib.SequenceMatcher(None, name.lower(), h.lower()).ratio() for h in headers)
    return max([0.55 * (name in ("x", "t")), *ratios])


def _hint(name: str, headers: Sequence[str]) -> str:
    spellings = {header.lower(): header for header in headers}
    if not (close := difflib.get_close_matches(name.lower(), spellings, 1)):
        return ""
    header = spellings[close[0]]
    return f"; did you mean {header if header.isidentifier() else f'`{header}`'}?"


def _offer(headers: Sequence[str]) -> str:
    shown = ", ".join(repr(header[:40]) for header in headers[:30])
    return f"The columns are {shown}{', …' * (len(headers) > 30)}"
