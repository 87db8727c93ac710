"""Removes the kinks of `abs`, `max` and `min` where that loses nothing.

If a smaller max(a, b) is always better, or nearer to feasible, a new variable t with a <= t and
b <= t can take its place. Likewise for |a| = max(a, -a), and for a min that should be large.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optlib.methods.core.run import Outcome, Run
from optlib.methods.default.lifting import search_lifted
from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import values_of
from optlib.problem.evaluate.graph import graph, symbolic
from optlib.problem.identity import identity
from optlib.problem.model import Constraint, Problem, Variable

_WANTED = {"abs": 1, "max": 1, "min": -1}  # 1 where smaller is better


@dataclass(frozen=True)
class Epigraph:
    problem: Problem  # its first variables are those of the original
    heights: BufferedFunction  # the values of the others at a point of the original


@per_problem
def epigraph(problem: Problem) -> Epigraph | None:
    if not graph(problem).has_kinks or not problem.has_formulas:
        return None
    lifter = _Lifter(problem)
    objective = lifter.lifted(problem.objective, round(problem.sign))
    constraints = []
    for constraint in (problem.constraints[index] for index in identity(problem).constraint_order):
        left = {"<=": 1, ">=": -1, "==": 0}[constraint.relation]
        wants = (left, *[0] * (len(constraint.sides) - 2), -left)
        constraints.append(
            replace(constraint, sides=tuple(map(lifter.lifted, constraint.sides, wants)))
        )
    if not lifter.stand_ins:
        return None
    smooth = replace(
        problem,
        variables=(
            *problem.variables,
            *(Variable(name.name) for name in lifter.stand_ins.values()),
        ),
        objective=objective,
        constraints=(*constraints, *lifter.constraints),
    )
    return Epigraph(smooth, values_of(problem, lifter.stand_ins))


class _Lifter:
    def __init__(self, problem: Problem) -> None:
        self.stand_ins: dict[tree.Expression, tree.Name] = {}
        self.constraints: list[Constraint] = []
        self._names, self._definitions = graph(problem).names, dict(problem.definitions)
        self._roots_of_squares = graph(problem).roots_of_squares
        self._lifted_definition = functools.cache(self._definition)

    def lifted(self, node: tree.Expression, want: int) -> tree.Expression:
        """`want` is 1 if a smaller value is better, -1 if a larger one is, and else 0."""
        if not want:
            return node
        match node:
            case tree.Call() | tree.Power() if self._roots_of_squares.get(node, node) != node:
                return self.lifted(tree.Call("abs", (self._roots_of_squares[node],)), want)
            case tree.Call(function) if _WANTED.get(function) == want and self._sign(node) is None:
                return self.stand_ins.get(node) or self._stand_in(node, want)
            case tree.Negation(operand):
                return tree.Negation(self.lifted(operand, -want))
            case tree.Sum(first, rest):
                terms = (
                    (sign, self.lifted(term, want if sign == "+" else -want)) for sign, term in rest
                )
                return replace(node, first=self.lifted(first, want), rest=tuple(terms))
            case tree.Product():
                return self._product(node, want)
            case tree.Name(name) if name in self._definitions:
                return self._lifted_definition(name, want)
        return node

    def _stand_in(self, call: tree.Call, want: int) -> tree.Name:
        first = call.arguments[0]
        if call.function == "abs":
            branches = [first, tree.Negation(first)]
        else:
            branches = [self.lifted(argument, want) for argument in call.arguments]
        name = self.stand_ins[call] = tree.Name(
            f"kink {len(self.stand_ins)}"
        )  # no user's has a space
        self.constraints += [
            Constraint("", "<=" if want > 0 else ">=", (b, name)) for b in branches
        ]
        return name

    def _product(self, node: tree.Product, want: int) -> tree.Expression:
        """Only constants may multiply a kink, or its sign could change."""
        factors = [("*", node.first), *node.rest]
        signs = [self._sign(factor) for _, factor in factors]
        if signs.count(None) != 1 or factors[place := signs.index(None)][0] != "*":
            return node
        want *= round(np.prod([sign for sign in signs if sign is not None]))
        factors[place] = "*", self.lifted(factors[place][1], want)
        return replace(node, first=factors[0][1], rest=tuple(factors[1:]))

    def _definition(self, name: str, want: int) -> tree.Expression:
        formula = self._definitions[name]
        lifted = self.lifted(formula, want)
        return tree.Name(name) if lifted == formula else lifted

    def _sign(self, node: tree.Expression) -> int | None:
        """None unless it is constant."""
        value = symbolic(node, self._names)
        return int(np.sign(np.nan_to_num(float(value)))) if value.is_constant() else None


def search_epigraph(run: Run, smooth: Epigraph, search: Callable[[Run], Outcome]) -> Outcome:
    """The logs and the outcome are those of the original problem."""
    functions = run.counter.functions
    heights = smooth.heights(np.clip(run.start, functions.lower, functions.upper))
    heights = np.nan_to_num(heights, posinf=0.0, neginf=0.0)
    outcome = search_lifted(run, smooth.problem, (*run.start, *heights.tolist()), search)
    outcome.x, outcome.before_restarts = (
        x and x[: functions.n] for x in (outcome.x, outcome.before_restarts)
    )
    return outcome
