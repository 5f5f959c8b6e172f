"""Fit a formula to a table of your own data.

Example: lmhw fit decay.csv --model "y = a*exp(-x/tau) + c" --out fit-report
"""

import argparse
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from lmhw.cli.console import print_json, progress, warn
from lmhw.cli.heartbeat import heartbeat
from lmhw.cli.sample_options import STRATEGY_HELP
from lmhw.errors import InputError

Value = TypeVar("Value")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}
DECIMALS = {"point": ".", "comma": ","}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("data", metavar="DATA", help="a CSV, TSV, text or xlsx file; - for standard input")
    add(
        "--model",
        type=_text,
        required=True,
        metavar="FORMULA",
        help="columns are data; other names are fitted",
    )

    add = parser.add_argument_group("columns, by name or by position from 1").add_argument
    add("--x", type=_text, metavar="COL", help="the column that x stands for")
    add("--y", type=_text, metavar="COL", help="the column that y stands for")
    add("--sigma", type=_text, metavar="COL", help="the standard deviation of each y")
    add("--relative-sigma", action="store_true", help="σ gives only the points' relative weights")

    add = parser.add_argument_group("fitting").add_argument
    add("--start", action="append", metavar="a=1,b=2", help="starts (default: found for you)")
    add("--fix", action="append", metavar="c=0", help="parameters to hold at a value")
    add("--bounds", action="append", metavar="a=0:5,b=0:", help="ranges; an empty end is open")
    add("--loss", metavar="NAME", help="limit the pull of outliers: huber, soft-l1 or cauchy")
    add("--loss-scale", type=float, metavar="S", help="where outliers begin (default: estimated)")
    add("--multistart", type=int, default=0, metavar="N", help="try N more starts; keep the best")
    add("--seed", type=int, default=0, metavar="N", help="of the search for starts (default: 0)")
    strategies = f"{STRATEGY_HELP} (default: robust)"
    add("--strategy", default="robust", metavar="NAME", help=strategies)

    add = parser.add_argument_group("reading, where the file leaves doubt").add_argument
    add("--delimiter", choices=DELIMITERS, metavar="NAME", help=", ".join(DELIMITERS))
    add("--decimal", choices=DECIMALS, metavar="MARK", help="point or comma")
    add("--encoding", metavar="NAME", help="such as gbk or cp1251")
    add("--sheet", metavar="NAME", help="of a workbook (default: the one with your columns)")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the fit as JSON")
    add("--out", type=Path, metavar="DIR", help="write a report into this folder")
    add("--lang", choices=("en", "zh"), default="en", help="the report's language (default: en)")


def run(arguments: argparse.Namespace) -> int:
    from lmhw.fitting.fitter import fit_table
    from lmhw.fitting.formula.parser import parse
    from lmhw.fitting.options import Options
    from lmhw.fitting.table import FileTable
    from lmhw.publish import folder

    inputs = [arguments.data, *filter(None, [arguments.strategy.rpartition(":")[0]])]
    if arguments.out:
        folder.prepare(arguments.out, inputs)
    formula = parse(arguments.model)
    shared = ("x", "y", "sigma", "relative_sigma", "loss", "loss_scale", "multistart", "seed")
    options = Options(
        start=_assignments(arguments.start, float, "--start takes NAME=NUMBER, as in a=1,b=2.5"),
        fixed=_assignments(arguments.fix, float, "--fix takes NAME=NUMBER, as in c=0"),
        bounds=_assignments(
            arguments.bounds, _range, "--bounds takes NAME=LOW:HIGH, as in a=0:5,b=0:"
        ),
        strategy=arguments.strategy,
        **{name: getattr(arguments, name) for name in shared},
    )
    # The reader knows the header by these names. --x and --y stand in for x and y.
    chosen = {"x": arguments.x, "y": arguments.y}
    mentioned = [*formula.places, *["y"] * (formula.left is None)]
    wanted = [*(chosen.get(name) or name for name in mentioned), arguments.sigma]
    with heartbeat("reading the data") as options.progress:
        table = FileTable(
            arguments.data,
            [name for name in wanted if name and not name.isdigit()],
            encoding=arguments.encoding,
            delimiter=DELIMITERS.get(arguments.delimiter),
            decimal=DECIMALS.get(arguments.decimal),
            sheet=arguments.sheet,
            progress=progress,
        )
        fit = fit_table(formula, table, options)

    for note in fit.notes:
        progress(f"note: {note}")
    if arguments.out:
        from lmhw.publish.fit_report import fit_report

        progress(f"writing the report to {arguments.out / 'index.html'}")
        source = {
            "name": Path(table.name).name,
            "sha256": table.sha256,
            "command": _command(arguments),
        }
        label = _shareable(arguments.strategy)
        files = fit_report(fit, source, arguments.strategy, label, arguments.lang)
        folder.write(arguments.out, files, command="fit", inputs=inputs, warn=warn)

    if arguments.json:
        print_json(fit.record())
    else:
        print(fit, flush=True)
    for warning in fit.warnings:
        warn(warning)
    return 0 if fit.converged else 1


def _text(argument: str) -> str:
    """Under an ASCII locale, Python hands over other letters as escaped bytes."""
    return argument.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def _command(arguments: argparse.Namespace) -> str:
    """The command that writes this report again: every option that is not at its default."""
    add_arguments(defaults := argparse.ArgumentParser())
    data = _shareable(arguments.data)
    words = ["lmhw", "fit", "./" * (data.startswith("-") and data != "-") + data]
    for name in vars(defaults.parse_args(["-", "--model="])):
        value, option = getattr(arguments, name), "--" + name.replace("_", "-")
        if name not in ("data", "json") and value != defaults.get_default(name):
            text = ",".join(value) if isinstance(value, list) else str(value)
            text = _shareable(text) if name in ("out", "strategy") else text
            spelt = [f"{option}={text}"] if text.startswith("-") else [option, text]
            words += [option] if value is True else spelt
    return shlex.join(words)


def _shareable(path: str) -> str:
    """The path without the user's own folders, since a report is handed to others."""
    given = Path(path)
    if not given.is_absolute():
        return path
    return given.relative_to(Path.cwd()).as_posix() if Path.cwd() in given.parents else given.name


def _assignments(
    given: list[str] | None, convert: Callable[[str], Value], usage: str
) -> dict[str, Value]:
    values = {}
    for item in filter(str.strip, re.split("[,;，]", ",".join(given or []))):
        name, _, text = (part.strip() for part in item.replace("−", "-").partition("="))
        if name in values:
            raise InputError(f"{name} is given twice; {usage}")
        try:
            values[name] = convert(text)
        except ValueError:
            raise InputError(f"cannot read {item.strip()!r}: {usage}") from None
    return values


def _range(text: str) -> tuple[float | None, float | None]:
    low, high = (float(end) if end.strip() else None for end in text.split(":"))
    return low, high
