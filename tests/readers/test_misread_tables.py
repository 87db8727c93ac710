"""Tables that could be misread: each is read rightly, refused with its line, or given a note."""

import json
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import optlib
from optlib.cli.main import app
from optlib.files.points import read_points
from optlib.problem.identity import identity
from optlib.readers.loading import problem_from_stored
from optlib.readers.yaml.document import problem_to_document
from optlib.study.file import load_study
from tests.readers.reading import problem, refusal, write

COLUMN = "data: d.csv\nvariables: [m]\nminimize: sum((y - m)^2)\n"
MATRIX = "data: {y: d.csv}\nvariables: [m]\nminimize: sum((y - m)^2)\n"
DIET = """\
data: [price.csv, protein.csv]
variables:
  x[1..2]: [0, 100]
minimize: dot(price, x)
subject_to:
  - dot(protein, x) >= 60
"""


def loaded(folder, content, text=COLUMN):
    write(folder / "d.csv", content)
    return problem(folder, text)


def arrays(read):
    return {name: value for one in problem_to_document(read)["let"] for name, value in one.items()}


@pytest.mark.parametrize(
    ("text", "content", "line", "message"),
    [
        (COLUMN, "item,y\nA,ND\nB,20\nC,30\n", 2, "'ND' is not"),
        (COLUMN, "item,y\nA,broken\nB,20\n", 2, "'broken' is not"),
        (COLUMN, "y\nn.d.\n20\n", 2, "'n.d.' is not"),
        (COLUMN, "item,y\nSample 1,10\nSample 2,20\nSample 3,\n", 4, "y is empty"),
        (COLUMN, "item,y\nOslo,10\nBergen,20\nNew York,\nSource: lab\n", 4, "y is empty"),
        (COLUMN, "item,y\nSample 1,10\nSample 2,20\nSample 3,<0.5\n", 4, "'<0.5' is not"),
        (COLUMN, "item,y\nA,10\n#A2,ND\n", 3, "'ND' is not"),
        (COLUMN, 'y\n10.0\n""\n30.0\n', 3, "y is empty"),
        (COLUMN, 'y\n10.0\n30.0\n""\n', 4, "y is empty"),
        (COLUMN, "item,y\nA,10\nB,20\nGrand Total,30\n", 4, "'Grand Total' is not data"),
        (COLUMN, "item;y\nA;10\nB;20\nSumme;30\n", 4, "'Summe' is not data"),
        (COLUMN, "no,item,y\n1,A,10\n2,Subtotal,10\n3,B,5\n", 3, "'Subtotal' is not data"),
        (COLUMN, "y,item\n10,A\n20,B\n15,Mean\n", 4, "'Mean' is not data"),
        (COLUMN, "y\n1\n5\nsample lost\n", 4, "'sample lost' is not"),
        (COLUMN, "shop,y\nA,12\nB,18\nC,30\n,60\n", 5, "no label, and it is the sum"),
        (MATRIX, "A,B,C\n,2,3\n4,5,6\n7,8,9\n", 2, "column 1 is empty"),
        (MATRIX, "plant,2021,2022,2023\nP,1.5,2.5,3.5\nQ,3.5,4.5,7.5\n", 1, "years"),
        (MATRIX, "2023,2022,2021\n1,5,3\n3,4,7\n", 1, "years"),
        (MATRIX, ",a,b,Total\nP,1,2,3\nQ,5,6,11\n", 1, "'Total' is the sum"),
        (MATRIX, ",a,b\nP,ND,ND\nQ,5,6\n", 2, "'ND' is not"),
        (MATRIX, ",a,b\nP,,\nQ,5,6\n", 2, "column 2 is empty"),
        (MATRIX, ",a,b\nP,1,2\nQ,5,6\nR,,\n", 4, "column 2 is empty"),
        (MATRIX, "a,b\n<0.5,2\nND,6\n", 2, "'<0.5' is not"),
    ],
)
def test_refused_with_its_line(tmp_path, text, content, line, message):
    error = refusal(loaded, tmp_path, content, text)
    assert (error.location.file.name, error.location.line) == ("d.csv", line)
    assert message in error.cause


