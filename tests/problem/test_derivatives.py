"""Derivatives exist at smooth points where the plain chain rule gives 0 times infinity."""

import math
import random

import numpy as np
import pytest

from optlib.problem import expression as tree
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.graph import graph
from optlib.problem.evaluate.safeguarded import safeguarded_graph
from optlib.problem.evaluate.sparse import sparse_derivatives
from optlib.problem.printing import to_text
from optlib.verdict.judge import judge
from tests.methods.solving import run, stated
from tests.readers.test_properties import random_tree

# At x = -1 and y = 0, each is constant to the last digit.
LEVEL = [
    "sqrt(max(x, 0))",
    "max(0, x + y)^1.5",
    "(2*max(x, 0) + min(y - x, 0)^2)^0.3",
    "max(x, 0)^(y + 2)",
    "asin(min(1, 1 - x))",
    "acos(max(-1, 3*x))",
    "acosh(max(1, x))",
    "sqrt(x if x > 0 else 0)",
    "sqrt(y*max(x, 0))",
    "sqrt(positive)",
    "0^(y + 2)",
    "1/(1 + exp(-1000*x))",
    "1/(1 + exp(-705*x))",
    "1/(1 + exp(-400*x))^2",
    "(1 + exp(-900*x))^(y - 1)",
    "exp(-exp(-1000*x))",
    "1/cosh(1000*x)^2",
    "1/sinh(1000*x)",
    "1/(1 + (3*x)^1000)",
    "1/(1 + 10^(-400*x))",
    "atan(exp(-1000*x))",
    "min(exp(-1000*x), 5)",
    "sqrt(exp(1000*x))",
]


@pytest.mark.parametrize("level", LEVEL)
def test_a_level_part_adds_nothing_to_the_derivatives(level):
    formula = f"{level} + x^2 + 3*x*y"
    problem = stated(["x", "y"], f"{formula} <= 9", minimize=formula, let={"positive": "max(x, 0)"})
    x, weights = np.array([-1.0, 0.0]), np.array([1.0, 2.0])
    assert evaluator(problem).jacobian(x) == pytest.approx(np.array([[-2, -3]] * 2))
    assert evaluator(problem).hessian(x, weights) == pytest.approx(np.array([[6, 9], [9, 0]]))
    sparse = sparse_derivatives(problem)
    assert sparse.jacobian(x) == pytest.approx([-2, -2, -3, -3])
    assert sparse.hessian(x, weights)[:2] == pytest.approx([6, 9])


def test_a_slope_that_an_overflowing_part_carries_is_kept():
    """The logarithm of the logistic function has the slope of its argument, far out."""
    problem = stated(["x"], minimize="log(1/(1 + exp(-1000*x))) + 1/(1 + exp(-2000*x))")
    assert evaluator(problem).jacobian(np.array([-0.705])) == pytest.approx(np.array([[1000]]))


@pytest.mark.parametrize(
    "formula", ["sqrt(max(x, 0))", "sqrt(x^2 + y^2) + exp(x)", "sqrt(abs(x)) + max(y, 1)"]
)
def test_a_derivative_that_does_not_exist_is_not_made_up(formula):
    problem = stated(["x", "y"], minimize=formula)
    assert not math.isfinite(evaluator(problem).jacobian(np.zeros(2))[0, 0])


def test_safeguarded_derivatives_of_random_formulas_agree_with_the_plain_ones():
    draw, compared = random.Random(0), 0
    leaves = [*map(tree.Name, "xxyy"), *map(tree.Number, (0.0, 0.5, 2.0, 11.0))]
    functions = [*tree.UNARY_FUNCTIONS, *["exp", "max", "min", "sqrt"] * 3]
    for _ in range(150):
        text = to_text(random_tree(draw, leaves, functions, 3), "xy")
        problem = stated(["x", "y"], minimize=f"exp(x*y) + {text}")
        both = [
            BufferedFunction([g.x, g.weights], [g.simplified, g.jacobian, g.hessian])
            for g in (graph(problem), safeguarded_graph(problem))
        ]
        for _ in range(4):
            point = [draw.uniform(-2, 2), draw.uniform(-2, 2)]
            for function in both:
                function.inputs[0][:], function.inputs[1][:] = point, 1.0
                function.run()
            plain, safeguarded = (np.concatenate(function.outputs) for function in both)
            if np.isfinite(evaluator(problem).values(point)).all() and (abs(plain) < 1e4).all():
                assert safeguarded == pytest.approx(plain, rel=1e-6, abs=1e-6), (text, point)
                compared += 1
    assert compared > 200


PROBLEMS = {
    "sqrt(max(x, 0)) + (x + 1)^2 + (y - 2)^2": ([-3, 0], (-1, 2)),
    "1/(1 + exp(-1000*x)) + (x + 0.8)^2 + (y - 2)^2": ([-0.9, 0], (-0.8, 2)),
}
METHODS = [
    {},
    {"penalty": "bracket", "minimizer": "bfgs"},
    *({"solver": name} for name in ("ipopt", "slsqp", "trust_constr")),
]


@pytest.mark.parametrize("settings", METHODS, ids=str)
@pytest.mark.parametrize("objective", PROBLEMS)
def test_every_method_reaches_such_a_minimum(objective, settings):
    start, minimum = PROBLEMS[objective]
    problem = stated({"x": [-5, -0.5], "y": [-5, 5]}, minimize=objective)
    result = run(problem, start, **settings)
    assert result.x == pytest.approx(minimum, abs=1e-4)
    assert judge(problem, minimum).status == "optimal"


@pytest.mark.parametrize("settings", [{}, {"solver": "ipopt"}], ids=str)
def test_a_large_problem_has_them_in_its_constraints(settings):
    """The constraint is sum(x) <= -80 for negative x, so each x is -2."""
    problem = stated(
        {"x[1..40]": [-5, 5]},
        "sum(x[i] + max(x[i], 0)^0.5 + 1/(1 + exp(-1000*x[i])) for i in 1..40) <= -80",
        minimize="sum((x[i] + 1)^2 for i in 1..40)",
    )
    result = run(problem, [-3] * 40, **settings)
    assert result.status == "optimal"
    assert result.x == pytest.approx([-2] * 40, abs=1e-6)
