"""What SciPy's solvers have in common: the start, the constraints and the options."""

import contextlib
import io
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning, minimize

from optlib.errors import InputError
from optlib.files.code import describe_exception
from optlib.methods.core.counter import BudgetSpent
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.external.free_variables import FreeVariables
from optlib.methods.external.trace import Trace
from optlib.problem.evaluate.evaluator import Array

NUMERICAL_ERRORS = (ValueError, ArithmeticError)  # of a solver, as at a NaN or a singular matrix


def solve_from_start(
    run: Run,
    trace: Trace,
    call: Callable[[FreeVariables], OptimizeResult],
    reasons: Mapping[int, StopReason],
) -> Outcome:
    """`reasons` has the meaning of each status. Any other is a stall."""
    functions = trace.functions
    x0 = np.clip(run.start, functions.lower, functions.upper)
    if not np.isfinite(trace.values(x0)).all():
        return Outcome(None, StopReason.UNDEFINED, "the start cannot be evaluated")
    trace.log()
    free = FreeVariables(trace, x0)
    if not len(free.start):
        return trace.outcome(x0, StopReason.CONVERGED)
    try:
        with warnings.catch_warnings(action="ignore"):
            result = call(free)
    except BudgetSpent:
        return trace.best_outcome(StopReason.MAX_EVALUATIONS)
    except NUMERICAL_ERRORS as error:
        return trace.best_outcome(StopReason.SOLVER_ERROR, solvers_error(error))
    if not (np.isfinite(result.x).all() and np.isfinite(result.fun)):
        return trace.best_outcome(StopReason.UNDEFINED, "the solver ended on an undefined value")
    reason = reasons.get(result.status, StopReason.STALLED)
    is_plain = reason in (StopReason.CONVERGED, StopReason.MAX_ITERATIONS)
    return trace.outcome(free.point(result.x), reason, "" if is_plain else result.message)


def solvers_error(error: Exception) -> str:
    """Describes it. The fault of a user's function is raised again, for it leaves no result."""
    if isinstance(error, InputError):
        raise error
    return describe_exception(error)


def repelling(values: Array) -> Array:
    """For trust-constr, which shortens its step at an infinite objective, but not at a NaN."""
    if not np.isfinite(values).all():
        values[~np.isfinite(values)], values[0] = 0.0, np.inf
    return values


def kinds_of_rows(trace: Trace) -> list[tuple[slice, float]]:
    """The inequalities and the equalities, if there are any, each with its lower limit."""
    kinds = [(trace.inequalities, -np.inf)] * bool(trace.functions.n_inequalities)
    return kinds + [(trace.equalities, 0.0)] * bool(trace.functions.n_equalities)


def try_options(method: str, options: Mapping[str, Any]) -> None:
    """SciPy only warns of an option that it does not know, and runs without it."""
    with warnings.catch_warnings(record=True) as heard, contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("always")
        minimize(lambda x: x @ x, np.ones(1), method=method, options=dict(options))
    for warning in heard:
        text = str(warning.message)
        if issubclass(warning.category, OptimizeWarning | RuntimeWarning) and "Unknown" in text:
            raise ValueError(text.replace("Unknown", "unknown"))
