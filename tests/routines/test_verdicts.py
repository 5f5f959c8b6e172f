"""No sound routine is accused, and each planted fault is named."""

import json
from functools import partial

import numpy as np
import pytest
from conftest import outside_folder
from hypothesis import assume, given
from hypothesis import strategies as st
from routines import restated
from routines.restated import KNOWN, UNKNOWN, Exp, hat, reached, routine
from routines.sampling import HABITS, block, judged, printed, records

import lmhw
from lmhw.routines import judge_file

STATE = ["position", "attitude", "velocity", "accel_bias", "gyro_bias"]
course = partial(lmhw.preintegration_jacobians, exact=False)


def test_the_public_routines():
    folder = outside_folder("jacobians")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        found = judge_file(str(folder / name)).as_json()
        assert found["verdict"] == expected["verdict"].replace("not-wrong", "right"), name
        for key in ("wrong_blocks", "state", "noise"):
            assert found[key] == expected[key], name


@st.composite
def layouts(draw):
    """Ours, exact or to first order, in any order, with any signs, with or without δt in G."""
    state, noise = draw(st.permutations(range(5))), draw(st.permutations(range(6)))
    signs = draw(st.lists(st.sampled_from([1, -1]), min_size=6, max_size=6))
    exact, lacks_dt = draw(st.booleans()), draw(st.booleans())
    rows, columns = (
        np.add.outer(3 * np.array(order), range(3)).ravel() for order in (state, noise)
    )

    def rearranged(**inputs):
        F, G = lmhw.preintegration_jacobians(**inputs, exact=exact)
        G = G[rows][:, columns] * np.repeat(signs, 3) / inputs["dt"] ** lacks_dt
        return F[rows][:, rows], G

    return records(rearranged, draw(st.integers(0, 1000))), state, signs


@given(layouts())
def test_no_sound_layout_is_accused(layout):
    found, state, signs = layout
    result = judged(found).as_json()
    assert result["verdict"] == "right"
    assert result["state"] == [STATE[index] for index in state]
    assert result["noise_signs"] == signs


FAULTS = {
    "is twice too large": lambda B, dt: 2 * B,
    "is 0.9 times": lambda B, dt: 0.9 * B,
    "is 1000 times": lambda B, dt: 1000 * B,
    "has the wrong sign": lambda B, dt: -B,
    "is transposed": lambda B, dt: B.T.copy(),
    "lacks a factor δt": lambda B, dt: B / dt,
}


def nonzero_blocks(record):
    names = (f"{m}{i}{j}" for m in "fg" for i in range(1, 9) for j in range(1, 9))
    return [name for name in names if name[0].upper() in record and block(record, name).any()]


@given(layouts(), st.sampled_from(list(FAULTS)), st.data())
def test_any_one_faulty_block_is_named_in_any_layout(layout, fault, data):
    found, _, _ = layout
    names = nonzero_blocks(found[0])
    name = data.draw(st.sampled_from(names))
    before = block(found[-1], name).copy()
    for record in found:
        block(record, name)[:] = FAULTS[fault](block(record, name), record["dt"])
    assume(not np.array_equal(before, block(found[-1], name)))
    result = judged(found)
    column = [other for other in names if other[::2] == name[::2]]
    if fault == "has the wrong sign" and name[0] == "g" and len(column) == 1:
        assert result.verdict == "right"  # the whole column has changed sign
    elif fault == "has the wrong sign" and name[0] == "g" and len(column) == 2:
        # The matrices cannot tell which of the two it is, so the sentence names both.
        assert {*result.wrong_blocks} <= {*column}
        assert all(other in result.blocks[0].sentence for other in column)
    else:
        assert result.wrong_blocks == [name]
        assert result.blocks[0].how.startswith(fault)


@pytest.mark.parametrize("wrong", [["g11"], ["g33"], ["g12", "g14", "g32", "g34"]], ids=str)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_other_columns_tell_which_blocks_have_the_wrong_sign(wrong, sign):
    found = records(course)
    for record in found:
        record["G"][:, :12] *= sign
        for name in wrong:
            block(record, name)[:] *= -1
    result = judged(found).as_json()
    assert (result["wrong_blocks"], result["noise_signs"][:4]) == (wrong, [sign] * 4)


def test_a_block_in_the_wrong_column_is_not_taken_for_gravity():
    found = records(course)
    for record in found:
        block(record, "f24")[:], block(record, "f25")[:] = block(record, "f25").copy(), 0
    assert judged(found).wrong_blocks == ["f24", "f25"]


@pytest.mark.parametrize("name", KNOWN)
def test_other_sound_routines_are_right(name):
    result = lmhw.check_jacobians(KNOWN[name])
    assert (result.verdict, result.warnings) == ("right", []), str(result)


@pytest.mark.parametrize("name", UNKNOWN)
def test_an_unknown_scheme_is_unknown(name):
    result = lmhw.check_jacobians(UNKNOWN[name])
    assert (result.verdict, result.wrong_blocks) == ("unknown", []), str(result)


