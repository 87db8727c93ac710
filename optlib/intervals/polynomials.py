"""Ranges of sums whose terms have no bounds. Term by term, x^2 - x could be anything."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from optlib.intervals.arithmetic import (
    INF,
    Interval,
    least_magnitude,
    magnitude,
    meet,
    power,
    product,
    scaled,
    total,
)
from optlib.intervals.graph import Node

Monomial = Counter[int]  # whole exponents, by node
Terms = Sequence[tuple[float, Monomial]]

_MOST_FACTORED_TERMS = 100
_MOST_FACTORS = 20  # of one term
_ROUNDING = 1 + 1e-9


def polynomial_range(
    nodes: Sequence[Node], ranges: Sequence[Interval], node: Node, known: Interval
) -> Interval:
    """The part of `known` that a sum can reach, by its highest powers."""
    unbounded = [i for i in node.arguments if magnitude(ranges[i]) == INF]
    if len(unbounded) < 2 or all(nodes[i].operation == "variable" for i in unbounded):
        return known
    terms = [(w, _monomial(nodes, i)) for w, i in zip(node.weights, node.arguments, strict=True)]
    terms.append((node.number, Monomial()))
    opposite = [(-weight, monomial) for weight, monomial in terms]
    known = meet(known, (_least(terms, ranges), -_least(opposite, ranges)))
    if len(terms) <= _MOST_FACTORED_TERMS:
        for base in sorted({base for _, monomial in terms for base in monomial}):
            if magnitude(ranges[base]) == INF and least_magnitude(ranges[base]):
                known = meet(known, _factored(terms, ranges, base))
    return known


def _monomial(nodes: Sequence[Node], index: int) -> Monomial:
    factors, waiting = Monomial(), [(index, 1)]
    for _ in range(_MOST_FACTORS):
        if not waiting:
            return factors
        inner, exponent = waiting.pop()
        node = nodes[inner]
        if node.operation == "product":
            waiting += [(argument, exponent) for argument in node.arguments]
        elif node.operation == "power" and node.number.is_integer():
            waiting.append((node.arguments[0], exponent * int(node.number)))
        else:
            factors[inner] += exponent
    return Monomial({index: 1})


def _term(weight: float, monomial: dict[int, int], ranges: Sequence[Interval]) -> Interval:
    value = 1.0, 1.0
    for factor, exponent in monomial.items():
        if exponent:
            value = product(value, power(ranges[factor], float(exponent)))
    return scaled(weight, value)


def _factored(terms: Terms, ranges: Sequence[Interval], base: int) -> Interval:
    """Far from zero, x^3 - x^2 is x^3 (1 - 1/x), which is plainly large."""
    degree = max(monomial[base] for _, monomial in terms)
    quotients = [_term(w, {**m, base: m[base] - degree}, ranges) for w, m in terms]
    return product(_term(1.0, {base: degree}, ranges), total(quotients))


def _least(terms: Terms, ranges: Sequence[Interval]) -> float:
    """A lower bound, from one polynomial in each node."""
    polynomials: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    mixed, least = [], []
    for weight, monomial in terms:
        if len(monomial) == 1 and (degree := monomial.total()) > 0:
            polynomials[next(iter(monomial))][degree] += weight
        else:
            mixed.append((weight, monomial))
    squares = {base: polynomial.get(2, 0.0) for base, polynomial in polynomials.items()}
    for weight, monomial in mixed:
        own = _term(weight, monomial, ranges)[0]
        curvatures = [squares.get(base, 0.0) for base in monomial]
        if own == -INF and list(monomial.values()) == [1, 1] and min(curvatures) > 0:
            share = _ROUNDING * abs(weight) / math.prod(map(math.sqrt, curvatures)) / 2
            for base in monomial:  # since 2|xy| <= x^2 + y^2, in any units
                polynomials[base][2] -= share * squares[base]
        else:
            least.append(own)
    least += [_least_of_one(polynomial, ranges[base]) for base, polynomial in polynomials.items()]
    return total([(value, INF) for value in least])[0]


def _least_of_one(polynomial: dict[int, float], a: Interval) -> float:
    """Term by term near zero, and factored where the highest power outweighs the others."""
    terms = [(weight, Monomial({0: degree})) for degree, weight in polynomial.items() if weight]
    plain = total([_term(weight, monomial, [a]) for weight, monomial in terms])[0]
    if plain > -INF:
        return plain
    top, leading = max((monomial[0], abs(weight)) for weight, monomial in terms)
    lower = ((abs(w) / leading, top - m[0]) for w, m in terms if m[0] < top)
    far = 2 * max(((len(terms) * ratio) ** (1 / gap) for ratio, gap in lower), default=0.0)
    if not 0 < far < INF:
        return plain
    least = [INF]
    for piece in (a[0], min(a[1], -far)), (max(a[0], far), a[1]):
        if piece[0] <= piece[1]:
            least.append(_factored(terms, [piece], 0)[0])
    if a[0] <= far and -far <= a[1]:
        near = meet(a, (-far, far))
        least.append(total([_term(weight, monomial, [near]) for weight, monomial in terms])[0])
    return min(least)
