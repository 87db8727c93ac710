"""A problem's values over a stretch of its variables, for pictures."""

from collections.abc import Callable

import numpy as np

from optlib.problem.cache import per_problem
from optlib.problem.evaluate.buffers import bind, by_rows
from optlib.problem.evaluate.graph import graph
from optlib.problem.model import Problem, Variable
from optlib.problem.rows import StandardRow, standard_rows
from optlib.report.findings import ProblemFindings
from optlib.verdict.feasibility import feasibility

_LARGEST = 1e150  # beyond it, the drawing's own arithmetic overflows
_MOST_ROWS = 40  # more lines than this hide the picture, and their values fill the memory
_MOST_EQUALITIES = 12
_MOST_VALUES = 60  # of a discrete variable: more would run together
_NUMBERS_AT_ONCE = 500_000
_PROBES, _REACHES = 41, 3.0 ** np.arange(6)  # across a box, and its sizes in widths of the picture


def is_crowded(problem: Problem) -> bool:
    return len(standard_rows(problem)) > _MOST_ROWS


def drawn_rows(problem: Problem) -> list[StandardRow]:
    """In a crowded problem, the first inequality stands for the largest of them all."""
    rows = list(standard_rows(problem))
    if not is_crowded(problem):
        return rows
    inequalities = [row for row in rows if not row.is_equality]
    return inequalities[:1] + rows[len(inequalities) :][:_MOST_EQUALITIES]


def values_at(problem: Problem, points: np.ndarray) -> np.ndarray:
    """For a column per point: f in the user's sense, then the drawn rows. NaN if undefined."""
    count = min(points.shape[1], max(1, _NUMBERS_AT_ONCE // graph(problem).values.numel()))
    evaluate, arguments, results = _mapped(problem, count)
    split = 1 + sum(not row.is_equality for row in standard_rows(problem))
    parts = []
    for first in range(0, points.shape[1], count):
        some = points.T[first : first + count]
        arguments[: len(some)] = some
        evaluate()
        found = results[: len(some)]
        if is_crowded(problem):
            largest = [found[:, 1:split].max(axis=1, keepdims=True)] if split > 1 else []
            found = np.hstack([found[:, :1], *largest, found[:, split:][:, :_MOST_EQUALITIES]])
        parts.append(found.copy())
    values = np.vstack(parts).T
    values[0] *= problem.sign
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


@per_problem
def _mapped(problem: Problem, count: int) -> tuple[Callable[[], None], np.ndarray, np.ndarray]:
    """A call that evaluates this many points, and its arrays, with a row for each point."""
    x, values = graph(problem).x, graph(problem).values
    arguments, results = np.zeros((count, x.numel())), np.zeros((count, values.numel()))
    return bind(by_rows([x], [values]).map(count), [arguments], [results]), arguments, results


def is_allowed(problem: Problem, points: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Defined, and within the bounds and inequalities. Equalities have no width to show."""
    inequalities = [1 + i for i, row in enumerate(drawn_rows(problem)) if not row.is_equality]
    lower, upper = bounds_of(problem).T[:, :, None]
    inside = ((lower <= points) & (points <= upper)).all(axis=0)
    return inside & (values[inequalities] <= 0).all(axis=0) & np.isfinite(values).all(axis=0)


def allowed_values(variable: Variable, low: float, high: float) -> np.ndarray | None:
    """Those between two limits. None if it is continuous, or they are too dense to draw."""
    low, high = max(low, variable.lower), min(high, variable.upper)
    if variable.values:
        values = np.array([value for value in variable.values if low <= value <= high])
        return values if len(values) <= _MOST_VALUES else None
    if variable.is_integer and high - low <= _MOST_VALUES:
        return np.arange(np.ceil(low), np.floor(high) + 1)
    return None


def allowed_points(problem: Problem, box: np.ndarray, fineness: int) -> np.ndarray | None:
    """The feasible ones, as columns: dots, or rows of them where a variable is continuous."""
    axes = list(map(allowed_values, problem.variables, *box.T))
    if all(axis is None for axis in axes):
        return None
    sides = zip(axes, box, strict=True)
    filled = [
        np.linspace(side[0], side[1], fineness) if axis is None else axis for axis, side in sides
    ]
    points = np.array(np.meshgrid(*filled)).reshape(len(axes), -1)
    if not points.size:
        return points
    values = values_at(problem, points)
    values[1:] -= _tolerance(problem, points.T[0])  # whole numbers often lie right on a boundary
    return points[:, is_allowed(problem, points, values)]


def _tolerance(problem: Problem, x: np.ndarray) -> float:
    return feasibility(problem).strictest(x.astype(float))


def bounds_of(problem: Problem) -> np.ndarray:
    return np.array([[variable.lower, variable.upper] for variable in problem.variables], float)


def window(found: ProblemFindings, visited: np.ndarray) -> np.ndarray:
    """Limits for each variable that take in starts and end points, and what was visited nearby."""
    anchors = [*found.featured["start"], *(end.run["x"] for end in found.lettered.values())]
    box = box_around(np.array(anchors), 0)
    reach = 4 * np.maximum(np.ptp(box, axis=1), np.ptp(box, axis=1).max() / 3)
    near = ((box[:, 0] - reach <= visited) & (visited <= box[:, 1] + reach)).all(axis=1)
    return box_around(np.vstack([box.T, visited[near]]), 0.1)


def widened_to_constraints(problem: Problem, box: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Take in the nearest edge of each constraint that a row of `stops` violates, if it has one
    within reach. The picture of an infeasible problem can then show the conflict."""
    is_equality = np.array([row.is_equality for row in drawn_rows(problem)], dtype=bool)[:, None]
    at_stops = values_at(problem, stops.T)[1:]
    is_violated = np.where(is_equality, np.abs(at_stops), at_stops) > _tolerance(problem, stops[0])
    sides = {
        row: np.sign(at_stops[row][hit][0]) for row, hit in enumerate(is_violated) if hit.any()
    }
    offsets = np.array(np.meshgrid(*[np.linspace(-1, 1, _PROBES)] * len(box))).reshape(len(box), -1)
    offsets = offsets[:, np.argsort((offsets**2).sum(axis=0), kind="stable")]
    edges = [stops[0]]
    for reach in _REACHES:
        points = stops[0][:, None] + reach * np.ptp(box, axis=1)[:, None] * offsets
        for row, g in enumerate(values_at(problem, points)[1:] if sides else ()):
            if row in sides and (is_beyond := sides[row] * g < 0).any():
                edges.append(points[:, is_beyond.argmax()])
                del sides[row]
    middle, half = np.mean(edges, axis=0), np.ptp(edges, axis=0) / 2
    return box_around(np.vstack([box.T, *edges, middle - 2 * half, middle + 2 * half]), 0.02)


def box_around(points: np.ndarray, margin: float) -> np.ndarray:
    """Where the points hardly differ in a variable, its own size or 1 gives the width."""
    low, high = points.min(axis=0), points.max(axis=0)
    middle, width = low / 2 + high / 2, high - low
    size = np.maximum(np.abs(middle), 1)
    thin = width < 1e-3 * np.abs(middle) + 1e-9
    if not thin.all():
        size = np.clip(width[~thin].max(), 1e-3 * np.abs(middle), size)
    width = np.where(thin, size, width)
    return np.column_stack([middle - (0.5 + margin) * width, middle + (0.5 + margin) * width])
