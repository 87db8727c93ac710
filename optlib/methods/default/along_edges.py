"""Goes on from the edge of a formula's domain, where every step outwards has no value.

With a variable for each root, the edge is a bound, along which the steps can move.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.core.stage import FINAL
from optlib.methods.default.lifting import search_lifted
from optlib.problem.cache import set_up
from optlib.problem.evaluate.edges import edges, may_be_at_edge
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.tolerance import allowance
from optlib.verdict.judge import judge
from optlib.verdict.status import Status

# Distances, in the variables' sizes.
_REACH = 1e-3  # a search that an edge has stopped is nearer to it
_STEEP_REACH = 1e-2  # further from its edge, a root no longer magnifies the error of its operand
_MARGINS = (0.0, 0.0, 0.0, *(1e-17 * 4.0**count for count in range(17)))  # inside, up to 4e-8

_SAME_VALUE = 1e-2  # of the success tolerance
_NOTE = "the edges of the formulas' domains were made constraints"


def is_held_by_edge(run: Run, x: Array, reason: StopReason) -> bool:
    """Even a search that has converged may be: a root's curvature there dwarfs every residual."""
    if reason in FINAL or run.method.settings.bounds != "enforce":
        return False
    if not (may_be_at_edge(run.problem, x, _REACH) and len(edges(run.problem).near(x, _REACH))):
        return False
    return (
        reason is not StopReason.CONVERGED
        or judge(run.problem, x.tolist()).status is not Status.OPTIMAL
    )


def search_along_edges(run: Run, first: Outcome, search: Callable[[Run], Outcome]) -> Outcome:
    """The better of two outcomes, if an edge has held the first or the start lies beyond one."""
    functions = run.counter.functions
    box = run.box or (functions.lower, functions.upper)
    x = np.clip(first.x or run.start, *box)
    if not (is_held_by_edge(run, x, first.reason) if first.x else _is_beyond_edge(run, x)):
        return first
    known = edges(run.problem)
    chosen = np.flatnonzero(known.in_force(x))
    lifted, heights = known.lifted(x, chosen)
    second = search_lifted(run, lifted.problem, [*x.tolist(), *heights], search)
    inside = None
    if second.x:
        wanted = np.full(len(known.all), np.nan)
        wanted[chosen] = lifted.operands(np.array(second.x))
        inside = _moved_into_domain(run, np.array(second.x[: functions.n]), wanted, box)
    if run.counter.is_spent:
        first.reason = second.reason = StopReason.MAX_EVALUATIONS
    elif inside is not None:
        run.counter.values(inside)
    if inside is None or (first.x and _is_worse(run, inside, x)):
        return first
    second.x = tuple(inside.tolist())
    second.detail = "; ".join(filter(None, (_NOTE, second.detail)))
    second.restart_count += first.restart_count
    second.before_restarts = first.before_restarts or (
        second.before_restarts and second.before_restarts[: functions.n]
    )
    return second


def _is_beyond_edge(run: Run, x: Array) -> bool:
    if run.method.settings.bounds != "enforce" or not may_be_at_edge(run.problem, x, 0.0):
        return False
    known = edges(run.problem)
    return bool(known.all and (known.depths(x) < 0)[known.in_force(x)].any())


def _moved_into_domain(run: Run, x: Array, wanted: Array, box: tuple[Array, Array]) -> Array | None:
    """Gauss-Newton steps give the operands their wanted values, and keep them inside their edges.

    The search met u = t^2 only within its tolerance, and sqrt(u) has no value at u = -1e-16.
    """
    known, functions = edges(run.problem), run.counter.functions
    for count, margin in enumerate(_MARGINS):
        slopes, operands = known.slopes(x), known.operands(x)
        is_steep = (known.depths(x) <= _STEEP_REACH * slopes) & (slopes > 0) & (slopes < np.inf)
        is_steep &= np.isfinite(wanted)
        aims = np.clip(wanted, known.lower + margin * slopes, known.upper - margin * slopes)
        # A variable near its bound moves only as a last resort.
        room = np.minimum(functions.units(x), np.minimum(x - box[0], box[1] - x))
        pattern, kept = known.jacobian.pattern.of_rows(np.flatnonzero(is_steep))
        entries = known.jacobian(x)[kept] * room[pattern.columns]
        lengths = pattern.lengths_of_rows(entries)
        lengths[lengths == 0] = np.inf
        errors = (aims - operands)[is_steep] / lengths
        if size := np.abs(errors).max(initial=0.0):
            normals = pattern.as_matrix(entries / lengths[pattern.rows])
            step = size * _lsqr()(normals, errors / size, atol=1e-12, btol=1e-12)[0]
            x = np.clip(x + room * step, *box)
        if (count or not size) and np.isfinite(functions.values(x)).all():
            return x
    return None


@set_up
def _lsqr() -> Any:
    from scipy.sparse.linalg import lsqr  # it takes longer to import than a hundred small runs

    return lsqr


def _is_worse(run: Run, new: Array, old: Array) -> bool:
    violation, f = run.counter.relaxed_rank_of(old)
    if not violation:
        f += _SAME_VALUE * allowance(run.problem, f)
    return run.counter.relaxed_rank_of(new) > (violation, f)
