"""All the derivations, in the order of the report."""

from lmhw.proofs import gain, limits, question2, question3
from lmhw.proofs.algebras.rotation_ring import RotationRing
from lmhw.proofs.derivation import Derivation


def by_module(ring: RotationRing) -> dict[str, tuple[Derivation, ...]]:
    """Not yet verified. The ring is shared with other proofs because it keeps its results."""
    gradient, equation9 = question3.derivations()
    return {
        question2.__name__: question2.derivations(ring),
        question3.__name__: (gradient, equation9),
        limits.__name__: limits.derivations(equation9),
        gain.__name__: gain.derivations(),
    }
