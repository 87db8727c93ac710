"""The default method's outermost loop: descend, and again from wherever that may help."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from optlib.methods.core.counter import BudgetSpent
from optlib.methods.core.lagrangian_constants import START_MARGIN
from optlib.methods.core.log import SearchLog
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.core.search_problem import SearchPoint, SearchProblem
from optlib.methods.core.stage import FINAL
from optlib.methods.core.start import defined_near, first_point, moved_inside
from optlib.methods.default.along_edges import is_held_by_edge, search_along_edges
from optlib.methods.default.constants import CLIMB, MOST_VARIABLES_FOR_SECOND_OPINION
from optlib.methods.default.ending import Ending
from optlib.methods.default.epigraph import epigraph, search_epigraph
from optlib.methods.default.lagrangian import Lagrangian
from optlib.methods.default.restarts import Restarts
from optlib.methods.default.stages import Stages
from optlib.problem.cache import set_up
from optlib.problem.evaluate.graph import graph
from optlib.verdict.judge import judge
from optlib.verdict.status import Status


@np.errstate(all="ignore")  # undefined values are expected, and handled where they arise
def search(run: Run) -> Outcome:
    if run.problem.has_discrete_variables and run.box is None:
        return run.method.load("discrete")(run)
    outcome = _search_without_kinks(run)
    stage = run.stages[-1].stage + 1 if run.stages else 1
    if not graph(run.problem).has_edges or stage > (run.method.settings.max_stages or 1):
        return outcome
    return search_along_edges(run, outcome, lambda lifted: _search_without_kinks(lifted, stage))


def _search_without_kinks(run: Run, first_stage: int = 1) -> Outcome:
    if smooth := epigraph(run.problem):
        return search_epigraph(run, smooth, lambda lifted: _search(lifted, first_stage))
    return _search(run, first_stage)


def _search(run: Run, first_stage: int) -> Outcome:
    settings, log = run.method.settings, SearchLog(run)
    log.stage = first_stage
    problem = SearchProblem(run.counter, settings.bounds, run.box)
    start = moved_inside(problem, np.array(run.start, dtype=float), START_MARGIN)
    point = first_point(problem, start, log)
    if point is None:
        return log.outcome(None, StopReason.UNDEFINED)

    is_sparse = problem.functions.is_sparse and settings.allows_sparse_steps
    endings: list[Ending] = []
    with contextlib.suppress(BudgetSpent):
        for ending in (_sparse_descents if is_sparse else _descents)(run, problem, log, point):
            endings.append(ending)
            if (
                settings.restarts is False
                or ending.reason in FINAL
                or log.stage > (settings.max_stages or 1)
                or is_held_by_edge(run, ending.point.x, ending.reason)
            ):
                break
    if count := len(endings) - 1:
        log.notes["restarts"] = f"restarted {count} time{'s' * (count > 1)}"
    best = min(endings, key=lambda ending: ending.rank)
    # A restart that the budget cut short may have passed a better point than any ending.
    is_cut_short = endings[-1].reason is StopReason.MAX_EVALUATIONS
    outcome = log.outcome(best.point, endings[-1].reason if is_cut_short else best.reason)
    if count:
        outcome.restart_count, outcome.before_restarts = count, tuple(endings[0].point.x.tolist())
    return outcome


def _descents(
    run: Run, problem: SearchProblem, log: SearchLog, start: SearchPoint
) -> Iterator[Ending]:
    lagrangian = Lagrangian(run.problem, problem)
    lagrangian.begin_at(start)
    restarts = Restarts(lagrangian)
    ceiling = start.values.item(0) + CLIMB * (
        lagrangian.state.scales.item(0) + abs(start.values.item(0))
    )
    ending = Stages(run, lagrangian, log).run_from(start)
    if (
        ending.point.values.item(0) > ceiling
        and ending.reason not in FINAL
        and not _is_optimal(run, ending)
    ):
        # It has climbed a pole, on which every residual looks small. A barrier keeps off bounds.
        yield Ending(ending.point, StopReason.STALLED, ending.is_feasible)
        if run.problem.has_formulas and run.method.settings.allows_sparse_steps:
            yield next(_sparse()(run, problem, log, start))
        return
    yield ending
    while (x := restarts.next_start(ending)) is not None:
        if point := defined_near(problem, x):
            lagrangian.begin_at(point)
            yield (ending := Stages(run, lagrangian, log).run_from(point))


def _is_optimal(run: Run, ending: Ending) -> bool:
    return judge(run.problem, ending.point.x.tolist()).status is Status.OPTIMAL


def _sparse_descents(
    run: Run, problem: SearchProblem, log: SearchLog, start: SearchPoint
) -> Iterator[Ending]:
    """Where they fail, as at a kink, the dense steps get their turn if the problem allows it."""
    is_moderate = problem.n <= MOST_VARIABLES_FOR_SECOND_OPINION
    for count, ending in enumerate(_sparse()(run, problem, log, start)):
        yield ending
        if is_moderate and not count and ending.reason is not StopReason.CONVERGED:
            yield from _descents(run, problem, log, start)
            return


@set_up
def _sparse() -> Callable[[Run, SearchProblem, SearchLog, SearchPoint], Iterator[Ending]]:
    """Its libraries take longer to import than a hundred small runs."""
    from optlib.methods.default.sparse.descents import descents

    return descents
