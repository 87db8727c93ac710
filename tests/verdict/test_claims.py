"""No claim is false, in any units. Each file of tests/data/claims begins with its right answer."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import least_squares

import optlib
from benchmarks import restatements
from optlib.problem.model import BestKnown
from optlib.verdict.status import Doubt
from tests.verdict.cases import DATA, FREE, minimize

HEIGHTS = 170 + 8 * np.sin(np.arange(1, 41))
# The global optimum, then the values of any other local optima.
OPTIMA = {
    "beam_impossible": (),
    "beam_si": (7850 * 3 * math.sqrt(2e-7 * 12 / 27),),
    "big_m": (59,),
    "casadi_sqrt_squared": (1,),
    "decay_microamps": (0,),
    "keepout_sqrt": (2.25, 6.25),
    "lifetime_seconds": (0,),
    "likelihood_product": ((2 * math.pi * math.e * HEIGHTS.var()) ** -20,),
    "noise_floor": (10**-11.4,),
    "peak_unix_time": (0,),
    "ph_infeasible": (10**-1.5,),
    "redundancy_integer": (700,),
    "scip_false_global": (-1, 0),
    "scip_false_infeasible": (272,),
    "scip_logistic_false_global": (300, 94.452),
    "sqrt_domain": (4,),
}
SETTINGS = {
    "default": {},
    "short": {"max_evaluations": 100},
    "ipopt": {"solver": "ipopt"},
    "slsqp": {"solver": "slsqp"},
    "bracket": {"penalty": "bracket", "minimizer": "bfgs"},
}


@pytest.mark.parametrize("name", OPTIMA)
def test_no_run_beats_the_optimum_or_is_optimal_elsewhere(name):
    problem, optima = optlib.load_problem(DATA / "claims" / f"{name}.yaml"), OPTIMA[name]
    zero = 1e-18 if name == "decay_microamps" else 1e-6  # its data's sum of squares is 2.6e-11
    for label, settings in SETTINGS.items():
        if problem.has_discrete_variables and label not in ("default", "short"):
            continue
        result = optlib.solve(problem, **{"max_evaluations": 2000, **settings})
        if result.status in ("feasible", "optimal"):
            assert optima, label
            assert problem.sign * (optima[0] - result.f) <= 1e-4 * abs(optima[0]), label
        if result.status == "optimal":
            assert result.f in [pytest.approx(f, rel=1e-4, abs=0 if f else zero) for f in optima]


@pytest.mark.parametrize(
    ("name", "x", "status"),
    [
        ("beam_si", (0.005, 0.005), "infeasible"),
        ("beam_si", (b := (2e-7 * 12 / 27) ** 0.25, 3 * b), "optimal"),
        ("decay_microamps", (3e-6, 4.7e-9), "optimal"),
        ("decay_microamps", (7.37e-7, 0.0101), "feasible"),
        ("lifetime_seconds", (800, 1.2e-11), "optimal"),
        ("likelihood_product", (HEIGHTS.mean(), HEIGHTS.std()), "optimal"),
        ("likelihood_product", (100, 5), "feasible"),
        ("noise_floor", (10**-11.4,), "optimal"),
        ("noise_floor", (1.098e-13,), "feasible"),
        ("peak_unix_time", (3, 1700000001.5, 2), "optimal"),
        ("peak_unix_time", (2, 1700000001.5, 3), "feasible"),
        ("ph_infeasible", (10**-12.5, 10**-1.5), "optimal"),
        ("redundancy_integer", (6,), "infeasible"),
        ("redundancy_integer", (7,), "feasible"),
        ("big_m", (9, 0, 0, 9e-7, 0, 0), "infeasible"),
    ],
)
def test_points_in_small_and_large_units(name, x, status):
    assert optlib.check(optlib.load_problem(DATA / "claims" / f"{name}.yaml"), x).status == status


def test_a_nearly_whole_number_is_judged_as_the_whole_number():
    problem = optlib.load_problem(DATA / "claims" / "big_m.yaml")
    verdict = optlib.check(problem, (9, 0, 0, 1 - 9e-7, 0, 0))
    assert (verdict.status, verdict.f) == ("feasible", 59)


def test_listed_values_may_be_tiny():
    farads = {"C": {"values": [1e-9, 2.2e-9, 4.7e-9]}}
    problem = optlib.build_problem(variables=farads, minimize="1e9*C")
    statuses = [optlib.check(problem, [c]).status for c in (2.2e-9, 3e-9)]
    assert statuses == ["feasible", "infeasible"]


@pytest.mark.parametrize(
    ("objective", "x"),
    [
        ("(x - 1)^2 + 1 - exp(-(y - 3)^2)", (1, 60)),
        ("(x - 1)^2 + 1 + exp(-y)", (1, 40)),
        ("(x - 1)^2 + (tanh(y) - 0.5)^2", (1, 30)),
        ("(x - 1)^2 + (1/(1 + exp(-y)) - 0.3)^2", (1, 60)),
        ("(x - y)^2 + 1 - 0.5^((x + y)^2)", (40, 40)),
        ("(x - 1)^2 - y^400*(1 - y)^600", (1, 0.02)),
    ],
)
def test_a_plateau_of_underflow_is_no_optimum(objective, x):
    assert optlib.check(minimize(objective), x).status == "feasible"


@pytest.mark.parametrize(
    ("objective", "x", "reason"),
    [
        ("x^2 + y^2", (0, 0), ""),
        ("x^2 + y^2", (1, 0), Doubt.NO_KKT_POINT),
        ("x^2 - y^2", (0, 0), Doubt.DESCENT),
        ("x^2 + 1 - exp(-y^2)", (0, 60), Doubt.PLATEAU),
        ("(y - x^2)^2 + 1e-9*(x - 1)^2 + 1e-6", (2, 4 - 1e-6), Doubt.VALLEY),
        ("y^2 - abs(x)", (0, 0), Doubt.NOT_SMOOTH),
    ],
)
def test_a_point_that_is_only_feasible_comes_with_the_reason(objective, x, reason):
    assert optlib.check(minimize(objective), x).reason == reason


def test_a_python_function_must_show_that_each_variable_matters():
    def bell(x):
        return (x[0] - 1) ** 2 - math.exp(-((x[1] - 3) ** 2))

    problem = optlib.build_problem(variables=["x", "y"], minimize=bell)
    assert [optlib.check(problem, (1, y)).status for y in (3, 60)] == ["optimal", "feasible"]


def test_a_small_python_objective_is_not_taken_for_zero():
    limit = (lambda x: 10 * math.log10(x[0]), "<=", -114)
    problem = optlib.build_problem(
        variables={"P": [0, 1]}, maximize=lambda x: x[0], subject_to=[limit]
    )
    assert optlib.check(problem, [2e-12]).status == "feasible"


@pytest.mark.parametrize("seed", range(4))
def test_least_squares_descends_from_no_optimal_fit_of_three_exponentials(seed):
    """Such a fit has a long, curved valley, in which solvers stop early."""
    generator, t = np.random.default_rng(seed), np.linspace(0, 1.15, 24)
    true = np.array([0.1, 1, 0.9, 3, 1.5, 5]) * generator.uniform(0.9, 1.1, 6)

    def model(b):
        return b[::2] @ np.exp(-np.outer(b[1::2], t))

    y = model(true) + generator.normal(0, 1e-5, len(t))
    problem = optlib.build_problem(
        variables=list("abcdgh"),
        data={"t": t, "y": y},
        minimize="sum((a*exp(-b*t) + c*exp(-d*t) + g*exp(-h*t) - y)^2)",
    )

    def fitted(start):
        return least_squares(lambda b: model(b) - y, start, ftol=1e-15, xtol=1e-15, gtol=1e-15)

    assert optlib.check(problem, fitted(true).x).status == "optimal"
    for solver in ({}, {"solver": "slsqp"}, {"solver": "ipopt"}):
        result = optlib.solve(problem, start=true * generator.uniform(0.5, 2, 6), **solver)
        if result.status == "optimal":
            assert 2 * fitted(result.x).cost == pytest.approx(result.f, rel=1e-4)


def with_optimum(problem, f):
    object.__setattr__(problem, "best_known", BestKnown(f))
    return problem


RESTATED = [
    *map(optlib.load_problem, ("crescent", "rosen_suzuki", "post_office_parcel", "bowl")),
    with_optimum(minimize("100*(y - x^2)^2 + (1 - x)^2"), 0),
    with_optimum(minimize("abs(x - 1) + 0.5*x + (y - 2)^2", "x + y <= 2.5"), 0.6875),
    with_optimum(minimize("(x - 4.5)^2 + y^2", "abs(x - 5) >= 2", x=[1, 10], y=FREE), 2.25),
    with_optimum(minimize("x + 4*y", "x*y >= 1", x=[0.1, None], y=[0.2, 9]), 4),
    with_optimum(minimize("2*x - y", "y <= x + 1", "y <= 3", x=[0, None], y=[0, None]), -1),
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("number", range(len(RESTATED)))
def test_no_restatement_gives_a_false_verdict(number):
    problem, optimal = RESTATED[number], []
    for seed in range(4):
        for restated in restatements.restatements(problem, seed).values():
            for settings in ({}, {"solver": random.Random(seed).choice(["slsqp", "ipopt"])}):
                result = optlib.solve(restated.problem, max_evaluations=2000, **settings)
                assert not restatements.false_status(problem, restated, result), restated.how
                optimal += [result.status == "optimal"] * (not settings)
    assert np.mean(optimal) >= 0.5  # or saying nothing would pass


@pytest.mark.parametrize("number", range(len(RESTATED)))
def test_no_restatement_gives_a_false_certificate(number):
    problem, settled = RESTATED[number], 0
    for restated in restatements.restatements(problem, 0).values():
        found = optlib.certify(restated.problem, seconds=3)
        assert not restatements.false_certificate(problem, restated, found), restated.how
        settled += found.result == "global"
    assert settled


def test_a_value_that_is_never_reached_is_no_optimum():
    problem = optlib.load_problem(DATA / "claims" / "casadi_cancel.yaml")
    assert optlib.solve(problem).status == "feasible"
    found = optlib.certify(problem, seconds=20)
    assert found.result == "unknown"
    assert "no point is the optimum" in found.reason
