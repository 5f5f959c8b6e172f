"""A cold build of a student's own document, beside the import of the report's libraries."""

import subprocess
import sys
import tempfile
from functools import partial
from typing import Any

from lmhw.bench.build import _IMPORTS
from lmhw.bench.speed import median_seconds
from lmhw.publish.resources import PACKAGE

EXAMPLES = PACKAGE.parent / "docs" / "examples"


def measure() -> dict[str, Any]:
    """The manual's examples: a write-up with two logs, and the same with strategies and a run."""
    run = partial(subprocess.run, check=True, capture_output=True, cwd=EXAMPLES)
    with tempfile.TemporaryDirectory() as folder:
        build = [sys.executable, "-m", "lmhw", "build", "--out", folder]
        jobs = {
            "write_up": partial(run, [*build, "homework.md"]),
            "configured": partial(run, [*build, "--config", "hand-in.toml"]),
            "imports": partial(run, [sys.executable, "-c", _IMPORTS]),
        }
        seconds = median_seconds(jobs, 5)
    ratios = {name: seconds[name] / seconds["imports"] for name in ("write_up", "configured")}
    return {"seconds": seconds, "ratios": ratios}
