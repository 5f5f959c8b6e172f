"""The table of commands.

Each command is a module with `add_arguments(parser)` and `run(arguments) -> int`. It imports its
heavy libraries inside `run`, so that `--help` and the other commands never wait for them.
"""

import argparse
import re
from typing import Any, NoReturn

from lmhw.cli import build, check, compare, fit, run
from lmhw.errors import InputError

COMMANDS = {"check": check, "build": build, "run": run, "compare": compare, "fit": fit}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # By default "--start -1,2,3" and "--mu0 -1e-3" are read as unknown options.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def command_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lmhw",
        description="Levenberg–Marquardt fits, checked proofs, and the report that shows them.",
        epilog="Exit status: 0 success, 1 a negative answer, 2 bad input.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run_command=module.run)
    return parser