@pytest.mark.parametrize("habit", HABITS)
def test_no_choice_of_inputs_gets_a_sound_routine_accused(habit):
    for sound in (course, KNOWN["open_vins"]):
        assert judged(records(sound, **HABITS[habit])).verdict != "wrong"


@pytest.mark.parametrize("style", ["%.6g", "%.6f"])
@pytest.mark.parametrize("name", ["okvis", "invariant"])
def test_rounding_in_print_is_no_fault(name, style):
    assert judged(printed(records(KNOWN[name]), style)).verdict == "right"


def planted(sound, name, faulty):
    """The routine, with one block replaced by `faulty(block, inputs less their biases)`."""

    def step(**inputs):
        record = sound(**inputs)
        record = record if isinstance(record, dict) else dict(zip("FG", record, strict=True))
        block(record, name)[:] = routine(lambda x: faulty(block(record, name).copy(), x))(**inputs)
        return record

    return step


@pytest.mark.parametrize(
    ("sound", "name", "faulty", "how"),
    [
        ("forster", "f21", lambda B, x: -hat(x.a0) * x.dt, "lacks the rotation R"),
        ("forster", "f11", lambda B, x: np.eye(3), "ignores the turn during the step"),
        ("forster", "f31", lambda B, x: 2 * B, "is twice too large"),
        ("forster", "g22", lambda B, x: B * x.dt, "has an extra factor δt"),
        ("orb_slam", "f11", lambda B, x: B.T, "is transposed"),
        ("gtsam_manifold", "f23", lambda B, x: 0, "is zero, but should not be"),
        ("sola_local", "f35", lambda B, x: -B, "has the wrong sign"),
        ("sola_local", "f24", lambda B, x: -np.eye(3) * x.dt, "lacks the rotation R"),
        ("sola_global", "f23", lambda B, x: -x.R @ hat(x.a0) * x.dt, "is off by"),
        ("fast_lio", "f31", lambda B, x: -x.R @ hat(x.a + x.ba) * x.dt, "does not subtract accel"),
        ("open_vins", "f31", lambda B, x: -x.R.T @ hat(x.a) * x.dt, "has Rᵀ in place of R"),
        ("open_vins", "f12", lambda B, x: np.eye(3) * x.dt, "should be zero"),
        ("okvis", "f15", lambda B, x: -B, "has the wrong sign"),
        ("course", "f15", lambda B, x: x.R @ hat(x.a0) * x.dt**3 / 4, "one sample for the other"),
        ("course", "f32", lambda B, x: -x.R @ hat(x.a0) * x.dt / 2, "is off by"),
        ("course", "g32", lambda B, x: B * x.dt, "has an extra factor δt"),
        ("course", "g45", lambda B, x: 0, "is zero, but should not be"),
    ],
)
def test_a_planted_fault_is_named_and_explained(sound, name, faulty, how):
    result = lmhw.check_jacobians(planted(KNOWN.get(sound, course), name, faulty))
    assert result.wrong_blocks == [name], str(result)
    assert how in result.blocks[0].how


def test_euler_angles_at_the_identity_are_not_accused():
    result = judged(records(UNKNOWN["euler_angles"], **HABITS["level"]))
    assert result.verdict == "unknown", str(result)


def test_the_small_angle_form_of_a_rotation_vectors_block_is_not_accused():
    small_angle = planted(
        KNOWN["gtsam_tangent"], "f11", lambda B, x: np.eye(3) - hat(x.w0) * x.dt / 2
    )
    assert lmhw.check_jacobians(small_angle).verdict == "unknown"


def test_a_forgotten_bias_shows_though_it_is_within_the_first_order_error():
    def biased(**inputs):
        return restated.forster(**inputs | {"accel_bias": np.zeros(3)})

    result = judged(records(biased, lengths=[0.01] * 3))
    assert (result.wrong_blocks, result.wrong_step) == (
        ["f21", "f31"],
        ["velocity_k1", "position_k1"],
    )
    assert {finding.how for finding in result.findings} == {"does not subtract accel_bias"}


def without(found, *keys):
    return [{key: value for key, value in each.items() if key not in keys} for each in found]


def test_a_lost_half_is_not_taken_for_the_semi_implicit_scheme():
    found = records(planted(KNOWN["orb_slam"], "f31", lambda B, x: 2 * B), lengths=[0.02] * 3)
    assert judged(without(found, "position_k1")).wrong_blocks == ["f31"]
    # F alone cannot tell the two apart.
    assert any("Add position_k1" in w for w in judged(without(found, "position_k1", "G")).warnings)


def test_all_blocks_by_the_attitude_may_be_wrong_if_its_own_is_right():
    found = without(records(KNOWN["forster"]), "G")
    for record in found:
        for name in ("f21", "f31"):
            block(record, name)[:] = record["rotation"].T @ block(record, name)
    assert judged(found).wrong_blocks == ["f21", "f31"]


