"""Run the benchmarks, and rewrite recorded.json and docs/benchmarks.md. Run it in a checkout."""

import argparse
import json
import os
import platform
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lmhw.bench import accuracy, build, check, compare, fit, jacobians, own_document, printed, speed
from lmhw.plain import plain
from lmhw.publish.resources import PACKAGE
from lmhw.publish.templating import render
from lmhw.solver import STRATEGIES
from lmhw.studies.benchmarks import RECORD, recorded
from lmhw.studies.strategies import FITS

LABELLED = ("derivations", "programs", "logs", "jacobians")
PAGE = PACKAGE.parent / "docs" / "benchmarks.md"


def machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    model = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    return {
        "processor": model[1] if model else platform.processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {name: version(name) for name in ("numpy", "scipy")},
    }


def strategy_seconds() -> dict[str, dict[str, float]]:
    return {
        fit: speed.median_seconds({s: replace(sample, strategy=s).run for s in STRATEGIES}, 200)
        for fit, sample in FITS.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m lmhw.bench", description=__doc__)
    parser.add_argument("--nist", type=Path, metavar="DIR", help="without it, NIST's figures stay")
    parser.add_argument(
        "--shared", type=Path, metavar="DIR", help="labelled inputs; without it, their scores stay"
    )
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the benchmarks to run")
    arguments = parser.parse_args()
    benchmarks: dict[str, Callable[[], object]] = {
        "strategies": strategy_seconds,
        "speed": speed.measure,
        "build": build.measure,
        "own_document": own_document.measure,
        "fit": fit.measure,
        "compare": compare.measure,
        "check": check.measure,
        "printed": printed.measure,
    }
    if shared := arguments.shared:
        if absent := [name for name in LABELLED if not (shared / name / "expected.json").is_file()]:
            parser.error(f"{shared} has no {absent[0]}/expected.json; see docs/benchmarks.md")
        benchmarks |= {
            "derivations": partial(check.score, shared / "derivations"),
            "programs": partial(compare.real_scores, shared),
            "jacobians": partial(jacobians.measure, shared / "jacobians"),
        }
    if arguments.nist:
        if not (arguments.nist / "models.tsv").is_file():
            parser.error(f"{arguments.nist} has no models.tsv; see docs/benchmarks.md")
        benchmarks = {"nist": partial(accuracy.measure, arguments.nist), **benchmarks}
    if unknown := set(arguments.only or ()) - set(benchmarks):
        parser.error(f"no benchmark {min(unknown)}; choose from {', '.join(benchmarks)}")
    record = recorded() | {"machine": machine(), "python": platform.python_version()}
    for name in arguments.only or benchmarks:
        print(f"measuring: {name}", flush=True)
        record[name] = plain(benchmarks[name](), digits=4)
    RECORD.write_bytes(f"{json.dumps(record, indent=1)}\n".encode())
    PAGE.write_bytes(render("benchmarks.md.j2", record).encode())
    print(f"Wrote {RECORD} and {PAGE}. Now rebuild the report.")


if __name__ == "__main__":
    main()
