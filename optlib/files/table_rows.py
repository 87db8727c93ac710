"""Which rows of a table are data. A row in doubt counts as data, so that its fault is shown."""

import re
from collections.abc import Sequence

from optlib.errors import InputError, Location
from optlib.files.cells import TableRow
from optlib.files.spelling import counted
from optlib.files.table_layout import TableLayout, is_remark
from optlib.files.table_numbers import is_missing, is_number, is_value

_UNIT = re.compile(
    r"[\[(]?(?!pi|π)(1/)?([^\W\d]|[%°$€£/·*^ -]|(?<=[ms^])[234]){1,12}[)\]]?|\[\D.*\]"
)
_COMMON_UNIT = re.compile(
    r"[\[(].*|.*[%°$€£/·^²³].*|[kMGcmµμn]?(m[23]?|g|s|l|L|t|N|Pa|J|Wh?|V|A|K|Hz|mol|bar)"
    r"|h|min|d|days?|years?|deg|rad|ppm|psi|lb|ft|in|EUR|USD|GBP"
)


def data_rows(layout: TableLayout) -> list[TableRow]:
    """The rows below the header, without comments, repeated headers, units and footnotes."""
    header = layout.header.cells if layout.header else None
    rows = [
        row
        for row in layout.sheet.rows
        if row.line >= layout.first_line
        and row.cells != header
        and (row.cells[0][:1].isalnum() or not is_comment(row, layout.columns))
    ]
    if header and rows and _is_units(rows[0], layout.columns):
        del rows[0]
    end = len(rows)
    while end and not any(map(_could_be_data, map(rows[end - 1].cell, layout.columns))):
        end -= 1
    if end < len(rows) and _begins_footnotes(rows[end], rows[:end], layout.columns):
        del rows[end:]
    if not rows:
        raise InputError("the table has no rows of numbers", location=Location(layout.path))
    return rows


def is_comment(row: TableRow, columns: Sequence[int]) -> bool:
    """Whether it is a remark, and not a row of data with a label such as `#A2`."""
    if not is_remark(row):
        return False
    has_label = re.match(r"#[^\s#]", row.cells[0]) and 0 not in columns
    return not (has_label and any(map(_could_be_data, map(row.cell, columns))))


def is_common_unit(cell: str) -> bool:
    """Whether it is in brackets, has a sign that only units have, or is like `kg` or `min`."""
    return _COMMON_UNIT.fullmatch(cell) is not None


def _is_units(row: TableRow, columns: Sequence[int]) -> bool:
    """Whether it has `[mm]` or `kg` in each of these columns, and no number anywhere."""
    units = [cell for column in columns if (cell := row.cell(column)) != "-"]
    if any(map(is_number, row.cells)) or any(
        is_missing(u) or not _UNIT.fullmatch(u) for u in units
    ):
        return False
    # Beside a label, as in `A,broken`, a word more likely stands for a missing number.
    label = " ".join(filter(None, row.cells[: min(columns)]))
    has_label = not re.fullmatch(
        r"-?|[\[(].*|(?i:units?|einheit(en)?|unit[éàa]s?|unidad(es)?):?", label
    )
    return not has_label or any(map(is_common_unit, units))


def _could_be_data(cell: str) -> bool:
    return bool(cell) and (is_value(cell) or is_missing(cell))


def _begins_footnotes(row: TableRow, above: list[TableRow], columns: Sequence[int]) -> bool:
    """Whether a row without numbers is like `Source: lab 3`, and unlike the labels above it."""
    text = row.first
    if not re.search(r"[^\W\d]", text):
        return False
    place = row.cells.index(text)
    if place in columns:
        # Alone in a column, two words such as `sample lost` more likely stand for a number.
        is_sentence = len(text.split()) > (1 if len(columns) > 1 else 2)
        return is_sentence or is_like_footnote(text) or bool(row.empty_above)
    labels = {label for other in above if (label := other.cell(place))}
    if len(text.split()) > 1 + max((len(label.split()) for label in labels), default=0):
        return True
    if any(label.split()[0] == text.split()[0] for label in labels):
        return False  # Sample 1, Sample 2, Sample 3
    stands_out = is_like_footnote(text) and not any(map(is_like_footnote, labels))
    return stands_out or bool(row.empty_above)


def is_like_footnote(text: str) -> bool:
    """Whether it begins like `Source: ...` or `* estimated`, or is a word such as `End`."""
    return re.match(r"[*†]|[^\W\d][^:]*:( |$)|(?i:end|eof|notes?)$", text) is not None


def check_widths(rows: list[TableRow], layout: TableLayout) -> None:
    """A separator inside a cell, or a blank between spaces, shifts numbers to other columns."""
    if not layout.header or not layout.sheet.separator:
        return
    width, separator = len(layout.header.cells), layout.sheet.separator
    for row in (row for row in rows if len(row.cells) != width):
        if separator == " ":
            fits, remedy = False, "Separate the columns by commas or tabs."
        elif separator == ",":
            fits = len(row.cells) < width
            remedy = "Name every column. With decimal commas, separate the columns by semicolons."
        else:
            fits, remedy = not any(map(is_number, row.cells[width:])), "Name every column."
        if not fits:
            cause = f"this row has {counted(len(row.cells), 'cell')}, but the header has {width}"
            raise layout.error(row, cause, remedy)
