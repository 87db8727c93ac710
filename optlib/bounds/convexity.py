"""Recognizes problems in which every local optimum is global: linear and convex quadratic ones."""

import casadi
import numpy as np

from optlib.intervals import graph as written
from optlib.problem.evaluate.graph import graph
from optlib.problem.model import Problem
from optlib.problem.rows import standard_rows

_ROUNDING = 8 * np.finfo(float).eps  # of an eigenvalue, for each row of a matrix with unit diagonal
_MOST_COUPLED = 1500  # variables. With more, the eigenvalues take seconds


def is_convex(problem: Problem) -> bool:
    """False also where it is not known."""
    if problem.logical_constraints or problem.has_discrete_variables:
        return False
    if not _is_quadratic_as_written(problem):
        return False
    formulas = graph(problem)
    x, values = formulas.x, formulas.values
    is_equality = [False, *(row.is_equality for row in standard_rows(problem))]
    curved = np.flatnonzero(casadi.which_depends(values, x, 2, True)).tolist()
    if any(is_equality[row] for row in curved):
        return False
    return all(_is_convex_quadratic(values[row]) for row in curved)


def _is_quadratic_as_written(problem: Problem) -> bool:
    """CasADi's graph cannot tell, since it takes sqrt(x^2) for linear, and x^2/x too."""
    try:
        nodes = written.graph(problem).nodes
    except written.Unsupported:
        return False
    degrees: list[float] = []
    for node in nodes:
        inner = [degrees[index] for index in node.arguments]
        match node.operation:
            case "variable":
                degrees.append(1)
            case "sum":
                degrees.append(max(inner, default=0))
            case "product":
                degrees.append(sum(inner))
            case "power" if node.number == 2:
                degrees.append(2 * inner[0])
            case _:
                return False
    return max(degrees) <= 2


def _is_convex_quadratic(formula: casadi.SX) -> bool:
    own = casadi.vcat(casadi.symvar(formula))
    curvature = casadi.hessian(formula, own)[0]
    if casadi.depends_on(curvature, own):
        return False
    hessian = casadi.evalf(curvature)
    entries = np.array(hessian.nonzeros())
    rows, columns = (np.array(i, dtype=int)[entries != 0] for i in hessian.sparsity().get_triplet())
    entries = entries[entries != 0]
    diagonal = np.zeros(own.numel())
    diagonal[rows[rows == columns]] = entries[rows == columns]
    if not (np.isfinite(entries).all() and (diagonal[rows] > 0).all()):
        return False
    if (np.bincount(rows, np.abs(entries), len(diagonal)) <= 2 * diagonal).all():
        return True  # by Gershgorin's circles
    used = np.unique(rows)
    if len(used) > _MOST_COUPLED:
        return False
    # With a unit diagonal, a steep direction cannot hide a slightly concave one.
    scaled = np.zeros((len(used), len(used)))
    places = np.searchsorted(used, rows), np.searchsorted(used, columns)
    scaled[places] = entries / np.sqrt(diagonal[rows] * diagonal[columns])
    return bool(np.linalg.eigvalsh(scaled)[0] >= -_ROUNDING * len(used))
