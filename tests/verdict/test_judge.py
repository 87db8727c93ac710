"""Every expected verdict here can be confirmed by hand."""

import math
import subprocess
import sys

import pytest

import optlib
from optlib.readers.loading import load_problem
from optlib.readers.python.builder import build_problem
from optlib.verdict.judge import judge
from tests.verdict.cases import DATA, FREE, edge_case, minimize

POSITIVE = [0, None]
BOX = {f"x{i}": [0, 1] for i in range(5)}

OPTIMAL = {
    "f = 0": (minimize("(x - 1)^2 + (y - 2)^2"), (1 + 1e-9, 2 - 1e-9)),
    "f = 0 at the origin": (minimize("x^2 + y^2"), (1e-8, -1e-8)),
    "huge f": (minimize("1e18*((x - 1)^2 + (y - 2)^2)"), (1 + 1e-12, 2)),
    "banana": (minimize("100*(y - x^2)^2 + (1 - x)^2"), (0.999999, 0.999998)),
    "quartic": (minimize("x^4 + y^4"), (0, 0)),
    "quartic, as near as a gradient of 1e-8 gets": (minimize("x^4", x=FREE), (1e-3,)),
    "sixth power": (minimize("x^2 + (y - 1)^6"), (0, 1.02)),
    "valley": (minimize("x^2 - 2*x*y + y^2"), (3, 3)),
    "ring": (minimize("(x^2 + y^2 - 1)^2"), (0.6 - 1e-9, 0.8)),
    "constant": (minimize("3", "x + y == 1"), (0.25, 0.75)),
    "unused variable": (minimize("(x - 1)^2"), (1, 5)),
    "edge of optima": (minimize("x + y", "x + y >= 1", x=[0, 1], y=[0, 1]), (0.3, 0.7 + 1e-9)),
    "bilinear on a bound": (minimize("x*y", x=[0, 1], y=[0, 1]), (1e-7, 0.5)),
    "slightly inside": (minimize("x + y", "x^2 + y^2 <= 2"), (-1 + 1e-6, -1 + 1e-6)),
    "slightly outside": (minimize("x + y", "x^2 + y^2 <= 2"), (-1 - 2e-7, -1 - 2e-7)),
    "slightly inside at f = 0": (minimize("x", "x >= 0", x=FREE), (1e-7,)),
    "weakly active": (minimize("x^2 + y^2", "x >= 0"), (3e-5, 0)),
    "concave at a vertex": (minimize("-x^2 - y^2", x=[0, 1], y=[0, 1]), (1, 1)),
    "curvature only off the cone": (minimize("x^2 + y^2 + 5*x*y", x=POSITIVE, y=POSITIVE), (0, 0)),
    "curvature made good by the constraint": (minimize("y - x^2", "y >= 2*x^2"), (0, 0)),
    "a long ray of minima on curved constraints": (
        minimize("-u", "u == x*y", "u <= 1500", "z == 2*y", x=FREE, y=FREE, z=FREE, u=FREE),
        (30, 50, 100, 1500),
    ),
    "cubic at its bound": (minimize("x^3", x=POSITIVE), (0,)),
    "three limits at a vertex": (minimize("x + 3*y", "x >= 0", "y >= 0", "x - y >= 0"), (0, 0)),
    "an equality as two inequalities": (minimize("x^2 + y^2", "x + y >= 2", "x + y <= 2"), (1, 1)),
    "redundant curves": (minimize("(x - 1)^2 + y", "x == y", "x^3 == y^3"), (0.5, 0.5 + 1e-9)),
    "a constraint without gradient": (minimize("x^2 + y^2", "x*y == 0"), (0, 0)),
    "a constant constraint": (minimize("x^2 + y^2", "0.1 + 0.2 + 0*x <= 0.3"), (0, 0)),
    "all fixed": (minimize("x*y", x=[2, 2], y=[3, 3]), (2, 3)),
    "infinite slope at a bound": (minimize("sqrt(x) + (y - 1)^2", x=[0, 1], y=FREE), (0, 1)),
    "all but infinite slope of a constraint": (
        minimize("y", "x^0.6 + 1 <= y", "z == 3", x=[0, 1], y=FREE, z=FREE),
        (1e-22, 1, 3 + 1e-8),
    ),
    "inactive root at zero": (minimize("x^2 + y^2", "sqrt(x^2 + y^2) <= 1"), (0, 0)),
    "kink": (minimize("abs(x - 1) + 0.5*x + abs(y)"), (1, 0)),
    "beside a kink": (minimize("abs(x - 1) + 0.5*x + abs(y)"), (1 + 1e-8, -1e-8)),
    "steep kink": (minimize("abs(1e8*x - 1e8) + 5e7*x + y^2"), (1, 0)),
    "minimax": (minimize("max(x^2 + y^4, (2 - x)^2 + (2 - y)^2, 2*exp(y - x))", "x <= 1"), (1, 1)),
    "nested kinks": (minimize("max(abs(x), abs(y))", "x + 2*y >= 3"), (1, 1)),
    "corner of a diamond": (minimize("2*x + y", "abs(x) + abs(y) <= 1"), (-1, 0)),
    "far from its kink": (minimize("(x - 2)^2 - abs(x) + y^2"), (2.5, 0)),
    "tiny variable": (minimize("(1e8*x - 1)^2 + y^2"), (1e-8, 0)),
    "tiny variable on a limit": (minimize("1e8*x", "x >= 1e-8", "x <= 3e-8", x=FREE), (1e-8,)),
    "far but bounded": (minimize("-x", x=[0, 1e15]), (1e15,)),
}
NOT_OPTIMAL = {
    "tiny objective": (edge_case("tiny_objective"), (0, 0)),
    "huge offset": (minimize("1e12 + (x - 1)^2 + y^2"), (0, 0)),
    "tiny variable": (minimize("(1e8*x - 1)^2 + y^2"), (0, 0)),
    "huge variable": (minimize("(x/1e8 - 1)^2 + y^2"), (0, 0)),
    "shifted variable": (minimize("(x - 1e6)^2 + y^2"), (1e6 + 1, 0)),
    "gentle beside steep": (minimize("1e12*(x - 1)^2 + (y - 2)^2"), (1, 0)),
    "faint beside ordinary": (minimize("x^2 + 1e-12*(y - 2)^2"), (0, 0)),
    "far inside a tiny constraint": (minimize("x + y^2", "1e-9*x >= 0"), (1, 0)),
    "a hundredth off": (load_problem("bowl"), (2.01, 4)),
    "stalled on the rim": (load_problem("disc"), (math.sqrt(11), 3)),
    "wrong sign": (minimize("-x + y^2", "x >= 0", "x <= 5"), (0, 0)),
    "maximum on a circle": (minimize("x + y", "x^2 + y^2 == 2"), (1, 1)),
    "saddle": (minimize("x^2 - y^2"), (0, 0)),
    "saddle on a bound": (edge_case("saddle_start"), (0, 0)),
    "faint saddle": (minimize("x^2 - 1e-12*y^2"), (0, 0)),
    "narrow saddle": (minimize("1e20*x^2 + ((1e6*y)^2 - 1)^2"), (0, 0)),
    "saddle made by the constraint": (minimize("y", "y >= -x^2"), (0, 0)),
    "saddle inside the cone": (minimize("x^2 + y^2 - 5*x*y", x=POSITIVE, y=POSITIVE), (0, 0)),
    "saddle on an edge of the cone": (
        minimize("x^2 - 0.01*y^2 + 50*x*y", x=POSITIVE, y=POSITIVE),
        (0, 0),
    ),
    "saddle behind a faint force": (minimize("1e-12*x - sin(x)^2", x=[0, 1]), (0,)),
    "saddle on a limit whose force looks faint": (
        minimize("1e9*z^2 + x + y - (x - y)^2", "x + y >= 0", x=FREE, y=FREE, z=FREE),
        (0, 0, 0),
    ),
    "saddle between redundant limits": (minimize("y", "y == -x^2", "2*y == -2*x^2"), (0, 0)),
    "inflection": (minimize("x^3", x=FREE), (0,)),
    "beside an inflection": (minimize("x^3", x=FREE), (1e-6,)),
    "inflection lost in rounding": (minimize("x^3 - 3*x^2 + 3*x", x=FREE), (1 + 1e-9,)),
    "inflection beside a flat axis": (minimize("x^3"), (1e-5, 0)),
    "inflection of the constraint": (minimize("y", "y == x^3"), (1e-7, 1e-21)),
    "quartic maximum": (minimize("x^2 - y^4"), (0, 0)),
    "ninth power": (minimize("1 + x^2 + y^9"), (0, 0)),
    "monkey saddle": (minimize("x^3 - 3*x*y^2"), (0, 0)),
    "Peano's surface": (minimize("(y - x^2)*(y - 3*x^2)"), (0, 0)),
    "flat corner": (minimize("2 - x0*x1*x2*x3*x4", **BOX), (0, 0, 0, 0, 0)),
    "asymptote": (minimize("exp(-x)", x=FREE), (40,)),
    "far asymptote": (minimize("1/x", x=[1, None]), (1e9,)),
    "tail of a bell": (minimize("1 - exp(-x^2 - y^2)"), (4, 0)),
    "tail of a bell beside a bowl": (minimize("x^2 - exp(-y^2)"), (0, 9)),
    "nearly parallel redundant curves": (minimize("x", "x == y", "x^3 == y^3"), (1, 1 + 1e-8)),
    "ridge": (minimize("x^2 - abs(x) + y^2"), (0, 0)),
    "slope through a kink": (minimize("abs(x) + 2*x + y^2"), (0, 0)),
    "diagonal kink": (minimize("max(x, y)"), (0, 0)),
    "descent along a crease": (minimize("abs(x - 3*y) - x^2"), (0, 0)),
    "valley that is level along the axis": (minimize("x^2 - 2*x*y^2"), (0, 0)),
    "saddle on the lower of two curves": (minimize("y", "y >= -x^2", "y >= -3*x^2"), (0, 0)),
    "union of half planes": (minimize("-x - y", "min(x, y) <= 0"), (0, 0)),
    "tip of a cone": (minimize("-sqrt(x^2 + y^2)"), (0, 0)),
    "infinite slope the wrong way": (minimize("-sqrt(x)", x=[0, 1]), (0,)),
    "beside an infinite slope": (minimize("sqrt(x) + (y - 1)^2", x=[0, 1], y=FREE), (0, 1.01)),
    "cusp without multipliers": (
        minimize("(x - 2)^2 + y^2", "(1 - x)^3 >= y", x=POSITIVE, y=POSITIVE),
        (0.99, 0),
    ),
    "start of an unbounded problem": (edge_case("unbounded"), (0, 0)),
    "far, and bounded further out": (minimize("-x", x=[0, 1e15]), (1e9,)),
    "far, and held further out": (minimize("-x - y", "x + 2*y <= 1e18", "y >= 0"), (1e9, 1e9)),
    "far, and turning further out": (minimize("(x - 1e20)^2 - 1e40 + y^2"), (1e9, 0)),
    "far in a valley that ends": (minimize("(x - y)^2 - x", "x + y <= 1e11"), (1e7 + 0.25, 1e7)),
    "far in one variable, whose partner is tiny": (
        minimize("-x*y", "(1e11*x)^2 + (y/1e11)^2 <= 2"),
        (1e-11, 0.9e11),
    ),
    "far on the way in": (minimize("x^2 + y^2"), (1e9, 1e9)),
}
INFEASIBLE = {
    "far outside a tiny constraint": (minimize("x^2 + y^2", "1e-9*(x + y - 2) >= 0"), (0, 0)),
    "outside by a tiny variable": (minimize("1e8*x", "x >= 1e-8", x=FREE), (0,)),
    "a tiny variable below zero": (minimize("1e8*x + (y - 1)^2", "x >= 0"), (-1e-7, 1)),
    "a tiny variable below its bound": (minimize("(1e9*x + 1)^2", x=POSITIVE), (-1e-9,)),
    "below a tiny bound": (minimize("x", x=[1e-14, 1]), (0,)),
    "two tiny variables": (minimize("(1e9*x - 2)^2 + (1e9*y - 1)^2", "x <= y"), (2e-9, 1e-9)),
    "two tails": (minimize("x + y", "exp(-x) <= exp(-y)"), (20, 30)),
    "a tiny constraint on a timestamp": (
        minimize("(x - 1.7e9)^2", "1e-9*(x - 1.7e9) >= 1e-8", x=FREE),
        (1.7e9,),
    ),
    "a tiny Python constraint": (
        build_problem(variables=["x"], minimize="x", subject_to=[(lambda x: x[0] * 1e-9, ">=", 0)]),
        (-5,),
    ),
}
UNBOUNDED = {
    "ray": (edge_case("unbounded"), (1e12, 1e12)),
    "along a limit": (minimize("-2*x + y", "x - y <= 1"), (1e9 + 1, 1e9)),
    "violated by rounding alone": (minimize("-x", "3*x - 7*y == 1"), (7e20 + 2e5, 3e20)),
    "along a parabola": (minimize("-x", "y == x^2"), (1e6, 1e12)),
    "along a hyperbola": (minimize("-x", "x*y == 1"), (1e8, 1e-8)),
    "along a valley": (minimize("(x - y)^2 - x"), (1e7 + 0.25, 1e7)),
    "along an expanded valley": (minimize("9*x^2 - 42*x*y + 49*y^2 - x"), (7e6 + 0.1, 3e6)),
    "where a valley looks level": (minimize("(x - y)^2 - x"), (9.2e17, 9.2e17)),
    "one variable stays": (minimize("(x - 500)^2 - y"), (500, 1e5)),
    "slowly": (minimize("-log(x)", x=[1, None]), (1e9,)),
    "steeply": (minimize("-exp(x)", x=FREE), (100,)),
    "to the end of the numbers": (minimize("-x^3", x=FREE), (1e100,)),
    "into a pole": (minimize("log(x)", x=[0, 1]), (1e-12,)),
    "a maximum": (build_problem(variables=["x"], maximize="x^2"), (-1e10,)),
}


