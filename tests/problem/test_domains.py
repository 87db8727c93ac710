"""A formula has a value exactly where it has one as it is written, whatever CasADi makes of it."""

import itertools
import math
import random

import casadi
import numpy as np
import pytest

from optlib.problem import expression as tree
from optlib.problem.evaluate.compiled import evaluator, values_of
from optlib.problem.evaluate.graph import graph
from optlib.problem.evaluate.sparse import sparse_derivatives
from optlib.problem.printing import to_text
from optlib.readers.formula.constants import _value as by_python
from optlib.verdict.judge import judge
from tests.methods.solving import run, stated


def value(formula, *point, **rest):
    problem = stated(["x", "y"], minimize=formula, **rest)
    return evaluator(problem).values(np.array([*point, 0.0][:2], dtype=float))[0]


@pytest.mark.parametrize(
    ("formula", "outside", "inside", "expected"),
    [
        ("sqrt(x)^2", [-2], [0], 0),
        ("sqrt(x)*sqrt(x)", [-2], [3], 3),
        ("(x^0.5)^4", [-2], [3], 9),
        ("(x/y)*y", [1, 0], [3, 2], 3),
        ("(x*y)/y", [1, 0], [3, 2], 3),
        ("x/x", [0], [3], 1),
        ("1/(1/x)", [0], [4], 4),
        ("log(x) - log(x)", [-1], [3], 0),
        ("0*log(x)", [0], [3], 0),
        ("exp(log(x))", [0], [1], 1),
        ("asin(x)^0", [1.5], [1], 1),
        ("0*acosh(x)", [0.5], [1], 0),
        ("tanh(atanh(x))", [1], [0], 0),
        ("exp(-1/x^2)", [0], [1e-200], 0),
        ("atan(y/x)", [0, 1], [1, 0], 0),
        ("1/(1 + x^-1.5)", [0], [1], 0.5),
        ("0*x^y", [-2, 0.5], [-2, 3], 0),
        ("1/(1 + x^y)", [0, -1], [0, 1], 1),
        ("min(1/x, 5)", [0], [1], 1),
        ("1 if sqrt(x) >= 0 else 2", [-1], [0], 1),
        ("0*(sqrt(x) if y > 0 else x)", [-1, 1], [-1, -1], 0),
        ("1 if y > 0 and sqrt(x)^2 > 1 else 2", [-1, 1], [-1, -1], 2),
        ("1 if y > 0 or sqrt(x)^2 > 1 else 2", [-1, -1], [-1, 1], 1),
    ],
)
def test_what_simplifying_or_infinity_would_hide_is_undefined(formula, outside, inside, expected):
    assert math.isnan(value(formula, *outside))
    assert value(formula, *inside) == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula", ["1/(1 + exp(x))", "1/(1 + 1/exp(-x))", "1/(1 + 3/(2*exp(-x))^2)", "1/(1 + 1/0.1^x)"]
)
def test_overflow_and_underflow_are_no_poles(formula):
    assert value(formula, 1000) == 0


def test_a_pole_keeps_its_sign():
    assert value("log(x)", 0) == -math.inf


def test_only_the_formulas_that_use_a_definition_share_its_domain():
    problem = stated(["x"], "w^2 <= 5", minimize="x", let={"v": "sqrt(x)", "w": "v"})
    x = np.array([-2.0])
    assert np.array_equal(evaluator(problem).values(x), [-2, math.nan], equal_nan=True)
    further = values_of(problem, [tree.Power(tree.Name("v"), tree.Number(2.0))])
    assert math.isnan(further(x)[0])
    assert not graph(problem).is_defined_everywhere
    assert graph(stated(["x"], minimize="x^3/3 + 1/exp(x) + 2^x")).is_defined_everywhere
    assert casadi.GlobalOptions.getSimplificationOnTheFly()


def random_formula(draw, depth):
    """It often repeats a part, which invites cancelling."""
    if not depth:
        return draw.choice([*map(tree.Name, "xxyy"), *map(tree.Number, (0.0, 1.0, 2.0))])
    a, b = (random_formula(draw, draw.randrange(depth)) for _ in range(2))
    c = draw.choice([a, b])
    functions = ["sqrt", "sqrt", "log", "asin", "acosh", "atanh", "abs", "atan", "sign"]
    return draw.choice(
        [
            tree.Sum(a, ((draw.choice("+-"), c),)),
            tree.Product(a, ((draw.choice("*/"), b), (draw.choice("*/"), c))),
            tree.Power(a, tree.Number(draw.choice([0.0, 0.5, 1.5, 2.0, 2.0]))),
            tree.Power(a, draw.choice([tree.Name("y"), tree.Negation(tree.Number(1.0))])),
            tree.Call(draw.choice(functions), (a,)),
            tree.Call("max", (a, b)),
            tree.Conditional(tree.Comparison("<", tree.Name("x"), tree.Number(0.7)), a, b),
        ]
    )


def test_random_formulas_are_undefined_where_pythons_arithmetic_raises():
    draw, seen = random.Random(0), []
    for _ in range(300):
        formula = random_formula(draw, 3)
        known = stated(["x", "y"], minimize="x + y")
        function = values_of(known, [formula])
        for x, y in itertools.product([-2.0, 0.0, 0.5, 1.0, 4.0], repeat=2):
            try:
                expected = by_python(formula, {"x": x, "y": y})
            except (ValueError, ZeroDivisionError):
                expected = math.nan
            found = function(np.array([x, y]))[0]
            assert math.isfinite(found) == math.isfinite(expected), (to_text(formula, "xy"), x, y)
            seen.append(math.isfinite(found))
    assert min(seen.count(True), seen.count(False)) > 1000


ROOTS = [
    "sqrt(x^2)",
    "sqrt(x*x)",
    "(x^2)^(1/2)",
    "sqrt(s)",
    "sqrt(3*s/2)",
    "sqrt(1*x^2 + 0)",
    "sqrt(sqrt(x^4))",
]


@pytest.mark.parametrize("root", ROOTS)
def test_the_root_of_a_square_is_a_kink(root):
    def problem(objective, *constraints):
        return stated(["x", "y"], *constraints, minimize=objective, let={"s": "x^2"})

    valley, ridge = problem(f"{root} + x^2 + y^2"), problem(f"-{root} + x^2 + y^2")
    assert graph(valley).has_kinks
    assert judge(valley, [0, 0]).status == "optimal"
    assert judge(ridge, [0, 0]).status == "feasible"  # the minima are at x = 0.5 and -0.5
    is_quadratic, are_curved = sparse_derivatives(problem("y^2", f"{root} >= 2")).degrees
    assert not is_quadratic and are_curved.all()


def test_the_default_method_treats_the_root_of_a_square_as_abs():
    problem = stated(["x", "y"], minimize="sqrt((x - 1)^2) + sqrt(9*(x + y)^2/4) + x/2")
    result = run(problem, [4, 3])
    assert result.status == "optimal"
    assert result.x == pytest.approx((1, -1), abs=1e-6)
    assert judge(problem, [2, -2]).status == "feasible"
