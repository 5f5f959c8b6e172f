"""The report's own derivations, as printed, handed to `lmhw check`: unchanged, and with a slip."""

from collections.abc import Sequence

from lmhw.bench.mutants import mutants
from lmhw.documents import parse
from lmhw.marking.findings import Mark
from lmhw.marking.judging.conventions import mark
from lmhw.marking.judging.readings import Reader
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import Agreement, agreement
from lmhw.marking.meaning.spellings import Habits
from lmhw.marking.notation.chains import chains
from lmhw.proofs import catalogue, eigenbasis
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Undecided
from lmhw.proofs.algebras.rotation_ring import RotationRing
from lmhw.proofs.derivation import Derivation
from lmhw.proofs.expression import IDENTITY, Expr, Operation
from lmhw.proofs.latex import latex

_SYMBOLS = {
    IDENTITY: q.ONE,
    model.q_k: model.R_k,
    eigenbasis.J: q.J,
    eigenbasis.f: q.f,
    eigenbasis.mu: q.mu,
    eigenbasis.V: q.V,
    eigenbasis.Lambda: q.Lambda,
}
# The checker holds a quaternion as its rotation.
_OPERATIONS: dict[str, Operation] = {
    "compose": "product",
    "rotation": "group",
    "quaternion_exp": "exp",
}


def derivations() -> list[Derivation]:
    every = (each for group in catalogue.by_module(RotationRing()).values() for each in group)
    return [each for each in every if each.key in ("f15", "g12", "equation9")]


def lines(derivation: Derivation) -> list[Expr]:
    return [derivation.start.definition, *(step.expr for step in derivation.steps)]


def parsed_back(derivation: Derivation) -> list[bool]:
    """For each printed line, whether it parses to a tree of the value that was proved."""
    (chain,) = chains(parse(_printed(derivation.start, lines(derivation))))
    reader = Reader(Habits(), {}, {})
    reader.turn_to(chain)
    readings = (reader.readings(side)[0] for side in chain.sides[1:])
    return [
        bool(read.tree and agreement(read.tree, _as_proved(line), read.points) is Agreement.EXACT)
        for read, line in zip(readings, lines(derivation), strict=True)
    ]


def mutants_caught(derivation: Derivation) -> list[tuple[str, bool]]:
    """Each mutant that truly differs from its step, and whether its line alone is marked."""
    caught, original = [], lines(derivation)
    for at, step in enumerate(derivation.steps, 1):
        for mutant in mutants(step.expr):
            try:
                if (step.algebra or derivation.algebra).vanishes(mutant - step.expr):
                    continue
            except Undecided:
                pass
            text = _printed(derivation.start, [*original[:at], mutant, *original[at + 1 :]])
            marked = [k for k in mark(parse(text)).links if k.verdict is not Mark.TRUE]
            is_caught = [(k.line, k.checked) for k in marked] == [(at + 1, True)]
            caught.append((latex(mutant), is_caught))
    return caught


def measure() -> dict[str, int]:
    back = [each for derivation in derivations() for each in parsed_back(derivation)]
    caught = [each for derivation in derivations() for _, each in mutants_caught(derivation)]
    return {
        "steps": len(back),
        "parsed_back": sum(back),
        "mutants": len(caught),
        "caught": sum(caught),
    }


def _printed(start: Expr, steps: Sequence[Expr]) -> str:
    return f"$${latex(start)} " + "$$\n$$".join(f"= {latex(step)}" for step in steps) + "$$"


def _as_proved(tree: Expr) -> Expr:
    """A proof's tree over the checker's quantities, with no printing or parsing between."""
    if tree in _SYMBOLS or tree.op == "symbol":
        return _SYMBOLS.get(tree, tree)
    args = tuple(map(_as_proved, tree.args))
    if tree.op == "sum_over_j":
        pairs = zip(q.eigenvectors, q.eigenvalues, strict=True)
        at_j = ({eigenbasis.v_j: vector, eigenbasis.lambda_j: value} for vector, value in pairs)
        return Expr("sum", tuple(args[0].substitute(each) for each in at_j))
    if tree.op == "quotient":
        return Expr("inverse", args[1:]) * args[0]
    return Expr(_OPERATIONS.get(tree.op, tree.op), args, constant=tree.constant)
