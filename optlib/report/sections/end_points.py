"""The distinct local optima of a problem, and which start leads to which."""

import numpy as np

from optlib.analysis.outcomes import is_feasible
from optlib.problem.sizes import SAME_PLACE
from optlib.report.document.columns import coordinates, decimals, numbers, told_apart, words
from optlib.report.document.model import Block, Figure, Table, paragraph
from optlib.report.document.numbers import percent
from optlib.report.document.symbols import variable_labels
from optlib.report.document.text import count, joined, named, say, share, spelled
from optlib.report.figures.drawing import Drawing, subject_of
from optlib.report.findings import Findings, ProblemFindings

_MOST_DOTS, _MOST_DOTS_IN_A_ROW = 1_500, 60


def end_points(findings: Findings, found: ProblemFindings) -> list[Block]:
    blocks: list[Block] = []
    sentences = []
    if len(found.ends) > 1:
        blocks.append(table := _table(found))
        sentences.append(say("{summary} ({table}).", summary=_count(found), table=table))
    elif found.total("feasible") > 1:
        sentences.append("The feasible runs all ended at the same point.")
    if findings.in_full and found.start_count > 1 and len(found.lettered) > 1:
        blocks.append(figure := _basins(findings, found))
        sentences.append(say("{figure} shows which start led where.", figure=figure))
    return [paragraph(*sentences), *blocks] if blocks else []


def _count(found: ProblemFindings) -> str:
    ends, optima = len(found.ends), sum(end.is_optimal for end in found.ends)
    points = "more than " * (not found.has_all_ends) + count(ends, "distinct point")
    if optima == ends and found.has_all_ends:
        return f"The feasible runs ended at {spelled(ends)} distinct local optima"
    if not optima:
        return f"The feasible runs ended at {points}, none shown to be a local optimum"
    at_least = "at least " * (optima == ends)
    kind = "a local optimum" if optima == 1 else "local optima"
    return f"The feasible runs ended at {points}, {at_least}{spelled(optima)} of them {kind}"


def _table(found: ProblemFindings) -> Table:
    ends = list(found.lettered.values())
    reached = [len(end.members) for end in ends]
    columns = [
        words("Point", "end_point", found.lettered),
        *coordinates(found.problem, (end.run["x"] for end in ends)),
        decimals(say("$f$"), "f", (end.run["f"] for end in ends)),
        words("Status", "status", ("optimal" if end.is_optimal else "feasible" for end in ends)),
        numbers("Runs", "runs", reached),
        numbers("Share", "share", (n / len(found.distinct) for n in reached), percent),
    ]
    notes = [
        say(
            "Two runs count as ending at the same point if each reaches the other’s $f$ and their "
            "coordinates agree to {tolerance} of their sizes. The last column is the percentage "
            "of all runs.",
            tolerance=f"{SAME_PLACE:.0%}",
        )
    ]
    if rest := found.total("feasible") - sum(reached):
        runs_left = share(rest, found.total("feasible"), "feasible run")
        notes.append(f"The table leaves out the points of {runs_left}.")
    caption = ("The distinct end points on ", named(found.problem.name), ", best first.")
    runs = [end.run.name for end in ends]
    topic = f"{found.problem.name} optima"
    return Table(topic, caption, told_apart(columns), joined(notes), runs=runs)


def _basins(findings: Findings, found: ProblemFindings) -> Figure:
    variants = [variant.name for variant in findings.shown_variants]
    labels = variable_labels(found.problem)
    on_map = len(labels) == 2 and len(variants) == 1
    runs = found.selection(_MOST_DOTS if on_map else _MOST_DOTS_IN_A_ROW, most_seeds=1)
    letters = list(found.lettered)
    others = np.where(is_feasible(runs), len(letters), len(letters) + 1)
    own = found.letters[runs.index].map({letter: i for i, letter in enumerate(letters)})
    places = np.array(runs["start"].tolist())
    if not on_map:
        across = places[:, 0] if len(labels) == 1 else runs["start_index"]
        places = np.column_stack([across, runs["variant"].map(variants.index)]).astype(float)
        labels = [f"Start, {labels[0]}" if len(labels) == 1 else "Number of the start", ""]
    data = {
        "axis_labels": labels,
        "places": places,
        "outcomes": np.where(own.isna(), others, own).astype(int),
        "names": [*(f"to point {letter}" for letter in letters), "to another point", "no solution"],
        "row_names": [] if on_map else findings.legend(variants),
        "ends": [end.run["x"] for end in found.lettered.values() if on_map],
        "starts": runs["start_index"].tolist(),
    }
    caption = ", marked by the point at which its run ended."
    if on_map:
        caption += " Stars mark the end points."
    if found.has_seeds:
        caption += " Only the first seed is shown."
    if len(runs) < found.start_count * len(found.summary):
        caption += f" An even selection of {len(runs):,} runs is shown."
    alt = f"The starts of {found.problem.name}, with a different marker for each end point."
    full_caption = ("Each start of ", named(found.problem.name), caption)
    drawing = Drawing("basins", data, list(map(subject_of, runs.itertuples())))
    return Figure(f"{found.problem.name} basins", full_caption, alt, drawing)
