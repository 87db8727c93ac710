"""SciPy's COBYQA, which needs no derivatives."""

import functools

import numpy as np
from scipy.optimize import NonlinearConstraint, OptimizeResult, minimize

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
    **dict.fromkeys((0, 1, 2, 4), StopReason.CONVERGED),
    **dict.fromkeys((5, 6), StopReason.MAX_ITERATIONS),
}
_NARROW = 1e-14  # for each variable. COBYQA's own limit is a fifth of it
_FARTHEST = 1e10  # from the start. COBYQA need not know of a bound beyond
check_options = functools.partial(try_options, "COBYQA")


def search(run: Run) -> Outcome:
    settings = run.method.settings
    trace = Trace(run, logs_improvements=True, remembers=True)
    options = {
        "final_tr_radius": settings.tolerance,
        "maxiter": settings.max_iterations,
        "maxfev": run.counter.budget + 1,  # so that our count ends the run
        **settings.keywords,
    }

    def call(free: FreeVariables) -> OptimizeResult:
        _widen_narrow_bounds(free)
        constraints = [
            NonlinearConstraint(lambda z, rows=rows: free.values(z)[rows], least, 0.0)
            for rows, least in kinds_of_rows(trace)
        ]
        return minimize(
            lambda z: free.values(z)[0],
            free.start,
            method="COBYQA",
            bounds=free.bounds(),
            constraints=constraints,
            options=options,
        )

    return solve_from_start(run, trace, call, _REASONS)


def _widen_narrow_bounds(free: FreeVariables) -> None:
    """COBYQA takes a variable for fixed if its bounds are close, against the largest of all."""
    widths, ends = free.upper - free.lower, np.abs([free.lower, free.upper])
    if widths.min() <= _NARROW * len(widths) * ends.max(initial=1.0, where=ends < np.inf):
        free.rescale(np.minimum(widths, 1.0))
        free.lower[free.lower < -_FARTHEST], free.upper[free.upper > _FARTHEST] = -np.inf, np.inf


FACTS = Facts(
    "the outside solver COBYQA",
    "COBYQA",
    "*COBYQA*, as SciPy provides it, needs no derivatives. It fits quadratic "
    "models to the values at points that it has visited, and minimizes them in a trust region, "
    "until the radius of that region has shrunk to {tolerance}.",
    steps=(
        Instruction("step", "Minimize the models in the trust region"),
        Instruction("step", "Evaluate; update the models and the radius"),
        Instruction("test", "Radius small?", back=1),
    ),
    defaults={"tolerance": 1e-6, "max_iterations": 10_000, "options": None},
    sources=(("ragonneau2022", ""),),
)
