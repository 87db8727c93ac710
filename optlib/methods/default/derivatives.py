"""Fills a state's Jacobian and Hessian, from its point and its estimate of the multipliers."""

from collections.abc import Callable

from optlib.methods.core.search_problem import SearchProblem
from optlib.methods.default.state import State
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import bind, by_rows
from optlib.problem.evaluate.compiled import ExactEvaluator
from optlib.problem.evaluate.graph import graph
from optlib.problem.model import Problem


def differentiator(problem: Problem, searched: SearchProblem, s: State) -> Callable[[], None]:
    """The quickest way. It leaves undefined entries as they are."""

    def by_copying() -> None:
        x = s.x.copy()
        s.jacobian[:] = searched.raw_jacobian(x)
        s.hessian[:] = searched.raw_hessian(x, s.estimate)

    in_place = None if searched.bound_rows else _in_place(problem, s)
    if in_place is None:
        return by_copying
    counter = searched.counter

    def counted() -> None:
        counter.gradients += 1
        counter.hessians += 1
        in_place()

    return counted


def mend_derivatives(searched: SearchProblem, s: State) -> None:
    """The evaluator may give what the quickest way left undefined. That has been counted."""
    if s.is_small and not searched.bound_rows and isinstance(searched.functions, ExactEvaluator):
        s.jacobian[:] = searched.functions.jacobian(s.x)
        s.hessian[:] = searched.functions.hessian(s.x, s.estimate)


@per_problem
def _in_place(problem: Problem, s: State) -> Callable[[], None] | None:
    """For a small problem, copying the derivatives costs more than computing them."""
    if not (s.is_small and problem.has_formulas):
        return None
    formulas = graph(problem)
    function = by_rows([formulas.x, formulas.weights], [formulas.jacobian, formulas.hessian])
    return bind(function, [s.x, s.estimate], [s.jacobian, s.hessian])
