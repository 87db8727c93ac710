"""Follows Newton's method from a point at which the objective is nearly flat in some direction.

One Newton step says little there. The floor of a long, curved valley may fall for a long way,
although every straight step climbs its sides.
"""

import math

import numpy as np

from optlib.problem.evaluate.evaluator import Array
from optlib.verdict.active_set import Face
from optlib.verdict.dense_kkt import Kkt, principal_axes
from optlib.verdict.first_order import NEAR
from optlib.verdict.linearization import TINY, Linearization
from optlib.verdict.restoration import restore

# Of the objective's variation. A smaller curvature may be a valley's bend, or a difference's error.
NEARLY_FLAT = 1e-6
_MOST_STEPS = 40
_FIRST_RADIUS, _LEAST_RADIUS = 0.1, 1e-6  # in sizes, along each flat axis
_GROWTH, _SHRINKAGE = 2.0, 8.0
_CORRECTIONS = 3  # steps back down to the floor, after each step along it
_STIFF = 1e-5  # of the objective's variation: the least curvature of a valley's side
_SINGULAR = 1e-13  # the same, for a curvature or a value that may be rounding
_ROUNDING = 1e-15  # of a slope, as a share of its terms
_GAPS_EXPECTED = 2  # along the limits, a point can gain what it would by moving onto them
_SETTLED = 1e-3  # of the tolerated gain
_STEADY = 0.2  # a curvature that changes by less over a step belongs to an ordinary minimum
_FLAT_REACH = 5 * NEAR  # as far as solvers stop from the minimum of x^6


class _Model:
    """The objective's slopes and curvatures along the limits that hold the point."""

    def __init__(self, kkt: Kkt, x: Array, values: Array) -> None:
        limits = kkt.here.limits
        self.here = here = Linearization(limits, x, values, limits.levels(x, values))
        face, multipliers = Face(here, kkt.members), np.zeros(len(here.levels))
        multipliers[kkt.members] = face.forces(here.gradient) / here.lengths[kkt.members]
        hessian = here.hessian(multipliers)
        self.curvatures, self.axes = principal_axes(hessian, face.tangents)
        if not limits.has_formulas:
            self.curvatures = self.curvatures * (abs(self.curvatures) > NEARLY_FLAT * kkt.variation)
        slopes = self.axes @ here.gradient
        terms = here.slope + np.abs(self.axes) @ np.abs(hessian) @ here.magnitudes(x)
        self.slopes = np.where(np.abs(slopes) > _ROUNDING * terms, slopes, 0.0)
        self._is_stiff = self.curvatures > _STIFF * kkt.variation

    def step(self, radius: float) -> tuple[Array, float]:
        """Newton's step, at most `radius` along each flat axis, and the gain that it promises."""
        lengths = np.abs(self.slopes) / (np.abs(self.curvatures) + TINY)
        lengths = np.minimum(lengths, np.where(self._is_stiff, 1.0, radius))
        step = -np.sign(self.slopes) * lengths
        return step @ self.axes, 0.5 * float(np.abs(self.slopes) @ lengths)


def ends_at_point(kkt: Kkt) -> bool:
    """Whether Newton's method comes to rest without a gain that matters."""
    try:
        return _Walk(kkt).ends_at_start()
    except np.linalg.LinAlgError:
        return False


class _Walk:
    def __init__(self, kkt: Kkt) -> None:
        self._kkt, here = kkt, kkt.here
        self._targets, self._held = here.targets(kkt.members)
        self._before = self._model = _Model(kkt, here.x, here.limits.evaluator.values(here.x))

    def ends_at_start(self) -> bool:
        kkt, radius = self._kkt, _FIRST_RADIUS
        tolerated = kkt.relative_tolerance() + _GAPS_EXPECTED * kkt.gap
        for count in range(_MOST_STEPS):
            gain, promised = kkt.here.f - self._model.here.f, self._model.step(_FIRST_RADIUS)[1]
            if gain > tolerated + kkt.zero_tolerance:
                return False
            # Off the floor, the valley's bend passes for curvature, so one step is always taken.
            is_settled = promised <= _SETTLED * tolerated and (count > 0 or not promised)
            if is_settled or radius < _LEAST_RADIUS:
                # Differences that promise a gain, which the values do not show, prove nothing.
                is_trusted = promised <= tolerated or kkt.here.limits.has_formulas
                return (is_trusted and gain <= tolerated) or self._is_degenerate_zero(gain)
            if lower := self._lower_point(radius):
                self._before, self._model, radius = self._model, lower, _GROWTH * radius
            else:
                radius = min(radius, np.abs(self._model.step(radius)[0]).max()) / _SHRINKAGE
        gain = kkt.here.f - self._model.here.f
        return self._model.step(1.0)[1] <= _SETTLED * gain and self._is_degenerate_zero(gain)

    def _is_degenerate_zero(self, gain: float) -> bool:
        """Like that of x^4, where f falls by all of its value however near a solver has come."""
        kkt, last = self._kkt, self._model
        is_near = np.abs((last.here.x - kkt.here.x) / kkt.here.units).max() <= _FLAT_REACH
        if not kkt.here.limits.has_formulas:  # differences cannot measure so small a curvature
            zero = min(_SINGULAR * kkt.variation, kkt.zero_tolerance)
            return bool(is_near and abs(kkt.here.f) + gain <= zero)
        least, before = last.curvatures[0], self._before.curvatures[0]
        if least > _SINGULAR * kkt.variation and abs(least - before) < _STEADY * least:
            return False
        return gain <= kkt.rounding(kkt.here.x) or bool(is_near and kkt.is_vanishing(gain))

    def _lower_point(self, radius: float) -> _Model | None:
        model: _Model | None = self._model
        for reach in (radius, *[0.0] * _CORRECTIONS):
            assert model
            if (model := self._moved(model, reach)) is None:
                return None
            if model.here.f < self._model.here.f:
                return model
            if model.step(0.0)[1] < (model.here.f - self._model.here.f) / _SHRINKAGE:
                return None  # the floor is not low enough either
        return None

    def _moved(self, model: _Model, radius: float) -> _Model | None:
        here = model.here
        trial = here.moved(model.step(radius)[0])
        restored = restore(here.limits, trial, here.x, here.jacobian, self._targets, self._held)
        if restored is None or (restored[0] == here.x).all():
            return None
        moved = _Model(self._kkt, *restored)
        return moved if len(moved.axes) and math.isfinite(moved.slopes.sum()) else None
