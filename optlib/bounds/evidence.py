"""The points and the bounds that have been found so far, and what they show together."""

import math
from collections.abc import Callable
from dataclasses import replace

from optlib.bounds.certificate import Certificate
from optlib.problem.model import Point, Problem
from optlib.problem.tolerance import allowance
from optlib.verdict.judge import judge_by_values
from optlib.verdict.status import Status


class Evidence:
    """Values are those of the minimized objective. A bound of infinity says "infeasible"."""

    def __init__(
        self, problem: Problem, publish: Callable[[Certificate], None] = lambda certificate: None
    ) -> None:
        self.problem, self._publish = problem, publish
        self.best: Point | None = None  # feasible by our own verdict
        self.value = math.inf
        self.nearest = problem.default_start  # the best point, or else the least infeasible one
        self._violation = math.inf
        self._bound, self._by = -math.inf, ""
        self._conflict: tuple[str, ...] = ()
        self._reason = ""

    def add_point(self, x: Point | None, lead: float = 0.0) -> bool:
        """Returns whether it is feasible. To be the best, it must lead by this many allowances."""
        verdict = judge_by_values(self.problem, x)
        if x is None or verdict.f is None or verdict.violation is None:
            return False
        is_feasible, value = verdict.status is Status.FEASIBLE, self.problem.sign * verdict.f
        if is_feasible and value + lead * allowance(self.problem, value) < self.value:
            pairs = zip(self.problem.variables, x, strict=True)
            self.best = self.nearest = tuple(float(v.nearest(at)) for v, at in pairs)
            self.value = value
            self._tell()
        elif self.best is None and verdict.violation < self._violation:
            self.nearest, self._violation = x, verdict.violation
        return is_feasible

    def set_bound(self, bound: float, by: str, conflict: tuple[str, ...] = ()) -> None:
        if (bound, by, conflict) != (self._bound, self._by, self._conflict):
            self._bound, self._by, self._conflict = bound, by, conflict
            self._tell()

    def explain(self, reason: str) -> None:
        """Why the question is open, if it stays so."""
        self._reason = reason
        self._tell()

    def contradicts(self, bound: float) -> bool:
        return self.best is not None and bound - self.value > allowance(self.problem, self.value)

    def is_settled_by(self, bound: float) -> bool:
        return self.best is not None and abs(self.value - bound) <= allowance(
            self.problem, self.value
        )

    @property
    def certificate(self) -> Certificate:
        sign = self.problem.sign
        f = None if self.best is None else sign * self.value + 0.0
        found = Certificate("unknown", None, f, self.best, self._reason)
        if self._bound == -math.inf or self.contradicts(self._bound):
            return found
        if self._bound == math.inf:
            return Certificate("infeasible", None, None, None, "", self._conflict, by=self._by)
        # A point may gain a little from the feasibility tolerance, and no bound should pass it.
        found = replace(found, bound=sign * min(self._bound, self.value) + 0.0, by=self._by)
        if self.is_settled_by(self._bound):
            return replace(found, result="global", reason="")
        return found if self.best is None else replace(found, result="gap")

    def _tell(self) -> None:
        self._publish(self.certificate)
