"""The local solves of a branch and bound, and the best allowed point that they have found."""

import math

import numpy as np

from optlib.methods.core.counter import BudgetSpent
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Box, Run
from optlib.methods.core.start import random_numbers
from optlib.methods.search.descent import descend
from optlib.methods.search.log import log_ending
from optlib.methods.search.region import Region
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.tolerance import RELATIVE_TOLERANCE, zero_tolerance

_LEAST_GAIN = 1e-3  # of the success tolerance. Below it, values differ by a solve's error
_AS_LOW = 0.01  # a rounded point with so nearly the value of a runaway has run away too
_WHOLE = 1e-9  # of a gap. A binary of 1e-6 can still switch on a term with a large coefficient


class Relaxations:
    def __init__(self, run: Run) -> None:
        self._run, self._random = run, random_numbers(run)
        variables = run.problem.variables
        self._discrete = {i: v for i, v in enumerate(variables) if v.is_discrete}
        lower = np.array([v.neighbours(v.lower)[1] for v in variables])
        self.whole_box = lower, np.array([v.neighbours(v.upper)[0] for v in variables])
        self.best: Array | None = None
        self.reason = StopReason.LOCALLY_INFEASIBLE  # of the solve that found it, if it is feasible
        self.count = 0
        self._rank = math.inf, math.inf
        self._runaway = math.nan  # the value of the last relaxation that diverged
        self._searched_around: Array | None = None

    def solve(self, box: Box, start: Array) -> tuple[Array, float]:
        """The point and its value, which is infinite if the point is infeasible."""
        x, reason = self._descend(box, start)
        violation, f = self._run.counter.relaxed_rank_of(x)
        if reason is StopReason.DIVERGED:
            self._runaway = f
        return x, math.inf if violation else f

    def random_point(self, box: Box) -> Array:
        return Region(*box, np.array(self._run.start), self._random).samples(1).ravel()

    def could_gain(self, value: float) -> bool:
        violation, f = self._rank
        if violation:
            return value < math.inf
        tolerance = max(RELATIVE_TOLERANCE * abs(f), zero_tolerance(self._run.problem))
        return value < f - _LEAST_GAIN * tolerance

    def is_worth_splitting(self, x: Array, value: float) -> bool:
        return self.could_gain(value) and max(self._fractions(x).values()) > _WHOLE

    def halves(self, box: Box, x: Array) -> tuple[Box, Box]:
        """At the variable that is farthest from an allowed value. The nearer half comes first."""
        fractions = self._fractions(x)
        index = max(fractions, key=fractions.__getitem__)
        below, above = self._discrete[index].neighbours(x.item(index))
        lower, upper = box[0].copy(), box[1].copy()
        lower[index], upper[index] = above, below
        down, up = (box[0], upper), (lower, box[1])
        return (down, up) if x[index] - below <= above - x[index] else (up, down)

    def try_rounded(self, x: Array) -> None:
        """Fix the discrete variables at the nearest allowed values, and solve for the others."""
        lower, upper = (side.copy() for side in self.whole_box)
        for index, variable in self._discrete.items():
            lower[index] = upper[index] = variable.nearest(x.item(index))
        x, reason = self._descend((lower, upper), x)
        rank = self._run.counter.relaxed_rank_of(x)
        if rank[0] < math.inf and rank < self._rank:
            is_gain = self.could_gain(rank[1]) or self._rank[0] > 0
            if not is_gain and self._searched_around is self.best:
                self._searched_around = x
            self.best, self._rank = x, rank
            if math.isclose(rank[1], self._runaway, rel_tol=_AS_LOW):
                reason = StopReason.DIVERGED
            self.reason = self.reason if rank[0] else reason
            log_ending(self._run, tuple(x.tolist()), rank[1])

    def search_neighbours(self) -> None:
        """Move one variable to the next allowed value, for as long as that gains."""
        while (centre := self.best) is not self._searched_around and centre is not None:
            self._searched_around = centre
            for index, variable in self._discrete.items():
                for side, towards in enumerate((-math.inf, math.inf)):
                    x = centre.copy()
                    x[index] = variable.neighbours(math.nextafter(x[index], towards))[side]
                    if x[index] != centre[index] and variable.lower <= x[index] <= variable.upper:
                        self.try_rounded(x)

    def _descend(self, box: Box, start: Array) -> tuple[Array, StopReason]:
        start, counter = np.clip(start, *box), self._run.counter
        self.count += 1
        if (box[0] == box[1]).all():
            counter.values(start)
            return start, StopReason.CONVERGED
        ended = descend(self._run, tuple(start.tolist()), box=box, role="relaxed")
        if ended.reason is StopReason.MAX_EVALUATIONS:
            raise BudgetSpent
        return np.clip(ended.x, *box) if ended.x else start, ended.reason

    def _fractions(self, x: Array) -> dict[int, float]:
        """Each distance to an allowed value, as a share of the gap in which it lies."""
        fractions = {}
        for index, variable in self._discrete.items():
            below, above = variable.neighbours(at := x.item(index))
            fractions[index] = min(at - below, above - at) / ((above - below) or 1.0)
        return fractions
