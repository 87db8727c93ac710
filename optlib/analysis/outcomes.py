"""Which runs count as solutions, and which of those reached a value."""

import numpy as np
import pandas as pd

from optlib.methods.core.result import LIMITS
from optlib.problem.model import Problem
from optlib.problem.sizes import sizes
from optlib.problem.tolerance import allowance
from optlib.verdict.status import Status


def is_feasible(runs: pd.DataFrame) -> pd.Series:
    """An unbounded run ends on a feasible point, but that point solves nothing."""
    return runs["status"].isin([Status.OPTIMAL.value, Status.FEASIBLE.value])


def without_repeats(runs: pd.DataFrame) -> pd.DataFrame:
    """A start that is listed twice gives one stored run, and so one sample."""
    return runs.drop_duplicates(["problem", "variant", "run_id"])


def stop_codes(runs: pd.DataFrame) -> pd.Series:
    return runs["stop_reason"].str.replace(r"(?s):.*", "", regex=True)


def is_cut_short(runs: pd.DataFrame) -> pd.Series:
    return stop_codes(runs).isin([limit.value for limit in LIMITS])


def reaches(runs: pd.DataFrame, problem: Problem, value: float | None) -> pd.Series:
    """Feasible, and no worse than `value` by more than its allowance."""
    if value is None:
        return pd.Series(False, index=runs.index)
    shortfall = problem.sign * (runs["f"].astype(float) - value)
    return is_feasible(runs) & (shortfall <= allowance(problem, value))


def are_at(points: np.ndarray, place: np.ndarray, problem: Problem) -> np.ndarray:
    """For an array of points, whether each agrees with `place` in every coordinate."""
    return sizes(problem).are_at(np.stack(list(points)), np.asarray(place))
