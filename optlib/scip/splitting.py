"""Divides a box into smaller ones, which SCIP sees better."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from optlib.intervals.arithmetic import INF, Interval
from optlib.intervals.box import Box
from optlib.intervals.graph import Graph

_STEP = 16  # towards zero or infinity, where halving would take too long
_HEAD_START = 3  # bisections, for a variable that is known to be at fault


def pieces(box: Box, cuts: Mapping[int, Interval]) -> list[dict[int, Interval]]:
    """Limits that divide the box: first the part within all the cuts, and then the rest."""
    inner: dict[int, Interval] = {}
    rest = []
    for index, (lower, upper) in cuts.items():
        if box.ranges[index][0] < lower:
            rest.append({**inner, index: (-INF, lower)})
        if box.ranges[index][1] > upper:
            rest.append({**inner, index: (upper, INF)})
        inner[index] = lower, upper
    return [inner, *rest]


def bisection(
    box: Box, coarse: Collection[int], typical: Sequence[float], times: Mapping[int, int]
) -> dict[int, Interval]:
    """A cut of one variable, if any can be cut. They take turns, but those in coarse nodes lead."""
    suspects, variables = set(_variables_in(box.graph, coarse)), box.graph.problem.variables

    def turn(index: int) -> tuple[int, bool]:
        head_start = _HEAD_START * (index in suspects)
        return times.get(index, 0) - head_start, not variables[index].is_discrete

    for index in sorted(range(len(variables)), key=turn):
        lower, upper = box.ranges[index]
        middle = _middle(lower, upper, typical[index])
        if variables[index].is_integer and math.isfinite(middle):
            middle = math.floor(middle) + 0.5
        if lower < middle < upper:
            return {index: (-INF, middle)}
    return {}


def _variables_in(graph: Graph, nodes: Collection[int]) -> Iterator[int]:
    inside = set(nodes)
    for index in reversed(range(len(graph.nodes))):
        if index in inside:
            inside.update(graph.nodes[index].arguments)
            if index < len(graph.origins):
                yield index


def _middle(lower: float, upper: float, typical: float) -> float:
    """By orders of magnitude, if the range spans many."""
    if lower < 0 < upper:
        return 0.0 if upper - lower > _STEP * typical else lower / 2 + upper / 2
    if lower < 0:
        return -_middle(-upper, -lower, typical)
    if upper == INF:
        return _STEP * max(lower, typical)
    if lower == 0:
        return min(_STEP * typical, upper / 4)
    return math.sqrt(lower) * math.sqrt(upper)
