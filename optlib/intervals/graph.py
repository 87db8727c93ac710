"""A problem's formulas as a list of simple operations, each on earlier ones.

Equal parts are shared and constants are gathered, but no operation is ever dropped: the square
root stays in sqrt(x)^2, and so does its demand that x >= 0.
"""

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optlib.intervals.functions import FUNCTIONS
from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.model import Problem
from optlib.problem.rows import standard_rows
from optlib.problem.sizes import sizes

_NO_VALUE = "a constant part of a formula has no value"
LARGEST = 1e150  # of a constant, or of its reciprocal: the product of two must still be a float
_OF_NUMBERS: dict[str, Callable[..., float]] = {
    "abs": abs,
    "min": min,
    "max": max,
    "sign": FUNCTIONS["sign"].value,
}


class Unsupported(Exception):
    """The problem cannot be bounded. The text says why, and names no variable or constraint."""


class Node(NamedTuple):
    """`operation` is variable, sum, product, power, max, or a name in `FUNCTIONS`."""

    operation: str
    arguments: tuple[int, ...] = ()
    weights: tuple[float, ...] = ()  # of the terms of a sum
    number: float = 0.0  # the constant of a sum, or the exponent of a power


@dataclass(frozen=True)
class Graph:
    """The first nodes are the variables, each less its origin."""

    problem: Problem
    origins: list[float]
    nodes: list[Node]
    users: list[list[int]]  # for each node, those that take it as an argument
    objective: int  # to be minimized
    rows: list[int]  # the standard rows
    named: frozenset[int]  # by `let`
    bases: frozenset[int]  # of powers with a variable exponent. They are written with logarithms


class _Linear(NamedTuple):
    """A constant plus multiples of nodes."""

    constant: float
    terms: dict[int, float]

    def times(self, factor: float) -> "_Linear":
        terms = {i: _in_range(factor * w) for i, w in self.terms.items()} if factor else {}
        return _Linear(factor * self.constant, terms)

    @property
    def multiple(self) -> tuple[int, float] | None:
        """The node and its weight, if there is nothing else."""
        return None if self.constant or len(self.terms) != 1 else next(iter(self.terms.items()))


def _in_range(weight: float) -> float:
    if not 1 / LARGEST < abs(weight) < LARGEST:
        raise Unsupported("a constant in a formula is too large or too small to compute with")
    return weight


def _constant(value: float) -> _Linear:
    return _Linear(float(value), {})


def _added(*parts: _Linear) -> _Linear:
    terms: dict[int, float] = {}
    for part in parts:
        for index, weight in part.terms.items():
            terms[index] = terms.get(index, 0.0) + weight
    constant = math.fsum(part.constant for part in parts)
    return _Linear(constant, {index: weight for index, weight in terms.items() if weight})


@per_problem
def graph(problem: Problem) -> Graph:
    if problem.logical_constraints:
        raise Unsupported("SCIP cannot take logical constraints")
    pairs = zip(problem.variables, sizes(problem).origins.tolist(), strict=True)
    origins = [0.0 if v.values else float(round(at)) if v.is_integer else at for v, at in pairs]
    builder = _Builder(problem, origins)
    used = _names_in_use(problem)
    try:
        for name, formula in problem.definitions:
            if name in used:  # any other would restrict the variables to where it has a value
                builder.define(name, formula)
        objective = builder.sum_node(builder.build(problem.objective).times(problem.sign))
        differences = (tree.Sum(row.plus, (("-", row.minus),)) for row in standard_rows(problem))
        rows = [builder.sum_node(builder.build(difference)) for difference in differences]
    except (ArithmeticError, ValueError):
        raise Unsupported(_NO_VALUE) from None
    users: list[list[int]] = [[] for _ in builder.nodes]
    for index, node in enumerate(builder.nodes):
        for argument in node.arguments:
            users[argument].append(index)
    named, bases = frozenset(builder.named), frozenset(builder.bases)
    return Graph(problem, origins, builder.nodes, users, objective, rows, named, bases)


