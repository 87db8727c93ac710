"""Tells a minimum from the other KKT points: saddles, maxima, inflections and ridges."""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from optlib.problem._active_set import Face, Indices
from optlib.problem._evaluator import Array
from optlib.problem._kkt import KKT_TOLERANCE, Kkt, principal_axes
from optlib.problem._probe import Probe

_FLAT = 1e-7  # curvature, as a share of the objective's variation
_CLEARLY_NEGATIVE = 1e-3
_MAX_FACES = 64
_MAX_AXES = 24
_MIXTURES = 6


def is_minimum(kkt: Kkt) -> bool:
    """Curvature decides where it is clear. Elsewhere, values along feasible paths do."""
    here, face = kkt.here, kkt.face
    # A limit with next to no force does not keep the point from leaving it.
    faint = KKT_TOLERANCE * (here.slope + math.sqrt(np.vdot(kkt.hessian, kkt.hessian)))
    firm = (kkt.forces > faint) | face.is_equality
    if all(firm.tolist()):
        curvatures, axes = kkt.curvatures, kkt.axes
    else:
        face = Face(here, face.members[firm])
        curvatures, axes = principal_axes(kkt.hessian, face.tangents)
    doubtful = _doubtful_axes(kkt, curvatures, axes) if len(axes) and here.is_smooth else []
    if here.is_smooth and not doubtful:
        return True

    loose = np.setdiff1d(kkt.candidates, face.members)
    if here.is_smooth and _falls_clearly(kkt, curvatures[0], axes[0], loose):
        return False
    stiff = np.delete(np.arange(len(axes)), doubtful)
    is_valley = here.is_smooth and len(stiff) > 0
    compliance = axes[stiff].T / curvatures[stiff] @ axes[stiff] if is_valley else None
    along_face = Probe(kkt, face.members, compliance)
    directions = itertools.chain(
        _spread(axes[doubtful] if here.is_smooth else axes), _cone_directions(kkt, face, loose)
    )
    if any(map(along_face.finds_descent, directions)):
        return False
    if here.is_smooth:
        return True
    # At a kink the gradient speaks for one side only, so the limits may be left as well.
    anywhere = Probe(kkt, here.limits.is_equality.nonzero()[0])
    return not any(map(anywhere.finds_descent, _spread(np.eye(len(here.x)))))


def _doubtful_axes(kkt: Kkt, curvatures: Array, axes: Array) -> list[int]:
    """Those along which the curvature is not positive, or does not stay so.

    Near the inflection of x^3 it is positive, but gone within a few Newton steps.
    """
    newton = kkt.newton_step if axes is kkt.axes else axes.dot(kkt.newton_step.dot(kkt.axes))
    step = (3 * newton + np.copysign(KKT_TOLERANCE, newton)).dot(axes)
    further = np.vecdot(axes.dot(kkt.here.hessian(kkt.multipliers, step)), axes)
    flat = _FLAT * kkt.variation
    pairs = enumerate(zip(curvatures.tolist(), further.tolist(), strict=True))
    return [i for i, (now, then) in pairs if now <= flat or abs(then - now) > 0.25 * now]


def _falls_clearly(kkt: Kkt, curvature: float, axis: Array, loose: Indices) -> bool:
    """Negative curvature on the critical cone, where the multipliers are unique."""
    if curvature > -_CLEARLY_NEGATIVE * kkt.variation:
        return False
    crossing = kkt.here.normals[loose] @ axis
    is_feasible = (crossing <= 0).all() or (crossing >= 0).all()
    is_free = not kkt.multipliers[loose].any()
    return bool(is_feasible and is_free) and Face(kkt.here, kkt.candidates).is_independent


def _spread(axes: Array) -> Iterator[Array]:
    """Both ways along each axis, then mixtures: x*y*z is flat along every axis."""
    mixtures = _weights(_MIXTURES, len(axes), -1.0) @ axes if len(axes) > 1 else ()
    for direction in itertools.chain(axes[:_MAX_AXES], mixtures):
        yield direction
        yield -direction


def _cone_directions(kkt: Kkt, face: Face, loose: Indices) -> Iterator[Array]:
    """The least curvature on a cone is found along a principal axis of one of its faces."""
    if not len(loose) or not len(face.tangents):
        return
    here = kkt.here
    normals = here.normals[loose]
    inward = -np.linalg.pinv(normals @ face.tangents.T, rtol=1e-10).T @ face.tangents
    yield from _weights(_MIXTURES if len(loose) > 1 else 1, len(loose), 0.1) @ inward
    yield from inward[:_MAX_AXES]
    subsets = (
        subset
        for size in range(1, len(loose) + 1)
        for subset in itertools.combinations(loose, size)
    )
    for subset in itertools.islice(subsets, _MAX_FACES):
        tangents = Face(here, np.append(face.members, subset)).tangents
        curvatures, axes = principal_axes(kkt.hessian, tangents)
        for axis in axes[curvatures < -_FLAT * kkt.variation]:
            yield from (side for side in (axis, -axis) if (normals @ side <= 1e-9).all())


def _weights(count: int, size: int, least: float) -> Array:
    """Random, but the same every time: a verdict depends on the point alone."""
    generator = random.Random(0)
    return np.array([[generator.uniform(least, 1.0) for _ in range(size)] for _ in range(count)])
