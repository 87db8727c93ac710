"""Sizes follow the user's units. Each is a power of 2, at most twice the value worked out here."""

import math

import numpy as np
import pytest

import optlib
from optlib.problem.sizes import sizes
from optlib.problem.tolerance import allowance
from tests.verdict.cases import FREE, minimize


def is_about(size, expected):
    return bool(np.all((0.9 * np.array(expected) <= size) & (size <= 2.2 * np.array(expected))))


@pytest.mark.parametrize(
    ("problem", "typical"),
    [
        (minimize("(x - 3e-9)^2 + (2e6*y - 1)^2*9e-18"), (3e-9, 5e-7)),
        (minimize("exp(-5e-9/x) + sin(y/1e4)"), (5e-9, 1e4)),
        (minimize("x", "10*log10(x) <= -114", x=FREE), 10**-11.4),
        # The two terms are equal, and their product is given: x y = 1e-16.
        (minimize("1e9*x + 1e5*y", "1/sqrt(x*y) == 1e8"), (1e-10, 1e-6)),
        (minimize("x^2", x=[-1e-5, 1e-5]), 1e-5),
    ],
)
def test_a_variable_is_as_large_as_makes_the_terms_of_its_sums_equal(problem, typical):
    assert is_about(sizes(problem).typical, typical)


def test_a_timestamp_is_measured_from_its_origin():
    found = sizes(minimize("(x - 1700000003)^2 + (y - 0.5)^2", "x - 1700000000 >= 1"))
    assert found.of_variables(np.array([1700000007.0, 0.5]))[0] <= 8
    assert not found.are_at(np.array([[1700000004.0, 0.5]]), np.array([1700000003.0, 0.5]))[0]


@pytest.mark.parametrize("n", [5, 300])
def test_the_size_passes_along_a_chain_of_constraints(n):
    problem = optlib.build_problem(
        variables={f"x[1..{n}]": FREE},
        minimize="sum(x^2)",
        subject_to=["x[1] >= 3e-9", f"x[i + 1] >= x[i] for i in 1..{n - 1}"],
    )
    assert is_about(sizes(problem).typical, 3e-9)
    assert optlib.check(problem, [3e-9] * (n - 1) + [2e-9]).status == "infeasible"


@pytest.mark.parametrize("factor", [1e-12, 1e-6, 1])
def test_zero_is_a_millionth_of_the_objectives_size(factor):
    problem = minimize(f"{factor}*((x - 1)^2 + (y - 1)^2)")
    assert is_about(allowance(problem, 0), 1e-6 * factor)
    assert allowance(problem, factor) == pytest.approx(1e-4 * factor, abs=0)


def test_no_tolerance_grows_with_the_units():
    problem = minimize("1e9*((x - 1)^2 + y^2)", "1e9*x <= 1e9")
    assert allowance(problem, 0) == 1e-6
    assert optlib.check(problem, (1 + 1e-14, 0)).status == "infeasible"


def test_an_objective_that_cannot_vanish_has_no_absolute_allowance():
    problem = minimize("exp(-x^2) + exp(-y^2)")
    assert allowance(problem, math.exp(-100)) == pytest.approx(1e-4 * math.exp(-100), abs=0)


def test_a_global_search_tells_tiny_optima_apart():
    problem = minimize("1e-12*((1e9*x)^2 - 1)^2", x=[-2e-9, 2e-9])
    assert (
        "ended at 2 distinct" in optlib.solve(problem, start=[5e-10], search="global").stop_reason
    )


def test_a_python_objective_takes_its_size_from_the_best_known_value():
    problem = optlib.build_problem(variables=["x"], minimize=lambda x: 0.0, best_known={"f": 4e-12})
    assert allowance(problem, 4e-12) == pytest.approx(4e-16, abs=0)


@pytest.mark.parametrize("zero", [math.sin(math.pi), 0.1 + 0.2 - 0.3, (1000.1 + 0.2) - 1000.3])
def test_a_rounded_zero_in_the_data_is_not_taken_for_a_size(zero):
    problem = minimize("(x + 1)^2 + (y - 1)^2", f"x == {zero!r}", "x + y <= 2")
    assert optlib.check(problem, (-1e-12, 1)).status == "optimal"


def test_a_number_that_small_counts_where_it_is_the_only_hint():
    problem = minimize("x + y", "x >= 1.6e-19", "y >= x")
    assert optlib.check(problem, (1e-19, 1e-19)).status == "infeasible"


def test_a_small_optimum_is_not_lost_in_a_size_that_is_too_large():
    """On the unit sphere the product is at most 1e-5, although each factor can be 1."""
    problem = optlib.build_problem(
        variables={"x[1..10]": [0, 1]}, maximize="1e-7*prod(x)", subject_to=["sum(x^2) == 1"]
    )
    assert allowance(problem, 1e-12) == pytest.approx(1e-16, abs=0)
