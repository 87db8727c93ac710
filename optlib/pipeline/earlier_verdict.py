"""A point's values as releases up to 0.2.0 computed them, so that their archives still verify.

They did not round a nearly whole number, gave values outside a formula's domain where CasADi had
simplified it, and took any violation up to 1e-6 for feasible.
"""

from collections.abc import Sequence

import numpy as np

from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import BufferedFunction
from optlib.problem.evaluate.compiled import evaluator
from optlib.problem.evaluate.graph import graph
from optlib.problem.model import Problem
from optlib.verdict.discrete import discrete_violations


def earlier_values(problem: Problem, x: Sequence[float] | None) -> dict[str, float] | None:
    """`f` and `violation`, or None if the point had none."""
    if x is None:
        return None
    point, functions = np.array(x, dtype=float), evaluator(problem)
    values = _simplified(problem)(point) if problem.has_formulas else functions.values(point)
    if not (np.isfinite(values).all() and np.isfinite(point).all()):
        return None
    split = 1 + functions.n_inequalities
    excess = values[1:split], abs(values[split:]), functions.lower - point, point - functions.upper
    violation = max(0.0, *np.concatenate(excess), *discrete_violations(problem, point).values())
    return {"f": problem.sign * float(values[0]), "violation": float(violation)}


@per_problem
def _simplified(problem: Problem) -> BufferedFunction:
    return BufferedFunction([graph(problem).x], [graph(problem).simplified])
