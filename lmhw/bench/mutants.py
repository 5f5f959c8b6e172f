"""A proved step with one sign, factor, power, transpose, inverse or index changed."""

from collections.abc import Iterator
from dataclasses import replace

from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import Expr, number

_NEIGHBOURS = [
    (model.accel_k, model.accel_k1),
    (model.R_k, model.mean_R_k1),
    (model.q_k, model.mean_q_k1),
    (model.gyro_noise_k, model.gyro_noise_k1),
    (model.accel_bias, model.gyro_bias),
]
_OTHER_INDEX = dict(_NEIGHBOURS) | {b: a for a, b in _NEIGHBOURS}


def _slips_at(node: Expr) -> Iterator[Expr]:
    if node in _OTHER_INDEX:
        yield _OTHER_INDEX[node]
    if node is model.dt or node.label == r"\mathbf{I}":
        yield number(2) * node
    match node.op:
        case "number":
            yield replace(node, constant=node.constant * 2)
        case "power":
            yield replace(node, constant=node.constant + 1)
        case "negative" | "transpose" | "inverse":
            yield node.args[0]
        case "sum":
            for at, term in enumerate(node.args):
                if term.op != "negative":
                    yield replace(node, args=(*node.args[:at], -term, *node.args[at + 1 :]))


def _slips_within(node: Expr) -> Iterator[Expr]:
    yield from _slips_at(node)
    if node.op != "name":
        for at, arg in enumerate(node.args):
            for changed in _slips_within(arg):
                yield replace(node, args=(*node.args[:at], changed, *node.args[at + 1 :]))


def mutants(expr: Expr) -> list[Expr]:
    return [-expr, number(2) * expr, *_slips_within(expr)]
