"""The linear model of the residual at one point."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array, Mask
from lmhw.solver.box import Box
from lmhw.solver.spectrum import Spectrum

EPS = float(np.finfo(float).eps)
# Forming JᵀJ squares the condition number; past this one, work from J itself.
_NORMAL_EQUATIONS_LIMIT = 1e8
# Working through J in blocks keeps copies small and in the processor's cache.
_BLOCK_ROWS = 8192


class Point(NamedTuple):
    """Parameters at which the residual has been evaluated."""

    x: Array
    residual: Array
    chi2: float


def _blocks(rows: int) -> Iterator[slice]:
    return (slice(first, first + _BLOCK_ROWS) for first in range(0, rows, _BLOCK_ROWS))


def _gram(jacobian: Array) -> Array:
    """The product JᵀJ.

    On a tall, narrow J, BLAS's general product can be much faster than its symmetric one. numpy
    picks the symmetric one for J.T @ J, so the last column is left out and done apart.
    """
    rows, columns = jacobian.shape
    if rows <= _BLOCK_ROWS or not 1 < columns <= 8:
        return np.asarray(jacobian.T.dot(jacobian))
    gram = np.zeros((columns, columns))
    for block in (jacobian[part] for part in _blocks(rows)):
        gram[:, :-1] += block.T @ block[:, :-1]
        gram[-1, -1] += block[:, -1] @ block[:, -1]
    gram[:-1, -1] = gram[-1, :-1]
    return gram


class Model:
    """H = JᵀJ and b = −Jᵀr at `x`, and what follows from them."""

    def __init__(self, point: Point, jacobian: Array, precision: float, box: Box | None) -> None:
        self.x, self.residual, self.chi2 = self.point = point
        self.jacobian = jacobian
        self.precision = precision
        """Singular values below this share of the largest are taken for zero."""
        self.hessian: Array = _gram(jacobian)
        self.b: Array = -self.residual.dot(jacobian)
        self.column_norms: Array = np.sqrt(self.hessian.diagonal())
        self.noise = EPS * float(self.column_norms.dot(np.abs(self.x)))
        """How far rounding the parameters moves the residual."""
        self.rounding = 4 * EPS * self.chi2 + (4 * math.sqrt(self.chi2) + self.noise) * self.noise
        """A change of χ² smaller than this means nothing."""
        self.box = box
        self.free: Mask = self.column_norms > 0
        """The parameters that have an effect and are not pressed against a bound."""
        if box is not None:
            self.free &= ~box.blocks(self.x, self.b)

    @cached_property
    def gauss_newton(self) -> Spectrum:
        """A spectrum whose rank does not depend on units."""
        return self.spectrum(self.column_norms, self.free)

    @cached_property
    def attainable(self) -> float:
        """The decrease of χ² that a full Gauss–Newton step promises."""
        return self.gauss_newton.step(0.0).predicted

    def decrease(self, step: Array) -> float:
        """The decrease of χ² predicted for any step."""
        # With [J r] = Q[R q], ‖r‖² − ‖r + Jh‖² = −(Rh)ᵀ(2q + Rh).
        change = self._triangle[:, :-1] @ step
        return -float(change @ (2 * self._triangle[:, -1] + change))

    def spectrum(self, scale: Array, free: Mask) -> Spectrum:
        """The spectrum of H in the metric diag(scale²), over the free parameters."""
        if False in free.tolist():  # quicker than numpy's all() on so few
            return self._singular_spectrum(scale, free)
        rows = scale[:, None]
        eigenvalues, vectors = np.linalg.eigh(self.hessian / scale / rows)
        if not eigenvalues.item(0) * _NORMAL_EQUATIONS_LIMIT > eigenvalues.item(-1):
            return self._singular_spectrum(scale, free)
        directions = vectors / rows
        return Spectrum(eigenvalues, directions, self.b.dot(directions), well_conditioned=True)

    def _singular_spectrum(self, scale: Array, free: Mask) -> Spectrum:
        """The same from J's singular values, which keep twice the digits of H's eigenvalues."""
        columns, residual = self._triangle[:, :-1], self._triangle[:, -1]
        left, values, right = np.linalg.svd(columns[:, free] / scale[free], full_matrices=False)
        kept = (values > self.precision * values.max(initial=0.0)) & (values**2 > 0)
        directions = np.zeros((len(scale), kept.sum()))
        directions[free] = right[kept].T / scale[free, None]
        return Spectrum(values[kept] ** 2, directions, -(values * (residual @ left))[kept])

    @cached_property
    def _triangle(self) -> Array:
        """R of the QR factorisation of [J r]."""
        parts = [
            np.linalg.qr(np.column_stack([self.jacobian[rows], self.residual[rows]]), mode="r")
            for rows in _blocks(len(self.residual))
        ]
        return np.asarray(parts[0] if len(parts) == 1 else np.linalg.qr(np.vstack(parts), "r"))

    def covariance(self) -> tuple[Array, Mask, Mask]:
        """(JᵀJ)⁻¹, and which parameters are undetermined or on a bound; those get NaN."""
        eigenvalues, directions = self.gauss_newton.eigenvalues, self.gauss_newton.directions
        covariance = (directions / eigenvalues) @ directions.T
        at_bound = np.zeros(len(self.x), bool) if self.box is None else self.box.touches(self.x)
        if len(eigenvalues) == len(self.x):
            return covariance, np.zeros(len(self.x), bool), at_bound
        # A parameter is determined when its own axis lies in the span of the directions.
        in_span = ((directions * self.column_norms[:, None]) ** 2).sum(axis=1)
        lacking = in_span < 1 - 1e-9
        covariance[lacking, :] = covariance[:, lacking] = np.nan
        return covariance, lacking & ~at_bound, at_bound
