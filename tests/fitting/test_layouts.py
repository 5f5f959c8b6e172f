"""Files in the manner of instruments and spreadsheets: what is an observation, and what is not."""

import io
import json
import re
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lmhw
from lmhw.cli import main
from lmhw.errors import InputError
from lmhw.fitting.table import FileTable, file
from lmhw.fitting.table.columns import matching
from lmhw.fitting.table.times import to_seconds

X, Y = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0], [4.15, 5.3, 6.59, 8.21, 9.09, 10.49]
NAMES = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"]


def rows(form="{x},{y}", part=slice(None), labels=NAMES):
    cells = [{"n": n + 1, "i": n, "x": X[n], "y": Y[n], "name": labels[n]} for n in range(6)]
    return "".join(form.format(**row) + "\n" for row in cells[part])


TOP, BOTTOM = slice(3), slice(3, 6)
PLAIN, NUMBERED, CODED, NAMED = "{x},{y}", "{n},{x},{y}", "S{n},{x},{y}", "{name},{x},{y}"
SEGMENT = "Channels\t2\t\nSamples\t3\t3\nDate\t2026/03/02\t2026/03/02\nDelta_X\t0.25\t0.25\n"
SEGMENT += "***End_of_Header***\nX_Value\tx\ty\tComment\n"

