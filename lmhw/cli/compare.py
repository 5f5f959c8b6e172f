"""Check a log of the C++ sample, step by step.

Each run in the log is reproduced, traced to a mistake, or left unexplained. Settings and
home-made rules are inferred; an option fixes one.
"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from lmhw.cli.console import print_json, progress, warn
from lmhw.cli.sample_options import add_sample_options, given_settings
from lmhw.phrase import Phrase
from lmhw.publish import folder
from lmhw.publish.terminal import labelled
from lmhw.publish.translation import translate
from lmhw.text import source_name

if TYPE_CHECKING:
    from lmhw.diagnosis import Diagnosis


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="a text file of at most 1 MB, or - for a pipe")
    parser.add_argument("--out", type=Path, metavar="DIR", help="also write a page with plots")
    parser.add_argument("--lang", choices=("en", "zh"), default="en", help="(default: en)")
    parser.add_argument("--json", action="store_true", help="print the diagnosis as JSON")
    add_sample_options(parser, show_defaults=False)


def run(arguments: argparse.Namespace) -> int:
    from lmhw.diagnosis import Verdict, diagnose, read_log
    from lmhw.studies.compare import summary

    inputs = [arguments.log, *filter(None, [(arguments.strategy or "").rpartition(":")[0]])]
    if arguments.out is not None:
        folder.prepare(arguments.out, inputs)
    if arguments.log == "-" and sys.stdin.isatty():
        progress("Paste the log, then press Ctrl-D (on Windows, Ctrl-Z and Enter).")
    name, text = source_name(arguments.log), read_log(arguments.log)
    diagnoses = diagnose(text, given_settings(arguments), name=name, warn=warn)
    if arguments.out is not None:
        from lmhw.publish.compare_report import compare_report

        files = compare_report(diagnoses, Path(name).name, arguments.lang)
        folder.write(arguments.out, files, command="compare", inputs=inputs, warn=warn)
        progress(f"Wrote {arguments.out / 'index.html'}")
    if arguments.json:
        print_json({"runs": [summary(diagnosis) for diagnosis in diagnoses]})
    else:
        texts = (as_text(number, each, arguments.lang) for number, each in enumerate(diagnoses, 1))
        print("\n\n".join(texts))
    return int(any(diagnosis.verdict is not Verdict.REPRODUCED for diagnosis in diagnoses))


def as_text(number: int, diagnosis: "Diagnosis", lang: str = "en") -> str:
    """The account of one run, laid out for a terminal."""
    from lmhw.studies.account import VERDICTS, account

    line, verdict = diagnosis.run.line, VERDICTS[diagnosis.verdict]
    title = Phrase(
        "Run {number}, line {line}: {verdict}", number=number, line=line, verdict=verdict
    )
    ids = ", ".join(finding.mistake for finding in diagnosis.findings)
    lines = [translate(lang, title) + (ids and f" ({ids})")]
    for label, sentences, code in account(diagnosis):
        prose = (" " if lang == "en" else "").join(translate(lang, each) for each in sentences)
        lines += labelled(translate(lang, label), [prose], code)
    return "\n".join(lines)
