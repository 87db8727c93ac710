"""The numbers of a table, read under one rule.

Every row and column is data, or is an error with its line, or is named in a note.
"""

import functools
from collections.abc import Iterator, Sequence

from optlib.errors import InputError
from optlib.files.cells import TableRow
from optlib.files.spelling import quoted
from optlib.files.table_layout import TableLayout
from optlib.files.table_notes import doubtful_rows, doubtful_zeros, quoted_lines, unread_note
from optlib.files.table_numbers import Convention, is_missing, is_number, last_digit, plain_numbers
from optlib.files.table_rows import data_rows
from optlib.files.table_sums import names_statistic, summing_places


class TableBody:
    """The rows of data below a header, and their numbers."""

    def __init__(
        self,
        layout: TableLayout,
        names: Sequence[str],
        optional: Sequence[int] = (),
        row_is: str = "data",
    ) -> None:
        """Errors call the layout's columns by `names`. The `optional` columns may have gaps."""
        self.layout, self.rows = layout, data_rows(layout)
        self._names, self._used, self._row_is = names, [*layout.columns, *optional], row_is
        self.label_column = self._label_column()
        self._labels = self._row_labels()

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    @functools.cached_property
    def numbers(self) -> list[list[float]]:
        """A list for each column of the layout."""
        for row, label in zip(self.rows, self._labels, strict=True):
            if label and names_statistic(label):
                cause = f"the row {quoted(label)} is not {self._row_is}"
                remedy = "Remove it. If it is data, give it another label."
                raise self.layout.error(row, cause, remedy)
        separator = self.layout.sheet.separator
        plain = [plain_numbers(self.cells(column), separator) for column in self.layout.columns]
        if all(plain):
            return list(filter(None, plain))
        named = list(zip(self.layout.columns, self._names, strict=True))
        by_row = [[self.read(row, column, name)[0] for column, name in named] for row in self.rows]
        return list(map(list, zip(*by_row, strict=True)))

    def read(self, row: TableRow, column: int, name: str) -> tuple[float, float]:
        """The number in a cell, and one unit of its last printed digit."""
        if not row.cell(column):
            remedy = "Fill it in, even with 0, or remove the row."
            if not any(row.cell(other) for other in self.layout.columns) and row.first:
                remedy += " If the row is a remark, begin it with '# '."
            raise self.layout.error(row, f"{name} is empty", remedy)
        try:
            return self._convention.read(row.cells[column])
        except InputError as error:
            raise self.layout.error(row, f"{name}: {error.cause}", error.remedy) from None

    def unit(self, row: int, column: int) -> float:
        """One unit of the last printed digit, by the place of a number in `numbers`."""
        return last_digit(self.rows[row].cells[self.layout.columns[column]])

    def notes(self) -> list[str]:
        """Raises if a row without a label is the sum of the labelled ones."""
        labels = [] if self.label_column is None else [self.label_column]
        return [
            *unread_note(self.layout, self.rows, {*self._used, *labels}),
            *self._sums(),
            *doubtful_rows(self.layout, self.rows, self._labels),
            *doubtful_zeros(self.layout, self.rows),
        ]

    @functools.cached_property
    def _convention(self) -> Convention:
        cells = (cell for column in self._used for cell in self.cells(column))
        return Convention((c for c in cells if not is_missing(c)), self.layout.sheet.separator)

    def _label_column(self) -> int | None:
        """The first with labels to the left of the numbers, or else one of names to their right."""
        width = len(self.layout.header.cells) if self.layout.header else min(self.layout.columns)
        for column in (column for column in range(width) if column not in self._used):
            cells = [row.cell(column) for row in self.rows[:100]]
            are_distinct = all(cells) and len(set(cells)) == len(cells) > 1  # unlike most remarks
            is_left = column < min(self.layout.columns)
            if (is_left or are_distinct) and self._are_labels(column, cells):
                return column
        return None

    def _are_labels(self, column: int, cells: list[str]) -> bool:
        """Whether at least half of its cells are text, or it is the index that pandas writes."""
        is_index = not self.layout.heading(column) and cells == list(map(str, range(len(cells))))
        return is_index or 2 * sum(bool(c) and not is_number(c) for c in cells) >= len(cells)

    def _row_labels(self) -> list[str]:
        """The first word to the left of each row's numbers, or else a number that stands there."""
        left = [column for column in range(min(self.layout.columns)) if column not in self._used]
        if self.label_column is not None and self.label_column not in left:
            return self.cells(self.label_column)
        labels = [""] * len(self.rows)
        for column in reversed(left):
            pairs = zip(self.cells(column), labels, strict=True)
            labels = [
                cell if cell and not (label and is_number(cell)) else label for cell, label in pairs
            ]
        return labels

    def _sums(self) -> Iterator[str]:
        for place, what in summing_places(self.numbers, lambda column, row: self.unit(row, column)):
            row = self.rows[place]
            if not self._labels[place] and self._labels.count("") == 1:
                cause = f"this row has no label, and it is {what} rows"
                raise self.layout.error(row, cause, "Remove it. If it is data, give it a label.")
            yield (
                f"In {self.layout.path.name}, the data include {quoted_lines([row])}, which "
                f"is {what} rows. Remove it if it is a total."
            )
