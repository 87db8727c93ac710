"""Formulas and their derivatives as CasADi graphs."""

import functools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import casadi

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.domain import Domain, restricted
from optlib.problem.model import MOST_DENSE_VARIABLES, Problem
from optlib.problem.rows import standard_rows

_OPERATIONS = {
    "+": casadi.OP_ADD, "-": casadi.OP_SUB, "*": casadi.OP_MUL, "/": casadi.OP_DIV,
}  # fmt: skip
_unary, _binary = casadi.SX.unary, casadi.SX.binary
_not = functools.partial(_unary, casadi.OP_NOT)


@dataclass(frozen=True)
class Graph:
    x: casadi.SX
    names: dict[str, casadi.SX]
    values: casadi.SX  # the objective to minimize, then the standard rows; undefined as written
    simplified: casadi.SX  # the same inside the domain, but perhaps with values outside it too
    weights: casadi.SX  # a symbol for each value
    outside: dict[str, casadi.SX]  # true where a definition is undefined, if it can be
    divisors: list[casadi.SX]  # and whatever else must not be 0; 1 in a branch that is not taken
    has_edges: bool  # a root, a power such as 1.5, asin, acos or acosh
    has_kinks: bool  # abs, min or max, or the root of a square
    has_switches: bool  # a conditional or sign
    roots_of_squares: dict[tree.Expression, tree.Expression]  # for each, the u for which it is |u|

    @property
    def is_defined_everywhere(self) -> bool:
        """False if an operation limits the domain, even where the bounds keep inside it."""
        return self.values is self.simplified

    @functools.cached_property
    def jacobian(self) -> casadi.SX:
        if self.x.numel() <= MOST_DENSE_VARIABLES:
            return casadi.jacobian(self.simplified, self.x)
        # With the constraints, the objective's full row would cost a pass for each of its entries.
        return casadi.vertcat(self.gradient, casadi.jacobian(self.simplified[1:, :], self.x))

    @functools.cached_property
    def gradient(self) -> casadi.SX:
        return casadi.jacobian(self.simplified[0], self.x)

    @functools.cached_property
    def hessian(self) -> casadi.SX:
        """Of `weights @ values`, which is the Lagrangian if the weights are the multipliers."""
        return casadi.hessian(casadi.dot(self.weights, self.simplified), self.x)[0]

    def values_of(self, formulas: Iterable[tree.Expression]) -> casadi.SX:
        """Of further formulas in the problem's names, undefined as written."""
        builder = _Builder(self.names, self.outside)
        built = [builder.with_domain(formula) for formula in formulas]
        return restricted(casadi.vcat([value for value, _ in built]), [where for _, where in built])


@per_problem
def graph(problem: Problem) -> Graph:
    x = casadi.SX.sym("x", len(problem.variables))
    names = dict(zip((v.name for v in problem.variables), casadi.vertsplit(x), strict=True))
    outside: dict[str, casadi.SX] = {}
    builder = _Builder(names, outside, dict(problem.definitions))
    for name, definition in problem.definitions:
        names[name], where = builder.with_domain(definition)
        if where is not None:
            outside[name] = where
    built = [builder.with_domain(formula) for formula in standard_formulas(problem)]
    simplified = casadi.vcat([value for value, _ in built])
    return Graph(
        x,
        names,
        restricted(simplified, [where for _, where in built]),
        simplified,
        casadi.SX.sym("weights", len(built)),
        outside,
        list({divisor.element_hash(): divisor for divisor in builder.divisors}.values()),
        builder.has_edges,
        builder.has_kinks or bool(builder.roots_of_squares),
        builder.has_switches,
        builder.roots_of_squares,
    )


def standard_formulas(problem: Problem) -> Iterator[tree.Expression]:
    """The objective to minimize, then the standard rows."""
    yield problem.objective if problem.sign > 0 else tree.Negation(problem.objective)
    yield from (tree.Sum(row.plus, (("-", row.minus),)) for row in standard_rows(problem))


def symbolic(node: tree.Expression, names: dict[str, casadi.SX]) -> casadi.SX:
    """Simplified, so it may have a value where the formula has none."""
    return _Builder(names, {}).build(node)


