"""Tells a minimum from the other KKT points: saddles, maxima, inflections and ridges."""

import itertools
import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optlib.problem.evaluate.evaluator import Array
from optlib.verdict.active_set import Face, Indices
from optlib.verdict.dense_kkt import Kkt, principal_axes
from optlib.verdict.descent import DescentSearch
from optlib.verdict.status import KKT_TOLERANCE, Doubt
from optlib.verdict.valley import NEARLY_FLAT, ends_at_point

# Curvatures, as shares of the objective's variation.
FLAT = 1e-7  # a point that is off by the KKT tolerance can show this much where there is none
_CLEARLY_NEGATIVE = 1e-3  # more than the error of inexact multipliers explains

_BEYOND_PROBING = 1e12  # so far out, rounding in x^2 hides the slope of a valley
NEWTON_STEPS_AHEAD = 3  # from near the inflection of x^3, two such steps reach it
STEADY_SHARE = 0.25  # a curvature that changes by more over those steps is not to be trusted
_KINK_STEP, _KINK_STRETCH = 3e-5, 8  # a step below the KKT tolerance, and one beyond it
_KINK_EVIDENCE = 2.0  # a smooth curvature is the same over both; a kink's differs eightfold
_ROUNDING = 1e-14  # of a sum of a few values of f
_DEPENDENT, _PARALLEL = 1e-10, 1e-9  # products of unit vectors that count as zero
_LEAST_INWARD = 0.1  # a mixture of inward steps must leave every limit

# These bound the cost of a verdict on a large, degenerate problem.
_MAX_FACES = 64
_MAX_AXES = 24
_MIXTURES = 6


def is_minimum(kkt: Kkt) -> bool:
    """Curvature decides where it is clear. Elsewhere, values along feasible paths do."""
    here = kkt.here
    slices = [_Slice(kkt, kkt.face, kkt.curvatures, kkt.axes)]
    # A limit with next to no force may not keep the point from leaving it.
    faint = KKT_TOLERANCE * (here.slope + math.sqrt(np.vdot(kkt.hessian, kkt.hessian)))
    is_firm = (kkt.forces > faint) | kkt.face.is_equality
    if not all(is_firm.tolist()):
        wider = Face(here, kkt.face.members[is_firm])
        slices.append(_Slice(kkt, wider, *principal_axes(kkt.hessian, wider.tangents)))
    is_flat = len(kkt.axes) > 0 and kkt.curvatures[0] <= NEARLY_FLAT * kkt.variation
    is_clear = here.is_smooth and not slices[-1].doubtful_axes()
    is_unsteady = here.is_smooth and len(kkt.axes) > 0 and not is_clear
    if here.is_smooth and not is_clear and _has_negative_curvature(kkt):
        kkt.doubt = Doubt.DESCENT
        return False
    if (is_flat or is_unsteady) and not ends_at_point(kkt):
        kkt.doubt = Doubt.VALLEY
        return False
    if is_clear:
        return True
    sizes = here.limits.evaluator.sizes
    if (here.units > _BEYOND_PROBING * np.maximum(sizes.typical, 1.0)).any():
        return False
    if here.is_smooth:
        return not any(part.descends() for part in slices)

    # The derivatives are differences, or do not exist at the point: only values can be trusted.
    if not here.limits.has_formulas and any(_is_kinked(kkt, axis) for axis in kkt.axes):
        return False  # a descent could hide along the crease, which no probe would hit
    if any(part.descends() for part in slices):
        return False
    anywhere = DescentSearch(kkt, here.limits.is_equality.nonzero()[0])
    return not any(map(anywhere.finds_descent, _spread(np.eye(len(here.x)))))


