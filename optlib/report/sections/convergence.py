"""How gap and violation fell over stages and evaluations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from optlib.analysis.paths import quartiles
from optlib.problem.tolerance import allowance
from optlib.report.document.model import Figure
from optlib.report.document.numbers import weight
from optlib.report.document.text import Text, joined, named, say
from optlib.report.figures.drawing import Drawing, Subject, subject_of
from optlib.report.findings import MOST_OVERLAID, MOST_SERIES, Findings, ProblemFindings

FLOOR = 1e-12  # smaller values, and zero, are drawn here, unless a tolerance is nearly as small
_DECADES_BELOW_TOLERANCE = 3
_WORDS = {
    "gap": "objective gap",
    "violation": "violation",
    "stage": "stages",
    "evaluations": "evaluations",
}
_MOST_BANDS = 4
_GRID_POINTS = 90


def convergence_figure(findings: Findings, found: ProblemFindings) -> Figure | None:
    by_start = len(found.runs) == found.start_count <= MOST_SERIES
    groups: dict[Any, list[Any]] = {}
    for run in found.sampled.itertuples():
        groups.setdefault(run.start_index if by_start else run.variant, []).append(run)
    banded = not by_start and len(found.runs) > len(found.summary) and len(groups) <= _MOST_BANDS
    floor = _floor(found)
    panels: list[dict[str, Any]] = []
    for axis in ("stage", "evaluations") if findings.in_full else ("evaluations",):
        logs = [[_log(findings, run, axis) for run in group] for group in groups.values()]
        for measure in ("violation",) if found.target is None else ("gap", "violation"):
            curves = _curves(logs, measure, found.target, banded, floor)
            if any(len(x) > 1 and rows.max() > np.log10(floor) for _, x, rows in curves):
                panels.append({"measure": measure, "against": axis, "curves": curves})
    if len(panels) == 3:  # the panel without a partner goes
        measures = [panel["measure"] for panel in panels]
        panels = [panel for panel in panels if measures.count(panel["measure"]) == 2]
    if not panels:
        return None

    measures, axes = (list(dict.fromkeys(p[key] for p in panels)) for key in ("measure", "against"))
    subject = " against ".join(" and ".join(_WORDS[w] for w in words) for words in (measures, axes))
    caption = [
        (f"The {subject} on ", named(found.problem.name), "."),
        *_explanations(findings, found, measures, by_start, banded),
    ]
    if any(rows.min() <= np.log10(floor) for panel in panels for *_, rows in panel["curves"]):
        caption.append(say("Values under {floor} are drawn at that level.", floor=weight(floor)))
    apart = not by_start and len(groups) > MOST_OVERLAID and "evaluations" in axes
    if apart:
        caption.append(f"Each {findings.variant_noun} has a small panel, on common scales.")
    alt = f"Line charts of the {subject} for {found.problem.name}, on logarithmic scales."
    names = [f"start {key:,}" for key in groups] if by_start else findings.legend(groups)
    looks: Sequence[int | None] = range(len(groups)) if by_start else findings.looks(groups)
    if len(findings.study.variants) == 1 and not by_start:
        looks = [None]
    data: dict[str, Any] = {"names": names, "looks": list(looks), "panels": panels, "apart": apart}
    data["tolerance"] = found.feasibility_tolerance
    subjects = [
        subject_of(run) if not others else Subject(problem=run.problem, variant=run.variant)
        for run, *others in groups.values()
    ]
    topic = f"{found.problem.name} convergence"
    return Figure(topic, joined(caption), alt, Drawing("convergence", data, subjects))


def _floor(found: ProblemFindings) -> float:
    of_gap = 0.0 if found.target is None else allowance(found.problem, found.target)
    least = min(found.feasibility_tolerance, of_gap or 1.0)
    return min(FLOOR, 10.0 ** max(np.floor(np.log10(least)) - _DECADES_BELOW_TOLERANCE, -300))


def target_name(found: ProblemFindings) -> str:
    if not found.problem.best_known and found.target != found.reference.exact:
        return "global optimum"
    is_known = found.problem.best_known and not found.beats_known
    return "best known value" if is_known else "best value found"


def _log(findings: Findings, run: Any, axis: str) -> np.ndarray:
    """Rows of (position on the axis, f, violation)."""
    if pd.isna(run.f):
        return np.empty((0, 3))
    columns = (axis, "f", "violation")
    table = findings.stages.numbers(run.run_id, columns)
    if axis == "evaluations":
        trace = findings.traces.numbers(run.run_id, columns)
        end = [max(run.evaluations, 1), run.f, run.violation]
        table = np.vstack([trace if len(trace) else table, end])
    table = table[np.isfinite(table).all(axis=1)]
    if run.restart_count > 0 or findings.success[run.Index]:
        # What a run tried after it had found its answer is no setback.
        is_answer = (table[:, 1] == run.f) & (table[:, 2] == run.violation)
        table[np.logical_or.accumulate(is_answer), 1:] = run.f, run.violation
    return table


def _curves(
    groups: list[list[np.ndarray]], measure: str, target: float | None, banded: bool, floor: float
) -> list[list[Any]]:
    def levels(log: np.ndarray) -> np.ndarray:
        values = log[:, 1] - target if measure == "gap" else log[:, 2]
        return np.log10(np.maximum(np.abs(values), floor))

    curves = []
    for index, logs in enumerate(groups):
        runs = [(log[:, 0], levels(log)) for log in logs if len(log)]
        if not runs:
            continue
        grid = np.unique(np.concatenate([x for x, _ in runs]))
        if len(grid) > _GRID_POINTS:
            grid = np.unique(np.geomspace(grid[0], grid[-1], _GRID_POINTS).round())
        rows = quartiles(runs, len(logs) - len(runs), grid)
        if np.isfinite(rows[1]).all():
            curves.append([index, grid, rows if banded else rows[1:2]])
    return curves


def _explanations(
    findings: Findings, found: ProblemFindings, measures: list[str], by_start: bool, banded: bool
) -> list[Text]:
    sentences: list[Text] = []
    starts, sampled = found.start_count, found.sampled["start_index"].nunique()
    is_single = len(found.runs) == len(found.summary)
    if not by_start and not is_single:
        scope = "the starts" if sampled == starts else f"{sampled} of the {starts:,} starts"
        if found.has_seeds:
            is_whole = len(found.sampled) == len(found.runs)
            scope = "the runs" if is_whole else "a selection of the runs"
        band = ", and bands span the middle half" * banded
        sentences.append(
            f"Lines are medians over {scope}{band}; a finished run keeps its last value."
        )
    if found.sampled["f"].isna().any():
        absent = (
            "Failed runs have no line."
            if by_start or is_single
            else "Failed runs count as worst; where half or more failed, there is no line."
        )
        sentences.append(absent)
    if len(findings.shown_variants) < len(findings.study.variants):
        total = f"{len(findings.study.variants):,} {findings.variant_noun}s"
        sentences.append(f"Of the {total}, {len(findings.shown_variants)} are shown.")
    if "gap" in measures:
        which = target_name(found)
        if which == "best value found" and any(end.is_optimal for end in found.ends[:1]):
            which += ", polished by a Newton step"
        sentences.append(say("The gap is the distance of $f$ from the {which}.", which=which))
    if "violation" in measures:
        sentences.append("The dashed grey line is the strictest tolerance of any constraint.")
    if len(found.summary) > 1 and found.sampled["gradient_evaluations"].gt(0).any():
        sentences.append("Evaluations leave out the work of derivatives, which the cost includes.")
    return sentences
