"""The verdicts on public preintegration routines, and the time of `lmhw check` on each."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

from lmhw.bench.speed import median_seconds
from lmhw.routines import judge_file


def measure(folder: Path) -> dict[str, object]:
    """`folder` holds the routines' samples, and `expected.json` with the verdict on each."""
    expected = json.loads((folder / "expected.json").read_text("utf-8"))
    judged_rightly, seconds = 0, []
    for name, label in expected.items():
        found = judge_file(str(folder / name))
        allowed = ("right", "unknown") if label["verdict"] == "not-wrong" else (label["verdict"],)
        judged_rightly += found.verdict in allowed and found.wrong_blocks == label["wrong_blocks"]
        command = [sys.executable, "-m", "lmhw", "check", str(folder / name)]
        seconds.append(median_seconds({name: partial(_run, command)}, 3)[name])
    return {
        "routines": len(expected),
        "faulty": sum(label["verdict"] == "wrong" for label in expected.values()),
        "judged_rightly": judged_rightly,
        "slowest_seconds": max(seconds),  # from start-up to exit
    }


def _run(command: list[str]) -> None:
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode not in (0, 1):  # 1 is the verdict "wrong"
        done.check_returncode()