# Each holds X and Y. A line that starts with ! must be named as left out.
WITH_STRAYS = {
    "total": f"序号,x,y\n{rows(NUMBERED)}!合计,10.5,43.83",
    "spaced total": f"序号,x,y\n{rows(NUMBERED)}!合 计：,10.5,43.83\n!平均值,1.75,7.31",
    "total in the second column": f"序号,名,x,y\n{rows('{n},{name},{x},{y}')}!,总计,10.5,43.8",
    "total on the right": f"x,y,note\n{rows()}!10.5,43.83,sum",
    "total with no label": f"x,y\n{rows()}!10.5,43.83",
    "total with no number": f"n,x,y\n{rows(NUMBERED)}!,10.5,43.83",
    "total in Polish": f"n,x,y\n{rows(NUMBERED)}!Razem,10.5,43.83",
    "total in the column of x": f"x,y\n{rows()}!Total,43.83",
    "total in a margin": f",x,y\n{rows(',{x},{y}')}!Total,10.5,43.83",
    "total first": f"name,x,y\n!Total,10.5,43.83\n{rows(NAMED)}",
    "total of weighted means": f"name,x,y\n{rows(NAMED)}!Total,1.9,7.7",
    "mean with no label": f"x,y\n{rows()}\n!1.75,7.31",
    "mean and SD": f"id,x,y\n{rows(CODED)}!Mean,1.75,7.31\n!SD,0.94,2.39",
    "mean and SD of people": f"id,x,y\n{rows(NAMED)}!Mean (n=6),1.75,7.31\n!SD,0.94,2.39",
    "mean and SD in Finnish": f"id,x,y\n{rows(CODED)}!Keskiarvo,1.75,7.31\n!Hajonta,0.94,2.39",
    "mean and SE of people": f"id,x,y\n{rows(NAMED)}!Mean,1.75,7.31\n!SE,0.38,0.98",
    "mean with its error": f"id,x,y\n{rows(CODED)}!Mean ± SD,1.75,7.3 ± 2.4",
    "describe": f",x,y\n{rows('{i},{x},{y}')}!count,6,6\n!mean,1.75,7.3\n!std,0.9,2.4\n"
    "!min,0.5,4.15\n!25%,1.125,5.6\n!50%,1.75,7.4\n!75%,2.375,8.87\n!max,3,10.49",
    "subtotals": f"g,x,y\n{rows('A,{x},{y}', TOP)}!A 汇总,3,16.04\n{rows('B,{x},{y}', BOTTOM)}"
    "!B 汇总,7.5,27.79\n!总计,10.5,43.83",
    "means of groups": f"g,n,x,y\n{rows('1,{n},{x},{y}', TOP)}!1,mean,1,5.35\n"
    f"{rows('2,{n},{x},{y}', BOTTOM)}!2,mean,2.5,9.26",
    "results below": f"n,x,y\n{rows(NUMBERED)}\n!k,2.54,0.05\n!b,2.86,0.1",
    "R's summary": '"","x","y"\n' + rows('"{n}",{x},{y}') + '!"Sum",10.5,43.83',
    "spaces": f"n x y\n{rows('{n} {x} {y}')}!avg 1.75 7.31",
    "pandas": f"!,0,1\n{rows('{i},{x},{y}')}",
    "numbers as names": f"!,400,500\n{rows(NUMBERED)}",
    "numbers as names, with labels": f"!id,1,2\n{rows(CODED)}",
    "a mean below its label": f"x,y\n{rows()}!平均值,\n!1.75,7.31",
    "settings named X and Y": f"!Type,UV\n!X,nm\n!Y,Abs\n!Points,6\n{rows()}",
    "pandas with names": f"!,0,1\n{rows(NAMED)}",
    "pandas appending": f"!,0,1\n{rows('{i},{x},{y}', TOP)}!,0,1\n{rows('{i},{x},{y}', BOTTOM)}",
    "logger": f"!Logger,RC,ok\n!Max,3,10.49\n!Min,0.5,4.15\nid,x,y\n{rows(CODED)}",
    "logger below its header": f"No.,x,y\n!Max,3,10.49\n!Min,0.5,4.15\n{rows(NUMBERED)}",
    "logger with two headers": f"!Item,x,y\n!High,3,11\n!Low,0,4\nNo.,x,y\n{rows(NUMBERED)}",
    "calibration": f"!0,0.02\n!5,5.01\n!10,9.98\nx,y\n{rows()}",
    "more settings than data": "".join(f"!Gain {n},{n},2\n" for n in range(9)) + f"x,y\n{rows()}",
    "LabVIEW": re.sub("(?m)^(?=[CSD*])", "!", SEGMENT) + rows("\t{x}\t{y}"),
    "LabVIEW's segments": re.sub("(?m)^(?=[CSD*])", "!", SEGMENT)
    + rows("\t{x}\t{y}", TOP)
    + re.sub("(?m)^(?=.)", "!", SEGMENT)
    + rows("\t{x}\t{y}", BOTTOM),
    "segments": f"!Run 1,25\nx,y\n!s,m2\n{rows(part=TOP)}"
    f"!Run 2,30\n!x,y\n!s,m2\n{rows(part=BOTTOM)}",
    "segments of people": f"id,x,y\n{rows(NAMED, TOP)}!id,x,y\n{rows(NAMED, BOTTOM)}",
    "segments with means": f"n,x,y\n{rows(NUMBERED, TOP)}!Mean,1,5.35\n\n!n,x,y\n"
    f"{rows(NUMBERED, BOTTOM)}!Mean,2.5,9.26",
    "spectrometer": f"!TITLE,dye\n!YUNITS,ABS\n!MINY, 4.1\n!XYDATA\n{rows()}\n!Data points,6\n"
    "!Slit 2,0.5 nm\n!Range,0,1,2",
    "settings in words": f"!Operator,Li\n!Sample,dye\n{rows()}",
    "one setting": f"!Integration time,100\n{rows()}",
    "a marker": f"!Mode,Abs\n![Data]\n{rows()}!END",
    "Origin": "Long Name\tx\ty\n!Units\ts\tV\n!Comments\t\t300 K\n!F(x)=\t\t\n"
    + rows("{n}\t{x}\t{y}"),
    "oscilloscope": f"!Model,TBS1052\n!Record Length,6\n!Sample Interval,0.5\n\nx,y\n{rows()}",
}

