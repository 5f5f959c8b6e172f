"""The command line: arguments, messages and exit status.

This file imports next to nothing, so that `main` already handles Ctrl-C while libraries load.
"""

import io
import os
import sys
from collections.abc import Sequence

from lmhw.errors import BuildError, InputError


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(argv)
    except (KeyboardInterrupt, Exception) as error:
        if _is_interrupt(error):
            print("lmhw: interrupted", file=sys.stderr)
            return 130
        if isinstance(error, BrokenPipeError):  # as with `| head`
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        if isinstance(error, InputError | BuildError):
            print(f"lmhw: error: {error}", file=sys.stderr)
            return 2 if isinstance(error, InputError) else 1
        raise


def _run(argv: Sequence[str] | None) -> int:
    from lmhw.cli.commands import command_parser

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # χ² must survive any locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = command_parser().parse_args(argv)
    status: int = arguments.run_command(arguments)
    sys.stdout.flush()
    return status


def _is_interrupt(error: BaseException | None) -> bool:
    """A library that is interrupted as it loads may raise another error in its place."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
