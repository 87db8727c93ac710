"""Recognizes an objective that falls without end along feasible points."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from optlib.problem.evaluate.evaluator import Array
from optlib.verdict.feasibility import feasibility
from optlib.verdict.limits import Limits
from optlib.verdict.restoration import restore
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_FAR = 1e4  # only from a point this far out is the objective followed further
_HORIZON = 1e30  # no real problem has its minimum beyond this
_GROWTH = 10.0
_LEAST_STEPS = 8  # enough to tell steady falls from ones that die away
_MAX_STEPS = 100  # the constraints may pull each step back
_STEADY_SHARE = 0.5  # of the first fall, that the last must keep
_NEAR_POLE = 1e-4  # in units: as near as a bound must be to count as active
_LARGE_SHARE = 1e-3  # of the largest coordinate. A runaway along a line keeps such ratios
_NEGLIGIBLE = 1e-9  # a curvature or a sum that is this share of the largest term counts as zero
_ROUNDING = 1e-15
_MOST_VARIABLES_OF_A_VALLEY = 500  # whose floor is found by dense linear algebra


def runs_away(limits: Limits, x: Array, values: Array, is_feasible: bool) -> bool:
    """The point must be feasible, or so far out that its violation is lost in its digits."""
    if is_feasible and _falls_into_pole(limits, x, values):
        return True
    if max(np.abs(x).max(), math.sqrt(abs(values[0]))) < _FAR:
        return False
    if not is_feasible and not _is_feasible_but_for_rounding(limits, x, values):
        return False
    return any(_falls_outwards(limits, x, growing) for growing in _growing_sets(limits, x))


def _growing_sets(limits: Limits, x: Array) -> Iterator[Array]:
    """Guesses at the variables that run away: the largest, the large, those that pay, all."""
    functions = limits.evaluator
    size = np.abs(x) * np.isinf(np.where(x > 0, functions.upper, functions.lower))
    pays = functions.gradient(x) * x < 0
    guesses = (size > _LARGE_SHARE * size.max(), size > _FAR**0.5, pays & (size > 0), size > 0)
    for guess in dict.fromkeys(tuple(guess) for guess in guesses if guess.any()):
        yield np.array(guess)


def _falls_outwards(limits: Limits, x: Array, growing: Array) -> bool:
    horizon = max(_HORIZON, np.abs(x).max() * _GROWTH**_LEAST_STEPS)
    heights: list[float] = []
    for _ in range(_MAX_STEPS):
        restored = _feasible_near(limits, x)
        if restored is None:  # blocked, unless the numbers have merely overflowed
            overflowed = limits.evaluator.values(x)[0] == -math.inf or np.isinf(x).any()
            return bool(overflowed and heights and heights[-1] < -_HORIZON)
        if heights and restored[1][0] >= heights[-1]:
            floor, rounding = _valley_floor(limits, restored[0])
            if rounding > abs(heights[-1]):  # as far as the digits reach
                return _keeps_falling(heights)
            restored = _feasible_near(limits, floor)
            if restored is None or restored[1][0] >= heights[-1]:
                return False
        x, values = restored
        heights.append(values[0])
        if np.abs(x).max() >= horizon:
            return _keeps_falling(heights)
        x = np.where(growing, x * _GROWTH, x)
    return False


def _valley_floor(limits: Limits, x: Array) -> tuple[Array, float]:
    """A Newton step across a valley like that of (x - y)^2 - x, and the rounding error of f."""
    functions = limits.evaluator
    if len(x) > _MOST_VARIABLES_OF_A_VALLEY:
        return x, 0.0
    hessian = functions.hessian(x, np.eye(1, 1 + limits.n_rows)[0])
    if not np.isfinite(hessian).all():
        return x, 0.0
    curvatures, axes = np.linalg.eigh(hessian)
    is_across = curvatures > _NEGLIGIBLE * np.abs(curvatures).max()
    across = axes[:, is_across]
    step = across @ (functions.jacobian(x)[0] @ across / curvatures[is_across])
    terms = np.abs(x) @ np.abs(hessian) @ np.abs(x)
    cancels = abs(x @ hessian @ x) < _NEGLIGIBLE * terms
    return x - step, _ROUNDING * float(terms) if cancels else 0.0


def _falls_into_pole(limits: Limits, x: Array, values: Array) -> bool:
    """Like log(x) towards a bound at 0."""
    functions = limits.evaluator
    nearest = np.where(x - functions.lower < functions.upper - x, functions.lower, functions.upper)
    pole = np.where(np.abs(nearest - x) < _NEAR_POLE * functions.units(x), nearest, x)
    if (pole == x).all() or functions.values(pole)[0] != -math.inf:
        return False
    heights = []
    for power in range(_LEAST_STEPS):
        trial = pole + (x - pole) / 2**power
        values = functions.values(trial)
        if not _is_feasible(limits, trial, values):
            return False
        heights.append(values[0])
    return _keeps_falling(heights)


def _keeps_falling(heights: list[float]) -> bool:
    """The falls of -log(x) stay the same from decade to decade; those of 1/x die away."""
    falls = [before - after for before, after in itertools.pairwise(heights)]
    return len(falls) > 1 and falls[-1] >= _STEADY_SHARE * falls[0] > 0


def _is_feasible_but_for_rounding(limits: Limits, x: Array, values: Array) -> bool:
    """Far out, contradictory constraints look satisfied too, so one must hold further in."""
    terms = abs(limits.gradients(limits.jacobian(x))[1:]) @ np.abs(x)
    excess = limits.excess(limits.levels(x, values))
    if not (excess <= FEASIBILITY_TOLERANCE * np.maximum(terms, 1.0)).all():
        return False
    for size in (_FAR**2, _FAR, 1.0):
        shrunk = np.where(np.abs(x) > size, x * (size / np.abs(x).max()), x)
        restored = _feasible_near(limits, shrunk)
        if restored and _is_feasible(limits, *restored):
            return True
    return False


def _is_feasible(limits: Limits, x: Array, values: Array) -> bool:
    excess = limits.excess(limits.levels(x, values))
    return bool((excess <= feasibility(limits.problem).tolerances(x, excess)).all())


def _feasible_near(limits: Limits, x: Array) -> tuple[Array, Array] | None:
    functions = limits.evaluator
    x = np.clip(x, functions.lower, functions.upper)
    targets = np.zeros(len(limits.is_equality))
    return restore(limits, x, x, limits.jacobian(x), targets, limits.is_equality)
