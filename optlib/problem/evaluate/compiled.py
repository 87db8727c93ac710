"""Exact derivatives of formulas, each compiled on first use."""

from collections.abc import Iterable
from functools import cached_property

from optlib.problem.cache import per_problem, set_up
from optlib.problem.evaluate.buffers import BufferedFunction, row_by_row
from optlib.problem.evaluate.differences import DifferenceEvaluator
from optlib.problem.evaluate.evaluator import Array, Evaluator
from optlib.problem.evaluate.graph import graph
from optlib.problem.evaluate.sparse import SparseFunction, derivative
from optlib.problem.expression import Expression
from optlib.problem.model import Problem


@per_problem
def evaluator(problem: Problem) -> Evaluator:
    formulas = ExactEvaluator(problem)
    return formulas if problem.has_formulas else DifferenceEvaluator(problem, formulas)


def values_of(problem: Problem, formulas: Iterable[Expression]) -> BufferedFunction:
    """Of further formulas in the problem's names."""
    known = graph(problem)
    return BufferedFunction([known.x], [known.values_of(formulas)])


class ExactEvaluator(Evaluator):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._problem = problem
        self._values = BufferedFunction([graph(problem).x], [graph(problem).values])

    @cached_property
    @set_up
    def _jacobian(self) -> SparseFunction:
        return derivative(self._problem, lambda formulas: row_by_row(formulas.jacobian))

    @cached_property
    @set_up
    def _hessian(self) -> SparseFunction:
        return derivative(
            self._problem, lambda formulas: row_by_row(formulas.hessian), is_weighted=True
        )

    @cached_property
    @set_up
    def _gradient(self) -> SparseFunction:
        return derivative(self._problem, lambda formulas: row_by_row(formulas.gradient))

    def values(self, x: Array) -> Array:
        return self._values(x)

    def jacobian(self, x: Array) -> Array:
        return self._jacobian(x).reshape(-1, self.n)

    def gradient(self, x: Array) -> Array:
        return self._gradient(x) if self.is_sparse else self.jacobian(x)[0]

    def hessian(self, x: Array, weights: Array) -> Array:
        return self._hessian(x, weights).reshape(self.n, self.n)
