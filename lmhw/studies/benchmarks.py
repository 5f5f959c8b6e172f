"""The figures that `make bench` recorded. Times cannot be recomputed byte for byte."""

import json
from pathlib import Path
from typing import Any, TypedDict

RECORD = Path(__file__).parents[1] / "bench" / "recorded.json"


class Benchmarks(TypedDict):
    """Sections of the record, as the modules of `lmhw.bench` wrote them."""

    machine: dict[str, Any]
    strategies: dict[str, dict[str, float]]
    speed: dict[str, Any]
    nist: dict[str, Any]
    most_digits_on_nist: str
    leastsq_ratio: float
    """The time of `robust` over that of scipy's `leastsq`, on the smallest problem."""


def recorded() -> dict[str, Any]:
    return dict(json.loads(RECORD.read_text("utf-8")))


def study() -> Benchmarks:
    record = recorded()
    solvers = record["nist"]["strategies"] | record["nist"]["scipy"]
    seconds = record["speed"]["beside_scipy"][0]["seconds"]
    return {
        "machine": record["machine"],
        "strategies": record["strategies"],
        "speed": record["speed"],
        "nist": record["nist"],
        "most_digits_on_nist": max(solvers, key=lambda name: solvers[name]["mean_digits"]),
        "leastsq_ratio": seconds["robust"] / seconds["scipy leastsq"],
    }
