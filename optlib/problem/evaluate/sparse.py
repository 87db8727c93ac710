"""The derivatives of a problem's formulas, as the entries of fixed sparse patterns."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import casadi
import numpy as np
from numpy.typing import NDArray

from optlib.problem.cache import per_problem, set_up
from optlib.problem.evaluate.buffers import bind
from optlib.problem.evaluate.graph import Graph, graph, symbolic
from optlib.problem.evaluate.pattern import Array, Pattern
from optlib.problem.evaluate.safeguarded import safeguarded, safeguarded_graph
from optlib.problem.expression import Expression
from optlib.problem.model import Problem


class SparseFunction:
    """A matrix of derivatives. A call returns its entries, in the order of `pattern`."""

    def __init__(
        self,
        inputs: list[casadi.SX],
        matrix: casadi.SX,
        safeguarded: Callable[[], casadi.SX | None] = lambda: None,
    ) -> None:
        """`safeguarded` builds the matrix in a way that may give the entries that are NaN."""
        self._symbols, self._sparsity, self._safeguarded = inputs, matrix.sparsity(), safeguarded
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self._entries = np.zeros(matrix.nnz())
        self._run = self._bound(matrix)

    @cached_property
    def pattern(self) -> Pattern:
        rows, columns = self._sparsity.get_triplet()
        return Pattern(self._sparsity.shape, np.array(rows, np.intp), np.array(columns, np.intp))

    def __call__(self, *arguments: Array) -> Array:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._run()
        entries = self._entries.copy()
        if not math.isfinite(np.vdot(entries, entries)) and self._run_safeguarded:
            self._run_safeguarded()
            is_mended = np.isfinite(self._entries) & ~np.isfinite(entries)
            entries[is_mended] = self._entries[is_mended]
        return entries

    @cached_property
    @set_up
    def _run_safeguarded(self) -> Callable[[], None] | None:
        matrix = self._safeguarded()
        return None if matrix is None else self._bound(casadi.project(matrix, self._sparsity))

    def _bound(self, matrix: casadi.SX) -> Callable[[], None]:
        return bind(casadi.Function("f", self._symbols, [matrix]), self._inputs, [self._entries])


def derivative(
    problem: Problem, matrix_of: Callable[[Graph], casadi.SX], is_weighted: bool = False
) -> SparseFunction:
    """It takes x, and the weights if it is weighted."""

    def safeguarded_matrix() -> casadi.SX | None:
        return matrix_of(other) if (other := safeguarded_graph(problem)) else None

    formulas = graph(problem)
    inputs = [formulas.x, formulas.weights] if is_weighted else [formulas.x]
    return SparseFunction(inputs, matrix_of(formulas), safeguarded_matrix)


def jacobian_of(problem: Problem, formulas: Sequence[Expression]) -> SparseFunction:
    """Of further formulas in the problem's names."""

    def safeguarded_matrix() -> casadi.SX | None:
        values = safeguarded(problem, formulas)
        return None if values is None else casadi.jacobian(values, x)

    x, names = graph(problem).x, graph(problem).names
    values = casadi.vcat([symbolic(formula, names) for formula in formulas])
    return SparseFunction([x], casadi.jacobian(values, x), safeguarded_matrix)


class SparseDerivatives:
    """Each is compiled on first use."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    @set_up
    def jacobian(self) -> SparseFunction:
        """Of the objective, then the rows. It takes x."""
        return derivative(self._problem, lambda formulas: formulas.jacobian)

    @cached_property
    @set_up
    def hessian(self) -> SparseFunction:
        """The upper triangle. It takes x and the weights."""
        return derivative(
            self._problem, lambda formulas: casadi.triu(formulas.hessian), is_weighted=True
        )

    @cached_property
    @set_up
    def degrees(self) -> tuple[bool, NDArray[np.bool_]]:
        """Whether the objective is at most quadratic, and whether each row may be curved."""
        formulas = graph(self._problem)
        x, values = formulas.x, formulas.simplified
        if formulas.has_kinks or formulas.has_switches:  # to CasADi, abs(x) is linear
            return False, np.ones(values.numel() - 1, dtype=bool)
        curved = np.array(casadi.which_depends(values, x, 2, True), dtype=bool)
        return casadi.is_quadratic(values[0], x), curved[1:]


@per_problem
def sparse_derivatives(problem: Problem) -> SparseDerivatives:
    return SparseDerivatives(problem)
