"""The augmented Lagrangian P, in the arrays of a `State`, and the present point on it.

P = f + sum (lambda t + rho t^2 / 2), as in classical/penalties/augmented_lagrangian.py. Here the
formulas are compiled, and the scales F and G in rho = r F / G^2 follow the point.
"""

import math

import numpy as np

from optlib.methods.core.lagrangian_constants import LARGEST_MULTIPLIER
from optlib.methods.core.search_problem import SearchPoint, SearchProblem
from optlib.methods.default.derivatives import differentiator, mend_derivatives
from optlib.methods.default.operations import Number, Operations, Vector
from optlib.methods.default.residuals import Residuals, measure, violations
from optlib.methods.default.state import State, state_of
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Problem


class Lagrangian:
    here: Residuals  # of the present point
    is_smooth: bool  # False if its derivatives are undefined, and were taken beside it

    def __init__(self, problem: Problem, searched: SearchProblem) -> None:
        self.problem = searched
        self.state = s = state_of(problem, 1 + searched.m)
        s.lower[:], s.upper[:] = searched.lower, searched.upper
        s.objective[0] = 1.0
        s.floor[:] = -math.inf
        s.floor[searched.inequalities] = 0.0
        self._differentiate = differentiator(problem, searched, s)

    def begin_at(self, start: SearchPoint) -> None:
        """With no scales known, and multipliers of zero."""
        self.state.scales[:] = 0.0
        self.move_to(start, self.state.objective)

    def move_to(self, point: SearchPoint, estimate: Array) -> None:
        """Take the derivatives and residuals at a new point, with its estimated multipliers."""
        s = self.state
        s.x[:], s.values[:], s.estimate[:] = point.x, point.values, estimate
        self._differentiate()
        self.here = tuple.__new__(Residuals, s.run(measure))  # quicker than its own constructor
        if not self.here.defined:
            mend_derivatives(self.problem, s)
            self.here = Residuals._make(s.run(measure))
        self.is_smooth = bool(self.here.defined)
        if not self.is_smooth:
            x = s.x.copy()
            s.jacobian[:] = self.problem.jacobian(x)
            s.hessian[:] = self.problem.hessian(x, s.estimate)
            self.here = Residuals._make(s.run(measure))

    def set_up_stage(self, r: float, point: SearchPoint) -> SearchPoint:
        """P gets this weight, and the estimate as its multipliers. Returns the point under it."""
        self.state.trial_values[:] = point.values
        return SearchPoint(point.x, point.values, *self.state.run(_adopt_and_assess, r))

    def at(self, x: Array) -> SearchPoint:
        return self.assess(x, self.problem.values(x))

    def assess(self, x: Array, values: Array) -> SearchPoint:
        """A point that was evaluated before, under the present P."""
        self.state.trial_values[:] = values
        return SearchPoint(x, values, *self.state.run(_assess_trial))

    def gradient(self, point: SearchPoint) -> Array:
        s = self.state
        slopes = np.maximum(s.multipliers + s.rho * point.values, s.floor)
        return slopes @ self.problem.jacobian(point.x)


def penalized_value(op: Operations, s: State, values: Vector) -> Number:
    t = op.maximum(values, s.cut)
    return t.T @ (s.multipliers + 0.5 * s.rho * t)


def _adopt_estimate(op: Operations, s: State, r: Number) -> tuple[()]:
    unit = s.scales[0] / s.scales
    limit = LARGEST_MULTIPLIER * unit
    rho = r * unit / s.scales
    s.multipliers = op.minimum(op.maximum(s.estimate, -limit), limit)
    s.cut = s.floor - s.multipliers / rho
    s.rho = rho * (1 - s.objective)
    return ()


def _adopt_and_assess(op: Operations, s: State, r: Number) -> tuple[Number, Number]:
    _adopt_estimate(op, s, r)
    return _assess_trial(op, s)


def _assess_trial(op: Operations, s: State) -> tuple[Number, Number]:
    penalized = penalized_value(op, s, s.trial_values)
    defined = op.smallest(op.abs(s.trial_values) < math.inf) * (op.abs(penalized) < math.inf)
    return op.where(defined, penalized, math.inf), op.largest(violations(op, s, s.trial_values))
