"""Build the homework report, or your own write-up; or check that it regenerates."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from lmhw.cli.console import progress, warn
from lmhw.errors import BuildError, InputError

if TYPE_CHECKING:
    from lmhw.publish.config import Config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "chapters", nargs="*", metavar="FILE.md", help="your own write-up, built without our answer"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the folder (default: report, or FILE-report for a write-up on its own)",
    )
    # build_report.py keeps our report beside itself, wherever it is run from.
    parser.add_argument("--report-folder", type=Path, default="report", help=argparse.SUPPRESS)
    parser.add_argument(
        "--config", metavar="FILE", help="a TOML file with your title, chapters, runs and logs"
    )
    parser.add_argument(
        "--maths",
        choices=("dollars", "github"),
        help="in the Markdown: plain $ and $$ (the default for a write-up), or GitHub's $`…`$",
    )
    parser.add_argument(
        "--lang", choices=("en", "zh"), help="of a write-up's captions (default: that of its text)"
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--check", action="store_true", help="write nothing; exit 1 if DIR differs from a new build"
    )
    mode.add_argument(
        "--pdf", action="store_true", help="also print each edition with Chromium, Chrome or Edge"
    )


def run(arguments: argparse.Namespace) -> int:
    from lmhw.publish import folder, pdf
    from lmhw.publish.build import build
    from lmhw.publish.check import differences

    config = _config(arguments)
    out = _folder(arguments, config)
    inputs = [*filter(None, [arguments.config]), *config.inputs]
    if not arguments.check:
        folder.prepare(out, inputs)
    browsers = pdf.find_browsers() if arguments.pdf else []
    try:
        files = build(config, progress, warn, inputs.append)
    except BuildError as error:
        # Our own templates are tested, so with overrides the fault is in the user's input.
        raise InputError(str(error)) if config.templates else error from None
    if arguments.check:
        found = differences(out, files)
        print("\n".join(found) or f"{out} is up to date ({len(files)} files)")
        return 1 if found else 0
    for name, page in pdf.PRINTED.items():
        if browsers and page in files:
            progress(f"printing {name}")
            files[name] = pdf.printed(files[page], browsers)
    outdated = [
        out / name
        for name, page in pdf.PRINTED.items()
        if page in files and name not in files and (out / name).is_file()
        if not folder.holds(out / page, files[page])
    ]
    folder.write(out, files, command="build", inputs=inputs, warn=warn)
    for path in outdated:
        warn(f"{path} is now older than the page; add --pdf to print it again")
    print(f"Wrote {len(files)} files; open {out / 'index.html'}")
    return 0


def _config(arguments: argparse.Namespace) -> "Config":
    from lmhw.publish.config import load_config

    given = {key: getattr(arguments, key) for key in ("maths", "lang") if getattr(arguments, key)}
    if arguments.chapters:
        given["reference"] = False
    return load_config(arguments.config, warn, given, arguments.chapters)


def _folder(arguments: argparse.Namespace, config: "Config") -> Path:
    chosen: Path | None = arguments.out
    if config.reference:
        return chosen or Path(arguments.report_folder)
    out = chosen or Path(f"{Path(next(iter(config.chapters), 'own')).stem}-report")
    if all((out / name).is_file() for name in ("derivations.tex", "index.zh.html")):
        raise InputError(f"{out} holds our report; choose another --out for your own document")
    return out
