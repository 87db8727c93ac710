"""The same formulas, built so that the chain rule does not multiply zero by infinity.

That gives NaN at smooth points in two ways. A part may overflow, as in 1/(1 + exp(1000 x)), so here
each part is a mantissa times exp(shift). Or a part may be constant just where a root has no slope,
as in sqrt(max(x, 0)) for x < 0, so here each part knows where it is constant.

These derivatives cost several times as much. They are compiled when a NaN first appears.
"""

import functools
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import casadi
from casadi import SX

from optlib.problem import expression as tree
from optlib.problem.cache import per_problem
from optlib.problem.evaluate.graph import Graph, call, graph, standard_formulas, symbolic
from optlib.problem.model import Problem

_unary, _binary = SX.unary, SX.binary
_add, _subtract, _times, _both, _either, _only_if = (
    functools.partial(_binary, getattr(casadi, f"OP_{name}"))
    for name in ("ADD", "SUB", "MUL", "AND", "OR", "IF_ELSE_ZERO")
)
_ZERO, _ONE = SX(0), SX(1)

_STEEP_AT_EDGE = {"sqrt": 1.0, "asin": 0.0, "acos": 0.0, "acosh": 2.0}  # with a regular argument
_LEVELLING_OFF = ("atan", "tanh", "erf")
_FAR = 100.0  # beyond exp of this, those functions are level, and so is exp(-u)
_LARGEST_PLAIN_POWER = 8


@per_problem
def safeguarded_graph(problem: Problem) -> Graph | None:
    """Only its derivatives differ from those of the problem's graph. None if they would not."""
    values = safeguarded(problem, standard_formulas(problem))
    return None if values is None else replace(graph(problem), simplified=values)


def safeguarded(problem: Problem, formulas: Iterable[tree.Expression]) -> SX | None:
    """These formulas in the problem's names. None if they hold nothing to guard against."""
    builder = _Builder(problem, graph(problem).names)
    values = [_value(builder.build(formula)) for formula in formulas]
    return casadi.vcat(values) if builder.has_safeguards else None


class _Part(NamedTuple):
    """Its value is mantissa * exp(shift). A shift comes from `floor`, so it has no derivative."""

    mantissa: SX
    shift: SX = _ZERO
    is_flat: SX = _ZERO  # true where the part is constant round the point


class _Builder:
    def __init__(self, problem: Problem, names: dict[str, SX]) -> None:
        self._names, self.has_safeguards = names, False
        self._parts = {v.name: _Part(names[v.name]) for v in problem.variables}
        for name, definition in problem.definitions:
            self._parts[name] = self.build(definition)

    def build(self, node: tree.Expression) -> _Part:
        part = self._part(node)
        if part.mantissa.is_constant() and part.shift.is_constant():
            return _Part(_value(part), _ZERO, _ONE)
        self.has_safeguards |= not (part.shift.is_zero() and part.is_flat.is_zero())
        return part

    def _part(self, node: tree.Expression) -> _Part:
        match node:
            case tree.Name(name):
                return self._parts[name]
            case tree.Sum(first, rest) | tree.Product(first, rest):
                total = self.build(first)
                for sign, other in rest:
                    total = (_sum if sign in "+-" else _product)(total, sign, self.build(other))
                return total
            case tree.Negation(operand):
                part = self.build(operand)
                return part._replace(mantissa=_unary(casadi.OP_NEG, part.mantissa))
            case tree.Power(base, exponent):
                return _power(self.build(base), self.build(exponent))
            case tree.Call(function, arguments) if function != "sign":
                self.has_safeguards |= function in tree.VARIADIC_FUNCTIONS
                return _call(function, list(map(self.build, arguments)))
            case tree.Conditional(condition, then, otherwise):
                truth = symbolic(condition, self._names)
                return _chosen(truth, self.build(then), self.build(otherwise))
        return _Part(symbolic(node, self._names), _ZERO, _ONE)  # a number, or a step function


def _value(part: _Part, shift: SX = _ZERO) -> SX:
    """Divided by exp(shift)."""
    if part.shift is shift:
        return part.mantissa
    return _times(part.mantissa, _unary(casadi.OP_EXP, _subtract(part.shift, shift)))


def _capped(part: _Part) -> SX:
    """The value, for a function that cannot tell a huge argument from a larger one."""
    if part.shift.is_zero():
        return part.mantissa
    most = casadi.floor(_FAR - casadi.log(casadi.fabs(part.mantissa)))
    return _value(part._replace(shift=casadi.fmin(part.shift, most)))


def _aligned(a: _Part, b: _Part) -> tuple[SX, SX, SX]:
    """Both mantissas under the larger shift, and that shift."""
    if a.shift.is_zero() and b.shift.is_zero():
        return a.mantissa, b.mantissa, _ZERO
    shift = _binary(casadi.OP_FMAX, a.shift, b.shift)
    return _value(a, shift), _value(b, shift), shift


def _are_flat(a: _Part, b: _Part) -> SX:
    return _ZERO if a.is_flat.is_zero() or b.is_flat.is_zero() else _both(a.is_flat, b.is_flat)


