"""The loop of all gradient methods: choose a direction, search along it, repeat."""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from optlib.methods.classical.line_searches.line import Line, LineSearch
from optlib.methods.classical.minimizers.minimizer import Minimizer
from optlib.methods.core.log import Step
from optlib.methods.core.search_problem import SearchPoint
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.sizes import largest_sizes

_FIRST_TRIAL = 0.01  # of the variables' sizes: short, so that the search stays in its valley
_HOPED_GAIN = 2.0  # times the last step's, so that under backtracking the steps can grow again


class GradientMethod(Minimizer):
    """A subclass gives the direction. Variables that a bound holds are left out of it."""

    knows_step_length = False  # True if the direction ends at the minimum of a model of P

    @abstractmethod
    def direction(self, point: SearchPoint, gradient: Array, free: Array) -> Array:
        """A direction along which P falls. `gradient` is zero where `free` is."""

    def restart(self) -> bool:
        """Forget earlier steps. True if there were any that shaped the last direction."""
        return False

    def steps(self, point: SearchPoint) -> Iterator[Step]:
        search: LineSearch = self.method.load("line_search")
        self.restart()
        small_gradient = gain = None
        small_steps = 0
        while True:
            # 1. Stop on a small gradient.
            gradient = self.penalty.gradient(point)
            free = self.problem.free(point.x, gradient)
            gradient *= free
            steepness = np.abs(gradient).max()
            small_gradient = small_gradient or self.tolerance * min(1.0, steepness)
            if not small_gradient < steepness < np.inf:
                return

            # 2. Search along the method's direction. If that fails, try once more afresh.
            direction = self.direction(point, gradient, free)
            slope = float(gradient @ direction)
            if not -np.inf < slope < 0:
                return
            first_alpha = self._first_alpha(point, direction, slope, gain)
            line = Line(self.penalty, point, direction, slope, first_alpha)
            search(line, self.method.settings.line_tolerance or 0.0)
            if line.best is point:
                if self.restart():
                    continue
                return
            moved, gain = line.best.x - point.x, point.penalized - line.best.penalized
            point = line.best
            yield Step(point, float(np.linalg.norm(moved)))

            # 3. Stop on small steps. In a narrow valley, one or two are no sign of the end.
            small = (np.abs(moved) <= self.tolerance * np.abs(point.x)).all()
            small_steps = small_steps + 1 if small else 0
            if small_steps > self.problem.n:
                return

    def reach(self, point: SearchPoint, step: Array) -> float:
        """The largest move of a variable, in its size."""
        return float((np.abs(step) / largest_sizes(point.x, math.inf)).max())

    def _first_alpha(
        self, point: SearchPoint, direction: Array, slope: float, last_gain: float | None
    ) -> float:
        """The step that the line search tries first."""
        if self.knows_step_length:
            return 1.0
        one_size = 1 / self.reach(point, direction)
        if last_gain is None:
            return _FIRST_TRIAL * one_size
        # A parabola with this slope gains -slope * alpha / 2 at its minimum.
        return min(2 * _HOPED_GAIN * last_gain / -slope, one_size)
