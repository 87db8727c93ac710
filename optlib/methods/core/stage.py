"""One minimization of P: logs its steps, and ends it on a budget or a runaway."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from optlib.methods.core.counter import BudgetSpent
from optlib.methods.core.horizon import Horizon
from optlib.methods.core.log import SearchLog, Step
from optlib.methods.core.result import StopReason
from optlib.methods.core.search_problem import SearchPoint

FINAL = (StopReason.MAX_EVALUATIONS, StopReason.DIVERGED)  # no stage follows such an end
_MOST_RAISES = 20  # at a factor of 10, f is lost in the rounding of P by then

Steps = Callable[[SearchPoint], Iterator[Step]]
# Raises r. Returns the r that was too weak, and the point under the new one, if r could grow.
RaiseWeight = Callable[[SearchPoint], tuple[float, SearchPoint | None]]


@dataclass(slots=True)
class StageEnd:
    point: SearchPoint
    reason: StopReason
    iterations: int


@dataclass(slots=True)
class StageRunner:
    horizon: Horizon
    log: SearchLog
    max_iterations: int | None

    def minimize(self, steps: Steps, point: SearchPoint) -> StageEnd:
        """The stage ends at a gradient method's last step, or at a direct search's best trial."""
        count = 0
        try:
            for count, step in enumerate(itertools.islice(steps(point), self.max_iterations), 1):
                self.log.step(count, step)
                if step.move is None or step.point.penalized < point.penalized:
                    point = step.point
                    if self.horizon.is_passed(point):
                        return StageEnd(point, StopReason.DIVERGED, count)
        except BudgetSpent:
            return StageEnd(point, StopReason.MAX_EVALUATIONS, count)
        if count != self.max_iterations:
            return StageEnd(point, StopReason.CONVERGED, count)
        # A slow minimizer may be running away, and still be far from the horizon.
        runs_away = self.horizon.shows_unbounded(point)
        return StageEnd(
            point, StopReason.DIVERGED if runs_away else StopReason.MAX_ITERATIONS, count
        )

    def minimize_or_raise_r(
        self, steps: Steps, point: SearchPoint, raise_r: RaiseWeight
    ) -> StageEnd:
        """If P falls without limit through infeasible points, start again under a larger r."""
        end = self.minimize(steps, point)
        for _ in range(_MOST_RAISES):
            if end.reason is not StopReason.DIVERGED:
                break
            if self.horizon.is_feasible(end.point) or self.horizon.shows_unbounded(end.point):
                break
            weak, again = raise_r(point)
            if again is None:
                self.log.notes["weak"] = f"P has no minimum at r = {weak:g}"
                break
            self.log.notes["weak"] = f"P had no minimum at r = {weak:g}, so r was raised"
            self.log.forget_steps(end.iterations)
            end = self.minimize(steps, again)
        return end