def test_a_missing_block_is_not_blamed_on_gravity():
    result = lmhw.check_jacobians(planted(KNOWN["sola_local"], "f24", lambda B, x: 0))
    assert result.wrong_blocks == ["f24"]


def test_an_unknown_scheme_does_not_excuse_what_all_schemes_share():
    result = lmhw.check_jacobians(planted(UNKNOWN["noise_through_F"], "f53", lambda B, x: 2 * B))
    assert result.wrong_blocks == ["f53"]
    assert "may belong to another scheme" in result.warnings[0]
    assert result.grades["g12"] == "unchecked"


def test_blocks_lost_in_print_get_a_warning():
    result = judged(printed(records(course, lengths=[0.005] * 3), "%.6f"))
    assert result.verdict == "right"
    assert any("decimals" in warning and "f15" in warning for warning in result.warnings)


def with_step(step):
    return lambda **inputs: restated.forster(**inputs) | routine(step)(**inputs)


@pytest.mark.parametrize(
    ("step", "key", "how"),
    [
        (lambda x: {"rotation_k1": Exp(x.w0 * x.dt) @ x.R}, "rotation_k1", "on the left"),
        (lambda x: {"rotation_k1": x.R @ Exp(2 * x.w0 * x.dt)}, "rotation_k1", "twice too large"),
        (lambda x: {"rotation_k1": x.R @ Exp((x.w0 + x.bg) * x.dt)}, "rotation_k1", "gyro_bias"),
        (lambda x: {"rotation_k1": x.R @ Exp(x.w0)}, "rotation_k1", "is off by"),
        (lambda x: {"rotation_k1": x.R}, "rotation_k1", "ignores the turn"),
        (lambda x: {"velocity_k1": x.a0 * x.dt}, "velocity_k1", "lacks the rotation R"),
        (lambda x: {"velocity_k1": x.R @ (x.a0 + x.a1) * x.dt}, "velocity_k1", "twice too large"),
        (lambda x: {"position_k1": x.R @ x.a0 * x.dt / 2}, "position_k1", "lacks a factor δt"),
        (lambda x: {"position_k1": x.R @ x.a0 * x.dt**2}, "position_k1", "twice too large"),
        (lambda x: {"position_k1": 1.5 * x.R @ x.a0 * x.dt**2}, "position_k1", "new velocity"),
    ],
)
def test_a_fault_in_the_step_itself(step, key, how):
    result = lmhw.check_jacobians(with_step(step))
    assert (result.verdict, result.wrong_blocks, result.wrong_step) == ("wrong", [], [key])
    assert how in result.step[0].how


@pytest.mark.parametrize(
    "step",
    [
        lambda x: reached(x.R @ Exp(x.w0 * x.dt), x.R @ x.a0 - [0, 0, 9.81], x.dt),
        lambda x: {"velocity_k1": [1, 2, 3] + x.R @ x.a0 * x.dt},
        lambda x: {"rotation_k1": Exp(x.w0 * x.dt)},
        restated.adams_bashforth,
    ],
    ids=["gravity", "moving", "turn alone", "another scheme"],
)
def test_a_step_that_cannot_be_judged_is_unknown(step):
    result = lmhw.check_jacobians(with_step(step))
    assert result.verdict == "unknown", str(result)
    assert "is not judged" in result.warnings[0]


def test_a_step_that_turns_before_it_accelerates_is_noted():
    def step(x):
        R1 = x.R @ Exp(x.w0 * x.dt)
        return reached(R1, R1 @ x.a0, x.dt)

    result = lmhw.check_jacobians(with_step(step))
    assert result.verdict == "right"
    assert "The step takes another scheme: Euler with Rₖ₊₁, on sample k." in result.notes


def test_a_fault_in_one_sample_of_many_is_found():
    found = records(course, lengths=[0.005] * 40)
    block(found[17], "f34")[:] *= 1.5
    assert judged(found).wrong_blocks == ["f34"]


@pytest.mark.parametrize(
    ("habit", "advice"),
    [
        ("level", "attitudes of about 1 rad"),
        ("still", "Set the gyroscope"),
        ("falling", "Set the accelerometer"),
        ("smooth", "accel_k and accel_k1 are nearly equal"),
        ("coarse", "dt = 0.001"),
    ],
)
def test_blind_samples_get_a_warning(habit, advice):
    result = judged(records(course, **HABITS[habit]))
    assert any(advice in warning for warning in result.warnings)
    assert not result.headline.startswith("Right:")


@pytest.mark.parametrize("size", [6, 10, 16, 27])
def test_a_state_of_another_size_is_unknown(size):
    result = lmhw.check_jacobians(lambda *inputs: np.eye(size))
    assert result.verdict == "unknown"
    assert f"F has {size} columns" in result.headline


def test_a_function_may_reuse_its_arrays_and_spoil_its_arguments():
    F = np.empty((15, 15))

    def step(R, a0, a1, w0, w1, ba, bg, h):
        F[:] = course(R, a0, a1, w0, w1, ba, bg, h)[0]
        a0 -= ba
        return F

    assert lmhw.check_jacobians(step).verdict == "right"