@pytest.mark.parametrize("case", OPTIMAL)
def test_local_minima_are_optimal(case):
    verdict = judge(*OPTIMAL[case])
    assert verdict.status == "optimal"
    assert 0 <= verdict.kkt_residual <= 1e-4


@pytest.mark.parametrize("case", NOT_OPTIMAL)
def test_other_feasible_points_are_not(case):
    assert judge(*NOT_OPTIMAL[case]).status == "feasible"


@pytest.mark.parametrize("case", INFEASIBLE)
def test_a_violation_below_a_millionth_counts_against_a_smaller_size(case):
    verdict = judge(*INFEASIBLE[case])
    assert (verdict.status, len(verdict.violated)) == ("infeasible", 1)
    assert 0 < verdict.violation < 1e-6


@pytest.mark.parametrize("case", UNBOUNDED)
def test_a_runaway_objective_is_unbounded(case):
    assert judge(*UNBOUNDED[case]).status == "unbounded"


def test_contradictions_lost_in_rounding_are_not_unbounded():
    problem = minimize("-x - y", "x - y >= 2", "x - y <= 1")
    assert judge(problem, (1e20, 1e20)).status == "infeasible"


@pytest.mark.parametrize("path", sorted((DATA / "edge-cases").iterdir()), ids=lambda p: p.stem)
def test_edge_cases_are_optimal_at_their_answer_only(path):
    problem = load_problem(path)
    assert judge(problem, problem.start).status in ("feasible", "infeasible")
    if problem.best_known:
        verdict = judge(problem, problem.best_known.x)
        assert (verdict.status, verdict.f) == ("optimal", pytest.approx(problem.best_known.f))


