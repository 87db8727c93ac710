"""Verdicts at the edge of a formula's domain."""

import pytest

from optlib.verdict.judge import judge
from optlib.verdict.kkt_table import lagrangian_view
from tests.verdict.cases import FREE, minimize


@pytest.mark.parametrize("depth", [0, 1e-15])
@pytest.mark.parametrize(
    "edge",
    [
        "sqrt(x - y)",
        "sqrt(x - y)^2",
        "(x - y)^0.75",
        "(x - y)^1.5 + x - y",
        "(x - y)^(0.5 + y^2/100)",
        "acos(1 - x + y)",
        "acosh(1 + x - y)",
        "(sqrt(x - y) if y > 0 else 7)",
    ],
)
def test_an_edge_holds_a_point_but_not_along_itself(edge, depth):
    problem = minimize(f"{edge} + (y - 2)^2")
    assert judge(problem, [2 + depth, 2]).status == "optimal"
    assert judge(problem, [1.5 + depth, 1.5]).status == "feasible"
    assert judge(problem, [2 - 1e-12, 2]).status == "failed"


@pytest.mark.parametrize("objective", ["-sqrt(x) + y^2", "sqrt(x)^2 - 2x + y^2", "y^2 - x^1.5"])
def test_a_point_that_gains_by_leaving_the_edge_is_not_optimal(objective):
    assert judge(minimize(objective), [0, 0]).status == "feasible"


@pytest.mark.parametrize("x", [0, 1e-9, 1e-5])
@pytest.mark.parametrize(
    "objective",
    [
        "sqrt(x^2 + x^4) + 2x + y^2",
        "sqrt(x^2 - x^4) + 2x + y^2",
        "sqrt(1 - cos(x)) + 2x + y^2",
        "x + y^2 + (sqrt(x) if y > 1 else 0)",
    ],
)
def test_a_root_that_does_not_end_the_domain_holds_nothing(objective, x):
    """Each falls for negative x."""
    assert judge(minimize(objective), [x, 0]).status == "feasible"


def test_the_multipliers_are_those_of_the_users_constraints():
    """With x <= b, the minimum on the circle is -3b - 4 sqrt(1 - b^2)."""
    problem = minimize("sqrt(1 - x^2 - y^2) - 3x - 4y", "x <= 0.28")
    point, slope = [0.28, 0.96 - 1e-16], -3 + 4 * 0.28 / 0.96
    verdict = judge(problem, point)
    assert verdict.status == "optimal"
    assert verdict.multipliers == pytest.approx([slope])
    table = lagrangian_view(problem, point)
    assert [(state.name, state.multiplier) for state in table] == [("c1", pytest.approx(slope))]


@pytest.mark.parametrize(
    "problem",
    [
        minimize("(x/y)*y + y", x=[0, 5], y=[0, 5]),
        minimize("(x/y)*y + y", "x >= 0", "y >= 0"),
        minimize("exp(log(x + y)) + (x - y)^2", "x + y >= 0"),
        minimize("x^3/x + y^2"),
    ],
)
def test_a_point_beside_a_pole_that_it_is_drawn_to_is_not_optimal(problem):
    assert judge(problem, [1e-9, 1e-9]).status == "feasible"


@pytest.mark.parametrize(
    ("objective", "lower", "x"),
    [
        ("x*log(x) + 50x", 0, 1e-9),  # the minimum is at exp(-51)
        ("x*log(x) + 50x", 1e-9, 1e-9),
        ("x^2/x", 1e-9, 1.1e-9),
        ("(x^2/x if y > 1 else x)", 0, 1e-9),
    ],
)
def test_a_minimum_near_a_pole_is_optimal(objective, lower, x):
    problem = minimize(f"{objective} + 1 + y^2", x=[lower, 5], y=FREE)
    assert judge(problem, [x, 0]).status == "optimal"
