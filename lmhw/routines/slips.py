"""How a block, or a part of the next state, differs from what it should be."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase
from lmhw.routines.samples import Samples
from lmhw.routines.tolerance import Tolerance, is_zero, size


class Difference(NamedTuple):
    """One block in every sample, or one vector as a column."""

    theirs: Array
    ours: Array
    tolerance: Tolerance
    samples: Samples
    ours_for: Callable[[Samples], Array]  # what ours would be, with these inputs changed

    def fits(self, candidate: Array) -> bool:
        return bool(self.tolerance.admits(self.theirs, candidate))

    def vanishes(self) -> bool:
        return bool((size(self.theirs) <= self.tolerance.absolute).all())

    def factors(self, *terms: Array) -> Array | None:
        """The constants by which the terms add up to their block, if any do."""
        relative, absolute = self.tolerance
        weights = 1 / (relative * size(np.array(terms)).sum(axis=0) + absolute)[:, None, None]
        system = np.array([(term * weights).ravel() for term in terms]).T
        factors = np.linalg.lstsq(system, (self.theirs * weights).ravel())[0]
        return factors if factors.any() and self.fits(np.tensordot(factors, terms, 1)) else None

    def simple_slip(self) -> Phrase | None:
        """A transposition, a constant, a power of δt, or several of these."""
        dt, is_square = self.samples["dt"][:, None, None], self.ours.shape[2] == 3
        found = [
            (bool(transposed), power, factors[0])
            for transposed, ours in enumerate([self.ours, self.ours.mT][: 1 + is_square])
            for power in (0, -1, 1, -2, 2)
            if (factors := self.factors(ours * dt**power)) is not None
            and (power == 0 or 0.03 < abs(factors[0]) < 30)  # or else the power explains nothing
        ]
        # With one δt in all samples several powers fit: take the plainest constant.
        found.sort(key=lambda slip: round(abs(np.log(abs(slip[2]))), 1))
        if self.vanishes() or not found or not (parts := list(_parts(*found[0]))):
            return None
        return reduce(lambda a, b: Phrase("{first} and {second}", first=a, second=b), parts)

    def mixed_up_input(self) -> Phrase | None:
        mix_ups = _mix_ups(self.samples)
        return next((how for how, inputs in mix_ups if self.fits(self.ours_for(inputs))), None)

    def misused_bias(self, sensor: str) -> Phrase | None:
        """A small bias hides within the tolerance. But it shows if it explains the whole error."""
        error = size(self.theirs - self.ours) - self.tolerance.absolute
        for how, inputs in _bias_mix_ups(self.samples, f"{sensor}_bias"):
            if (size(self.theirs - self.ours_for(inputs)) < error / 10).mean() >= 0.5:
                return how
        return None

    def sample_weight(self) -> float:
        """If their block is ours with other weights on the two samples, their sum; or else 0."""
        terms = [self.ours_for(_samples_from(self.samples, k, k)) for k in ("k", "k1")]
        factors = self.factors(*terms)
        return 0.0 if factors is None else float(factors.sum())

    def unexplained(self) -> Phrase:
        if self.vanishes():
            return Phrase("is zero, but should not be")
        if is_zero(self.ours):
            return Phrase("should be zero")
        errors = size(self.theirs - self.ours) / np.maximum(size(self.ours), 1e-15)
        return Phrase("is off by up to {percent} %", percent=_plain(100 * errors.max(), 2))


def _parts(transposed: bool, power: int, factor: float) -> Iterator[Phrase]:
    dt = "δt" if abs(power) == 1 else "δt²"
    if transposed:
        yield Phrase("is transposed")
    if factor < 0:
        yield Phrase("has the wrong sign")
    if power > 0:
        yield Phrase("has an extra factor {dt}", dt=dt)
    if power < 0:
        yield Phrase("lacks a factor {dt}", dt=dt)
    if abs(abs(factor) - 2) < 0.01:
        yield Phrase("is twice too large")
    elif abs(abs(factor) - 1) > 0.002:
        yield Phrase("is {factor} times what it should be", factor=_plain(abs(factor), 3))


def _plain(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):g}"


def _mix_ups(samples: Samples) -> Iterator[tuple[Phrase, Samples]]:
    """Changes to the inputs, after which a faulty block would be the right one."""
    R, bias, gyro = samples["rotation"], samples["accel_bias"], ("gyro_k", "gyro_k1", "gyro_bias")
    yield Phrase("takes one sample for the other"), _samples_from(samples, "k1", "k")
    yield Phrase("has Rᵀ in place of R"), {"rotation": R.mT}
    yield Phrase("lacks the rotation R"), {"rotation": 0 * R + np.eye(3)}
    yield Phrase("ignores the turn during the step"), dict.fromkeys(gyro, 0 * bias)
    yield from _bias_mix_ups(samples, "accel_bias")
    yield from _bias_mix_ups(samples, "gyro_bias")
    unturned = {key: np.einsum("nji,nj->ni", R, samples[key]) for key in gyro}
    yield Phrase("multiplies R on the left, not on the right"), unturned
    first, second = (np.einsum("nij,nj->ni", R, samples[f"accel_{k}"] - bias) for k in ("k", "k1"))
    for a_k, a_k1 in ((first, second), ((first + second) / 2,) * 2):
        rotated = {"accel_k": a_k + bias, "accel_k1": a_k1 + bias}
        yield Phrase("uses the rotated acceleration, not the body frame’s"), rotated


def _bias_mix_ups(samples: Samples, key: str) -> Iterator[tuple[Phrase, Samples]]:
    yield Phrase("does not subtract {key}", key=key), {key: 0 * samples[key]}
    yield Phrase("adds {key} instead of subtracting it", key=key), {key: -samples[key]}


def _samples_from(samples: Samples, for_k: str, for_k1: str) -> Samples:
    return {
        f"{sensor}_{k}": samples[f"{sensor}_{source}"]
        for sensor in ("accel", "gyro")
        for k, source in (("k", for_k), ("k1", for_k1))
    }
