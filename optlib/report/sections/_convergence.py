"""How gap and violation fell over stages and evaluations."""

from typing import Any

import numpy as np
import pandas as pd

from optlib.analysis._paths import quartiles
from optlib.problem._verdict import FEASIBILITY_TOLERANCE
from optlib.report._findings import MOST_SERIES, Findings, ProblemFindings
from optlib.report.document._model import Figure
from optlib.report.document._numbers import weight
from optlib.report.document._text import Text, joined, named, say
from optlib.report.figures._drawing import Drawing

FLOOR = 1e-12  # smaller values, and zero, are drawn here
_MOST_BANDS = 4
_GRID_POINTS = 90

Curve = tuple[np.ndarray, np.ndarray]


def convergence_figure(findings: Findings, found: ProblemFindings) -> Figure | None:
    runs = found.sampled
    by_start = len(findings.study.variants) == 1 and len(found.case.starts) <= MOST_SERIES
    groups = dict(iter(runs.groupby("start_index" if by_start else "variant", sort=False)))
    banded = not by_start and len(found.case.starts) > 1 and len(groups) <= _MOST_BANDS
    axes = ["stage"] * bool(findings.in_full and runs["stage_count"].max() > 1) + ["evaluations"]
    logs = {
        axis: [
            [_log(findings, run, axis) for run in group.itertuples()] for group in groups.values()
        ]
        for axis in axes
    }
    if not any(len(log) > 1 for group in logs["evaluations"] for log in group):
        return None
    measures = ["gap"] * (found.target is not None)
    if any((log[:, 2] > 0).any() for group in logs["evaluations"] for log in group):
        measures.append("violation")
    if not measures:
        return None
    panels: list[dict[str, Any]] = [
        {"measure": m, "against": a, "curves": _curves(logs[a], m, found.target, banded)}
        for a in axes
        for m in measures
    ]
    data = {
        "names": [f"start {key}" if by_start else key for key in groups],
        "panels": panels,
        "columns": min(len(panels), 2),
        "tolerance": FEASIBILITY_TOLERANCE,
    }
    what = " and ".join("objective gap" if m == "gap" else m for m in measures)
    subject = f"{what} against {' and '.join(a.rstrip('s') + 's' for a in axes)}"
    caption = joined(
        [
            (f"The {subject} on ", named(found.problem.name), "."),
            *_explanations(findings, found, measures, by_start, banded),
        ]
    )
    if any(rows.min() <= np.log10(FLOOR) for panel in panels for *_, rows in panel["curves"]):
        caption = (
            caption,
            say(" Values under {floor} are drawn at that level.", floor=weight(FLOOR)),
        )
    alt = f"Line charts of the {subject} for {found.problem.name}, on logarithmic scales."
    return Figure(f"{found.problem.name} convergence", caption, alt, Drawing("convergence", data))


def _log(findings: Findings, run: Any, axis: str) -> np.ndarray:
    """Rows of (position on the axis, f, violation)."""
    rows = findings.stages.of(run.run_id)
    if axis == "evaluations" and len(trace := findings.traces.of(run.run_id)):
        rows = trace
    table = np.column_stack([rows[name].to_numpy(dtype=float) for name in (axis, "f", "violation")])
    if axis == "evaluations" and pd.notna(run.f):
        table = np.vstack([table, [max(run.evaluations, 1), run.f, run.violation]])
    return table[np.isfinite(table).all(axis=1)]


def _curves(
    groups: list[list[np.ndarray]], measure: str, target: float | None, banded: bool
) -> list[list[Any]]:
    curves = []
    for index, logs in enumerate(groups):
        runs: list[Curve] = [
            (
                log[:, 0],
                np.log10(
                    np.maximum(np.abs(log[:, 1] - target if measure == "gap" else log[:, 2]), FLOOR)
                ),
            )
            for log in logs
            if len(log)
        ]
        if not runs:
            continue
        grid = np.unique(np.concatenate([x for x, _ in runs]))
        if len(grid) > _GRID_POINTS:
            grid = np.unique(np.geomspace(grid[0], grid[-1], _GRID_POINTS).round())
        rows = quartiles(runs, grid)
        curves.append([index, grid, rows if banded else rows[1:2]])
    return curves


def _explanations(
    findings: Findings, found: ProblemFindings, measures: list[str], by_start: bool, banded: bool
) -> list[Text]:
    sentences: list[Text] = []
    starts, sampled = len(found.case.starts), found.sampled["start_index"].nunique()
    if not by_start and starts > 1:
        scope = "the starts" if sampled == starts else f"{sampled} of the {starts:,} starts"
        band = ", and bands span the middle half" * banded
        sentences.append(
            f"Lines are medians over {scope}{band}; a finished run keeps its last value."
        )
    if len(findings.shown_variants) < len(findings.study.variants):
        total = f"{len(findings.study.variants):,} {findings.variant_noun}s"
        sentences.append(f"Of the {total}, {len(findings.shown_variants)} are shown.")
    if "gap" in measures:
        is_known = found.problem.best_known and not found.beats_known
        which = "known value" if is_known else "value found"
        sentences.append(say("The gap is the distance of $f$ from the best {which}.", which=which))
    if "violation" in measures:
        sentences.append("Below the grey dashes, a point is feasible.")

    return sentences
