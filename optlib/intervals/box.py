"""A part of the search space, as a range for each variable and each part of the formulas."""

import bisect
import math
from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from optlib.intervals.arithmetic import EVERYTHING, INF, Empty, Interval, holds, meet
from optlib.intervals.enclosure import domain, image, preimages
from optlib.intervals.graph import Graph, Unsupported, graph
from optlib.problem.model import Point, Problem, Variable
from optlib.problem.rows import standard_rows
from optlib.problem.sizes import sizes

_UNDERFLOW = 1e-290  # a value below it may be computed as zero
_PROGRESS = 0.05  # an end that moves by less than this share is not worth passing on
_VISITS_PER_NODE, _LEAST_VISITS, _MOST_VISITS = 12, 400, 100_000


@dataclass(frozen=True)
class Box:
    """Its ranges hold every point that meets the constraints and lies within `limits`."""

    graph: Graph
    ranges: list[Interval]  # of each node
    limits: Mapping[int, Interval]  # on nodes, from the functions' domains and from splitting

    @property
    def bound(self) -> float:
        return self.ranges[self.graph.objective][0]

    def within(self, limits: Mapping[int, Interval]) -> "Box | None":
        """The part in which these nodes have these ranges. None if it has no feasible point."""
        with suppress(Empty):
            new = {i: meet(own, self.limits.get(i, EVERYTHING)) for i, own in limits.items()}
            return Box(self.graph, self._tightened(new), {**self.limits, **new})
        return None

    def up_to(self, cutoff: float) -> "Box | None":
        """Without points whose objective is above the cutoff. None if that leaves none."""
        if self.ranges[self.graph.objective][1] <= cutoff:
            return self
        with suppress(Empty):
            ranges = self._tightened({self.graph.objective: (-INF, cutoff)})
            return Box(self.graph, ranges, self.limits)
        return None

    def values_at(self, x: Point) -> list[float] | None:
        """Of each node at a feasible point. None if that lies outside the box."""
        pairs = zip(x, self.graph.origins, strict=True)
        point = [(value - origin, value - origin) for value, origin in pairs]
        with suppress(Empty):
            ranges = _forward(self.graph, point)
            for index, limit in self.limits.items():
                meet(ranges[index], limit)
            return [lower / 2 + upper / 2 for lower, upper in ranges]
        return None

    def _tightened(self, limits: Mapping[int, Interval]) -> list[Interval]:
        ranges = list(self.ranges)
        for index, limit in limits.items():
            ranges[index] = _allowed(self.graph, index, meet(ranges[index], limit))
        _propagate(self.graph, ranges, [j for i in limits for j in (i, *self.graph.users[i])])
        return ranges


def whole_box(problem: Problem, tolerance: float) -> Box | None:
    """None if no point is feasible. A row may be violated by `tolerance` of its size, up to 1."""
    formulas = graph(problem)
    pairs = zip(problem.variables, formulas.origins, strict=True)
    with suppress(Empty):
        ranges = _forward(formulas, [(v.lower - at, v.upper - at) for v, at in pairs], True)
        limits: dict[int, Interval] = {}
        for node in formulas.nodes:
            if node.arguments and not holds(domain(node), ranges[index := node.arguments[0]]):
                limits[index] = meet(domain(node), limits.get(index, EVERYTHING))
        rows = zip(formulas.rows, standard_rows(problem), sizes(problem).rows.tolist(), strict=True)
        for index, row, size in rows:
            slack = max(tolerance * min(size, 1.0), _UNDERFLOW)
            ranges[index] = meet(ranges[index], (-slack if row.is_equality else -INF, slack))
        _propagate(formulas, ranges, reversed(range(len(ranges))))
        return Box(formulas, ranges, limits)
    return None


def _forward(formulas: Graph, variables: list[Interval], checks: bool = False) -> list[Interval]:
    ranges = [_allowed(formulas, *pair) for pair in enumerate(variables)]
    ranges += [EVERYTHING] * (len(formulas.nodes) - len(ranges))
    for index in range(len(ranges)):
        if index >= len(variables):
            ranges[index] = image(formulas.nodes, ranges, index, EVERYTHING)
        # The logarithm would cut off points at which the power exists.
        if checks and index in formulas.bases and ranges[index][0] <= 0:
            raise Unsupported(
                "SCIP can take a variable exponent only if bounds keep its base positive"
            )
    return ranges


def _propagate(formulas: Graph, ranges: list[Interval], first: Iterable[int]) -> None:
    """Passes ranges up and down the graph while they shrink. Raises `Empty` if one vanishes."""
    nodes, users = formulas.nodes, formulas.users
    waiting = deque(dict.fromkeys(first))
    is_waiting = set(waiting)
    visits = min(max(_VISITS_PER_NODE * len(nodes), _LEAST_VISITS), _MOST_VISITS)

    def narrow(index: int, new: Interval, by: int) -> None:
        if new != (old := ranges[index]):
            ranges[index] = new = _allowed(formulas, index, new)
            if _has_shrunk(old, new):
                fresh = [i for i in (index, *users[index]) if i != by and i not in is_waiting]
                waiting.extend(fresh)
                is_waiting.update(fresh)

    while waiting and (visits := visits - 1):
        is_waiting.discard(index := waiting.popleft())
        if (node := nodes[index]).operation != "variable":
            narrow(index, image(nodes, ranges, index, ranges[index]), index)
            left = preimages(node, ranges, ranges[index])
            for argument, new in zip(node.arguments, left, strict=True):
                narrow(argument, meet(new, ranges[argument]), index)
    for index in range(len(formulas.origins), len(nodes)):  # small gains add up in the objective
        ranges[index] = image(nodes, ranges, index, ranges[index])


def _has_shrunk(old: Interval, new: Interval) -> bool:
    width = new[1] - new[0]
    return any(
        was != end and abs(end - was) > _PROGRESS * min(width, abs(end))
        for was, end in zip(old, new, strict=True)
    )


def _allowed(formulas: Graph, index: int, a: Interval) -> Interval:
    """With its ends moved in to whole numbers or listed values, if it is such a variable's."""
    if index >= len(formulas.origins):
        return a
    variable: Variable = formulas.problem.variables[index]
    if values := variable.values:
        inside = values[bisect.bisect_left(values, a[0]) : bisect.bisect_right(values, a[1])]
        if not inside:
            raise Empty
        return inside[0], inside[-1]
    if variable.is_integer:
        lower = a[0] if math.isinf(a[0]) else float(math.ceil(a[0]))
        return meet(a, (lower, a[1] if math.isinf(a[1]) else float(math.floor(a[1]))))
    return a
