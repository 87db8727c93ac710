"""How far a point is from the KKT conditions, whatever the scales. See docs/verdict.md."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from optlib.problem.evaluate.evaluator import Array
from optlib.problem.tolerance import ABSOLUTE_TOLERANCE, zero_tolerance
from optlib.verdict.active_set import Indices, limits_within
from optlib.verdict.linearization import TINY, Surroundings
from optlib.verdict.status import KKT_TOLERANCE, Doubt

NEAR = 1e-2  # as far as a flat minimum or a faintly active limit may be
_GAIN_TOLERANCE = 1e-5  # a relative change of f
_PRECISION = 1e-16  # of a float
_ROUNDING_OF_F = 2e-15  # as a share of its terms
_LOOK_AHEAD = 0.3  # in units: far enough that x^4 shows its curvature
_ROUNDING = 10 * _PRECISION  # of a gradient's entry, as a share of the whole slope
_VANISHING = 10.0  # f is on its way to 0 if it is within this many of the promised gains
_PREDICTED = 0.1  # the error of a predicted change of f, as a share of it
# The error in the last digits of a converged x: of its distance from its origin, and of itself.
_LAST_DIGITS, _LAST_BITS = 1e-12, 4 * _PRECISION


class KktPoint(ABC):
    """The quadratic model of the Lagrangian on the limits that support the point.

    A subclass does the linear algebra, dense or sparse, and then calls `_conclude`.
    """

    residual: float
    doubt = Doubt.UNCLEAR  # a later test that refuses the point says why

    def __init__(
        self, here: Surroundings, candidates: Indices, members: Indices, forces: Array
    ) -> None:
        self.here, self.candidates = here, candidates
        self.members, self.forces = members, forces
        self.multipliers = np.zeros(len(here.levels))
        self.multipliers[members] = forces / here.lengths[members]
        self.variation = here.slope  # of the objective, over a step of one unit
        self.gain = 0.0  # promised by a Newton step along the face
        self.gap = 0.0  # the worth of moving onto the supporting limits
        self._overshoot = 0.0  # what f has gained by violating them

    @abstractmethod
    def bending(self, sizes: Array) -> Array:
        """|H| sizes, for the Hessian of the Lagrangian."""

    @abstractmethod
    def pushes(self) -> Array:
        """For each variable, the sum of the sizes of the limits' forces on it."""

    @property
    def holds(self) -> bool:
        return self.residual <= KKT_TOLERANCE

    @property
    def shortfall(self) -> float:
        """By how much f is above its value at the exact KKT point; negative if a violation pays."""
        return self.gain + self.gap - self._overshoot

    @property
    def negligible_gain(self) -> float:
        return min(KKT_TOLERANCE**2 * self.variation, self._tolerated_gain())

    def term_sizes(self, x: Array) -> tuple[float, float]:
        """How large the linear and the quadratic terms of the objective are at a point."""
        return self._changes(self.here.magnitudes(x))

    def rounding(self, x: Array) -> float:
        """The most that f can be off at a point, if its terms cancel."""
        return _ROUNDING_OF_F * (abs(self.here.f) + sum(self.term_sizes(x)))

    def is_vanishing(self, gain: float) -> bool:
        """Whether f is on its way to 0, if it can gain this much along the limits.

        Where a Python function hides its size, a small f may be in small units. It must then
        be predicted to end at 0, and not merely to change by as much as it is.
        """
        rest, error = self.here.f - self.gap + self._overshoot, self.gap + self._overshoot
        if not math.isnan(self.here.limits.evaluator.sizes.objective):
            return abs(self.here.f) <= _VANISHING * (gain + error)
        return -_PREDICTED * (error + gain) <= rest - gain <= _PREDICTED * error + _VANISHING * gain

    @property
    def zero_tolerance(self) -> float:
        return zero_tolerance(self.here.limits.problem)

    def relative_tolerance(self) -> float:
        """The gain that does not matter: a share of f, or of the terms that limits hold up."""
        here = self.here
        errors = _LAST_DIGITS * here.magnitudes(here.x) + _LAST_BITS * np.abs(here.x) / here.units
        held = np.minimum(np.abs(here.gradient), self.pushes()) @ here.magnitudes(here.x)
        of_terms = ABSOLUTE_TOLERANCE * min(float(held), 1.0)
        return _GAIN_TOLERANCE * abs(here.f) + of_terms + sum(self._changes(errors)) + TINY

    def _changes(self, steps: Array) -> tuple[float, float]:
        return float(np.abs(self.here.gradient) @ steps), float(steps @ self.bending(steps))

    def mean_curvature(self, direction: Array, length: float) -> float:
        """Of the Lagrangian over a step along the face, by its values; 0 if they are undefined."""
        here, rows = self.here, self.here.limits.n_rows
        values = here.limits.evaluator.values(here.moved(length * direction))
        rise = values[0] - here.f + self.multipliers[:rows] @ (values[1:] - here.levels[:rows])
        return 2 * float(rise) / length**2 if math.isfinite(rise) else 0.0

    def _conclude(self, stationarity: float) -> None:
        self.residual = max(stationarity, self._complementarity(), self._change_of_f())

    def _stationarity(self, length: float, vectors: Callable[[], tuple[Array, Array]]) -> float:
        """The length of the Newton step, each direction weighed by its curvature.

        `vectors` gives that step and the gradient along the face, which are seldom needed.
        """
        if length <= KKT_TOLERANCE:
            return math.sqrt(2 * abs(self.gain) / self.variation)
        step, unbalanced = vectors()
        if length <= NEAR:  # look past the minimum: the Hessian of x^4 says nothing of its scale
            self.variation = max(self.variation, self.mean_curvature(step / length, _LOOK_AHEAD))
        return max(
            math.sqrt(2 * abs(self.gain) / self.variation),
            self._worst_variable(unbalanced) * KKT_TOLERANCE / NEAR,
        )

    def _worst_variable(self, unbalanced: Array) -> float:
        """Each variable against its own terms, so that a steep one cannot hide a gentle one."""
        own = np.abs(self.here.gradient)
        terms = own + self.pushes() + self.bending(np.ones(len(own)))
        beyond_rounding = np.minimum(np.abs(unbalanced) - _ROUNDING * self.here.slope, own)
        return float((beyond_rounding / (terms + TINY)).max())

    def _complementarity(self) -> float:
        """A limit must be near or carry no force, and a violated one must be near."""
        here, worst = self.here, 0.0
        distances = here.distances[self.members]
        for force, distance in zip(self.forces.tolist(), distances.tolist(), strict=True):
            if force * distance < 0:
                self.gap -= force * distance
            else:
                self._overshoot += force * distance
            if abs(distance) > worst:
                worst = max(worst, min(abs(distance), abs(force) / self.variation))
        # A violation of 1e-6 is far away if the constraint is written in tiny numbers.
        outside = here.limits.excess(here.distances)
        if outside.max() <= worst:
            return worst
        return float(outside.max(initial=worst, where=here.lengths > TINY))

    def _change_of_f(self) -> float:
        """A step that is short in x is still too long if it changes f."""
        f, gain, overshoot = abs(self.here.f), self.gain + self.gap, self._overshoot
        tolerated = _GAIN_TOLERANCE * f + TINY
        size = max(f, self.zero_tolerance / ABSOLUTE_TOLERANCE) + TINY
        if gain + overshoot > tolerated:  # seldom, and only then are the terms worth measuring
            tolerated = self._tolerated_gain()
            size = max(size, KKT_TOLERANCE * self.term_sizes(self.here.x)[0])
        return max(KKT_TOLERANCE * gain / tolerated, overshoot / size)

    def _tolerated_gain(self) -> float:
        """Only an f that is on its way to 0 may be off by more than a share of itself."""
        zero = self.zero_tolerance
        is_vanishing = self.is_vanishing(self.gain)
        return self.relative_tolerance() + (
            zero if is_vanishing else min(zero, _PRECISION * self.variation)
        )


_Here = TypeVar("_Here", bound=Surroundings)


def nearest(
    here: _Here, model: Callable[[_Here, Indices], KktPoint], reaches: Sequence[float]
) -> KktPoint | None:
    """Solvers stop at unknown distances from their active limits, so several are tried."""
    first, sizes = None, set()
    for reach in reaches:
        candidates = limits_within(here, reach)
        if len(candidates) in sizes:
            continue
        sizes.add(len(candidates))
        try:
            kkt = model(here, candidates)
        except np.linalg.LinAlgError:
            continue
        numbers = (kkt.residual, kkt.variation, kkt.gain, *kkt.multipliers.tolist())
        if not math.isfinite(sum(numbers)):
            continue
        if kkt.holds:
            return kkt
        first = first or kkt
    return first
