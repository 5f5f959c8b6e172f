"""A routine's inputs and what it made of them, from a file or from calls of a function."""

import inspect
import json
from collections import Counter
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from lmhw.arrays import Array
from lmhw.errors import InputError
from lmhw.imu import quaternions
from lmhw.imu.interval import Interval, checked, finite
from lmhw.text import read_text, source_name

Samples = dict[str, Array]  # by the file's keys; the first axis runs over the samples

INPUTS = Interval._fields
NEXT_STATE = {"rotation_k1": (3, 3), "velocity_k1": (3,), "position_k1": (3,)}
KEYS = (*INPUTS, "F", "G", *NEXT_STATE)
LIMIT_BYTES, LIMIT_SAMPLES = 20_000_000, 1000
LARGEST, SHORTEST_STEP = 1e30, 1e-9  # within these, no product overflows or underflows


def read(path: str) -> tuple[Samples, list[str]]:
    """The samples of a JSON file, and the keys in it that mean nothing here."""
    text = read_text(path, LIMIT_BYTES)
    try:
        records = json.loads(text, parse_int=float, object_pairs_hook=_unique)
        records = [records] if isinstance(records, dict) else records
        return stacked(records), sorted({key for each in records for key in each} - set(KEYS))
    except json.JSONDecodeError as error:
        place = f"{source_name(path)}, line {error.lineno}, column {error.colno}"
        number = text.count("{", 0, error.pos)
        key = text[: error.pos].rpartition('":')[0].rpartition('"')[2][:40]
        near = f" (in sample {number}, after the key {key!r})" if number and key else ""
        raise InputError(f"{place}{near}: this is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source_name(path)}: the lists are nested too deeply") from None
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from None


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Samples printed with no braces between them would otherwise overwrite each other."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"a sample has the key {key[:40]!r} {count} times")
    return dict(pairs)


def probe(function: Callable[..., Any]) -> Samples:
    """Call the function on inputs at which no known bug hides."""
    try:
        inspect.signature(function).bind(**dict.fromkeys(INPUTS))
        by_name = True
    except (TypeError, ValueError):
        by_name = False
    random, records = np.random.default_rng(0), []
    for dt in (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02):
        rotation = quaternions.matrix(quaternions.from_rotation_vector(random.uniform(-2, 2, 3)))
        accel = random.normal([0, 0, 9.8], 3, (2, 3))
        gyro, biases = random.normal(0, 1, (2, 3)), random.normal(0, 0.2, (2, 3))
        inputs = dict(zip(INPUTS, (rotation, *accel, *gyro, *biases, dt), strict=True))
        copies = deepcopy(inputs)
        result = function(**copies) if by_name else function(*copies.values())
        if not isinstance(result, Mapping):
            is_pair = isinstance(result, tuple | list) and len(result) == 2
            result = dict(zip("FG", result if is_pair else [result], strict=False))
        # The function may fill the same arrays again on its next call.
        records.append({**deepcopy(dict(result)), **inputs})
    return stacked(records)


def stacked(records: object) -> Samples:
    """Check each sample, and join them key by key."""
    if not isinstance(records, list) or not records:
        raise InputError('expected a list of samples, such as [{"rotation": …, "F": …}]')
    if len(records) > LIMIT_SAMPLES:
        raise InputError(f"{len(records)} samples are more than the limit of {LIMIT_SAMPLES}")
    samples: list[Samples] = []
    for number, record in enumerate(records, 1):
        try:
            samples.append(_sample(record))
            for key in KEYS:
                here, first = (_shape(sample, key) for sample in (samples[-1], samples[0]))
                if here != first:
                    raise InputError(f"{key} is {here} here, but {first} in sample 1")
        except InputError as error:
            raise InputError(f"sample {number}: {error}") from None
    return {key: np.array([sample[key] for sample in samples]) for key in samples[0]}


def _sample(record: Any) -> Samples:
    if not isinstance(record, Mapping):
        raise InputError(f"expected an object with the keys {', '.join(INPUTS)} and F")
    given = {key: _flat(record[key]) for key in KEYS if record.get(key) is not None}
    if missing := [key for key in (*INPUTS, "F") if key not in given]:
        raise InputError(f"{', '.join(missing)} {'are' if missing[1:] else 'is'} missing")
    interval = checked(*(given.pop(key) for key in INPUTS))
    sample = {key: np.asarray(value) for key, value in interval._asdict().items()}
    sample |= {key: finite(key, value, NEXT_STATE.get(key)) for key, value in given.items()}
    F = sample["F"]
    if F.ndim != 2 or len(F) != len(F.T):
        raise InputError(f"F must be square, as a list of rows, but has shape {F.shape}")
    if "G" in sample and not sample["G"].size:
        del sample["G"]
    if "G" in sample and sample["G"].shape[:-1] != (len(F),):
        raise InputError(f"G must have {len(F)} rows, as F has, but has shape {sample['G'].shape}")
    for key, value in sample.items():
        if np.abs(value).max() > LARGEST:
            raise InputError(f"{key} holds a number beyond the limit of {LARGEST:g}")
    if interval.dt < SHORTEST_STEP:
        raise InputError(f"dt is below the limit of {SHORTEST_STEP:g} s")
    return sample


def _flat(value: Any) -> Any:
    """Eigen and MATLAB print a vector as a matrix of one column or one row."""
    nested = isinstance(value, list) and all(isinstance(row, list) for row in value)
    if nested and [len(row) for row in value] in ([1, 1, 1], [3]):
        return [entry for row in value for entry in row]
    return value


def _shape(sample: Samples, key: str) -> str:
    return "×".join(map(str, sample[key].shape)) if key in sample else "missing"
