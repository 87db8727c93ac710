"""Where a formula, as it is written, has no value.

CasADi simplifies as it builds: sqrt(x)^2 becomes x, and (x/y)*y too. Arithmetic also hides a pole,
as in exp(-1/x^2). So each operation's domain is tested beside the formula, on its operands.
"""

import functools
import math
from collections.abc import Sequence

import casadi

_unary, _binary = casadi.SX.unary, casadi.SX.binary
_ZERO, _ONE, _MINUS_ONE = casadi.SX(0), casadi.SX(1), casadi.SX(-1)

_ZERO_WITH_OPERAND = {casadi.OP_NEG, casadi.OP_SQ, casadi.OP_SQRT, casadi.OP_FABS, casadi.OP_TWICE}
_NEVER_ZERO = {casadi.OP_EXP, casadi.OP_INV, casadi.OP_COSH}
_DEEPEST_FACTOR = 8  # definitions can make a product of any depth


class Domain:
    """Collects the tests of one formula. Each is true where an operation is undefined."""

    def __init__(self) -> None:
        self._tests: dict[tuple[int, int, int], casadi.SX] = {}
        self.divisors: list[casadi.SX] = []  # with the arguments of logarithms
        self.has_edges = False  # that belong to the domain

    def outside(self) -> casadi.SX | None:
        """True where the formula is undefined. None if that is nowhere."""
        if not self._tests:
            return None
        either = functools.reduce(functools.partial(_binary, casadi.OP_OR), self._tests.values())
        return None if either.is_zero() else either

    def exclude(self, where: casadi.SX) -> None:
        self._tests[casadi.OP_ASSIGN, where.element_hash(), 0] = where

    def of_call(self, function: str, argument: casadi.SX) -> None:
        self.has_edges |= function in ("sqrt", "asin", "acos", "acosh")
        if function in ("sqrt", "log", "log10"):
            self._exclude_if(casadi.OP_LT, argument, _ZERO)
            if function != "sqrt":
                self.of_divisor(argument)
        elif function in ("asin", "acos", "atanh"):
            beyond = casadi.OP_LE if function == "atanh" else casadi.OP_LT
            self._exclude_if(beyond, argument, _MINUS_ONE)
            self._exclude_if(beyond, _ONE, argument)
            self.divisors += [1 - argument, 1 + argument] if function == "atanh" else []
        elif function == "acosh":
            self._exclude_if(casadi.OP_LT, argument, _ONE)

    def of_power(self, base: casadi.SX, exponent: casadi.SX) -> None:
        if exponent.is_constant():
            power = float(exponent)
            if not power.is_integer():
                self._exclude_if(casadi.OP_LT, base, _ZERO)
                self.has_edges |= power > 0
            if power < 0:
                self.of_divisor(base)
        elif not (base.is_constant() and float(base) > 0):
            self.exclude(casadi.logic_and(base < 0, casadi.floor(exponent) < exponent))
            self.has_edges = True
            as_divisor = Domain()
            as_divisor.of_divisor(base)
            if (is_zero := as_divisor.outside()) is not None:
                self.exclude(casadi.logic_and(is_zero, exponent < 0))

    def of_divisor(self, divisor: casadi.SX, depth: int = 0) -> None:
        """A product is tested by its factors, so that an underflow does not pass for a pole."""
        operation = divisor.op() if depth < _DEEPEST_FACTOR else None
        if operation == casadi.OP_MUL:
            self.of_divisor(divisor.dep(0), depth + 1)
            self.of_divisor(divisor.dep(1), depth + 1)
        elif operation == casadi.OP_DIV or operation in _ZERO_WITH_OPERAND:
            self.of_divisor(divisor.dep(0), depth + 1)
        elif operation in (casadi.OP_POW, casadi.OP_CONSTPOW):
            base, exponent = divisor.dep(0), divisor.dep(1)
            self.exclude(casadi.logic_and(base == 0, exponent > 0))
            self.divisors.append(base)
        elif operation not in _NEVER_ZERO and (operation != casadi.OP_CONST or divisor.is_zero()):
            self._exclude_if(casadi.OP_EQ, divisor, _ZERO)
            self.divisors.append(divisor)

    def _exclude_if(self, comparison: int, left: casadi.SX, right: casadi.SX) -> None:
        key = comparison, left.element_hash(), right.element_hash()
        if key not in self._tests:
            self._tests[key] = _binary(comparison, left, right)


def restricted(values: casadi.SX, outside: Sequence[casadi.SX | None]) -> casadi.SX:
    """NaN where `outside` holds. An infinite value stays, since its sign tells of a pole."""
    if all(where is None for where in outside):
        return values
    is_outside = casadi.vcat([_ZERO if where is None else where for where in outside])
    is_hidden = _binary(casadi.OP_AND, is_outside, _unary(casadi.OP_FABS, values) < math.inf)
    return values + _binary(casadi.OP_IF_ELSE_ZERO, is_hidden, casadi.SX(math.nan))
