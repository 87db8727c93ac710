"""What the numbers in a problem's formulas say about the sizes of its variables.

Terms that are added or compared are taken to be equally large, and the argument of a function such
as exp to be about 1. In the logarithms of the sizes, each such statement is a linear equation.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from optlib.problem import expression as tree
from optlib.problem.model import Problem

Powers = tuple[tuple[int, float], ...]  # an unknown size's number, and its exponent

_CANCELLED = 1e-14  # constants whose sum is this share of them add up to zero
_ROUNDING, _LARGEST_REST = 2e-15, 1e-9  # of a constant, against the factors in its sum
_FEW_DIGITS = 12
_POSITIVE_FUNCTIONS = ("exp", "cosh")
_LOG_BASES = {"log": 1.0, "log10": math.log(10)}
_LARGEST_LOG = 230.0  # of a size: 1e100
_MOST_TERMS = 16  # of a `let` name that is written out in place. A chain would grow exponentially


class Term(NamedTuple):
    """A term that depends on the variables. Its size is exp(log) times powers of unknown sizes."""

    log: float = 0.0
    powers: Powers = ()
    sign: int = 1  # of its constant factor
    is_nonzero: bool = False  # if so, the term has that sign everywhere within the bounds
    logarithm_of: "Term | None" = None
    is_linear: bool = False  # a variable times a constant


class Terms(NamedTuple):
    """A sum. Constants are added up, and constant factors are multiplied into the terms."""

    constant: float
    terms: tuple[Term, ...] = ()

    def times(self, factor: float) -> "Terms":
        if not self.terms or factor == 0 or not math.isfinite(factor):
            return Terms(self.constant * factor)
        log, sign = math.log(abs(factor)), 1 if factor > 0 else -1
        terms = [Term(t[0] + log, t[1], t[2] * sign, *t[3:]) for t in self.terms]
        return Terms(self.constant * factor, tuple(terms))

    @property
    def has_doubtful_constant(self) -> bool:
        """Whether the constant may be a rounded 0, such as the 1e-16 that stands for sin(pi).

        The rest of a subtraction can be larger, and is known by having only a few binary digits.
        """
        if not (self.constant and self.terms and all(term.is_linear for term in self.terms)):
            return False
        share = math.log(abs(self.constant)) - max(term.log for term in self.terms)
        has_few_digits = (math.frexp(self.constant)[0] * 2**_FEW_DIGITS).is_integer()
        return share < math.log(_LARGEST_REST if has_few_digits else _ROUNDING)


_UNKNOWN = Terms(0.0, (Term(),))  # of a size of about 1


class Balance:
    """Collects the equations. The first unknowns are the variables' sizes, and sums' follow."""

    def __init__(self, problem: Problem, origins: list[float]) -> None:
        """Each variable is measured from its origin."""
        self.unknowns = len(problem.variables)
        # For each product of powers, the values that its logarithm should have.
        self.equations: dict[Powers, list[float]] = defaultdict(list)
        self.doubtful: dict[Powers, list[float]] = defaultdict(list)  # from a doubtful constant
        # For each variable, the numbers that are subtracted from it; 0 where it stands alone.
        self.offsets: dict[int, list[float]] = defaultdict(list)
        self._names: dict[str, Terms] = {}
        for index, (variable, origin) in enumerate(zip(problem.variables, origins, strict=True)):
            lower, upper = variable.lower, variable.upper
            term = Term(0.0, ((index, 1.0),), is_linear=True)
            if not origin and (lower > 0 or upper < 0):
                term = term._replace(sign=1 if lower > 0 else -1, is_nonzero=True)
            if variable.is_integer and not origin:
                term = term._replace(powers=(), is_linear=False)
            is_constant = lower == upper != 0
            self._names[variable.name] = Terms(lower) if is_constant else Terms(origin, (term,))
        for name, definition in problem.definitions:
            found = self.read(definition)
            self._names[name] = found if len(found.terms) <= _MOST_TERMS else self._single(found)

    def read(self, node: Any) -> Terms:
        kind = type(node)  # `match` would try one class after another, for the commonest too
        if kind is tree.Name:
            return self._names[node.name]
        if kind is tree.Number:
            return Terms(node.value)
        if kind is tree.Sum:
            return self._sum([("+", node.first), *node.rest])
        if kind is tree.Product:
            return self._product([("*", node.first), *node.rest])
        match node:
            case tree.Power(base, exponent):
                return self._power(self.read(base), self.read(exponent))
            case tree.Negation(operand):
                return self.read(operand).times(-1.0)
            case tree.Call(function, arguments):
                return self._call(function, list(map(self.read, arguments)))
            case tree.Pi():
                return Terms(math.pi)
            case tree.Comparison(_, left, right):
                self.size_of(self.difference(left, right))
            case tree.Logic(_, conditions):
                for condition in conditions:
                    self.read(condition)
            case tree.Conditional(condition, then, otherwise):
                self.read(condition)
                return self._either([self.read(then), self.read(otherwise)])
        return _UNKNOWN

    def difference(self, plus: tree.Expression, minus: tree.Expression) -> Terms:
        return _added([self.read(plus), self.read(minus).times(-1.0)])

    def size_of(self, total: Terms) -> Term:
        """The sum as one term. Notes that all its terms are of that size."""
        constant, terms = total
        if not math.isfinite(constant) or not (constant or terms):
            return Term()
        if total.has_doubtful_constant:
            size = self.size_of(Terms(0.0, terms))
            self.doubtful[size.powers].append(math.log(abs(constant)) - size.log)
            return size._replace(is_nonzero=False, is_linear=False)
        if len(terms) == 1 and not constant:
            if terms[0].is_linear:
                self.offsets[terms[0].powers[0][0]].append(0.0)
            return terms[0]
        if constant and terms and all(term.logarithm_of for term in terms):
            self._solve_logarithms(total)
        signs = {term.sign * term.is_nonzero for term in terms}
        signs |= {1 if constant > 0 else -1} if constant else set()
        sign = signs.pop() if len(signs) == 1 else 0
        known = [math.log(abs(constant))] if constant else [t.log for t in terms if not t.powers]
        if known:
            size = Term(max(known), (), sign or 1, bool(sign))
        else:
            size = Term(0.0, ((self.unknowns, 1.0),), sign or 1, bool(sign))
            self.unknowns += 1
        divisor = tuple((index, -power) for index, power in size.powers)
        for term in terms:
            self._equate(term.powers + divisor, size.log - term.log)
        return size

    def _equate(self, powers: Powers, log: float) -> None:
        if len(powers) == 1:
            ((index, power),) = powers
            powers, log = ((index, 1.0),), log / power
        if powers and abs(log) < _LARGEST_LOG:
            self.equations[powers].append(log)

    def _solve_logarithms(self, total: Terms) -> None:
        """log(x) + 27 says that x is about exp(-27)."""
        largest = max(term.log for term in total.terms)
        factors = [
            _raised(term.logarithm_of, term.sign * math.exp(term.log - largest))
            for term in total.terms
            if term.logarithm_of
        ]
        if abs(largest) < _LARGEST_LOG:
            product = _multiplied(factors)
            self._equate(product.powers, -total.constant * math.exp(-largest) - product.log)

    def _single(self, total: Terms) -> Terms:
        return Terms(0.0, (self.size_of(total),))

    def _sum(self, parts: list[tuple[str, tree.Expression]]) -> Terms:
        read = [self.read(p) if sign == "+" else self.read(p).times(-1.0) for sign, p in parts]
        total = _added(read)
        is_innermost = not any(part.constant and part.terms for part in read)
        if len(total.terms) == 1 and is_innermost and (term := total.terms[0]).is_linear:
            offset = -total.constant * term.sign * math.exp(min(-term.log, _LARGEST_LOG))
            self.offsets[term.powers[0][0]].append(offset)
        return total

    def _product(self, parts: list[tuple[str, tree.Expression]]) -> Terms:
        constant, factors = 1.0, []
        for by, part in parts:
            factor = self.read(part)
            if factor.terms:
                factors.append((factor, 1.0 if by == "*" else -1.0))
            elif by == "*":
                constant *= factor.constant
            else:
                constant = constant / factor.constant if factor.constant else math.nan
        if not factors:
            return Terms(constant)
        if len(factors) == 1 and factors[0][1] == 1:
            return factors[0][0].times(constant)
        product = _multiplied([_raised(self.size_of(factor), power) for factor, power in factors])
        return Terms(0.0, (product,)).times(constant)

    def _power(self, base: Terms, exponent: Terms) -> Terms:
        if not exponent.terms:
            if not base.terms:
                return _computed(math.pow, base.constant, exponent.constant)
            if not exponent.constant:
                return Terms(1.0)
            return Terms(0.0, (_raised(self.size_of(base), exponent.constant),))
        rate = math.log(base.constant) if not base.terms and base.constant > 0 else 1.0
        self._argument(exponent.times(rate))
        size = self.size_of(base)
        return Terms(0.0, (Term(is_nonzero=size.is_nonzero and size.sign > 0),))

    def _call(self, function: str, arguments: list[Terms]) -> Terms:
        if not any(argument.terms for argument in arguments):
            simple = {"abs": abs, "min": min, "max": max, "sign": lambda a: (a > 0) - (a < 0)}
            compute = simple.get(function) or getattr(math, function, None)
            return _computed(compute, *(argument.constant for argument in arguments))
        if function in tree.VARIADIC_FUNCTIONS:
            return self._either(arguments)
        argument = arguments[0]
        if function == "sqrt":
            return self._power(argument, Terms(0.5))
        if function == "abs":
            return Terms(
                0.0, (self.size_of(argument)._replace(sign=1, logarithm_of=None, is_linear=False),)
            )
        if function in _LOG_BASES:
            term = Term(-math.log(_LOG_BASES[function]), logarithm_of=self.size_of(argument))
            return Terms(0.0, (term,))
        if function == "sign":
            self.size_of(argument)
        else:
            self._argument(argument)
        return Terms(0.0, (Term(is_nonzero=function in _POSITIVE_FUNCTIONS),))

    def _argument(self, argument: Terms) -> None:
        size = self.size_of(argument)
        self._equate(size.powers, -size.log)

    def _either(self, choices: list[Terms]) -> Terms:
        """The size of a value that is one of these, as in max(a, b)."""
        sizes = [self.size_of(choice) for choice in choices if choice.constant or choice.terms]
        size = self.size_of(Terms(0.0, tuple(sizes)))
        return Terms(0.0, (Term(size.log, size.powers),))


def _added(parts: list[Terms]) -> Terms:
    constant = sum(part.constant for part in parts)
    if constant and abs(constant) < _CANCELLED * max(abs(part.constant) for part in parts):
        constant = 0.0
    return Terms(constant, tuple(term for part in parts for term in part.terms))


def _raised(term: Term, power: float) -> Term:
    if power == 1:
        return term
    powers = tuple((index, power * own) for index, own in term.powers if power * own)
    return Term(power * term.log, powers, term.sign if power % 2 == 1 else 1, term.is_nonzero)


def _multiplied(factors: list[Term]) -> Term:
    log, sign, is_nonzero = 0.0, 1, True
    powers: dict[int, float] = {}
    for factor in factors:
        log, sign = log + factor.log, sign * factor.sign
        is_nonzero = is_nonzero and factor.is_nonzero
        for index, power in factor.powers:
            powers[index] = powers.get(index, 0.0) + power
    return Term(log, tuple(sorted(pair for pair in powers.items() if pair[1])), sign, is_nonzero)


def _computed(function: Any, *numbers: float) -> Terms:
    try:
        return Terms(float(function(*numbers)))
    except (ArithmeticError, TypeError, ValueError):
        return _UNKNOWN