def test_violations_are_absolute_and_named_in_the_written_order():
    constraints = {"wide": "0 <= x + y <= 1", "met": "x >= 0", "level": "y == 5"}
    problem = build_problem(
        variables={"x": [0, 1], "y": FREE}, minimize="x", subject_to=constraints
    )
    verdict = judge(problem, (3, 1))
    assert (verdict.status, verdict.violation) == ("infeasible", 4)
    assert verdict.violated == ("wide", "level", "bounds of x")
    assert verdict.multipliers is None


@pytest.mark.parametrize(("x", "status"), [(5 - 0.9e-6, "optimal"), (5 - 1.1e-6, "infeasible")])
def test_feasibility_ends_at_a_millionth(x, status):
    assert judge(load_problem("half_line"), [x]).status == status


@pytest.mark.parametrize("x", [None, (math.nan, 0.5), (math.inf, 0.5), (0, 1), (-1, 2)])
def test_a_point_that_cannot_be_evaluated_has_failed(x):
    verdict = judge(edge_case("entropy"), x)
    assert (verdict.status, verdict.f, verdict.violation) == ("failed", None, None)


@pytest.mark.parametrize(
    ("problem", "x", "expected"),
    [
        (load_problem("crescent"), (14.095, 0.842960789215), (1097.119, -1229.542)),
        (load_problem("rosen_suzuki"), (0, 1, 2, -1), (-1, 0, -2)),
        (load_problem("half_line"), (5,), (-1,)),
        (load_problem("post_office_parcel"), (24, 12, 12), (144,)),
        (edge_case("max_product"), (5, 5), (5,)),
        (edge_case("huge_constraint"), (-1, -1), (-0.5e-6,)),
        (minimize("x^2 + y^2", "1 <= x <= 2", "-1 >= y >= -2"), (1, -1), (2, -2)),
        (minimize("x^2 + y^2", "2 >= x >= 1", "-2 <= y <= -1"), (1, -1), (2, -2)),
        (minimize("max(abs(x), abs(y))", "x + 2*y >= 3"), (1, 1), (1 / 3,)),
    ],
)
def test_a_multiplier_is_the_change_of_f_per_unit_of_the_limit(problem, x, expected):
    assert judge(problem, x).multipliers == pytest.approx(expected, rel=1e-6)


