"""Convex problems, which need no search."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from optlib.bounds.certify import certify
from optlib.bounds.convexity import is_convex
from optlib.bounds.duality import dual_bound
from tests.methods.solving import stated

SECONDS = 60  # never used up


def test_a_convex_problem_needs_no_bounds_and_no_search():
    found = certify(stated(["x", "y"], "x + y >= 2", minimize="x^2 + x*y + y^2"), SECONDS)
    assert (found.result, found.by, found.bound) == ("global", "convexity", approx(3))


@pytest.mark.parametrize(
    ("constraint", "objective", "expected"),
    [
        ("x + y == 1", {"minimize": "x - y"}, True),
        ("x^2 + y^2 <= 1", {"maximize": "-(x + 3*y)^2"}, True),
        ("x^2 + y^2 >= 1", {"minimize": "x"}, False),
        ("x^2 + y^2 == 1", {"minimize": "x"}, False),
        ("x <= 1", {"maximize": "x^2"}, False),
        ("x <= 1", {"minimize": "x*y"}, False),
        ("x <= 1", {"minimize": "x^3"}, False),
        ("sqrt((x - 5)^2) >= 2", {"minimize": "x^2"}, False),
        ("sqrt(x)^2 <= 5", {"minimize": "x^2"}, False),
        ("x <= 1", {"minimize": "(x/y)*y"}, False),
        ("x <= 1", {"minimize": "x + 0*log(y)"}, False),
        ("x <= 1", {"minimize": "-abs(x)"}, False),
        ("x <= 1", {"minimize": "1e12*x^2 - 1e-6*y^2"}, False),
        ("x <= 1", {"minimize": "x^2 + 2.000001*x*y + y^2"}, False),
    ],
)
def test_convexity_is_recognized(constraint, objective, expected):
    assert is_convex(stated(["x", "y"], constraint, **objective)) is expected


@pytest.mark.parametrize(("upper", "least"), [(1e12, -1000), (None, -math.inf)])
def test_a_slope_that_passes_for_level_still_counts(upper, least):
    problem = stated({"x": [0, upper], "y": [0, 1]}, minimize="y - 1e-9*x")
    assert dual_bound(problem, (1.0, 0.0), []) == approx(least)


def test_the_bound_does_not_need_an_exact_point_or_exact_multipliers():
    problem = stated(["x", "y"], "x + y >= 2", minimize="x^2 + x*y + y^2")
    assert 3 - 1e-4 < dual_bound(problem, (1.001, 0.9995), [3.001]) <= 3


@pytest.mark.parametrize("seed", range(20))
def test_no_point_and_no_multipliers_give_too_high_a_bound(seed):
    random = np.random.default_rng(seed)
    costs, matrix = random.normal(size=3).round(2), random.normal(size=(4, 3)).round(2)

    def text(row):
        return " + ".join(f"({weight})*{name}" for weight, name in zip(row, "xyz", strict=True))

    bounds = {"x": [-2, 3], "y": [0, None], "z": [None, None]}
    problem = stated(bounds, *(f"{text(row)} <= 1" for row in matrix), minimize=text(costs))
    exact = linprog(costs, matrix, np.ones(4), bounds=list(bounds.values()))
    least = exact.fun if exact.success else -math.inf
    assert dual_bound(problem, tuple(random.random(3)), random.normal(size=4)) <= least + 1e-9
    if exact.success:
        assert dual_bound(problem, tuple(exact.x), exact.ineqlin.marginals) == approx(least)
