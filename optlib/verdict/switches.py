"""Where a conditional or `sign` switches, derivatives speak for one side only.

Near such a place the problem is cut into pieces, one for each side, which are smooth there. The
point is a minimum if no piece is lower, and it is a minimum of each piece that is not higher.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import casadi
import numpy as np

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import evaluator, values_of
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.evaluate.graph import graph, symbolic
from optlib.problem.evaluate.sparse import SparseFunction, sparse_derivatives
from optlib.problem.model import Constraint, Problem, Relation
from optlib.verdict.status import FEASIBILITY_TOLERANCE, KKT_TOLERANCE

MOST_PIECES = 32
_ROUNDING = 1e-12
_RELATIONS: dict[int, Relation] = {-1: "<=", 0: "==", 1: ">="}


class Near(NamedTuple):
    number: int
    side: int  # on which the point lies: the sign of the switch's level
    scale: float  # keeps the level within the absolute tolerance, however steep it is


class Switches:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        formulas = problem.formulas if graph(problem).has_switches else ()
        nodes = [node for formula in formulas for node in tree.walk(formula)]
        self._conditions = [node.condition for node in nodes if isinstance(node, tree.Conditional)]
        self._nodes = list(dict.fromkeys(filter(_is_switch, nodes)))
        self._piece = functools.lru_cache(maxsize=MOST_PIECES)(self._cut)

    @functools.cached_property
    def _levels(self) -> tuple[BufferedFunction, SparseFunction]:
        """Each is zero where its switch turns."""
        x, names = graph(self._problem).x, graph(self._problem).names
        levels = casadi.vertcat(*(symbolic(_level(node), names) for node in self._nodes))
        return BufferedFunction([x], [levels]), SparseFunction([x], casadi.jacobian(levels, x))

    @functools.cached_property
    def _truths(self) -> BufferedFunction:
        return values_of(self._problem, self._conditions)

    def branches_taken(self, x: Array) -> Problem | None:
        """The problem as it is round x, with no conditional left. None if it has none."""
        if not self._conditions:
            return None
        self._truths.inputs[0][:] = x
        self._truths.run()
        holds = dict(zip(self._conditions, self._truths.outputs[0].tolist(), strict=True))

        def taken(node: tree.Expression) -> tree.Expression:
            if isinstance(node, tree.Conditional):
                return taken(node.then if holds[node.condition] else node.otherwise)
            return tree.with_parts(node, taken)

        return self._problem.with_formulas(taken)

    def near(self, x: Array) -> dict[Near, float]:
        """With the distance to each."""
        if not self._nodes:
            return {}
        function, jacobian = self._levels
        function.inputs[0][:] = x
        function.run()
        levels, slopes = function.outputs[0], _slopes(jacobian, self._problem, x)
        found = {}
        for number in np.flatnonzero(np.abs(levels) <= KKT_TOLERANCE * slopes).tolist():
            level, slope = levels[number], slopes[number] or 1.0
            scale = 16.0 ** -np.clip(math.frexp(slope)[1] // 4 + 3, -200, 200).item()
            found[Near(number, int(np.sign(level)), scale)] = abs(level) / slope
        return found

    def optimal_piece(self, x: Array, is_optimal: Callable[[Problem], bool]) -> Problem | None:
        """The piece in which x lies, if x is a minimum of the whole problem."""
        near = self.near(x)
        choices = [_sides(self._nodes[switch.number], switch.side) for switch in near]
        if math.prod(map(len, choices)) > MOST_PIECES or not self._problem.has_formulas:
            return None
        own, *others = (self._piece(tuple(near), sides) for sides in itertools.product(*choices))
        distance = sum(near.values())
        (f, *_), (play, *_) = _with_play(own, x, distance)
        for piece in others:
            values, plays = _with_play(piece, x, distance)
            are_equalities = [row.is_equality for row in evaluator(piece).rows]
            excess = np.where(are_equalities, np.abs(values[1:]), values[1:]) - plays[1:]
            if values[0] - f > play + plays[0] or (excess > FEASIBILITY_TOLERANCE).any():
                continue  # it is higher or infeasible, by a jump
            if f - values[0] > play + plays[0] or not is_optimal(piece):
                return None
        return own if is_optimal(own) else None

    def _cut(self, near: tuple[Near, ...], sides: tuple[int, ...]) -> Problem:
        nodes = [self._nodes[switch.number] for switch in near]
        values = {node: _value(node, side) for node, side in zip(nodes, sides, strict=True)}

        def fixed(node: tree.Expression) -> tree.Expression:
            is_fixed = _is_switch(node) and node in values
            return tree.Number(values[node]) if is_fixed else tree.with_parts(node, fixed)

        piece = self._problem.with_formulas(fixed)
        constraints = list(piece.constraints)
        for node, switch, side in zip(nodes, near, sides, strict=True):
            level = tree.Product(tree.Number(switch.scale), (("*", fixed(_level(node))),))
            constraints.append(Constraint("", _RELATIONS[side], (level, tree.Number(0.0))))
        return replace(piece, constraints=tuple(constraints))


@per_problem
def switches(problem: Problem) -> Switches:
    return Switches(problem)


def _with_play(problem: Problem, x: Array, distance: float) -> tuple[Array, Array]:
    """The values, and how much each can change without a jump on the way to the switches."""
    values = evaluator(problem).values(x)
    slopes = _slopes(sparse_derivatives(problem).jacobian, problem, x)
    return values, 2 * distance * slopes + _ROUNDING * np.abs(values)


def _slopes(jacobian: SparseFunction, problem: Problem, x: Array) -> Array:
    units = evaluator(problem).units(x)[jacobian.pattern.columns]
    return jacobian.pattern.lengths_of_rows(np.nan_to_num(jacobian(x)) * units)


def _is_switch(node: tree.Expression) -> bool:
    return isinstance(node, tree.Comparison) or (
        isinstance(node, tree.Call) and node.function == "sign"
    )


def _level(node: tree.Expression) -> tree.Expression:
    first, *others = tree.parts_of(node)
    return tree.Sum(first, (("-", others[0]),)) if others else first


def _value(node: tree.Expression, side: int) -> float:
    if isinstance(node, tree.Comparison):
        return float(tree.OPERATORS[node.comparator](side, 0))
    return float(side)


def _sides(node: tree.Expression, own: int) -> list[int]:
    """The point's own comes first. The boundary is a piece only if it belongs to neither side."""
    alike = [side for side in (-1, 1) if _value(node, side) == _value(node, 0)]
    sides, own = ([-1, 1], own or alike[0]) if alike else ([-1, 0, 1], own)
    return sorted(sides, key=lambda side: side != own)
