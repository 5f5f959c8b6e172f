import io
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmhw.errors import InputError
from lmhw.fitting.table import FileTable, cells, file
from lmhw.fitting.table.columns import matching

X, Y = [0.5, 2, 1500], [-1.25, 3000.5, 4]
SAME_NUMBERS = {
    "clean": "x,y\n0.5,-1.25\n2,3000.5\n1500,4\n",
    "no header": "0.5,-1.25\n2,3000.5\n1500,4",
    "tabs": "x\ty\n0.5\t-1.25\n2\t3000.5\n1500\t4\n",
    "spaces": "  x     y\n 0.5  -1.25\n 2 3000.5\n1500\t4\n",
    "spaces and tabs": "x \ty\n0.5 \t-1.25\n2\t\t3000.5\n1500\t4\n",
    "markdown": "| x | y |\n|---|---|\n| 0.5 | -1.25 |\n| 2 | 3000.5 |\n| 1500 | 4 |\n",
    "stray spaces": " x , y \n 0.5 , -1.25\n2,\u00a03000.5 \n1500 ,4\n",
    "quoted": '"x","y"\n"0.5","-1.25"\n"2","3,000.5"\n"1,500","4"\n',
    "decimal commas": "x;y\n0,5;-1,25\n2;3000,5\n1500;4\n",
    "German thousands": "sep=;\nx;y\n0,5;-1,25\n2;3.000,5\n1.500;4\n",
    "French thousands": "x;y\n0,5;−1,25\n2;3\u202f000,5\n1 500;4\n",
    "Swiss thousands": "x;y\n0.5;-1.25\n2;3'000.5\n1’500;4\n",
    "decimal commas and spaces": "x y\n0,5 -1,25\n2 3000,5\n1500 4\n",
    "decimal commas and tabs": "0,5\t-1,25\n2\t3000,5\n1500\t4\n",
    "quoted decimal commas": 'x,y\n"0,5","-1,25"\n2,"3000,5"\n1500,4\n',
    "full width": "x，y\n０．５，－１．２５\n2，3000.5\n1500，4\n",
    "Fortran": "x y\n5.0D-01 -1.25D+00\n+2. 3.0005E3\n1.5e3 4\n",
    "title": "Decay of sample A, run 3\n\nx,y\n0.5,-1.25\n2,3000.5\n1500,4\n",
    "title and no header": "Decay, sample A, run 3\n0.5,-1.25\n2,3000.5\n1500,4\n",
    "title in words": "Run 3 of 7\n0.5 -1.25\n2 3000.5\n1500 4\n",
    "settings": "Gain,25\nPoints,3\n3,2\nx,y\n0.5,-1.25\n2,3000.5\n1500,4\n",
    "units row": "x,y\ns,mV\n0.5,-1.25\n2,3000.5\n1500,4\n",
    "units with digits": "x,y\ns,m2\n0.5,-1.25\n2,3000.5\n1500,4\n",
    "units in the header": "X (s)  Y [mV]\n0.5 -1.25\n2 3000.5\n1500 4\n",
    "comment header": "# made today\n# y x\n-1.25 0.5\n3000.5 2\n4 1500\n",
    "comment that is no header": "# my data\n0.5 -1.25\n2 3000.5 # odd\n# 7 7\n1500 4\n",
    "captioned header": "Data:  y  x\n-1.25 0.5\n3000.5 2\n4 1500\n",
    "empty rows": "\n\nx,y\n\n0.5,-1.25\n,\n2,3000.5\n \n1500,4\n\n",
    "margins": ",,,\n,x,y,\n,0.5,-1.25,\n,2,3000.5,\n,1500,4,\n",
    "trailing delimiter": "x,y\n0.5,-1.25,\n2,3000.5,\n1500,4,\n",
    "index": ",x,y\n0,0.5,-1.25\n1,2,3000.5\n2,1500,4\n",
    "row names from R": '"x" "y"\n"1" 0.5 -1.25\n"2" 2 3000.5\n"3" 1500 4\n',
    "row names and commas": '"x","y"\n"a",0.5,-1.25\n"b",2,3000.5\n"c",1500,4\n',
    "numbered": "#,x,y\n1,0.5,-1.25\n2,2,3000.5\n3,1500,4\n",
    "text": 'id,x,note,y\nA1,0.5,"a,\nb",-1.25\nA2,2,"two\nlines",3000.5\nA3,1500,,4\n',
    "text with numbers": "x,y,note\n0.5,-1.25,1 2\n2,3000.5,3 4\n1500,4,5 6\n",
    "remarks": "x y note\n0.5 -1.25 all is well\n2 3000.5\n1500 4 ok\n",
    "dates": "at,x,y\n2024-01-02 10:00,0.5,-1.25\n2024-01-02 11:00,2,3000.5\n,1500,4\n",
    "header of two lines": '"x\n(s)","y\n(V)"\n0.5,-1.25\n2,3000.5\n1500,4\n',
    "numbers as headers": "x,y,2020\n0.5,-1.25,1\n2,3000.5,1\n1500,4,1\n",
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = FileTable(str(path), ["x", "y"], **options)
        return table.read([matching(name, table.names)[0] for name in "xy"])

    return read


@pytest.mark.parametrize("block", [1, 1000], ids=["line by line", "at once"])
@pytest.mark.parametrize("text", SAME_NUMBERS.values(), ids=SAME_NUMBERS)
def test_a_file_as_people_save_it(read, text, block, monkeypatch):
    monkeypatch.setattr(file, "BLOCK_CHARACTERS", block)
    assert [column.tolist() for column in read(text).columns] == [X, Y]


@pytest.mark.parametrize("gap", ["", "NaN", "n/a", "#N/A", "#DIV/0!", "-", "overload"])
@pytest.mark.parametrize("line", [2, 3, 5])
def test_a_gap_keeps_its_row_and_line(read, gap, line):
    rows = ["y,x", "1,1", "2,2", "3,3", "4,4"]
    rows[line - 1] = f"9,{gap}"
    found = read("\n".join(rows))
    assert found.numbers.tolist() == [2, 3, 4, 5]
    assert found.numbers[np.isnan(found.columns[0])].tolist() == [line]


def test_every_skipped_line_is_mentioned(read):
    found = read("Title\nx,y\ns,V\n1,2\n# 2,3\n3,4\n4,5\nSaved 2024-01-02\n")
    assert "lines 1, 3" in found.notes[0]
    assert "line 5" in found.notes[1]
    assert "line 8" in found.notes[2]
    assert found.numbers.tolist() == [4, 6, 7]


def test_a_short_first_row_does_not_narrow_the_table(read):
    np.testing.assert_equal(read("3\n1,2\n3,4\n5,6\n").columns[1], [math.nan, 2, 4, 6])


@pytest.mark.parametrize(
    ("line", "warns"), [("y,x", True), ("t,U1", True), ("x,y", False), ("NA,-", False)]
)
def test_a_second_table_is_not_joined_in_silence(read, line, warns):
    found = read(f"x,y\n1,2\n2,3\n\n{line}\n7,8\n8,9\nSaved,today\n")
    assert ["at line 5," in warning for warning in found.warnings] == [True] * warns


def test_row_labels_that_spell_parameters_are_no_transposed_table(tmp_path):
    (tmp_path / "data.csv").write_text("A,1,2\nB,2,4\nC,3,6\n")
    assert FileTable(str(tmp_path / "data.csv"), wanted=["y", "a", "x", "b"]).names[1:] == [
        "x",
        "y",
    ]


def test_a_short_row_between_spaces_is_not_shifted(read):
    assert np.isnan(read("x y z\n1 2 3\n5 6\n7 8 9\n3 4 5").columns[0][1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x\ty\n1\t1,500\n2\t2,250\n", "'1,500' may have .* --decimal"),
        ("x;y\n1;1.500\n2;2.250\n", "'1.500' may have .* --decimal"),
        ("x;y\n1;0,5\n2;0.25\n", "line 3: .*'0.25'.* mixes decimal marks"),
        ("x,y\n1,5,2,5\n2,5,3,5\n", "line 2: 4 values under 2 column names"),
        ("x,y\n1,2\n2,1,234.5\n3,4\n", "line 3: 3 values"),
        ("x,y\n1,2\n2,<0.05\n3,4\n", "line 3: cannot read '<0.05' in column y"),
        ("x,y\n1,2\n2,10²\n3,4\n", "line 3: cannot read '10²'"),
        ("x,y\n1,2\n2,3_4\n3,4\n", "line 3: cannot read '3_4'"),
        ('x,y,n\n1,2,a\n2,3,"b\n3,4,c\n4,5,d\n', "line 3: a quotation mark"),
        ("x in s y in V\n1 2\n3 4\n", "more names than the data have columns"),
        ("x,1,2,3\ny,2,4,6\n", "transpose"),
        ("x,y\n", "found no table"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
    ],
)
def test_doubt_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("mark", "value"), [(".", 1500), (",", 1.5)])
def test_the_option_settles_the_decimal_mark(read, mark, value):
    assert read("x\ty\n1\t1,500\n2\t2,250\n", decimal=mark).columns[1][0] == value


def test_a_decimal_mark_that_first_appears_in_a_later_block(read, monkeypatch):
    monkeypatch.setattr(file, "BLOCK_CHARACTERS", 5)
    assert read("x;y\n1;1\n2;2\n3;3,5\n4;1.000\n5;6").columns[1].tolist() == [1, 2, 3.5, 1000, 6]


def test_a_workbook(read):
    book = openpyxl.Workbook()
    book.active.append(["About this file", 2024, 3])
    for title, rows in {
        "A": [(1.234, "2,5"), (2, "3,5"), (3, None)],
        "B": [(7, 8), (9, 9)],
    }.items():
        page = book.create_sheet(title)
        for row in [("Title",), (), ("x", "y"), *rows]:
            page.append(row)
    book.save(content := io.BytesIO())
    assert read(content.getvalue(), sheet="B").columns[0].tolist() == [7, 9]
    found = read(content.getvalue())
    np.testing.assert_equal(found.columns, [[1.234, 2, 3], [2.5, 3.5, math.nan]])
    assert found.numbers.tolist() == [4, 5, 6]
    with pytest.raises(InputError, match="no sheet 'C'; it has: Sheet, A, B"):
        read(content.getvalue(), sheet="C")


def test_a_number_typed_as_text_among_a_workbooks_true_numbers(read):
    book = openpyxl.Workbook()
    for row in [("x", "y"), (0.1, -2.5e-30), (2, 0.0), (3, "7,125")]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match="'7,125' may have"):
        read(content.getvalue())
    found = read(content.getvalue(), decimal=",")
    np.testing.assert_equal(found.columns, [[0.1, 2, 3], [-2.5e-30, 0, 7.125]])


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_grouped_number_reads_back(value, marks):
    text = f"{value:,.4f}".translate(str.maketrans(",.-", marks + "−"))
    assert cells.to_float(text, marks[1]) == float(f"{value:.4f}")


GROUPED = st.from_regex(r"[-− ]?[01]{1,3}([., '’\u202f_][01]{2,3}){0,2}|n/a|\n?", fullmatch=True)


@given(st.lists(GROUPED, max_size=4), st.sampled_from(".,"))
def test_a_column_reads_as_its_cells_do(column, mark):
    np.testing.assert_equal(
        cells.to_floats(column, mark), [cells.to_float(cell, mark) for cell in column]
    )
