"""The verdict on a point, from the point alone. docs/verdict.md explains the tests."""

import math
from collections.abc import Sequence

import numpy as np

from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Problem
from optlib.verdict.discrete import discrete_violations, is_discrete, rounded
from optlib.verdict.edges import doubt_at_pole, with_edges_as_bounds
from optlib.verdict.feasibility import feasibility
from optlib.verdict.first_order import KktPoint
from optlib.verdict.kinks import kinks
from optlib.verdict.limits import limits
from optlib.verdict.optimality import is_minimum, nearest_kkt
from optlib.verdict.status import Doubt, Status, Verdict
from optlib.verdict.switches import switches
from optlib.verdict.unbounded import runs_away

_RESIDUALS_AWAY, _LEAST_REACH = 10, 1e-7  # how far the true KKT point may lie from x


def judge_by_values(problem: Problem, x: Sequence[float] | None) -> Verdict:
    """With one evaluation, and so at best `feasible`."""
    return judge(problem, x, by_values_alone=True)


@np.errstate(all="ignore")
def judge(problem: Problem, x: Sequence[float] | None, by_values_alone: bool = False) -> Verdict:
    if x is None or not all(map(math.isfinite, x)):
        return Verdict(Status.FAILED)
    all_limits = limits(problem)
    point = np.array(rounded(problem, tuple(x)), dtype=float)
    values = all_limits.evaluator.values(point)
    if not all(map(math.isfinite, values.tolist())):
        return Verdict(Status.FAILED)
    f = problem.sign * float(values[0]) + 0.0  # never -0.0
    levels = all_limits.levels(point, values)
    violation = max(0.0, *all_limits.excess(levels).tolist())
    if is_discrete(problem):
        violation = max(violation, 0.0, *discrete_violations(problem, np.array(x)).values())
    violated = violations(problem, point, levels, not by_values_alone) if violation else {}
    doubt = Doubt.DISCRETE if is_discrete(problem) else Doubt.NOT_TESTED
    by_values_alone = by_values_alone or is_discrete(problem)

    residual = multipliers = None
    may_be_optimal = not violated and not by_values_alone
    if may_be_optimal and _is_at_switch(problem, point, values, levels):
        doubt = Doubt.NOT_SMOOTH
        if piece := optimal_piece(problem, point):
            inside = judge(piece, x)
            multipliers = (inside.multipliers or ())[: len(problem.constraints)]
            return Verdict(Status.OPTIMAL, f, violation, inside.kkt_residual, multipliers)
    elif may_be_optimal:
        smoothed = kinks(problem).smoothed(point)
        # A kink in a condition, or in a branch that is not taken, is none of the problem's.
        if smoothed and (local := switches(problem).branches_taken(point)):
            smoothed = local, point.tolist()
        smoothed = smoothed or with_edges_as_bounds(problem, point)
        if smoothed and (smooth := judge(*smoothed)).status is Status.OPTIMAL:
            multipliers = (smooth.multipliers or ())[: len(problem.constraints)]
            return Verdict(Status.OPTIMAL, f, violation, smooth.kkt_residual, multipliers)
        kkt = nearest_kkt(all_limits, point, values, levels)
        if kkt is not None:
            residual = kkt.residual
            multipliers = tuple(as_written(problem, kkt.multipliers))
        # At a kink or an edge, these derivatives speak for one side only.
        if not (found := Doubt.NOT_SMOOTH if smoothed else _doubt_about(problem, kkt)):
            return Verdict(Status.OPTIMAL, f, violation, residual, multipliers)
        doubt = found
    if not by_values_alone and runs_away(all_limits, point, values, not violated):
        return Verdict(Status.UNBOUNDED, f, violation)
    if not violated:
        return Verdict(Status.FEASIBLE, f, violation, residual, multipliers, reason=doubt.value)
    return Verdict(Status.INFEASIBLE, f, violation, violated=tuple(violated))


def _doubt_about(problem: Problem, kkt: KktPoint | None) -> Doubt | None:
    """The first test that a point of a smooth problem fails, if any."""
    if kkt is None:
        return Doubt.NO_DERIVATIVES
    if not kkt.holds:
        return Doubt.NO_KKT_POINT
    if not is_minimum(kkt):
        return kkt.doubt
    return doubt_at_pole(problem, kkt)


def _is_at_switch(problem: Problem, x: Array, values: Array, levels: Array) -> bool:
    """Not if x is much nearer to a KKT point than to any switch, as in a fit to many rows."""
    if not (near := switches(problem).near(x)):
        return False
    kkt = nearest_kkt(limits(problem), x, values, levels)
    reach = max(_RESIDUALS_AWAY * kkt.residual, _LEAST_REACH) if kkt and kkt.holds else math.inf
    return min(near.values()) <= reach


def optimal_piece(problem: Problem, x: Array) -> Problem | None:
    """For a minimum at which a conditional switches: the smooth problem on its own side."""
    if not switches(problem).near(x):
        return None
    return switches(problem).optimal_piece(
        x, lambda piece: judge(piece, x.tolist()).status is Status.OPTIMAL
    )


def as_written(problem: Problem, multipliers: Array) -> list[float]:
    """Per constraint: the change of the user's objective per unit added to its limit."""
    written = [0.0] * len(problem.constraints)
    for row, multiplier in zip(limits(problem).evaluator.rows, multipliers.tolist(), strict=False):
        written[row.constraint] += problem.sign * row.per_limit * multiplier
    return written


def violations(
    problem: Problem, x: Array, levels: Array, may_call: bool = True
) -> dict[str, float]:
    """By how much each constraint, then each variable's bounds, is violated beyond its tolerance.

    Unless `may_call`, a Python function is not called again.
    """
    all_limits, constraints, variables = limits(problem), problem.constraints, problem.variables
    excess, rows = all_limits.excess(levels), all_limits.evaluator.rows
    worst: dict[tuple[int, str], float] = {}
    tolerances = feasibility(problem).tolerances(x, excess, may_call)
    for index in np.flatnonzero(excess > tolerances).tolist():
        if index < len(rows):
            owner = rows[index].constraint, constraints[rows[index].constraint].name
        else:
            number = (index - len(rows)) % len(variables)
            owner = len(constraints) + number, f"bounds of {variables[number].name}"
        worst[owner] = max(worst.get(owner, 0.0), float(excess[index]))
    found = {name: amount for (_, name), amount in sorted(worst.items())}
    return found | {name: far for name, far in discrete_violations(problem, x).items() if far}
