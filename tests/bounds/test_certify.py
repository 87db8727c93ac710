"""Certificates of problems whose answers have closed forms."""

import math
import os
import time

import psutil
import pytest
from pytest import approx

import optlib
from optlib.bounds import inquiry
from optlib.bounds.certify import certify
from optlib.bounds.evidence import Evidence
from optlib.isolation.supervisor import CAN_FORK
from optlib.scip.model import ScipModel
from tests.methods.solving import stated

SECONDS = 60  # never used up
# Minima of -5/12 at -1 and -8/3 at 2. The start lies in the worse basin.
TWO_WELLS = stated({"x": [-3, 3]}, minimize="x^4/4 - x^3/3 - x^2", start=[-1.5])
patches_the_child = pytest.mark.skipif(not CAN_FORK, reason="only a fork inherits a patch")


def test_scip_improves_on_the_point_that_it_is_given():
    found = certify(TWO_WELLS, SECONDS, known=[(-1.0,)])
    assert (found.result, found.by, found.reason) == ("global", "scip", "")
    assert found.x == approx((2,), abs=1e-4)
    assert found.f == approx(-8 / 3)
    assert -8 / 3 * (1 + 1e-4) <= found.bound <= found.f


def test_the_bound_of_a_maximum_lies_above_it():
    found = certify(stated({"x": [0, 9], "y": [0, 9]}, "x + 2*y <= 4", maximize="x*y"), SECONDS)
    assert (found.result, found.f) == ("global", approx(2, rel=1e-5))
    assert found.f <= found.bound <= 2 * (1 + 1e-4)


def test_definitions_are_not_written_out():
    let = {"a0": "x"} | {f"a{i + 1}": f"(a{i} + abs(a{i}))/2" for i in range(40)}
    found = certify(stated({"x": [1, 2]}, let=let, minimize="a40"), SECONDS)
    assert (found.result, found.f) == ("global", approx(1))


def test_whole_numbers_and_listed_values():
    variables = {"n": {"lower": 0, "upper": 9, "type": "integer"}, "t": {"values": [0.5, 1.25, 4]}}
    problem = stated(variables, minimize="(n - 2.4)^2 + (t - 2)^2")
    found = certify(problem, SECONDS)
    assert (found.result, found.x, found.f) == ("global", (2, 1.25), approx(0.16 + 0.5625))
    assert optlib.solve(problem, solver="scip").x == (2, 1.25)


def test_an_infeasible_problem_names_only_the_constraints_that_conflict():
    constraints = "x <= 5", "x^2 + y^2 <= 1", "y >= -7", "x + y >= 2", "x - y <= 9"
    found = certify(stated(["x", "y"], *constraints, minimize="x"), SECONDS)
    assert (found.result, found.conflict) == ("infeasible", ("c2", "c4"))
    assert (found.bound, found.f, found.x) == (None, None, None)


def test_a_coefficient_that_scip_takes_for_zero_gives_no_false_answer():
    found = certify(stated({"x": [0, 1e12]}, "1e-10*x >= 1", minimize="sqrt(x)"), SECONDS)
    assert found.result != "infeasible"
    assert found.bound is None or found.bound <= 1e5 * (1 + 1e-4)


@pytest.mark.parametrize("objective", ["-x", "log(x)", "-1/x"])
def test_an_unbounded_problem_gets_no_bound(objective):
    found = certify(stated({"x": [0, None]}, minimize=objective, start=[1]), SECONDS)
    assert (found.result, found.bound) == ("unknown", None)


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ("x if x > 0 else 1", "condition"),
        ("min(1, 1e200*x)", "too large"),
        ("x^(x + 3)", "exponent"),
    ],
)
def test_what_scip_cannot_take_is_unknown_with_the_reason(objective, words):
    found = certify(stated({"x": [-1, 1]}, minimize=objective, start=[0.5]), SECONDS)
    assert (found.result, found.bound) == ("unknown", None)
    assert words in found.reason
    assert found.f is not None


def test_a_python_function_is_unknown():
    found = optlib.certify(optlib.build_problem(variables={"a": (0, 1)}, minimize=lambda x: x[0]))
    assert found.result == "unknown"
    assert "Python function" in found.reason


def test_a_bound_counts_only_while_no_feasible_point_contradicts_it():
    evidence = Evidence(TWO_WELLS, lambda certificate: None)
    evidence.add_point((-1.0,))
    for bound, result in ((-3, "gap"), (math.inf, "unknown"), (-5 / 12, "global")):
        evidence.set_bound(bound, "scip")
        assert evidence.certificate.result == result
    evidence.add_point((2.0,))
    assert (evidence.certificate.result, evidence.certificate.bound) == ("unknown", None)


def test_a_best_known_value_is_no_evidence_and_nor_is_an_infeasible_point():
    problem = stated({"x": [1, 2]}, minimize="x^3", best_known={"f": 0, "x": [0]})
    found = certify(problem, SECONDS)
    assert (found.result, found.bound) == ("global", approx(1, rel=1e-4))


@patches_the_child
@pytest.mark.parametrize("claim", [0.0, math.inf])
def test_a_false_claim_is_discarded(monkeypatch, claim):
    monkeypatch.setattr(ScipModel, "bound", claim)
    found = certify(TWO_WELLS, SECONDS)
    assert (found.result, found.by, found.f) == ("gap", "intervals", approx(-8 / 3))
    assert "contradicts" in found.reason


@patches_the_child
def test_a_crash_keeps_the_point(monkeypatch):
    monkeypatch.setattr(ScipModel, "solve", lambda *_: os._exit(7))
    found = certify(TWO_WELLS, SECONDS, known=[(-1.0,)])
    assert (found.result, found.x) == ("gap", (-1.0,))
    assert "status 7" in found.reason


@patches_the_child
def test_a_hang_is_stopped_and_leaves_no_process(monkeypatch):
    monkeypatch.setattr(inquiry.Inquiry, "carry_out", lambda *_: time.sleep(3600))
    before = psutil.Process().children()
    found = certify(TWO_WELLS, 0.01)
    assert (found.result, found.reason) == ("unknown", "the time ran out")
    assert psutil.Process().children() == before
