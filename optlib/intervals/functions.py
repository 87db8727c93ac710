"""The functions of one argument on intervals: their domains, their ranges and their inverses."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from optlib.intervals.arithmetic import (
    EVERYTHING,
    INF,
    NONNEGATIVE,
    TINY,
    Empty,
    Interval,
    above,
    below,
    hull_within,
    least_magnitude,
    magnitude,
    meet,
    negated,
)

_ROUNDING = 1e-14  # some of these are several operations
_UNIT: Interval = (-1.0, 1.0)
_QUARTER_TURNS: Interval = (-math.pi / 2, math.pi / 2)  # as floats, which atan(1e99) also gives
_LARGEST_ANGLE = 1e9  # beyond it, rounding hides where the crests are


@dataclass(frozen=True)
class Function:
    value: Callable[[float], float]
    image: Callable[[Interval], Interval]  # of an interval within the domain
    # Given its result and what is known of its argument, all that the argument can be.
    argument: Callable[[Interval, Interval], Interval] = lambda result, known: known
    domain: Interval = EVERYTHING


def _rising(
    value: Callable[[float], float],
    inverse: Callable[[float], float] | None,
    domain: Interval = EVERYTHING,
    values: Interval = EVERYTHING,
) -> Function:
    def image(a: Interval) -> Interval:
        return _between(value, a, domain, values)

    def argument(result: Interval, known: Interval) -> Interval:
        return meet(known, _between(inverse, result, values, domain)) if inverse else known

    return Function(value, image, argument, domain)


def _between(
    rising: Callable[[float], float], a: Interval, domain: Interval, values: Interval
) -> Interval:
    def at(x: float, outward: Callable[[float, float], float]) -> float:
        if not domain[0] < x < domain[1]:
            return values[x >= domain[1]]
        try:
            y = rising(x)
        except OverflowError:
            y = math.copysign(INF, x)
        return y if x == 0 and y == 1 else outward(y, _ROUNDING)

    lower, upper = at(a[0], below), at(a[1], above)
    if lower == INF or upper == -INF:  # nothing but a pole
        raise Empty
    return meet((lower, upper), values)


def _even(right_half: Function, value: Callable[[float], float]) -> Function:
    def argument(result: Interval, known: Interval) -> Interval:
        right = right_half.argument(result, NONNEGATIVE)
        return hull_within(known, right, negated(right))

    return Function(value, lambda a: right_half.image((least_magnitude(a), magnitude(a))), argument)


def _wave(value: Callable[[float], float], crest: float) -> Function:
    def passes(a: Interval, angle: float) -> bool:
        first, last = ((end - angle) / math.tau for end in a)
        slack = _ROUNDING * max(1.0, abs(first), abs(last))
        return math.ceil(first - slack) <= last + slack

    def image(a: Interval) -> Interval:
        if magnitude(a) > _LARGEST_ANGLE:
            return _UNIT
        ends = value(a[0]), value(a[1])
        lower = -1.0 if passes(a, crest + math.pi) else below(min(ends))
        return meet((lower, 1.0 if passes(a, crest) else above(max(ends))), _UNIT)

    return Function(value, image)


def _exp(x: float) -> float:
    return math.exp(x) or TINY


def _logistic(x: float) -> float:
    return 1 / (1 + math.exp(-x)) if x > 0 else _exp(x) / (1 + math.exp(x))


def _logit(y: float) -> float:
    return math.log(y / (1 - y)) if y < 0.25 else math.log1p((2 * y - 1) / (1 - y))


def _softplus(x: float) -> float:
    return max(x, 0.0) + math.log1p(_exp(-abs(x)))


def _x_log_x(x: float) -> float:
    return x * math.log(x) if x else 0.0


def _image_of_x_log_x(a: Interval) -> Interval:
    ends = _x_log_x(a[0]), _x_log_x(a[1])
    least = -1 / math.e if a[0] <= 1 / math.e <= a[1] else min(ends)
    return below(least, _ROUNDING), above(max(ends), _ROUNDING)


def _argument_of_x_log_x(result: Interval, known: Interval) -> Interval:
    return meet(known, (0.0, max(result[1], 3.0)))  # from e on, x log x is above x


def _sign(x: float) -> float:
    return float((x > 0) - (x < 0))


def _argument_of_sign(result: Interval, known: Interval) -> Interval:
    return meet(known, (0.0 if result[0] > -1 else -INF, 0.0 if result[1] < 1 else INF))


_EXP = _rising(_exp, math.log, values=NONNEGATIVE)
_LOG = _rising(math.log, _exp, domain=NONNEGATIVE)
_SAME = Function(float, lambda a: a, meet)
_FROM_ONE: Interval = (1.0, INF)

FUNCTIONS: dict[str, Function] = {
    "exp": _EXP,
    "log": _LOG,
    "abs": _even(_SAME, abs),
    "sin": _wave(math.sin, math.pi / 2),
    "cos": _wave(math.cos, 0.0),
    "asin": _rising(math.asin, math.sin, _UNIT, _QUARTER_TURNS),
    "atan": _rising(math.atan, math.tan, values=_QUARTER_TURNS),
    "sinh": _rising(math.sinh, math.asinh),
    "cosh": _even(_rising(math.cosh, math.acosh, NONNEGATIVE, _FROM_ONE), math.cosh),
    "tanh": _rising(math.tanh, math.atanh, values=_UNIT),
    "asinh": _rising(math.asinh, math.sinh),
    "acosh": _rising(math.acosh, math.cosh, _FROM_ONE, NONNEGATIVE),
    "atanh": _rising(math.atanh, math.tanh, _UNIT),
    "erf": _rising(math.erf, None, values=_UNIT),
    "sign": Function(_sign, lambda a: (_sign(a[0]), _sign(a[1])), _argument_of_sign),
    # These stand for formulas whose parts overflow, or have a pole, although the whole does not.
    "logistic": _rising(_logistic, _logit, values=(0.0, 1.0)),
    "softplus": _rising(_softplus, None, values=NONNEGATIVE),
    "xlogx": Function(_x_log_x, _image_of_x_log_x, _argument_of_x_log_x, NONNEGATIVE),
}
