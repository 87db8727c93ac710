"""Sums, products and powers of intervals. Each result holds every exact one, despite rounding.

An infinite end means that there is no bound. It is never a value, so zero times it is zero.
"""

import math
import sys
from collections.abc import Sequence

Interval = tuple[float, float]

INF = math.inf
EVERYTHING: Interval = (-INF, INF)
NONNEGATIVE: Interval = (0.0, INF)
TINY = 1e-300  # stands for whatever is nearer to zero, so that an underflow keeps its sign

_LARGEST = sys.float_info.max
_ROUNDING = 4 * sys.float_info.epsilon  # of one operation, or of a function of the C library
_ROUNDING_OF_ROOTS = 1e-12  # the error of the exponent 1/p is multiplied by the logarithm


class Empty(Exception):
    """No number meets the conditions."""


def below(x: float, rounding: float = _ROUNDING) -> float:
    """A number that is surely not above the exact value of which x is the computed one."""
    if -TINY <= x <= TINY:
        return 0.0 if x >= 0 else -2 * TINY
    return _LARGEST if x == INF else x - rounding * abs(x)


def above(x: float, rounding: float = _ROUNDING) -> float:
    return -below(-x, rounding) + 0.0


def meet(a: Interval, b: Interval) -> Interval:
    lower, upper = a[0] if a[0] > b[0] else b[0], a[1] if a[1] < b[1] else b[1]
    if lower > upper:
        raise Empty
    return lower, upper


def hull_within(limits: Interval, *pieces: Interval) -> Interval:
    """The least interval that holds all that the pieces have within the limits."""
    inside = [piece for piece in pieces if piece[0] <= limits[1] and piece[1] >= limits[0]]
    if not inside:
        raise Empty
    return meet(limits, (min(piece[0] for piece in inside), max(piece[1] for piece in inside)))


def holds(outer: Interval, inner: Interval) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def negated(a: Interval) -> Interval:
    return -a[1], -a[0]


def magnitude(a: Interval) -> float:
    return max(-a[0], a[1])


def least_magnitude(a: Interval) -> float:
    return max(a[0], -a[1], 0.0)


def total(terms: Sequence[Interval]) -> Interval:
    return below(_added([t[0] for t in terms], -INF)), above(_added([t[1] for t in terms], INF))


def _added(numbers: list[float], on_overflow: float) -> float:
    try:
        return math.fsum(numbers)  # rounded once, however much cancels
    except OverflowError:
        return on_overflow


def totals_of_others(terms: Sequence[Interval]) -> list[Interval]:
    """For each term, the sum of all the others."""
    lower = _least_sums_of_others([term[0] for term in terms])
    upper = _least_sums_of_others([-term[1] for term in terms])
    return [(low, -high) for low, high in zip(lower, upper, strict=True)]


def _least_sums_of_others(numbers: list[float]) -> list[float]:
    # Taking the largest off the whole sum would leave only its rounding error.
    largest = max(range(len(numbers)), key=lambda index: abs(numbers[index]))
    rest = below(_added(numbers[:largest] + numbers[largest + 1 :], -INF))
    whole = below(rest + numbers[largest])
    sums = [-INF] * len(numbers) if whole == -INF else [below(whole - x) for x in numbers]
    sums[largest] = rest
    return sums


def scaled(factor: float, a: Interval) -> Interval:
    if factor == 1:
        return a
    if factor == -1:
        return negated(a)
    lower, upper = a if factor > 0 else (a[1], a[0])
    return below(_times(factor, lower)), above(_times(factor, upper))


def product(a: Interval, b: Interval) -> Interval:
    ends = _times(a[0], b[0]), _times(a[0], b[1]), _times(a[1], b[0]), _times(a[1], b[1])
    return below(min(ends)), above(max(ends))


def _times(x: float, y: float) -> float:
    if not (x and y):
        return 0.0
    return x * y or math.copysign(TINY, x * y)


def factor_of(result: Interval, other: Interval, known: Interval) -> Interval:
    """The part of `known` that, times a number of `other`, can give a number of `result`."""
    if not least_magnitude(result) and not least_magnitude(other):
        return known
    return hull_within(known, *(product(result, piece) for piece in _powers(other, -1.0)))


def power(a: Interval, exponent: float, known: Interval = EVERYTHING) -> Interval:
    """Over the part of `a` where it is defined."""
    return hull_within(known, *_powers(a, exponent))


def _powers(a: Interval, exponent: float) -> list[Interval]:
    """Of the positive and of the negative part, since a pole may lie between them."""
    pieces = []
    if a[1] > 0 or (a[1] == 0 and exponent > 0):
        pieces.append(_power_of_positive((max(a[0], 0.0), a[1]), exponent))
    if a[0] < 0 and exponent.is_integer():
        mirrored = _power_of_positive((max(-a[1], 0.0), -a[0]), exponent)
        pieces.append(negated(mirrored) if exponent % 2 else mirrored)
    return pieces


def base_of(result: Interval, exponent: float, known: Interval) -> Interval:
    """The part of `known` whose power can lie in `result`."""

    def roots(of: Interval) -> list[Interval]:
        if of[1] < 0 or (of[1] == 0 and exponent < 0):
            return []
        return [_power_of_positive((max(of[0], 0.0), of[1]), 1 / exponent, _ROUNDING_OF_ROOTS)]

    pieces = roots(result)
    if exponent.is_integer():
        pieces += map(negated, roots(negated(result) if exponent % 2 else result))
    return hull_within(known, *pieces)


def _power_of_positive(a: Interval, exponent: float, rounding: float = _ROUNDING) -> Interval:
    low, high = a if exponent > 0 else (a[1], a[0])
    return (
        1.0 if low == 1 else below(_raised(low, exponent), rounding),
        1.0 if high == 1 else above(_raised(high, exponent), rounding),
    )


def _raised(x: float, exponent: float) -> float:
    if x == 0:
        return 0.0 if exponent > 0 else INF
    try:
        return math.pow(x, exponent) or TINY
    except OverflowError:
        return INF
