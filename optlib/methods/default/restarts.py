"""Where the default method tries again after ending at a saddle, a kink or an infeasible point."""

import math

import numpy as np

from optlib.methods.core.result import StopReason
from optlib.methods.core.start import scattered_around
from optlib.methods.default import constants as tuned
from optlib.methods.default.ending import Ending
from optlib.methods.default.far_bounds import lower_corner
from optlib.methods.default.lagrangian import Lagrangian
from optlib.methods.default.saddle import way_down
from optlib.problem.evaluate.evaluator import Array


class Restarts:
    def __init__(self, lagrangian: Lagrangian) -> None:
        """The Lagrangian's present point is the run's start."""
        self._lagrangian, self._problem = lagrangian, lagrangian.problem
        self._state = s = lagrangian.state
        self._start, self._first_jacobian = s.x.copy(), s.jacobian.copy()
        self._least_f = math.inf  # over the feasible endings
        self._saddle: Array | None = None  # from which the last descent began
        self._infeasible_endings = self._feasible_endings = 0

    def next_start(self, ending: Ending) -> Array | None:
        point = ending.point
        if not ending.is_feasible:
            return self._after_infeasible(ending.reason) if self._least_f == math.inf else None
        f = point.values.item(0)
        gain = tuned.IMPROVEMENT * self._state.scales.item(0)
        improved = f < self._least_f - gain
        self._least_f = min(f, self._least_f)
        self._feasible_endings += 1
        # Where several limits hold a point, leaving one saddle may only lead to another, as high.
        is_next_saddle = f <= self._least_f + gain and self._has_left_saddle(point.x)
        self._saddle = None
        if (
            not (improved or is_next_saddle)
            or self._feasible_endings > tuned.MOST_RESTARTS_WHILE_IMPROVING
        ):
            return None
        if ending.reason is StopReason.CONVERGED:
            x = way_down(self._problem, self._state, ending.crept, self._lagrangian.is_smooth)
            if x is None:
                return lower_corner(self._lagrangian, point) if improved else None
            self._saddle = point.x
            return x
        if ending.reason is StopReason.STALLED:
            return scattered_around(
                self._problem, point.x, tuned.RADIUS_AFTER_STALL, self._feasible_endings
            )
        return None

    def _has_left_saddle(self, x: Array) -> bool:
        reach = min(tuned.SADDLE_STEPS) * self._state.sizes
        return self._saddle is not None and bool((np.abs(x - self._saddle) > reach).any())

    def _after_infeasible(self, reason: StopReason) -> Array | None:
        self._infeasible_endings += 1
        # With linear constraints, a violation that is locally least is least everywhere.
        are_linear = np.array_equal(self._first_jacobian[1:], self._state.jacobian[1:])
        moved = not np.array_equal(self._start, self._state.x)
        if reason is StopReason.LOCALLY_INFEASIBLE and are_linear and moved:
            return None
        if self._infeasible_endings > tuned.MOST_RESTARTS_WHILE_INFEASIBLE:
            return None
        return scattered_around(
            self._problem, self._start, tuned.RADIUS_AFTER_INFEASIBLE, self._infeasible_endings
        )
