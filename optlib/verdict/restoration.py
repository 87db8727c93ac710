"""Brings a trial point back onto the limits, by Gauss-Newton steps."""

import numpy as np
from numpy.typing import NDArray

from optlib.problem.evaluate.evaluator import Array
from optlib.verdict.limits import Limits
from optlib.verdict.linearization import TINY

_ROUNDING = 4e-15  # of a level, as a share of its terms
_MAX_STEPS = 30  # at a cusp, each step only halves the distance
_MAX_SETBACKS = 3  # a limit that joins in may undo the progress once or twice
_SETBACK_SHARE = 0.9  # a step that keeps more of the error has made no progress
_NEWTON_SHARE = 0.01  # one that keeps more than this needs fresh gradients
_DEPENDENT = 1e-13  # a smaller singular value of the unit normals is rounding


def restore(
    limits: Limits, x: Array, base: Array, jacobian: Array, targets: Array, held: NDArray[np.bool_]
) -> tuple[Array, Array] | None:
    """A point near x and its values, with no level above its target and the held ones on it.

    `jacobian` may be from another point: it is renewed only when it stops working, because
    Python functions make it dear. None if there is no such point to be found.
    """
    functions = limits.evaluator
    gradients = limits.gradients(jacobian)[1:]
    jacobian_at = functions.jacobian if isinstance(jacobian, np.ndarray) else limits.jacobian
    working, units = held.copy(), functions.units(base)
    error_before, setbacks = np.inf, 0
    for _ in range(_MAX_STEPS):
        x = limits.clip(x, base)
        values = functions.values(x)
        if not np.isfinite(values).all():
            return None
        errors = limits.levels(x, values) - targets
        digits = np.abs(x) + units * np.abs((x - base) / units).max()
        rounding = _ROUNDING * (abs(gradients).dot(digits) + np.abs(targets))
        wrong = np.where(held, np.abs(errors), errors) > rounding
        if not wrong.any():
            return x, values
        error = np.abs(errors[wrong]).max()
        setbacks += error > _SETBACK_SHARE * error_before
        if setbacks > _MAX_SETBACKS:
            return None
        if error > _NEWTON_SHARE * error_before:
            gradients = limits.gradients(jacobian_at(x))[1:]
        error_before = error
        working |= wrong
        step = least_step(gradients[working], errors[working], functions.units(x))
        # A bound that stops the step joins in, or the same step would be tried for ever.
        blocked = limits.levels(x + step, values) > targets
        if (blocked & ~working)[limits.n_rows :].any():
            working[limits.n_rows :] |= blocked[limits.n_rows :]
            step = least_step(gradients[working], errors[working], functions.units(x))
        x = x + step
        if not np.isfinite(x).all():
            return None
    return None


def least_step(gradients: Array, errors: Array, units: Array) -> Array:
    if not isinstance(gradients, np.ndarray):
        from optlib.verdict.sparse_step import least_step as least_sparse_step

        return least_sparse_step(gradients, errors, units)
    scaled = gradients * units
    lengths = np.hypot.reduce(scaled, axis=1, initial=TINY)
    normals, distances = scaled / lengths[:, None], errors / lengths
    if not (np.isfinite(normals).all() and np.isfinite(distances).all()):
        return np.full(len(units), np.nan)
    return -units * np.linalg.lstsq(normals, distances, rcond=_DEPENDENT)[0]
