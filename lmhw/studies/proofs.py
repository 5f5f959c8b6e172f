"""Verify every derivation, block and slip, and print what was verified, in LaTeX."""

from typing import Literal, NotRequired, TypedDict

from lmhw.proofs import blocks, catalogue, gain, midpoint, slips
from lmhw.proofs.algebras.base import ExactAlgebra
from lmhw.proofs.algebras.rotation_ring import RotationRing
from lmhw.proofs.blocks import COURSE, EXACT
from lmhw.proofs.curves import Formulas, curve_formulas
from lmhw.proofs.derivation import Derivation, EqualToFirstOrder, EqualUpTo, Step
from lmhw.proofs.expression import IDENTITY, Expr
from lmhw.proofs.false_ending import FALSE_ENDING, exact_step, sizes_where_true
from lmhw.proofs.latex import latex
from lmhw.proofs.question3 import equation9

Definitions = list[list[str]]  # pairs of a name and what it stands for


class PrintedStep(TypedDict):
    reason: str
    latex: str
    scope: None  # every step holds in the whole scope of its derivation
    relation: Literal["equal", "equal to first order", "approximate"]
    error: str | None
    leading: str | None


class PrintedDerivation(TypedDict):
    verdict: Literal["proved"]
    scope: str
    start: str
    definition: str | None
    steps: list[PrintedStep]
    result: str
    source: str  # the module that states it


class ListedBlock(TypedDict):
    keys: list[str]
    label: str
    exact: str
    order: int  # in δt
    course_error_order: int | None
    course_error: str
    relative_error: str


class Blocks(TypedDict):
    proved: int
    F: list[list[str]]
    G: list[list[str]]
    columns: dict[str, list[str]]
    abbreviations: Definitions
    simplifications: Definitions
    right_jacobian: str
    listed: list[ListedBlock]


class JudgedVersion(TypedDict):
    version: str
    kind: str
    order: int | None
    wording: str
    in_smooth_motion: NotRequired["JudgedVersion"]


class FalseEnding(TypedDict):
    latex: str
    true_for_sizes: list[int]
    damping: int
    eigenvalues: list[int]
    row: list[int]
    gives: list[str]
    should_give: list[str]


class Proofs(TypedDict):
    curves: dict[str, Formulas]
    model: Definitions
    derivations: dict[str, PrintedDerivation]
    gain_terms: Definitions
    blocks: Blocks
    verdicts: dict[str, JudgedVersion]
    lio_mapping: JudgedVersion  # apart, since users' templates claim that `verdicts` do no harm
    false_ending: FalseEnding


def study() -> Proofs:
    ring = RotationRing()
    verdicts = _verdicts(ring)
    lio_mapping = verdicts.pop("lio_mapping")
    return {
        "curves": curve_formulas(),
        "model": _definitions(*midpoint.STATEMENT),
        "derivations": {
            derivation.key: _verified(derivation, module)
            for module, derivations in catalogue.by_module(ring).items()
            for derivation in derivations
        },
        "gain_terms": _definitions(gain.H, gain.b),
        "blocks": _blocks(ring),
        "verdicts": verdicts,
        "lio_mapping": lio_mapping,
        "false_ending": _false_ending(damping=1, eigenvalues=[1, 3], row=[1, 1]),
    }


def _definitions(*names: Expr) -> Definitions:
    return [[latex(named), latex(named.definition)] for named in names]


def _big_o(variable: Expr, power: int) -> str:
    return f"O({latex(variable if power == 1 else variable**power)})"


def _verified(derivation: Derivation, source: str) -> PrintedDerivation:
    derivation.verify()
    start = derivation.start
    return {
        "verdict": "proved",
        "scope": derivation.algebra.scope,
        "start": latex(start),
        "definition": latex(start.definition) if start.op == "name" else None,
        "steps": [*map(_step, derivation.steps)],
        "result": latex(derivation.result),
        "source": source,
    }


def _step(step: Step) -> PrintedStep:
    relation = step.relation
    printed: PrintedStep = {
        "reason": step.reason,
        "latex": latex(step.expr),
        "scope": None,
        "relation": "equal to first order" if isinstance(relation, EqualToFirstOrder) else "equal",
        "error": None,
        "leading": None,
    }
    if isinstance(relation, EqualUpTo):
        printed["relation"] = "approximate"
        printed["error"] = _big_o(relation.variable, relation.power)
        printed["leading"] = latex(relation.leading) if relation.leading else None
    return printed


def _label(key: str) -> str:
    return rf"\mathbf{{{key[0]}}}_{{{key[1:]}}}"


def _blocks(ring: RotationRing) -> Blocks:
    proved = blocks.verify(EXACT, ring)
    # Multiples of I are written into the matrices; the other blocks are listed, each once.
    listed: dict[Expr, list[str]] = {}
    cells = dict.fromkeys(proved, latex(midpoint.ZERO))
    for key, block in EXACT.items():
        if IDENTITY in block.nodes:
            cells[key] = latex(block)
        else:
            cells[key] = _label(key)
            listed.setdefault(block, []).append(key)
    F, G = ([[cells[key] for key in keys] for keys in blocks.layout(m)] for m in "fg")
    closed_form = [[latex(blocks.J_r), latex(blocks.J_R_CLOSED_FORM)]]
    closed_form += _definitions(blocks.phi, blocks.theta)
    return {
        "proved": len(proved),
        "F": F,
        "G": G,
        "columns": {m.upper(): [*map(latex, symbols)] for m, symbols in blocks.COLUMNS.items()},
        "abbreviations": _definitions(blocks.A_k, blocks.A_k1, blocks.E, blocks.J_r),
        "simplifications": [[latex(a), latex(b)] for a, b in blocks.SIMPLIFICATIONS.items()],
        "right_jacobian": r", \quad ".join(map(" = ".join, closed_form)),
        "listed": [_listed(keys, ring) for keys in listed.values()],
    }


def _listed(keys: list[str], ring: RotationRing) -> ListedBlock:
    block, dt = EXACT[keys[0]], midpoint.dt
    order, error = ring.order(block, dt), slips.error_order(COURSE[keys[0]], block, ring)
    return {
        "keys": keys,
        "label": " = ".join(map(_label, keys)),
        "exact": latex(block),
        "order": order,
        "course_error_order": error,
        "course_error": "0" if error is None else _big_o(dt, error),
        "relative_error": "0" if error is None else _big_o(dt, error - order),
    }


def _verdicts(ring: RotationRing) -> dict[str, JudgedVersion]:
    def judged(name: str, algebra: ExactAlgebra) -> JudgedVersion:
        verdict = slips.judge(slips.VERSIONS[name], algebra)
        return {
            "version": slips.DESCRIPTIONS[name],
            "kind": verdict.kind,
            "order": verdict.order,
            "wording": verdict.wording,
        }

    verdicts = {name: judged(name, ring) for name in slips.VERSIONS}
    smooth = judged("early_sample", slips.in_smooth_motion(ring))
    verdicts["early_sample"]["in_smooth_motion"] = smooth
    return verdicts


def _false_ending(damping: int, eigenvalues: list[int], row: list[int]) -> FalseEnding:
    return {
        "latex": latex(FALSE_ENDING),
        "true_for_sizes": sizes_where_true(FALSE_ENDING),
        "damping": damping,
        "eigenvalues": eigenvalues,
        "row": row,
        "gives": exact_step(FALSE_ENDING, damping, eigenvalues, row),
        "should_give": exact_step(equation9, damping, eigenvalues, row),
    }
