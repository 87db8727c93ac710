"""What every outside solver promises about bounds, fixed variables and its own failures."""

import math
import random

import numpy as np
import pytest

from optlib.methods.core.solve import solve
from optlib.methods.external import cobyqa, differential_evolution, slsqp, trust_constr
from optlib.methods.resolve import resolve_method
from optlib.readers.python.builder import build_problem
from tests.methods.solving import run, stated

SOLVERS = ["ipopt", "slsqp", "cobyqa", "trust_constr", "differential_evolution"]
every_solver = pytest.mark.parametrize("solver", SOLVERS)
ENTROPY = stated(
    {"x": [0.001, 5], "y": [0.001, 5]},
    "x + y <= 3",
    minimize="x*log(x) + y*log(y) + 10*x + y",
    start=[2, 0.5],
)


@every_solver
@pytest.mark.parametrize(
    ("variables", "objective", "constraint", "x"),
    [
        ({"x": [-5, 5], "y": [1, 1]}, "(x - 4)^2", "x + y <= 3", (2, 1)),
        (
            {"x": [-5, 5], "y": [1, 1], "z": [-5, 5]},
            "(x-2)^2 + (z-y)^2",
            "x+y+z <= 3",
            (1.5, 1, 0.5),
        ),
        ({"y": [0, 0], "x": [-5, 5]}, "(x - 4)^2 + x*sqrt(y)", "x + sqrt(y) <= 3", (0, 3)),
        ({"x": [2, 2], "y": [3, 3]}, "x*y", "x <= y", (2, 3)),
    ],
)
def test_a_fixed_variable_keeps_its_value(solver, variables, objective, constraint, x):
    result = run(stated(variables, constraint, minimize=objective), solver=solver)
    assert result.stop_reason.startswith("converged")
    assert result.x == pytest.approx(x, abs=5e-3)


@every_solver
def test_formulas_that_end_at_the_bounds_are_solved(solver):
    result = run(ENTROPY, solver=solver)
    assert result.x == pytest.approx((0.001, math.exp(-2)), abs=1e-3)


@every_solver
@pytest.mark.parametrize("constraints", [[], ["a + b <= 2.5"]])
def test_nothing_is_evaluated_outside_the_bounds(solver, constraints):
    seen = []

    def objective(x):
        seen.append(tuple(x))
        return 30 * (x[0] + 1) ** 2 + 30 * (x[1] - 3) ** 2 + x[2]

    variables = {"a": (0.1, 0.7), "b": (0, 2), "c": (0.3, 0.3)}
    problem = build_problem(variables=variables, minimize=objective, subject_to=constraints)
    result = run(problem, (5, -5, 0), solver=solver)
    assert result.x == pytest.approx((0.1, 2, 0.3), abs=1e-3)
    assert all(0.1 <= a <= 0.7 and 0 <= b <= 2 and c == 0.3 for a, b, c in seen)


@every_solver
def test_a_start_may_lie_on_narrow_bounds(solver):
    draw = random.Random(0)
    others = [(draw.uniform(-1e4, 1e4), 10 ** draw.uniform(-3, 0)) for _ in range(3)]
    for lower, width in [(273.15, 0.01), *others]:
        middle, upper = lower + width / 2, lower + width
        problem = stated({"x": [lower, upper]}, minimize=f"((x - {middle!r})/{width!r})^2")
        for start in (lower, upper):
            result = run(problem, [start], solver=solver)
            assert result.x == pytest.approx([middle], abs=width / 100)


@pytest.mark.parametrize(
    ("variables", "y"),
    [({"x": [-5, 5], "y": [0, 1e-15]}, "1e15*y"), ({"x": [-1e20, 1e20], "y": [0, 1]}, "y")],
)
def test_cobyqa_takes_no_free_variable_for_fixed(variables, y):
    problem = stated(variables, f"x + {y} <= 3", minimize=f"(x - 4)^2 + ({y} - 2)^2")
    assert run(problem, (0, 0), solver="cobyqa").f == pytest.approx(4.5, abs=1e-4)


def test_trust_constr_steps_back_from_an_undefined_value():
    problem = stated(["x", "y"], "log(x) + y <= 5", minimize="x - log(x)/100 + (y - 1)^2")
    assert run(problem, (3, 0), solver="trust_constr").x == pytest.approx((0.01, 1), abs=1e-4)


def breaking(function, start, **_):
    function(np.array([1.0, 0.5]))
    raise np.linalg.LinAlgError("singular matrix")


@pytest.mark.parametrize("module", [slsqp, cobyqa, trust_constr])
def test_a_solver_that_raises_leaves_its_best_point(module, monkeypatch):
    monkeypatch.setattr(module, "minimize", breaking)
    method = resolve_method({"solver": module.__name__.rpartition(".")[2]})
    result = solve(ENTROPY, ENTROPY.default_start, method)
    assert (result.status, result.x) == ("feasible", (1, 0.5))
    assert result.stop_reason == "solver_error: LinAlgError: singular matrix"


def test_differential_evolution_keeps_its_result_if_the_polishing_raises(monkeypatch):
    plain = run(ENTROPY, solver="differential_evolution", options={"polish": False})
    monkeypatch.setattr(differential_evolution, "minimize", breaking)
    result = run(ENTROPY, solver="differential_evolution")
    assert result.x == plain.x and result.f < -0.12
    assert result.stop_reason == "converged: its polishing failed with LinAlgError: singular matrix"
