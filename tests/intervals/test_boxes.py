"""No range may lose a value that the formulas take. NumPy gives the values."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from optlib.intervals.box import whole_box
from tests.intervals.random_formulas import evaluated, formula
from tests.methods.solving import stated


def range_of(objective, *constraints, **variables):
    box = whole_box(stated(variables, *constraints, minimize=objective), 1e-12)
    return box and box.ranges[box.graph.objective]


@pytest.mark.parametrize("seed", range(300))
def test_a_feasible_point_stays_in_the_box(seed):
    chance = random.Random(seed)
    size = 10.0 ** chance.randint(-3, 3)
    point = {name: size * chance.uniform(-1, 2) for name in "xy"}
    while True:
        objective, row = formula(chance, 3), formula(chance, 3)
        f, limit = evaluated(objective, point), evaluated(row, point)
        if max(abs(f), abs(limit)) < 1e30 and np.isfinite(f + limit):
            break
    widths = 0.0, 1e-6 * size, size, 1e3 * size, math.inf
    bounds = {
        name: [at - chance.choice(widths), at + chance.choice(widths)] for name, at in point.items()
    }
    margin = 1e-7 * abs(limit) + 1e-12  # for NumPy's own rounding
    problem = stated(bounds, f"{limit - margin} <= {row} <= {limit + margin}", minimize=objective)
    box = whole_box(problem, 1e-6).up_to(f + 1e-7 * abs(f) + 1e-12)
    assert box.bound <= f + 1e-7 * abs(f) + 1e-12
    for (lower, upper), origin, at in zip(box.ranges, box.graph.origins, point.values()):  # noqa: B905
        assert lower <= at - origin <= upper


@pytest.mark.parametrize(
    ("objective", "x", "expected"),
    [
        ("x^2", [-2, 3], (0, 9)),
        ("x*x", [-2, 3], (0, 9)),
        ("x^3", [-2, 3], (-8, 27)),
        ("1/x", [0, 4], (0.25, math.inf)),
        ("1/(x - 1)", [1, 5], (0.25, math.inf)),
        ("1/x", [-1, 4], (-math.inf, math.inf)),
        ("sin(x)", [1, 4], (math.sin(4), 1)),
        ("cos(x)", [1, 4], (-1, math.cos(1))),
        ("x*log(x)", [0, 2], (-1 / math.e, 2 * math.log(2))),
        ("exp(x)/(1 + exp(x))", [0, 1e4], (0.5, 1)),
        ("log(1 + exp(x))", [0, 1e4], (math.log(2), 1e4)),
        ("sqrt((x - 5)^2)", [0, 7], (0, 5)),
        ("x^3 - 9*x^2", [10, None], (100, math.inf)),
        ("1/(2*x*x^2)", [1, 2], (1 / 16, 1 / 2)),
        ("(x - 1700000000)/3", [1700000000, 1700000003], (0, 1)),
    ],
)
def test_the_range_is_tight(objective, x, expected):
    assert range_of(objective, x=x) == approx(expected, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("seed", range(100))
def test_a_polynomial_without_bounds(seed):
    chance = random.Random(seed)
    parts = [
        "x",
        "y",
        "x*y",
        "x^2",
        "y^2",
        *chance.sample(["x^3", "x^4", "y^4", "x^2*y"], seed % 3),
    ]
    text = " + ".join(f"({round(chance.uniform(-1, 3), 2)})*{part}" for part in parts)
    ends = [None, None], [-3, None], [20, None], [None, -5]
    bounds = {name: chance.choice(ends) for name in "xy"}
    lower, upper = range_of(text, **bounds)
    for _ in range(100):
        far = (chance.choice([-1, 1]) * 10 ** chance.uniform(-1, 4) for _ in "xy")
        point = {name: np.clip(at, *bounds[name]) for name, at in zip("xy", far, strict=True)}
        assert lower <= evaluated(text, point) <= upper


def test_squares_outweigh_the_rest():
    lower, _ = range_of("x^2 + x*y + y^2 - 3*x", x=[None, None], y=[None, None])
    assert -math.inf < lower <= -3


@pytest.mark.parametrize("part", ["sqrt(x)^2", "0*log(x)", "sqrt(x) - sqrt(x)", "x^0.5/x^0.5"])
def test_a_domain_counts_as_written(part):
    assert range_of("x", f"{part} <= 9", x=[-4, 6])[0] == approx(0, abs=1e-12)


def test_constraints_tighten_the_variables():
    assert range_of("h", "-log10(h) == 12.5", h=[0, 1]) == approx((10**-12.5,) * 2, rel=1e-9, abs=0)
    whole = {"lower": 1, "upper": 20, "type": "integer"}
    assert range_of("n", "0.05^n <= 1e-9", n=whole) == approx((7, 20))
    assert range_of("t", "t^2 >= 2", t={"values": [0.5, 1.25, 4]}) == approx((4, 4))


def test_rounding_rules_nothing_out():
    assert range_of("x", "x + y == 0.3", x=[0.1, 0.1], y=[0.2, 0.2]) == approx((0.1, 0.1))
    assert range_of("x", "exp(-x) <= 0", x=[0, 1000])[1] == approx(1000)


@pytest.mark.parametrize("constraint", ["x^2 <= -1", "log(-x - 1) <= 9", "asin(x + 2) <= 9"])
def test_an_empty_box_is_none(constraint):
    assert range_of("x", constraint, x=[0, 1]) is None
