"""One node's range from those of its arguments, and what its range leaves for them."""

from collections.abc import Sequence

from optlib.intervals.arithmetic import (
    EVERYTHING,
    INF,
    NONNEGATIVE,
    Interval,
    base_of,
    factor_of,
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
from optlib.intervals.polynomials import polynomial_range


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
        return polynomial_range(nodes, ranges, node, known)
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
