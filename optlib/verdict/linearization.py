"""A problem to first order at one point, free of the scales of constraints and variables."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optlib.problem.evaluate.evaluator import Array, inward_direction
from optlib.verdict.limits import Limits

_NUDGE = 1e-10  # an undefined derivative is taken this far away: well above rounding
TINY = 1e-300  # added to a divisor that may be zero


class Surroundings:
    """Steps are measured in `units`, and each limit's gradient has length 1 (or 0)."""

    jacobian: Any
    gradient: Array
    slope: float
    lengths: Array  # of the limits' gradients, before that
    distances: Array  # to each limit; negative inside

    def __init__(self, limits: Limits, x: Array, values: Array, levels: Array) -> None:
        self.limits = limits
        self.x = x
        self.f = float(values[0])
        self.levels = levels
        self.units = limits.evaluator.units(x)
        self.is_smooth = limits.has_formulas  # until a derivative proves undefined

    def moved(self, step: Array) -> Array:
        return self.limits.clip(self.x + step * self.units, self.x)

    def magnitudes(self, x: Array) -> Array:
        """Each variable's distance from its origin, in units."""
        return self.limits.evaluator.sizes.distances(x) / self.units

    def targets(self, held: NDArray[np.intp]) -> tuple[Array, NDArray[np.bool_]]:
        """The levels that a trial point may not pass, and a mask of those that it must keep."""
        is_held = np.zeros(len(self.levels), dtype=bool)
        is_held[held] = True
        return np.where(is_held, self.levels, np.maximum(self.levels, 0.0)), is_held

    def _nudged(self) -> Array:
        """A point very near, towards the wider side of the bounds."""
        functions = self.limits.evaluator
        return self.moved(_NUDGE * inward_direction(self.x, functions.lower, functions.upper))


class Linearization(Surroundings):
    def __init__(self, limits: Limits, x: Array, values: Array, levels: Array) -> None:
        super().__init__(limits, x, values, levels)
        self.jacobian = limits.evaluator.jacobian(x)
        if not math.isfinite(np.vdot(self.jacobian, self.jacobian)):
            self.is_smooth = False
            beside = limits.evaluator.jacobian(self._nudged())
            self.jacobian = np.where(np.isfinite(self.jacobian), self.jacobian, beside)
            # Without a gradient, a limit can only be left out: that never helps a point to pass.
            self.jacobian[1:][~np.isfinite(self.jacobian[1:]).all(axis=1)] = 0.0
        gradients = limits.gradients(self.jacobian) * self.units
        lengths = np.hypot.reduce(gradients, axis=1, initial=TINY)
        self.gradient = gradients[0]
        self.slope = float(lengths[0])
        self.lengths = lengths[1:]
        self.normals = gradients[1:] / self.lengths[:, None]
        self.distances = levels / self.lengths

    def hessian(self, multipliers: Array, step: Array | None = None) -> Array:
        """Of the Lagrangian, here or a step away. Entries that do not exist nearby are 0."""
        functions = self.limits.evaluator
        weights = np.concatenate(((1.0,), multipliers[: self.limits.n_rows]))
        hessian = functions.hessian(self.x if step is None else self.moved(step), weights)
        if not math.isfinite(np.vdot(hessian, hessian)):
            self.is_smooth = False
            hessian = np.where(
                np.isfinite(hessian), hessian, functions.hessian(self._nudged(), weights)
            )
            hessian[~np.isfinite(hessian)] = 0.0
        return hessian * self.units * self.units[:, None]
