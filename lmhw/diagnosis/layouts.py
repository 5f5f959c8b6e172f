"""The spacings and counts of x that are searched."""

import numpy as np

from lmhw.diagnosis.evidence import Evidence
from lmhw.diagnosis.scales import Scale, decimals

_ROUND_COUNTS = [*range(10, 100, 5), *range(100, 500, 10), *range(500, 2001, 50)]
_ROUND_COUNTS += [2**power for power in range(4, 11)]
_ALL_COUNTS = [*range(4, 1025), *range(1030, 3000, 10), *range(3000, 10_001, 100)]
_HINTED_COUNTS = [*range(4, 3000), *range(3000, 10_001, 10), 4096, 8192]
_ROUND_SPACINGS = [*decimals(1, -3, 0), 1e-4, 2e-4, 5e-4, 0.0025, 0.015, 0.025, 0.25, 2.0]
_ROUND_SPACINGS += [1 / count for count in (30, 60, 80, 120, 150, 300, 600, 700, 800, 1500)]
_FRACTIONS = [1 / count for count in _ROUND_COUNTS]
_ALL_SPACINGS = Scale.of(dict.fromkeys([*decimals(3, -4, 1), *_FRACTIONS], 0.0))
_HINTS, _MOST_HINTS = 4, 4000


def layouts(evidence: Evidence) -> dict[str, tuple[list[float], list[int]]]:
    """Each layout pairs all of its spacings with all of its counts."""
    hints = _hints(evidence) if 0 in evidence.run.rows else []
    spacings = _ROUND_SPACINGS + [spacing for spacing, _ in hints]
    counts = _ROUND_COUNTS + [count for _, count in hints]
    return {
        "round": (spacings, counts),
        "every N": (_ROUND_SPACINGS, _ALL_COUNTS),
        "fine": ([*decimals(2, -3, 0), *_FRACTIONS], [count for count in counts if count <= 1000]),
        "i/N": ([1 / count for count in range(10, 200)], [*range(10, 201)]),
    }


def _hints(evidence: Evidence) -> list[tuple[float, int]]:
    """The spacings and counts to which the first μ points, if τ is a power of ten.

    For the quadratic, and for the exponential from zero, max Hᵢᵢ is the greater of N and Σx⁴.
    """
    mu = evidence.run.rows[0].mu
    taus = [evidence.given["tau"]] if "tau" in evidence.given else 10.0 ** np.arange(-9, 2)
    counts, tau = (array.ravel() for array in np.meshgrid(_HINTED_COUNTS, taus))
    fourth_powers = np.cumsum(np.arange(counts.max(), dtype=float) ** 4)[counts - 1]
    ends = (((mu.value + side * mu.slack) / tau / fourth_powers) ** 0.25 for side in (-1, 1))
    cells, spacings = _ALL_SPACINGS.within(*ends)
    found = [*zip(cells, _ALL_SPACINGS.values[spacings].tolist(), strict=True)]
    # Where N is the greater, x stays short: often N points on [0, 1).
    short = np.flatnonzero(abs(tau * counts - mu.value) <= mu.slack)
    found += [(k, 1 / int(counts[k])) for k in short]
    if len(found) > _MOST_HINTS:  # a μ of so few digits points nowhere
        return []

    def cost(hint: tuple[int, float]) -> float:
        settings = {"points": int(counts[hint[0]]), "tau": tau[hint[0]], "spacing": hint[1]}
        return evidence.costs(settings)

    return [(spacing, int(counts[cell])) for cell, spacing in sorted(found, key=cost)[:_HINTS]]
