"""Where in a table a matrix is: below its header, and to the right of its labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.files.cells import TableRow, read_sheets
from optlib.files.spelling import counted, quoted
from optlib.files.table_layout import TableLayout, best_cut
from optlib.files.table_notes import column_name, quoted_lines
from optlib.files.table_numbers import is_missing, is_number, is_value
from optlib.files.table_rows import is_comment, is_common_unit

_YEAR = re.compile(r"(19|20)\d\d")
_FOR_LABELS = "If they are labels, leave the corner cell above the rows' labels empty."


def matrix_layout(path: Path) -> tuple[TableLayout, list[str]]:
    """The layout, and notes on the numbers that could be labels or data."""
    sheets = read_sheets(path)
    if not sheets[0].separator and len(sheets) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        remedy = "Keep it on one sheet only, or hide the others."
        raise InputError(f"the matrix could be on the sheets {names}", remedy, Location(path))
    sheet = best_cut(sheets)
    all_rows = [row for row in sheet.rows if not _is_comment(row)]
    rows = [row for row in all_rows if any(map(is_value, row.cells))]
    if not rows:
        raise InputError("the table holds no numbers", location=Location(path))
    above = [row for row in all_rows if row.line < rows[0].line]
    left = min(row.cells.index(row.first) for row in rows)  # a sheet may begin in any column
    width = max(len(row.cells) for row in rows)
    if _has_numbers_for_headings(rows, above, left, width):
        above.append(rows.pop(0))
    first = next((c for c in range(left, width) if not _holds_labels(rows, c)), width - 1)
    headers = _headers(above, range(first, width))
    header = headers[-1] if headers else None
    if header and first == left and len(header.cells) >= width and not header.cell(left):
        first += first + 1 < width  # below an empty corner, numbers are labels too
    elif header and len(header.cells) < width:  # R writes no corner cell
        header = replace(header, cells=("",) * first + header.cells)
    first_line = header.line + 1 if header else _first_line(above, rows[0], range(first, width))
    layout = TableLayout(path, sheet, first_line, list(range(first, width)), header)
    _refuse_ambiguity(layout, rows)
    notes = list(_doubts(layout, rows, left))
    if len(headers) > 1:
        notes.append(f"In {path.name}, {quoted_lines(headers[-1:])} was read as the header.")
    return layout, notes


def _is_comment(row: TableRow) -> bool:
    """Before the columns are known, `#A2,5` is taken for a labelled row."""
    return is_comment(row, range(1, len(row.cells)))


def _has_numbers_for_headings(
    rows: list[TableRow], above: list[TableRow], left: int, width: int
) -> bool:
    """Then the corner is empty, though the column below it is not."""
    corner, *below = (row.cell(left) for row in rows)
    has_header = bool(above) and all(map(above[-1].cell, range(left, width)))
    is_gap = has_header and any(map(is_number, below))
    return not corner and bool(below) and all(below[:-1] or below) and not is_gap


def _holds_labels(rows: list[TableRow], column: int) -> bool:
    """Words do, but not a column of `n/a`, of `<0.5` or of formulas without values."""
    cells = [cell for row in rows if (cell := row.cell(column))]
    are_marks = all(is_missing(cell) or cell[0] in "<>=" for cell in cells)
    return not any(map(is_number, cells)) and not (cells and are_marks)


def _headers(above: list[TableRow], columns: range) -> list[TableRow]:
    """The rows that span the columns, apart from one with their units. The last is the header."""

    def spans(row: TableRow) -> bool:
        lacks_corner = len(row.cells) == len(columns) > 1 and bool(row.cells[0])
        return (len(row.cells) >= columns.stop or lacks_corner) and not _lacks_numbers(row, columns)

    rows = list(filter(spans, above))
    # Headings such as `A` and `t` are units too, so only a second row can be those.
    has_units = (
        rows[1:] and columns.stop > 1 and all(map(is_common_unit, map(rows[-1].cell, columns)))
    )
    return rows[:-1] if has_units else rows


def _lacks_numbers(row: TableRow, columns: range) -> bool:
    cells = [cell for cell in map(row.cell, columns) if cell]
    return bool(cells) and all(map(is_missing, cells))


def _first_line(above: list[TableRow], first: TableRow, columns: range) -> int:
    """Without a header, all above the numbers is a title, except a row such as `P,n/a,n/a`."""
    return next((row for row in above if _lacks_numbers(row, columns)), first).line


def _refuse_ambiguity(layout: TableLayout, rows: list[TableRow]) -> None:
    header, width = layout.header, layout.columns[-1] + 1
    top, *below = ([row.cell(column) for column in layout.columns] for row in rows)
    headings = [layout.heading(column) for column in layout.columns]
    if header and is_number(headings[-1]) and not all(map(str.isdigit, headings)):
        remedy = "Fill it in. If this row holds labels, make them words."
        raise layout.error(header, f"column {layout.columns[0]} is empty", remedy)
    if not header and below:
        if _are_years(top) and not all(_YEAR.fullmatch(cell) for row in below for cell in row):
            remedy = f"{_FOR_LABELS} If they are data, put a header above them."
            if not layout.columns[0]:
                remedy = "Remove the row if it is a header. Otherwise put a header above it."
            raise layout.error(
                rows[0], "these numbers may be data, or years that head the columns", remedy
            )
        counts = [_counting(start, width) for start in (0, 1)]
        have_points = all(re.search("[.,]", cell) for row in below for cell in row)
        is_one_too_long = len(rows) == width + 1 and top == counts[0]
        if top in counts and (have_points or is_one_too_long):
            remedy = "Remove it if it is a header. Otherwise write its numbers as 0.0, 1.0, ..."
            raise layout.error(
                rows[0], "this row may be data, or the numbers of the columns", remedy
            )
    # Cut at its commas, a column of numbers such as 1,5 looks like two columns of whole ones.
    if (
        layout.sheet.separator == ","
        and width == 2
        and not header
        and all(re.fullmatch(r"-?\d+", cell) for row in rows for cell in row.cells)
    ):
        cause = f"these may be {counted(len(rows), 'number')} with decimal commas, or two columns"
        raise layout.error(
            rows[0], cause, "Write decimals with a point, or put a name above each column."
        )


def _doubts(layout: TableLayout, rows: list[TableRow], left: int) -> Iterator[str]:
    name, header, first = layout.path.name, layout.header, layout.columns[0]
    headings = [layout.heading(column) for column in layout.columns]
    top, *below = ([row.cell(column) for column in layout.columns] for row in rows)
    is_by_pandas = headings == _counting(0, len(headings))
    if header and any(map(is_value, headings)) and not is_by_pandas:
        yield f"In {name}, {quoted_lines([header])} was read as labels: its corner is empty."
    has_decimals = any(re.search("[.,]", cell) for row in below for cell in row)
    if not header and below and (first > left or (has_decimals and top[1:] and _rise(top))):
        yield f"{name} has no header, so {quoted_lines(rows[:1])} was read as data."
    labels = [row.cell(left) for row in rows]
    if left < first and all(map(is_value, labels)) and not any(map(is_number, labels)):
        yield f"In {name}, column {column_name(layout, left)} was read as labels, not as numbers."
    column = [row.cell(first) for row in rows]
    if len(top) > 1 and (_are_years(column) or _count_up(column)):
        yield f"The first column of {name} counts up, and was read as numbers, not as labels."


def _counting(start: int, count: int) -> list[str]:
    return [str(start + index) for index in range(count)]


def _rise(cells: Sequence[str]) -> bool:
    """Whether they are whole numbers in rising order."""
    are_whole = all(cell.isdecimal() and len(cell) < 20 for cell in cells)
    return are_whole and all(a < b for a, b in pairwise(map(int, cells)))


def _are_years(cells: Sequence[str]) -> bool:
    return (
        len(cells) > 1 and all(map(_YEAR.fullmatch, cells)) and (_rise(cells) or _rise(cells[::-1]))
    )


def _count_up(cells: Sequence[str]) -> bool:
    """Whether there are several, and each is one more than the last."""
    whole = [re.sub(r"[.,]0*$", "", cell) for cell in cells]
    return len(cells) > 2 and _rise(whole) and int(whole[-1]) - int(whole[0]) == len(cells) - 1
