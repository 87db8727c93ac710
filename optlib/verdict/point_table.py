"""Verdicts on a table of points from anywhere, and whether each reported f fits its point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optlib.files.points import PointTable
from optlib.problem.evaluate.evaluator import Array
from optlib.problem.model import Point, Problem
from optlib.verdict.discrete import rounded
from optlib.verdict.judge import judge, violations
from optlib.verdict.limits import Limits, limits
from optlib.verdict.status import Status, Verdict

_ARITHMETIC = 1e-10  # another program adds the same terms in another order


@dataclass(frozen=True)
class CheckedPoint:
    line: int
    x: Point
    verdict: Verdict
    violations: dict[str, float]  # by how much, for each name in `verdict.violated`
    within_rounding: bool  # infeasible, but by no more than the digits left off x could explain
    reported_f: float | None
    f_matches: bool | None  # None without a reported f

    @property
    def passes(self) -> bool:
        is_usable = self.verdict.status not in (Status.INFEASIBLE, Status.FAILED)
        return is_usable and self.f_matches is not False


@np.errstate(all="ignore")
def check_points(problem: Problem, table: PointTable) -> list[CheckedPoint]:
    return [_check_row(problem, table, row) for row in range(len(table.points))]


def _check_row(problem: Problem, table: PointTable, row: int) -> CheckedPoint:
    line, x, reported = table.lines[row], table.points[row], table.reported_f[row]
    verdict = judge(problem, x)
    matches = None if reported is None else False
    if verdict.f is None:
        return CheckedPoint(line, x, verdict, {}, False, reported, matches)

    all_limits, point = limits(problem), np.array(rounded(problem, x))
    levels = all_limits.levels(point, all_limits.evaluator.values(point))
    play = _play(all_limits, point, table.resolutions[row])
    amounts = violations(problem, point, levels) if verdict.violated else {}
    unexplained = violations(
        problem, point, np.sign(levels) * np.maximum(np.abs(levels) - play[1:], 0)
    )
    if reported is not None:
        allowed = play[0] + (table.reported_f_resolution[row] or 0) + _ARITHMETIC * abs(verdict.f)
        matches = bool(abs(reported - verdict.f) <= allowed)
    within_rounding = bool(amounts) and not unexplained
    return CheckedPoint(line, x, verdict, amounts, within_rounding, reported, matches)


def _play(all_limits: Limits, x: Array, resolutions: Sequence[float]) -> Array:
    """How far the objective and each level can move within the last printed digits of x."""

    def measure(point: Array) -> Array:
        values = all_limits.evaluator.values(point)
        return np.append(values[0], all_limits.levels(point, values))

    centre = measure(x)
    play = np.zeros(len(centre))
    for index, resolution in enumerate(resolutions):
        # Nobody rounds a result to "3": it is meant exactly, and a play of 1 would excuse any f.
        is_exact = resolution == 1 and abs(x[index]) < 100
        step = np.zeros(len(x))
        step[index] = max(0.0 if is_exact else resolution, 1e-14 * abs(x[index]))
        changes = np.abs([measure(all_limits.clip(y, x)) - centre for y in (x + step, x - step)])
        play += np.nan_to_num(changes, posinf=0.0).max(axis=0)
    return play
