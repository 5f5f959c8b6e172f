"""Reading samples, and what the reader is shown."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from browsers import layout_faults
from hypothesis import given
from hypothesis import strategies as st
from routines.restated import KNOWN, UNKNOWN
from routines.sampling import block, judged, records

import lmhw
from lmhw.publish.jacobians_report import as_text, jacobians_report
from lmhw.routines import judge_file


def plain_records(routine=KNOWN["forster"], lengths=(0.001, 0.005)):
    found = records(routine, lengths=lengths)
    return [{key: np.asarray(value).tolist() for key, value in each.items()} for each in found]


def saved(folder, content, encoding="utf-8"):
    path = folder / "samples.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
    return str(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"F": None}, "sample 2: F is missing"),
        ({"G": None}, "sample 2: G is missing here, but 9×6 in sample 1"),
        ({"dt": "5 ms"}, "sample 2: dt must hold real numbers, not '5 ms'"),
        ({"dt": 0}, "sample 2: dt must be positive"),
        ({"gyro_k": [1, 2]}, r"sample 2: gyro_k must have shape \(3,\)"),
        ({"accel_k": [1, None, 2]}, "sample 2: accel_k must hold real numbers, not None"),
        ({"accel_k": [1e200, 0, 0]}, "sample 2: accel_k holds a number beyond the limit"),
        ({"rotation": [1, 0, 0, 0]}, r"sample 2: rotation must have shape \(3, 3\)"),
        ({"rotation": np.diag([1, 1, 2]).tolist()}, "sample 2: rotation is not a rotation"),
        ({"F": [0] * 81}, "sample 2: F must be square, as a list of rows"),
        ({"F": [[1, 2], [3]]}, "sample 2: F must be a matrix, but its rows differ in length"),
        ({"F": [[float("nan")] * 9] * 9}, "sample 2: F must be finite, but holds nan"),
        ({"G": [[0] * 9] * 6}, "sample 2: G must have 9 rows"),
        ({"velocity_k1": 3}, "sample 2: velocity_k1 must have shape"),
    ],
)
def test_a_malformed_sample_is_named_with_its_key(tmp_path, change, message):
    first, second = plain_records()
    with pytest.raises(lmhw.InputError, match=f"samples.json: {message}"):
        judge_file(saved(tmp_path, [first, second | change]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1, column 1: this is not JSON"),
        ("[]", "expected a list of samples"),
        ("[3]", "sample 1: expected an object"),
        ('[{"dt": 1},\n{"F": [[-nan]]}]', r"line 2, column 9 \(in sample 2, after the key 'F'\)"),
        ('[{"dt": 1, "dt": 2}]', "a sample has the key 'dt' 2 times"),
        ("[" * 100_000, "nested too deeply"),
        (json.dumps([{}] * 1001), "more than the limit of 1000"),
    ],
    ids=range(7),
)
def test_a_malformed_file(tmp_path, text, message):
    with pytest.raises(lmhw.InputError, match=message):
        judge_file(saved(tmp_path, text))


@given(
    st.sampled_from([*plain_records()[0]]),
    st.recursive(st.none() | st.floats() | st.booleans() | st.text(max_size=2), st.lists),
)
def test_no_value_gives_a_traceback(tmp_path_factory, key, value):
    record = plain_records(lengths=[0.01])[0] | {key: value}
    try:
        verdict = judge_file(saved(tmp_path_factory.mktemp("any"), [record])).verdict
    except lmhw.InputError as error:
        verdict = str(error)
    assert verdict in ("right", "wrong", "unknown") or f"sample 1: {key}" in verdict


@pytest.mark.parametrize("fill", [np.zeros, np.ones, np.random.default_rng(0).standard_normal])
def test_matrices_of_something_else_are_unknown(fill):
    assert lmhw.check_jacobians(lambda *_: (fill((15, 15)), fill((15, 18)))).verdict == "unknown"


def test_one_sample_from_powershell_with_a_misnamed_key(tmp_path):
    record = plain_records()[0]
    record["V"] = record.pop("G")
    result = judge_file(saved(tmp_path, record, "utf-16"))
    assert (result.verdict, result.warnings[0]) == ("right", "These keys are ignored: 'V'.")


def test_the_snippet_in_the_manual_prints_a_sound_file(tmp_path, require):
    compiler = require(shutil.which("g++"), "g++")
    require(Path("/usr/include/eigen3/Eigen").is_dir(), "Eigen")
    manual = (Path(__file__).parents[2] / "docs/jacobians.md").read_text("utf-8")
    (tmp_path / "samples.cpp").write_text(re.search(r"```cpp\n(.*?)```", manual, re.S)[1], "utf-8")
    compile_it = [compiler, "-I/usr/include/eigen3", "samples.cpp", "-o", "samples"]
    subprocess.run(compile_it, cwd=tmp_path, check=True)
    result = judge_file(saved(tmp_path, subprocess.check_output([tmp_path / "samples"], text=True)))
    assert (result.verdict, result.warnings) == ("right", [])
    assert result.reading.scheme.name == "Euler with Rₖ, on sample k"
    assert "The next state agrees with this scheme." in result.notes


def test_judging_loads_neither_sympy_nor_a_template_engine():
    code = (
        "import sys, lmhw, lmhw.publish.jacobians_report as report;"
        "report.as_text(lmhw.check_jacobians(lmhw.preintegration_jacobians), 'zh');"
        "print(sorted({'sympy', 'scipy', 'jinja2', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.fixture(scope="module")
def faulty():
    found = records(lmhw.preintegration_jacobians)
    for record in found:
        block(record, "g11")[:] *= 2
    return judged(found)


def test_the_account_in_both_languages(faulty):
    assert "g11, position by accelerometer noise at k, is twice too large." in as_text(faulty)
    assert "g11（位置对第 k 个加速度计噪声）是应有值的两倍。" in as_text(faulty, "zh")


def test_the_grid_marks_the_wrong_block_alone(faulty):
    page = jacobians_report(faulty, "<b>.json", "en")["index.html"].decode()
    cells = re.findall(r'<td[^>]*><span class="(\w+)">(\w+)', page)
    assert len(cells) == 55
    assert [name for grade, name in cells if grade == "differs"] == ["g11"]
    assert "<b>" not in page


@pytest.mark.parametrize("routine", [UNKNOWN["half_angles"], lambda *_: np.eye(16)])
def test_the_page_of_an_unknown_routine_calls_nothing_wrong(routine):
    markdown = jacobians_report(lmhw.check_jacobians(routine), "a", "en")["report.md"].decode()
    assert "Unknown" in markdown
    assert "≠ wrong" not in markdown
    assert ("≠" in markdown) == ("may be no mistakes" in markdown)


def test_the_grid_fits_a_phone(faulty, tmp_path, open_page):
    (tmp_path / "index.html").write_bytes(jacobians_report(faulty, "a.json", "zh")["index.html"])
    assert layout_faults(open_page(tmp_path / "index.html", 375)) == []
