"""One minimization of P: logs the minimizer's steps, and ends it on a budget or a runaway."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from optlib.methods._gate import OutOfEvaluations
from optlib.methods._log import Log
from optlib.methods._minimizer import Minimizer
from optlib.methods._penalty import Probe
from optlib.methods._result import StopReason

# A search has run away when x or -P has grown by these factors since the run began.
_FAR, _DEEP = 1e12, 1e40


class StageEnd(NamedTuple):
    point: Probe
    reason: StopReason
    iterations: int


class Horizon:
    """The limits beyond which a search counts as having run away."""

    def __init__(self, start: Probe) -> None:
        self._far = _FAR * math.hypot(1.0, *start.x.tolist())
        self._deep = -_DEEP * (1 + abs(start.values.item(0)))

    def is_passed(self, point: Probe, lower: np.ndarray, upper: np.ndarray) -> bool:
        x = point.x
        if math.hypot(*x.tolist()) > self._far:
            unbounded = x[np.isinf(np.where(x > 0, upper, lower))]
            return math.hypot(*unbounded) > self._far
        return point.penalized < self._deep


def minimize(minimizer: Minimizer, point: Probe, horizon: Horizon, log: Log) -> StageEnd:
    """The stage ends at a gradient method's last step, or at a direct search's best trial."""
    gate, budget = minimizer.gate, minimizer.settings.max_iterations
    count = 0
    try:
        for count, step in enumerate(itertools.islice(minimizer.steps(point), budget), start=1):
            log.step(count, step)
            if step.move is None or step.point.penalized < point.penalized:
                point = step.point
                if horizon.is_passed(point, gate.lower, gate.upper):
                    return StageEnd(point, StopReason.DIVERGED, count)
    except OutOfEvaluations:
        return StageEnd(point, StopReason.MAX_EVALUATIONS, count)
    reason = StopReason.MAX_ITERATIONS if count == budget else StopReason.CONVERGED
    return StageEnd(point, reason, count)
