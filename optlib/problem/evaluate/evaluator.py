"""Values and derivatives of a problem in standard form."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from optlib.problem.model import MOST_DENSE_VARIABLES, Problem
from optlib.problem.rows import standard_rows
from optlib.problem.sizes import sizes

Array = NDArray[np.float64]


class Evaluator(ABC):
    """Entry 0 is the objective to minimize; inequalities g <= 0 and equalities h = 0 follow.

    Every call returns a new array. An undefined value is NaN or infinite, never an exception.
    """

    last_error = ""  # what a Python function raised when it was last undefined

    def __init__(self, problem: Problem) -> None:
        self.rows = standard_rows(problem)
        self.n = len(problem.variables)
        self.is_sparse = self.n > MOST_DENSE_VARIABLES and problem.has_formulas
        self.n_equalities = sum(row.is_equality for row in self.rows)
        self.n_inequalities = len(self.rows) - self.n_equalities
        self.lower = np.array([variable.lower for variable in problem.variables], dtype=float)
        self.upper = np.array([variable.upper for variable in problem.variables], dtype=float)
        self.sizes = sizes(problem)

    def units(self, x: Array) -> Array:
        """Each variable's size at x."""
        return self.sizes.of_variables(x)

    @abstractmethod
    def values(self, x: Array) -> Array: ...

    @abstractmethod
    def jacobian(self, x: Array) -> Array:
        """One gradient a row."""

    def gradient(self, x: Array) -> Array:
        """Of the objective."""
        return self.jacobian(x)[0]

    @abstractmethod
    def hessian(self, x: Array, weights: Array) -> Array:
        """The Hessian of `weights @ values`."""


def inward_direction(x: Array, lower: Array, upper: Array) -> Array:
    """Towards the wider side of the bounds, and uneven so that it breaks any symmetry."""
    return np.where(upper - x < x - lower, -1.0, 1.0) * np.linspace(1, 2, len(x))
