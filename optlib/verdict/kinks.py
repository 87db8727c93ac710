"""Replaces the kinks of `abs`, `min` and `max` near a point by variables and constraints.

With a new variable t for max(a, b), and the constraints a <= t and b <= t, the problem is smooth.
It allows all that the old one did, so a minimum of it with t = max(a, b) is one of the old one.
The root of a square counts as `abs`.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import evaluator, values_of
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.evaluate.graph import graph
from optlib.problem.evaluate.sparse import SparseFunction, jacobian_of
from optlib.problem.model import Constraint, Problem, Variable
from optlib.verdict.status import KKT_TOLERANCE


class Kinks:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        formulas = problem.formulas if graph(problem).has_kinks else ()
        roots = graph(problem).roots_of_squares
        # Each kink as it is written, and as a call.
        calls = {node: call for f in formulas for node, call in _kinks_in(f, roots)}
        self._nodes, self.calls = list(calls), list(calls.values())
        self._lifted = functools.lru_cache(maxsize=16)(self._lift)

    @functools.cached_property
    def _branches(self) -> tuple[BufferedFunction, SparseFunction, list[slice]]:
        """The values of all kinks' branches, their gradients, and which belong to each kink."""
        branches = [_branches_of(call) for call in self.calls]
        formulas = list(itertools.chain(*branches))
        ends = list(itertools.accumulate(map(len, branches), initial=0))
        places = list(itertools.starmap(slice, itertools.pairwise(ends)))
        return values_of(self._problem, formulas), jacobian_of(self._problem, formulas), places

    def smoothed(self, x: Array) -> tuple[Problem, list[float]] | None:
        """The smooth problem and the point in it, or None if no kink is near."""
        if not self.calls or not self._problem.has_formulas:
            return None
        function, jacobian, places = self._branches
        all_values, pattern = function(x), jacobian.pattern
        entries = np.nan_to_num(jacobian(x)) * evaluator(self._problem).units(x)[pattern.columns]
        by_row = np.argsort(pattern.rows, kind="stable")
        row_starts = np.searchsorted(pattern.rows[by_row], np.arange(pattern.shape[0] + 1))
        near, heights = [], []
        for index, place in enumerate(places):
            values = all_values[place]
            own = by_row[row_starts[place.start] : row_starts[place.stop]]
            used, columns = np.unique(pattern.columns[own], return_inverse=True)
            gradients = np.zeros((len(values), len(used) + 1))
            gradients[pattern.rows[own] - place.start, columns] = entries[own]
            top = values.argmin() if self.calls[index].function == "min" else values.argmax()
            closing = np.linalg.norm(gradients - gradients[top], axis=1)
            is_tied = np.abs(values - values[top]) <= KKT_TOLERANCE * closing
            if np.count_nonzero(is_tied) > 1:
                # The new variable should move about as much as x does. A power of 2 is exact.
                scale = 16.0 ** min(math.frexp(np.abs(gradients[is_tied]).max())[1] // 4, 200)
                near.append((index, scale))
                heights.append(values[top] / scale)
        return (self._lifted(tuple(near)), [*x, *heights]) if near else None

    def _lift(self, near: tuple[tuple[int, float], ...]) -> Problem:
        variables = [Variable(f"kink {index}") for index, _ in near]  # no user's name has a space
        stand_ins: dict[tree.Expression, tree.Expression] = {
            self._nodes[index]: tree.Product(tree.Number(scale), (("*", tree.Name(variable.name)),))
            for (index, scale), variable in zip(near, variables, strict=True)
        }

        def lifted(node: tree.Expression) -> tree.Expression:
            is_lifted = isinstance(node, tree.Call | tree.Power) and node in stand_ins
            return stand_ins[node] if is_lifted else tree.with_parts(node, lifted)

        problem = self._problem.with_formulas(lifted)
        constraints = [
            Constraint("", ">=" if call.function == "min" else "<=", (lifted(branch), lifted(node)))
            for node, call in ((self._nodes[index], self.calls[index]) for index, _ in near)
            for branch in _branches_of(call)
        ]
        return replace(
            problem,
            variables=(*problem.variables, *variables),
            constraints=(*problem.constraints, *constraints),
        )


@per_problem
def kinks(problem: Problem) -> Kinks:
    return Kinks(problem)


def _branches_of(call: tree.Call) -> tuple[tree.Expression, ...]:
    first = call.arguments[0]
    return (first, tree.Negation(first)) if call.function == "abs" else call.arguments


def _kinks_in(
    formula: tree.Expression, roots_of_squares: dict[tree.Expression, tree.Expression]
) -> Iterator[tuple[tree.Expression, tree.Call]]:
    for node in tree.walk(formula):
        if isinstance(node, tree.Call) and node.function in ("abs", *tree.VARIADIC_FUNCTIONS):
            yield node, node
        elif isinstance(node, tree.Call | tree.Power) and node in roots_of_squares:
            yield node, tree.Call("abs", (roots_of_squares[node],))
