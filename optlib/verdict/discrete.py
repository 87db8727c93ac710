"""Conditions that have no derivatives: allowed values, and an .nl file's logical constraints."""

from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import values_of
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Point, Problem, Variable
from optlib.verdict.status import FEASIBILITY_TOLERANCE


@per_problem
def is_discrete(problem: Problem) -> bool:
    return bool(problem.logical_constraints) or problem.has_discrete_variables


def rounded(problem: Problem, x: Point) -> Point:
    """The point with each discrete variable at its allowed value, if it is nearly there.

    A binary variable of 1e-6 would otherwise switch on a term with a large coefficient.
    """
    if not problem.has_discrete_variables:
        return x
    return tuple(map(_snapped, problem.variables, x))


def _snapped(variable: Variable, x: float) -> float:
    nearest = min(variable.neighbours(x), key=lambda value: abs(value - x))
    size = 1.0
    if variable.values:
        size = min(size, abs(nearest) or min((abs(v) for v in variable.values if v), default=size))
    return nearest + 0.0 if abs(x - nearest) <= FEASIBILITY_TOLERANCE * size else x


def discrete_violations(problem: Problem, x: Array) -> dict[str, float]:
    """The distance to an allowed value, and 1 for a logical constraint that does not hold."""
    if not is_discrete(problem):
        return {}
    pairs = zip(problem.variables, x.tolist(), strict=True)
    found = {
        f"{'listed values' if v.values else 'integrality'} of {v.name}": v.distance_from_allowed(at)
        for v, at in pairs
        if v.is_discrete
    }
    if problem.logical_constraints:
        truths = _truths(problem)
        truths.inputs[0][:] = x
        truths.run()
        for number, truth in enumerate(truths.outputs[0].tolist(), 1):
            found[f"logical constraint {number}"] = 0.0 if abs(truth) > 0 else 1.0
    return found


@per_problem
def _truths(problem: Problem) -> BufferedFunction:
    return values_of(problem, problem.logical_constraints)
