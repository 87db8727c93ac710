"""Constraints and bounds as one list, so that a verdict treats them alike."""

from functools import cached_property
from typing import Any

import numpy as np

from optlib.problem.cache import per_problem
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.evaluate.sparse import sparse_derivatives
from optlib.problem.model import Problem


class Limits:
    """The standard rows, then each lower bound, then each upper bound.

    A limit holds where its level is at most zero, an equality where it is zero. A missing bound
    has the level -inf, and a fixed variable is one equality.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluator = functions = evaluator(problem)
        self.n_rows = len(functions.rows)
        self.has_formulas = problem.has_formulas
        fixed = functions.lower == functions.upper
        self.is_equality = np.array(
            [*(row.is_equality for row in functions.rows), *fixed.tolist(), *[False] * functions.n]
        )
        self._upper = np.where(fixed, np.inf, functions.upper)
        self.sparse = sparse_derivatives(problem) if functions.is_sparse else None

    @cached_property
    def _bound_gradients(self) -> Array:
        return np.vstack([-np.eye(self.evaluator.n), np.eye(self.evaluator.n)])

    def jacobian(self, x: Array) -> Any:
        """As a sparse matrix, if the problem is large."""
        if not self.sparse:
            return self.evaluator.jacobian(x)
        return self.sparse.jacobian.pattern.as_matrix(self.sparse.jacobian(x))

    def levels(self, x: Array, values: Array) -> Array:
        return np.concatenate((values[1:], self.evaluator.lower - x, x - self._upper))

    def excess(self, levels: Array) -> Array:
        """Positive where a limit is violated, by that much."""
        return np.where(self.is_equality, np.abs(levels), levels)

    def gradients(self, jacobian: Any) -> Any:
        """Of the objective, then of each limit."""
        if isinstance(jacobian, np.ndarray):
            return np.concatenate((jacobian, self._bound_gradients))
        from scipy.sparse import eye_array, vstack

        identity = eye_array(self.evaluator.n, format="csr")
        return vstack((jacobian, -identity, identity), format="csr")

    def clip(self, x: Array, base: Array) -> Array:
        """Into the bounds, or no further outside them than the base point is."""
        lower, upper = self.evaluator.lower, self.evaluator.upper
        return np.minimum(np.maximum(x, np.minimum(lower, base)), np.maximum(upper, base))


@per_problem
def limits(problem: Problem) -> Limits:
    return Limits(problem)
