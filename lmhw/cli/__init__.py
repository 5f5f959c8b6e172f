"""The command line: arguments, messages and exit status.

This file imports next to nothing, so that `main` already handles Ctrl-C while libraries load.
"""

import io
import os
import sys
from collections.abc import Sequence

from lmhw.errors import BuildError, InputError


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # χ² must survive any locale
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        from lmhw.interrupts import never_lost

        with never_lost():
            from lmhw.cli.commands import command_parser

            arguments = command_parser().parse_args(argv)
            status: int = arguments.run_command(arguments)
            sys.stdout.flush()
    except (InputError, BuildError) as error:
        print(f"lmhw: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("lmhw: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
