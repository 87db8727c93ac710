"""Looks for a better feasible point along one direction, by values alone."""

import math

import numpy as np

from optlib.problem.evaluate.evaluator import Array
from optlib.problem.expression import PythonFunction
from optlib.verdict.active_set import Indices
from optlib.verdict.first_order import KktPoint
from optlib.verdict.restoration import restore
from optlib.verdict.saturation import is_saturated
from optlib.verdict.status import Doubt

_FIRST_STEP = 1e-3 * math.pi / 2  # not round, or it would land on the roots of tidy problems
_SHORTEST_STEP = 1e-13  # a shorter one is lost in the rounding of x
_LONGEST_STEP = 1e10  # a function that is level this far counts as level
_LEVEL_STEP = 0.1  # an objective that has not changed over such a step is level
_GROWTH = 8.0  # coarse, because each trial must be brought back to the constraints
_ROUNDING = 2e-15  # of f, as a share of its terms
_GAINS_EXPECTED, _GAPS_EXPECTED = 4, 2  # what an inexact point may gain, with room to spare
_BLOCKED_SHARE = 0.01  # the bounds are in the way of a step that keeps less of its length
_ONE_VARIABLE = 0.999  # a move with this share in one variable leaves the others as they are
_MOST_DETOUR = 10.0  # in step lengths. Further off lies another part of the feasible set


class DescentSearch:
    """Trials keep the held limits at their present levels, and violate no other one further."""

    def __init__(self, kkt: KktPoint, held: Indices, compliance: Array | None = None) -> None:
        """`compliance` is the inverse Hessian across a valley, to bend trials to its floor."""
        self._kkt = kkt
        self._compliance = compliance
        self._last_move = np.zeros(len(kkt.here.x))
        self._targets, self._held = kkt.here.targets(held)
        self._negligible = (
            kkt.negligible_gain + _GAINS_EXPECTED * kkt.gain + _GAPS_EXPECTED * kkt.gap
        )

    def finds_descent(self, direction: Array) -> bool:
        """Whether the first clear change of the objective, going outwards, is a fall.

        A stretch that may be level only in floating point could hide one, and so counts as one.
        """
        size = math.sqrt(direction @ direction)
        if size == 0:
            return False
        direction = direction / size
        length = _FIRST_STEP
        change = self._change(length * direction)
        if change > 0:  # the step may have jumped over a dip
            while change > 0 and length > _SHORTEST_STEP:
                length /= _GROWTH if change < math.inf else _GROWTH**2
                change = self._change(length * direction)
        else:
            while change == 0 and length < _LONGEST_STEP:
                if _LEVEL_STEP <= length < _GROWTH * _LEVEL_STEP and self._is_plateau(length):
                    self._kkt.doubt = Doubt.PLATEAU
                    return True
                length *= _GROWTH
                change = self._change(length * direction)
        if change < 0:
            self._kkt.doubt = Doubt.DESCENT
        return change < 0

    def _is_plateau(self, length: float) -> bool:
        """Whether the last trial, of this length, may have been level by underflow alone."""
        here, distance = self._kkt.here, float(np.linalg.norm(self._last_move))
        if distance < _LEVEL_STEP * length:  # the limits have brought it back
            return False
        # A Python function shows nothing of its insides, so each variable must have an effect.
        if isinstance(here.limits.problem.objective, PythonFunction):
            return bool(np.abs(self._last_move).max() > _ONE_VARIABLE * distance)
        return is_saturated(here.limits.problem, here.x)

    def _change(self, step: Array) -> float:
        """Of the objective: 0 if it is not clear, infinite if no feasible point is there."""
        here = self._kkt.here
        change = self._change_near(step)
        if 0 <= change < math.inf and self._compliance is not None:
            weights = np.append(1.0, self._kkt.multipliers)
            jacobian = here.limits.jacobian(here.moved(step))
            gradient = weights @ here.limits.gradients(jacobian) * here.units
            bend = -(self._compliance @ gradient)
            if -gradient @ bend > self._negligible and bend @ bend < step @ step:
                return min(change, self._change_near(step + bend))
        return change

    def _change_near(self, step: Array) -> float:
        kkt, here = self._kkt, self._kkt.here
        trial, length = here.moved(step), np.abs(step).max()
        if np.abs((trial - here.x) / here.units).max() < _BLOCKED_SHARE * length:
            return math.inf
        restored = restore(here.limits, trial, here.x, here.jacobian, self._targets, self._held)
        if restored is None:
            return math.inf
        x, values = restored
        if np.abs((x - trial) / here.units).max() > _MOST_DETOUR * length + _SHORTEST_STEP:
            return math.inf  # the claim is a local one
        change, self._last_move = float(values[0]) - here.f, (x - here.x) / here.units
        rounding = kkt.rounding(x)
        if here.limits.n_rows:  # far out, what their rounding can buy grows like their products
            rounding += _ROUNDING * kkt.variation * length**2
        return change if abs(change) > self._negligible + rounding else 0.0
