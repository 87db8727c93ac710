"""What every penalty has in common: the function P(x, r) that a stage minimizes."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from optlib.methods.classical.penalties.constants import (
    AUTOMATIC_SHARE,
    OVERWHELMING,
    ROUNDING,
    STAGNANT_SHARE,
)
from optlib.methods.core.infeasibility import why_infeasible
from optlib.methods.core.lagrangian_constants import LEAST_SCALE
from optlib.methods.core.result import StopReason
from optlib.methods.core.search_problem import SearchPoint, SearchProblem, is_defined
from optlib.methods.core.settings import Settings
from optlib.problem.evaluate.evaluator import Array


class Penalty(ABC):
    """A subclass writes P as a function of the values (f, g, h); the chain rule is here."""

    start_margin = 0.0  # how far inside the bounds the start is moved, relative to its size
    has_walls = False  # whether P rises without limit towards g = 0

    def __init__(self, problem: SearchProblem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        self.r = 1.0
        self.factor = settings.factor or 1.0
        self.tolerance = settings.tolerance or 0.0
        self.violation_before = math.inf
        self.units = np.ones(1 + problem.m)  # what each value is divided by before it enters P

    # The function.

    @abstractmethod
    def penalized(self, values: Array) -> float:
        """P, given finite values."""

    def slopes(self, values: Array) -> Array:
        """The derivative of P by each value: 1 for f, then estimates of the multipliers."""
        raise NotImplementedError

    def curvatures(self, values: Array) -> Array:
        """The second derivative of P by each value."""
        raise NotImplementedError

    def admits(self, values: Array) -> bool:
        """Whether the search may begin at a point with these values."""
        return True

    # Its weight, from stage to stage.

    def automatic_r(self, start: SearchPoint) -> float:
        return 1.0

    def path_parameter(self, r: float) -> float:
        """The t in which the path of stage points is smooth. Its limit lies at t = 0."""
        raise NotImplementedError

    def begin(self, start: SearchPoint) -> None:
        if self.settings.scale == "auto":
            self.units[1:] = self.sizes_at(start)[1:]
        r0, scaled = self.settings.r0, replace(start, values=start.values / self.units)
        self.r = r0 if isinstance(r0, float) else self.automatic_r(scaled)

    def sizes_at(self, point: SearchPoint) -> Array:
        """Each value, or if that is more, its change when the variables change by their sizes."""
        sizes = np.abs(self.problem.jacobian(point.x)) @ self.problem.sizes(point.x)
        sizes = np.maximum(sizes, np.abs(point.values))
        return np.where(sizes > LEAST_SCALE, sizes, 1.0)

    def stop_reason(self, point: SearchPoint, change: float) -> StopReason | None:
        """After a stage that changed P by `change`: why to stop, or None to go on."""
        if self.problem.is_feasible(point):
            is_settled = abs(change) <= self.tolerance + ROUNDING * abs(point.penalized)
            return StopReason.CONVERGED if is_settled else None
        is_stagnant = point.violation > STAGNANT_SHARE * self.violation_before
        self.violation_before = point.violation
        f = point.values[0]
        if is_stagnant and (change == 0 or point.penalized - f > OVERWHELMING * (1 + abs(f))):
            return why_infeasible(self.problem, point, self._pulls(point))
        return None

    def advance(self, point: SearchPoint) -> None:
        """Prepare the next stage."""
        self.r *= self.factor

    def stiffen(self, point: SearchPoint) -> bool:
        """From here, P fell without limit through infeasible points. Raise r if that can help."""
        if self.factor > 1:
            self.r *= self.factor
        return self.factor > 1

    # What minimizers call.

    def at(self, x: Array) -> SearchPoint:
        return self.assess(x, self.problem.values(x))

    def assess(self, x: Array, values: Array) -> SearchPoint:
        """A point that was evaluated before, under the present weight."""
        penalized = self.penalized(values / self.units) if is_defined(values) else math.inf
        penalized = penalized if math.isfinite(penalized) else math.inf
        return SearchPoint(x, values, penalized, self.problem.violation(values))

    def gradient(self, point: SearchPoint) -> Array:
        return self._pulls(point) @ self.problem.jacobian(point.x)

    def hessian(self, point: SearchPoint) -> Array:
        jacobian = self.problem.jacobian(point.x)
        curvatures = self.curvatures(point.values / self.units) / self.units**2
        bending = (jacobian.T * curvatures) @ jacobian
        return self.problem.hessian(point.x, self._pulls(point)) + bending

    def _pulls(self, point: SearchPoint) -> Array:
        """The slopes, by the values in the user's units."""
        return self.slopes(point.values / self.units) / self.units


def balanced_r(start: SearchPoint, term: float) -> float:
    """The r at which `r * term` is a set share of |f|. A zero counts as 1."""
    return AUTOMATIC_SHARE * (abs(float(start.values[0])) or 1.0) / (term or 1.0)
