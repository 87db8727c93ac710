"""SCIP's model of a box must hold every point of it, and should hold little more."""

import itertools
import math
import random

import pytest
from pytest import approx

from optlib.intervals.box import whole_box
from optlib.scip.model import ScipModel
from optlib.scip.plan import CAUTIOUS, PLAIN
from tests.intervals.random_formulas import evaluated, formula
from tests.methods.solving import stated

SECONDS = 60  # never used up
HEURISTICS_OFF = 3


def bound_of(problem, form=PLAIN, nodes=math.inf):
    """Without heuristics, so that a lucky point cannot hide a lost one."""
    model = ScipModel(whole_box(problem, 1e-6), [1.0] * len(problem.variables), 1e-6)
    model.scip.setParams(form)
    model.scip.setHeuristics(HEURISTICS_OFF)
    model.stop_at(1e-6)
    model.solve(SECONDS, nodes)
    return model.bound


@pytest.mark.parametrize(
    ("objective", "least"),
    [
        ("max(x, 1 - 2*x, -5) + 1", 4 / 3),
        ("min(x + 2, 3 - 4*x)", -1),
        ("-abs(x - 0.25)", -1.25),
        ("tan(x)", -math.tan(1)),
        ("sin(20*x) + cos(20*x)", -math.sqrt(2)),
        ("sinh(x) - cosh(x)", -math.e),
        ("tanh(x)", -math.tanh(1)),
        ("tanh(100*x) - x", -(0.99**0.5) + math.atanh(0.99**0.5) / 100),
        ("x/2 - 1/(1 + exp(-500*x))", -0.5 - 0.5 * 0.996**0.5 + math.atanh(0.996**0.5) / 500),
        ("log(1 + exp(90*x)) - 45*x", math.log(2)),
        ("(x + 1)*log(x + 1)", -1 / math.e),
        ("asin(x/2) - acos(x/2)", -5 * math.pi / 6),
        ("atan(3*x)", -math.atan(3)),
        ("asinh(x) + acosh(x + 3) + atanh(x/2)", math.acosh(2) - math.asinh(1) - math.atanh(0.5)),
        ("log10(x + 101) + sqrt(x + 5) + 2^x", 4.5),
        ("(x/2 + 0.6)^(x/2 + 0.6)", math.exp(-1 / math.e)),
        ("1/(x + 2) + erf(0) + max(1, 2)", 7 / 3),
    ],
)
def test_each_function_keeps_its_meaning(objective, least):
    assert bound_of(stated({"x": [-1, 1]}, minimize=objective)) == approx(least, rel=2e-5)


def test_a_start_gives_values_to_the_auxiliary_variables():
    objective = "max(a, 5 - x) + atan(x) + sin(9*x)"
    box = whole_box(stated({"x": [0, 3]}, "a >= 1", let={"a": "x^2"}, minimize=objective), 1e-6)
    model = ScipModel(box, [1.0], 1e-6, box.values_at((2.0,)))
    model.solve(0)
    assert list(model.points()) == [(approx(4 + math.atan(2) + math.sin(18)), (2.0,))]


def test_a_bound_allows_for_the_coarse_units_of_its_model():
    """It outlives the poor point that set those units. The least value is at the lower bound."""
    box = whole_box(stated({"y": [0.1024, 128000]}, minimize="(y - 0.326)/y + y"), 1e-6)
    model = ScipModel(box, [5e7], 2500)
    model.solve(SECONDS)
    assert model.bound <= 1 - 0.326 / 0.1024 + 0.1024


def test_an_unused_definition_restricts_nothing():
    problem = stated({"x": [-2, 2]}, let={"unused": "sqrt(x)"}, minimize="x^3")
    assert bound_of(problem) == approx(-8, rel=1e-5)


def least_on_grid(objective, xs, ys, holds=lambda point: True):
    points = ({"x": x, "y": y} for x, y in itertools.product(xs, ys))
    values = (evaluated(objective, point) for point in points if holds(point))
    return min((value for value in values if math.isfinite(value)), default=None)


def on_grid(objective, xs, ys, *constraints):
    variables = {"x": [xs[0], xs[-1]], "y": [ys[0], ys[-1]]}
    return stated(variables, *constraints, integer=["x", "y"], minimize=objective)


@pytest.mark.parametrize("form", [PLAIN, CAUTIOUS], ids=["plain", "cautious"])
@pytest.mark.parametrize(
    ("objective", "xs", "ys"),
    [
        ("-1.76*cos(1.55*x - 1.52*y - 2.76) + 0.2*y", range(-1, 41), range(-2, 9)),
        ("1.3*sin(0.96*x + 10.64*y - 0.08) + 1.63*cos(2.24*x + 4.91*y + 1.58) + 0.29*y",
         range(-1, 41), range(-2, 9)),
        ("-abs(x/(x - 18.8)) + (y - 0.3)^2", range(5, 10), range(3)),
    ],
)  # fmt: skip
def test_formulas_that_scip_gets_wrong_as_written(objective, xs, ys, form):
    least = least_on_grid(objective, xs, ys)
    assert bound_of(on_grid(objective, xs, ys), form) == approx(least, rel=1e-5)


@pytest.mark.parametrize("form", [PLAIN, CAUTIOUS], ids=["plain", "cautious"])
def test_a_product_of_whole_numbers_survives_rounding(form):
    problem = on_grid("asinh(y)", range(23), range(26), "(y/10)*(x/10) == 0.06")
    assert bound_of(problem, form) == approx(math.asinh(1), rel=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_no_bound_is_above_a_point_of_a_grid(seed):
    chance, least = random.Random(seed), None
    xs, ys = range(-3, 5), range(1, 9)
    while least is None:
        objective, row = f"{formula(chance, 3)} + {formula(chance, 2)}", formula(chance, 2)
        limit = evaluated(row, {"x": 2, "y": 3})

        def holds(point, row=row, limit=limit):
            return evaluated(row, point) <= limit

        least = least_on_grid(objective, xs, ys, holds)
    problem = on_grid(objective, xs, ys, f"{row} <= {limit}")
    assert bound_of(problem, nodes=50) <= least + 1e-5 * max(1, abs(least))
