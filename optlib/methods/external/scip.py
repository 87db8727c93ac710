"""SCIP: spatial branch and bound on the formulas themselves, for the global optimum."""

import itertools
import math
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pyscipopt

from optlib.intervals.graph import Unsupported
from optlib.methods.core.counter import BudgetSpent, OutOfTime
from optlib.methods.core.facts import Facts, Instruction, Trait
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Outcome, Run
from optlib.methods.external.trace import Trace
from optlib.problem.model import Point
from optlib.problem.tolerance import zero_tolerance
from optlib.scip.plan import CAUTIOUS, EXACT, Plan
from optlib.scip.search import BoxSearch
from optlib.verdict.judge import judge_by_values
from optlib.verdict.status import FEASIBILITY_TOLERANCE, Status

_MOST_POINTS = 10  # of SCIP's, since the best may be feasible only by its own tolerance
_LEAST_GAP = 1e-2  # of what counts as zero: at an optimum of zero, no relative gap would close
_TIME_SHARE = 0.9  # of max_seconds: its points must be evaluated before that ends
_TURN_NODES = 1000  # not seconds, so that a run can be repeated
_MOST_DIVISIONS = 50  # each costs as much as some hundred nodes
_LIMITS = {
    **dict.fromkeys(("nodelimit", "totalnodelimit"), StopReason.MAX_ITERATIONS),
    "timelimit": StopReason.MAX_SECONDS,
}


class _Best:
    """The best of the start and SCIP's points."""

    def __init__(self, run: Run, trace: Trace) -> None:
        self._problem, self._trace = run.problem, trace
        self.best: Point | None = None
        self.value = self._violation = math.inf
        self.nearest = run.start

    def offer(self, points: Iterator[Point]) -> None:
        for x in itertools.islice(points, _MOST_POINTS):
            if x == self.best:
                return
            with suppress(BudgetSpent, OutOfTime):  # SCIP has done the work, so its point is kept
                self._trace.values(np.array(x, dtype=float))
            verdict = judge_by_values(self._problem, x)
            if verdict.f is None or verdict.violation is None:
                continue
            if verdict.status is Status.FEASIBLE:
                if (value := self._problem.sign * verdict.f) < self.value:
                    self.best, self.nearest, self.value = x, x, value
                return
            if self.best is None and verdict.violation < self._violation:
                self.nearest, self._violation = x, verdict.violation


def _plan(run: Run) -> Plan:
    """SCIP sees one scaled box at a time, so the options that limit it apply to the search."""
    settings, options = run.method.settings, dict(run.method.settings.keywords)
    relative = options.pop("limits/gap", settings.tolerance or 0.0)
    absolute = options.pop("limits/absgap", _LEAST_GAP * zero_tolerance(run.problem))
    seconds = options.pop("limits/time", _TIME_SHARE * (settings.max_seconds or math.inf))
    nodes = options.pop("limits/totalnodes", settings.max_iterations)
    return Plan(
        forms=[{**EXACT, **options}],
        checks=[CAUTIOUS],
        gap=lambda value: max(relative * abs(value), absolute),
        feasibility=FEASIBILITY_TOLERANCE,
        deadline=time.monotonic() + seconds,
        turn_nodes=_TURN_NODES,
        most_nodes=nodes if nodes >= 0 else math.inf,
        most_divisions=_MOST_DIVISIONS,
    )


def search(run: Run) -> Outcome:
    trace, plan = Trace(run), _plan(run)
    found = _Best(run, trace)
    found.offer(iter([run.start]))
    trace.log()
    try:
        boxes = BoxSearch(run.problem, found, found.offer, plan)
    except Unsupported as error:
        return Outcome(None, StopReason.SOLVER_ERROR, str(error))
    while boxes.step():
        pass
    return trace.outcome(np.array(found.nearest, dtype=float), *_ending(boxes))


def _ending(boxes: BoxSearch) -> tuple[StopReason, str]:
    if status := boxes.stopped_by:
        return _LIMITS.get(status, StopReason.STALLED), f"SCIP's status is {status}"
    if boxes.bound == math.inf:
        return StopReason.LOCALLY_INFEASIBLE, "SCIP's status is infeasible"
    return (StopReason.CONVERGED, "") if boxes.is_settled else (StopReason.STALLED, boxes.fault)


def check_options(options: Mapping[str, Any]) -> None:
    model = pyscipopt.Model()
    known = model.getParams()
    for name, value in options.items():
        if name not in known:
            raise ValueError(f"it has no parameter '{name}'")
        model.setParam(name, value)


FACTS = Facts(
    "the outside solver SCIP",
    "SCIP",
    "*SCIP* seeks the global optimum by branch and bound. It bounds the objective over a box with "
    "a linear relaxation of the formulas, drops each box that cannot hold a better point, and "
    "splits the others. It stops when its best point is within {tolerance} of its bound, "
    "relatively, or after {max_iterations} boxes. It works on the formulas themselves, so only the "
    "start and the points that it returns count as evaluations.",
    steps=(
        Instruction("step", "Bound the objective over a box"),
        Instruction("step", "Look for a point; drop or split the box"),
        Instruction("test", "Gap closed?", back=1),
    ),
    defaults={"tolerance": 1e-6, "max_iterations": 10_000, "options": None},
    traits=Trait.DISCRETE | Trait.NEEDS_FORMULAS,
    sources=(("achterberg2009", ""),),
)
