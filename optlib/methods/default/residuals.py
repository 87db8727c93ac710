"""How far a point and its multipliers are from the KKT conditions, whatever the units."""

import math
from typing import NamedTuple

from optlib.methods.core.lagrangian_constants import LEAST_SCALE
from optlib.methods.default.constants import FAINT_FORCE, ROUNDING
from optlib.methods.default.operations import TINY, Number, Operations, Vector
from optlib.methods.default.state import State
from optlib.problem.sizes import largest_sizes


class Residuals(NamedTuple):
    kkt: float  # of the problem
    strict_kkt: float  # the same, with each variable measured against its own terms
    stage: float  # of the conditions for a minimum of P
    update: float  # how far the estimate is from P's multipliers, as a violation in units of G
    infeasibility: float  # the largest violation, in units of G
    noise: float  # the rounding error of P
    defined: float  # 0 if a derivative is not


def violations(op: Operations, s: State, values: Vector) -> Vector:
    return (1 - s.objective) * op.abs(op.maximum(values, s.floor))


def measure(op: Operations, s: State) -> tuple[Number, ...]:
    """Renew the sizes and scales at the present point, and return its `Residuals`."""
    constraint = 1 - s.objective
    excess = violations(op, s, s.values)
    s.sizes = largest_sizes(s.x, s.upper - s.lower, op)
    bending = s.sizes * (op.abs(s.hessian) @ s.sizes)
    slopes = op.abs(s.jacobian) @ s.sizes
    defined = op.smallest(bending < math.inf) * op.smallest(slopes < math.inf)
    scales = op.maximum(slopes, excess)
    last_scales = op.where(s.scales > 0, s.scales, 1.0)
    scales = op.where(defined * (scales > LEAST_SCALE), scales, last_scales)
    force = op.largest(op.abs(s.estimate) * scales)
    # At a free minimum the objective's slope vanishes, but its curvature still gives a scale.
    from_curvature = op.where(defined, op.minimum(op.largest(bending), s.scales[0]), 0.0)
    s.scales = op.maximum(scales, s.objective * from_curvature)
    s.stiffness = op.where(s.sizes > 0, (bending + force) / s.sizes**2, 0.0)

    # Stationarity: the Lagrangian's gradient, as far as the bounds let each variable follow it.
    gradient = s.jacobian.T @ s.estimate
    pull = op.abs(gradient) * s.sizes
    room = op.where(gradient > 0, s.x - s.lower, s.upper - s.x) / (s.sizes + TINY)
    own_terms = op.abs(s.jacobian).T @ op.abs(s.estimate) + op.abs(s.hessian) @ op.abs(s.x)
    own_force = (
        s.sizes * (own_terms + s.sizes * op.abs(op.diag(s.hessian))) + FAINT_FORCE * s.scales[0]
    )
    stationarity = op.largest(op.minimum(pull / (force + bending), room))
    strict_stationarity = op.largest(op.minimum(pull / own_force, room))

    # Complementarity: a constraint is at zero, or it is slack and carries no force.
    level = constraint * s.values / s.scales
    share = s.estimate * s.scales / s.scales[0]
    complementarity = op.largest(op.abs(op.maximum(level, s.floor - share)))
    strict_complementarity = op.largest(op.abs(op.maximum(level, s.floor - share / FAINT_FORCE)))

    # At a minimum of P, the estimate equals max(floor, lambda + rho values).
    as_level = constraint / ((s.rho + s.objective) * s.scales)
    mismatch = op.maximum(s.multipliers + s.rho * s.values, s.floor) - s.estimate
    return Residuals(
        kkt=op.maximum(stationarity, complementarity),
        strict_kkt=op.maximum(strict_stationarity, strict_complementarity),
        stage=op.maximum(stationarity, op.largest(op.abs(mismatch) * as_level)),
        update=op.largest(op.abs(s.estimate - s.multipliers) * as_level),
        infeasibility=op.largest(excess / s.scales),
        noise=ROUNDING * op.abs(s.estimate).T @ (s.scales + op.abs(s.values)),
        defined=defined,
    )
