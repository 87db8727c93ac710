"""The descents of the sparse method: one from the start, and more where that may help."""

from collections.abc import Iterator

from optlib.methods.core.log import SearchLog
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Run
from optlib.methods.core.search_problem import SearchPoint, SearchProblem
from optlib.methods.core.stage import FINAL
from optlib.methods.core.start import defined_near, scattered_around
from optlib.methods.default.constants import IMPROVEMENT, RADIUS_AFTER_INFEASIBLE
from optlib.methods.default.ending import Ending
from optlib.methods.default.sparse import constants as tuned
from optlib.methods.default.sparse.stages import SparseStages


def descents(
    run: Run, problem: SearchProblem, log: SearchLog, start: SearchPoint
) -> Iterator[Ending]:
    """After each, it gives the best ending so far."""
    stages = SparseStages(run, problem, log, start, 1.0)
    best = stages.run()
    yield best
    is_doubtful = best.reason is not StopReason.CONVERGED or stages.was_nonconvex
    for count in range(-1 if is_doubtful and stages.has_barrier else 0, tuned.MOST_RESTARTS):
        if count < 0:
            x = start.x
        elif not best.is_feasible:
            x = scattered_around(problem, start.x, RADIUS_AFTER_INFEASIBLE, count)
        elif best.reason is StopReason.CONVERGED and stages.is_at_saddle():
            x = scattered_around(problem, best.point.x, tuned.SADDLE_RADIUS, count)
        else:
            return
        if not (point := defined_near(problem, x)):
            continue
        again = SparseStages(run, problem, log, point, tuned.NEAR_START if count < 0 else 1.0)
        ending = again.run()
        if has_gained := _is_better(ending, best):
            stages, best = again, ending
        yield ending if ending.reason in FINAL else best
        if count >= 0 and not has_gained and best.is_feasible:
            return


def _is_better(new: Ending, old: Ending) -> bool:
    """At the same value, the earlier one stands, unless only the later one has converged."""
    f = old.point.values.item(0)
    margin = (
        IMPROVEMENT * abs(f) * (-1 if old.reason is not new.reason is StopReason.CONVERGED else 1)
    )
    return new.rank < (old.rank[0], f - margin)
