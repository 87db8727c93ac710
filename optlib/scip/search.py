"""Branch and bound over boxes, in which SCIP is believed only about what it can see.

Interval arithmetic tightens each box, and may rule it out. Otherwise SCIP bounds it. If the bound
is too low because SCIP had to ignore a part of the formulas, the box is divided.
"""

import itertools
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from optlib.intervals.arithmetic import INF, Interval
from optlib.intervals.box import Box, whole_box
from optlib.problem.model import Point, Problem
from optlib.problem.sizes import sizes
from optlib.problem.tolerance import allowance
from optlib.scip.model import ScipModel
from optlib.scip.plan import Form, Plan
from optlib.scip.splitting import bisection, pieces

_UNSEEN = (
    "a part of the region is too far out, too steep or too near a pole for SCIP, and interval "
    "arithmetic cannot rule it out; tighter bounds on the variables may help"
)
_INEXACT = "SCIP ended at a point that is feasible or optimal only by its own tolerances"
_CONTRADICTED = "SCIP's bound was discarded, because a feasible point contradicts it"
_INTERRUPTED = ("timelimit", "totalnodelimit")
_FINISHED = ("optimal", "gaplimit", "duallimit", "infeasible", "unbounded", "inforunbd")
_NEARLY, _SLOW = 30, 0.01  # times the wanted gap; and the share of the rest that a turn closes
_MOST_CUTS = 200  # at once
_FEW_NODES, _CHECKING_NODES = 20, 200
# A bisection goes one level down. A cut counts for more, since it moves by orders of magnitude.
_DEEPEST, _LEVELS_OF_A_CUT = 100, 10


class Incumbent(Protocol):
    """The best feasible point so far. Values are those of the minimized objective."""

    best: Point | None
    value: float  # infinite without one


@dataclass(eq=False)
class _Region:
    box: Box
    bound: float
    source: Form | None = None  # of the bound, unless that is interval arithmetic
    depth: int = 0
    divisions: Counter[int] = field(default_factory=Counter)  # by the node whose range was divided
    limits: dict[int, Interval] = field(default_factory=dict)  # on the box, in its first turn
    trials: dict[int, float] = field(default_factory=dict)  # the last bound of each form
    exhausted: set[int] = field(default_factory=set)  # the forms that cannot close it
    running: tuple[ScipModel, int] | None = None


