"""Every row and column of a table is data, or an error with its line, or is named in a note.

Tables with known contents get the clutter that people's tables have. The reader must return exactly
the contents, or else point at a line that the clutter is on.
"""

import csv
import io
import random
import re
from dataclasses import dataclass, field

import openpyxl
import pytest

from optlib.errors import InputError
from optlib.files.data_tables import read_columns, read_matrix
from optlib.files.points import read_points
from optlib.files.table_labels import matched

LABELS = [
    *("Oslo", "New York", "Rio de Janeiro", "Sample 1", "Sample 2", "#A2", "#7", "Y", "t", "ND"),
    *("3rd try", "A-17", "Müller, K.", "東京", 'the "old" mill', "x1", "P;Q", "kg", "(none)"),
]
TITLES = ["Readings", "Week 3 results, plant B", "# exported by LabView", "Costs in EUR"]
FOOTNOTES = ["Source: lab 3", "* estimated", "# checked", "All values were measured twice in May"]
TOTALS = ["Total", "Grand Total", "Summe", "Razem", "Jumlah", "Σύνολο", "All plants", None]
MARKS = [None, "ND", "n.d.", "<0.5", "-", "NaN", "#N/A", "#DIV/0!", "?", "broken", "12 kg"]
NAMES = ["t", "y", "load"]


@dataclass
class Written:
    rows: list = field(default_factory=list)
    clutter: set = field(default_factory=set)  # the lines that are neither header nor data
    faults: set = field(default_factory=set)  # the lines for which an error is right
    has_gap: bool = False
    total_column: str = ""

    def add(self, row, *kinds):
        self.rows.append(row)
        for lines in kinds:
            lines.add(len(self.rows))


def contents(rng):
    """Labels, and a row of numbers for each."""
    digits, width = rng.choice([None, 1, 2]), rng.randint(1, 3)
    labels = rng.sample(LABELS, rng.randint(2, 6))
    return {
        label: [round(rng.choice([1, 1, -1]) * rng.uniform(1, 900), digits) for _ in range(width)]
        for label in labels
    }


def cluttered(rng, table, is_matrix):
    written, columns = Written(), list(zip(*table.values(), strict=True))
    has_labels, width = rng.random() < 0.8, len(columns)
    if is_matrix and width > 1 and rng.random() < 0.2:
        written.total_column = rng.choice(list(filter(None, TOTALS)))

    def row(label, cells, last):
        return [label] * has_labels + list(cells) + [last] * bool(written.total_column)

    for title in rng.sample(TITLES, rng.choice([0, 0, 1, 2])):
        written.add([title], written.clutter)
        if rng.random() < 0.5:
            written.add([])
    headings = [name + rng.choice(["", "", " [kg]"]) for name in NAMES[:width]]
    header = row(rng.choice(["item", None]), headings, written.total_column)
    written.add(header, *[written.faults] * bool(written.total_column))
    if rng.random() < 0.2:
        written.add(row(None, rng.choices(["kg", "[mm]", "%"], k=width), "kg"), written.clutter)
    gap = rng.choice(list(table)) if rng.random() < 0.3 else None
    for label, numbers in table.items():
        cells = list(numbers)
        if label == gap:
            mark = rng.choice(MARKS[not has_labels :])  # an empty row is no gap in a row
            for place in rng.sample(range(width), rng.choice([1, width])):
                cells[place] = mark
            written.has_gap = True
        written.add(row(label, cells, round(sum(numbers), 2)), *[written.faults] * (label == gap))
        if rng.random() < 0.05:
            written.add([])
    if rng.random() < 0.3:
        sums = [round(sum(column), 2) for column in columns]
        total = row(rng.choice(TOTALS), sums, round(sum(sums), 2))
        written.add(total, written.clutter, written.faults)
    if rng.random() < 0.3:
        if rng.random() < 0.5:
            written.add([])
        written.add([rng.choice(FOOTNOTES)], written.clutter)
    return written


