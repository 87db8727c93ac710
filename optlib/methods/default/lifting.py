"""Runs a search on a problem with further variables, on behalf of the original problem."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optlib.methods.core.counter import EvaluationCounter
from optlib.methods.core.run import Outcome, Run
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Point, Problem


class _Counter(EvaluationCounter):
    """Each point is also one of the original problem, whose counter keeps budget and best point."""

    def __init__(self, lifted: Problem, original: EvaluationCounter) -> None:
        super().__init__(lifted, original.budget)
        self._original = original
        self.evaluations, self.gradients, self.hessians = (
            original.evaluations,
            original.gradients,
            original.hessians,
        )

    def values(self, x: Array) -> Array:
        self.report()
        self._original.values(x[: self._original.functions.n])
        self.evaluations += 1
        return self.functions.values(x)

    def report(self) -> None:
        self._original.gradients, self._original.hessians = self.gradients, self.hessians


def search_lifted(
    run: Run, lifted: Problem, start: Sequence[float], search: Callable[[Run], Outcome]
) -> Outcome:
    """The first variables of `lifted` are the run's. The logs show those, but the outcome all."""
    n, counter = run.counter.functions.n, _Counter(lifted, run.counter)
    inner = Run(lifted, tuple(start), run.method, counter, run.logs_iterations)
    inner.logged_variables = n
    if run.box:
        own = counter.functions
        inner.box = np.append(run.box[0], own.lower[n:]), np.append(run.box[1], own.upper[n:])

    def original(x: Point) -> dict[str, Any]:
        """Outside the original's domain, the values of the lifted problem stand."""
        violation = run.counter.violation_of(x) if x else math.inf
        found: dict[str, Any] = {"x": x[: run.logged_variables]}
        if violation < math.inf:
            found |= {"f": run.problem.sign * run.counter.rank_of(x)[1], "violation": violation}
        return found

    try:
        return search(inner)
    finally:
        counter.report()
        for stage in inner.stages:
            change = stage.penalized - run.stages[-1].penalized if run.stages else None
            run.stages.append(stage._replace(change=change, **original(stage.x)))
        run.iterations += [row._replace(**original(row.x)) for row in inner.iterations]