@pytest.mark.parametrize(
    ("text", "content", "y", "note"),
    [
        (COLUMN, "item,y\nA1,10\n#A2,80\nA3,30\n", [10, 80, 30], r"line 3 .* # in the label"),
        (COLUMN, "item,y\nA1,10\n# A2,80\nA3,30\n", [10, 30], r"Not read .* line 3 \('# A2"),
        (COLUMN, "Run 7\ny\nkg\n1\n5\nby J. Doe\n", [1, 5], "line 1 .*, line 3 .* and line 6"),
        (COLUMN, "y\n1\n\n5\n", [1, 5], "the empty line 3"),
        (COLUMN, "y;z;remark\n1;2;\n5;6;late;x\n", [1, 5], "columns 'z', 'remark' and 4"),
        (COLUMN, "item,y\nA,10\nB,20\nJumlah,30\n", [10, 20, 30], "line 4 .* is the sum"),
        (COLUMN, "item,y\nЖалпы,30\nA,10\nB,20\n", [30, 10, 20], "line 2 .* is the sum"),
        (COLUMN, "y\n33.3\n33.3\n33.3\n100.0\n", [33.3, 33.3, 33.3, 100], "line 5 .* is the sum"),
        (COLUMN, "y\n5\n-5\n0\n", [5, -5, 0], "line 4 .* is the sum"),
        (COLUMN, "y\n10\n20\n6\n36\n12\n", [10, 20, 6, 36, 12], "line 5 .* sum of the earlier"),
        (COLUMN, "y\n1\n4\n5\n2\n6\n8\n13\n", [1, 4, 5, 2, 6, 8, 13], "line 8 .* half the sum"),
        (MATRIX, "1.5 2\n3 4\nEnd\n", [[1.5, 2], [3, 4]], "Not read .* line 3"),
        (COLUMN, "item,y\nTotal fat,3\nsalt,1\n", [3, 1], "line 2 .* like a sum"),
        (COLUMN, "item,y\nA,1\nB,2\n,3\nC,9\n", [1, 2, 3, 9], "line 4 .* no label"),
        (COLUMN, "item,y\nA,1\nSource: lab,2021\n", [1, 2021], "line 3 .* like a footnote"),
        (MATRIX, ",a,b,Jumlah\nP,1,2,3\nQ,5,6,11\n", [[1, 2, 3], [5, 6, 11]], "'Jumlah', .* sum"),
        (MATRIX, "1,2,3\n5,6,11\n", [[1, 2, 3], [5, 6, 11]], "column 3, which is the sum"),
        (MATRIX, "size,10,20\nP,1,5\n", [[10, 20], [1, 5]], "no header, so line 1"),
        (MATRIX, ",2021,2022\nP,1,5\nQ,3,4\n", [[1, 5], [3, 4]], "line 1 .* read as labels"),
        (MATRIX, "a,b,c\n1 kg,1,5\n2 kg,3,4\n", [[1, 5], [3, 4]], "column 'a' was read as labels"),
        (MATRIX, "year,a\n2019,1\n2021,5\n", [[2019, 1], [2021, 5]], "first column .* counts up"),
        (MATRIX, "a,b,c\n1,5,\n3,4,\n", [[1, 5], [3, 4]], "Not read .* column 'c'"),
    ],
)
def test_named_in_a_note(tmp_path, text, content, y, note):
    read = loaded(tmp_path, content, text)
    assert arrays(read) == {"y": y}
    assert any(re.search(note, one) for one in read.notes), read.notes


