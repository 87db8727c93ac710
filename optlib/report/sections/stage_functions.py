"""The function P that each stage of a run minimized, recovered from the method's own penalty."""

import math
from typing import Any

import numpy as np
import pandas as pd

from optlib.methods.core.counter import EvaluationCounter
from optlib.methods.core.facts import Trait
from optlib.methods.core.search_problem import SearchProblem
from optlib.methods.core.settings import Settings
from optlib.methods.core.start import defined_near, moved_inside
from optlib.methods.registry import assemble, having, is_default
from optlib.problem.model import Problem

# Those whose terms penalties.js has.
_KNOWN = ("bracket", "inverse_barrier", "log_barrier", "augmented_lagrangian", "reject")
_AGREEMENT = 1e-9  # with the logged P, relatively
_EVALUATIONS = 10_000


@np.errstate(all="ignore")
def stage_functions(
    problem: Problem, settings: Settings, start: np.ndarray, first: Any, stages: pd.DataFrame
) -> dict[str, Any] | None:
    """The numbers that define P in each stage, or None if the logs do not determine them.

    The logs hold no scales or multipliers, but the penalty derives these from the stage points and
    from `first`, the point at which the stages began, if that was logged. So it is led along
    those points again, and must arrive at the logged value of P at each.
    """
    if is_default(settings) or settings.penalty not in _KNOWN:
        return None  # the default's multipliers come from its Newton steps
    searched = SearchProblem(EvaluationCounter(problem, _EVALUATIONS), settings.bounds)
    penalty = assemble(settings).load("penalty")(searched, settings)
    has_multipliers = settings.penalty in having("penalty", Trait.MULTIPLIERS)
    x = moved_inside(searched, start, penalty.start_margin) if first is None else np.array(first)
    if (point := defined_near(searched, x)) is None:
        return None
    penalty.begin(point)
    weights = []
    for stage in stages.itertuples():
        while has_multipliers and penalty.r < stage.r and penalty.stiffen(point):
            pass  # P had no minimum, and the stage was done again
        penalty.r = 1.0 if pd.isna(stage.r) else stage.r
        point = penalty.at(np.array(stage.x))
        if not math.isclose(problem.sign * point.penalized, stage.penalized, rel_tol=_AGREEMENT):
            return None
        weights.append({"r": penalty.r})
        if has_multipliers:
            weights[-1] |= {"lambda": penalty.multipliers.tolist(), "rho": penalty.rho.tolist()}
            penalty.advance(point)
    numbers = [penalty.units, *(value for stage in weights for value in stage.values())]
    if not all(np.isfinite(value).all() for value in numbers):
        return None
    return {
        "penalty": settings.penalty,
        "power": settings.power,
        "bound_rows": _bound_rows(problem) if searched.bound_rows else [],
        "units": penalty.units[1:].tolist(),
        "box": [
            [limit if math.isfinite(limit) else None for limit in limits]
            for limits in zip(searched.lower.tolist(), searched.upper.tolist(), strict=True)
        ],
        "weights": weights,
    }


def _bound_rows(problem: Problem) -> list[tuple[int, int, float]]:
    """(axis, side, limit) for side * (x[axis] - limit) <= 0, in the order of `SearchProblem`."""
    return [
        (axis, side, limit)
        for side in (-1, 1)
        for axis, variable in enumerate(problem.variables)
        if math.isfinite(limit := variable.upper if side > 0 else variable.lower)
        and variable.lower < variable.upper
    ]
