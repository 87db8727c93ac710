"""The augmented Lagrangian of Powell, Hestenes and Rockafellar.

P = f + sum (lambda t + rho t^2 / 2), where t = h for an equality and t = max(g, -lambda / rho)
for an inequality. Each constraint has its own weight rho = r F / G^2: F and G are the sizes of
the objective and of the constraint, so the user's units do not matter.

The objective is entry 0 of every vector, with lambda = 1 and rho = 0, so one sum gives all of P.
"""

import math

import numpy as np

from optlib.methods._fusion import Number, Operations, Vector, fused
from optlib.methods._gate import Gate
from optlib.methods._penalty import Penalty, Probe
from optlib.methods._result import StopReason
from optlib.methods._settings import Settings
from optlib.methods._start import sizes
from optlib.problem._evaluator import Array
from optlib.problem._verdict import FEASIBILITY_TOLERANCE

_LARGEST_MULTIPLIER = 1e12  # the safeguard, in units of F / G
_HOPELESS_R = 1e10


class AugmentedLagrangian(Penalty):
    start_margin = 0.01  # on a bound, formulas are often undefined and gradients vanish

    def __init__(self, gate: Gate, settings: Settings) -> None:
        super().__init__(gate, settings)
        self.floor = np.full(1 + gate.m, -np.inf)  # the least value of each multiplier
        self.floor[gate.inequalities] = 0.0
        self.no_multipliers = np.zeros(1 + gate.m)
        self.no_multipliers[0] = 1.0
        self._weights = fused(_weights, gate.n, 1 + gate.m)

    def automatic_r(self, start: Probe) -> float:
        return 10.0

    def begin(self, start: Probe) -> None:
        super().begin(start)
        self._violation_before = math.inf
        self.measure_scales(start)
        self.set_multipliers(self.no_multipliers)

    def measure_scales(self, point: Probe) -> None:
        """F, then each G: how much the value changes when the variables change by their sizes."""
        scales = np.abs(self.gate.jacobian(point.x)) @ sizes(self.gate, point.x)
        scales = np.maximum(scales, np.abs(point.values))
        self.scales = np.where(scales > 0, scales, 1.0)

    def set_multipliers(self, multipliers: Array) -> None:
        self.multipliers, self.rho, self.cut, _ = self._weights(
            multipliers, self.scales, self.r, self.floor, self.no_multipliers
        )

    def penalized(self, values: Array) -> float:
        t = np.maximum(values, self.cut)
        return float(t.dot(self.multipliers) + 0.5 * t.dot(self.rho * t))

    def slopes(self, values: Array) -> Array:
        return np.maximum(self.multipliers + self.rho * values, self.floor)

    def curvatures(self, values: Array) -> Array:
        return self.rho * (values > self.cut)

    def stop_reason(self, point: Probe, change: float) -> StopReason | None:
        violation = self.gate.violation(point.values)
        if violation <= FEASIBILITY_TOLERANCE:
            settled = abs(change) <= self.tolerance * self.scales[0]
            return StopReason.CONVERGED if settled else None
        if self.r >= _HOPELESS_R and violation > 0.99 * self._violation_before:
            return self.why_infeasible(point, self.slopes(point.values))
        return None

    def advance(self, point: Probe) -> None:
        """Update the multipliers with this stage's r. Raise r unless the violation fell well."""
        multipliers = self.slopes(point.values)
        violation = self.gate.violation(point.values)
        if violation > max(0.25 * self._violation_before, 0.1 * FEASIBILITY_TOLERANCE):
            self.r *= self.factor
        self._violation_before = violation
        self.set_multipliers(multipliers)

    def stiffen(self) -> bool:
        self.r *= self.factor
        self.set_multipliers(self.multipliers)
        return self.factor > 1


def _weights(
    op: Operations, estimate: Vector, scales: Vector, r: Number, floor: Vector, objective: Vector
) -> tuple[Vector, Vector, Vector, tuple[()]]:
    """The safeguarded multipliers, rho, and the cut -lambda / rho below which t stays constant."""
    unit = scales[0] / scales
    multipliers = op.minimum(
        op.maximum(estimate, -_LARGEST_MULTIPLIER * unit), _LARGEST_MULTIPLIER * unit
    )
    rho = r * unit / scales
    return multipliers, rho * (1 - objective), floor - multipliers / rho, ()
