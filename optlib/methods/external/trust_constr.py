"""SciPy's trust-constr, given our first and second derivatives."""

import functools

import numpy as np
from scipy.optimize import NonlinearConstraint, OptimizeResult, minimize

from optlib.methods.core.facts import Facts, Instruction
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.external.free_variables import FreeVariables
from optlib.methods.external.scipy_calls import (
    kinds_of_rows,
    repelling,
    solve_from_start,
    try_options,
)
from optlib.methods.external.trace import Trace
from optlib.problem.evaluate.evaluator import Array

_REASONS = {0: StopReason.MAX_ITERATIONS, 1: StopReason.CONVERGED, 2: StopReason.CONVERGED}
check_options = functools.partial(try_options, "trust-constr")


def search(run: Run) -> Outcome:
    settings, trace = run.method.settings, Trace(run)
    tolerances = dict.fromkeys(("gtol", "xtol", "barrier_tol"), settings.tolerance)
    options = {**tolerances, "maxiter": settings.max_iterations, **settings.keywords}

    def call(free: FreeVariables) -> OptimizeResult:
        def hessian(rows: slice, z: Array, of_rows: Array | float = 1.0) -> Array:
            weights = np.zeros(1 + len(trace.functions.rows))
            weights[rows] = of_rows
            return free.hessian(z, weights)

        constraints = [
            NonlinearConstraint(
                lambda z, rows=rows: _values(free, z)[rows],
                least,
                0.0,
                jac=lambda z, rows=rows: free.jacobian(z)[rows],
                hess=functools.partial(hessian, rows),
            )
            for rows, least in kinds_of_rows(trace)
        ]
        return minimize(
            lambda z: _values(free, z)[0],
            free.start,
            jac=free.gradient_at_iterate,
            hess=functools.partial(hessian, slice(1)),
            method="trust-constr",
            bounds=free.bounds(),
            constraints=constraints,
            options=options,
        )

    return solve_from_start(run, trace, call, _REASONS)


def _values(free: FreeVariables, z: Array) -> Array:
    """Beyond the bounds, those of the tangents at the nearest point within.

    Its steps cross the bounds. With `keep_feasible` they do not, but then it often stalls.
    """
    values, beyond = free.values(z), z - np.clip(z, free.lower, free.upper)
    if len(outside := np.flatnonzero(beyond)):
        values += free.jacobian(z)[:, outside] @ beyond[outside]
    return repelling(values)


FACTS = Facts(
    "the outside solver trust-constr",
    "trust-constr",
    "*trust-constr*, from SciPy, is a trust-region method: sequential quadratic programming for "
    "equalities, inside a barrier method for inequalities and bounds. It is given first and second "
    "derivatives and a tolerance of {tolerance}.",
    steps=(
        Instruction("step", "Step towards feasibility, then along the constraints"),
        Instruction("step", "Update the trust region and the barrier weight"),
        Instruction("test", "Converged?", back=1),
    ),
    defaults={"tolerance": 1e-8, "max_iterations": 1000, "options": None},
    sources=(("lalee1998", ""), ("byrd1999", "")),
)