class BoxSearch:
    """Call `step` until it returns False. `bound` holds after each step."""

    def __init__(
        self,
        problem: Problem,
        incumbent: Incumbent,
        offer: Callable[[Iterator[Point]], None],
        plan: Plan,
    ) -> None:
        """`offer` is given SCIP's points, the best first, and may improve the incumbent."""
        self._problem, self._incumbent, self._offer, self._plan = problem, incumbent, offer, plan
        self._forms, self._checks = plan.forms, plan.checks  # while nothing contradicts them
        self._whole = whole_box(problem, plan.feasibility)
        self._turns = itertools.count()
        self._divisions = self._nodes = 0
        self.stopped_by = ""  # as a status of SCIP, if a limit has ended the search
        self._begin()

    def _begin(self) -> None:
        self._open = [_Region(self._whole, self._whole.bound)] if self._whole else []
        self._done: list[_Region] = []
        self._given_up_at = INF
        self._checked: Point | None = None
        self.fault = ""  # why a part of the region was given up
        self.uses_scip = False

    @property
    def bound(self) -> float:
        """No feasible point is below it. Infinity says that there is no feasible point."""
        return min((region.bound for region in (*self._open, *self._done)), default=INF)

    @property
    def is_settled(self) -> bool:
        return self._is_tight_enough(self.bound)

    def step(self) -> bool:
        self._check_new_point()
        if self._open and time.monotonic() >= self._plan.deadline:
            self.stopped_by = "timelimit"
        elif self._open and self._nodes >= self._plan.most_nodes:
            self.stopped_by = "totalnodelimit"
        if not self._open or self.stopped_by:
            return False
        # The lowest bound is the one to raise, but the oldest box may hold the better points.
        lowest = min(self._open, key=lambda region: (region.bound, -region.depth))
        region = lowest if next(self._turns) % 2 else self._open[0]
        self._open.remove(region)
        self._tighten(region)
        if self._closes(region.bound):
            self._close(region)
        elif self._forms:
            self._ask_scip(region)
        else:
            self._give_up(region, _CONTRADICTED)
        self._check_new_point()
        return True

    @property
    def _cutoff(self) -> float:
        """Above the best value, so that its point stays in, and can contradict SCIP."""
        return self._incumbent.value + allowance(self._problem, self._incumbent.value)

    @property
    def _gap(self) -> float:
        return self._plan.gap(self._incumbent.value if self._incumbent.best else 0.0)

    def _closes(self, bound: float) -> bool:
        return bound >= self._incumbent.value - self._gap

    def _is_tight_enough(self, bound: float) -> bool:
        value = self._incumbent.value
        return self._closes(bound) or (value < INF and value - bound <= self._cutoff - value)

    def _tighten(self, region: _Region) -> None:
        box = region.box.within(region.limits) if region.limits else region.box
        region.box, region.limits = box or region.box, {}
        if box := box and box.up_to(self._cutoff):
            region.box = box
        if (bound := box.bound if box else self._cutoff) >= region.bound:
            region.bound, region.source = bound, None

    def _close(self, region: _Region) -> None:
        region.running = None
        self._done.append(region)

    def _give_up(self, region: _Region, fault: str) -> None:
        if region.bound < self._given_up_at:
            self._given_up_at, self.fault = region.bound, fault
        self._close(region)

    def _ask_scip(self, region: _Region) -> None:
        model, place = region.running or self._next_model(region)
        form = self._forms[place]
        try:
            status, bound = self._run(model, self._plan.turn_nodes), model.bound
            if self._is_tight_enough(bound) and (status in _FINISHED or self._closes(bound)):
                bound = self._checked_bound(region, form, bound)
        except Exception as error:  # pyscipopt raises no narrower class
            self._divide(region, model, f"SCIP failed: {error}")
            return
        if bound > region.bound:
            region.bound, region.source, self.uses_scip = bound, form, True
        if self._is_contradicted(region):
            self._discard(region.source)
        elif self._closes(region.bound):
            self._close(region)
        elif status not in _INTERRUPTED + _FINISHED:
            self.stopped_by = status
            self._open.append(region)
        elif status in _FINISHED and self._is_tight_enough(region.bound):
            self._close(region)
        else:
            self._go_on(region, model, place, status)

    def _go_on(self, region: _Region, model: ScipModel, place: int, status: str) -> None:
        gain = model.bound - region.trials.get(place, -INF)
        region.trials[place], left = model.bound, self._incumbent.value - model.bound
        # A point of the model that we cannot use keeps its bound down, however long SCIP goes on.
        is_held_down = any(model.points(self._incumbent.value - 2 * self._gap))
        is_last = len(region.exhausted) == len(self._forms) - 1
        # So near, a bound that stops rising has met the tolerances of its form.
        has_stalled = left < _NEARLY * self._gap and gain < _SLOW * left and not is_last
        if status in _FINISHED or has_stalled or (is_held_down and (model.coarse or not is_last)):
            region.exhausted.add(place)
            region.running = None
        elif len(self._forms) == 1:
            region.running = model, place
        is_unseen = bool(model.cuts or (model.coarse and place in region.exhausted))
        if is_unseen or len(region.exhausted) == len(self._forms):
            self._divide(region, model, _UNSEEN if is_unseen or model.bound == -INF else _INEXACT)
        else:
            self._open.append(region)

    def _next_model(self, region: _Region) -> tuple[ScipModel, int]:
        """Either form may be far quicker, so each has a trial, and the better one has the rest."""
        if (place := len(region.trials)) < len(self._forms):
            return self._model(region.box, self._forms[place]), place
        place = max(region.trials.keys() - region.exhausted, key=region.trials.__getitem__)
        region.running = self._model(region.box, self._forms[place]), place
        if self._incumbent.best:
            region.running[0].favour_the_bound()
        return region.running

    def _typical(self) -> list[float]:
        own = sizes(self._problem)
        distances = np.abs(np.array(self._incumbent.best or own.origins) - own.origins)
        return list(np.maximum(own.typical, distances).tolist())

    def _model(self, box: Box, form: Form, is_aided: bool = True) -> ScipModel:
        best = self._incumbent.best if is_aided else None
        start = box.values_at(best) if best else None
        model = ScipModel(box, self._typical(), self._gap, start)
        if best:
            model.ignore_above(self._cutoff)
        model.scip.setParams(form)
        return model

    def _run(self, model: ScipModel, nodes: float, is_aided: bool = True) -> str:
        plan, before = self._plan, model.nodes
        model.stop_at(self._gap, self._incumbent.value - self._gap / 2 if is_aided else INF)
        nodes = min(_FEW_NODES if model.cuts else nodes, max(plan.most_nodes - self._nodes, 0))
        status = model.solve(min(plan.turn_seconds, plan.deadline - time.monotonic()), nodes)
        self._nodes += max(model.nodes - before, 1)
        self._offer(x for _, x in model.points(self._incumbent.value))
        return status

    def _checked_bound(self, region: _Region, form: Form, bound: float) -> float:
        """The bound that stands after SCIP has looked again. It may also find a better point."""
        best, box = self._incumbent.best, region.box
        for other in self._checks:
            has_had_trial = any(other is self._forms[place] for place in region.trials)
            if other is form or (best and has_had_trial):
                continue
            self._run(model := self._model(box, other), _CHECKING_NODES if best else INF)
            if best is None:  # that the box is infeasible, every form must find
                while not self._incumbent.best and self._can_go_on(model):
                    self._run(model, INF)
                bound = min(bound, model.bound)
        if best and box.values_at(best):
            # If SCIP wrongly cuts off everything, it calls the point that it was given optimal.
            self._run(unaided := self._model(box, form, False), _FEW_NODES, is_aided=False)
            return unaided.bound if unaided.bound > self._cutoff else bound
        return bound

    def _can_go_on(self, model: ScipModel) -> bool:
        is_in_limits = (
            time.monotonic() < self._plan.deadline and self._nodes < self._plan.most_nodes
        )
        return is_in_limits and not model.cuts and model.scip.getStatus() in _INTERRUPTED

    def _divide(self, region: _Region, model: ScipModel, fault: str) -> None:
        box, times = region.box, region.divisions
        # Cuts that were never made come first, or the rest of the first might never get them.
        cuts = dict(sorted(model.cuts.items(), key=lambda item: times[item[0]])[:_MOST_CUTS])
        depth = region.depth + (_LEVELS_OF_A_CUT if cuts else 1)
        cuts = cuts or bisection(box, model.coarse, self._typical(), times)
        is_spent = depth > _DEEPEST or self._divisions >= self._plan.most_divisions
        # Once a part has been given up, the whole bound cannot rise above that part's.
        if is_spent or not cuts or region.bound >= self._given_up_at:
            self._give_up(region, fault)
            return
        self._divisions += 1
        for limits in pieces(box, cuts):
            divisions = times + Counter(limits.keys())
            self._open.append(_Region(box, region.bound, region.source, depth, divisions, limits))

    def _is_contradicted(self, region: _Region) -> bool:
        best = self._incumbent.best
        is_beaten = region.source is not None and region.bound > self._cutoff
        return bool(best and is_beaten and region.box.values_at(best))

    def _check_new_point(self) -> None:
        if self._incumbent.best != self._checked:
            self._checked = self._incumbent.best
            if wrong := next(filter(self._is_contradicted, (*self._open, *self._done)), None):
                self._discard(wrong.source)

    def _discard(self, form: Form | None) -> None:
        """Begins again, without the form and all that it has given."""
        self._checks = [other for other in self._checks if other is not form]
        self._forms = [other for other in self._forms if other is not form] or self._checks
        self._begin()
