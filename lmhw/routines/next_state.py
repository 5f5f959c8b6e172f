"""The step itself: the state that the routine reached from rest at the origin.

Many sound routines take a finer step than they differentiate, so any known scheme will do.
"""

from collections.abc import Iterator

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase
from lmhw.routines.comparison import Rounding, first_order_error, size
from lmhw.routines.judgement import Finding
from lmhw.routines.samples import NEXT_STATE, Samples, lengths, turn
from lmhw.routines.schemes import MIDPOINT, SCHEMES, Scheme, Steps
from lmhw.routines.slips import Difference

MEANINGS = {
    "rotation_k1": Phrase("the step’s turn"),
    "velocity_k1": Phrase("the new velocity"),
    "position_k1": Phrase("the new position"),
}
EARTH_GRAVITY = 9.8  # m/s²
FAR_TOO_LARGE = 5  # times what one step can do


class NextState:
    """The given parts of the next state, held against every known scheme."""

    def __init__(self, samples: Samples, rounding: Rounding) -> None:
        self.keys = [key for key in NEXT_STATE if key in samples]
        if "position_k1" in self.keys and not samples["position_k1"].any():
            self.keys.remove("position_k1")  # p ← p + v δt leaves out the term in δt²
        steps = Steps(samples)
        self._differences = {
            scheme: {key: _difference(key, scheme, steps, samples, rounding) for key in self.keys}
            for scheme in SCHEMES
        }
        self.misfits = {
            scheme: [key for key, each in differences.items() if not each.fits(each.ours)]
            for scheme, differences in self._differences.items()
        }

    def possible_schemes(self) -> dict[Scheme, bool]:
        """The schemes that F and G may have, and whether the step has them too.

        A position row of twice the usual size is a scheme of its own, unless the step denies it.
        """
        denied = all("position_k1" in self.misfits[s] for s in SCHEMES if s.semi_implicit)
        return {s: not self.misfits[s] for s in SCHEMES if not (s.semi_implicit and denied)}

    def nearest(self, differentiated: Scheme) -> Scheme:
        """The step's scheme. It must advance the position as F and G assume."""
        alike = (s for s in SCHEMES if s.semi_implicit == differentiated.semi_implicit)
        return min((differentiated, *alike), key=lambda scheme: len(self.misfits[scheme]))

    def notes(self, differentiated: Scheme) -> Iterator[Phrase]:
        scheme = self.nearest(differentiated)
        if not self.keys:
            yield Phrase("The step itself is not checked: no next state is given.")
        elif not self.misfits[differentiated]:
            yield Phrase("The next state agrees with this scheme.")
        elif not self.misfits[scheme]:
            yield Phrase("The step takes another scheme: {scheme}.", scheme=scheme.name)

    def faults(self, differentiated: Scheme) -> tuple[list[Finding], list[Phrase]]:
        """What is wrong, and warnings about what cannot be judged."""
        scheme, findings, warnings = self.nearest(differentiated), [], []
        for key in self.misfits[scheme]:
            suspects = [self._differences[s][key] for s in (scheme, differentiated, MIDPOINT)]
            how = next(filter(None, _explanations(key, suspects)), None)
            if how or not _from_elsewhere(key, suspects[0]):
                findings.append(Finding(key, MEANINGS[key], how or suspects[0].unexplained()))
                continue
            warnings.append(
                Phrase(
                    "{key} is not judged. It may come from an unknown scheme; or else the step did "
                    "not start from rest at the origin, with no gravity.",
                    key=key,
                )
            )
        return findings, warnings


def _change(key: str, state: Samples, samples: Samples) -> Array:
    """What the step added: RₖᵀRₖ₊₁ − I, or a vector as a column."""
    if key == "rotation_k1":
        return np.array(samples["rotation"].mT @ state[key] - np.eye(3))
    return state[key][..., None]


def _difference(
    key: str, scheme: Scheme, steps: Steps, samples: Samples, rounding: Rounding
) -> Difference:
    def ours_for(inputs: Samples) -> Array:
        return _change(key, Steps(inputs).next_state(scheme), inputs)

    ours = _change(key, steps.next_state(scheme), samples)
    is_turn = key == "rotation_k1"
    relative = first_order_error(samples, "gyro" if is_turn else "accel") + rounding.relative
    absolute = rounding.absolute + is_turn * 2 * rounding.relative + 1e-15
    return Difference(_change(key, samples, samples), ours, relative, absolute, samples, ours_for)


def _explanations(key: str, suspects: list[Difference]) -> Iterator[Phrase | None]:
    for difference in suspects:
        if key == "position_k1" and difference.fits(3 * difference.ours):
            yield Phrase("is 3 times too large: it adds both ½a δt² and the new velocity times δt")
        yield difference.simple_slip()
        yield difference.mixed_up_input()


def _from_elsewhere(key: str, difference: Difference) -> bool:
    """Whether other weights on the samples, gravity or another start would explain it."""
    samples, dt = difference.samples, difference.samples["dt"]
    if abs((difference.sample_weight() or 0) - 1) < 0.02:
        return True
    if key == "rotation_k1":
        # It may be the step's turn alone, or the rotation the other way round.
        gaps = (size(samples[key] - start) for start in (np.eye(3), samples["rotation"].mT))
        is_far = (size(difference.theirs) > FAR_TOO_LARGE * turn(samples)).any()
        return bool(is_far and any((gap < FAR_TOO_LARGE * turn(samples)).all() for gap in gaps))
    per_acceleration = dt if key == "velocity_k1" else dt**2 / 2
    surplus = (difference.theirs - difference.ours) / per_acceleration[:, None, None]
    accel = lengths(samples, "accel").max(axis=0)
    # The step's scheme is uncertain by the gap between the samples.
    gap = np.linalg.norm(samples["accel_k1"] - samples["accel_k"], axis=1) + accel * turn(samples)
    pull = np.array([[0.0], [0.0], [EARTH_GRAVITY]])
    has_gravity = any((size(surplus - g) < gap + 0.3).all() for g in (pull, -pull))
    return has_gravity or bool((size(surplus) > FAR_TOO_LARGE * accel).any())
