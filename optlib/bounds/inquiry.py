"""The steps towards a certificate: find a point, bound the optimum, and check the bound."""

import math
import time
from collections.abc import Callable, Iterator, Sequence

from optlib.bounds.boxes import box_search
from optlib.bounds.certificate import Certificate
from optlib.bounds.conflict import conflicts
from optlib.bounds.convexity import is_convex
from optlib.bounds.evidence import Evidence
from optlib.bounds.points import polished, solved_from
from optlib.intervals.graph import Unsupported
from optlib.problem.model import Point, Problem
from optlib.scip.search import BoxSearch
from optlib.verdict.judge import judge
from optlib.verdict.status import Doubt, Status

# Shares of the time limit.
_LOCAL_SOLVE, _GLOBAL_SEARCH, _BRANCHING = 0.5, 0.1, 0.1
_PATIENCE = 20  # SCIP looks for points too
_OUT_OF_TIME = "the time ran out"


class Inquiry:
    """Publishes a certificate whenever it knows more, since it may be stopped at any moment."""

    def __init__(
        self, problem: Problem, deadline: float, publish: Callable[[Certificate], None]
    ) -> None:
        self._problem, self._deadline = problem, deadline
        self._seconds = deadline - time.monotonic()
        self._evidence = Evidence(problem, publish)

    def carry_out(self, known: Sequence[Point]) -> None:
        problem, evidence = self._problem, self._evidence
        evidence.explain(_OUT_OF_TIME)
        for x in known:
            evidence.add_point(x)
        if evidence.best is None:
            share = _BRANCHING if problem.has_discrete_variables else _LOCAL_SOLVE
            evidence.add_point(solved_from(problem, evidence.nearest, self._time(share)))
        if problem.best_known:
            evidence.add_point(problem.best_known.x)
        if self._is_settled_by_convexity():
            return
        if not known or evidence.best is None:
            self._search(patience=_PATIENCE)
        try:
            if not self._withdraw_bound():
                self._bound_by_boxes()
                self._withdraw_bound(at_poles=True)
        except Unsupported as error:
            evidence.explain(str(error))

    def _time(self, share: float = 1.0) -> float:
        return min(share * self._seconds, self._deadline - time.monotonic())

    def _search(self, **settings: object) -> None:
        start, seconds = self._evidence.nearest, self._time(_GLOBAL_SEARCH)
        self._evidence.add_point(
            solved_from(self._problem, start, seconds, search="global", **settings)
        )

    def _is_settled_by_convexity(self) -> bool:
        problem, evidence = self._problem, self._evidence
        if evidence.best is None or not is_convex(problem):
            return False
        from optlib.bounds.duality import dual_bound  # it loads SciPy

        for x in self._best_then_polished(evidence.best):
            multipliers = judge(problem, x).multipliers
            if x and multipliers is not None and evidence.add_point(x):
                bound = dual_bound(problem, x, multipliers)
                if evidence.is_settled_by(bound):
                    evidence.set_bound(bound, "convexity")
                    return True
        return False

    def _best_then_polished(self, x: Point) -> Iterator[Point | None]:
        yield x
        yield polished(self._problem, x, self._time(_LOCAL_SOLVE))

    def _withdraw_bound(self, at_poles: bool = False) -> bool:
        """Withdraws it if the best point shows that there is no optimum. Returns whether it did.

        `at_poles` is for the end, since a pole that draws one point need not be the lowest place.
        """
        evidence = self._evidence
        verdict = judge(self._problem, evidence.best)
        if verdict.status is Status.UNBOUNDED:
            reason = "the objective runs away along feasible points, so it has no bound"
        elif at_poles and verdict.reason == Doubt.POLE and evidence.certificate.result == "global":
            reason = f"{Doubt.POLE}, so no point is the optimum"
        else:
            return False
        evidence.set_bound(-math.inf, "")
        evidence.explain(reason)
        return True

    def _bound_by_boxes(self) -> None:
        problem, evidence = self._problem, self._evidence
        search = box_search(evidence, self._seconds, self._deadline)
        self._follow(search)
        if search.bound == math.inf and evidence.best is None:
            self._search(seed=2)  # other samples than the first search had
            self._follow(search)
        if search.bound == math.inf and evidence.best is None:
            evidence.set_bound(math.inf, _source(search))
            for names in conflicts(problem, evidence.nearest, self._deadline):
                evidence.set_bound(math.inf, _source(search), names)
        elif evidence.contradicts(search.bound):
            evidence.explain("the bound was discarded, because a feasible point contradicts it")

    def _follow(self, search: BoxSearch) -> None:
        """Publishes each bound, in case SCIP does not return from its next turn."""
        evidence, goes_on = self._evidence, True
        while goes_on:
            if search.bound < math.inf:
                evidence.set_bound(search.bound, _source(search))
            goes_on = search.step()
        evidence.set_bound(search.bound if search.bound < math.inf else -math.inf, _source(search))
        evidence.explain(_why_open(search, has_point=evidence.best is not None))


def _source(search: BoxSearch) -> str:
    return "scip" if search.uses_scip else "intervals"


def _why_open(search: BoxSearch, has_point: bool) -> str:
    if search.fault or not search.stopped_by:
        return search.fault
    if search.stopped_by != "timelimit":
        return f"SCIP stopped with the status {search.stopped_by}"
    if search.bound == -math.inf:
        return "no bound was found in time; tighter bounds on the variables may help"
    return _OUT_OF_TIME if has_point else f"{_OUT_OF_TIME} before a feasible point was found"
