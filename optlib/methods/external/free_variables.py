"""The problem as SciPy's local solvers see it: only variables that can move, and never beyond."""

import numpy as np
from scipy.optimize import Bounds

from optlib.methods.external.trace import Trace
from optlib.problem.evaluate.evaluator import Array


class FreeVariables:
    """A solver's point z stands for origin + scale z in the variables whose bounds differ.

    Each solver mishandles a fixed variable in a way of its own, and some try points outside the
    bounds, where a user's function may fail.
    """

    def __init__(self, trace: Trace, x: Array, is_held: Array | bool = False) -> None:
        """Those that are fixed or held keep their values in x."""
        self.trace, self._x, functions = trace, x, trace.functions
        self._free = np.flatnonzero((functions.lower < functions.upper) & np.logical_not(is_held))
        self._lower, self._upper = functions.lower[self._free], functions.upper[self._free]
        self._origin, self._scale = np.zeros(len(self._free)), np.ones(len(self._free))
        self.start, self.lower, self.upper = x[self._free], self._lower, self._upper

    def rescale(self, scale: Array) -> None:
        """From here on, measure each variable from the start in this unit. For values only."""
        self._origin, self._scale, self.start = self.start, scale, np.zeros(len(scale))
        self.lower, self.upper = ((b - self._origin) / scale for b in (self._lower, self._upper))

    def bounds(self) -> Bounds | None:
        is_bounded = np.isfinite(self.lower).any() or np.isfinite(self.upper).any()
        return Bounds(self.lower, self.upper) if is_bounded else None

    def point(self, z: Array) -> Array:
        x = self._x.copy()
        x[self._free] = np.minimum(
            np.maximum(self._origin + self._scale * z, self._lower), self._upper
        )
        return x

    def values(self, z: Array) -> Array:
        return self.trace.values(self.point(z)).copy()

    def gradient_at_iterate(self, z: Array) -> Array:
        return self.trace.gradient_at_iterate(self.point(z))[self._free]

    def jacobian(self, z: Array) -> Array:
        return self.trace.jacobian(self.point(z)).take(self._free, axis=1)

    def hessian(self, z: Array, weights: Array) -> Array:
        return self.trace.hessian(self.point(z), weights)[np.ix_(self._free, self._free)]
