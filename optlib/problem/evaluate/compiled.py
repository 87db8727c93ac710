"""Exact derivatives of formulas, each compiled on first use."""

from collections.abc import Iterable
from functools import cached_property

from optlib.problem.cache import per_problem, set_up
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.differences import DifferenceEvaluator
from optlib.problem.evaluate.evaluator import Array, Evaluator
from optlib.problem.evaluate.graph import graph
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
        self._graph = graph(problem)
        self._values = BufferedFunction([self._graph.x], [self._graph.values])

    @cached_property
    @set_up
    def _jacobian(self) -> BufferedFunction:
        return BufferedFunction([self._graph.x], [self._graph.jacobian])

    @cached_property
    @set_up
    def _hessian(self) -> BufferedFunction:
        return BufferedFunction([self._graph.x, self._graph.weights], [self._graph.hessian])

    @cached_property
    @set_up
    def _gradient(self) -> BufferedFunction:
        return BufferedFunction([self._graph.x], [self._graph.gradient])

    def values(self, x: Array) -> Array:
        function = self._values
        function.inputs[0][:] = x
        function.run()
        return function.outputs[0].copy()

    def jacobian(self, x: Array) -> Array:
        function = self._jacobian
        function.inputs[0][:] = x
        function.run()
        return function.outputs[0].reshape(-1, self.n).copy()

    def gradient(self, x: Array) -> Array:
        if not self.is_sparse:
            return self.jacobian(x)[0]
        function = self._gradient
        function.inputs[0][:] = x
        function.run()
        return function.outputs[0].copy()

    def hessian(self, x: Array, weights: Array) -> Array:
        function = self._hessian
        function.inputs[0][:] = x
        function.inputs[1][:] = weights
        function.run()
        return function.outputs[0].reshape(self.n, self.n).copy()
