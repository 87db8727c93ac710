"""One section for a problem whose parameters are swept: best f, x and multipliers against them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from optlib.report.document.columns import (
    coordinates,
    decimals,
    named_as,
    numbers,
    told_apart,
    whole_points,
    words,
)
from optlib.report.document.model import Block, Column, Figure, Heading, Section, Table, paragraph
from optlib.report.document.numbers import number, unicode_text
from optlib.report.document.symbols import label_of, symbols
from optlib.report.document.text import Maths, Text, code, count, joined, listing, named, say
from optlib.report.figures.drawing import Drawing
from optlib.report.findings import MOST_SERIES, Findings, ProblemFindings, evenly, subject_name
from optlib.report.sections.conclusions import status_counts
from optlib.report.sections.statement import statement
from optlib.report.sections.sweep_wording import setting, solved_value, swept_values, trend

_MOST_ROWS = 40
_MOST_MULTIPLIER_COLUMNS = 6
_MOST_LINES = 8


def sweep_section(findings: Findings, cases: list[ProblemFindings]) -> Section:
    first, sweep = cases[0], _Sweep(cases)
    scope = say(
        "The study varies {names}, which makes {cases}. The problem is stated here for the first, "
        "{setting}.",
        names=sweep.parameters,
        cases=count(len(cases), "case"),
        setting=setting(first),
    )
    best, multipliers, figure = sweep.best_table(), sweep.multiplier_table(), sweep.figure()
    guide = [say("{table} gives the best result of each case.", table=best)]
    guide += [say("{table} gives the multipliers.", table=multipliers)] if multipliers else []
    guide += [say("{figure} shows how they change.", figure=figure)] if figure else []
    guide.append(
        say(
            "Statistics of each case are in {file}.",
            file=code(findings.results_file("summary.csv")),
        )
    )
    blocks: list[Block] = [
        paragraph(scope),
        *statement(first, findings.in_full),
        Heading("Outcome"),
        paragraph(
            status_counts(pd.concat(found.runs for found in cases), cases), trend(cases), *guide
        ),
        *(block for block in (best, multipliers, figure) if block),
    ]
    return Section(first.problem.title or subject_name(cases), blocks)


class _Sweep:
    """A frame has a row for each case. Where a size is swept, what a case lacks is NaN."""

    def __init__(self, cases: list[ProblemFindings]) -> None:
        self._cases = cases = sorted(cases, key=lambda found: list(swept_values(found).values()))
        self._name, self._problem = subject_name(cases), cases[0].problem
        self._values = pd.DataFrame(list(map(swept_values, cases)))
        self._f = pd.Series(list(map(solved_value, cases)), dtype=float)
        self._points = [None if solved_value(c) is None else c.ends[0].run["x"] for c in cases]
        self._multipliers = pd.DataFrame(list(map(_multipliers, cases)), self._f.index, dtype=float)
        self._symbols = symbols(self._problem)
        self.parameters = listing([Maths(self._symbols[name]) for name in self._values])

    def best_table(self) -> Table:
        cases = self._cases
        has_one_size = len({found.problem.variables[-1].name for found in cases}) == 1
        has_one_size &= len({len(found.problem.variables) for found in cases}) == 1
        reached = [f"{found.reached_best:,} of {len(found.distinct):,}" for found in cases]
        columns = [
            *self._parameter_columns(),
            decimals(say("Best $f$"), "best", self._f, digits=7),
            *(
                coordinates(self._problem, self._points, digits=5, most=6)
                if has_one_size
                else [whole_points(self._problem, "Coordinates", "x", self._points)]
            ),
            words("Status", "status", map(_status, cases)),
            Column("Reached by", "reached", [found.reached_best for found in cases], reached),
        ]
        caption = ("The best result on ", named(self._name), " against ", self.parameters, ".")
        note = "The last column counts the runs that reached the best value."
        return Table(
            f"{self._name} by parameter", caption, told_apart(columns), note, _MOST_ROWS, tail=5
        )

    def multiplier_table(self) -> Table | None:
        active = self._active()
        if active.empty:
            return None
        shown = _largest(active, active.abs().max(), _MOST_MULTIPLIER_COLUMNS)
        columns = [
            *self._parameter_columns(),
            *(
                named_as(
                    "constraint", decimals(name, f"multiplier of {name}", shown[name], digits=5)
                )
                for name in shown
            ),
        ]
        notes = [
            say(
                "A multiplier is the rate at which the optimal $f$ changes as the constraint’s "
                "limit is raised."
            )
        ]
        if len(shown.columns) < len(active.columns):
            notes.append(
                f"Of {count(len(active.columns), 'active constraint')}, those with the largest "
                "multipliers are shown; the table of runs has them all."
            )
        elif len(active.columns) < len(self._multipliers.columns):
            notes.append("Those of the other constraints are zero throughout.")
        if shown.isna().any(axis=None):
            notes.append(
                "A dash marks a case without an optimal point, or without that constraint."
            )
        caption = ("The multipliers of ", named(self._name), " against ", self.parameters, ".")
        return Table(
            f"{self._name} multipliers",
            caption,
            told_apart(columns),
            joined(notes),
            _MOST_ROWS,
            tail=5,
        )

    def figure(self) -> Figure | None:
        if self._f.count() < 2:
            return None
        across = str(self._values.nunique().idxmax())
        others = [name for name in self._values if name != across]
        panels = self._panels_by(across, others) if others else self._panels(across)
        caption: list[Text] = [
            say(
                "The best value{more} of {name} against {across}. The lines only connect the "
                "computed cases.",
                more=""
                if others
                else ", point and multipliers"
                if len(panels) > 2
                else " and point",
                name=named(self._name),
                across=Maths(self._symbols[across]),
            )
        ]
        caption += [panel.pop("remark") for panel in panels]
        caption += ["A break in a line marks a case without a solution."] * bool(
            self._f.isna().any()
        )
        data = {"panels": panels, "x_label": label_of(self._problem, across)}
        alt = f"The best result on {self._name} against the parameter {across}."
        return Figure(f"{self._name} by parameter", joined(caption), alt, Drawing("lines", data))

    def _panels(self, across: str) -> list[dict[str, Any]]:
        places = self._values[across].to_numpy()
        rows = (
            {}
            if x is None
            else {v.name: at for v, at in zip(found.problem.variables, x, strict=True)}
            for found, x in zip(self._cases, self._points, strict=True)
        )
        points, active = pd.DataFrame(list(rows), dtype=float), self._active()
        moving = _largest(points, points.max() - points.min(), _MOST_LINES)
        largest = _largest(active, active.abs().max(), _MOST_LINES)
        labels = {label_of(self._problem, name): moving[name] for name in moving}
        panels = [
            _panel("Best value", places, {"": self._f}),
            _panel(
                "Variables",
                places,
                labels,
                "the variables that change most" * (moving.size < points.size),
            ),
        ]
        if not active.empty:
            selection = "the largest multipliers" * (largest.size < active.size)
            panels.append(_panel("Multipliers", places, dict(largest.items()), selection))
        return panels

    def _panels_by(self, across: str, others: list[str]) -> list[dict[str, Any]]:
        """With several parameters, each combination of the others is a line of the best value."""
        grid = self._values.assign(**{"best f": self._f}).pivot_table(
            "best f", across, others, dropna=False
        )
        lines = {}
        for place in evenly(len(grid.columns), MOST_SERIES):
            values = zip(others, np.atleast_1d(grid.columns[place]), strict=True)
            label = (f"{label_of(self._problem, n)} = {unicode_text(number(v))}" for n, v in values)
            lines[", ".join(label)] = grid.iloc[:, place]
        selection = "some of the lines" * (len(lines) < len(grid.columns))
        return [_panel("Best value", grid.index.to_numpy(), lines, selection)]

    def _parameter_columns(self) -> list[Column]:
        return [
            named_as("parameter", numbers(Maths(self._symbols[n]), n, self._values[n], number))
            for n in self._values
        ]

    def _active(self) -> pd.DataFrame:
        return self._multipliers.loc[:, self._multipliers.abs().max() > 0]


def _panel(
    title: str, places: np.ndarray, lines: Mapping[Any, pd.Series], selection: str = ""
) -> dict[str, Any]:
    return {
        "y_label": title,
        "places": places,
        "lines": [[name, values.to_numpy(dtype=float)] for name, values in lines.items()],
        "remark": selection and f"Only {selection} are drawn.",
    }


def _largest(frame: pd.DataFrame, sizes: pd.Series, most: int) -> pd.DataFrame:
    """In their own order."""
    return frame.loc[:, frame.columns.isin(sizes.astype(float).nlargest(most).index)]


def _multipliers(found: ProblemFindings) -> dict[str, float]:
    """From a run that ended on the best point and was shown to be optimal."""
    if solved_value(found) is None or not found.ends[0].is_optimal:
        return {}
    runs = found.runs.loc[found.ends[0].members].query("status == 'optimal'")
    values = runs["multipliers"].iloc[int(np.argmin(found.problem.sign * runs["f"]))]
    return {c.name: value for c, value in zip(found.problem.constraints, values, strict=True)}


def _status(found: ProblemFindings) -> str:
    if solved_value(found) is None:
        return "unbounded" if found.total("unbounded") else "none found"
    return "optimal" if found.ends[0].is_optimal else "feasible"
