"""A bound for a convex quadratic problem, from multipliers that need not be exact.

With multipliers of the right sign, the Lagrangian is convex, and is at most the objective at every
feasible point. So the least value of any of its tangent planes within the bounds is a bound.
"""

import math
from collections.abc import Sequence

import casadi
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from optlib.problem.evaluate.evaluator import Array
from optlib.problem.evaluate.graph import graph
from optlib.problem.model import Point, Problem
from optlib.problem.rows import standard_rows
from optlib.problem.sizes import sizes

_NOISE = 1e-13  # of the largest force
_CORRECTIONS = 8
_ROUNDING = 1e-13  # of a slope, for the size of the terms that cancel in it
_AT_A_BOUND = 1e-4  # of the variable's size
_REGULARIZATION, _REFINEMENTS = 1e-13, 6


@np.errstate(all="ignore")
def dual_bound(problem: Problem, x: Point, multipliers: Sequence[float]) -> float:
    """Of the minimized objective. `multipliers` are the verdict's, for the point x."""
    rows, formulas = standard_rows(problem), graph(problem)
    parts = [formulas.values, formulas.jacobian, formulas.hessian]
    function = casadi.Function("parts", [formulas.x, formulas.weights], parts)
    is_free = np.array([False, *(row.is_equality for row in rows)])
    weights = np.array(
        [1.0, *(problem.sign * r.per_limit * multipliers[r.constraint] for r in rows)]
    )
    weights = np.where(is_free, weights, np.maximum(weights, 0.0))
    values, jacobian, hessian = function(x, weights)
    values, jacobian, hessian = values.full().ravel(), _matrix(jacobian), _matrix(hessian)

    point = np.array(x)
    size = np.maximum(np.abs(point - sizes(problem).origins), sizes(problem).typical)
    down, up = np.array([(v.lower, v.upper) for v in problem.variables]).T - point
    slope = jacobian.T @ weights
    step, is_loose = np.zeros(len(x)), np.zeros(len(x), dtype=bool)
    reaches = abs(jacobian) @ size  # of each row

    # Along a variable without a bound the plane must be level, so step and weights are corrected.
    for _ in range(_CORRECTIONS):
        is_loose |= np.where(slope > 0, -down, up) > _AT_A_BOUND * size
        shares = np.concatenate([[0.0], np.abs(weights[1:])])
        scaled = sparse.hstack([hessian * size, jacobian.T * shares], format="csr")
        change = _least_solution(scaled[np.flatnonzero(is_loose)], -slope[is_loose])
        step += size * change[: len(x)]
        weights += shares * change[len(x) :]
        weights = np.where(is_free, weights, np.maximum(weights, 0.0))
        forces = np.abs(weights) * reaches
        weights[1:][forces[1:] < _NOISE * forces.max()] = 0.0  # or it would have to be levelled
        hessian = _matrix(function(x, weights)[2])
        slope = jacobian.T @ weights + hessian @ step
        terms = abs(jacobian).T @ np.abs(weights) + abs(hessian) @ size
        to_the_end = np.where(slope > 0, down, up) - step
        is_level = (np.abs(slope) <= _ROUNDING * terms) & np.isinf(to_the_end)
        if math.isfinite(fall := np.where(is_level, 0.0, slope * to_the_end).sum()):
            break
    bound = float(weights @ values + slope @ step - step @ (hessian @ step) / 2 + fall)
    return bound if math.isfinite(bound) else -math.inf


def _least_solution(matrix: sparse.csr_array, wanted: Array) -> Array:
    """The shortest vector that the matrix maps to what is wanted, or as near to it as it can."""
    rows, columns = matrix.shape
    if not rows:
        return np.zeros(columns)
    norms = np.asarray(abs(matrix).sum(axis=1)).ravel()
    norms[norms == 0] = 1.0
    matrix, wanted = sparse.diags_array(1 / norms) @ matrix, wanted / norms
    blocks = [
        [sparse.eye_array(columns), matrix.T],
        [matrix, -_REGULARIZATION * sparse.eye_array(rows)],
    ]
    solve = splu(sparse.block_array(blocks, format="csc")).solve
    solution = np.zeros(columns)
    for _ in range(_REFINEMENTS):
        solution += solve(np.concatenate([np.zeros(columns), wanted - matrix @ solution]))[:columns]
    return solution


def _matrix(numbers: casadi.DM) -> sparse.csc_array:
    return sparse.csc_array(numbers.sparse())
