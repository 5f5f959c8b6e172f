"""The steps from a formula and a table to a fit."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.fitting import diagnostics
from lmhw.fitting.binding import Binding, bind, column_index
from lmhw.fitting.curve import FitCurve, FitProblem
from lmhw.fitting.formula.parser import ParsedFormula, parse
from lmhw.fitting.formula.tree import names
from lmhw.fitting.observations import observe
from lmhw.fitting.options import Options
from lmhw.fitting.overloads import about_overloads, best_fit_despite_overloads
from lmhw.fitting.result import Fit, Status, Weighting
from lmhw.fitting.table import MappingTable, Table
from lmhw.fitting.table.columns import float_column
from lmhw.phrase import Phrase
from lmhw.solver import Stop


def fit(
    formula: str,
    columns: Mapping[str, Any],
    start: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Fit a formula such as "y = a*exp(-x/tau) + c" to named columns; a DataFrame will do.

    Names that match a column are data, and the others are parameters. Any that `start` leaves
    out get a start of their own. The options are those of `lmhw fit`: `x`, `y`, `sigma`,
    `relative_sigma`, `bounds`, `fixed`, `loss`, `loss_scale`, `multistart`, `seed`, `strategy`.
    Bad input raises `InputError`; a failed fit returns with `converged` false.
    """
    settings = Options(start={} if start is None else start, **options)
    return fit_table(parse(formula), MappingTable(columns), settings)


@np.errstate(all="ignore")  # overflow is routine here, and every result is checked for it
def fit_table(formula: ParsedFormula, table: Table, options: Options) -> Fit:
    sigma = _sigma(table, options)
    binding = _bind(formula, table, options, sigma if isinstance(sigma, int) else None)
    curve = FitCurve(binding.right, binding.parameters, options.fixed)
    if not curve.free:
        raise InputError("every parameter is fixed, so there is nothing to fit")
    data, notes, warnings = observe(table, binding, sigma)
    if len(data) < len(curve.free):
        raise InputError(
            f"too few points: {len(data)} for {len(curve.free)} parameters "
            f"({', '.join(curve.free)}); add data, or hold some with --fix"
            + "".join(f"\n{warning}" for warning in warnings)
        )
    columns = {name: table.names[index] for name, index in binding.columns.items()}
    notes += [
        Phrase("{name} is the column “{header}”.", name=name, header=header)
        for name, header in columns.items()
        if name != header and name not in _chosen(options)
    ]

    if set(names(binding.left)) <= set(binding.predictors):
        warnings.append(
            Phrase(
                "{name} is on both sides of the formula, so the fit may only match it to itself.",
                name=names(binding.left)[0],
            )
        )

    problem = FitProblem(curve, data, *options.limits(curve.free))
    # A loss resists an overload in the left side, and names its row as an outlier.
    exposed = {n: columns[n] for n in (problem.predictors if options.loss else data.columns)}
    try:
        best = best_fit_despite_overloads(problem, options)
    except InputError as error:  # what is odd about the data may be the cause
        causes = [*warnings, *about_overloads(data, exposed)]
        raise InputError("\n".join([str(error), *causes])) from error.__cause__
    descent, result, data = best.descent, best.descent.result, best.descent.problem.data
    warnings += [*about_overloads(data, exposed), *best.warnings]
    weighting: Weighting = "relative" if options.relative_sigma else "absolute"
    trusts_sigma = sigma is not None and weighting == "absolute" and options.loss is None
    variance = 1.0 if trusts_sigma else descent.variance
    if not best.converged or len(data) == len(curve.free):
        variance = math.nan
    covariance = variance * descent.linear_model.covariance()[0]
    covariance[result.undetermined, :] = covariance[:, result.undetermined] = math.nan

    warnings += diagnostics.about_parameters(descent, covariance)
    if descent.converged:
        warnings += diagnostics.about_residuals(descent, trusts_sigma)
    values, errors = curve.values(result.x), np.sqrt(covariance.diagonal()).tolist()
    stderr = dict(zip(curve.free, errors, strict=True))
    status: dict[str, Status] = dict.fromkeys(curve.free, "free")
    status |= {curve.free[index]: "undetermined" for index in result.undetermined}
    status |= {curve.free[index]: "at-bound" for index in result.at_bound}
    return Fit(
        formula=" ".join(formula.text.split()),
        values={name: float(values[name]) for name in binding.parameters},
        stderr={name: stderr.get(name, math.nan) for name in binding.parameters},
        status={name: status.get(name, "fixed") for name in binding.parameters},
        converged=best.converged,
        reason=best.objection or _reason(result.reason),
        points=len(data),
        dof=result.dof,
        chi2=descent.chi2,
        r_squared=diagnostics.r_squared(descent),
        sigma="none" if sigma is None else weighting,
        loss=options.loss,
        warnings=warnings,
        notes=notes,
        columns=columns,
        covariance=covariance,
        variance=variance,
        binding=binding,
        descent=descent,
    )


def _chosen(options: Options) -> dict[str, str | int]:
    return {name: c for name, c in (("x", options.x), ("y", options.y)) if c is not None}


def _bind(formula: ParsedFormula, table: Table, options: Options, sigma: int | None) -> Binding:
    chosen = {
        name: column_index(choice, table.names, f"--{name}")
        for name, choice in _chosen(options).items()
    }
    declared = [*options.start, *options.fixed, *options.bounds]
    return bind(formula, table.names, chosen, sigma, declared)


def _sigma(table: Table, options: Options) -> int | Array | None:
    """A column of the table, or the values themselves."""
    if options.sigma is None:
        return None
    if isinstance(options.sigma, str):
        return column_index(options.sigma, table.names, "--sigma")
    return float_column([options.sigma] if np.isscalar(options.sigma) else options.sigma, "sigma")


def _reason(stop: Stop) -> Phrase:
    if stop is Stop.STALL:  # the solver's own message doubts the Jacobian, which here is exact
        return Phrase("χ² stalled short of a minimum; check the formula, or try another start")
    if stop is Stop.EVALUATIONS:  # and here offers a limit that a fit sets itself
        return Phrase("χ² was still falling when the evaluations ran out; try another start")
    return stop.message
