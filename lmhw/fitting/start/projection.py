"""Variable projection: parameters that enter linearly are solved for, and need no search."""

from collections.abc import Collection

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.fitting.curve import FitCurve, FitProblem
from lmhw.fitting.formula.evaluation import Evaluator
from lmhw.fitting.formula.tree import ZERO, names
from lmhw.solver import Settings, solve

ROUGH = Settings(tolerance=1e-5, max_evaluations=60)


def linear_parameters(curve: FitCurve, excluded: Collection[str] = ()) -> list[str]:
    """Parameters in which the curve is linear, all at once."""
    linear: list[str] = []
    for name, slope in curve.slopes.items():
        if name not in excluded and slope != ZERO and not {name, *linear} & set(names(slope)):
            linear.append(name)
    return linear


class Projection:
    """A problem as a function of its nonlinear parameters alone."""

    def __init__(self, problem: FitProblem, held: Collection[str]) -> None:
        self._problem, curve = problem, problem.curve
        linear = linear_parameters(curve, held)
        self._linear = np.isin(curve.free, linear)
        self._searched = ~self._linear & ~np.isin(curve.free, list(held))
        self.searched = [name for name in curve.free if name not in (*linear, *held)]
        self._parts = Evaluator([curve.expression, *(curve.slopes[name] for name in linear)])

    def complete(self, proposals: Array) -> tuple[Array, Array]:
        """Each row of proposals with its best linear parameters, and its χ²."""
        problem = self._problem
        basis, wanted = self._system(proposals)
        norms = np.sqrt(np.einsum("kin,kin->ki", basis, basis))
        usable = np.isfinite(norms).all(axis=1) & np.isfinite(wanted).all(axis=1)
        norms[~(norms > 0)] = 1
        basis /= norms[..., None]
        basis[~usable] = 0
        gram = basis @ basis.mT + 1e-13 * np.eye(basis.shape[1])
        solved = np.linalg.solve(gram, basis @ wanted[..., None])[..., 0] / norms
        x = proposals.copy()
        x[:, self._linear] = solved
        x = np.clip(x, problem.lower, problem.upper)
        residuals = ((x[:, self._linear] * norms)[:, None] @ basis)[:, 0] - wanted
        chi2 = np.einsum("kn,kn->k", residuals, residuals)
        return x, np.where(usable & np.isfinite(chi2), chi2, np.inf)

    def polish(self, start: Array) -> Array:
        """Descend in the searched parameters alone, with Kaufman's Jacobian."""
        problem, searched = self._problem, self._searched
        x: Array = start.copy()
        span, latest = np.empty(0), None

        def residual(values: Array) -> Array:
            nonlocal span, latest
            x[searched], latest = values, values
            (basis,), (wanted,) = self._system(x[None])
            norms = np.linalg.norm(basis, axis=1)
            if not np.isfinite(norms).all():
                return np.full(len(wanted), np.nan)
            norms[norms == 0] = 1
            left, sizes, right = np.linalg.svd(basis.T / norms, full_matrices=False)
            kept = sizes > 1e-13
            span = left[:, kept]
            x[self._linear] = (wanted @ span / sizes[kept]) @ right[kept] / norms
            return np.asarray(span @ (wanted @ span) - wanted)

        def jacobian(values: Array) -> Array:
            if latest is None or (values != latest).any():
                residual(values)
            slopes = problem.jacobian(x)[:, searched]
            projected = slopes - span @ (span.T @ slopes)
            # Only rounding is left of a slope that linear parameters mimic, as in a·exp(x + c).
            is_own = np.linalg.norm(projected, axis=0) > 1e-12 * np.linalg.norm(slopes, axis=0)
            return np.where(is_own, projected, 0.0)

        best = start[searched]
        if searched.any():
            bounds = problem.bounds and (problem.lower[searched], problem.upper[searched])
            try:
                best = solve(residual, best, jacobian, bounds=bounds, settings=ROUGH).x
            except InputError:  # a proposal on the very edge of the domain has no derivative
                return start
        residual(best)
        return x

    def _system(self, proposals: Array) -> tuple[Array, Array]:
        """The linear parameters' weighted columns and what they must fit, for each proposal."""
        curve, data = self._problem.curve, self._problem.data
        values = np.where(self._linear, 0.0, proposals).T[..., None]
        parts = self._parts({**data.columns, **curve.values(values)})
        system = np.empty((len(proposals), len(parts), len(data)))
        for index, part in enumerate(parts):
            system[:, index] = part
        system[:, 0] = data.target - system[:, 0]
        if data.sigma is not None:
            system /= data.sigma
        return system[:, 1:], system[:, 0]
