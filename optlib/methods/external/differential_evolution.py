"""SciPy's differential evolution: a random search of the whole box, without derivatives."""

import contextlib
import io
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, differential_evolution, minimize

from optlib.methods.core.counter import BudgetSpent
from optlib.methods.core.facts import Facts, Instruction, Trait
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.core.settings import FIRST_SEED
from optlib.methods.core.start import random_numbers
from optlib.methods.external.free_variables import FreeVariables
from optlib.methods.external.scipy_calls import (
    NUMERICAL_ERRORS,
    kinds_of_rows,
    repelling,
    solvers_error,
)
from optlib.methods.external.trace import Trace
from optlib.problem.evaluate.evaluator import Array
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_BAND = FEASIBILITY_TOLERANCE / 2  # round an equality, which no random point would meet exactly
_OFF_BOUNDS, _ROUNDINGS = 1e-12, 4  # a share of their width, and units in their last place
# optlib supplies these, or could not count the evaluations under them.
_OURS = ("args", "bounds", "callback", "constraints", "func", "vectorized", "workers", "x0")


def search(run: Run) -> Outcome:
    settings = run.method.settings
    trace = Trace(run, logs_improvements=True, remembers=True)
    lower, upper = trace.functions.lower, trace.functions.upper

    def values(x: Array) -> Array:
        found = trace.values(np.minimum(np.maximum(x, lower), upper))  # SciPy's scaling rounds
        return found.copy() if np.isfinite(found).all() else np.full(len(found), np.inf)

    options = {"tol": settings.tolerance, "maxiter": settings.max_iterations, **settings.keywords}
    try:
        with warnings.catch_warnings(action="ignore"):
            result = differential_evolution(
                lambda x: values(x)[0],
                Bounds(lower, upper),
                constraints=_constraints(trace, values),
                x0=_off_bounds(np.array(run.start), lower, upper),
                rng=random_numbers(run),
                **options | {"polish": False},
            )
            x, note = np.clip(result.x, lower, upper), ""
            if options.get("polish", True) and trace.counter.best is not None:
                try:
                    x = _polished(trace, x, options.get("integrality") or False)
                except NUMERICAL_ERRORS as error:
                    note = f"its polishing failed with {solvers_error(error)}"
    except BudgetSpent:
        return trace.best_outcome(StopReason.MAX_EVALUATIONS)
    if result.success:
        return trace.outcome(x, StopReason.CONVERGED, note)
    is_out_of_time = result.nit >= options["maxiter"]
    reason = StopReason.MAX_ITERATIONS if is_out_of_time else StopReason.STALLED
    return trace.best_outcome(reason, note)


def _constraints(trace: Trace, values: Callable[[Array], Array]) -> list[NonlinearConstraint]:
    return [
        NonlinearConstraint(
            lambda x, rows=rows: values(x)[rows], least or -_BAND, 0 if least else _BAND
        )
        for rows, least in kinds_of_rows(trace)
    ]


def _off_bounds(x: Array, lower: Array, upper: Array) -> Array:
    """SciPy rescales the start, and refuses it if rounding then puts it outside."""
    rounding = np.spacing(np.maximum(np.abs(lower), np.abs(upper)))
    margin = np.maximum(_OFF_BOUNDS * (upper - lower), _ROUNDINGS * rounding)
    inside = np.clip(x, lower + margin, upper - margin)
    return np.where(2 * margin < upper - lower, inside, 0.5 * (lower + upper))


def _polished(trace: Trace, x: Array, is_whole: Array | bool) -> Array:
    """By the local methods that SciPy would take, but within the bounds. x if that is no better."""
    free = FreeVariables(trace, x, is_whole)
    if not len(free.start):
        return x
    constraints = _constraints(trace, lambda z: repelling(free.values(z)))
    result = minimize(
        lambda z: repelling(free.values(z))[0],
        free.start,
        method="trust-constr" if constraints else "L-BFGS-B",
        bounds=free.bounds(),
        constraints=constraints,
    )
    found, rank_of = free.point(result.x), trace.counter.rank_of
    return found if rank_of(tuple(found.tolist())) < rank_of(tuple(x.tolist())) else x


def check_options(options: Mapping[str, Any]) -> None:
    if ours := [name for name in options if name in _OURS]:
        raise ValueError(f"optlib sets '{ours[0]}' itself")
    # A list of points or of flags fits one problem only.
    general = {
        name: v for name, v in options.items() if name == "mutation" or not isinstance(v, list)
    }
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        differential_evolution(lambda x: x @ x, [(0, 1)], rng=0, **general | {"maxiter": 1})


FACTS = Facts(
    "the outside solver differential evolution",
    "Differential evolution",
    "*Differential evolution*, as SciPy provides it, is a random search without "
    "derivatives. It keeps a population inside the bounds, which includes the start. A trial adds "
    "the difference of two members to a third, and replaces a member that is no better; a feasible "
    "point beats an infeasible one. An equality counts as met within {band}. The search ends when "
    "the spread of the population’s values is at most {tolerance} of their mean. Unless the option "
    "`polish` is off, a local method then refines the best member, and its evaluations count too.",
    steps=(
        Instruction("step", "Make a trial for each member"),
        Instruction("step", "Keep the better of each pair"),
        Instruction("test", "Values alike?", back=1),
    ),
    numbers={"band": _BAND},
    defaults={"tolerance": 0.01, "max_iterations": 1000, "options": None, "seed": FIRST_SEED},
    traits=Trait.NEEDS_BOUNDS,
    sources=(("storn1997", ""),),
)
