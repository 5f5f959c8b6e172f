import pytest

from lmhw.errors import BuildError
from lmhw.proofs import blocks, slips
from lmhw.proofs import midpoint as model
from lmhw.proofs.blocks import COURSE, EXACT
from lmhw.proofs.expression import IDENTITY, derivative, number
from lmhw.proofs.false_ending import FALSE_ENDING, sizes_where_true
from lmhw.proofs.question3 import equation9, matrix_form
from lmhw.proofs.slips import SLIPS, Verdict, judge


def test_all_55_blocks_are_proved(ring):
    assert len(set(blocks.verify(EXACT, ring))) == 5 * 5 + 5 * 6


@pytest.mark.parametrize("key", EXACT)
def test_a_changed_or_missing_block_is_named(ring, key):
    block = EXACT[key]
    swaps = {blocks.A_k1: blocks.A_k, model.R_k: model.mean_R_k1, **blocks.SIMPLIFICATIONS}
    wrong = [-block, number(2) * block]
    wrong += [block.substitute({old: new}) for old, new in swaps.items() if old in block.args]
    for changed in wrong:
        with pytest.raises(BuildError, match=f"block {key} "):
            blocks.verify_block(key, changed, ring)
    with pytest.raises(BuildError, match=f"block {key} "):
        blocks.verify_block(key, None, ring)


def test_a_block_that_should_be_zero_is_checked(ring):
    with pytest.raises(BuildError, match="block f21 "):
        blocks.verify({**EXACT, "f21": IDENTITY}, ring)


def test_a_block_outside_the_matrices_is_refused(ring):
    with pytest.raises(BuildError, match="no block f16"):
        blocks.verify({**EXACT, "f16": IDENTITY}, ring)


def test_the_printed_right_jacobian_is_checked(ring, monkeypatch):
    monkeypatch.setattr(blocks, "J_R_CLOSED_FORM", blocks.J_R_CLOSED_FORM.T)  # the left Jacobian
    with pytest.raises(BuildError, match="closed form"):
        blocks.verify(EXACT, ring)


def test_the_orders_of_error_of_the_course_form(ring):
    orders = {key: slips.error_order(COURSE[key], EXACT[key], ring) for key in EXACT}
    assert {key: order for key, order in orders.items() if order is not None} == {
        **dict.fromkeys(("f12", "f15", "g12", "g14"), 4),
        **dict.fromkeys(("f32", "f35", "g32", "g34"), 3),
        **dict.fromkeys(("f22", "f25", "g22", "g24"), 2),
    }


@pytest.mark.parametrize(
    ("form", "verdict"),
    [
        (EXACT, Verdict("exact")),
        (COURSE, Verdict("approximate", 1)),
        ({"f22": COURSE["f22"]}, Verdict("approximate", 2)),
        (SLIPS["early_sample"], Verdict("wrong")),
        (SLIPS["early_rotation"], Verdict("approximate", 1)),
        (SLIPS["plus_sign"], Verdict("wrong")),
        (SLIPS["extra_dt"], Verdict("wrong")),
        *(({key: block}, Verdict("wrong")) for key, block in slips.LIO_MAPPING.items()),
        (SLIPS["noise_subtracted"], Verdict("convention")),
        ({**SLIPS["noise_subtracted"], "g22": COURSE["g22"]}, Verdict("wrong")),
    ],
)
def test_verdicts(ring, form, verdict):
    assert judge(form, ring) == verdict


def test_the_early_sample_is_first_order_in_smooth_motion(ring):
    assert judge(SLIPS["early_sample"], slips.in_smooth_motion(ring)) == Verdict("approximate", 1)


@pytest.mark.parametrize("row", [1, 2, 3])
def test_subtracting_a_noise_in_the_model_negates_its_column(ring, row):
    noise = model.gyro_noise_k
    subtracted = derivative(model.OUTCOMES[row - 1].substitute({noise: -noise}), noise)
    assert ring.vanishes(subtracted + EXACT[f"g{row}2"])


def test_the_false_ending_holds_only_for_one_parameter():
    assert sizes_where_true(FALSE_ENDING) == [1]
    assert sizes_where_true(matrix_form) == sizes_where_true(equation9) != [1]
