"""The rows of a CSV, TSV or xlsx file, before anything is known of their meaning."""

import csv
import functools
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from optlib.errors import InputError, Location
from optlib.files.table_numbers import is_number
from optlib.files.text import decode, read_bytes
from optlib.files.workbooks import MAX_TABLE_BYTES, SAVE_AS_TABLE, Record, read_workbook

SEARCHED_ROWS = 200
LINE_ENDS = "\n"  # the separator of a text with one column, whose heading may hold spaces

_ONE_EMPTY_CELL = '""'  # what pandas and the csv module write for a gap in a single column


@dataclass(slots=True)
class TableRow:
    line: int
    cells: tuple[str, ...]  # trimmed, without empty ones at the end; at least one
    empty_above: int = 0  # how many empty lines come directly before it

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def first(self) -> str:
        """The first cell that is not empty."""
        return self.cells[0] or next(filter(None, self.cells), "")


@dataclass(frozen=True)
class Worksheet:
    """Its rows are cut only when asked for, since most separators are tried and dropped."""

    records: Callable[[], Iterable[Record]]
    separator: str = ""  # of a text file
    name: str = ""  # in a workbook

    @functools.cached_property
    def head(self) -> list[TableRow]:
        """The first rows, which are searched for a header."""
        return list(islice(self._rows(), SEARCHED_ROWS))

    @functools.cached_property
    def rows(self) -> list[TableRow]:
        return list(self._rows())

    def _rows(self) -> Iterator[TableRow]:
        empty = 0
        for line, cells in self.records():
            end = len(cells)
            while end and not cells[end - 1]:
                end -= 1
            if end:
                kept = ("",) if end == 1 and cells[0] == _ONE_EMPTY_CELL else tuple(cells[:end])
                yield TableRow(line, kept, empty)
            empty = 0 if end else empty + 1


def read_sheets(path: Path) -> list[Worksheet]:
    """A workbook's visible sheets with content, or a text cut at each separator it might use."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file", SAVE_AS_TABLE, Location(path))
    if data.startswith(b"PK\x03\x04"):
        sheets = [Worksheet(rows.copy, name=name) for name, rows in read_workbook(data, path)]
    else:
        text = decode(data, path).text
        separators = [mark for mark in "\t;|," if mark in text]
        separators.append(LINE_ENDS if _is_one_column(text) else " ")
        if declared := re.match(r'"?sep=(.)"?[ ,;\t]*(?=\n)', text, re.IGNORECASE):
            text, separators = text[declared.end() :], [declared[1]]
        sheets = [Worksheet(functools.partial(_cut, text, mark, path), mark) for mark in separators]
    if not (sheets := [sheet for sheet in sheets if sheet.head]):
        raise InputError("the table is empty", location=Location(path))
    return sheets


def _is_one_column(text: str) -> bool:
    """Whether most of the lines that end with a number hold nothing else."""
    lines = (line.split() for line in text[:10_000].split("\n"))
    are_alone = [len(words) == 1 for words in lines if words and is_number(words[-1].strip('"'))]
    return 2 * sum(are_alone) > len(are_alone)


def _cut(text: str, separator: str, path: Path) -> Iterator[Record]:
    if separator not in (" ", LINE_ENDS):
        yield from _records(text, separator, path)
        return
    pattern = re.compile(r"(?:^\s*# )?[^ \t\n]+" if separator == " " else ".+")  # `# x1 x2` has two
    for line, content in enumerate(io.StringIO(text), 1):
        cells = pattern.findall(content)
        if cells != [_ONE_EMPTY_CELL]:
            cells = [cell.strip().strip('"').strip() for cell in cells]
        yield line, cells


def _records(text: str, separator: str, path: Path) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _has_swallowed_rows(cells, separator):
                raise csv.Error
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        cause = "a quote on this line is never closed, or a cell is too long"
        raise InputError(cause, "Close or remove the quote.", Location(path, line)) from None


def _has_swallowed_rows(cells: list[str], separator: str) -> bool:
    """After a stray quote, the following rows become part of one cell."""
    row = rf"\n(?:[^\n]*{re.escape(separator)})?\s*[-+]?[\d.,]+\s*{re.escape(separator)}\s*[-+.]?\d"
    return any(re.search(row, cell[:2000]) for cell in cells)
