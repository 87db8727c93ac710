"""The objective from each start, in a panel of its own."""

from typing import Any

import numpy as np
import pandas as pd

from optlib.report.document.model import Figure
from optlib.report.document.text import Text, joined, named, say, spelled
from optlib.report.figures.drawing import Drawing, Subject, subject_of
from optlib.report.findings import MOST_SERIES, Findings, ProblemFindings, evenly
from optlib.report.sections.convergence import target_name
from optlib.verdict.status import Status

_MOST_LINES = 4  # in a panel
_MOST_POINTS = 200
_LARGEST = 1e150  # beyond it, the drawing's own arithmetic overflows


def each_start_figure(findings: Findings, found: ProblemFindings) -> Figure | None:
    runs = found.sampled.drop_duplicates(["variant", "start_index"])
    variants, starts = runs["variant"].unique(), np.unique(runs["start_index"])
    variants = list(variants[evenly(len(variants), _MOST_LINES)])
    starts = starts[evenly(len(starts), MOST_SERIES)]
    runs = runs[runs["variant"].isin(variants) & runs["start_index"].isin(starts)]
    # One stage says nothing of how a search went, and outside solvers have none.
    counts = runs[runs["f"].notna()].groupby("variant")["stage_count"].max()
    against = "stage" if (counts > 1).all() else "evaluations"

    several = len(findings.study.variants) > 1
    names = dict(zip(variants, findings.legend(variants), strict=True))
    looks = dict(zip(variants, findings.looks(variants), strict=True))
    subjects = [Subject(problem=found.problem.name, start=int(start)) for start in starts]
    panels: list[dict[str, Any]] = [{"start": int(start), "curves": []} for start in starts]
    for run in runs.itertuples():
        place = int(np.searchsorted(starts, run.start_index))
        if len(log := _course(findings, run, against)):
            panels[place]["curves"].append(
                {
                    "variant": names[run.variant],
                    "look": looks[run.variant] if several else place,
                    "subject": len(subjects),
                    "count": log[:, 0],
                    "f": log[:, 1],
                    "feasible": _are_feasible(found, run, log[:, 2]),
                }
            )
            subjects.append(subject_of(run))
    drawn = [curve for panel in panels for curve in panel["curves"]]
    if not any(len(curve["f"]) > 1 for curve in drawn):
        return None
    data = {
        "against": against,
        "panels": panels,
        "names": [
            name for name in names.values() if several and any(c["variant"] == name for c in drawn)
        ],
        "target": found.target,
        "target_name": target_name(found),
    }
    caption = _caption(findings, found, runs, against, any(c["count"][0] == 0 for c in drawn))
    alt = f"Line charts of the objective of {found.problem.name} against {against}, one a start."
    topic = f"{found.problem.name} each start"
    return Figure(topic, caption, alt, Drawing("each_start", data, subjects))


def _are_feasible(found: ProblemFindings, run: Any, violations: np.ndarray) -> np.ndarray:
    """The log has only the largest violation, so the verdict decides where it is the run's own."""
    is_feasible = run.status in (Status.OPTIMAL, Status.FEASIBLE)
    are_within = violations <= found.feasibility_tolerance
    return np.where((violations == run.violation) & (violations > 0), is_feasible, are_within)


def _course(findings: Findings, run: Any, against: str) -> np.ndarray:
    """Rows of (count, f, violation)."""
    stages = findings.stages.numbers(run.run_id, (against, "f", "violation"))
    trace = findings.traces.numbers(run.run_id, ("evaluations", "f", "violation"))
    if against == "stage":
        first = findings.steps.numbers(run.run_id, ("iteration", "f", "violation"))[:1]
        if not len(first):  # the trace has the start, unless it was thinned away
            first = trace[:1][trace[:1, 0] <= 1] * (0, 1, 1)
        log = np.vstack([first[first[:, 0] == 0], stages])
    else:
        end = [max(run.evaluations, 1), run.f, run.violation]
        log = np.vstack([trace if len(trace) else stages, np.array(end, dtype=float)])
        log[:, 0] = np.maximum(log[:, 0], 1)
    log = log[(np.abs(log[:, 1]) < _LARGEST) & ~np.isnan(log[:, 2])]
    is_result = (log[:, 1] == run.f) & (log[:, 2] == run.violation)
    if run.restart_count > 0 and is_result.any():
        log = log[: is_result.argmax() + 1]
    return log[evenly(len(log), _MOST_POINTS)]


def _caption(
    findings: Findings, found: ProblemFindings, runs: pd.DataFrame, against: str, has_zero: bool
) -> Text:
    starts, variants = runs["start_index"].nunique(), runs["variant"].nunique()
    sentences = [
        say(
            "The objective $f$ of {name}{sense} {when}{whence}.",
            name=named(found.problem.name),
            sense=", which is maximized," * (found.problem.sign < 0),
            when="after each stage" if against == "stage" else "against evaluations",
            whence=", from each start" * (starts == found.start_count > 1),
        ),
        "Stage 0 is the point at which the search began." * has_zero,
        "Each panel has its own scales." * (starts > 1),
    ]
    if starts < found.start_count:
        sentences.append(
            f"An even selection of {starts} of the {found.start_count:,} starts is shown."
        )
    if variants < len(found.summary):
        total = f"{len(found.summary):,} {findings.variant_noun}s"
        sentences.append(f"Of the {total}, {spelled(variants)} are shown.")
    sentences += [
        "Only the first seed is shown." * found.has_seeds,
        "A run that restarted is drawn until it found its result."
        * bool(runs["restart_count"].gt(0).any()),
    ]
    return joined(sentences)
