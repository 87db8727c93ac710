"""The graph of a problem in one variable, with the penalized function at several weights."""

from typing import Any

import numpy as np
import pandas as pd

from optlib.methods.core.counter import EvaluationCounter
from optlib.methods.core.facts import Trait
from optlib.methods.core.search_problem import SearchProblem
from optlib.methods.core.settings import Settings
from optlib.methods.registry import assemble, having
from optlib.problem.model import Problem
from optlib.report.document.model import Figure
from optlib.report.document.numbers import unicode_text, weight
from optlib.report.document.symbols import variable_labels
from optlib.report.document.text import named, say
from optlib.report.figures.drawing import Drawing, subject_of
from optlib.report.findings import Findings, ProblemFindings
from optlib.report.sections.grid import (
    box_around,
    drawn_rows,
    is_allowed,
    is_crowded,
    values_at,
    widened_to_constraints,
    window,
)
from optlib.verdict.status import Status

_POINTS = 400
_MOST_PANELS = _MOST_STAGES = 4
_MOST_BARS = 6


def curves(findings: Findings, found: ProblemFindings) -> Figure | None:
    problem = found.problem
    runs = found.featured
    if len(findings.study.variants) == 1:
        runs = runs.loc[[findings.success[runs.index].idxmax()]]
    # The logs hold no multipliers or scales, so a P that depends on them cannot be drawn.
    runs = runs[~runs["penalty"].isin(having("penalty", Trait.MULTIPLIERS))]
    runs = runs[runs["scale"].ne("auto") & runs["factor"].notna() & (runs["stage_count"] > 0)]
    box = window(found, np.empty((0, 1)))
    stops = found.featured["x"][found.featured["status"] == Status.INFEASIBLE.value]
    shows_conflict = not found.lettered and len(stops) > 0 and not is_crowded(problem)
    if shows_conflict:
        box = widened_to_constraints(problem, box, np.array(stops.tolist()))
    overview = _panel(found, "Objective", box[0])
    overview["allowed"] = _allowed(problem, overview["x"]) if shows_conflict else []
    if np.isnan(overview["objective"]).all():
        return None
    settings = {variant.name: variant.settings for variant in findings.shown_variants}
    panels, subjects = [overview], []
    for run in runs.head(_MOST_PANELS - 1).itertuples():
        stages = findings.stages.of(run.run_id).head(_MOST_STAGES)
        if panel := _stage_panel(found, run.variant, settings[run.variant], stages):
            panels.append(panel)
            subjects.append(subject_of(run))
    caption = say("The objective $f$ of {name}.", name=named(problem.name))
    if problem.has_discrete_variables:
        caption = caption, " It is drawn between the allowed values too."
    alt = f"Graph of the objective of {problem.name}."
    if len(panels) > 1:
        start = f" from start {runs['start_index'].iloc[0]:,}" * (found.start_count > 1)
        caption = say(
            "The objective $f$ of {name}, and the penalized function $P(x, r)$ of the first "
            "stages{start}. Dots mark where each stage ended.",
            name=named(problem.name),
            start=start,
        )
        alt = f"Graphs of the objective of {problem.name} and of its penalized functions."
    if overview["allowed"]:
        caption = caption, " Bars show where the constraints hold, each taken alone."
    data = {"variable": variable_labels(problem)[0], "panels": panels}
    return Figure(f"{problem.name} curves", caption, alt, Drawing("curves", data, subjects))


def _panel(found: ProblemFindings, title: str, limits: np.ndarray) -> dict[str, Any]:
    problem, x = found.problem, np.linspace(limits[0], limits[1], _POINTS)
    values = values_at(problem, x[None])
    has_width = all(constraint.relation != "==" for constraint in problem.constraints)
    has_width &= not problem.has_discrete_variables
    ends = [[end.run["x"][0], end.run["f"]] for end in found.lettered.values()]
    return {
        "title": title,
        "x": x,
        "objective": values[0],
        "feasible": is_allowed(problem, x[None], values) & has_width,
        "ends": [end for end in ends if x[0] <= end[0] <= x[-1]],
        "allowed": [],
        "stages": [],
    }


def _allowed(problem: Problem, x: np.ndarray) -> list[list[Any]]:
    """The name of each limit that rules out some of these points, and where it holds."""
    variable = problem.variables[0]
    holds = {"each bound": (variable.lower <= x) & (x <= variable.upper)}
    for row, g in zip(drawn_rows(problem), values_at(problem, x[None])[1:], strict=True):
        crosses = np.convolve(np.append(g[1:] * g[:-1] <= 0, False), np.ones(5), "same") > 0
        name = problem.constraints[row.constraint].name
        holds[name] = holds.get(name, True) & (crosses if row.is_equality else g <= 0)
    return [[name, where] for name, where in holds.items() if not where.all()][:_MOST_BARS]


def _stage_panel(
    found: ProblemFindings, title: str, settings: Settings, stages: pd.DataFrame
) -> dict[str, Any] | None:
    """None, for a search that ran away."""
    points = np.array(stages["x"].tolist())
    reach = window(found, np.empty((0, 1)))[0]
    if np.abs(points - reach.mean()).max() > 100 * np.ptp(reach):
        return None
    panel = _panel(found, title, box_around(points, 0.8)[0])
    for stage in stages.itertuples():
        curve = penalized_curve(found.problem, settings, stage.r, panel["x"])
        label = f"𝑟 = {unicode_text(weight(stage.r, 3))}"
        end = [stage.x[0], stage.penalized]
        panel["stages"].append({"r": stage.r, "label": label, "curve": curve, "end": end})
    return panel


@np.errstate(all="ignore")
def penalized_curve(problem: Problem, settings: Settings, r: float, x: np.ndarray) -> np.ndarray:
    """From the method's own penalty, so that the picture shows what was minimized."""
    searched = SearchProblem(EvaluationCounter(problem, len(x)), settings.bounds)
    penalty = assemble(settings).load("penalty")(searched, settings)
    penalty.r = r
    curve = np.array([penalty.at(point).penalized for point in x[:, None]])
    is_shown = (searched.lower[0] <= x) & (x <= searched.upper[0]) & np.isfinite(curve)
    return np.where(is_shown, problem.sign * curve, np.nan)
