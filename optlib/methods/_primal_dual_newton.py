"""Newton's method on the augmented Lagrangian, for the point and the multipliers together."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from optlib.methods._line import Line
from optlib.methods._minimizer import Minimizer, Step
from optlib.methods._model_step import ModelStep, correct_model, minimize_model
from optlib.methods._parts import load
from optlib.methods._penalty import Probe
from optlib.methods._primal_dual_lagrangian import PrimalDualLagrangian
from optlib.methods._settings import Settings
from optlib.problem._evaluator import Array

_ACCEPTABLE, _GOOD = 0.01, 0.5  # shares of the gain that the model promises
_GROW, _SHRINK = 3.0, 0.3  # of the box
_LEAST_RADIUS = 1e-13
_LEAST_SHIFT, _FIRST_SHIFT, _SHIFT_UP = 1e-12, 1e-4, 4.0
_CORRECTIONS = 3
_RADIUS = 1.0
_SHIFT0 = 1.0
_FADE = 0.1
TRACE = False


class _Trial(NamedTuple):
    point: Probe
    estimate: Array  # of the multipliers there
    length: float


class PrimalDualNewton(Minimizer):
    penalty: PrimalDualLagrangian

    def __init__(self, penalty: PrimalDualLagrangian, settings: Settings) -> None:
        super().__init__(penalty, settings)
        self._state = penalty.state
        self._radius = _RADIUS  # of the box in which the model is trusted, in the variables' sizes
        self._caution = _SHIFT0  # a shift for the first steps, when the estimate is still poor
        self._needed_shift = 0.0

    def steps(self, point: Probe) -> Iterator[Step]:
        penalty = self.penalty
        if penalty.is_stuck:
            self._radius = max(self._radius, 1e-3)
        penalty.is_stuck = False
        idle_steps = 0
        while self._radius >= _LEAST_RADIUS and idle_steps < 2:
            before = penalty.here
            noise = before.noise + 1e-15 * abs(point.penalized)

            # 1. Minimize the model of P inside the bounds and the box.
            if not (step := self._minimize_convex_model(point.penalized + noise)):
                break
            value, reach, _ = step
            promised = point.penalized - value

            # 2. Try that step. If curved constraints spoil it, correct it for them.
            good = point.penalized - _GOOD * promised + noise
            trial = self._try(step)
            if trial.point.penalized > good and self.gate.m:
                trial = self._corrected(trial, good)
            if TRACE: print(f"r={penalty.r:.0e} f={trial.point.values[0]:.8g} viol={self.gate.violation(trial.point.values):.1e} rad={self._radius:.1e} reach={reach:.1e} sh={self._state.damping.max()/self._state.stiffness.max():.0e} prom={promised:.1e} gain={point.penalized-trial.point.penalized:.1e} F={self._state.scales[0]:.1e}", ' '.join(f'{v:.1e}' for v in before[:5]))

            # 3. Backtrack by shrinking the box, or trust the model further.
            if trial.point.penalized > point.penalized - _ACCEPTABLE * promised + noise:
                self._radius = _SHRINK * min(reach, self._radius)
                continue
            if trial.point.penalized <= good:
                self._radius = max(self._radius, _GROW * reach)
            if self.settings.line_tolerance and promised > 1e3 * noise:
                trial = self._searched(point, trial)

            # 4. Move, and take the model's multipliers as the new estimate.
            point = trial.point
            self._caution *= _FADE
            penalty.move_to(point, trial.estimate)
            yield Step(point, trial.length)
            if penalty.step_ends_stage():
                return
            if reach <= self.tolerance or promised <= 10 * noise:
                idle_steps += penalty.here.strict_kkt > 0.7 * before.strict_kkt
        penalty.is_stuck = True

    def _minimize_convex_model(self, ceiling: float) -> ModelStep | None:
        """Shift the Hessian's diagonal until the model has a minimum below the ceiling."""
        shift = least = max(_LEAST_SHIFT, self._caution)
        while shift < 1e20:
            step = minimize_model(self._state, self._radius, shift)
            if step and step[0] <= ceiling:
                if shift > least:
                    self._needed_shift = shift
                return step
            shift = max(_SHIFT_UP * shift, 0.1 * self._needed_shift or _FIRST_SHIFT)
        return None

    def _try(self, step: ModelStep) -> _Trial:
        s = self._state
        return _Trial(self.penalty.at(s.trial_x.copy()), s.next_estimate.copy(), step[2])

    def _corrected(self, trial: _Trial, good: float) -> _Trial:
        for _ in range(_CORRECTIONS):
            if not good < trial.point.penalized < math.inf:
                break
            if not (step := correct_model(self._state)):
                break
            corrected = self._try(step)
            if corrected.point.penalized >= trial.point.penalized:
                break
            trial = corrected
        return trial

    def _searched(self, point: Probe, trial: _Trial) -> _Trial:
        """A bracketing line search looks for a still lower point along the step."""
        step = trial.point.x - point.x
        line = Line(self.penalty, point, step, float(self.penalty.gradient(point) @ step))
        load("line_search", self.settings)(line, self.settings.line_tolerance)
        if line.best.penalized >= trial.point.penalized:
            return trial
        return trial._replace(point=line.best, length=math.dist(line.best.x, point.x))