class _Builder:
    def __init__(self, problem: Problem, origins: Sequence[float]) -> None:
        self.nodes = [Node("variable")] * len(origins)
        self.named: set[int] = set()
        self.bases: set[int] = set()
        self._indices: dict[Node, int] = {}
        self._names = {
            variable.name: _Linear(origins[index], {index: 1.0})
            for index, variable in enumerate(problem.variables)
        }

    def define(self, name: str, formula: tree.Expression) -> None:
        value = self.build(formula)
        if len(value.terms) > 2:  # written out in place, a recurrence would grow with its square
            value = _Linear(value.constant, {self._node(_Linear(0.0, value.terms)): 1.0})
        self.named.update(i for i in value.terms if self.nodes[i].operation != "variable")
        self._names[name] = value

    def sum_node(self, value: _Linear) -> int:
        _in_range(1 + abs(value.constant))
        arguments = tuple(sorted(value.terms))
        weights = tuple(value.terms[index] for index in arguments)
        return self._shared(Node("sum", arguments, weights, value.constant + 0.0))

    def _node(self, value: _Linear) -> int:
        multiple = value.multiple
        return multiple[0] if multiple and multiple[1] == 1 else self.sum_node(value)

    def _shared(self, node: Node) -> int:
        if node not in self._indices:
            self._indices[node] = len(self.nodes)
            self.nodes.append(node)
        return self._indices[node]

    def _apply(self, operation: str, *arguments: _Linear, number: float = 0.0) -> _Linear:
        node = Node(operation, tuple(sorted(map(self._node, arguments))), (), number)
        return _Linear(0.0, {self._shared(node): 1.0})

    def _linear(self, index: int) -> _Linear:
        node = self.nodes[index]
        if node.operation != "sum" or index in self.named:
            return _Linear(0.0, {index: 1.0})
        return _Linear(node.number, dict(zip(node.arguments, node.weights, strict=True)))

    def build(self, formula: tree.Expression) -> _Linear:
        match formula:
            case tree.Name(name):
                return self._names[name]
            case tree.Number(value):
                return _constant(value)
            case tree.Pi():
                return _constant(math.pi)
            case tree.Negation(operand):
                return self.build(operand).times(-1.0)
            case tree.Sum(first, terms):
                signed = (self.build(t).times(1.0 if sign == "+" else -1.0) for sign, t in terms)
                return _added(self.build(first), *signed)
            case tree.Product(first, factors):
                built = [(by, self.build(factor)) for by, factor in factors]
                rest = (f if by == "*" else self._power(f, -1.0) for by, f in built)
                return self._product(self.build(first), *rest)
            case tree.Power(base, exponent):
                return self._raised(self.build(base), self.build(exponent))
            case tree.Call(function, arguments):
                return self._call(function, *map(self.build, arguments))
            case tree.PythonFunction():
                raise Unsupported("SCIP needs formulas, and cannot see inside a Python function")
        return self._decided(formula)

    def _decided(self, formula: tree.Expression) -> _Linear:
        """A condition on constants alone."""
        match formula:
            case tree.Conditional(condition, then, otherwise):
                return self.build(then if self._number(condition) else otherwise)
            case tree.Comparison(comparator, left, right):
                return _constant(tree.OPERATORS[comparator](*map(self._number, (left, right))))
        assert isinstance(formula, tree.Logic)
        truths = map(self._number, formula.conditions)
        if formula.word == "not":
            return _constant(not next(truths))
        return _constant(all(truths) if formula.word == "and" else any(truths))

    def _number(self, formula: tree.Expression) -> float:
        if (value := self.build(formula)).terms:
            raise Unsupported("SCIP cannot take a condition that depends on the variables")
        return value.constant

    def _product(self, *factors: _Linear) -> _Linear:
        varying = [factor for factor in factors if factor.terms]
        weight = math.prod(factor.constant for factor in factors if not factor.terms)
        if len(varying) < 2:
            return (varying[0] if varying else _constant(1)).times(weight)
        counts, shares = Counter[int](), 1.0
        for factor in varying:
            index, own = factor.multiple or (self._node(factor), 1.0)
            counts[index] += 1
            shares = _in_range(shares * own)
        powers = (self._power(self._linear(i), float(count)) for i, count in counts.items())
        return functools.reduce(self._times, powers).times(shares).times(weight)

    def _times(self, a: _Linear, b: _Linear) -> _Linear:
        for x, other in ((a, b), (b, a)):
            logarithm = self._indices.get(Node("log", (self._node(x),)))
            if logarithm in other.terms and len(other.terms) == 1:
                x_log_x = self._apply("xlogx", x).times(other.terms[logarithm])
                return _added(x_log_x, x.times(other.constant))
            first, second = self.nodes[self._node(x)], self.nodes[self._node(other)]
            if (first.operation, second.operation) == ("exp", "logistic"):
                power, opposite = (self._linear(node.arguments[0]) for node in (first, second))
                if not (shift := _added(power, opposite)).terms:  # as in exp(a)/(1 + exp(a))
                    logistic = self._apply("logistic", opposite.times(-1.0))
                    return logistic.times(math.exp(shift.constant))
        return self._apply("product", a, b)

    def _raised(self, base: _Linear, exponent: _Linear) -> _Linear:
        if not exponent.terms:
            return self._power(base, exponent.constant)
        self.bases.add(self._node(base))
        logarithm = self._call("log", base) if base.terms or base.constant > 0 else _constant(1)
        return self._call("exp", self._product(exponent, logarithm))

    def _power(self, base: _Linear, exponent: float) -> _Linear:
        if not base.terms:
            return _constant(math.pow(base.constant, exponent))
        if exponent in (0, 1):
            return base if exponent else _constant(1)
        if exponent == -1 and (power := self._one_plus_exp(base)):
            return self._apply("logistic", power.times(-1.0)).times(1 / base.constant)
        index, weight = base.multiple or (self._node(base), 1.0)
        if weight < 0 and not exponent.is_integer():
            index, weight = self._node(base.times(-1 / weight)), -weight
        inner = self.nodes[index]
        if exponent == 0.5 and (inner.operation, inner.number) == ("power", 2):
            return self._apply("abs", self._linear(inner.arguments[0])).times(math.sqrt(weight))
        if exponent == -1 and inner.operation in ("product", "power") and index not in self.named:
            return self._reciprocal(index).times(_in_range(1 / weight))
        result = self._apply("power", self._linear(index), number=exponent)
        return result.times(_in_range(math.pow(weight, exponent)))

    def _reciprocal(self, index: int) -> _Linear:
        """Factor by factor, since each of them stays farther from the pole than their product."""
        factors, waiting = [], [index]
        while waiting:
            node = self.nodes[inner := waiting.pop()]
            if inner in self.named or node.operation not in ("product", "power"):
                factors.append(self._power(self._linear(inner), -1.0))
            elif node.operation == "product":
                waiting += node.arguments
            else:
                factors.append(self._power(self._linear(node.arguments[0]), -node.number))
        return self._product(*factors)

    def _one_plus_exp(self, value: _Linear) -> _Linear | None:
        """The `a` with which the value is a multiple of 1 + exp(a), if there is one."""
        if len(value.terms) != 1 or not value.constant:
            return None
        ((index, weight),) = value.terms.items()
        if self.nodes[index].operation != "exp" or weight / value.constant <= 0:
            return None
        shift = _constant(math.log(weight / value.constant))
        return _added(self._linear(self.nodes[index].arguments[0]), shift)

    def _call(self, function: str, *arguments: _Linear) -> _Linear:
        if not any(argument.terms for argument in arguments):
            numbers = [argument.constant for argument in arguments]
            of_numbers = _OF_NUMBERS.get(function) or getattr(math, function)
            return _constant(of_numbers(numbers if function in ("min", "max") else numbers[0]))
        if function == "max":
            return functools.reduce(functools.partial(self._apply, "max"), arguments)
        if function == "min":
            return self._call("max", *(a.times(-1.0) for a in arguments)).times(-1.0)
        (a,) = arguments
        match function:
            case "sqrt":
                return self._power(a, 0.5)
            case "log10":
                return self._call("log", a).times(1 / math.log(10))
            case "tan":
                return self._product(self._call("sin", a), self._power(self._call("cos", a), -1.0))
            case "acos":
                return _added(_constant(math.pi / 2), self._call("asin", a).times(-1.0))
            case "log" if a.constant > 0 and (power := self._one_plus_exp(a)):
                return _added(self._apply("softplus", power), _constant(math.log(a.constant)))
            case "log" if a.multiple and a.multiple[1] > 0:
                index, weight = a.multiple
                return _added(self._apply("log", self._linear(index)), _constant(math.log(weight)))
        return self._apply(function, a)


def _names_in_use(problem: Problem) -> set[str]:
    sides = (side for constraint in problem.constraints for side in constraint.sides)
    nodes = (node for formula in (problem.objective, *sides) for node in tree.walk(formula))
    used = {node.name for node in nodes if isinstance(node, tree.Name)}
    for name, formula in reversed(problem.definitions):
        if name in used:
            used.update(node.name for node in tree.walk(formula) if isinstance(node, tree.Name))
    return used
