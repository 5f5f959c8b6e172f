"""Build the homework report: the same as `lmhw build`, writing to report/ beside this file."""

import sys
from pathlib import Path


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        print("lmhw needs Python 3.11 or later.", file=sys.stderr)
        return 2
    try:
        from lmhw.cli import main as run_command

        report = Path(__file__).with_name("report")
        return run_command(["build", "--report-folder", str(report), *sys.argv[1:]])
    except ModuleNotFoundError as error:
        remedy = "run `make`, or `python -m pip install -c constraints.txt .`"
        print(f"{error.name} is not installed: {remedy}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
