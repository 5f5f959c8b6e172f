"""Evaluate trees on arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.fitting.formula.functions import OPERATIONS
from lmhw.fitting.formula.tree import Call, Name, Node, Number

Values = Mapping[str, Any]
"""A float64 scalar or array for each name; they broadcast together."""


class Evaluator:
    """Several expressions as one list of steps, in which a shared part is computed once."""

    def __init__(self, expressions: Sequence[Node]) -> None:
        self._places: dict[Node, int] = {}
        self._steps: list[tuple[Node, list[int]]] = []
        self._outputs = [self._place(expression) for expression in expressions]

    def _place(self, node: Node) -> int:
        if (place := self._places.get(node)) is None:
            inputs = list(map(self._place, node.arguments)) if isinstance(node, Call) else []
            place = self._places[node] = len(self._steps)
            self._steps.append((node, inputs))
        return place

    def __call__(self, values: Values, limits: bool = False) -> list[Array]:
        """Each expression's value. With `limits`, a term such as 0·∞, 0/0 or ∞/∞ counts as 0."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for node, inputs in self._steps:
                if isinstance(node, Number):
                    results.append(np.float64(node.value))
                elif isinstance(node, Name):
                    results.append(values[node.text])
                else:
                    arguments = [results[place] for place in inputs]
                    if limits and node.operation in ("+", "-"):
                        arguments = list(map(_zero_for_nan, arguments))
                    results.append(OPERATIONS[node.operation](*arguments))
        outputs = [results[place] for place in self._outputs]
        return list(map(_zero_for_nan, outputs)) if limits else outputs


def evaluate(expression: Node, values: Values) -> Array:
    return Evaluator([expression])(values)[0]


def _zero_for_nan(value: Array) -> Array:
    return np.where(np.isnan(value), 0.0, value)
