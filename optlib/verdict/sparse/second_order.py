"""Tells a minimum of a large problem from its other KKT points. In doubt, it is none."""

import numpy as np

from optlib.problem.evaluate.pattern import Array
from optlib.verdict.dense_kkt import Kkt
from optlib.verdict.descent import DescentSearch
from optlib.verdict.first_order import KktPoint
from optlib.verdict.linearization import Linearization
from optlib.verdict.second_order import FLAT, NEWTON_STEPS_AHEAD, STEADY_SHARE, is_minimum
from optlib.verdict.sparse.face import Mask
from optlib.verdict.sparse.first_order import SparseKkt
from optlib.verdict.status import KKT_TOLERANCE

MOST_PROBED_VARIABLES = 500  # up to which the dense tests decide what the curvature leaves open
_FLAT_IF_EXACT = 1e-8  # an exact point shows no false curvature, but the factorization this much
_FAINT = 1e-7  # a force, as a share of the others on its variables


def is_sparse_minimum(kkt: KktPoint) -> bool:
    assert isinstance(kkt, SparseKkt)
    here, firm = kkt.here, _firm_face(kkt)
    if here.is_smooth and (_is_strict(kkt, firm) or _is_convex_quadratic(kkt, firm)):
        return True
    if len(here.x) > MOST_PROBED_VARIABLES:
        return False
    dense = Linearization(here.limits, here.x, here.limits.evaluator.values(here.x), here.levels)
    return is_minimum(Kkt(dense, kkt.candidates, (kkt.members, kkt.forces)))


def _firm_face(kkt: SparseKkt) -> Mask:
    """A limit with next to no force may not keep the point from leaving it."""
    near = kkt.near
    error = NEWTON_STEPS_AHEAD * np.abs(kkt.newton_step).max()
    error = np.clip(np.abs(near.distances[kkt.face]).max(initial=error), _FAINT, KKT_TOLERANCE)
    noise = _FAINT * (np.abs(kkt.here.gradient) + kkt.pushes()) + error * kkt.bending(
        np.ones(near.n)
    )
    faint = near.pattern.times(np.abs(near.normals), noise) + _FAINT**2 * kkt.variation
    return near.is_equality | (kkt.face & (kkt.all_forces > faint))


def _is_strict(kkt: SparseKkt, firm: Mask) -> bool:
    """The limits leave no direction, or the curvature is positive and stays so on the way ahead."""
    if kkt.is_vertex and (firm == kkt.face).all():
        return True
    hessian = kkt.hessian / kkt.variation
    flat = _FLAT_IF_EXACT if np.abs(kkt.newton_step).max() < _FLAT_IF_EXACT else FLAT
    if kkt.near.falling_directions(firm, hessian, -flat):
        return False
    onward = NEWTON_STEPS_AHEAD * kkt.newton_step + np.copysign(KKT_TOLERANCE, kkt.newton_step)
    further = kkt.here.hessian(kkt.multipliers, onward) / kkt.variation
    is_steady = not kkt.near.falling_directions(
        firm, further - (1 - STEADY_SHARE) * hessian, STEADY_SHARE * flat / 2
    )
    return is_steady and kkt.here.is_smooth


def _is_convex_quadratic(kkt: SparseKkt, firm: Mask) -> bool:
    """Then flat directions stay flat, as in a linear program with many optima."""
    near, here = kkt.near, kkt.here
    if not here.is_quadratic_with(kkt.candidates[firm]):
        return False
    # Each variable against its own curvature, so that a steep one cannot hide a gentle saddle.
    own = kkt.bending(np.ones(near.n)) / kkt.variation
    shift: Array = FLAT * np.where(own > 0, np.minimum(own, 1.0), 1.0)
    # Without limits, the factorization is more exact, and convex everywhere is convex along them.
    faces = np.zeros_like(firm), firm
    if all(near.falling_directions(face, kkt.hessian / kkt.variation, shift) for face in faces):
        return False
    return not DescentSearch(kkt, kkt.members).finds_descent(kkt.newton_step)
