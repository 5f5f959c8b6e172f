"""Every derivation holds, and stops holding when any visible part of a step is changed."""

from dataclasses import replace

import pytest

from lmhw.bench.mutants import mutants
from lmhw.errors import BuildError
from lmhw.proofs import catalogue
from lmhw.proofs import midpoint as model
from lmhw.proofs.algebras.rotation_ring import RotationRing
from lmhw.proofs.derivation import Equal, EqualUpTo
from lmhw.proofs.expression import number
from lmhw.proofs.latex import latex

DERIVATIONS = {d.key: d for group in catalogue.by_module(RotationRing()).values() for d in group}
STEPS = [(key, at) for key, d in DERIVATIONS.items() for at in range(len(d.steps))]


def holds(derivation, at, **changes):
    """Whether one step, so changed, follows from the line before it."""
    lines = [derivation.start, *(step.expr for step in derivation.steps)]
    step = replace(derivation.steps[at], **changes)
    try:
        replace(derivation, start=lines[at], steps=(step,)).verify()
    except BuildError:
        return False
    return True


@pytest.mark.parametrize(("key", "at"), STEPS)
def test_a_step_holds_and_no_change_of_sign_factor_or_index_does(key, at):
    derivation = DERIVATIONS[key]
    assert holds(derivation, at)
    expr = derivation.steps[at].expr
    survivors = [m for m in mutants(expr) if holds(derivation, at, expr=m)]
    # The one true mutant: changing the index turns g14 = g12 into g14 = g14.
    expected = [latex(derivation.start.definition)] if key == "g14" else []
    assert [latex(m) for m in survivors] == expected


@pytest.mark.parametrize(
    ("key", "at"),
    [(k, at) for k, at in STEPS if isinstance(DERIVATIONS[k].steps[at].relation, EqualUpTo)],
)
def test_an_approximation_has_exactly_its_stated_error(key, at):
    derivation = DERIVATIONS[key]
    relation = derivation.steps[at].relation
    wrong = [Equal(), *(replace(relation, power=relation.power + d) for d in (-1, 1))]
    if relation.leading:
        wrong += [replace(relation, leading=number(k) * relation.leading) for k in (-1, 2)]
        wrong += [replace(relation, leading=relation.leading * model.dt)]
    assert [r for r in wrong if holds(derivation, at, relation=r)] == []


def test_a_false_step_is_named():
    f15 = DERIVATIONS["f15"]
    steps = list(f15.steps)
    steps[3] = replace(steps[3], expr=steps[3].expr.substitute({model.accel_k1: model.accel_k}))
    with pytest.raises(BuildError, match=r"derivation f15, step 4 \(Pass from .*does not follow"):
        replace(f15, steps=tuple(steps)).verify()


def test_a_step_that_cannot_be_decided_fails_too():
    g14 = DERIVATIONS["g14"]
    step = replace(g14.steps[0], expr=DERIVATIONS["equation9"].result)
    with pytest.raises(BuildError, match=r"derivation g14, step 1 .* cannot be proved"):
        replace(g14, steps=(step,)).verify()


def test_the_answers_print_in_the_form_of_the_course():
    common = (
        r"-\tfrac{1}{4} (\mathbf{R}_{b_i b_{k+1}} "
        r"[\mathbf{a}^{b_{k+1}} -\mathbf{b}^a_k]_\times \,\delta t^{2}) "
    )
    assert latex(DERIVATIONS["f15"].result) == common + r"(-\delta t)"
    assert latex(DERIVATIONS["g12"].result) == common + r"(\tfrac{1}{2} \,\delta t)"
    assert latex(DERIVATIONS["equation9"].result) == (
        r"-\sum_{j=1}^{n} \frac{\mathbf{v}_j^{\top} \mathbf{F}^{\prime \top}}"
        r"{\lambda_j +\mu} \mathbf{v}_j"
    )
