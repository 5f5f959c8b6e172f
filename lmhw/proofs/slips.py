"""The versions of F and G that circulate, and the checker's verdict on each."""

from dataclasses import dataclass
from functools import cache, lru_cache
from math import inf
from operator import neg
from typing import Literal

from lmhw.phrase import Phrase
from lmhw.proofs.algebras.base import ExactAlgebra
from lmhw.proofs.blocks import COURSE, EXACT, Form, position, rewritten
from lmhw.proofs.expression import HALF, QUARTER, Expr, number
from lmhw.proofs.midpoint import R_k, accel_k, accel_k1, dt, jerk, mean_R_k1

HOMEWORK = ("f15", "g12", "g14")
WHITE_NOISE_BLOCKS = tuple(key for key in EXACT if key[0] == "g" and position(key)[2] <= 4)

LIO_MAPPING: Form = {
    **rewritten(COURSE, ("f15",), lambda b: b.substitute({QUARTER: number(1, 6)})),
    **rewritten(COURSE, ("g11", "g13"), lambda b: b.substitute({QUARTER: HALF})),
}

# Each slip is the course's form with these blocks replaced.
SLIPS: dict[str, Form] = {
    "early_sample": rewritten(COURSE, HOMEWORK, lambda b: b.substitute({accel_k1: accel_k})),
    "early_rotation": rewritten(COURSE, HOMEWORK, lambda b: b.substitute({mean_R_k1: R_k})),
    "plus_sign": rewritten(COURSE, ("g12", "g14"), neg),
    "extra_dt": {"g32": COURSE["g32"] * dt},
    "lio_mapping": LIO_MAPPING,
    "noise_subtracted": rewritten(COURSE, WHITE_NOISE_BLOCKS, neg),
}
VERSIONS = {"course": COURSE, **SLIPS}
DESCRIPTIONS = {
    "course": Phrase("The course’s form"),
    "early_sample": Phrase(r"$\mathbf{a}^{b_k}$ for $\mathbf{a}^{b_{k+1}}$"),
    "early_rotation": Phrase(r"$\mathbf{R}_{b_i b_k}$ for $\mathbf{R}_{b_i b_{k+1}}$"),
    "plus_sign": Phrase(r"$\mathbf{g}_{12}$ with a plus sign"),
    "extra_dt": Phrase(r"An extra $\delta t$ in $\mathbf{g}_{32}$"),
    "lio_mapping": Phrase(
        r"$\tfrac{1}{6}$ in $\mathbf{f}_{15}$, "
        r"$\tfrac{1}{2}$ in $\mathbf{g}_{11}$, $\mathbf{g}_{13}$"
    ),
    "noise_subtracted": Phrase("Noise subtracted"),
}


@dataclass(frozen=True)
class Verdict:
    kind: Literal["exact", "approximate", "convention", "wrong"]
    order: int | None = None  # the power of δt in the relative error of an approximation

    @property
    def wording(self) -> Phrase:
        if self.kind == "approximate":
            return Phrase("approximate, of order {order}", order=self.order)
        words = Phrase("exact"), Phrase("convention"), Phrase("wrong")
        return next(word for word in words if word == self.kind)


@lru_cache  # the table of blocks and the verdicts ask the same questions
def error_order(block: Expr, truth: Expr, algebra: ExactAlgebra) -> int | None:
    """The power of δt in the error of a block, or None if it has no error."""
    error = block - truth
    return None if algebra.vanishes(error) else algebra.order(error, dt)


def judge(blocks: Form, algebra: ExactAlgebra) -> Verdict:
    """Compare some blocks with the exact ones. The worst of them decides."""

    @cache
    def relative_order(block: Expr, truth: Expr, negated: bool = False) -> float:
        order = error_order(-block if negated else block, truth, algebra)
        return inf if order is None else order - algebra.order(truth, dt)

    # By the chain rule, subtracting a noise negates the whole of its column, and nothing less.
    columns = {position(key)[::2] for key in blocks}
    whole = {key for key in WHITE_NOISE_BLOCKS if position(key)[::2] in columns}
    if whole == set(blocks) and all(relative_order(blocks[k], EXACT[k], True) > 0 for k in blocks):
        return Verdict("convention")
    worst = min(relative_order(block, EXACT[key]) for key, block in blocks.items())
    if worst == inf:
        return Verdict("exact")
    return Verdict("approximate", int(worst)) if worst > 0 else Verdict("wrong")


def in_smooth_motion(algebra: ExactAlgebra) -> ExactAlgebra:
    """The two accelerometer samples differ by a multiple of δt, and not by noise or vibration."""
    return algebra.where({accel_k1: algebra.meaning(accel_k + jerk * dt)})
