"""Narrows an infeasible problem down to a few constraints that cannot all hold."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from optlib.bounds.boxes import box_search
from optlib.bounds.evidence import Evidence
from optlib.problem.expression import Number
from optlib.problem.model import Constraint, Point, Problem

_SHARE_PER_TEST = 0.25  # of the time that is left, so that one hard subset does not end the search


def conflicts(problem: Problem, nearest: Point, deadline: float) -> Iterator[tuple[str, ...]]:
    """Ever smaller sets of names. None at all if the objective's domain is part of the conflict."""

    def cannot_hold(constraints: tuple[Constraint, ...], share: float) -> bool:
        subset = replace(problem, objective=Number(0.0), constraints=constraints, compact=None)
        evidence, seconds = Evidence(subset), share * (deadline - time.monotonic())
        evidence.add_point(nearest)
        search = box_search(evidence, seconds, time.monotonic() + seconds)
        while evidence.best is None and search.step():
            pass
        return evidence.best is None and search.bound == math.inf

    kept = problem.constraints
    if not cannot_hold(kept, 1.0):
        return
    yield tuple(constraint.name for constraint in kept)
    # Deletion in blocks that halve: a few among thousands are found with few tests.
    size = len(kept)
    while size:
        size, first = (size + 1) // 2, 0
        while first < len(kept) and time.monotonic() < deadline:
            rest = kept[:first] + kept[first + size :]
            if cannot_hold(rest, _SHARE_PER_TEST):
                kept = rest
                yield tuple(constraint.name for constraint in kept)
            else:
                first += size
        if size == 1:
            return