class _Slice(NamedTuple):
    """The Lagrangian's curvature along one face."""

    kkt: Kkt
    face: Face
    curvatures: Array
    axes: Array

    def doubtful_axes(self) -> list[int]:
        """Those along which the curvature is not positive, or does not stay so.

        Near the inflection of x^3 it is positive, but gone within a few Newton steps.
        """
        kkt, axes = self.kkt, self.axes
        if not kkt.here.is_smooth or not len(axes):
            return list(range(len(axes)))
        newton = kkt.newton_step if axes is kkt.axes else axes.dot(kkt.newton_step.dot(kkt.axes))
        step = (NEWTON_STEPS_AHEAD * newton + np.copysign(KKT_TOLERANCE, newton)).dot(axes)
        further = np.vecdot(axes.dot(kkt.here.hessian(kkt.multipliers, step)), axes)
        flat = FLAT * kkt.variation
        pairs = enumerate(zip(self.curvatures.tolist(), further.tolist(), strict=True))
        return [
            i for i, (now, then) in pairs if now <= flat or abs(then - now) > STEADY_SHARE * now
        ]

    def descends(self) -> bool:
        doubtful = self.doubtful_axes()
        stiff = np.delete(self.axes, doubtful, axis=0)
        compliance = stiff.T / np.delete(self.curvatures, doubtful) @ stiff if len(stiff) else None
        probe = DescentSearch(self.kkt, self.face.members, compliance)
        return any(map(probe.finds_descent, _directions(self.kkt, self.face, self.axes[doubtful])))


def _has_negative_curvature(kkt: Kkt) -> bool:
    """On the critical cone: the steps that keep to each limit with a force, and cross no other."""
    holding = kkt.face.members[(kkt.forces > 0) | kkt.face.is_equality]
    return any(True for _ in _falling_axes(kkt, holding, _CLEARLY_NEGATIVE))


def _is_kinked(kkt: Kkt, axis: Array) -> bool:
    """Across a kink, the mean curvature grows as the step shrinks."""
    near, far = (
        kkt.mean_curvature(axis, step) + kkt.mean_curvature(-axis, step)
        for step in (_KINK_STEP, _KINK_STRETCH * _KINK_STEP)
    )
    noise = _CLEARLY_NEGATIVE * kkt.variation + _ROUNDING * abs(kkt.here.f) / _KINK_STEP**2
    return abs(near) > _KINK_EVIDENCE * abs(far) + noise


def _directions(kkt: Kkt, face: Face, axes: Array) -> Iterator[Array]:
    """Along the face, and off each of the limits that the point touches but may leave."""
    yield from _spread(axes)
    loose = np.setdiff1d(kkt.candidates, face.members)
    if len(loose) and len(face.tangents):
        crossings = kkt.here.normals[loose] @ face.tangents.T
        inward = -np.linalg.pinv(crossings, rtol=_DEPENDENT).T @ face.tangents
        yield from _weights(_MIXTURES if len(loose) > 1 else 0, len(loose), _LEAST_INWARD) @ inward
        yield from inward[:_MAX_AXES]
        yield from _falling_axes(kkt, face.members, FLAT)


def _spread(axes: Array) -> Iterator[Array]:
    """Both ways along each axis, then mixtures: x*y*z is flat along every axis."""
    mixtures = _weights(_MIXTURES if len(axes) > 1 else 0, len(axes), -1.0) @ axes
    for direction in itertools.chain(axes, mixtures):
        yield direction
        yield -direction


def _falling_axes(kkt: Kkt, held: Indices, share: float) -> Iterator[Array]:
    """Feasible directions of negative curvature.

    The least curvature on a cone is found along a principal axis of one of its faces.
    """
    loose = np.setdiff1d(kkt.candidates, held)
    normals = kkt.here.normals[loose]
    subsets = (s for size in range(len(loose) + 1) for s in itertools.combinations(loose, size))
    for subset in itertools.islice(subsets, _MAX_FACES):
        tangents = Face(kkt.here, np.array([*held, *subset], dtype=np.intp)).tangents
        curvatures, axes = principal_axes(kkt.hessian, tangents)
        falling = axes[curvatures < -share * kkt.variation]
        if not subset and not len(falling):
            return  # then no smaller face has any
        yield from (side for side in (*falling, *-falling) if (normals @ side <= _PARALLEL).all())


def _weights(count: int, size: int, least: float) -> Array:
    """Random, but the same every time: a verdict depends on the point alone."""
    generator = random.Random(0)
    numbers = [generator.uniform(least, 1.0) for _ in range(count * size)]
    return np.reshape(numbers, (count, size))