class _Builder:
    """A call into CasADi costs more than all else here, and its operators ten times as much."""

    def __init__(
        self,
        names: dict[str, casadi.SX],
        outside: dict[str, casadi.SX],
        definitions: dict[str, tree.Expression] | None = None,
    ) -> None:
        self._names, self._outside, self._definitions = names, outside, definitions or {}
        self._numbers: dict[float, casadi.SX] = {}
        self._domain = Domain()
        self.divisors: list[casadi.SX] = []
        self.has_edges = self.has_kinks = self.has_switches = False
        self.roots_of_squares: dict[tree.Expression, tree.Expression] = {}

    def with_domain(self, node: tree.Expression) -> tuple[casadi.SX, casadi.SX | None]:
        """The value, and a condition that is true where there is none, if that can be."""
        around, self._domain = self._domain, Domain()
        value, where = self.build(node), self._domain.outside()
        self.divisors += self._domain.divisors
        self.has_edges |= self._domain.has_edges
        self._domain = around
        return value, where

    def build(self, node: Any) -> casadi.SX:
        kind = type(node)  # `match` would try one class after another, for the commonest too
        if kind is tree.Name:
            if node.name in self._outside:
                self._domain.exclude(self._outside[node.name])
            return self._names[node.name]
        if kind is tree.Number:
            if (number := self._numbers.get(node.value)) is None:
                number = self._numbers[node.value] = casadi.SX(node.value)
            return number
        if kind is tree.Product or kind is tree.Sum:
            total = self.build(node.first)
            for sign, part in node.rest:
                operand = self.build(part)
                if sign == "/":
                    self._domain.of_divisor(operand)
                total = _binary(_OPERATIONS[sign], total, operand)
            return total
        return self._rarer(node)

    def _rarer(self, node: tree.Expression) -> casadi.SX:
        match node:
            case tree.Power(base, tree.Number(2.0) as two):
                return _binary(casadi.OP_POW, self.build(base), self.build(two))
            case tree.Power(base, exponent):
                operands = self.build(base), self.build(exponent)
                self._domain.of_power(*operands)
                value = _binary(casadi.OP_POW, *operands)
                if operands[1].is_constant() and float(operands[1]) == 0.5:
                    self._note_root(node, base, value)
                return value
            case tree.Negation(operand):
                return _unary(casadi.OP_NEG, self.build(operand))
            case tree.Call(function, arguments):
                self.has_kinks |= function == "abs" or function in tree.VARIADIC_FUNCTIONS
                self.has_switches |= function == "sign"
                built = list(map(self.build, arguments))
                self._domain.of_call(function, built[0])
                value = call(function, built)
                if function == "sqrt":
                    self._note_root(node, arguments[0], value)
                return value
            case tree.Pi():
                return casadi.SX(math.pi)
            case tree.PythonFunction():
                return casadi.SX(0)  # the evaluator adds its value
        self.has_switches = True
        match node:
            case tree.Conditional(condition, then, otherwise):
                truth = self.build(condition)
                branches = self._branch(then, truth), self._branch(otherwise, _not(truth))
                return casadi.if_else(truth, *branches) + _undefined_with([truth])
            case tree.Comparison(comparator, left, right):
                sides = [self.build(left), self.build(right)]
                return tree.OPERATORS[comparator](*sides) + _undefined_with(sides)
            case tree.Logic(word, (leading, *others)):
                first = self.build(leading)
                if word == "not":
                    return _not(first) + _undefined_with([first])
                for later in others:  # it may be undefined where an earlier condition decides
                    other = self._branch(later, first if word == "and" else _not(first))
                    branches = (other, 0) if word == "and" else (1, other)
                    first = casadi.if_else(first, *branches) + _undefined_with([first])
                return first
        raise TypeError(f"{type(node).__name__} has not been expanded")

    def _branch(self, node: tree.Expression, is_taken: casadi.SX) -> casadi.SX:
        count = len(self.divisors)
        value, where = self.with_domain(node)
        self.divisors[count:] = [casadi.if_else(is_taken, own, 1) for own in self.divisors[count:]]
        if where is not None:
            self._domain.exclude(_binary(casadi.OP_AND, is_taken, where))
        return value

    def _note_root(
        self, root: tree.Expression, radicand: tree.Expression, value: casadi.SX
    ) -> None:
        """CasADi also finds squares that are written less plainly. Any root is its own |u|."""
        if (base := _squared(radicand, self._definitions)) or value.op() == casadi.OP_FABS:
            self.roots_of_squares[root] = base or root


def _squared(
    node: tree.Expression, definitions: dict[str, tree.Expression]
) -> tree.Expression | None:
    """The u of which it is plainly the square, as for u^2, u*u or 3*x^2/2."""

    def defined(part: tree.Expression) -> tree.Expression:
        while isinstance(part, tree.Name) and part.name in definitions:
            part = definitions[part.name]
        return part

    match defined(node):
        case tree.Power(base, tree.Number(2.0)):
            return base
        case tree.Product(first, (("*", second),)) if first == second:
            return first
        case tree.Product(first, rest):
            factor, others = 1.0, []
            for sign, part in (("*", first), *rest):
                if isinstance(number := defined(part), tree.Number) and number.value > 0:
                    factor = tree.OPERATORS[sign](factor, number.value)
                else:
                    others.append((sign, part))
            if (
                len(others) == 1
                and others[0][0] == "*"
                and (u := _squared(others[0][1], definitions))
            ):
                return tree.Product(tree.Number(math.sqrt(factor)), (("*", u),))
    return None


def _undefined_with(parts: list[casadi.SX]) -> casadi.SX:
    """0, or NaN if one of them is: comparisons, fmin and fmax would hide that."""
    defined = functools.reduce(casadi.logic_and, [part <= math.inf for part in parts])
    return casadi.if_else(defined, 0, math.nan)


def call(function: str, arguments: list[casadi.SX]) -> casadi.SX:
    if function in tree.VARIADIC_FUNCTIONS:
        extreme = functools.reduce(getattr(casadi, f"f{function}"), arguments)
        return extreme + _undefined_with(arguments)
    if function == "log10":  # CasADi has no operation of its own for it
        return casadi.log10(*arguments)
    operation = getattr(casadi, "OP_FABS" if function == "abs" else f"OP_{function.upper()}")
    return (_unary if len(arguments) == 1 else _binary)(operation, *arguments)
