"""Problems whose optimum lies where SCIP, given the formulas as written, cannot see."""

import math
import random
from pathlib import Path

import pytest
from pytest import approx

from optlib.bounds.certify import certify
from optlib.readers.loading import load_problem
from tests.methods.solving import stated

SECONDS = 60  # never used up
CLAIMS = Path(__file__).parents[1] / "data" / "claims"
FREE = [None, None]


def assert_global(problem, best, near_zero=0.0):
    found = certify(problem, SECONDS)
    assert (found.result, found.f) == ("global", approx(best, rel=1e-4, abs=near_zero))
    assert problem.sign * (found.bound - best) <= 1e-5 * abs(best) + near_zero


@pytest.mark.parametrize(
    ("name", "best", "near_zero"),
    [
        ("beam_si", 7.021253, 0),
        ("big_m", 59, 0),
        ("casadi_sqrt_squared", 1, 0),
        ("decay_microamps", 0, 1e-17),
        ("keepout_sqrt", 2.25, 0),
        ("lifetime_seconds", 0, 1e-6),
        ("noise_floor", 10**-11.4, 0),
        ("peak_unix_time", 0, 1e-6),
        ("ph_infeasible", 10**-1.5, 0),
        ("redundancy_integer", 700, 0),
        ("scip_false_global", -1, 0),
        ("scip_false_infeasible", 272, 0),
        ("scip_logistic_false_global", 300, 0),
        ("sqrt_domain", 4, 0),
    ],
)
def test_the_answer_that_the_file_states(name, best, near_zero):
    assert_global(load_problem(CLAIMS / f"{name}.yaml"), best, near_zero)


def test_an_objective_that_underflows_is_not_zero_everywhere():
    found = certify(load_problem(CLAIMS / "likelihood_product.yaml"), 1)
    assert found.bound is None or found.bound >= 1.2533e-55
    assert found.result != "global" or found.f == approx(1.25337e-55, rel=1e-4, abs=0)


def test_interval_arithmetic_alone_can_find_a_conflict():
    found = certify(load_problem(CLAIMS / "beam_impossible.yaml"), SECONDS)
    assert (found.result, found.by, found.conflict) == ("infeasible", "intervals", ("c1",))


def test_a_conflict_is_found_although_the_objective_falls_without_limit():
    found = certify(stated(["x", "y"], "x + y >= 1", "x + y <= 0", minimize="x"), SECONDS)
    assert (found.result, found.conflict) == ("infeasible", ("c1", "c2"))


def test_a_conflict_with_the_domain_of_the_objective_names_no_constraints():
    found = certify(stated(["x"], "x <= -1", minimize="sqrt(x)"), SECONDS)
    assert (found.result, found.conflict) == ("infeasible", ())


@pytest.mark.parametrize(
    ("x", "objective", "best"),
    [
        ([0, 1], "x - 2*exp(-(log10(x) + 15)^2)", -2),  # near a pole
        ([1, None], "-1/x - 2*exp(-(log10(x) - 22)^2)", -2),  # beyond SCIP's infinity
        ([0, 300], "-1/(1 + x) - 2*exp(-(log(1 + exp(x)) - 200)^2*50)", -2 - 1 / 201),
        ([0, 1], "x - 2*exp(-400*(x^0.05 - 0.2)^2)", -2),  # at 1e-14
        (FREE, "x^4/4 - x^3/3 - x^2", -8 / 3),
        ([-1, 1], "erf(x) + sign(x)", -1 - math.erf(1)),
    ],
)
def test_an_optimum_out_of_sight_is_found(x, objective, best):
    assert_global(stated({"x": x}, minimize=objective, start=[1]), best)


@pytest.mark.parametrize("objective", ["x^2 + 1e-30*log(x)", "(x - 1)^2 - 1e-60*x^3"])
def test_a_fall_out_of_sight_leaves_the_question_open(objective):
    found = certify(stated({"x": [0, None]}, minimize=objective), SECONDS)
    assert (found.result, found.bound) == ("unknown", None)
    assert found.reason


@pytest.mark.parametrize("seed", range(12))
def test_units_and_offsets_do_not_change_the_answer(seed):
    """Minima of -5/12 at x = -1 and -8/3 at x = 2, and y = 1/2. The start is in the worse well."""
    chance = random.Random(seed)
    unit, of_row, of_objective = (10.0 ** chance.randint(-12, 12) for _ in range(3))
    shift = 10.0 ** chance.randint(0, 9)
    x, y = f"(u - {shift})", f"(v/{unit})"
    limit = chance.choice([f"{of_row}*{y} >= {of_row / 2}", f"log({y}) >= log(0.5)"])
    size = chance.choice([f"abs({y})", f"sqrt({y}^2)"])
    problem = stated(
        {"u": [shift - 3, shift + 3], "v": [-unit, 5 * unit]},
        limit,
        minimize=f"{of_objective}*({x}^4/4 - {x}^3/3 - {x}^2 + {size})",
        start=[shift - 1.5, unit],
    )
    assert_global(problem, of_objective * (0.5 - 8 / 3))
