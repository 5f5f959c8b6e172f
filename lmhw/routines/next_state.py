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


def possible_schemes(samples: Samples) -> list[Scheme]:
    """A position row twice the usual size is a scheme of its own, unless the step denies it."""
    if not {"position_k1", "velocity_k1"} <= set(samples) or not samples["position_k1"].any():
        return list(SCHEMES)
    by_new_velocity = samples["velocity_k1"] * samples["dt"][:, None]
    gap = np.linalg.norm(samples["position_k1"] - by_new_velocity)
    if gap < 0.1 * np.linalg.norm(by_new_velocity):
        return sorted(SCHEMES, key=lambda scheme: not scheme.semi_implicit)
    return [scheme for scheme in SCHEMES if not scheme.semi_implicit]


def check_step(
    samples: Samples, rounding: Rounding, differentiated: Scheme
) -> tuple[list[Finding], list[Phrase], list[Phrase]]:
    """The faults of the next state, notes on it, and warnings about what could not be judged."""
    keys = [key for key in NEXT_STATE if key in samples]
    if "position_k1" in keys and not samples["position_k1"].any():
        keys.remove("position_k1")  # p ← p + v δt leaves out the term in δt²
    if not keys:
        return [], [Phrase("The step itself is not checked: no next state is given.")], []
    steps = Steps(samples)
    differences = {
        scheme: {key: _difference(key, scheme, steps, samples, rounding) for key in keys}
        for scheme in (differentiated, *SCHEMES)
        if scheme.semi_implicit == differentiated.semi_implicit
    }
    fitting = {s: [key for key, d in ds.items() if d.fits(d.ours)] for s, ds in differences.items()}
    best = max(fitting, key=lambda scheme: len(fitting[scheme]))
    if fitting[best] == keys:
        if best is differentiated:
            return [], [Phrase("The next state agrees with this scheme.")], []
        return [], [Phrase("The step takes another scheme: {scheme}.", scheme=best.name)], []

    findings, warnings = [], []
    for key in (key for key in keys if key not in fitting[best]):
        suspects = [differences[s][key] for s in (best, MIDPOINT) if s in differences]
        how = next(filter(None, _explanations(key, suspects)), None)
        if not how and _from_elsewhere(key, suspects[0]):
            warnings.append(
                Phrase(
                    "{key} is not judged. It may come from an unknown scheme; or else the step did "
                    "not start from rest at the origin, with no gravity.",
                    key=key,
                )
            )
        else:
            findings.append(Finding(key, MEANINGS[key], how or suspects[0].unexplained()))
    return findings, [], warnings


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
    """Whether other weights on the samples, gravity or a moving start would explain it."""
    samples, dt = difference.samples, difference.samples["dt"]
    if abs((difference.sample_weight() or 0) - 1) < 0.02:
        return True
    if key == "rotation_k1":
        return bool((size(difference.theirs) > FAR_TOO_LARGE * turn(samples)).all())
    per_acceleration = dt if key == "velocity_k1" else dt**2 / 2
    surplus = (difference.theirs - difference.ours) / per_acceleration[:, None, None]
    accel = lengths(samples, "accel").max(axis=0)
    # The step's scheme is uncertain by the gap between the samples.
    gap = np.linalg.norm(samples["accel_k1"] - samples["accel_k"], axis=1) + accel * turn(samples)
    pull = np.array([[0.0], [0.0], [EARTH_GRAVITY]])
    has_gravity = any((size(surplus - g) < gap + 0.3).all() for g in (pull, -pull))
    return has_gravity or bool((size(surplus) > FAR_TOO_LARGE * accel).any())
