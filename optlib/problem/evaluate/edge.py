"""One root, power, asin, acos or acosh in a formula: a domain that includes its own end."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optlib.problem import expression as tree
from optlib.problem.evaluate.graph import graph, standard_formulas, symbolic
from optlib.problem.model import Problem, Variable

# Each function's inverse, its domain and its range.
_INVERTED = {
    "asin": ("sin", (-1.0, 1.0), (-math.pi / 2, math.pi / 2)),
    "acos": ("cos", (-1.0, 1.0), (0.0, math.pi)),
    "acosh": ("cosh", (1.0, math.inf), (0.0, math.inf)),
}
_HALF = tree.Number(0.5)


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


def edges_in(problem: Problem) -> Iterator[Edge]:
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
