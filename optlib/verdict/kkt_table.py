"""The KKT table of a point: each constraint's value, slack and multiplier."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.expression import Number
from optlib.problem.model import Constraint, Problem
from optlib.verdict.active_set import Face, limits_within
from optlib.verdict.edges import with_edges_as_bounds
from optlib.verdict.feasibility import feasibility
from optlib.verdict.first_order import KktPoint
from optlib.verdict.judge import as_written, judge, optimal_piece
from optlib.verdict.kinks import kinks
from optlib.verdict.limits import limits
from optlib.verdict.linearization import Linearization
from optlib.verdict.optimality import nearest_kkt
from optlib.verdict.status import KKT_TOLERANCE, Status
from optlib.verdict.switches import switches


@dataclass(frozen=True)
class ConstraintState:
    """In the user's own sense and units."""

    name: str  # a bound is "lower bound of x" or "upper bound of x"
    value: float  # of the left-hand side; of the middle, for a range
    slack: float  # room to the nearer limit; negative by the amount of a violation
    active: bool
    multiplier: float | None  # None where the derivatives do not exist, or variables are discrete
    sign_is_right: bool  # False if the objective would gain from leaving this limit


@np.errstate(all="ignore")
def lagrangian_view(problem: Problem, x: Sequence[float]) -> list[ConstraintState]:
    """The constraints as written, then the active or violated bounds. Empty if x is undefined."""
    all_limits = limits(problem)
    point = np.array(x, dtype=float)
    values = all_limits.evaluator.values(point)
    if not (np.isfinite(values).all() and np.isfinite(point).all()):
        return []
    has_multipliers = not problem.has_discrete_variables
    if has_multipliers and (piece := optimal_piece(problem, point)):
        return [state for state in lagrangian_view(piece, x) if state.name]
    smoothed = kinks(problem).smoothed(point) if has_multipliers else None
    if smoothed and (local := switches(problem).branches_taken(point)):
        return lagrangian_view(local, x)
    smoothed = smoothed or (with_edges_as_bounds(problem, point) if has_multipliers else None)
    if smoothed and judge(*smoothed).status is Status.OPTIMAL:
        # Smoothing has added constraints without names, and variables with bounds.
        added = tuple(f" of {variable.name}" for variable in smoothed[0].variables[len(x) :])
        return [s for s in lagrangian_view(*smoothed) if s.name and not s.name.endswith(added)]
    levels = all_limits.levels(point, values)
    slacks = 0.0 - all_limits.excess(levels)
    kkt = nearest_kkt(all_limits, point, values, levels) if has_multipliers else None
    multipliers = _multipliers(kkt) if kkt else np.full(len(levels), np.nan)
    is_reached = slacks <= feasibility(problem).tolerances(point, slacks)
    is_active = is_reached | all_limits.is_equality | (abs(multipliers) > 0)
    is_wrong = (multipliers < 0) & ~all_limits.is_equality

    def state(name: str, value: float, rows: list[int], multiplier: float) -> ConstraintState:
        return ConstraintState(
            name=name,
            value=value,
            slack=float(slacks[rows].min()),
            active=bool(is_active[rows].any()),
            multiplier=float(multiplier) + 0.0 if math.isfinite(multiplier) else None,
            sign_is_right=not is_wrong[rows].any(),
        )

    states = []
    rows_of: list[list[int]] = [[] for _ in problem.constraints]
    for index, standard in enumerate(all_limits.evaluator.rows):
        rows_of[standard.constraint].append(index)
    written, left_sides = as_written(problem, multipliers), _left_sides(problem, point)
    for index, constraint in enumerate(problem.constraints):
        states.append(state(constraint.name, left_sides[index], rows_of[index], written[index]))
    for index, variable in enumerate(problem.variables):
        lower = all_limits.n_rows + index
        first = "fixed value" if variable.lower == variable.upper else "lower bound"
        for kind, row, per_limit in ((first, lower, 1), ("upper bound", lower + len(point), -1)):
            if is_active[row]:
                multiplier = problem.sign * per_limit * multipliers[row]
                states.append(state(f"{kind} of {variable.name}", x[index], [row], multiplier))
    return states


def _multipliers(kkt: KktPoint) -> Array:
    """The verdict's at a KKT point. Elsewhere the best fit of any sign, to show a wrong one."""
    here = kkt.here
    if kkt.holds or not isinstance(here, Linearization):
        return kkt.multipliers
    face = Face(here, limits_within(here, KKT_TOLERANCE))
    forces = face.forces(here.gradient)
    forces[np.abs(forces) < 1e-12 * here.slope] = 0.0  # or rounding could show as a wrong sign
    multipliers = np.zeros(len(here.levels))
    multipliers[face.members] = forces / here.lengths[face.members]
    return multipliers


def _left_sides(problem: Problem, x: Array) -> list[float]:
    """The rows of a problem in which each left-hand side is compared with zero."""
    constraints = [Constraint(c.name, "==", (c.sides[-2], Number(0))) for c in problem.constraints]
    functions = evaluator(replace(problem, constraints=tuple(constraints)))
    places = (row.constraint for row in functions.rows)
    return [
        value for _, value in sorted(zip(places, functions.values(x)[1:].tolist(), strict=True))
    ]
