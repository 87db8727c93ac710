"""Tables of data with their labels: named columns, or a whole table as a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.files.cells import Worksheet, read_sheets
from optlib.files.matrix_layout import matrix_layout
from optlib.files.spelling import counted, quoted
from optlib.files.table_body import TableBody
from optlib.files.table_layout import Headings, best_cut, find_layout, header_fit
from optlib.files.table_notes import column_name, listed
from optlib.files.table_numbers import is_number
from optlib.files.table_rows import check_widths
from optlib.files.table_sums import is_sum, mentions_statistic, names_sum


@dataclass(frozen=True)
class Labels:
    """The names of a table's rows, or of a matrix's columns, as they were written."""

    heading: str
    texts: list[str]


@dataclass(frozen=True)
class DataTable:
    """Its numbers by column. Every column that is not read may serve to label the rows."""

    name: str  # for notes
    columns: list[list[float]]
    names: list[str] = field(default_factory=list)  # of the columns, unless it is a matrix
    row_labels: list[Labels] = field(default_factory=list)
    column_labels: Labels | None = None  # of a matrix
    headings: list[str] = field(default_factory=list)  # all of them, read or not
    summary: str = ""  # how many rows and columns were read
    notes: list[str] = field(default_factory=list)


def read_columns(path: Path, wanted: Sequence[str], declared: Sequence[str]) -> DataTable:
    """Those of the wanted columns that the table has.

    A heading that is one of the `declared` names stands for no other, as T might for t.
    """
    sheets = read_sheets(path)
    headings = Headings(wanted, path, others=declared)
    places = [(sheet, index) for sheet in sheets for index in range(len(sheet.head))]
    sheet, index = max(places, key=lambda place: header_fit(place[0], place[1], headings))
    header = sheet.head[index]
    names = [name for name in wanted if name in headings.named_in(header)]
    if not names:
        return _unused(path, best_cut(sheets))
    others = [
        cell
        for cell in header.cells
        if cell not in names and headings.variable(cell) in header.cells
    ]
    layout = find_layout(sheets, Headings(names, path, [*declared, *others]))
    body = TableBody(layout, names)
    check_widths(body.rows, layout)
    return DataTable(
        name=path.name,
        columns=body.numbers,
        names=names,
        row_labels=_row_labels(body),
        headings=[cell for cell in header.cells if cell],
        summary=_summary(body, f" ({listed(names)})"),
        notes=body.notes(),
    )


def read_matrix(path: Path) -> DataTable:
    """All of its numbers, with the labels above them and to their left."""
    layout, notes = matrix_layout(path)
    body = TableBody(layout, [f"column {column + 1}" for column in layout.columns])
    headings = [layout.heading(column) for column in layout.columns]
    return DataTable(
        name=path.name,
        columns=body.numbers,
        row_labels=_row_labels(body),
        column_labels=Labels("", headings) if layout.header else None,
        summary=_summary(body),
        notes=[*body.notes(), *notes, *_summing_columns(body)],
    )


def _unused(path: Path, sheet: Worksheet) -> DataTable:
    above = [row for row in sheet.head if not any(map(is_number, row.cells))]
    if not above:
        remedy = "Put the columns' names above them, or write 'data: {A: FILE}' for a matrix."
        raise InputError("the table has no header", remedy, Location(path, sheet.head[0].line))
    headings = [cell for cell in max(above, key=lambda row: len(row.cells)).cells if cell]
    note = f"Nothing was read from {path.name}: no formula names any of its columns."
    return DataTable(path.name, [], headings=headings, notes=[note])


def _row_labels(body: TableBody) -> list[Labels]:
    layout = body.layout
    width = max(min(layout.columns), len(layout.header.cells) if layout.header else 0)
    unread = sorted({*range(width)} - {*layout.columns})
    labels = (Labels(layout.heading(column), body.cells(column)) for column in unread)
    return [column for column in labels if any(column.texts)]


def _summary(body: TableBody, names: str = "") -> str:
    """`readers/yaml/document.py` tells it from a note by how it begins."""
    layout, first, last = body.layout, body.rows[0].line, body.rows[-1].line
    size = f"{counted(len(body.rows), 'row')} and {counted(len(layout.columns), 'column')}"
    lines = f"line {first}" if first == last else f"lines {first} to {last}"
    text = f"Read from {layout.path.name}: {size} of numbers{names}, on {lines}"
    if body.label_column is not None:
        text += f", with labels in column {column_name(layout, body.label_column)}"
    return text + "."


def _summing_columns(body: TableBody) -> list[str]:
    """Notes on the columns of a matrix that may sum up the others."""
    layout, notes = body.layout, []
    rows = list(zip(*body.numbers, strict=True))
    for place, column in enumerate(layout.columns if len(layout.columns) > 1 else ()):
        heading, is_outer = layout.heading(column), place in (0, len(layout.columns) - 1)
        where = f"In {layout.path.name}, the data include column {column_name(layout, column)}"
        if (is_outer or names_sum(heading)) and is_sum(rows, place, body.unit):
            if layout.header and names_sum(heading):
                cause = f"the column {quoted(heading)} is the sum of the others"
                raise layout.error(layout.header, cause, "Remove it. If it is data, rename it.")
            notes.append(
                f"{where}, which is the sum of the other columns. Remove it if it is a total."
            )
        elif mentions_statistic(heading):
            notes.append(f"{where}, headed like a sum or a statistic. Remove what is not data.")
    return notes