# Each holds X and Y, and nothing else.
WITHOUT_STRAYS = {
    "a person named Max": "id,x,y\n" + rows(NAMED, labels=[*NAMES[:5], "Max"]),
    "Min first": "id,x,y\n" + rows(NAMED, labels=["Min", *NAMES[1:]]),
    "South Dakota": "id,x,y\n" + rows(NAMED, labels=["AL", "CA", "NY", "OH", "SC", "SD"]),
    "nitrogen": "id,x,y\n" + rows(NAMED, labels=["H", "He", "Li", "B", "C", "N"]),
    "a company": "id,x,y\n" + rows(NAMED, labels=["BP", "Eni", "Total", "Shell", "OMV", "Esso"]),
    "ratings": "id,x,y\n" + rows(NAMED, labels=["good", "average", "poor"] + ["average"] * 3),
    "a unit": "x,unit,y\n" + rows("{x},min,{y}"),
    "standards": "id,x,y\n" + rows(NAMED, labels=["Std1", "S2", "S3", "S4", "S5", "SD-1"]),
    "a load": "id,x,y\n"
    + rows(NAMED, labels=["total protein", "S2", "S3", "S4", "S5", "最大负载"]),
    "a control": "id,x,y\n" + rows(NAMED, labels=["S1", "S2", "S3", "S4", "S5", "control"]),
    "a blank": "id,x,y\n" + rows(NAMED, labels=["blank", "S1", "S2", "S3", "S4", "S5"]),
    "a remark": f"x,y,note\n{rows(part=slice(5))}3.0,10.49,max",
    "a last row apart": f"x,y\n{rows(part=slice(5))}\n3.0,10.49",
    "a last row with no number": f"n,x,y\n{rows(NUMBERED, slice(5))},3.0,10.49",
    "merged cells": "g,x,y\n" + rows(NAMED, labels=["A", "", "", "", "", "B"]),
    "labels and no header": rows(NAMED),
    "numbered with #": "id,x,y\n" + rows("#{n},{x},{y}"),
    "# in a cell": "x,y,note\n" + rows('{x},{y},"see\n# 2"'),
    "a long cell": f'x,y,note\n{rows(part=slice(5))}3.0,10.49,"{"a," * 100_000}"',
    "wide": rows("{x},{y}" + ",{y}1,{y}2" * 10),
    "wide with a header": "x,y" + ",c" * 20 + "\n" + rows("{x},{y}" + ",{n}" * 20),
    "a timestamp first": rows("2026-03-02 10:0{n},{x},{y}"),
    "a title and a header": f"Sample,dye\nx,y\n{rows()}",
}


@pytest.fixture
def read(tmp_path):
    def read(content, names="xy"):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = FileTable(str(path), list(names))
        return table.read([matching(name, table.names)[0] for name in names])

    return read


def workbook(*table, formats=()):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
        for cell, code in zip(book.active[book.active.max_row], formats, strict=False):
            cell.number_format = code
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("block", [1, 1000], ids=["line by line", "at once"])
@pytest.mark.parametrize("text", WITH_STRAYS.values(), ids=WITH_STRAYS)
def test_a_row_that_is_no_observation_is_left_out_and_named(read, text, block, monkeypatch):
    monkeypatch.setattr(file, "BLOCK_CHARACTERS", block)
    found = read(text.replace("!", ""))
    assert [column.tolist() for column in found.columns] == [X, Y]
    said = re.findall(
        r"(?:Skipped|Left out) lines? ([\d, –]+)", " ".join(found.notes + found.warnings)
    )
    marked = [number for number, line in enumerate(text.split("\n"), 1) if line.startswith("!")]
    runs = re.findall(r"(\d+)(?:–(\d+))?", " ".join(said))
    assert sorted(n for a, b in runs for n in range(int(a), int(b or a) + 1)) == marked
    assert all(warning.startswith("Left out") for warning in found.warnings)


@pytest.mark.parametrize("text", WITHOUT_STRAYS.values(), ids=WITHOUT_STRAYS)
def test_an_observation_is_kept(read, text):
    found = read(text)
    assert ([column.tolist() for column in found.columns], found.warnings) == ([X, Y], [])


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("x,y\n1,2\n2,4\n3,6", 3),  # 1 + 2 = 3
        ("x,y\n1,2\n2,4\n4,8\n8,16\n16,32", 5),
        ("x,y\n1,2\n2,4\n4,8\n5,10\n3,6", 5),  # a centre point
        ("x,u,y\n1,min,2\n2,min,4\n3,min,6\n4,min,8\n5,min,10", 5),
        ("g,x,y\na,1,2\nb,2,4\naverage,3.5,7\nc,5,10\nd,6,12", 5),
        ("0,1\n0.5,0.61\n1.0,0.37\n1.5,0.22", 4),
        ("0,1\n1,0.3\n2,0.1\n3,0.03", 4),
        ("x,y\n-2,-4\n-1,-2\n1,2\n2,4\n0,0", 5),
        ("x,y\n1,1e308\n2,1\n3,1e308\n4,2\n\n5,1", 5),
        ("0,1\n1,2\n2,5\n3,10", 4),
        ("0,1\n0.0,76.0\n0.5,69.6\n1.0,63.8", 3),  # pandas' header
        ("0,1\n10.0,76.0\n10.5,69.6\n11.0,63.8", 3),
        ("0,1\n1,76.0\n2,69.6\n3,63.8", 3),
        ("0,1\n0.5,3.4\n1.0,4.5\n1.5,5.5\n2.0,6.7\n2.5,7.8", 5),
        ("0,1\n0.5,1.65\n1.0,2.72\n1.5,4.48\n2.0,7.39\n2.5,12.18", 6),
        ("x,y\n1,2\n2,4\n3,6\n4,8\n10,20", 5),  # standards, whose last is the sum by chance
        ("x,y\n1,7\n2,9\n3,11\n4,13\n10,40", 4),
    ],
)
def test_numbers_alone_must_be_plain_to_make_a_row_no_observation(read, text, points):
    assert len(read(text).numbers) == points


