"""The problem as optlib's own methods see it: bounds as chosen, and derivatives that exist."""

import math
from dataclasses import dataclass

import numpy as np

from optlib.methods.core.counter import EvaluationCounter, largest_violation
from optlib.problem.evaluate.evaluator import Array, inward_direction
from optlib.problem.sizes import largest_sizes
from optlib.verdict.status import FEASIBILITY_TOLERANCE

# Distances, relative to 1 + |x|.
_SIDESTEP = 1e-10  # an undefined derivative is taken this far away: well above rounding
_ON_BOUND = 1e-12  # nearer than this, a step towards the bound would be lost in rounding


@dataclass(slots=True)
class SearchPoint:
    """An evaluated point. P is infinite where a formula is undefined or the penalty forbids it."""

    x: Array
    values: Array  # the objective, then the constraints
    penalized: float  # P
    violation: float  # the largest over the constraints


class SearchProblem:
    """Minimize values[0] inside [lower, upper], subject to values[inequalities] <= 0 and
    values[equalities] = 0.

    Under `bounds: penalize`, each finite bound is one more inequality, ahead of the others.
    """

    def __init__(
        self, counter: EvaluationCounter, bounds: str | None, box: tuple[Array, Array] | None = None
    ) -> None:
        self.functions = functions = counter.functions
        self.lower: Array = box[0] if box else functions.lower
        self.upper: Array = box[1] if box else functions.upper
        self.n = functions.n
        self.bound_rows = 0
        if bounds != "enforce":
            # Equal bounds leave a barrier no interior, so under `penalize` they still fix.
            fixed = (functions.lower == functions.upper) & (bounds == "penalize")
            self.lower = np.where(fixed, functions.lower, -np.inf)
            self.upper = np.where(fixed, functions.upper, np.inf)
        if bounds == "penalize":
            limits = np.concatenate([-functions.lower, functions.upper])
            kept = np.isfinite(limits) & np.tile(functions.lower < functions.upper, 2)
            self._limits = limits[kept]
            self._normals = np.vstack([-np.eye(self.n), np.eye(self.n)])[kept]
            self.bound_rows = len(self._limits)
        self._n_inequalities = self.bound_rows + functions.n_inequalities
        self.m = self._n_inequalities + functions.n_equalities
        self.inequalities = slice(1, 1 + self._n_inequalities)
        self.equalities = slice(1 + self._n_inequalities, 1 + self.m)
        self.counter = counter
        self._last_jacobian: tuple[Array, Array] | None = None

    def project(self, x: Array) -> Array:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def sizes(self, x: Array) -> Array:
        return largest_sizes(x, self.upper - self.lower)

    def values(self, x: Array) -> Array:
        """Spends one evaluation of the run's budget."""
        values = self.counter.values(x)
        if not self.bound_rows:
            return values
        return np.concatenate([values[:1], self._normals @ x - self._limits, values[1:]])

    def raw_jacobian(self, x: Array) -> Array:
        self.counter.gradients += 1
        jacobian = self.functions.jacobian(x)
        if not self.bound_rows:
            return jacobian
        return np.concatenate([jacobian[:1], self._normals, jacobian[1:]])

    def raw_hessian(self, x: Array, weights: Array) -> Array:
        self.counter.hessians += 1
        if self.bound_rows:
            weights = np.concatenate([weights[:1], weights[1 + self.bound_rows :]])
        return self.functions.hessian(x, weights)

    def jacobian(self, x: Array) -> Array:
        """An entry that is undefined at x is taken from beside it."""
        if self._last_jacobian is None or self._last_jacobian[0] is not x:
            jacobian = self.raw_jacobian(x)
            if not is_defined(jacobian):
                jacobian = mended(jacobian, self.raw_jacobian(self.beside(x)))
            self._last_jacobian = x, jacobian
        return self._last_jacobian[1]

    def hessian(self, x: Array, weights: Array) -> Array:
        """Of `weights @ values`. An entry that is undefined at x is taken from beside it."""
        hessian = self.raw_hessian(x, weights)
        if not is_defined(hessian):
            hessian = mended(hessian, self.raw_hessian(self.beside(x), weights))
        return hessian

    def violation(self, values: Array) -> float:
        return largest_violation(values.tolist(), self._n_inequalities)

    def is_feasible(self, point: SearchPoint, share: float = 1.0) -> bool:
        """Whether its violations are within this share of the verdict's tolerances."""
        if not 0 < point.violation <= share * FEASIBILITY_TOLERANCE:
            return not point.violation
        # The values without the bounds' rows. The objective's place among them is not read.
        return self.counter.feasibility.holds(point.x, point.values[self.bound_rows :], share)

    def excess(self, values: Array) -> Array:
        """max(0, g) and h in their places among the values; 0 in the objective's."""
        excess = np.maximum(values, 0.0)
        excess[0] = 0.0
        excess[self.equalities] = values[self.equalities]
        return excess

    def free(self, x: Array, gradient: Array) -> Array:
        """1 for each variable that can move downhill, 0 for one that a bound holds."""
        near = _ON_BOUND * (1 + np.abs(x))
        room = np.where(gradient > 0, x - self.lower, self.upper - x)
        held = ((room <= near) & (gradient != 0)) | (self.lower == self.upper)
        return 1.0 - held

    def beside(self, x: Array) -> Array:
        """sqrt(x) has a value at 0, but a slope only beside it."""
        inward = inward_direction(x, self.functions.lower, self.functions.upper)
        return self.project(x + inward * _SIDESTEP * (1 + np.abs(x)))


def is_defined(array: Array) -> bool:
    return math.isfinite(np.vdot(array, array)) or bool(np.isfinite(array).all())


def mended(derivative: Array, nearby: Array) -> Array:
    nearby = np.where(np.isfinite(nearby), nearby, 0.0)
    return np.where(np.isfinite(derivative), derivative, nearby)
