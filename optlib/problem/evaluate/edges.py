"""The edges of domains that a point can lie on: those of roots, powers, asin, acos and acosh.

A new variable t >= 0 can take the place of sqrt(u), with the constraint u = t^2. That problem has
the same minima, but its edge is a bound, and it has values and slopes on both sides of u = 0.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem, set_up
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import evaluator, values_of
from optlib.problem.evaluate.graph import graph, standard_formulas, symbolic
from optlib.problem.evaluate.pattern import Array, Indices
from optlib.problem.evaluate.sparse import SparseFunction, jacobian_of
from optlib.problem.model import Constraint, Problem, Variable

# Each function's inverse, its domain and its range.
_INVERTED = {
    "asin": ("sin", (-1.0, 1.0), (-math.pi / 2, math.pi / 2)),
    "acos": ("cos", (-1.0, 1.0), (0.0, math.pi)),
    "acosh": ("cosh", (1.0, math.inf), (0.0, math.inf)),
}
_HALF = tree.Number(0.5)
_BEYOND = 10  # reaches, since a step meets an edge at a slant
_STEADY_SHARE = 0.25  # the gradient of u changes by less near an edge that u really crosses


@dataclass(frozen=True)
class Edge:
    node: tree.Expression
    operand: tree.Expression
    function: str = ""  # one of those inverted, or else it is a power
    exponent: tree.Expression = _HALF

    @property
    def domain(self) -> tuple[float, float]:
        return _INVERTED[self.function][1] if self.function else (0.0, math.inf)

    def variable(self, name: str) -> Variable:
        return Variable(name, *(_INVERTED[self.function][2] if self.function else self.domain))

    def height(self, operand: float, scale: float) -> float:
        """The new variable, where the operand has this value or the nearest that it may have."""
        operand = min(max(operand, self.domain[0]), self.domain[1])
        if self.function:
            return float(getattr(math, self.function)(operand))
        return float((operand / scale) ** (1 / self._degrees[0]))

    def in_terms_of(self, t: tree.Name, scale: float) -> tuple[tree.Expression, tree.Expression]:
        """The node, and its operand divided by the scale."""
        if self.function:
            return t, tree.Call(_INVERTED[self.function][0], (t,))
        of_operand, of_node = self._degrees
        factor = tree.Power(tree.Number(scale), self.exponent)
        node = tree.Product(factor, (("*", tree.Power(t, of_node)),))
        return node, tree.Power(t, tree.Number(of_operand))

    @property
    def _degrees(self) -> tuple[float, tree.Expression]:
        """In t, of the operand and of the node. A degree between 1 and 2 has no curvature at 0."""
        if not isinstance(self.exponent, tree.Number):
            return 1.0, self.exponent
        power = self.exponent.value
        of_node = 1.0 if power <= 0.5 else max(2.0, 2 * power)
        return of_node / power, tree.Number(of_node)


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
        self.all = list(dict.fromkeys(_edges_in(problem)))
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
            step = _uneven_step(self._problem, x, reach)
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


def may_be_at_edge(problem: Problem, x: Array, reach: float) -> bool:
    """Whether a value is undefined close by. It spares most problems the search for edges."""
    if not (graph(problem).has_edges and problem.has_formulas):
        return False
    step, functions = _uneven_step(problem, x, _BEYOND * reach), evaluator(problem)
    return not np.isfinite(functions.values(x + step) + functions.values(x - step)).all()


def _uneven_step(problem: Problem, x: Array, length: float) -> Array:
    """In no direction along which an edge of a tidy problem would run."""
    uneven = 1.5 + np.sin(np.arange(1.0, len(x) + 1) ** 2) / 2
    return length * evaluator(problem).units(x) * uneven


def _times(factor: float, node: tree.Expression) -> tree.Expression:
    return node if factor == 1 else tree.Product(tree.Number(factor), (("*", node),))


def _edges_in(problem: Problem) -> Iterator[Edge]:
    """Those that hold at every point, and that a variable's bounds do not already state."""
    names, definitions = graph(problem).names, dict(problem.definitions)
    variables = {variable.name: variable for variable in problem.variables}
    for node in _always_evaluated(list(standard_formulas(problem)), dict(definitions)):
        match node:
            case tree.Call("sqrt", (operand,)):
                edge = Edge(node, operand)
            case tree.Call(function, (operand,)) if function in _INVERTED:
                edge = Edge(node, operand, function)
            case tree.Power(base, exponent) if exponent != tree.Number(2.0):
                if (power := symbolic(exponent, names)).is_constant():
                    if not (float(power) > 0 and float(power) % 1 > 0):
                        continue
                    exponent = tree.Number(float(power))
                edge = Edge(node, base, exponent=exponent)
            case _:
                continue
        if isinstance(edge.operand, tree.Name) and (own := variables.get(edge.operand.name)):
            if edge.domain[0] <= own.lower and own.upper <= edge.domain[1]:
                continue
        elif not edge.function and _is_never_negative(edge.operand, definitions):
            continue
        if not symbolic(edge.operand, names).is_constant():
            yield edge


def _always_evaluated(
    pending: list[tree.Expression], unread: dict[str, tree.Expression]
) -> Iterator[tree.Expression]:
    """The nodes outside the branches of conditionals, and of the definitions that they use."""
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Name):
            pending += [unread.pop(node.name)] if node.name in unread else []
        elif not isinstance(node, tree.Number):
            yield node
            parts: Sequence[tree.Expression] = tree.parts_of(node)
            pending += parts[:1] if isinstance(node, tree.Conditional | tree.Logic) else parts


def _is_never_negative(node: tree.Expression, definitions: dict[str, tree.Expression]) -> bool:
    """Where that is plain, as in a sum of squares."""
    while isinstance(node, tree.Name) and node.name in definitions:
        node = definitions[node.name]
    match node:
        case tree.Number(value):
            return value >= 0
        case tree.Power(_, tree.Number(power)):
            return power % 2 == 0
        case tree.Call("max", arguments):
            return any(_is_never_negative(argument, {}) for argument in arguments)
        case tree.Call(function):
            return function in ("abs", "exp", "cosh")
        case tree.Sum(_, rest) | tree.Product(_, rest) if all(sign != "-" for sign, _ in rest):
            return all(_is_never_negative(part, {}) for part in tree.parts_of(node))
    return False
