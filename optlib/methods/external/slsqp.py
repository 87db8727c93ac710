"""SciPy's SLSQP as a reference solver, given our derivatives."""

import functools

from scipy.optimize import OptimizeResult, minimize

from optlib.methods.core.facts import Facts, Instruction
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.external.free_variables import FreeVariables
from optlib.methods.external.scipy_calls import (
    kinds_of_rows,
    solve_from_start,
    try_options,
)
from optlib.methods.external.trace import Trace

_REASONS = {
    0: StopReason.CONVERGED,
    2: StopReason.SOLVER_ERROR,  # more equalities than variables
    4: StopReason.LOCALLY_INFEASIBLE,
    9: StopReason.MAX_ITERATIONS,
}
check_options = functools.partial(try_options, "SLSQP")


def search(run: Run) -> Outcome:
    settings, trace = run.method.settings, Trace(run)
    options = {"ftol": settings.tolerance, "maxiter": settings.max_iterations, **settings.keywords}

    def call(free: FreeVariables) -> OptimizeResult:
        constraints = [
            {  # SciPy's inequalities read c(x) >= 0
                "type": "ineq" if least else "eq",
                "fun": lambda z, rows=rows: -free.values(z)[rows],
                "jac": lambda z, rows=rows: -free.jacobian(z)[rows],
            }
            for rows, least in kinds_of_rows(trace)
        ]
        return minimize(
            lambda z: free.values(z)[0],
            free.start,
            jac=free.gradient_at_iterate,
            method="SLSQP",
            bounds=free.bounds(),
            constraints=constraints,
            options=options,
        )

    return solve_from_start(run, trace, call, _REASONS)


FACTS = Facts(
    "the outside solver SLSQP",
    "SLSQP",
    "*SLSQP*, as SciPy provides it, is sequential quadratic programming: each step "
    "solves a quadratic model with linearized constraints and a BFGS estimate of the Hessian. "
    "It is given first derivatives and a tolerance of {tolerance}.",
    steps=(
        Instruction("step", "Solve the quadratic subproblem"),
        Instruction("step", "Line search on a merit function; update the Hessian"),
        Instruction("test", "Converged?", back=1),
    ),
    defaults={"tolerance": 1e-8, "max_iterations": 1000, "options": None},
    order="above 1",
    sources=(("kraft1988", ""),),
)
