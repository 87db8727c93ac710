"""Notices a search that runs away."""

import math

import numpy as np

from optlib.methods.core.search_problem import SearchPoint, SearchProblem
from optlib.problem.model import Problem
from optlib.verdict.judge import judge
from optlib.verdict.status import Status

# Growths since the start. Stopping early leaves enough digits in x to show that it is feasible.
_GROWTH_TO_ASK = 1e5  # of x: the verdict is asked whether the problem is unbounded
_GROWTH_TO_ASK_AGAIN = 100.0  # asking is dear
_GROWTH_TO_GIVE_UP = 1e15  # of x: the start is lost in its rounding
_FALL_TO_GIVE_UP = 1e40  # of P: more than a square of such an x explains


class Horizon:
    def __init__(self, problem: Problem, searched: SearchProblem, start: SearchPoint) -> None:
        self._problem, self._searched = problem, searched
        size = math.hypot(1.0, *start.x.tolist())
        self._suspect, self._far = _GROWTH_TO_ASK * size, _GROWTH_TO_GIVE_UP * size
        self._deep = -_FALL_TO_GIVE_UP * (1 + abs(start.values.item(0)))

    def is_passed(self, point: SearchPoint) -> bool:
        size = math.hypot(*point.x.tolist())
        if size > self._suspect and self.is_feasible(point):
            self._suspect = min(_GROWTH_TO_ASK_AGAIN * size, self._far)
            if self.shows_unbounded(point):
                return True
        if size > self._far:
            bounds = np.where(point.x > 0, self._searched.upper, self._searched.lower)
            return math.hypot(*point.x[np.isinf(bounds)]) > self._far
        return point.penalized < self._deep

    def is_feasible(self, point: SearchPoint) -> bool:
        return self._searched.is_feasible(point)

    def shows_unbounded(self, point: SearchPoint) -> bool:
        return judge(self._problem, point.x.tolist()).status is Status.UNBOUNDED
