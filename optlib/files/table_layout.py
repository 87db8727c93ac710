"""Where in a table the named columns are: under a header, or in bare columns."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.files.cells import LINE_ENDS, SEARCHED_ROWS, TableRow, Worksheet
from optlib.files.spelling import counted, loose_name, quoted, shortened
from optlib.files.table_numbers import is_number, is_value

_OBJECTIVE = (
    *("f", "fx", "fval", "fun", "fopt", "fmin", "fmax", "fvalue", "reportedf", "freported"),
    *("objective", "obj", "objectivevalue", "objectivefunction", "functionvalue"),
)
_INDICES = re.compile(r"(?<=\w)[(\[]\d+(, ?\d+)*[)\]]")
_SAMPLED_ROWS = 10


@dataclass(frozen=True)
class TableLayout:
    """Where the numbers of a table stand."""

    path: Path
    sheet: Worksheet
    first_line: int  # the lines before it are the header and the titles
    columns: list[int]  # those to be read as numbers
    header: TableRow | None = None
    other_sheets: tuple[str, ...] = ()

    def heading(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def error(self, row: TableRow, cause: str, remedy: str = "") -> InputError:
        return InputError(cause, remedy, Location(self.path, row.line))


class Headings:
    """Tells which variable a heading such as `X1`, `x_1` or `x1 [mm]` stands for."""

    def __init__(self, names: Sequence[str], path: Path, others: Sequence[str] = ()) -> None:
        """`others` are headings that mean something else, however like a name they are."""
        self._others = set(others)
        self.names = list(names)
        self.path = path
        self.variable = functools.cache(self._variable)
        self._exact = {name: [name] for name in names}
        self._loose: dict[str, list[str]] = {}
        self._folded: dict[str, list[str]] = {}
        for name in names:
            self._loose.setdefault(_bare(name), []).append(name)
            self._folded.setdefault(_bare(name).casefold(), []).append(name)

    def _variable(self, cell: str) -> str | None:
        if cell in self._others:
            return None
        bare = _bare(cell)
        found = (
            self._exact.get(cell.replace(", ", ","))
            or self._loose.get(bare)
            or self._folded.get(bare.casefold())
        )
        return found[0] if found and len(found) == 1 else None

    def named_in(self, row: TableRow) -> set[str]:
        return {name for cell in row.cells if (name := self.variable(cell))}

    def error(self, row: TableRow, cause: str, remedy: str = "") -> InputError:
        remedy = remedy or f"Above the numbers, put a row that names {self.listed}."
        return InputError(cause, remedy, Location(self.path, row.line))

    @property
    def listed(self) -> str:
        return shortened(", ".join(self.names))


def _bare(heading: str) -> str:
    text = unicodedata.normalize("NFKC", heading[:200])
    if not re.search(r"\d[(\[]", text):
        text = _INDICES.sub(lambda found: re.sub(r"\D", "", found[0]), text)
    text = re.sub(r"(?<=\S)\s*(\(.*\)|\[.*\])\s*$|\s+(/|in )\s*\S+$", "", text)  # a unit
    return re.sub(r"[\s_{}$*#'\u200b]", "", loose_name(text))


def is_remark(row: TableRow) -> bool:
    """Whether it is a comment or a ruled line. `#3` is a label, and `#DIV/0!` a missing value."""
    if row.first.startswith("# "):  # in a sheet, a table may begin in any column
        return True
    first = row.cells[0]
    if first.startswith("#"):
        return not re.match(r"#(\d|N/A|[A-Z/0]+[!?]|#+$)", first) and first != "#"
    is_ruled = first[:1] in "-=:+" and any(row.cells)
    return is_ruled and all(re.fullmatch(r"|[-=:+]{3,}", cell) for cell in row.cells)


def find_layout(sheets: Sequence[Worksheet], headings: Headings) -> TableLayout:
    """The sheet or the separator that fits, and the column of each name."""
    layouts: list[TableLayout] = []
    for sheet in sheets:
        layout = _under_header(sheet, headings)
        if layout and layout.header and sheet.separator and len(layout.header.cells) > 1:
            return layout
        layouts += [layout] if layout else []
    if sheets[0].separator:
        # Of a text with one column, the last reading is the one that leaves commas alone.
        return layouts[-1] if layouts else _without_header(best_cut(sheets), headings)
    candidates = [layout.sheet for layout in layouts] or sheets
    if len(candidates) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in candidates)
        remedy = f"Keep the header {headings.listed} on one sheet only, or hide the others."
        cause = f"the table could be on the sheets {names}"
        raise InputError(cause, remedy, Location(headings.path))
    others = tuple(sheet.name for sheet in sheets if sheet is not candidates[0])
    layout = layouts[0] if layouts else _without_header(sheets[0], headings)
    return replace(layout, other_sheets=others)


def best_cut(sheets: Sequence[Worksheet]) -> Worksheet:
    """The one with the most rows of numbers. Of equals the first, so `1,5;2,5` is cut at `;`."""

    def fit(sheet: Worksheet) -> float:
        if sheet.separator == LINE_ENDS:
            return 0.5  # only if no other finds a row
        shapes = Counter(tuple(map(is_number, r.cells)) for r in sheet.head if _is_cut_well(r))
        # Spaces find numbers in titles too, but those rows have another shape than the rest.
        return max(shapes.values(), default=0) if sheet.separator == " " else shapes.total()

    return max(sheets, key=fit)


def _is_cut_well(row: TableRow) -> bool:
    """Whether it has numbers, and no remains of any. The first cell may be a label like `5 mm`."""
    has_label = re.search(r"[^\W\deE]", row.cells[0]) is not None
    values = list(filter(is_value, row.cells[has_label:]))
    return len(row.cells) > 1 and bool(values) and all(map(is_number, values))


def header_fit(sheet: Worksheet, index: int, headings: Headings) -> tuple[int, int]:
    """How many names this row has above numbers, and how many in all.

    The first count tells a header from a row whose label happens to be a name.
    """
    row, below = sheet.head[index], sheet.head[index + 1 : index + 1 + _SAMPLED_ROWS]
    named = {
        column: name for column, cell in enumerate(row.cells) if (name := headings.variable(cell))
    }
    filled = {
        name for column, name in named.items() if any(is_value(r.cell(column)) for r in below)
    }
    return len(filled), len(set(named.values()))


def _under_header(sheet: Worksheet, headings: Headings) -> TableLayout | None:
    """None unless a row names every variable."""
    found: list[int] = []
    for index, row in enumerate(sheet.head):
        if len(headings.named_in(row)) == len(headings.names):
            found.append(index)
        elif found and any(map(is_number, row.cells)):
            break
    if not found:
        return None
    # Of equals the last is the header, as long as no data come between: the others are titles.
    fits = {index: header_fit(sheet, index, headings) for index in found}
    place, *later = [index for index in found if fits[index] == max(fits.values())]
    for index in later:
        if any(is_value(cell) for row in sheet.head[place + 1 : index] for cell in row.cells):
            break
        place = index
    header = sheet.head[place]
    for row in sheet.head[:place]:
        if len(row.cells) == len(header.cells) > 1 and all(map(is_number, row.cells)):
            raise headings.error(row, "these numbers stand above the header", "Move the header up.")
    named = [headings.variable(cell) for cell in header.cells]
    counts, places = Counter(named), {name: column for column, name in enumerate(named)}
    for name in headings.names:
        if counts[name] > 1:
            twins = [cell for cell in header.cells if headings.variable(cell) == name]
            cause = f"two columns stand for {name}: {quoted(twins[0])} and {quoted(twins[1])}"
            raise headings.error(header, cause, "Rename or remove one of them.")
    columns = [places[name] for name in headings.names]
    return TableLayout(headings.path, sheet, header.line + 1, columns, header)


def objective_column(layout: TableLayout, headings: Headings) -> int | None:
    if not layout.header:
        return None
    cells = layout.header.cells
    free = [column for column in range(len(cells)) if column not in layout.columns]
    found = [column for column in free if _bare(cells[column]).casefold() in _OBJECTIVE]
    found = [column for column in found if cells[column] == "f"] or found
    if len(found) > 1:
        cause = (
            f"both {quoted(cells[found[0]])} and {quoted(cells[found[1]])} could be the objective"
        )
        raise headings.error(layout.header, cause, "Call one of them f, and only one.")
    return found[0] if found else None


def _without_header(sheet: Worksheet, headings: Headings) -> TableLayout:
    """Every column of numbers must be a variable: a further one could be an index or f."""
    rows = [row for row in sheet.rows if not is_remark(row)]
    first = next((index for index, row in enumerate(rows) if any(map(is_value, row.cells))), None)
    if first is None:
        raise InputError("the table holds no points", location=Location(headings.path))
    _refuse_other_headers(sheet, rows[first].line, headings)
    rows = rows[first:]
    if len({name for row in rows[:SEARCHED_ROWS] for name in headings.named_in(row)}) > 1:
        remedy = "Turn the table so that each point is a row (in a spreadsheet: Transpose)."
        raise headings.error(rows[0], "the variables run down the table, not across", remedy)
    columns = sorted({i for row in rows for i, cell in enumerate(row.cells) if is_value(cell)})
    if len(columns) != len(headings.names):
        cause = f"the table has no header and {counted(len(columns), 'column')} of numbers"
        cause += f", for {counted(len(headings.names), 'variable')}"
        raise headings.error(max(rows, key=lambda row: len(row.cells)), cause)
    _refuse_numbered_columns(rows, headings)
    return TableLayout(headings.path, sheet, rows[0].line, columns)


def _refuse_other_headers(sheet: Worksheet, first_line: int, headings: Headings) -> None:
    above = [row for row in sheet.rows if row.line < first_line]
    if sheet.separator == " " and len(headings.names) > 1:
        above = [row for row in above if len(row.cells) == len(headings.names)]
    for row in reversed(above):
        named = headings.named_in(row)
        cells = [cell for cell in row.cells if cell]
        is_heading = len(cells) > 1 or (len(headings.names) == 1 and " " not in cells[0])
        if named or (is_heading and not is_remark(row)):
            missing = shortened(", ".join(name for name in headings.names if name not in named))
            cause = f"the header has no column for {missing}"
            remedy = (
                f"Its columns are {quoted(', '.join(cells))}; they must name {headings.listed}."
            )
            raise headings.error(row, cause, remedy)


def _refuse_numbered_columns(rows: list[TableRow], headings: Headings) -> None:
    """pandas heads unnamed columns 0, 1, ..., and prints the numbers below them as 1.0."""
    is_count = rows[0].cells == tuple(map(str, range(len(headings.names))))
    if is_count and rows[1:] and all("." in cell for row in rows[1:] for cell in row.cells):
        raise headings.error(rows[0], "this row may be a point, or the numbers of the columns")
