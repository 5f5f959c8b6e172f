"""Whether a logged run ended at the minimum of its data."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from lmhw.course.printed import LoggedRun
from lmhw.course.sample import allowed_excess
from lmhw.diagnosis.program import Program
from lmhw.errors import InputError
from lmhw.solver import solve


class Ending(NamedTuple):
    converged: bool | None
    """None if the data are unknown and the log alone cannot tell."""
    chi2: float
    """At the printed parameters; failing those, of the last row."""
    least: float | None


def ending(run: LoggedRun, program: Program | None) -> Ending:
    """Converged means within one residual variance of the minimum, allowing for printed digits."""
    last = run.rows[run.last].chi2
    least = _least_chi2(program) if program else math.nan
    # A χ² below the least possible shows that these are not the data, or that it is no χ².
    if program is None or any(sum(row.chi2) < least * (1 - 1e-6) for row in run.rows.values()):
        undone = not last.value <= 2 * min(row.chi2.value for row in run.rows.values())
        return Ending(False if undone else None, last.value, None)
    allowed = allowed_excess(least, program.data[1])
    if run.estimate is None:
        near = last.value - last.slack - least <= allowed
        return Ending(near and not run.parameters, last.value, least)
    residual = program.residual(run.estimate)
    chi2, gradient = float(residual @ residual), residual @ program.true_jacobian(run.estimate)
    # Rounding the parameters moves √excess by at most blur/√excess.
    excess, blur = max(chi2 - least, 0.0), float(np.abs(gradient) @ run.estimate_slack)
    return Ending(excess <= math.sqrt(allowed * excess) + blur < math.inf, chi2, least)


def never_moved(run: LoggedRun, end: Ending) -> bool:
    """Whether no step was accepted: χ² stands still, and the parameters are no better."""
    if not run.chi2_stands_still or run.elided_end:
        return False
    if run.estimate is None:  # a row for each rejected trial has a rising μ
        return all(ratio > 1 for ratio in run.mu_ratios.values()) or bool(run.parameters)
    no_better = end.least is not None and not end.chi2 < 0.999 * run.rows[0].chi2.value
    return run.looks_unmoved or (no_better and not run.last)


def _least_chi2(program: Program) -> float:
    starts = [program.sample.truth]
    if program.curve("data") != program.curve("residual"):  # then the truth is nowhere near
        starts += [program.sample.start, (0.0, 0.0, 0.0)]
    minima = [math.inf]
    for start in starts:
        with contextlib.suppress(InputError):  # the curve overflows there
            minima.append(solve(program.residual, start, program.true_jacobian).chi2)
    return min(minima)