def test_a_label_in_doubt_is_fitted_with_a_warning(read):
    found = read(f"n,x,y\n{rows(NUMBERED, slice(5))}again,3.0,10.49")
    assert found.columns[1].tolist() == Y
    assert found.warnings[0].startswith("Fitted line 7")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"0,1\n{rows()}".replace("4.15", "2.2"), "Fitted line 1"),
        ("0,1\n1,12\n2,15\n3,19\n4,22\n5,24\n6,28", "Fitted line 1"),
        ("x,y\n0,0\n1,2\n2,4\n3,6\n4,8\n5,10\n15,30", "Fitted line 8"),
        (f"x,y\n{rows()}\nPeak,Height\n3,10", "Another"),
    ],
)
def test_a_row_in_doubt_is_fitted_with_a_warning(read, text, warning):
    found = read(text)
    assert len(found.numbers) == 7
    assert found.warnings[0].startswith(warning)


def test_a_remark_among_headless_rows_is_no_header(read):
    found = read(f"{rows(part=slice(1))}{rows(part=slice(1))}sensor,reset\n{rows()}{rows()}")
    assert np.isfinite(found.columns[0]).sum() == 14


def test_labviews_table_is_found_without_its_names(tmp_path):
    (path := tmp_path / "data.lvm").write_text(SEGMENT + rows("\t{x}\t{y}"))
    assert [column.tolist() for column in FileTable(str(path)).read([1, 2]).columns] == [X, Y]


