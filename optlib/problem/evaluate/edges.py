"""The edges of domains that a point can lie on: those of roots, powers, asin, acos and acosh.

A new variable t >= 0 can take the place of sqrt(u), with the constraint u = t^2. That problem has
the same minima, but its edge is a bound, and it has values and slopes on both sides of u = 0.
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem, set_up
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import evaluator, values_of
from optlib.problem.evaluate.edge import edges_in
from optlib.problem.evaluate.graph import graph
from optlib.problem.evaluate.pattern import Array, Indices
from optlib.problem.evaluate.sparse import SparseFunction, jacobian_of
from optlib.problem.model import Constraint, Problem

_STEADY_SHARE = 0.25  # the gradient of u changes by less near an edge that u really crosses


@dataclass(frozen=True)
class LiftedEdges:
    problem: Problem  # its first variables and constraints are those of the original
    formulas: tuple[tree.Expression, ...]  # of the operands, in the new variables

    @functools.cached_property
    @set_up
    def operands(self) -> BufferedFunction:
        """What the new variables say that the operands of their edges should be."""
        return values_of(self.problem, self.formulas)


class Edges:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        may_have_some = graph(problem).has_edges and problem.has_formulas
        self.all = list(dict.fromkeys(edges_in(problem))) if may_have_some else []
        self.lower, self.upper = np.reshape([edge.domain for edge in self.all], (-1, 2)).T
        self._lifted = functools.lru_cache(maxsize=16)(set_up(self._lift))

    @functools.cached_property
    @set_up
    def operands(self) -> BufferedFunction:
        return values_of(self._problem, [edge.operand for edge in self.all])

    @functools.cached_property
    @set_up
    def jacobian(self) -> SparseFunction:
        return jacobian_of(self._problem, [edge.operand for edge in self.all])

    @functools.cached_property
    @set_up
    def _exponents(self) -> BufferedFunction:
        return values_of(self._problem, [edge.exponent for edge in self.all])

    def in_force(self, x: Array) -> NDArray[np.bool_]:
        """Not where a varying exponent is whole, which allows a negative base, or is negative."""
        exponents = self._exponents(x)
        return (exponents > 0) & (exponents % 1 > 0)

    def depths(self, x: Array) -> Array:
        """How far each operand is inside its domain."""
        operands = self.operands(x)
        return np.minimum(operands - self.lower, self.upper - operands)

    def slopes(self, x: Array) -> Array:
        """How much each operand changes when x changes by its size."""
        return self._lengths(self.jacobian(x), x)

    def near(self, x: Array, reach: float) -> Indices:
        """The edges within this many of the variables' sizes.

        Not where an operand only touches its edge, as x^2 + y^2 does: nothing holds a point there.
        """
        if not self.all:
            return np.empty(0, np.intp)
        entries = self.jacobian(x)
        slopes = self._lengths(entries, x)
        depths = self.depths(x)
        is_near = np.isfinite(slopes) & (slopes > 0) & (depths <= reach * slopes)
        if is_near.any():
            is_near &= self.in_force(x)
            uneven = 1.5 + np.sin(np.arange(1.0, len(x) + 1) ** 2) / 2
            step = reach * evaluator(self._problem).units(x) * uneven
            bends = [self._lengths(self.jacobian(x + move) - entries, x) for move in (step, -step)]
            # If the step falls short of an edge, it sees only a share of the bend on the way.
            rises = np.abs(self.jacobian.pattern.times(entries, step))
            seen = np.divide(rises, depths, out=np.ones(len(rises)), where=rises < depths)
            is_near &= np.fmax(*bends) <= _STEADY_SHARE * seen * slopes  # a side may be undefined
        return np.flatnonzero(is_near)

    def lifted(self, x: Array, chosen: Indices) -> tuple[LiftedEdges, list[float]]:
        """The problem with a variable for each chosen edge, and those variables at x."""
        operands = np.nan_to_num(self.operands(x), posinf=0.0, neginf=0.0)
        sizes = np.fmax(np.nan_to_num(self.slopes(x), posinf=0.0), np.abs(operands))
        scaled, heights = [], []
        for index in chosen.tolist():
            edge = self.all[index]
            # The new variable should move about as much as x does. A power of 2 is exact.
            scale = 1.0 if edge.function else 16.0 ** (math.frexp(sizes[index])[1] // 4)
            scaled.append((index, scale))
            heights.append(edge.height(operands[index], scale))
        return self._lifted(tuple(scaled)), heights

    def _lengths(self, entries: Array, x: Array) -> Array:
        pattern = self.jacobian.pattern
        return pattern.lengths_of_rows(entries * evaluator(self._problem).units(x)[pattern.columns])

    def _lift(self, scaled: tuple[tuple[int, float], ...]) -> LiftedEdges:
        stand_ins: dict[tree.Expression, tree.Expression] = {}
        variables, equations = list(self._problem.variables), []
        for index, scale in scaled:
            edge, name = self.all[index], f"edge {len(variables)}"  # no user's name has a space
            variables.append(edge.variable(name))
            stand_ins[edge.node], inverse = edge.in_terms_of(tree.Name(name), scale)
            equations.append((edge.operand, inverse, scale))

        def lifted(node: tree.Expression) -> tree.Expression:
            is_lifted = isinstance(node, tree.Call | tree.Power) and node in stand_ins
            return tree.with_parts(stand_ins[node] if is_lifted else node, lifted)

        problem = self._problem.with_formulas(lifted)
        constraints = [
            Constraint("", "==", (_times(1 / scale, lifted(operand)), inverse))
            for operand, inverse, scale in equations
        ]
        return LiftedEdges(
            replace(
                problem,
                variables=tuple(variables),
                constraints=(*problem.constraints, *constraints),
            ),
            tuple(_times(scale, inverse) for _, inverse, scale in equations),
        )


@per_problem
def edges(problem: Problem) -> Edges:
    return Edges(problem)


def _times(factor: float, node: tree.Expression) -> tree.Expression:
    return node if factor == 1 else tree.Product(tree.Number(factor), (("*", node),))
