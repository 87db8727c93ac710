"""The default method reaches a minimum on the edge of a formula's domain."""

import itertools
import math
import random
from pathlib import Path

import pytest

from optlib.readers.loading import load_problem
from tests.methods.solving import run, stated

CLAIMS = Path(__file__).parents[2] / "data" / "claims"
DISC = "(1 - x^2 - y^2)"


@pytest.mark.parametrize(("name", "f"), [("sqrt_domain", 4), ("casadi_sqrt_squared", 1)])
def test_a_root_that_is_squared_still_has_its_edge(name, f):
    result = run(load_problem(CLAIMS / f"{name}.yaml"))
    assert result.status == "optimal"
    assert (*result.x, result.f) == pytest.approx((0, f), abs=1e-7)


def test_a_value_that_is_only_approached_is_not_optimal():
    result = run(load_problem(CLAIMS / "casadi_cancel.yaml"))
    assert result.status == "feasible"
    assert result.x[1] > 0 and result.f < 1e-6


@pytest.mark.parametrize(
    ("objective", "constraints", "start", "x", "f"),
    [
        ("sqrt(x) + (x + 1)^2 + (y - 2)^2", [], (3, 0), (0, 2), 1),
        ("sqrt(x) + (x + 1)^2 + (y - 2)^2", [], (-3, 0), (0, 2), 1),
        (f"sqrt{DISC} - 3x - 4y", [], (0.6, 0.3), (0.6, 0.8), -5),
        (f"sqrt{DISC} - 3x - 4y", ["x^2 + y^2 <= 1"], (0.6, 0.3), (0.6, 0.8), -5),
        (f"sqrt{DISC}^2 + (x - 3)^2 + (y - 4)^2", [], (0.1, -0.3), (0.6, 0.8), 16),
        (f"{DISC}^0.75 - 3x - 4y", [], (0.6, 0.3), (0.6, 0.8), -5),
        (f"{DISC}^1.5 - 3x - 4y", [], (0.6, 0.3), (0.6, 0.8), -5),
        ("asin(x + y) + (x - y - 1)^2", [], (0.1, 0.3), (0, -1), -math.pi / 2),
        ("acos(x*y) + (x - y)^2", [], (0.5, 0.3), (1, 1), 0),
        ("acosh(x + y) + x^2 + y^2", [], (3, 1), (0.5, 0.5), 0.5),
        ("sqrt(sqrt(x - 1)) + (y - x)^2", [], (3, 1), (1, 1), 0),
        ("sqrt(x - y) + abs(y - 2)", [], (3, 1), (2, 2), 0),
        ("(x - y)^(1.5 + y^2/100) + x - y + (y - 2)^2", [], (3, 1), (2, 2), 0),
        ("(x + 1)^2 + (y - 3)^2", ["sqrt(x) + y == 1"], (3, 1), (0, 1), 5),
    ],
)
def test_it_moves_along_an_edge(objective, constraints, start, x, f):
    result = run(stated(["x", "y"], *constraints, minimize=objective), start)
    assert result.status == "optimal" and result.stop_reason.startswith("converged")
    assert result.x == pytest.approx(x, abs=1e-5)
    assert result.f == pytest.approx(f, abs=1e-6)


def test_it_finds_the_point_of_a_half_plane_nearest_to_one_outside_in_any_units():
    draw = random.Random(0)
    for power in ["^0.5", "^1.5"] * 6:
        angle, unit = draw.uniform(0, 2 * math.pi), 10.0 ** draw.randint(-9, 9)
        a, b, far = math.cos(angle), math.sin(angle), draw.uniform(1, 3)
        depth = f"({a * unit!r}*x + {b * unit!r}*y + {unit!r})"
        distance = f"(x + {a * (1 + far)!r})^2 + (y + {b * (1 + far)!r})^2"
        objective = f"{depth}{power}/{unit!r}{power} + {distance}"
        result = run(stated(["x", "y"], minimize=objective), (a - b, b + a))
        assert result.status == "optimal", objective
        assert result.x == pytest.approx((-a, -b), abs=1e-5)


@pytest.mark.parametrize("n", [10, 40])
def test_many_edges_hold_at_once(n):
    """The x must rise, but each is drawn lower than the last. So all meet at the mean."""
    objective = f"sum((x[i+1] - x[i])^1.5 for i in 1..{n - 1}) + sum((x[i] + i)^2 for i in 1..{n})"
    result = run(stated({f"x[1..{n}]": [None, None]}, minimize=objective), range(n))
    assert result.status == "optimal"
    assert result.x == pytest.approx([-(n + 1) / 2] * n, abs=1e-5)


def test_sparse_steps_reach_a_curved_edge():
    problem = stated({"x[1..36]": [None, None]}, minimize="sqrt(1 - sum(x^2)) - sum(x)")
    result = run(problem, [i / 400 for i in range(36)])
    assert result.status == "optimal"
    assert result.f == pytest.approx(-6, abs=1e-6)


def test_a_branch_and_bound_keeps_its_box():
    variables = {"x": {"lower": 0, "upper": 5, "type": "integer"}, "y": [-9, 9]}
    result = run(stated(variables, minimize="sqrt(y - x) + (y - 2.3)^2"), [1, 3])
    assert result.x == pytest.approx((2, 2), abs=1e-6)


def test_the_logs_go_on_in_the_users_variables():
    result = run(stated(["x", "y"], maximize=f"3x - abs(y - 1) - sqrt{DISC}"), (0.6, 0.3))
    assert result.f == pytest.approx(math.sqrt(10) - 1, abs=1e-6)
    assert [stage.stage for stage in result.stages] == list(range(1, len(result.stages) + 1))
    assert all(stage.change is not None for stage in result.stages[1:])
    for rows in (result.stages, result.iterations):
        assert all(len(row.x) == 2 and math.isfinite(row.f + row.violation) for row in rows)
        assert all(a.evaluations <= b.evaluations for a, b in itertools.pairwise(rows))


def test_every_budget_is_kept_and_leaves_a_point_in_the_domain():
    problem = stated(["x", "y"], minimize=f"sqrt{DISC} - 3x - 4y")
    whole = run(problem, (0.6, 0.3))
    for budget in range(whole.evaluations - 8, whole.evaluations):
        result = run(problem, (0.6, 0.3), max_evaluations=budget)
        assert result.evaluations <= budget and result.status in ("feasible", "optimal")
        assert result.stop_reason.startswith("max_evaluations")
    assert len(run(problem, (0.6, 0.3), max_stages=2).stages) == 2


def test_a_run_fails_if_the_domain_is_empty():
    result = run(stated(["x"], minimize="sqrt(x - 1) + sqrt(-x)"), [0.5])
    assert result.status == "failed" and result.stop_reason.startswith("undefined")
