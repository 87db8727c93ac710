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
from optlib.problem.rows import standard_rows
from optlib.problem.sizes import sizes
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
_REPAIR_STEPS, _MOST_REPAIRED = 4, 500  # Newton steps, and variables: the steps are dense
# With tighter tolerances than these, its LP solver prints warnings.
_QUIET = {
    "constraints/nonlinear/tightenlpfeastol": False,
    "numerics/dualfeastol": 1e-7,
    "propagating/obbt/dualfeastol": 1e-7,
}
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
        for place, x in enumerate(itertools.islice(points, _MOST_POINTS)):
            if x == self.best or self.add(x) or (place == 0 and self._repair(x)):
                return

    def add(self, x: Point) -> bool:
        """Returns whether it is feasible."""
        with suppress(BudgetSpent, OutOfTime):  # SCIP has done the work, so its point is kept
            self._trace.values(np.array(x, dtype=float))
        verdict = judge_by_values(self._problem, x)
        if verdict.f is None or verdict.violation is None:
            return False
        if verdict.status is not Status.FEASIBLE:
            if self.best is None and verdict.violation < self._violation:
                self.nearest, self._violation = x, verdict.violation
            return False
        if (value := self._problem.sign * verdict.f) < self.value:
            self.best, self.nearest, self.value = x, x, value
        return True

    @np.errstate(all="ignore")
    def _repair(self, point: Point) -> bool:
        """Moves onto the violated constraints. SCIP's tolerance is relative, and ours is less."""
        trace, x = self._trace, np.array(point)
        lower, upper = trace.functions.lower, trace.functions.upper
        is_continuous = np.array([not v.is_discrete for v in self._problem.variables])
        is_held = np.arange(len(standard_rows(self._problem))) >= trace.functions.n_inequalities
        with suppress(BudgetSpent, OutOfTime):
            for _ in range(_REPAIR_STEPS if len(x) <= _MOST_REPAIRED else 0):
                levels = trace.values(x)[1:].copy()
                is_held |= levels > 0
                units = (
                    sizes(self._problem).of_variables(x) * is_continuous * (lower < x) * (x < upper)
                )
                slopes = trace.jacobian(x)[1:][is_held] * units
                norms = np.abs(slopes).sum(axis=1)
                if not (np.isfinite(norms + levels[is_held]).all() and norms.any()):
                    break
                norms[norms == 0] = 1.0
                step = np.linalg.lstsq(slopes / norms[:, None], -levels[is_held] / norms)[0]
                x = np.clip(x + units * step, lower, upper)
                if self.add(tuple(x.tolist())):
                    return True
        return False


def _plan(run: Run) -> Plan:
    """SCIP sees one scaled box at a time, so the options that limit it apply to the search."""
    settings, options = run.method.settings, dict(run.method.settings.keywords)
    relative = options.pop("limits/gap", settings.tolerance or 0.0)
    absolute = options.pop("limits/absgap", _LEAST_GAP * zero_tolerance(run.problem))
    seconds = options.pop("limits/time", _TIME_SHARE * (settings.max_seconds or math.inf))
    nodes = options.pop("limits/totalnodes", settings.max_iterations)
    return Plan(
        forms=[{**EXACT, **_QUIET, **options}],
        checks=[{**CAUTIOUS, **_QUIET}],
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
    found.add(run.start)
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
