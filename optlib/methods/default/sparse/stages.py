"""One descent of the sparse method. Each stage has a barrier weight mu = 1 / r."""

import math
from collections.abc import Iterator

import numpy as np

from optlib.methods.core.horizon import Horizon
from optlib.methods.core.lagrangian_constants import FIRST_R, START_MARGIN
from optlib.methods.core.log import SearchLog, Step
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Run
from optlib.methods.core.search_problem import SearchPoint, SearchProblem
from optlib.methods.core.stage import StageRunner
from optlib.methods.default.constants import SAFE_VIOLATION, STUCK_ACCURACY
from optlib.methods.default.ending import Ending
from optlib.methods.default.sparse import constants as tuned
from optlib.methods.default.sparse.acceptance import Accepted, Filter
from optlib.methods.default.sparse.newton import Newton
from optlib.methods.default.sparse.restoration import restoring_steps
from optlib.methods.default.sparse.scaled import Iterate, Scaled
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_SAFE = SAFE_VIOLATION * FEASIBILITY_TOLERANCE


class SparseStages:
    def __init__(
        self, run: Run, problem: SearchProblem, log: SearchLog, start: SearchPoint, weakening: float
    ) -> None:
        """The first barrier weight is multiplied by `weakening`."""
        self._problem, self._log, self._settings = problem, log, run.method.settings
        self._tolerance, r0 = self._settings.tolerance or 0.0, self._settings.r0
        self._mu = weakening / (r0 if isinstance(r0, float) else FIRST_R)
        self._softness = tuned.NEAR_SOFTNESS
        self._least_reach = tuned.LEAST_MU * (self._settings.inner_tolerance or 0.0)
        self._scaled = scaled = Scaled(run.problem, problem, start)
        here = scaled.first(start, START_MARGIN)
        self._newton = Newton(scaled, here, np.zeros(scaled.m), np.ones(len(here.gaps)))
        self._newton.estimate_multipliers()
        self._filter = Filter(here)
        self._runner = StageRunner(
            Horizon(run.problem, problem, start), log, self._settings.max_iterations
        )
        self._trouble: StopReason | None = None
        self._steps_made = self._steps_shifted = self._polishing_steps = 0
        self.has_barrier = bool(len(here.gaps))

    @property
    def was_nonconvex(self) -> bool:
        return self._steps_shifted >= max(
            tuned.NONCONVEX_STEPS, tuned.NONCONVEX_SHARE * self._steps_made
        )

    def is_at_saddle(self) -> bool:
        return not self._newton.is_convex(self._softness, tuned.SADDLE_SHIFT * self._force())

    def run(self) -> Ending:
        point, reason = self._stages()
        return Ending(point, reason, self._problem.is_feasible(point))

    def _stages(self) -> tuple[SearchPoint, StopReason]:
        point = self._point(self._newton.here)
        self._log.step(0, Step(point, None))
        while self._log.stage <= (self._settings.max_stages or 1):
            # 1. Take Newton steps until the conditions for this mu nearly hold.
            end = self._runner.minimize(self._steps, point)
            point = end.point
            self._log.end_stage(point, 1 / self._mu, end.iterations)
            if end.reason is not StopReason.CONVERGED or self._trouble:
                return point, self._trouble or end.reason
            # 2. Stop if mu is negligible. Where rounding stops the steps, half the digits must do.
            if self._mu <= self._least_mu():
                is_near = self._stationarity() <= STUCK_ACCURACY * math.sqrt(self._tolerance)
                is_solved = is_near and self._problem.is_feasible(point)
                return point, StopReason.CONVERGED if is_solved else StopReason.STALLED
            # 3. Lower mu, for as long as the point is good enough for it too.
            least, factor = self._least_mu(), self._settings.factor or 1.0
            while True:
                self._mu = max(min(self._mu / factor, self._mu**tuned.SUPERLINEAR), least)
                if self._mu <= least or factor == 1 or not self._is_stage_done():
                    break
            self._filter.clear()
            self._newton.least_shift = (
                tuned.LEAST_SHIFT / self._scaled.growth(self._newton.here) ** 2
            )
        return point, StopReason.MAX_STAGES

    def _steps(self, point: SearchPoint) -> Iterator[Step]:
        newton, idle = self._newton, 0
        while idle < tuned.MOST_IDLE_STEPS and not self._trouble and not self._is_stage_done():
            before = newton.here
            far = tuned.FAR_SOFTNESS * min(before.worst, 1.0) / np.abs(newton.y).max(initial=1.0)
            is_factored = newton.factor(max(self._softness, far))
            if found := is_factored and self._filter.search(newton, self._mu):
                self._adapt_softness(found)
                y = newton.y + found.length * found.direction.y
                newton.advance(found.point, found.direction, y, self._mu)
                if newton.shift * np.abs(found.direction.w).max() > tuned.SPOILING_SHIFT:
                    newton.estimate_multipliers()
                yield self._step(before, found.point)
                is_idle = found.length * np.abs(found.direction.w).max() <= self._least_reach
                idle = idle + 1 if is_idle else 0
            elif before.worst <= _SAFE and self._problem.is_feasible(self._point(before)):
                return
            else:
                yield from self._restore()

    def _adapt_softness(self, found: Accepted) -> None:
        newton = self._newton
        self._steps_made += 1
        self._steps_shifted += newton.shift > 0
        missed = self._softness * np.abs(found.direction.y).max(initial=0.0)
        if newton.shift or newton.system.error > tuned.POOR_SOLUTION:
            self._softness = min(tuned.SOFTENING * self._softness, tuned.NEAR_SOFTNESS)
        if (
            found.length > tuned.LONG_STEP
            and missed > tuned.HELD_BACK * newton.here.worst > 100 * tuned.ROUNDING
        ):
            self._softness = max(tuned.HELD_BACK * self._softness, tuned.LEAST_SOFTNESS)

    def _restore(self) -> Iterator[Step]:
        start = before = self._newton.here
        for here in restoring_steps(self._scaled, start) if start.worst else ():
            yield self._step(before, here)
            before = here
            if here.violation <= tuned.RESTORED * start.violation:
                z = np.minimum(self._mu / here.gaps, tuned.LARGEST_ESTIMATE)
                self._newton.move_to(here, np.zeros(len(here.c)), z)
                self._newton.estimate_multipliers()
                self._filter.clear()
                return
        is_feasible = self._problem.is_feasible(self._point(before))
        self._trouble = StopReason.STALLED if is_feasible else StopReason.LOCALLY_INFEASIBLE

    def _is_stage_done(self) -> bool:
        newton, mu, here = self._newton, self._mu, self._newton.here
        allowed = tuned.STAGE_ACCURACY * mu
        if here.worst > max(allowed, self._tolerance / tuned.STAGE_ACCURACY):
            return False
        off_centre = np.abs(here.gaps * newton.z - mu).max(initial=0.0)
        if off_centre > allowed * (largeness := self._largeness()):
            return False
        unbalanced = newton.unbalanced() / max(allowed, self._tolerance * self._force())
        if unbalanced > largeness or mu > self._least_mu():
            return unbalanced <= largeness
        # Large multipliers excuse a residual only once a few more steps have failed to remove it.
        self._polishing_steps += unbalanced > 1
        is_polished = unbalanced <= 1 or self._polishing_steps > tuned.MOST_POLISHING_STEPS
        return is_polished and self._problem.is_feasible(self._point(here), SAFE_VIOLATION)

    def _stationarity(self) -> float:
        return self._newton.unbalanced() / (self._largeness() * self._force())

    def _largeness(self) -> float:
        """Of the multipliers, whose rounding limits the residuals."""
        y, z = self._newton.y, self._newton.z
        return max(
            1.0, (np.abs(y).sum() + z.sum()) / (tuned.USUAL_MULTIPLIER * (len(y) + len(z) or 1))
        )

    def _force(self) -> float:
        """The objective's present scale, if it has become smaller than at the start."""
        slope, curvature = (
            np.abs(a).max(initial=0.0) for a in (self._newton.gradient, self._newton.hessian)
        )
        return min(1.0, max(slope, curvature, tuned.LEAST_FORCE))

    def _least_mu(self) -> float:
        """In whole decades, or each step would move it a little."""
        return tuned.LEAST_MU * self._tolerance * 10.0 ** math.floor(math.log10(self._force()))

    def _step(self, before: Iterate, after: Iterate) -> Step:
        move = after.x - before.x
        return Step(self._point(after), math.sqrt(move @ move))

    def _point(self, here: Iterate) -> SearchPoint:
        return self._scaled.as_point(here, here.barrier(self._mu))
