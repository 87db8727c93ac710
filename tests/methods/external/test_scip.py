"""`solver: scip`."""

import pytest
from pytest import approx

import optlib
from tests.methods.solving import run, stated

TWO_WELLS = stated({"x": [-3, 3]}, minimize="x^4/4 - x^3/3 - x^2", start=[-1])


def test_it_leaves_a_local_optimum_for_the_global_one():
    result = run(TWO_WELLS, solver="scip")
    assert (result.stop_reason, result.f) == ("converged", approx(-8 / 3))


def test_an_infeasible_problem_ends_at_the_start():
    result = run(stated(["x"], "x >= 2", "x^2 <= 1", minimize="x"), solver="scip")
    assert result.status == "infeasible"
    assert result.stop_reason == "locally_infeasible: SCIP's status is infeasible"


def test_what_it_cannot_take_is_named():
    result = optlib.solve(stated({"x": [0, 1]}, minimize="x if x > 0.5 else 1"), solver="scip")
    assert result.stop_reason.startswith("solver_error: SCIP cannot take a condition")


def test_a_part_beyond_its_infinity_does_not_make_a_problem_infeasible():
    variables = {"n": [0, 100], "m": [0, 100]}
    problem = stated(variables, "n*m == 1517", integer=["n", "m"], minimize="tanh(n) + tanh(m)")
    result = run(problem, solver="scip")
    assert (result.stop_reason, sorted(result.x)) == ("converged", [37, 41])


def test_nor_does_it_stop_it_at_the_start():
    problem = stated({"x": [30, 60], "y": [0, 1]}, "tanh(x) + y >= 1.5", minimize="x + y")
    result = run(problem, solver="scip")
    assert (result.stop_reason, result.x) == ("converged", approx((30, 0.5)))


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(unit):
    x = f"(x/{unit})"
    wells = f"{unit}*({x}^4/4 - {x}^3/3 - {x}^2)"
    result = run(stated({"x": [-3 * unit, 3 * unit]}, minimize=wells, start=[-unit]), solver="scip")
    assert (result.stop_reason, result.f / unit) == ("converged", approx(-8 / 3, rel=1e-5))


def test_a_point_that_misses_a_large_constraint_by_its_tolerance_is_repaired():
    """The least area of a section with a given stiffness has the largest height."""
    let = {"stiffness": "2e8*b*h^3/12"}
    problem = stated(
        {"b": [0.1, 9], "h": [0.1, 9]}, "stiffness >= 3e7", "h <= 3*b", let=let, minimize="b*h"
    )
    result = run(problem, solver="scip")
    assert (result.stop_reason, result.f) == ("converged", approx(0.6**0.5, rel=1e-5))


def test_it_has_not_converged_while_a_region_is_out_of_sight():
    result = run(stated({"x": [0, 1]}, minimize="log(x)", start=[0.5]), solver="scip")
    assert result.stop_reason.startswith("stalled: a part of the region")
    assert result.f < -20


def test_options_are_its_parameters():
    result = run(TWO_WELLS, solver="scip", options={"limits/totalnodes": 0})
    assert result.stop_reason.startswith("max_iterations")
    with pytest.raises(optlib.InputError, match="no parameter 'limits/nods'"):
        optlib.solve(TWO_WELLS, solver="scip", options={"limits/nods": 1})


def test_a_python_function_is_refused_before_it_runs():
    problem = optlib.build_problem(variables={"x": [0, 1]}, minimize=lambda point: point[0])
    with pytest.raises(optlib.InputError, match="it needs formulas"):
        optlib.solve(problem, solver="scip")