def test_redundant_equalities_share_their_multiplier():
    first, second = judge(edge_case("redundant_equalities"), (1, 1)).multipliers
    assert first + 2 * second == pytest.approx(2)


def test_no_verdict_imports_scipy():
    script = (
        "import sys; from tests.verdict.test_judge import *;"
        "[judge(*case) for group in (OPTIMAL, NOT_OPTIMAL, UNBOUNDED) for case in group.values()];"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=DATA.parents[1]).returncode == 0


@pytest.mark.parametrize(
    ("objective", "constraints", "refused", "optimum"),
    [
        ("1e-12*(x - 5)^2 + 1e-12*y^2", [], (0, 0), (5, 0)),
        ("1e12*x^2 + (y - 5)^2", [], (0, 0), (0, 5)),
        ("(x - 3)^2 + y^2", ["x <= 1"], (0.999, 0), (1, 0)),
        ("1e8*(x - 1)^2 + 1 + y^2", [], (1.00001, 0), (1, 0)),
        ("exp(1000*(x - 1)) + y^2", ["x >= 1"], (0.9999995, 0), (1, 0)),
    ],
)
def test_the_manuals_examples_of_the_five_tests(objective, constraints, refused, optimum):
    problem = optlib.build_problem(variables=["x", "y"], minimize=objective, subject_to=constraints)
    assert optlib.check(problem, refused).status == "feasible"
    assert optlib.check(problem, optimum).status == "optimal"
