"""One node's range from those of its arguments, and what its range leaves for them."""

from collections import Counter
from collections.abc import Sequence

from optlib.intervals.arithmetic import (
    EVERYTHING,
    INF,
    NONNEGATIVE,
    Interval,
    base_of,
    factor_of,
    least_magnitude,
    magnitude,
    meet,
    negated,
    power,
    product,
    scaled,
    total,
    totals_of_others,
)
from optlib.intervals.functions import FUNCTIONS
from optlib.intervals.graph import Node

_MOST_FACTORED_TERMS = 100
_MOST_FACTORS = 20  # of one term


def domain(node: Node) -> Interval:
    """Of its argument, with the poles."""
    if node.operation == "power":
        return EVERYTHING if node.number.is_integer() else NONNEGATIVE
    return FUNCTIONS[node.operation].domain if node.operation in FUNCTIONS else EVERYTHING


def image(
    nodes: Sequence[Node], ranges: Sequence[Interval], index: int, known: Interval
) -> Interval:
    """The part of `known` that the node can reach, given the ranges of its arguments."""
    node = nodes[index]
    if node.operation == "sum":
        known = meet(known, total([*_terms(node, ranges), (node.number, node.number)]))
        return _factored(nodes, ranges, node, known)
    a = ranges[node.arguments[0]]
    if node.operation == "power":
        return power(a, node.number, known)
    if node.operation == "product":
        return meet(known, product(a, ranges[node.arguments[1]]))
    if node.operation == "max":
        b = ranges[node.arguments[1]]
        return meet(known, (max(a[0], b[0]), max(a[1], b[1])))
    function = FUNCTIONS[node.operation]
    return meet(known, function.image(meet(a, function.domain)))


def preimages(node: Node, ranges: Sequence[Interval], result: Interval) -> list[Interval]:
    """What the node's range leaves of those of its arguments."""
    known = [ranges[argument] for argument in node.arguments]
    if node.operation == "sum":
        terms = [*_terms(node, ranges), (node.number, node.number), negated(result)]
        others = zip(known, node.weights, totals_of_others(terms), strict=False)
        return [meet(own, scaled(-1 / weight, rest)) for own, weight, rest in others]
    if node.operation == "power":
        return [base_of(result, node.number, known[0])]
    if node.operation == "product":
        return [factor_of(result, known[1], known[0]), factor_of(result, known[0], known[1])]
    if node.operation == "max":
        pairs = zip(known, reversed(known), strict=True)
        return [meet(own, result if b[1] < result[0] else (-INF, result[1])) for own, b in pairs]
    function = FUNCTIONS[node.operation]
    return [function.argument(result, meet(known[0], function.domain))]


def _terms(node: Node, ranges: Sequence[Interval]) -> list[Interval]:
    return [scaled(w, ranges[i]) for i, w in zip(node.arguments, node.weights, strict=True)]


def _factored(
    nodes: Sequence[Node], ranges: Sequence[Interval], node: Node, known: Interval
) -> Interval:
    """Far from zero, x^3 - x^2 may seem to be anything, but x^3 (1 - 1/x) is plainly large."""
    if not 1 < len(node.arguments) <= _MOST_FACTORED_TERMS:
        return known
    unbounded = [i for i in node.arguments if magnitude(ranges[i]) == INF]
    if len(unbounded) < 2 or all(nodes[i].operation == "variable" for i in unbounded):
        return known
    terms = [_factors(nodes, index) for index in node.arguments]
    for base in sorted({base for term in terms for base in term}):
        degree = max(term[base] for term in terms)
        if degree <= 0 or magnitude(ranges[base]) < INF or not least_magnitude(ranges[base]):
            continue
        quotients = [scaled(node.number, power(ranges[base], -float(degree)))]
        for weight, term in zip(node.weights, terms, strict=True):
            quotient = weight, weight
            for factor, exponent in {**term, base: term[base] - degree}.items():
                if exponent:
                    quotient = product(quotient, power(ranges[factor], float(exponent)))
            quotients.append(quotient)
        known = meet(known, product(power(ranges[base], float(degree)), total(quotients)))
    return known


def _factors(nodes: Sequence[Node], index: int) -> Counter[int]:
    """The nodes of which this one is a product, with their whole exponents."""
    factors, waiting = Counter[int](), [(index, 1)]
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
    return Counter({index: 1})
