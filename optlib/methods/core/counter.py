"""The one place where a run evaluates its problem, and so counts and keeps to its budget."""

import math
import operator
import time
from collections.abc import Callable

import numpy as np

from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Point, Problem, Variable
from optlib.verdict.feasibility import feasibility
from optlib.verdict.status import FEASIBILITY_TOLERANCE

COST_RESOLUTION = 0.01  # improvements that follow one another more closely are kept as one
_FEW_NUMBERS = 80  # up to which Python's lists are quicker than NumPy


class BudgetSpent(BaseException):
    """Not an Exception, so that a user's `except Exception` cannot keep a run alive."""


class OutOfTime(BaseException):
    """No method catches it: the run ends at once, with the best point so far."""


class EvaluationCounter:
    def __init__(
        self,
        problem: Problem,
        budget: int | None,
        seconds: float | None = None,
        max_cost: int | None = None,
    ) -> None:
        assert budget is not None
        self.functions = functions = evaluator(problem)
        self.feasibility = feasibility(problem)
        self._discrete = problem.variables if problem.has_discrete_variables else ()
        self.budget, self._max_cost = budget, max_cost
        self._deadline = None if seconds is None else time.monotonic() + seconds
        # Whoever takes a derivative adds it here.
        self.evaluations = self.gradients = self.hessians = 0
        self.best: Point | None = None  # an infeasible one only under `follows_every_point`
        self.best_rank = (math.inf, math.inf)
        self.improvements: list[tuple[int, float]] = []  # the cost of each new best feasible value
        self._to_beat, self._split = math.inf, 1 + functions.n_inequalities
        self._lower, self._upper = functions.lower.tolist(), functions.upper.tolist()
        # The following are kept up only under `follows_every_point`, which costs time.
        self.follows_every_point = seconds is not None
        # It is told the count, and the point if that is the best so far.
        self.on_evaluation: Callable[[int, Point | None], None] | None = None
        self.last: Point = ()
        self.violation = math.inf  # of the last point; infinite if a value is undefined there

    @property
    def cost(self) -> int:
        return cost_of(self.functions.n, self.evaluations, self.gradients, self.hessians)

    @property
    def has_feasible_point(self) -> bool:
        return bool(self.improvements)

    @property
    def is_spent(self) -> bool:
        return self.evaluations >= self.budget or self.cost >= (self._max_cost or math.inf)

    def values(self, x: Array) -> Array:
        if self.evaluations >= self.budget or (self._max_cost and self.cost >= self._max_cost):
            raise BudgetSpent
        if self._deadline and self.evaluations and time.monotonic() > self._deadline:
            raise OutOfTime
        self.evaluations += 1
        values = self.functions.values(x)
        if self.follows_every_point:
            self._compare(x, values)
            if self.on_evaluation:
                self.on_evaluation(self.evaluations, self.best if self.best is self.last else None)
        elif values.item(0) < self._to_beat:
            self._keep_if_feasible(x, values)
        return values

    def rank_of(self, x: Point) -> tuple[float, float]:
        """The violation (0 if feasible) and objective of a point that has been paid for."""
        point = np.array(x)
        values = self.functions.values(point)
        return self._rank(point, values, self._violation(point, values))

    def relaxed_rank_of(self, x: Array) -> tuple[float, float]:
        """As if every variable were continuous."""
        values = self.functions.values(x)
        return self._rank(x, values, self._relaxed_violation(x, values), is_relaxed=True)

    def violation_of(self, x: Point) -> float:
        return self._violation(np.array(x), self.functions.values(np.array(x)))

    def _rank(
        self, x: Array, values: Array, violation: float, is_relaxed: bool = False
    ) -> tuple[float, float]:
        """Feasible points come first, by their objective; then the others, by their violation."""
        is_feasible = not violation or (
            violation <= FEASIBILITY_TOLERANCE
            and (is_relaxed or not self._distance_from_allowed(x))
            and self.feasibility.holds(x, values)
        )
        return 0.0 if is_feasible else violation, values.item(0)

    def _distance_from_allowed(self, x: Array) -> float:
        """From whole numbers or listed values, where the problem has them."""
        return max(map(Variable.distance_from_allowed, self._discrete, x.tolist()), default=0.0)

    def _keep_if_feasible(self, x: Array, values: Array) -> None:
        """`_compare`, but quicker: it stops at the first violation, and most points have one."""
        if len(values) + len(x) > _FEW_NUMBERS or self._discrete:
            self._compare(x, values)
            return
        numbers = values.tolist()
        for number in numbers[self._split :]:
            if not -FEASIBILITY_TOLERANCE <= number <= FEASIBILITY_TOLERANCE:
                return
        for number in numbers[1 : self._split]:
            if not -math.inf < number <= FEASIBILITY_TOLERANCE:
                return
        point = x.tolist()
        for number, lower, upper in zip(point, self._lower, self._upper):  # noqa: B905
            if not lower - FEASIBILITY_TOLERANCE <= number <= upper + FEASIBILITY_TOLERANCE:
                return
        if numbers[0] > -math.inf and self.feasibility.holds(x, values):
            self.best, self.best_rank = tuple(point), (0.0, numbers[0])
            self._note_improvement(numbers[0])

    def _compare(self, x: Array, values: Array) -> None:
        self.violation = self._violation(x, values)
        # Whether a slight violation is tolerated can be dear to find, so only a contender is asked.
        is_best = self.violation < math.inf and (0.0, values.item(0)) < self.best_rank
        if is_best:
            is_best = (place := self._rank(x, values, self.violation)) < self.best_rank
        if is_best or self.follows_every_point:
            self.last = tuple(x.tolist())
        if is_best:
            self.best, self.best_rank = self.last, place
            if not place[0]:
                self._note_improvement(place[1])

    def _violation(self, point: Array, numbers: Array) -> float:
        violation = self._relaxed_violation(point, numbers)
        if self._discrete and violation < math.inf:
            return max(violation, self._distance_from_allowed(point))
        return violation

    def _relaxed_violation(self, point: Array, numbers: Array) -> float:
        functions = self.functions
        if len(point) + len(numbers) > _FEW_NUMBERS:
            split = self._split
            parts = (
                numbers[1:split],
                np.abs(numbers[split:]),
                functions.lower - point,
                point - functions.upper,
            )
            is_defined = math.isfinite(numbers.sum() + point.sum())
            return float(np.concatenate(parts).max(initial=0.0)) if is_defined else math.inf
        x, values = point.tolist(), numbers.tolist()
        if not math.isfinite(sum(values) + sum(x)):
            return math.inf
        return max(
            largest_violation(values, self.functions.n_inequalities),
            *map(operator.sub, self._lower, x),
            *map(operator.sub, x, self._upper),
        )

    def _note_improvement(self, f: float) -> None:
        kept, cost, self._to_beat = self.improvements, self.cost, f
        if len(kept) > 1 and cost <= (1 + COST_RESOLUTION) * kept[-2][0]:
            kept.pop()
        kept.append((cost, f))


def cost_of(n: int, evaluations: int, gradients: int, hessians: int) -> int:
    """Derivatives are charged what forward differences would need in n variables."""
    return evaluations + n * gradients + n * (n + 1) // 2 * hessians


def largest_violation(values: list[float], n_inequalities: int) -> float:
    """`values` are the objective, the inequalities and the equalities."""
    split = 1 + n_inequalities
    return max((0.0, *values[1:split], *map(abs, values[split:])))