def _stays_at(part: _Part, mantissa: SX) -> SX:
    if part.is_flat.is_zero():
        return _ZERO
    return _both(part.is_flat, _binary(casadi.OP_EQ, part.mantissa, mantissa))


def _where(condition: SX, then: SX, otherwise: SX) -> SX:
    """Unlike a product with 0, it keeps out a NaN of the other branch and of its derivatives."""
    if condition.is_constant():
        return otherwise if condition.is_zero() else then
    return _add(_only_if(condition, then), _only_if(_unary(casadi.OP_NOT, condition), otherwise))


def _chosen(condition: SX, then: _Part, otherwise: _Part) -> _Part:
    return _Part(*(_where(condition, a, b) for a, b in zip(then, otherwise, strict=True)))


def _sum(a: _Part, sign: str, b: _Part) -> _Part:
    left, right, shift = _aligned(a, b)
    return _Part((_add if sign == "+" else _subtract)(left, right), shift, _are_flat(a, b))


def _product(a: _Part, sign: str, b: _Part) -> _Part:
    vanishes = _stays_at(a, _ZERO)
    if sign == "*":
        mantissa, shift = _times(a.mantissa, b.mantissa), _add(a.shift, b.shift)
        if not (also := _stays_at(b, _ZERO)).is_zero():
            vanishes = _either(vanishes, also)
    else:
        mantissa = _binary(casadi.OP_DIV, a.mantissa, b.mantissa)
        shift = _subtract(a.shift, b.shift)
    return _chosen(vanishes, _Part(_ZERO, _ZERO, _ONE), _Part(mantissa, shift, _are_flat(a, b)))


def _exp(u: SX, is_flat: SX) -> _Part:
    shift = _unary(casadi.OP_FLOOR, u)
    return _Part(_unary(casadi.OP_EXP, _subtract(u, shift)), shift, is_flat)


def _power(base: _Part, exponent: _Part) -> _Part:
    power, is_flat = _capped(exponent), _are_flat(base, exponent)
    vanishes = _stays_at(base, _ZERO)
    if not vanishes.is_zero():
        vanishes = _both(vanishes, power > 0)
    mantissa = _where(vanishes, _ONE, base.mantissa)
    if power.is_constant() and abs(float(power)) <= _LARGEST_PLAIN_POWER:
        raised = _Part(_binary(casadi.OP_POW, mantissa, power), _times(power, base.shift), is_flat)
    else:
        is_regular = mantissa != 0 if power.is_constant() else mantissa > 0
        logarithm = casadi.log(casadi.fabs(_where(is_regular, mantissa, _ONE))) + base.shift
        raised = _exp(power * logarithm, is_flat)
        if power.is_constant():
            raised = raised._replace(mantissa=raised.mantissa * casadi.sign(mantissa) ** power)
        plain = _Part(_value(base._replace(mantissa=mantissa)) ** power, _ZERO, is_flat)
        raised = _chosen(is_regular, raised, plain)
    return _chosen(vanishes, _Part(_ZERO, _ZERO, _ONE), raised)


def _extreme(function: str, a: _Part, b: _Part) -> _Part:
    left, right, shift = _aligned(a, b)
    chosen = _chosen(left > right if function == "max" else left < right, a, b)
    return _chosen(left == right, _Part((left + right) / 2, shift, _are_flat(a, b)), chosen)


def _call(function: str, arguments: list[_Part]) -> _Part:
    if function in tree.VARIADIC_FUNCTIONS:
        return functools.reduce(functools.partial(_extreme, function), arguments)
    if function == "atan2":
        return _Part(call(function, list(_aligned(*arguments)[:2])), _ZERO, _are_flat(*arguments))
    mantissa, shift, is_flat = part = arguments[0]
    if function == "exp":
        return _exp(_capped(part), is_flat)
    if function in ("sinh", "cosh"):
        u = _capped(part)
        shift, sign = casadi.floor(casadi.fabs(u)), 1 if function == "cosh" else -1
        far = (casadi.exp(u - shift) + sign * casadi.exp(-u - shift)) / 2
        return _Part(_where(shift == 0, call(function, [u]), far), shift, is_flat)
    if function in ("log", "log10"):
        of_shift = shift if function == "log" else shift / math.log(10)
        return _Part(_add(call(function, [mantissa]), of_shift), _ZERO, is_flat)
    if function == "abs":
        return part._replace(mantissa=call(function, [mantissa]))
    if function == "sqrt":
        u, shift = mantissa, shift / 2
    else:
        u, shift = _capped(part) if function in _LEVELLING_OFF else _value(part), _ZERO
    if function not in _STEEP_AT_EDGE or is_flat.is_zero():
        return _Part(call(function, [u]), shift, is_flat)
    edge = casadi.sign(u)  # these functions end at -1, 0 or 1, and `sign` has no derivative
    is_held = _stays_at(_Part(u, _ZERO, is_flat), edge)
    regular = call(function, [_where(is_held, SX(_STEEP_AT_EDGE[function]), u)])
    return _Part(_where(is_held, call(function, [edge]), regular), shift, is_flat)
