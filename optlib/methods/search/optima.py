"""The distinct points at which a search's local solves have ended."""

import math
from dataclasses import dataclass

import numpy as np

from optlib.methods.core.run import Outcome, Run
from optlib.methods.search.log import log_ending
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.sizes import sizes
from optlib.problem.tolerance import zero_tolerance

SAME_VALUE = 1e-5  # relative. A tenth of what counts as success, and above what a violation buys


@dataclass(frozen=True, eq=False)
class Optimum:
    x: Array
    rank: tuple[float, float]  # the violation, if there is one, and then the objective
    outcome: Outcome

    @property
    def is_feasible(self) -> bool:
        return not self.rank[0]

    @property
    def level(self) -> float:
        return self.rank[self.is_feasible]


class Optima:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.levels: list[list[Optimum]] = []  # best first; the optima of a level are equally good

    @property
    def best(self) -> Optimum | None:
        return self.levels[0][0] if self.levels else None

    @property
    def feasible_count(self) -> int:
        return sum(len(level) for level in self.levels if level[0].is_feasible)

    def add(self, outcome: Outcome, move: str) -> None:
        if (new := self._measured(outcome)) is None:
            return
        level = next((level for level in self.levels if self._are_level(new, level[0])), None)
        if level is None:
            self.levels.append([new])
            self.levels.sort(key=lambda level: level[0].rank)
        elif sizes(self._run.problem).are_at(np.array([old.x for old in level]), new.x).any():
            return
        else:
            level.append(new)
        if new.is_feasible or new is self.best:
            log_ending(self._run, tuple(new.x.tolist()), new.rank[1], move, new is self.best)

    def add_if_best(self, outcome: Outcome, move: str) -> None:
        """For a point that may be no optimum."""
        new, best = self._measured(outcome), self.best
        if new and best and new.rank < best.rank and not self._are_level(new, best):
            self.add(outcome, move)

    def _are_level(self, one: Optimum, other: Optimum) -> bool:
        zero = zero_tolerance(self._run.problem) if one.is_feasible else 0.0
        return one.is_feasible == other.is_feasible and math.isclose(
            one.level, other.level, rel_tol=SAME_VALUE, abs_tol=zero
        )

    def _measured(self, outcome: Outcome) -> Optimum | None:
        if outcome.x is None or (rank := self._run.counter.rank_of(outcome.x))[0] == math.inf:
            return None
        return Optimum(np.array(outcome.x), rank, outcome)
