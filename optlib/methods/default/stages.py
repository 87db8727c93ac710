"""The default method's stages: when one ends, how r changes, and when to stop.

Newton's steps also estimate the multipliers. So a stage need not minimize P fully: it ends as soon
as point and estimate together are clearly nearer to the KKT conditions than any before. Near a
solution that takes one step, and the method converges as fast as Newton's on those conditions.
"""

import math
from collections.abc import Iterator

from optlib.methods.core.horizon import Horizon
from optlib.methods.core.infeasibility import why_infeasible
from optlib.methods.core.lagrangian_constants import FIRST_R, HOPELESS_R, STAGNANT_SHARE
from optlib.methods.core.log import SearchLog, Step
from optlib.methods.core.result import StopReason
from optlib.methods.core.run import Run
from optlib.methods.core.search_problem import SearchPoint
from optlib.methods.core.stage import FINAL, StageRunner
from optlib.methods.default import constants as tuned
from optlib.methods.default.ending import Ending
from optlib.methods.default.lagrangian import Lagrangian
from optlib.methods.default.newton_steps import NewtonSteps


class Stages:
    """One descent, from the Lagrangian's present point."""

    def __init__(self, run: Run, lagrangian: Lagrangian, log: SearchLog) -> None:
        settings = run.method.settings
        self._run, self._lagrangian, self._log = run, lagrangian, log
        self._newton = NewtonSteps(lagrangian, run.method)
        self._factor, self._tolerance = settings.factor or 1.0, settings.tolerance or 0.0
        self._r = self._least_r = settings.r0 if isinstance(settings.r0, float) else FIRST_R
        self._accuracy = tuned.FIRST_ACCURACY
        self._least_kkt = self._last_kkt = self._violation_before = math.inf
        self._infeasibility_before = lagrangian.here.infeasibility
        self._steps_in_stage = self._stuck_stages = self._stagnant_stages = 0
        self._is_stuck = self._crept = False

    def run_from(self, start: SearchPoint) -> Ending:
        point, reason = self._stages(start)
        return Ending(point, reason, self._lagrangian.problem.is_feasible(point), self._crept)

    def _stages(self, point: SearchPoint) -> tuple[SearchPoint, StopReason]:
        settings, log = self._run.method.settings, self._log
        horizon = Horizon(self._run.problem, self._lagrangian.problem, point)
        runner = StageRunner(horizon, log, settings.max_iterations)
        point = self._set_up_stage(point)
        if point.penalized == math.inf:
            log.notes["start"] = "P overflows at the start"
            return point, StopReason.UNDEFINED
        log.step(0, Step(point, None))
        while log.stage <= (settings.max_stages or 1):
            # 1. Lower P by Newton steps, until the KKT conditions are clearly nearer.
            end = runner.minimize_or_raise_r(self._steps, point, self._raise_r)
            log.end_stage(end.point, self._r, end.iterations)
            if end.reason in FINAL:
                return end.point, end.reason
            # 2. Stop if they hold, or if nothing improves.
            if stop := self._stop_reason(end.point):
                return end.point, stop if end.reason is StopReason.CONVERGED else end.reason
            # 3. Change r, and take the estimate as the multipliers.
            self._choose_next_r()
            point = self._set_up_stage(end.point)
            if point.penalized == math.inf:  # r has overflowed
                return end.point, StopReason.STALLED
        return point, StopReason.MAX_STAGES

    def _set_up_stage(self, point: SearchPoint) -> SearchPoint:
        return self._lagrangian.set_up_stage(self._r, point)

    def _steps(self, point: SearchPoint) -> Iterator[Step]:
        if self._is_stuck:
            self._newton.reopen_box()
        self._is_stuck = False
        idle_steps = 0
        while idle_steps < tuned.MOST_IDLE_STEPS and (move := self._newton.step_from(point)):
            point = move.point
            yield Step(point, move.length)
            kkt = self._lagrangian.here.kkt
            self._crept, self._last_kkt = kkt > tuned.LINEAR_RATE * self._last_kkt, kkt
            self._steps_in_stage += 1
            if self._stage_is_done():
                return
            idle_steps += move.is_idle
        self._is_stuck = True

    def _stage_is_done(self) -> bool:
        here = self._lagrangian.here
        if here.strict_kkt <= self._tolerance or self._is_too_stiff():
            return True
        if here.update == 0:  # the next stage's P would be the same
            return False
        is_minimized = here.stage <= self._accuracy * min(here.update, 1.0)
        return is_minimized or here.kkt <= tuned.PROGRESS_SHARE * self._least_kkt

    def _stop_reason(self, point: SearchPoint) -> StopReason | None:
        lagrangian, here = self._lagrangian, self._lagrangian.here
        before, self._violation_before = self._violation_before, point.violation
        self._stuck_stages = self._stuck_stages + 1 if self._is_stuck else 0
        if not lagrangian.problem.is_feasible(point):
            is_stagnant = point.violation > STAGNANT_SHARE * before
            self._stagnant_stages = self._stagnant_stages + 1 if is_stagnant else 0
            if self._r >= HOPELESS_R and self._stagnant_stages >= tuned.MOST_STAGNANT_STAGES:
                return why_infeasible(lagrangian.problem, point, lagrangian.state.estimate)
            return None
        is_falling = point.violation <= tuned.WORTHWHILE_FALL * before
        if is_falling and not lagrangian.problem.is_feasible(point, tuned.SAFE_VIOLATION):
            return None  # feasible, but one more stage makes it safely so
        # Where rounding or differenced derivatives stop the steps, half the digits must do.
        half_the_digits = tuned.STUCK_ACCURACY * math.sqrt(self._tolerance)
        if here.strict_kkt <= self._tolerance or (self._is_stuck and here.kkt <= half_the_digits):
            return StopReason.CONVERGED
        return StopReason.STALLED if self._stuck_stages >= tuned.MOST_STUCK_STAGES else None

    def _choose_next_r(self) -> None:
        here = self._lagrangian.here
        progressed = here.kkt <= tuned.PROGRESS_SHARE * self._least_kkt
        if progressed:
            self._least_kkt, self._accuracy = here.kkt, tuned.FIRST_ACCURACY
        else:
            self._accuracy *= tuned.ACCURACY_TIGHTENING
        if self._is_too_stiff():
            self._r = max(self._r / self._factor**2, self._least_r)
        elif here.update > tuned.WEAK_R_SHARE * self._infeasibility_before or self._is_stuck:
            self._r *= self._factor
        elif progressed:
            lead = tuned.R_TIMES_RESIDUAL
            wanted = lead / max(here.kkt, lead / tuned.LARGEST_USEFUL_R)
            self._r = max(self._r, min(wanted, self._r * self._factor))
        self._infeasibility_before = here.infeasibility
        self._steps_in_stage = 0

    def _raise_r(self, point: SearchPoint) -> tuple[float, SearchPoint | None]:
        weak = self._r
        self._r *= self._factor
        self._lagrangian.move_to(point, self._lagrangian.state.multipliers)
        return weak, self._set_up_stage(point) if self._factor > 1 else None

    def _is_too_stiff(self) -> bool:
        """Under a needlessly large r, the search creeps along a curved constraint."""
        here = self._lagrangian.here
        is_slow = self._steps_in_stage >= tuned.CREEPING_STEPS
        is_on_constraints = here.infeasibility < tuned.CREEPING_VIOLATION * here.kkt
        return is_slow and is_on_constraints and self._r > self._least_r
