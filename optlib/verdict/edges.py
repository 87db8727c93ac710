"""Points at the edge of a formula's domain.

An edge that belongs to the domain, as 0 does for sqrt, can hold a minimum as a bound does. One that
does not, as 0 for log or a divisor, leaves a value that is approached and never reached.
"""

from typing import Any, cast

import casadi
import numpy as np

from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.edges import edges, may_be_at_edge
from optlib.problem.evaluate.evaluator import Array, inward_direction
from optlib.problem.evaluate.graph import graph
from optlib.problem.model import Problem
from optlib.verdict.dense_kkt import Kkt
from optlib.verdict.first_order import NEAR, KktPoint
from optlib.verdict.restoration import least_step
from optlib.verdict.status import KKT_TOLERANCE, Doubt
from optlib.verdict.switches import switches

_VANISHED = 1e-2  # a divisor that keeps less than this share of its value is on its way to 0
_SLIVER = 1e-280  # beside a bound of 0, and still far enough for 1/x to have a value


def with_edges_as_bounds(problem: Problem, x: Array) -> tuple[Problem, list[float]] | None:
    """A problem with the same minima round x, and the point in it. None if no edge is near."""
    if not may_be_at_edge(problem, x, KKT_TOLERANCE):
        return None
    known = edges(switches(problem).branches_taken(x) or problem)
    if not len(near := known.near(x, KKT_TOLERANCE)):
        return None
    lifted, heights = known.lifted(x, near)
    return lifted.problem, [*x.tolist(), *heights]


def doubt_at_pole(problem: Problem, kkt: KktPoint) -> Doubt | None:
    """None unless a divisor, or the argument of a logarithm, is 0 at the exact KKT point."""
    if not graph(problem).divisors:
        return None
    here, divisors = kkt.here, _divisors(problem)
    functions, now = here.limits.evaluator, divisors(here.x)
    step = NEAR * here.units * inward_direction(here.x, functions.lower, functions.upper)
    if (np.abs(divisors(here.x + step) - now) < np.abs(now) / 2).all():
        return None
    exact = _exact_point(kkt)
    if not (divisors(exact) / now < _VANISHED).any():
        return None
    # So near a pole the derivatives may mislead, and the point be a minimum after all.
    is_lower = functions.values((here.x + exact) / 2)[0] < here.f
    return Doubt.POLE if is_lower else Doubt.UNCLEAR


@per_problem
def _divisors(problem: Problem) -> BufferedFunction:
    return BufferedFunction([graph(problem).x], [casadi.vcat(graph(problem).divisors)])


def _exact_point(kkt: KktPoint) -> Array:
    """On the limits that push, and one Newton step along them."""
    here, limits = kkt.here, kkt.here.limits
    newton = kkt.newton_step @ kkt.axes if isinstance(kkt, Kkt) else cast(Any, kkt).newton_step
    held = kkt.members[(kkt.forces > 0) | limits.is_equality[kkt.members]]
    x = here.x + newton * here.units
    if len(held):
        x += least_step(limits.gradients(here.jacobian)[1:][held], here.levels[held], here.units)
    # x log(x) rises again before x reaches 0, so its minimum lies short of that bound.
    on_bounds = held[held >= limits.n_rows] - limits.n_rows
    indices, inward = on_bounds % len(x), np.where(on_bounds < len(x), 1.0, -1.0)
    bounds = np.concatenate([limits.evaluator.lower, limits.evaluator.upper])[on_bounds]
    beside = here.x.copy()
    beside[indices] = bounds + inward * np.maximum(np.spacing(np.abs(bounds)), _SLIVER)
    slopes = np.append(1.0, kkt.multipliers[: limits.n_rows]) @ limits.jacobian(beside)
    x[indices] = np.where(slopes[indices] * inward < 0, here.x[indices], bounds)
    return x
