"""Why a search has come to rest at an infeasible point."""

import math

import numpy as np

from optlib.methods.core.result import StopReason
from optlib.methods.core.search_problem import SearchPoint, SearchProblem
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.sizes import largest_sizes

_CANCELLED = 1e-3  # the share of the pulls that may remain: a stage under a huge r is inexact


def why_infeasible(problem: SearchProblem, point: SearchPoint, multipliers: Array) -> StopReason:
    """The violation is locally least if the pulls of the violated constraints cancel."""
    jacobian = problem.jacobian(point.x)[1:]
    pull = multipliers[1:] @ jacobian
    size = largest_sizes(point.x, math.inf)
    scale = np.abs(multipliers[1:]) @ (np.abs(jacobian) @ size + np.abs(point.values[1:]))
    cancels = np.abs(pull * problem.free(point.x, pull)) @ size <= _CANCELLED * scale
    return StopReason.LOCALLY_INFEASIBLE if cancels else StopReason.STALLED
