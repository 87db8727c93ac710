"""The graph of a problem in one variable, with the penalized function at several weights."""

from typing import Any

import numpy as np

from optlib.methods._gate import Gate
from optlib.methods._parts import load
from optlib.methods._settings import Settings
from optlib.problem._model import Problem
from optlib.report._findings import Findings, ProblemFindings
from optlib.report.document._formulas import variable_labels
from optlib.report.document._model import Figure
from optlib.report.document._text import say
from optlib.report.figures._drawing import Drawing
from optlib.report.sections._grid import is_allowed, values_at, window

_POINTS = 500
_MOST_PANELS = _MOST_STAGES = 4
# The augmented Lagrangian's curves depend on multipliers, which the logs do not hold.
_DRAWN_PENALTIES = ("bracket", "inverse_barrier", "log_barrier")


def curves(findings: Findings, found: ProblemFindings) -> Figure | None:
    problem = found.problem
    runs = found.featured.drop_duplicates("variant")
    runs = runs[runs["penalty"].isin(_DRAWN_PENALTIES) & (runs["stage_count"] > 0)].head(
        _MOST_PANELS
    )
    logs = [findings.stages.of(run).head(_MOST_STAGES) for run in runs["run_id"]]
    visited = np.array([x for log in logs for x in log["x"]]).reshape(-1, 1)
    box = window(found, visited)[0]
    x = np.linspace(*(box + np.array([-0.15, 0.15]) * np.ptp(box)), _POINTS)
    values = values_at(problem, x[None])
    if np.isnan(values[0]).all():
        return None
    settings = {variant.name: variant.settings for variant in findings.shown_variants}
    panels = [
        {
            "title": variant if len(findings.study.variants) > 1 else "",
            "stages": [
                _stage(problem, settings[variant], stage, x)
                for stage in log.itertuples()
                if box[0] <= stage.x[0] <= box[1]
            ],
        }
        for variant, log in zip(runs["variant"], logs, strict=True)
    ]
    has_equalities = any(constraint.relation == "==" for constraint in problem.constraints)
    data = {
        "variable": variable_labels(problem)[0],
        "x": x,
        "objective": values[0],
        "feasible": is_allowed(problem, x[None], values) & (not has_equalities),
        "ends": [[end.run["x"][0], end.run["f"]] for end in found.lettered.values()],
        "panels": panels or [{"title": "", "stages": []}],
    }
    caption = say("The objective $f$.")
    if panels:
        caption = say(
            "The objective $f$ and the penalized function $P(x, r)$ of the first stages. Dots mark "
            "where each stage ended{start}.",
            start=f", from start {runs['start_index'].iloc[0]:,}" * (len(found.case.starts) > 1),
        )
    alt = f"Graph of the objective of {problem.name}" + " and of its penalized functions" * bool(
        panels
    )
    return Figure(f"{problem.name} curves", caption, f"{alt}.", Drawing("curves", data))


def _stage(problem: Problem, settings: Settings, stage: Any, x: np.ndarray) -> list[Any]:
    curve = penalized_curve(problem, settings, stage.r, x)
    return [f"𝑟 = {stage.r:.3g}".replace("-", "−"), curve, stage.x[0], stage.penalized]


@np.errstate(all="ignore")
def penalized_curve(problem: Problem, settings: Settings, r: float, x: np.ndarray) -> np.ndarray:
    """From the method's own penalty, so the picture shows what was minimized."""
    gate = Gate(problem, settings)
    penalty = load("penalty", settings)(gate, settings)
    penalty.r = r
    points = x[:, None]
    curve = np.array([penalty.probe(p, gate.source.values(p)).penalized for p in points])
    searched = (gate.lower[0] <= x) & (x <= gate.upper[0]) & np.isfinite(curve)
    return np.where(searched, problem.sign * curve, np.nan)
