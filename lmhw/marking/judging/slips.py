"""Why a link fails: the one small edit that would make it hold, or else a counterexample."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lmhw.marking.judging.readings import Reading
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import Agreement, agreement, is_jacobian, perturbations
from lmhw.marking.meaning.points import Points, alike
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import (
    DOT,
    DOTS,
    OTIMES,
    TIMES,
    Letter,
    brief,
    letters,
    node,
    numeral,
    product,
    replaced,
    with_args,
)
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.base import Value
from lmhw.proofs.expression import Expr

_MARKERS = (DOT, DOTS, OTIMES, TIMES)


class Slip(NamedTuple):
    kind: str
    why: Phrase


Edits = Iterator[tuple[Expr, Phrase]]
Edit = Callable[[Expr, Reading], Edits]


def tried(
    other: Reading, new: Reading, either_side: bool, only: tuple[str, ...] = ()
) -> Iterator[tuple[Slip, Agreement]]:
    """Each possible slip in `new`, and how well it agrees with `other` once that is mended."""
    points = new.points
    for kind in only or _EDITS:
        if kind == "sign" and not only and (slip := proportion(other, new)):
            yield slip, Agreement.EXACT
        for kept, edited in [(other, new), (new, other)] if either_side else [(other, new)]:
            if not (kept.tree and edited.written):
                continue
            for written, why in _edited(edited.written, _EDITS[kind], edited):
                tree = edited.of(written).tree
                if tree and not _vanishes(tree, points):  # 0 = 0 would explain nothing
                    yield _named(Slip(kind, why), other, new), agreement(kept.tree, tree, points)
                else:
                    yield Slip(kind, why), Agreement.NONE


def _vanishes(tree: Expr, points: Points) -> bool:
    varies = perturbations(tree, points) and not is_jacobian(tree)
    return not (varies or points.value(tree).any())


def proportion(other: Reading, new: Reading) -> Slip | None:
    """The whole side is a fraction times a power of δt times what it should be."""
    if not (other.tree and new.tree):
        return None
    points = new.points
    try:
        pair = alike(points.value(new.tree), points.value(other.tree))
    except Unread:
        return None
    sizes = [_at_slow_point(np.abs(value).sum(axis=(2, 3))) for value in pair]
    if min(sizes) < 1e-9:
        return None
    for power in (0, 1, -1, 2, -2, 3, -3) if points.topic is q.Topic.IMU else (0,):
        scale = _dt(power)
        size = sizes[0] / sizes[1] / _at_slow_point(points.value(scale))
        fraction = Fraction(size).limit_denominator(48)
        for factor in (fraction, -fraction) if fraction and abs(fraction / size - 1) < 1e-2 else ():
            scaled = product(numeral(factor), scale, other.tree)
            if (power or factor != 1) and agreement(scaled, new.tree, points):
                return _named(_out_by(factor, power), other, new)
    return None


def _at_slow_point(scalar: Value) -> float:
    """Where the step hardly turns, the approximations do not blur a factor."""
    return float(scalar.flat[min(1, scalar.size - 1)])


def _out_by(factor: Fraction, power: int) -> Slip:
    if factor == -1 and not power:
        return Slip("sign", Phrase("The sign is wrong."))
    powers = {1: "δt", 2: "δt²", 3: "δt³"}.get(abs(power), "")
    if factor == 1 and power > 0:
        return Slip("dt", Phrase("It has a surplus factor {factor}.", factor=powers))
    if factor == 1:
        return Slip("dt", Phrase("It lacks a factor {factor}.", factor=powers))
    joint = "·" if power > 0 else "/" if power < 0 else ""
    shown = f"{factor}{joint}{powers}".replace("-", "−")
    return Slip("factor", Phrase("It is {factor} times what it should be.", factor=shown))


def _dt(power: int) -> Expr:
    factor = model.dt if power > 0 else node("inverse", model.dt)
    return product(numeral(1), *[factor] * abs(power))


def _named(slip: Slip, other: Reading, new: Reading) -> Slip:
    """A sign that goes wrong just as the perturbation leaves a cross matrix has a known cause."""

    def turns(reading: Reading) -> bool:
        inside = (n for n in reading.tree.nodes if n.op in ("hat", "exp")) if reading.tree else ()
        return any(perturbations(each, reading.points) for each in inside)

    if slip.kind == "sign" and turns(other) and not turns(new):
        return Slip(
            "swap",
            Phrase("The sign is wrong: swapping a cross product needs a minus, [u]ₓv = −[v]ₓu."),
        )
    return slip


def _edited(tree: Expr, edit: Edit, reading: Reading, parent: str = "") -> Edits:
    """The tree with one edit, at each place in turn from the root down."""
    if tree in _MARKERS or tree.op == "name":
        return
    # Scaling a factor is scaling its term, so that is tried once for each term.
    is_term = parent in ("sum", "row", "group") and tree.op not in ("group", "hat")
    if tree.op != "row" and (is_term or edit not in (_sign, _factor, _power_of_dt)):
        yield from edit(tree, reading)
    for at, arg in enumerate(tree.args[: 1 if tree.op == "derivative" else None]):
        for changed, why in _edited(arg, edit, reading, tree.op):
            yield with_args(tree, *tree.args[:at], changed, *tree.args[at + 1 :]), why


def _sign(term: Expr, _reading: Reading) -> Edits:
    yield node("negative", term), Phrase("The sign of {term} is wrong.", term=brief(term))


def _factor(term: Expr, _reading: Reading) -> Edits:
    for factor in (Fraction(1, 2), Fraction(2)):
        why = Phrase("{term} lacks a factor {factor}.", term=brief(term), factor=str(factor))
        yield product(numeral(factor), term), why


def _power_of_dt(term: Expr, reading: Reading) -> Edits:
    if reading.points.topic is q.Topic.IMU:
        shown = brief(term)
        why = Phrase("{term} lacks a factor {factor}.", term=shown, factor="δt")
        yield product(_dt(1), term), why
        yield product(_dt(-1), term), Phrase("{term} has a surplus δt.", term=shown)


_LATER = {
    model.R_k: model.R_k1,
    model.accel_k: model.accel_k1,
    model.gyro_k: model.gyro_k1,
    model.alpha_k: model.alpha_k1,
    model.beta_k: model.beta_k1,
    **dict(zip(q.PERTURBED, q.NEXT_ERRORS, strict=False)),
    **{q.WRITTEN[model.NOISES[at]]: q.WRITTEN[model.NOISES[at + 2]] for at in (0, 1)},
}
_EARLIER = {later: earlier for earlier, later in _LATER.items()}


def _time(tree: Expr, reading: Reading) -> Edits:
    for each in letters(tree) if tree is reading.written or isinstance(tree, Letter) else ():
        meaning = reading.customs.meanings.get(each)
        if meaning in _LATER:
            why = Phrase("{letter} should be taken at k + 1.", letter=each.label)
            yield replaced(tree, {each: _LATER[meaning]}), why
        elif meaning in _EARLIER:
            why = Phrase("{letter} should be taken at k.", letter=each.label)
            yield replaced(tree, {each: _EARLIER[meaning]}), why


def _bias(tree: Expr, reading: Reading) -> Edits:
    meaning, letter = reading.customs.meanings.get(tree), tree.label
    if meaning in (model.accel_k, model.accel_k1):
        why = Phrase("The bias is not subtracted from {letter}.", letter=letter)
        yield node("sum", tree, node("negative", model.accel_bias)), why
    elif meaning in (model.accel_bias, model.gyro_bias):
        other = model.gyro_bias if meaning is model.accel_bias else model.accel_bias
        yield other, Phrase("{letter} is the bias of the other sensor.", letter=letter)


def _variable(tree: Expr, reading: Reading) -> Edits:
    if tree.op == "derivative" and reading.points.topic is q.Topic.IMU:
        names = {model.d_gyro_bias: "δb^g", model.gyro_noise_k: "n^g", model.d_theta: "δθ"}
        for variable, name in names.items():
            why = Phrase(
                "It differentiates by {wrong}, where {right} is meant.",
                wrong=brief(tree.args[1]),
                right=name,
            )
            yield with_args(tree, tree.args[0], q.WRITTEN[variable]), why


def _order(tree: Expr, reading: Reading) -> Edits:
    if tree.op == "product":
        shaped = [at for at, each in enumerate(tree.args) if not _is_scalar(each, reading)]
        for first, second in combinations(shaped, 2):
            factors = list(tree.args)
            factors[first], factors[second] = factors[second], factors[first]
            why = Phrase(
                "{left} and {right} are in the wrong order: matrices do not commute.",
                left=brief(tree.args[first]),
                right=brief(tree.args[second]),
            )
            yield product(*factors), why


def _is_scalar(factor: Expr, reading: Reading) -> bool:
    tree = reading.of(factor).tree
    return tree is None or reading.points.shape(tree) == (1, 1)


def _transpose(tree: Expr, reading: Reading) -> Edits:
    if tree.op == "transpose":
        yield tree.args[0], Phrase("{term} should not be transposed.", term=brief(tree.args[0]))
    elif tree.op == "matrix":
        rows = (
            node("row", *(c if c is DOTS else node("transpose", c) for c in r.args))
            for r in tree.args
        )
        why = Phrase("The entries of {term} lack their transposes.", term=brief(tree))
        yield node("matrix", *rows), why
    elif tree.op in ("symbol", "group") and not _is_scalar(tree, reading):
        yield node("transpose", tree), Phrase("{term} lacks a transpose.", term=brief(tree))
    if tree.op == "product":
        for at, end in combinations(range(len(tree.args)), 2):
            first, last = tree.args[at], tree.args[end]
            one_transposed = (first.op == "transpose") != (last.op == "transpose")
            if one_transposed and letters(first) == letters(last):
                factors = list(tree.args)
                factors[at], factors[end] = last, first
                pair = {"left": brief(first), "right": brief(last)}
                yield product(*factors), Phrase("{left} and {right} have changed places.", **pair)


def _inverse(tree: Expr, _reading: Reading) -> Edits:
    if tree.op == "inverse":
        yield tree.args[0], Phrase("{term} should not be inverted.", term=brief(tree.args[0]))
    elif tree.op == "quotient":
        why = Phrase("{term} should not be inverted.", term=brief(tree.args[1]))
        yield product(*tree.args), why
    elif tree.op in ("group", "matrix", "function"):
        yield node("inverse", tree), Phrase("{term} lacks its inverse.", term=brief(tree))


def _power(tree: Expr, reading: Reading) -> Edits:
    if tree.op == "power":
        base = brief(tree.args[0])
        yield tree.args[0], Phrase("{term} should not be raised to a power.", term=base)
        if reading.points.topic is q.Topic.IMU:  # (x δt)² for x δt²
            why = Phrase("The power does not belong on all of {term}.", term=base)
            yield product(tree.args[0], model.dt), why


def _stray(tree: Expr, _reading: Reading) -> Edits:
    for at, part in enumerate(tree.args if tree.op in ("product", "sum") else ()):
        if part not in _MARKERS and len(tree.args) > 1:
            why = Phrase("{term} does not belong here.", term=brief(part))
            yield with_args(tree, *tree.args[:at], *tree.args[at + 1 :]), why


def _cross_matrix(tree: Expr, reading: Reading) -> Edits:
    if tree.op == "group" and reading.points.topic is q.Topic.IMU:
        why = Phrase("{term} is a vector, where its cross matrix is needed.", term=brief(tree))
        yield node("hat", tree), why


# In the order in which they are tried. A whole side's sign or factor is tried before "sign".
_EDITS: dict[str, Edit] = {
    "variable": _variable,
    "sign": _sign,
    "time": _time,
    "bias": _bias,
    "transpose": _transpose,
    "order": _order,
    "factor": _factor,
    "dt": _power_of_dt,
    "inverse": _inverse,
    "power": _power,
    "shape": _cross_matrix,
    "stray": _stray,
}