@given(st.integers(0, 2**32), st.integers(5, 40), st.sampled_from([np.sum, np.mean, np.std]))
@settings(max_examples=25)
def test_a_statistic_is_known_by_its_value(tmp_path_factory, seed, count, statistic):
    data = np.random.default_rng(seed).uniform(0, 100, (count + 1, 2)).round(2)
    path = tmp_path_factory.mktemp("table") / "data.csv"
    for last, points in ((statistic(data[:-1], axis=0), count), (data[-1], count + 1)):
        lines = [f"S{n},{x},{y}" for n, (x, y) in enumerate(data[:-1])]
        path.write_text("\n".join(["id,x,y", *lines, "zz,{:.2f},{:.2f}".format(*last)]))
        assert len(FileTable(str(path), ["x", "y"]).read([1, 2]).numbers) == points


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("时间/s,0,60,120,180\n温度/℃,76,70,66,61", "run along rows"),
        ("0 1 2 3 4 5\n7 3 8 2 9 1", "run along rows"),
        ("次,1,2,3,4,5\nU,5,3,8,1,2\nI,1,2,3,4,5\nR,4,4,4,4,4", "run along rows"),
        ("表1,数据\n次,1,2,3,4,5\nU,1,2,3,4,5\nI,2,4,6,8,11", "run along rows"),
        ("id,A,B,C\nx,1,2,3\ny,2,4,7", "run along rows"),
        ("t,10:00,10:05,10:10,10:15\nT,76,70,66,61", "run along rows"),
        ("a remark\n" * 1200 + "x,y\n1,2\n2,3\n", "first 1000 lines"),
        ("Gain,25\n" * 1200 + "x,y\n1,2\n2,3\n", "first 1000 lines"),
        ("Range,1,2\n" + "Mode,fast\n" * 1200 + "x,y\n1,2\n2,3\n", "first 1000 lines"),
        ("x,y\n1,5%\n2,0.07\n3,9%", "line 3: column y has numbers with and without %"),
        ("x,y\n10:00,1\n10:01,2\n10h02,3\n10:03,4", "line 4: cannot read '10h02' .* as a time"),
        ("x,y\n01/03/2026,1\n02/03/2026,2\n03/03/2026,3", "its day or its month first"),
        ("x,y\n2026-02-27,1\n2026-02-30,2", "does not exist"),
        ("x,y\n1,2\n2,3\n3,4\n4,<0.05", "line 5: cannot read"),
        (workbook(("x", "y"), (1, "=A2*2"), (2, "=A3*2")), "line 2: column y .* no saved value"),
        (workbook(("x", "y"), ("=1", "=2"), ("=2", "=3")), "line 2: column x .* no saved value"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_the_refusal_names_the_true_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("cells", "seconds", "said"),
    [
        ("10:00:00|10:00:30|11:00:00", [0, 30, 3600], "in seconds from 10:00:00"),
        ("9:59:59.5|10:00:00,25|10:00:01", [0, 0.75, 1.5], "from 9:59:59.5"),
        ("10:00:00:250|10:00:01:000|10:00:02:500", [0, 0.75, 2.25], "from"),
        ("23:59:00|00:00:30|00:01:00", [0, 90, 120], "midnight at 00:00:30"),
        ("00:01:00|00:00:30|23:59:00", [60, 30, -60], "midnight"),
        (
            "2026年3月2日23时59分|2026年3月3日 0点01分|2026年3月3日 0时01分5秒",
            [0, 120, 125],
            "from",
        ),
        ("11:59 AM|12:00 PM|1:00 PM", [0, 60, 3660], "from 11:59 AM"),
        ("上午11:59:00|下午12:00:00|下午1:00:00", [0, 60, 3660], "from"),
        ("12:57:00|12:58:00|12:59:00|1:00:00|1:01:00", [0, 60, 120, -43020, -42960], "jumps back"),
        ("10:00|10:05|10:10", [0, 300, 600], "taken for hh:mm"),
        ("0:30|1:00|1:30", [30, 60, 90], "taken for mm:ss"),
        ("01:30.5|02:00.0|02:30.5", [90.5, 120, 150.5], "as a duration"),
        ("0:00:30|0:01:00|1:00:00", [30, 60, 3600], "as a duration"),
        ("12:00:00|24:00:00|36:00:00", [43200, 86400, 129600], "as a duration"),
        ("0 days 02:00:00|1 days 00:00:00|2 days", [7200, 86400, 172800], "as a duration"),
        ("2026-02-28 23:00|2026-03-01T00:00:00|2026/3/1 1:00", [0, 3600, 7200], "from 2026-02-28"),
        ("2026-03-29T01:00+01:00|2026-03-29T03:00+02:00|2026-03-29T02:00Z", [0, 3600, 7200], ""),
        ("2026年3月1日|2026年3月2日|2026年3月4日", [0, 86400, 259200], "from 2026年3月1日"),
        ("3/2/2026 23:00|3/2/2026 23:30|3/3/2026 0:00", [0, 1800, 3600], ""),
        ("12/03/2026|13/03/2026|14/03/2026", [0, 86400, 172800], ""),
        ("01.03.2026|02.03.2026|03.03.2026", [0, 86400, 172800], ""),
        ("31-Jan-2026 23:00:00|01-Feb-2026 00:00:00|01-Feb-2026 01:00:00", [0, 3600, 7200], ""),
        ("76%|5.5 %|0|７％", [76, 5.5, 0, 7], "in per cent"),
    ],
)
def test_a_cell_is_read_in_a_unit_that_is_said(read, cells, seconds, said):
    found = read("x;y\n" + "".join(f"{cell};{n}\n" for n, cell in enumerate(cells.split("|"))))
    assert found.columns[0].tolist() == seconds
    assert said in " ".join(found.notes + found.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "x y\n2026-03-01 23:00:00 1\n2026-03-02 23:00:00 2\n2026-03-02 23:00:05 3",
        "day,x,y\n2026-03-01,23:00:00,1\n2026-03-02,23:00:00,2\n2026-03-02,23:00:05,3",
        "2026-03-01 23:00:00,1\n2026-03-02 23:00:00,2\n2026-03-02 23:00:05,3",
        "n,x,y\nMax,2026-03-02 23:00:05,3\n1,2026-03-01 23:00,1\n2,2026-03-02 23:00,2\n"
        "3,2026-03-02 23:00:05,3",
    ],
)
def test_timestamps_in_any_layout(read, text):
    assert [column.tolist() for column in read(text).columns] == [[0, 86400, 86405], [1, 2, 3]]


