"""Indexed problems in a report: the compact form, and the whole of a long point."""

import json

import pytest

from optlib.readers.yaml.document import problem_from_document
from optlib.report.document import maths
from optlib.report.document.formulas import for_each, typeset
from optlib.report.document.symbols import symbols
from tests.report.studies import solve


def as_read(box):
    match box:
        case maths.Script(base, below, above):
            scripts = (f"{at}{{{as_read(s)}}}" for at, s in (("_", below), ("^", above)) if s)
            return as_read(base) + "".join(scripts)
        case maths.Fenced(left, body, right):
            return left + as_read(body) + right
        case maths.Fraction(above, below):
            return f"{{{as_read(above)}/{as_read(below)}}}"
    return getattr(box, "text", "") + "".join(map(as_read, maths.parts(box)))


def compact(objective, *constraints):
    document = {
        "let": {"N": 2, "A": [[1, 2], [3, 4]], "c": [1, 2]},
        "variables": {"x[1..N]": None, "x1": None},
        "minimize": objective,
        "subject_to": constraints,
    }
    problem = problem_from_document(document, "p")
    return problem.as_written, symbols(problem)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(x[i]^2 for i in 1..N)", "∑_{i=1}^{N}x_{i}^{2}"),
        ("sum(x[i] + 1 for i in 1..N)*x1", "(∑_{i=1}^{N}(x_{i}+1))·x1"),
        ("sum(x)^2", "(∑x)^{2}"),
        ("sum(x)/N", "{1/N}∑x"),
        (
            "prod(A[i, j] for i in 1..N for j in 1..i if j != 2)",
            "∏_{i=1}^{N}∏_{j=1,j≠2}^{i}A_{i,j}",
        ),
        ("x' * A * x", "x^{⊤}Ax"),
        ("x @ A @ x + dot(c, x)", "x^{⊤}Ax+c^{⊤}x"),
        ("(x * c) @ x", "(xc)x"),
        ("sum(A * (x * c))", "∑A(xc)"),
        ("norm(A @ x - c)", "‖Ax−c‖"),
        ("2*(x[1] if x[2] < 0 else 1)", "2(x_{1}ifx_{2}<0else1)"),
    ],
)
def test_the_compact_form_keeps_its_grouping(text, expected):
    written, names = compact(text)
    assert "".join(map(as_read, typeset(written.objective, names))) == expected


def test_a_family_says_for_which_indices_it_holds():
    written, names = compact("x1", "x[i] <= x[j] for i in 1..N for j in i+1..N")
    pieces = for_each(written.constraints[0].clauses, names)
    assert "".join(map(as_read, pieces)) == "fori=1,…,Nandj=i+1,…,N"


def test_a_long_point_is_in_the_tables_and_drawn(tmp_path):
    ramp = {
        "variables": {"x[0..12]": [0, 20], "p[1..2, 1..3]": [0, 20]},
        "minimize": "sum((x[i] - i)^2 for i in 0..12) + "
        "sum((p[i, j] - 3*i - j)^2 for i in 1..2 for j in 1..3)",
    }
    solved = solve(tmp_path, {"problems": ["ramp"], "methods": {"default": {}}}, ramp=ramp)
    report, expected = solved.model(), [*range(13), 4, 5, 6, 7, 8, 9]
    tables = {table.topic: {c.name: c.values for c in table.columns} for table in report.tables}
    assert json.loads(tables["ramp runs"]["x"][0]) == pytest.approx(expected, abs=1e-6)
    assert json.loads(tables["ramp stages"]["x"][-1]) == pytest.approx(expected, abs=1e-6)
    assert tables["ramp solution"]["value"] == pytest.approx(expected, abs=1e-6)
    vector, matrix = (f.drawing.data for f in report.figures if f.topic == "ramp solution")
    (panel,) = vector["panels"]
    assert panel["lines"][0][1] == pytest.approx(panel["places"], abs=1e-6)
    assert matrix["values"][1] == pytest.approx([7, 8, 9])
    assert len(list((solved.render().folder / "figures").glob("*ramp-solution.svg"))) == 2


def test_the_report_says_what_was_read_from_a_table(tmp_path):
    (tmp_path / "d.csv").write_text("Run 7\nitem,y\nA,10\nB,20\nJumlah,30\n")
    fit = {"data": "d.csv", "variables": ["m"], "minimize": "sum((y - m)^2)", "notes": list("abc")}
    text = solve(tmp_path, {"problems": ["fit"], "methods": {"d": {}}}, fit=fit).render().page.text
    for words in ("3 rows and 1 column of numbers", "line 1 ('Run 7')", "sum of the other rows"):
        assert words in text
