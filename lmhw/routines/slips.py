"""How a block, or a part of the next state, differs from what it should be."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase
from lmhw.routines.comparison import size
from lmhw.routines.samples import Samples


class Difference(NamedTuple):
    """One block in every sample, or one vector as a column."""

    theirs: Array
    ours: Array
    relative: Array  # the error allowed in each sample
    absolute: float
    samples: Samples
    ours_for: Callable[[Samples], Array]  # what ours would be for other inputs

    def fits(self, candidate: Array) -> bool:
        allowed = self.relative * size(candidate) + self.absolute
        return bool((size(self.theirs - candidate) <= allowed).all())

    def vanishes(self) -> bool:
        return bool((size(self.theirs) <= self.absolute).all())

    def factors(self, *terms: Array) -> Array | None:
        """The constants by which the terms add up to their block, if any do."""
        weights = 1 / (self.relative * sum(map(size, terms)) + self.absolute)[:, None, None]
        system = np.array([(term * weights).ravel() for term in terms]).T
        factors = np.linalg.lstsq(system, (self.theirs * weights).ravel())[0]
        return factors if self.fits(np.tensordot(factors, terms, 1)) else None

    def simple_slip(self) -> Phrase | None:
        """A transposition, a constant, a power of δt, or several of these."""
        if self.vanishes():
            return None
        dt, found = self.samples["dt"][:, None, None], []
        square = self.ours.shape[1] == self.ours.shape[2]
        for transposed, ours in enumerate([self.ours, self.ours.mT][: 1 + square]):
            for power in (0, -1, 1, -2, 2):
                if (factors := self.factors(ours * dt**power)) is not None and factors[0]:
                    # With one δt in all samples several powers fit: take the plainest constant.
                    oddness = round(abs(np.log(abs(factors[0]))), 1)
                    found.append((oddness, transposed, power, factors[0]))
        if not found:
            return None
        _, transposed, power, factor = min(found, key=lambda entry: entry[:2])
        parts = list(_parts(bool(transposed), power, factor))
        while parts[1:]:
            parts[:2] = [Phrase("{first} and {second}", first=parts[0], second=parts[1])]
        return parts[0] if parts else None

    def mixed_up_input(self) -> Phrase | None:
        fitting = (
            how for how, inputs in _mix_ups(self.samples) if self.fits(self.ours_for(inputs))
        )
        return next(fitting, None)

    def sample_weight(self) -> float | None:
        """If their block is ours with other weights on the two samples, the sum of the weights."""
        terms = [self.ours_for(_samples_from(self.samples, k, k)) for k in ("k", "k1")]
        factors = self.factors(*terms)
        return None if factors is None else float(factors.sum())

    def unexplained(self) -> Phrase:
        if self.vanishes():
            return Phrase("is zero, but should not be")
        if not size(self.ours).max() > 1e-15:
            return Phrase("should be zero")
        errors = size(self.theirs - self.ours) / np.maximum(size(self.ours), 1e-15)
        return Phrase("is off by up to {percent} %", percent=_plain(100 * errors.max(), 2))


def _parts(transposed: bool, power: int, factor: float) -> Iterator[Phrase]:
    if transposed:
        yield Phrase("is transposed")
    if factor < 0:
        yield Phrase("has the wrong sign")
    if power:
        dt = "δt" if abs(power) == 1 else "δt²"
        yield (
            Phrase("has an extra factor {dt}", dt=dt)
            if power > 0
            else Phrase("lacks a factor {dt}", dt=dt)
        )
    if abs(abs(factor) - 2) < 0.01:
        yield Phrase("is twice too large")
    elif abs(abs(factor) - 1) > 0.002:
        yield Phrase("is {factor} times what it should be", factor=_plain(abs(factor), 3))


def _plain(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"


def _mix_ups(samples: Samples) -> Iterator[tuple[Phrase, Samples]]:
    """Other inputs, for which a faulty block would be the right one."""
    R, bias = samples["rotation"], samples["accel_bias"]
    yield Phrase("takes one sample for the other"), _samples_from(samples, "k1", "k")
    yield Phrase("has Rᵀ in place of R"), samples | {"rotation": R.mT}
    yield Phrase("lacks the rotation R"), samples | {"rotation": 0 * R + np.eye(3)}
    still = dict.fromkeys(("gyro_k", "gyro_k1"), samples["gyro_bias"])
    yield Phrase("ignores the turn during the step"), samples | still
    for key in ("accel_bias", "gyro_bias"):
        yield Phrase("does not subtract {key}", key=key), samples | {key: 0 * samples[key]}
        yield (
            Phrase("adds {key} instead of subtracting it", key=key),
            samples | {key: -samples[key]},
        )
    unturned = {
        key: np.einsum("nji,nj->ni", R, samples[key]) for key in ("gyro_k", "gyro_k1", "gyro_bias")
    }
    yield Phrase("multiplies R on the left, not on the right"), samples | unturned
    first, second = (np.einsum("nij,nj->ni", R, samples[f"accel_{k}"] - bias) for k in ("k", "k1"))
    for a_k, a_k1 in ((first, second), ((first + second) / 2,) * 2):
        yield (
            Phrase("uses the rotated acceleration, not the body frame’s"),
            samples | {"accel_k": a_k + bias, "accel_k1": a_k1 + bias},
        )


def _samples_from(samples: Samples, for_k: str, for_k1: str) -> Samples:
    return samples | {
        f"{sensor}_{k}": samples[f"{sensor}_{source}"]
        for sensor in ("accel", "gyro")
        for k, source in (("k", for_k), ("k1", for_k1))
    }