def saved(rng, folder, rows, name="table"):
    if rng.random() < 0.15:
        book, margin = openpyxl.Workbook(), [None] * rng.choice([0, 0, 1])
        for row in rows:
            book.active.append(margin + row)
        book.save(folder / f"{name}.xlsx")
        return folder / f"{name}.xlsx"
    separator, text = rng.choice(",,;\t"), io.StringIO()
    width = rng.choice([0, max(map(len, rows))])  # a spreadsheet fills up every row
    if separator == ";" and any(len(row) > 1 for row in rows):
        rows = [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows]
    filled = (row + [None] * (width - len(row)) if width > 1 else row for row in rows)
    csv.writer(text, delimiter=separator).writerows(filled)
    (folder / f"{name}.csv").write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig"])))
    return folder / f"{name}.csv"


def read_as(kind, path, width):
    """The rows of numbers, and the notes."""
    if kind == "points":
        points = read_points(path, NAMES[:width])
        return list(map(list, points.points)), points.notes
    table = read_matrix(path) if kind == "matrix" else read_columns(path, NAMES[:width], [])
    return list(map(list, zip(*table.columns, strict=True))), table.notes


def lines_in(notes):
    lists = re.findall(r"lines? ((?:\d+(?:, | and | to )?)+)", " ".join(notes))
    spans = re.findall(r"(\d+)(?: to (\d+))?", " ".join(lists))
    return {line for first, last in spans for line in range(int(first), int(last or first) + 1)}


def check_one(seed, kind, folder):
    """Returns whether the table was read."""
    rng = random.Random(seed)
    table = contents(rng)
    written, expected = cluttered(rng, table, kind == "matrix"), list(table.values())
    width, case = len(expected[0]), f"seed {seed}: {written.rows}"
    try:
        rows, notes = read_as(kind, saved(rng, folder, written.rows), width)
    except InputError as error:
        refused = error
    else:
        named = lines_in(notes)
        assert written.clutter - written.faults <= named, (case, notes)
        if written.has_gap:
            assert (written.faults - written.clutter) & named, (case, notes)
            return True
        assert written.clutter <= named, (case, notes)
        assert not written.total_column or f"column '{written.total_column}'" in str(notes), case
        has_total = bool(written.clutter & written.faults)
        assert [row[:width] for row in rows[: len(rows) - has_total]] == expected, case
        return True
    assert refused.location.line in written.faults, (case, str(refused))
    return False


@pytest.mark.parametrize("kind", ["columns", "matrix", "points"])
def test_the_contents_or_else_the_line(tmp_path, kind):
    were_read = [check_one(seed, kind, tmp_path) for seed in range(300)]
    assert 100 < sum(were_read) < 250


def test_shuffled_rows_and_columns_are_matched_by_label(tmp_path):
    for seed in range(60):
        rng = random.Random(seed)
        labels = rng.sample(LABELS, rng.randint(2, 6))
        price = {label: rng.randint(1, 99) for label in labels}
        flow = {(a, b): rng.randint(100, 999) for a in labels for b in labels}
        down, across, third = (rng.sample(labels, len(labels)) for _ in range(3))
        first = [["item", "price"], *map(list, price.items())]
        second = [[None, *across], *([a, *(flow[a, b] for b in across)] for a in down)]
        last = [["stock", "name"], *([2 * price[label], label.upper()] for label in third)]
        prices, flows, stocks = matched(
            [
                read_columns(saved(rng, tmp_path, first, "prices"), ["price"], []),
                read_matrix(saved(rng, tmp_path, second, "flows")),
                read_columns(saved(rng, tmp_path, last, "stocks"), ["stock"], []),
            ]
        )
        assert prices.columns == [list(price.values())], seed
        assert flows.columns == [[flow[a, b] for a in labels] for b in labels], seed
        assert stocks.columns == [[2 * value for value in price.values()]], seed
        assert flows.column_labels.texts == flows.row_labels[0].texts == labels, seed
