"""`optlib check`: verdicts on points from anywhere."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optlib.cli.assignments import ParamOption, assignments
from optlib.cli.output import (
    JsonOption,
    counted,
    number,
    point,
    print_json,
    print_table,
    say,
    users_prints_to_stderr,
    warn,
)

if TYPE_CHECKING:
    from optlib.verdict.point_table import CheckedPoint


def check(
    problem: Annotated[
        str, typer.Argument(help="A problem file, a built-in name or file.py:name.")
    ],
    points: Annotated[
        Path, typer.Argument(help="A CSV, TSV or xlsx table: a column per variable, and perhaps f.")
    ],
    parameters: ParamOption = None,
    as_json: JsonOption = False,
) -> None:
    """Judge points from anywhere, and whether each reported f matches its point.

    Exits with 1 if a point is infeasible or undefined, or a reported f does not match.
    """
    from optlib.files.points import read_points
    from optlib.readers.loading import load_problem
    from optlib.verdict.point_table import check_points

    with users_prints_to_stderr():
        loaded = load_problem(problem, parameters=assignments(parameters, "--param", "N=20"))
        table = read_points(points, [variable.name for variable in loaded.variables])
        rows = check_points(loaded, table)
    if as_json:
        for note in (*loaded.notes, *table.notes):
            warn(f"note: {note}")
        print_json([_as_json(row) for row in rows])
    else:
        for note in (*loaded.notes, *table.notes):
            say(f"Note: {note}")
        _print_rows(rows)
        say()
        _print_summary(rows)
    if not all(row.passes for row in rows):
        raise typer.Exit(1)


def _as_json(row: "CheckedPoint") -> dict[str, object]:
    fields = asdict(row)
    return {**fields.pop("verdict"), **fields}


def _print_rows(rows: list["CheckedPoint"]) -> None:
    columns = {
        "line": (">", [str(row.line) for row in rows]),
        "x": ("<", [point(row.x) for row in rows]),
        "status": ("<", [str(row.verdict.status) for row in rows]),
        "f": (">", [number(row.verdict.f, 10) for row in rows]),
    }
    if any(row.reported_f is not None for row in rows):
        words = {True: "yes", False: "no", None: "-"}
        columns["reported f"] = (">", [number(row.reported_f, 10) for row in rows])
        columns["matches"] = ("<", [words[row.f_matches] for row in rows])
    if any(row.violations for row in rows):
        columns["violated"] = ("<", [_violations(row) for row in rows])
    sides, cells = zip(*columns.values(), strict=True)
    print_table(list(columns), zip(*cells, strict=True), "".join(sides))


def _violations(row: "CheckedPoint") -> str:
    text = ", ".join(f"{name} by {number(amount, 4)}" for name, amount in row.violations.items())
    return f"{text} (rounding of x could explain this)" if row.within_rounding else text


def _print_summary(rows: list["CheckedPoint"]) -> None:
    statuses = Counter(row.verdict.status for row in rows)
    shares = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    say(f"{counted(len(rows), 'point')}: {shares}.")
    if amounts := [max(row.violations.values()) for row in rows if row.violations]:
        span = dict.fromkeys(number(amount, 4) for amount in (min(amounts), max(amounts)))
        sizes = f"ranges from {' to '.join(span)}" if len(span) > 1 else f"is {''.join(span)}"
        say(f"The violation {sizes}. The tolerance is 1e-06 of a constraint's size, up to 1e-06.")
    if any(row.within_rounding for row in rows):
        say(
            "Where rounding could explain a violation, give x with more digits: it may be feasible."
        )
    for reason, count in Counter(filter(None, (row.verdict.reason for row in rows))).items():
        say(f"{counted(count, 'feasible point')} not shown to be optimal: {reason}.")
    if "failed" in statuses:
        say("The status failed means that the objective or a constraint is undefined at the point.")
    if matches := [row.f_matches for row in rows if row.f_matches is not None]:
        rows_that_match = f"{sum(matches):,} of {counted(len(matches), 'row')}"
        say(f"The reported f matches the objective at its point in {rows_that_match}.")
