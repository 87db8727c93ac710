"""Tables of points, for a study's starts and for `optlib check`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from optlib.files.cells import read_sheets
from optlib.files.table_body import TableBody
from optlib.files.table_layout import Headings, find_layout, objective_column
from optlib.files.table_numbers import is_missing
from optlib.files.table_rows import check_widths


@dataclass(frozen=True)
class PointTable:
    """A resolution is one unit of the last digit that was printed."""

    points: tuple[tuple[float, ...], ...]
    lines: tuple[int, ...]  # the line, or the sheet's row, of each point
    reported_f: tuple[float | None, ...]
    reported_f_resolution: tuple[float | None, ...]
    resolutions: tuple[tuple[float, ...], ...]
    notes: tuple[str, ...] = ()


def read_points(path: Path, variable_names: Sequence[str], with_f: bool = True) -> PointTable:
    """Without `with_f`, a column for the objective is left unread, like any other extra one."""
    headings = Headings(variable_names, path)
    layout = find_layout(read_sheets(path), headings)
    f_column = objective_column(layout, headings) if with_f else None
    body = TableBody(layout, variable_names, [] if f_column is None else [f_column], "a point")
    check_widths(body.rows, layout)
    notes = body.notes()
    named = list(zip(layout.columns, variable_names, strict=True))
    points = [[body.read(row, column, name) for column, name in named] for row in body.rows]
    reported = [
        (None, None)
        if f_column is None or is_missing(row.cell(f_column))
        else body.read(row, f_column, "f")
        for row in body.rows
    ]
    return PointTable(
        points=tuple(tuple(value for value, _ in point) for point in points),
        lines=tuple(row.line for row in body.rows),
        reported_f=tuple(value for value, _ in reported),
        reported_f_resolution=tuple(unit for _, unit in reported),
        resolutions=tuple(tuple(unit for _, unit in point) for point in points),
        notes=tuple(notes),
    )
