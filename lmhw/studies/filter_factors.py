"""Equation 9 in the sample's fit: how much of each Gauss–Newton component μ lets through."""

from typing import TypedDict

import numpy as np

from lmhw.arrays import Array
from lmhw.course.curves import CURVES
from lmhw.course.sample import Sample
from lmhw.plain import plain
from lmhw.solver import Trial

AGREEMENT = 1e-9  # far above rounding noise, which is not reported


class FactorsAgainstMu(TypedDict):
    mu: list[float]
    factors: list[list[float]]
    """One curve for each eigenvalue."""


class FilterFactors(TypedDict):
    start_eigenvalues: list[float]
    start_mus: list[float]
    factors: list[list[float]]
    """The three factors at each accepted step."""
    largest_first_factor: float
    smallest_last_factor: float
    trials: int
    agreement: float
    equation9_gives_every_step: bool
    false_ending_length_ratio: float
    plot: FactorsAgainstMu


def study() -> FilterFactors:
    sample = Sample()
    trials = sample.run().trials
    accepted = [trial for trial in trials if trial.accepted]
    first = accepted[0]
    eigenvalues, _, descent = _eigenbasis(sample, first)
    factors = [_factors(_eigenbasis(sample, trial)[0], trial.mu) for trial in accepted]
    mus = np.logspace(-3, 4, 57)
    false_step = np.sum(1 / (eigenvalues + first.mu)) * descent
    return {
        "start_eigenvalues": plain(eigenvalues, 3),
        "start_mus": [trial.mu for trial in trials if trial.iteration == first.iteration],
        "factors": plain(factors, 3),
        "largest_first_factor": plain(factors[0].max(), 3),
        "smallest_last_factor": plain(factors[-1].min(), 3),
        "trials": len(trials),
        "agreement": AGREEMENT,
        "equation9_gives_every_step": all(_follows_equation9(sample, trial) for trial in trials),
        "false_ending_length_ratio": plain(
            np.linalg.norm(false_step) / np.linalg.norm(first.step), 2
        ),
        "plot": {"mu": plain(mus, 3), "factors": plain(_factors(eigenvalues[:, None], mus), 3)},
    }


def _factors(eigenvalues: Array, mu: float | Array) -> Array:
    return eigenvalues / (eigenvalues + mu)


def _eigenbasis(sample: Sample, trial: Trial) -> tuple[Array, Array, Array]:
    """The eigenvalues of JᵀJ, largest first, its eigenvectors as rows, and −Jᵀf."""
    curve, (x, y) = CURVES[sample.model], sample.data
    jacobian = curve.jacobian(trial.x, x)
    _, singular_values, vectors = np.linalg.svd(jacobian, full_matrices=False)
    return singular_values**2, vectors, jacobian.T @ (y - curve.value(trial.x, x))


def _follows_equation9(sample: Sample, trial: Trial) -> bool:
    eigenvalues, vectors, descent = _eigenbasis(sample, trial)
    step = (vectors @ descent / (eigenvalues + trial.mu)) @ vectors
    return bool(np.linalg.norm(step - trial.step) < AGREEMENT * np.linalg.norm(trial.step))