@pytest.mark.parametrize(("header", "second"), [("t (mm:ss)", 630), ("t (h:mm)", 1800)])
def test_the_header_says_what_two_fields_are(header, second):
    found = to_seconds(["10:00", "10:30"], header)
    assert (found.values[1], found.warnings) == (second, [])


@given(st.lists(st.datetimes(datetime(1950, 1, 1)), min_size=1), st.sampled_from(" T"))
def test_timestamps_agree_with_pythons_own(times, between):
    found = to_seconds([moment.isoformat(between) for moment in times], "t").values
    assert found == pytest.approx(
        [(moment - times[0]).total_seconds() for moment in times], abs=1e-4
    )


@pytest.mark.parametrize(
    ("cells", "code", "values"),
    [
        ([time(10), time(10, 0, 30), time(11)], "h:mm:ss", [0, 30, 3600]),
        ([time(0, 0, 30, 500000), time(0, 1), time(0, 2)], "mm:ss.0", [30.5, 60, 120]),
        ([timedelta(hours=h) for h in (2, 3, 30)], "[h]:mm:ss", [7200, 10800, 108000]),
        ([0.5, 0.75, 1.25], "h:mm:ss", [0, 21600, 64800]),
        ([datetime(2026, 3, d) for d in (1, 2, 4)], "yyyy-mm-dd", [0, 86400, 259200]),
        ([0.07, 0.555, 1], "0.0%", [7, 55.5, 100]),
        ([7, 55.5, 100], '0.0"%"', [7, 55.5, 100]),
    ],
)
def test_a_workbooks_cell_is_read_as_it_is_shown(read, cells, code, values):
    table = [("x", "y", "z"), *((cell, 1.5, "=1") for cell in cells), ("合计", "=SUM(B2:B4)")]
    assert read(workbook(*table, formats=[code])).columns[0].tolist() == values


def test_numpys_times_are_seconds_too():
    elapsed = np.array([5, 6, 8], "timedelta64[m]")
    for x, start in ((elapsed, -300), (np.datetime64("2026-03-02") + elapsed, 0)):
        fit = lmhw.fit("y = a*x + b", {"x": x, "y": [0, 60, 180]})
        assert fit.values == pytest.approx({"a": 1, "b": start}, abs=1e-9)
        assert "seconds" in fit.notes[0]


def test_a_column_in_place_of_a_parameter_is_named():
    columns = {"n": [1, 2, 3, 4], "x": [1, 3, 4, 6], "z": [5, 2, 7, 1], "y": [2, 18, 32, 72]}
    assert any(text.startswith("n was taken") for text in lmhw.fit("y = a*x^n", columns).warnings)
    meant = lmhw.fit("y = a*x^2 + b*z", columns)
    assert "x, z are columns, and so not fitted." in meant.notes
    assert not any("was taken" in text for text in meant.warnings)


def test_an_overload_too_large_to_square_is_left_out():
    fit = lmhw.fit("y = a*x", {"x": [1, 2, 3, 4], "y": [2, 1.7e308, 6, 8]})
    assert (fit.values["a"], fit.points) == (pytest.approx(2), 3)
    assert "row 2" in fit.warnings[0]


def test_two_columns_of_one_name(tmp_path, capsys):
    (path := tmp_path / "data.csv").write_text("t,U,U\n1,2,3\n2,4,6\n")
    assert main(["fit", str(path), "--model", "U = a*t"]) == 2
    assert "columns 2 and 3 have the same name" in capsys.readouterr().err
    assert main(["fit", str(path), "--model", "y = a*t", "--y", "3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"]["a"]["value"] == pytest.approx(3)
