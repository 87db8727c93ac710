"""Feasible points from optlib's own methods, to start SCIP from and to check it against."""

import itertools
import time
from collections.abc import Iterator
from dataclasses import replace

from optlib.bounds.evidence import Evidence
from optlib.errors import InputError
from optlib.methods.core.solve import new_run, search
from optlib.methods.resolve import check_supported, resolve_method
from optlib.problem.model import Point, Problem, Variable

_LEAST_SECONDS = 0.01
_MOST_POINTS = 5  # of SCIP's, until one is feasible
_BOUGHT_LEAD = 0.25  # of the tolerance. A slight violation can buy it, so it makes no point better
_ONE_POLISH, _ALL_POLISHING = 0.1, 0.3  # shares of the time limit


def solved_from(problem: Problem, start: Point, seconds: float, **settings: object) -> Point | None:
    """Where the default method ends. The point has not been judged."""
    method = resolve_method({**settings, "max_seconds": max(seconds, _LEAST_SECONDS)})
    try:
        check_supported(method.settings, problem)
    except InputError:
        return None
    return search(new_run(problem, start, method, log_iterations=False)).x


def polished(problem: Problem, x: Point, seconds: float) -> Point | None:
    """After a local solve that leaves the discrete variables as they are."""
    if problem.has_discrete_variables:
        pairs = zip(problem.variables, x, strict=True)
        held = tuple(Variable(v.name, at, at) if v.is_discrete else v for v, at in pairs)
        problem = replace(problem, variables=held, compact=None)
    return solved_from(problem, x, seconds, restarts="false")


class Polisher:
    """Adds SCIP's points to the evidence, both as they are and after a local solve."""

    def __init__(self, evidence: Evidence, seconds: float, deadline: float) -> None:
        self._evidence, self._deadline = evidence, deadline
        self._each, self._left = _ONE_POLISH * seconds, _ALL_POLISHING * seconds
        self._seen: set[Point] = set()

    def offer(self, points: Iterator[Point]) -> None:
        evidence = self._evidence
        for x in itertools.islice(points, _MOST_POINTS):
            if x == evidence.best or x in self._seen:
                return
            self._seen.add(x)
            began = time.monotonic()
            seconds = min(self._each, self._left, self._deadline - began)
            is_feasible = evidence.add_point(polished(evidence.problem, x, seconds))
            self._left -= time.monotonic() - began
            if evidence.add_point(x, _BOUGHT_LEAD) or is_feasible:
                return
