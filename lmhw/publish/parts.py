"""The parts of the report: each is a study, and perhaps the figures drawn from it.

A part imports its own modules, so that a process loads sympy or matplotlib only if it needs them.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from lmhw.figures.drawing import Drawing
from lmhw.plain import plain

if TYPE_CHECKING:
    from lmhw.publish.config import Config
    from lmhw.studies.own import Logged

# The sample prints six digits, and rounding noise stays well below the last.
DIGITS = 6

Results = TypeVar("Results", bound=Mapping[str, object])


class Part(NamedTuple):
    results: dict[str, Any]
    drawings: dict[str, Drawing]


def _part(
    results: Results, drawings: Callable[[Results], dict[str, Drawing]] | None = None
) -> Part:
    """Figures are drawn from the rounded results, so that they repeat on every machine."""
    rounded = plain(results, DIGITS)
    return Part(rounded, drawings(rounded) if drawings else {})


def proofs() -> Part:
    from lmhw.studies.proofs import study

    return _part(study())


def suite() -> Part:
    from lmhw.figures.suite import drawings
    from lmhw.studies.suite import study

    return _part(study(), drawings)


def paths() -> Part:
    from lmhw.figures.paths import drawings
    from lmhw.studies.paths import study

    return _part(study(), drawings)


def imu() -> Part:
    from lmhw.figures.imu import drawings
    from lmhw.studies.imu import study

    return _part(study(), drawings)


def damping() -> Part:
    from lmhw.figures.damping import drawings
    from lmhw.studies.damping import study

    return _part(study(), drawings)


def curves() -> Part:
    from lmhw.figures.curves import drawings
    from lmhw.studies.curves import study

    return _part(study(), drawings)


def strategies() -> Part:
    from lmhw.figures.strategies import drawings
    from lmhw.studies.strategies import study

    return _part(study(), drawings)


def filter_factors() -> Part:
    from lmhw.figures.filter_factors import drawings
    from lmhw.studies.filter_factors import study

    return _part(study(), drawings)


def published() -> Part:
    from lmhw.studies.published import study

    return _part(study())


def benchmarks() -> Part:
    from lmhw.studies.benchmarks import study

    return _part(study())


def own(config: "Config", plotted: Sequence["Logged"]) -> Part:
    from lmhw.studies.own import study

    results = study(config.strategies, config.runs, config.logs, plotted, config.reference)
    if not (plotted or config.has_own_chapter):
        return _part(results)  # with nothing to draw, matplotlib need not load
    from lmhw.figures.own import drawings

    return _part(results, drawings)


# By the name under which templates and results.json show them.
# The slowest come first, so that both cores finish together.
# The worker that has loaded sympy for the proofs is the first to be free, and so gets imu.
PARTS: dict[str, Callable[[], Part]] = {
    "proofs": proofs,
    "suite": suite,
    "imu": imu,
    "paths": paths,
    "damping": damping,
    "curves": curves,
    "strategies": strategies,
    "filter_factors": filter_factors,
    "published": published,
    "benchmarks": benchmarks,
}
