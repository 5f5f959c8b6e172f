"""The step itself: the state that the routine reached from rest at the origin.

Many sound routines take a finer step than they differentiate, so any known scheme will do.
"""

from itertools import compress

import numpy as np

from lmhw.arrays import Array
from lmhw.phrase import Phrase
from lmhw.routines.judgement import Finding
from lmhw.routines.samples import NEXT_STATE, Samples
from lmhw.routines.schemes import MIDPOINT, SCHEMES, Scheme, reached
from lmhw.routines.slips import Difference
from lmhw.routines.tolerance import Tolerance, first_order_error, lengths, size, turn

MEANINGS = {
    "rotation_k1": Phrase("the step’s turn"),
    "velocity_k1": Phrase("the new velocity"),
    "position_k1": Phrase("the new position"),
}
EARTH_GRAVITY = 9.8  # m/s²
FAR_TOO_LARGE = 5  # times what one step can do


class NextState:
    """The given parts of the next state, held against every known scheme."""

    def __init__(self, samples: Samples, rounding: Tolerance) -> None:
        self.samples, self.rounding = samples, rounding
        # A position of zero is no fault: p ← p + v δt leaves out the term in δt².
        self.keys = [
            k for k in NEXT_STATE if k in samples and (k != "position_k1" or samples[k].any())
        ]
        ends, excess = reached(samples, SCHEMES), np.zeros((len(SCHEMES), len(self.keys)))
        for k, key in enumerate(self.keys):
            each = self._difference(key, MIDPOINT)
            excess[:, k] = each.tolerance.excess(each.theirs, _added(ends[key], samples))
        self.distance = dict(zip(SCHEMES, excess.sum(axis=1) + 1e-3, strict=True))
        self.misfits = {s: [*compress(self.keys, excess[k] > 1)] for k, s in enumerate(SCHEMES)}

    def possible_schemes(self) -> dict[Scheme, bool]:
        """The schemes that F and G may have, and whether the step has them too.

        A position row of twice the usual size is a scheme of its own, unless the step denies it.
        """
        denied = all("position_k1" in self.misfits[s] for s in SCHEMES if s.semi_implicit)
        return {s: not self.misfits[s] for s in SCHEMES if not (s.semi_implicit and denied)}

    def check(self, differentiated: Scheme) -> tuple[list[Finding], list[Phrase], list[Phrase]]:
        """What is wrong, notes on what was found, and warnings of what cannot be judged."""
        if not self.keys:
            return [], [Phrase("The step itself is not checked: no next state is given.")], []
        # The step must advance the position as F and G assume. Their scheme wins a near tie.
        scheme = min(
            (s for s in SCHEMES if s.semi_implicit == differentiated.semi_implicit),
            key=lambda s: (len(self.misfits[s]), self.distance[s] / 10 ** (s is differentiated)),
        )
        findings, warnings = [], []
        for key in self.keys:
            each = self._difference(key, scheme)
            if key not in self.misfits[scheme]:
                how = each.misused_bias(_sensor(key))
            else:
                others = (self._difference(key, s) for s in (differentiated, MIDPOINT))
                how = _explanation(key, [each, *others])
                if not how and _from_elsewhere(key, each):
                    warnings.append(_not_judged(key))
                    continue
                how = how or each.unexplained()
            if how:
                findings.append(Finding(key, MEANINGS[key], how))
        note = Phrase("The step takes another scheme: {scheme}.", scheme=scheme.name)
        if scheme is differentiated:
            note = Phrase("The next state agrees with this scheme.")
        return findings, [] if findings or warnings else [note], warnings

    def _difference(self, key: str, scheme: Scheme) -> Difference:
        def ours_for(changes: Samples) -> Array:
            inputs = self.samples | changes
            return _added(reached(inputs, [scheme])[key][0], inputs)

        theirs = _added(np.atleast_3d(self.samples[key]), self.samples)
        relative, absolute = self.rounding
        tolerance = Tolerance(
            first_order_error(self.samples, _sensor(key)) + relative,
            absolute + (2 * float(relative) if key == "rotation_k1" else 1e-15),
        )
        return Difference(theirs, ours_for({}), tolerance, self.samples, ours_for)


def _not_judged(key: str) -> Phrase:
    return Phrase(
        "{key} is not judged. It may come from an unknown scheme; or else the step did not start "
        "from rest at the origin, with no gravity.",
        key=key,
    )


def _sensor(key: str) -> str:
    return "gyro" if key == "rotation_k1" else "accel"


def _added(value: Array, samples: Samples) -> Array:
    """What the step added: RₖᵀRₖ₊₁ − I, or the whole of a vector."""
    return samples["rotation"].mT @ value - np.eye(3) if value.shape[-1] == 3 else value


def _explanation(key: str, suspects: list[Difference]) -> Phrase | None:
    for each in suspects:
        if key == "position_k1" and each.fits(3 * each.ours):
            return Phrase("is 3 times too large: it adds both ½a δt² and the new velocity times δt")
        if how := each.simple_slip() or each.mixed_up_input():
            return how
    return None


def _from_elsewhere(key: str, difference: Difference) -> bool:
    """Whether other weights on the samples, gravity or another start would explain it."""
    samples, dt = difference.samples, difference.samples["dt"]
    if abs(difference.sample_weight() - 1) < 0.02:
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