@pytest.mark.parametrize(
    ("text", "content", "y"),
    [
        (COLUMN, "axis,y\nY,10\nZ,20\nX,35\n", [10, 20, 35]),
        (COLUMN, "axis,y\nZ,20\ny,10\nX,35\n", [20, 10, 35]),
        (COLUMN, "y [kg]\n1\n2\n4\n", [1, 2, 4]),
        (COLUMN, "state,y\nND,3\nNA,3\n", [3, 3]),
        (MATRIX, "state,a,b\nND,1,5\nTX,3,4\n", [[1, 5], [3, 4]]),
        (MATRIX, '"a" "b"\n"P" 1 5\n"Q" 3 4\n', [[1, 5], [3, 4]]),
        (MATRIX, ",0,1\n0,1.5,5\n1,3,4\n", [[1.5, 5], [3, 4]]),
        (MATRIX, "1,0,0\n0,1,0\n0,0,1\n", [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
    ],
)
def test_a_plain_table_has_no_note(tmp_path, text, content, y):
    read = loaded(tmp_path, content, text)
    assert (arrays(read), read.notes) == ({"y": y}, ())


def diet(folder, prices, proteins):
    write(folder / "price.csv", prices)
    write(folder / "protein.csv", proteins)
    return problem(folder, DIET)


@pytest.mark.parametrize(
    ("prices", "proteins"),
    [
        ("food,price\nbread,1\nmeat,10\n", "food,protein\nmeat,30\nbread,5\n"),
        ("food,price\nrye bread,1\nmeat,10\n", "protein;Item\n30;Meat\n5;Rye  bread\n"),
        ("id,price\n101,1\n102,10\n", "ID,protein\n102,30\n101,5\n"),
        ("id,price\n101,1\n102,10\n", ",protein\n102,30\n101,5\n"),
        ("shop,day,price\nA,1,1\nA,2,10\n", "day,shop,protein\n2,A,30\n1,A,5\n"),
    ],
)
def test_tables_with_the_same_labels_are_matched(tmp_path, prices, proteins):
    read = diet(tmp_path, prices, proteins)
    assert optlib.solve(read).f == pytest.approx(12)  # 12 loaves
    assert any("Matched by label, the rows of protein.csv" in note for note in read.notes)


@pytest.mark.parametrize(
    ("prices", "proteins", "note"),
    [
        ("food,price\nbread,1\nmeat,10\n", "food,protein\nmeet,30\nbread,5\n", "'meet' and 'meat'"),
        ("food,price\nbread,1\nmeat,10\n", "food,protein\nBrot,30\nWurst,5\n", "only one of them"),
        ("a,price\nx,1\ny,10\n", "b,protein\nu,30\nv,5\n", None),
        ("a,rank,price\nx,1,1\ny,2,10\n", "b,rank,protein\nu,2,30\nv,1,5\n", None),
    ],
)
def test_other_labels_keep_their_order(tmp_path, prices, proteins, note):
    read = diet(tmp_path, prices, proteins)
    assert arrays(read)["protein"] == [30, 5]
    notes = [one for one in read.notes if "by label" in one]
    assert [note in one for one in notes] == [True] * bool(note)


def test_labels_that_repeat_cannot_be_matched(tmp_path):
    write(tmp_path / "a.csv", "plant,u\nP,1\nP,5\nQ,2\n")
    write(tmp_path / "b.csv", "plant,v\nQ,1\nP,5\nP,2\n")
    read = problem(tmp_path, "data: [a.csv, b.csv]\nvariables: [m]\nminimize: m*dot(u, v)")
    assert "a label occurs twice" in read.notes[0]


def test_frames_and_series_are_matched_too():
    cost = pd.DataFrame({"plant": ["P", "Q"], "Oslo": [1, 2], "Rome": [3, 4]})
    data = {
        "need": pd.Series({"Rome": 7, "Oslo": 9}),
        "C": cost,
        "cap": pd.Series({"Q": 5, "P": 6}),
    }
    read = optlib.build_problem(variables=["m"], minimize="m*dot(cap, C @ need)", data=data)
    assert arrays(read) == {"need": [7, 9], "C": [[3, 1], [4, 2]], "cap": [6, 5]}
    assert len(read.notes) == 2


def workbook(folder, results, is_computed=False):
    """Column y is a formula. openpyxl cannot store its `results`, so they go into the XML."""
    book = openpyxl.Workbook()
    book.active.append(["t", "y"])
    for line, result in enumerate(results, 2):
        book.active.append([None if result == "" else line**2, f'=IF(A{line}="","",A{line}-4)'])
    book.calculation.fullCalcOnLoad = not is_computed
    book.save(folder / "plain.xlsx")
    left = list(results)

    def stored(cell):
        result = left.pop(0)
        kind = ' t="str"' * isinstance(result, str)
        return f"{cell[1]}{kind}>{cell[2]}<v>{'' if result is None else result}</v>"

    with (
        zipfile.ZipFile(folder / "plain.xlsx") as old,
        zipfile.ZipFile(folder / "d.xlsx", "w") as new,
    ):
        for name in old.namelist():
            formula = r'(<c r="B\d+")>(<f>.*?</f>)<v ?(/>|></v>)'
            new.writestr(name, re.sub(formula, stored, old.read(name).decode()))
    assert not left
    return problem(folder, COLUMN.replace("csv", "xlsx").replace("y - m", "y - m*t"))


def test_a_filled_down_formula_that_shows_nothing_is_an_empty_row(tmp_path):
    read = workbook(tmp_path, [0, 5, 12, "", ""], is_computed=True)
    assert (arrays(read), read.notes) == ({"y": [0, 5, 12], "t": [4, 9, 16]}, ())


@pytest.mark.parametrize("placeholder", [0, None])
def test_formulas_that_were_never_computed_are_refused(tmp_path, placeholder):
    error = refusal(workbook, tmp_path, [placeholder] * 3)
    assert error.location.line == 2
    assert "recalculate" in error.remedy


@pytest.mark.parametrize(
    ("results", "is_computed", "lines"),
    [([0, 5, 0], False, "2 and 4"), ([0, 0, 0], True, "2 to 4")],
)
def test_zeros_that_may_be_placeholders_are_named(tmp_path, results, is_computed, lines):
    (note,) = workbook(tmp_path, results, is_computed).notes
    assert f"formulas on lines {lines} were read as 0" in note


def test_the_size_is_shown_and_stored(tmp_path):
    read = loaded(tmp_path, "Run 7\nitem,y\nA,10\nB,20\nC,45\n")
    size = "Read from d.csv: 3 rows and 1 column of numbers (y), on lines 3 to 5"
    assert size in CliRunner().invoke(app, ["solve", str(tmp_path / "p.yaml"), "--show"]).stdout
    stored = problem_from_stored(json.loads(json.dumps(problem_to_document(read))), "p")
    assert (stored.tables_read, stored.notes) == (read.tables_read, read.notes)


def test_too_long_a_table_is_refused_before_its_terms_are_made(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr("optlib.readers.formula.expansion.MAX_TERMS", 2_000)
    monkeypatch.setattr("optlib.problem.expression.Number.__init__", lambda *_: made.append(1))
    assert "the limit is" in refusal(loaded, tmp_path, "y\n" + "1.5\n" * 1_000, COLUMN).cause
    assert len(made) < 10


def test_tables_of_points_follow_the_rule(tmp_path):
    points = write(tmp_path / "x.csv", "Best runs\nrun,x1,x2\nA,14,1\n#B,15,5\n")
    assert read_points(points, ["x1", "x2"]).points == ((14, 1), (15, 5))
    for flags in ([], ["--json"]):
        output = CliRunner().invoke(app, ["check", "crescent", str(points), *flags]).output
        assert "line 1 ('Best runs')" in output
    study = load_study(write(tmp_path / "s.yaml", "problems: [crescent]\nstarts: x.csv\n"))
    assert "line 1 ('Best runs')" in study.notes[0]
    write(points, "run,x1,x2\nrun 1,14,1\nrun 2,,\n")
    assert refusal(read_points, points, ["x1", "x2"]).location.line == 3


AXES = {"let": {"A": [[1, 2], [3, 4]], "v": [5, 6], "k": 2}, "variables": {"X[1..2, 0..1]": [0, 9]}}


@pytest.mark.parametrize(
    "call",
    [
        "sum(X, 2)",
        "mean(A, 2)",
        "prod(X, 1)",
        "sum(A .* X, 0)",
        "sum(X, -1)",
        "sum(X, k)",
        "sum(v, 1)",
    ],
)
def test_an_axis_is_refused(call):
    assert (
        "takes no axis" in refusal(optlib.build_problem, minimize=f"sum(X) + {call}", **AXES).cause
    )


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ("sum(v, k)", 13),
        ("sum(v, 0)", 11),
        ("sum(A, 10)", 20),
        ("sum(A, v)", 21),
        ("mean(4, 2)", 3),
    ],
)
def test_other_terms_are_still_added(call, value):
    read = optlib.build_problem(minimize=f"sum(X) + {call}", **AXES)
    assert optlib.check(read, [0, 0, 0, 0]).f == value


def test_the_remedy_sums_the_rows():
    error = refusal(optlib.build_problem, minimize="sum(X)", subject_to=["sum(X, 2) >= v"], **AXES)
    formula, clause = re.search(r"each row, write (.*), and end .* '(.*)'", error.remedy).groups()
    read = optlib.build_problem(
        minimize="sum(X)", subject_to=[f"{formula} >= v[i] {clause}"], **AXES
    )
    assert optlib.solve(read).f == pytest.approx(5 + 6)


def test_a_stored_problem_with_an_axis_keeps_its_meaning():
    stored, same = (
        problem_from_stored(AXES | {"minimize": formula}, "p")
        for formula in ("sum(X, 2)", "X[1, 0] + X[1, 1] + X[2, 0] + X[2, 1] + 2")
    )
    assert identity(stored) == identity(same)
