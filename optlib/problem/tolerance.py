"""The success tolerance: how close two values of an objective must be to count as the same."""

from optlib.problem.expression import PythonFunction
from optlib.problem.model import Problem
from optlib.problem.sizes import sizes

RELATIVE_TOLERANCE = 1e-4
ABSOLUTE_TOLERANCE = 1e-6


def allowance(problem: Problem, value: float) -> float:
    """How far from `value` another may lie and still count as the same."""
    relative = RELATIVE_TOLERANCE * abs(value)
    if relative >= ABSOLUTE_TOLERANCE:
        return relative
    known = problem.best_known
    if known and known.f and isinstance(problem.objective, PythonFunction):
        return max(relative, ABSOLUTE_TOLERANCE * min(abs(known.f), 1.0))  # its only known size
    zero = zero_tolerance(problem)
    # A size may be too large, so it does not widen the tolerance of a small value that is not 0.
    return relative if zero < min(abs(value), ABSOLUTE_TOLERANCE) else max(relative, zero)


def zero_tolerance(problem: Problem) -> float:
    """The largest objective value that counts as zero: 1e-6 of its size, and at most 1e-6."""
    size = sizes(problem).objective
    return ABSOLUTE_TOLERANCE * (size if size < 1 else 1.0)
