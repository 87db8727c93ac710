"""A report on a problem in SI units shows its small numbers, and does not take them for 0."""

import numpy as np

import optlib
from optlib.report.document.columns import coordinates
from optlib.report.document.numbers import unicode_text
from tests.report.studies import solve

BEAM = {
    "variables": {"b": [0.005, 0.1], "h": [0.005, 0.1]},
    "minimize": "7850*b*h",
    "subject_to": ["b*h^3/12 >= 2e-7", "h <= 3*b"],
}


def test_the_violation_is_drawn_down_to_its_own_tolerance(tmp_path):
    study = {"problems": ["p"], "methods": {"m": {}}, "starts": [[0.005, 0.005]]}
    report = solve(tmp_path, study, p=BEAM).model()
    [data] = [figure.drawing.data for figure in report.figures if figure.topic == "p convergence"]
    assert 2e-13 <= data["tolerance"] <= 2e-12  # 1e-6 of the limit, or of four times it
    curves = [c for p in data["panels"] if p["measure"] == "violation" for c in p["curves"]]
    assert all(rows[0][-1] < np.log10(data["tolerance"]) for *_, rows in curves)


def test_a_tiny_coordinate_is_not_shown_as_zero():
    noise = optlib.build_problem(
        variables={"P": [0, 1]}, maximize="P", subject_to=["10*log10(P) <= -114"]
    )
    [column] = coordinates(noise, [[1.0], [4e-12]])
    assert unicode_text(column.texts[1]).endswith("10⁻¹²")
    late = optlib.build_problem(variables=["t", "w"], minimize="(t - 1.7e9)^2 + (w - 1.5)^2")
    [column] = coordinates(late, [[1.7e9, 1.5]], most=1)
    assert unicode_text(column.texts[0]).endswith(", 1.5)")
