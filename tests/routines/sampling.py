"""Samples of a routine, as its user might choose and print them."""

import numpy as np
from routines.restated import Exp

from lmhw.routines.judge import judge
from lmhw.routines.samples import stacked

LENGTHS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05)


def records(routine, seed=0, lengths=LENGTHS, change=lambda inputs: {}):
    random, found = np.random.default_rng(seed), []
    for dt in lengths:
        inputs = {"rotation": Exp(random.uniform(-2, 2, 3)), "dt": dt}
        for k in ("k", "k1"):
            inputs[f"accel_{k}"] = random.normal([0, 0, 9], 2)
            inputs[f"gyro_{k}"] = random.normal(0, 0.8, 3)
        inputs |= {"accel_bias": random.normal(0, 0.05, 3), "gyro_bias": random.normal(0, 0.02, 3)}
        inputs |= change(inputs)
        result = routine(**inputs)
        found.append(inputs | (result if isinstance(result, dict) else dict(zip("FG", result))))  # noqa: B905
    return found


def printed(found, style):
    rounded = np.vectorize(lambda value: float(style % value), otypes=[float])
    return [{key: rounded(value) for key, value in record.items()} for record in found]


def judged(found):
    return judge(stacked(found))


def block(record, name):
    """A view of the block with a name such as "f15"."""
    i, j = (3 * int(digit) - 3 for digit in name[1:])
    return record[name[0].upper()][i : i + 3, j : j + 3]


def smooth(inputs):
    return {f"{s}_k1": inputs[f"{s}_k"] * (1 + inputs["dt"] / 2) for s in ("accel", "gyro")}


HABITS = {
    "varied": {},
    "one_rate": {"lengths": [0.005] * 3},
    "one_sample": {"lengths": [0.01]},
    "level": {"change": lambda inputs: {"rotation": np.eye(3)}},
    "still": {"change": lambda i: dict.fromkeys(("gyro_k", "gyro_k1"), i["gyro_bias"] + 1e-5)},
    "falling": {"change": lambda i: dict.fromkeys(("accel_k", "accel_k1"), i["accel_bias"])},
    "smooth": {"change": smooth},
    "shaken": {"change": lambda i: {k: i[k] - [0, 0, 9] for k in ("accel_k", "accel_k1")}},
    "coarse": {"lengths": [0.1, 0.5]},
}
