"""Reach the least χ², and do not mistake a local minimum for it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.curve import FitProblem
from lmhw.fitting.descent import Descent, descend
from lmhw.fitting.diagnostics import is_plainly_right, misses_a_stretch, patterned_along
from lmhw.fitting.loss import OUTLYING, closest, typical_residual
from lmhw.fitting.options import Options
from lmhw.fitting.start import StartSearch
from lmhw.fitting.start.projection import linear_parameters
from lmhw.fitting.start.sample import without_outliers
from lmhw.fitting.start.sweeps import sweeps
from lmhw.fitting.start.symmetry import natural
from lmhw.phrase import Phrase
from lmhw.solver.catalogue import is_default

# The rows in the sample of the first search, and of the one that checks a doubtful fit.
QUICK_ROWS, THOROUGH_ROWS = 500, 3000
PERSISTENCE = 50  # attempts at least, while the residuals show a pattern
# Leads in χ², in units of the noise variance: past rounding, and past chance.
SLIGHT_LEAD, CLEAR_LEAD = 1e-3, 4.0


class BestFit(NamedTuple):
    """The descent to report, and what must be said about how it was chosen."""

    descent: Descent
    objection: Phrase | None = None
    """Why a minimum that the solver reached is not to be taken for the fit."""
    warnings: tuple[Phrase, ...] = ()

    @property
    def converged(self) -> bool:
        return self.descent.converged and self.objection is None


def find_best_fit(problem: FitProblem, options: Options) -> BestFit:
    descent, objection, warnings = _lowest(problem, options)
    descent = _in_natural_form(descent, options)
    if descent.is_dragged:
        objection = Phrase(
            "outliers pull the curve away from the other points; "
            "remove them, or resist them with --loss cauchy"
        )
    elif objection is None and _misses_part_of_a_chirp(descent, options):
        objection = Phrase(
            "this is most likely a local minimum, as the curve misses part of the wave; "
            "start nearer to its frequencies"
        )
    return BestFit(descent, objection, warnings)


def _in_natural_form(descent: Descent, options: Options) -> Descent:
    """The descent, ending at the natural one of the points that give its curve."""
    end = descent.result
    x = natural(descent.problem, end.x, options.start) if descent.converged else end.x
    if (x == end.x).all() or not descent.problem.is_usable(x):
        return descent
    twin = descend(descent.problem, x, options, options.strategy)
    if not twin.converged or descent.lead_over(twin) > SLIGHT_LEAD:
        return descent
    return replace(twin, start=descent.start, result=replace(twin.result, trials=end.trials))


def _misses_part_of_a_chirp(descent: Descent, options: Options) -> bool:
    """Whether the curve follows a chirp for only a stretch, as at most of its many minima."""
    if not descent.converged or options.loss is not None:
        return False
    columns = {column for column, _ in sweeps(descent.problem)}
    return any(misses_a_stretch(descent, column) for column in columns) and bool(
        patterned_along(descent)
    )


def _lowest(problem: FitProblem, options: Options) -> BestFit:
    """A first descent or, if that is in doubt, the better of it and one from a wider search."""
    free, rng = problem.curve.free, np.random.default_rng(options.seed)

    @cache
    def versions() -> list[FitProblem]:
        return [problem] if options.loss is None else without_outliers(problem)

    def search(
        rows: int, held: Mapping[str, float], attempts: int = 0, known: Array | None = None
    ) -> tuple[Array, StartSearch]:
        searches = [StartSearch(version, rng, rows) for version in versions()]
        starts = [each.start(held, attempts, known) for each in searches]
        best = closest(problem, starts)
        return starts[best], searches[best]

    if len(options.start) == len(free):
        start = np.array([options.start[name] for name in free])
        problem.check_start(start, "choose another start, or leave --start out to have one found")
    else:
        options.progress("looking for a start")
        start, _ = search(QUICK_ROWS, options.start)
        if problem.chi2(start) == np.inf:
            start, _ = search(THOROUGH_ROWS, options.start)
        problem.check_start(start, "no better start was found; check the data, or give --start")
    options.progress(f"fitting {len(problem.data):,} rows")
    first = descend(problem, start, options, options.strategy)

    is_convex = linear_parameters(problem.curve) == free and options.loss != "cauchy"
    is_convex &= not first.far_rows.any()  # they can draw the estimated scale after them
    if first.converged and (is_convex or (is_plainly_right(first) and not options.multistart)):
        return BestFit(first)
    options.progress("trying other starts")
    attempts = max(options.multistart, PERSISTENCE if patterned_along(first) else 0)
    other, thorough = search(THOROUGH_ROWS, {}, attempts, first.result.x)
    if options.loss is not None:  # a poor start may not have shown how close a curve can come
        closest_known = max(typical_residual(problem, other), options.loss_scale or 0)
        if first.far_rows.any() and first.typical_residual > OUTLYING * closest_known:
            first = replace(first, is_dragged=True)
    # A second descent over very many rows is spared if the sample shows where it would end.
    is_costly = len(problem.data) > 10 * THOROUGH_ROWS and first.converged
    if (is_costly and thorough.ranks_alike(first.result.x, other)) or not problem.is_usable(other):
        return BestFit(first)
    strategy = options.strategy if is_default(options.strategy) else "robust"
    return _better(first, descend(problem, other, options, strategy), options)


def _better(first: Descent, rival: Descent, options: Options) -> BestFit:
    """The rival wins, unless the user chose the start or the strategy that it would overrule."""
    rescues = rival.converged and not first.converged
    needed = -SLIGHT_LEAD if rescues else SLIGHT_LEAD if rival.converged else CLEAR_LEAD
    if not (lead := rival.lead_over(first)) > needed:
        return BestFit(first)

    if options.multistart or not options.start:
        if not is_default(options.strategy):
            rival = descend(rival.problem, rival.start, options, options.strategy)
        return BestFit(rival)
    start = rival.problem.curve.as_option(rival.start)
    if rescues and is_default(options.strategy):
        warning = Phrase(
            "The given start led to no minimum, so the fit began again from {start}.", start=start
        )
        return BestFit(rival, warnings=(warning,))
    warning = Phrase(
        "Another start reaches χ² = {chi2:.6g}: use --start {start}, or --multistart 200. "
        "To stay near your own start, give --bounds.",
        chi2=rival.chi2,
        start=start,
    )
    objection = Phrase("this is only a local minimum; another start reaches a clearly lower χ²")
    is_local = first.converged and lead > CLEAR_LEAD
    return BestFit(first, objection if is_local else None, (warning,))
