"""How far a point may violate each constraint and bound: 1e-6 of its size, and at most 1e-6."""

import numpy as np

from optlib.problem.cache import per_problem
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Problem
from optlib.verdict.limits import limits
from optlib.verdict.status import FEASIBILITY_TOLERANCE

_LAST_DIGITS = 1e-9  # of a variable. Its share of the tolerance then covers its rounding


class Feasibility:
    """Its arrays have an entry for each of the `Limits`."""

    def __init__(self, problem: Problem) -> None:
        self._limits = limits(problem)
        functions = self._limits.evaluator
        self._sizes = sizes = functions.sizes
        self._moves = np.array([v.lower < v.upper and not v.is_discrete for v in problem.variables])
        self._is_hidden = np.isnan(sizes.rows)
        bounds = np.abs(np.array([functions.lower, functions.upper]) - sizes.origins)
        bounds = np.minimum(np.where(bounds > 0, bounds, sizes.typical), sizes.widths)
        self._least = np.fmin(np.concatenate([sizes.rows, *bounds]), 1.0)
        self._is_absolute = bool((self._least == 1).all())

    def tolerances(self, x: Array, excess: Array, may_call: bool = True) -> Array:
        """Exact wherever they decide whether `excess` is too much, and otherwise perhaps smaller.

        Unless `may_call`, a Python function is not asked for its slopes.
        """
        sizes, count = self._least, self._limits.n_rows
        if not self._limits.has_formulas:
            if not may_call:
                return FEASIBILITY_TOLERANCE * sizes
            sizes = np.concatenate([np.where(self._is_hidden, 0.0, sizes[:count]), sizes[count:]])
        is_open = (excess > FEASIBILITY_TOLERANCE * sizes) & (excess <= FEASIBILITY_TOLERANCE)
        if is_open[:count].any():
            sizes = sizes.copy()
            sizes[:count] = np.maximum(sizes[:count], self._changes(x)).clip(max=1.0)
        return FEASIBILITY_TOLERANCE * sizes

    def holds(self, x: Array, values: Array, share: float = 1.0) -> bool:
        """For a method's point whose violation is at most `share` of 1e-6 in the user's units:
        whether it is also within that share of each tolerance."""
        if self._is_absolute:
            return True
        excess = self._limits.excess(self._limits.levels(x, values)) / share
        # A method that was told to ignore the bounds must be able to stop outside them.
        excess[excess > FEASIBILITY_TOLERANCE] = 0.0
        return bool((excess <= self.tolerances(x, excess, may_call=False)).all())

    def strictest(self, x: Array) -> float:
        """The least tolerance of any constraint at x."""
        excess = np.full(len(self._least), FEASIBILITY_TOLERANCE)
        found = self.tolerances(x, excess, may_call=False)[: self._limits.n_rows]
        return float(found[found > 0].min(initial=FEASIBILITY_TOLERANCE))

    @np.errstate(all="ignore")
    def _changes(self, x: Array) -> Array:
        """Of each row, when each variable changes by its own distance from its origin."""
        sizes, sparse = self._sizes, self._limits.sparse
        steps = sizes.distances(x) * self._moves
        steps += _LAST_DIGITS * np.abs(x)
        if sparse:
            return sparse.jacobian.pattern.times(_finite_sizes(sparse.jacobian(x)), steps)[1:]
        slopes = _finite_sizes(self._limits.evaluator.jacobian(x))[1:]
        # Where a Python function is compared with 0, no number tells of its size.
        return np.where(self._is_hidden, slopes @ sizes.of_variables(x), slopes @ steps)


def _finite_sizes(slopes: Array) -> Array:
    return np.where(np.isfinite(slopes), np.abs(slopes), 0.0)


@per_problem
def feasibility(problem: Problem) -> Feasibility:
    return Feasibility(problem)
