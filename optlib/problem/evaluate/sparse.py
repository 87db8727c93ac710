"""The derivatives of a problem's formulas, as the entries of fixed sparse patterns."""

from functools import cached_property

import casadi
import numpy as np
from numpy.typing import NDArray

from optlib.problem.cache import per_problem, set_up
from optlib.problem.evaluate.buffers import bind
from optlib.problem.evaluate.graph import graph
from optlib.problem.evaluate.pattern import Array, Pattern
from optlib.problem.model import Problem


class SparseFunction:
    """A matrix of formulas. A call returns its entries, in the order of `pattern`."""

    def __init__(self, inputs: list[casadi.SX], matrix: casadi.SX) -> None:
        rows, columns = matrix.sparsity().get_triplet()
        self.pattern = Pattern(matrix.shape, np.array(rows, np.intp), np.array(columns, np.intp))
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self._entries = np.zeros(len(rows))
        self._run = bind(casadi.Function("f", inputs, [matrix]), self._inputs, [self._entries])

    def __call__(self, *arguments: Array) -> Array:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._run()
        return self._entries.copy()


class SparseDerivatives:
    """Each is compiled on first use."""

    def __init__(self, problem: Problem) -> None:
        self._graph = graph(problem)

    @cached_property
    @set_up
    def jacobian(self) -> SparseFunction:
        """Of the objective, then the rows. It takes x."""
        return SparseFunction([self._graph.x], self._graph.jacobian)

    @cached_property
    @set_up
    def hessian(self) -> SparseFunction:
        """The upper triangle. It takes x and the weights."""
        return SparseFunction(
            [self._graph.x, self._graph.weights], casadi.triu(self._graph.hessian)
        )

    @cached_property
    @set_up
    def degrees(self) -> tuple[bool, NDArray[np.bool_]]:
        """Whether the objective is at most quadratic, and whether each row may be curved."""
        formulas = self._graph
        x, values = formulas.x, formulas.simplified
        if formulas.has_kinks or formulas.has_switches:  # to CasADi, abs(x) is linear
            return False, np.ones(values.numel() - 1, dtype=bool)
        curved = np.array(casadi.which_depends(values, x, 2, True), dtype=bool)
        return casadi.is_quadratic(values[0], x), curved[1:]


@per_problem
def sparse_derivatives(problem: Problem) -> SparseDerivatives:
    return SparseDerivatives(problem)
