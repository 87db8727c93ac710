"""Notes on a table: what was not read as data, and what was although it may be none."""

from collections.abc import Collection, Iterator, Sequence

from optlib.files.cells import TableRow
from optlib.files.spelling import quoted
from optlib.files.table_layout import TableLayout
from optlib.files.table_rows import is_like_footnote
from optlib.files.table_sums import mentions_statistic
from optlib.files.workbooks import RECALCULATE, DoubtfulZero

_MOST_NAMED = 12
_MOST_QUOTED = 4


def unread_note(layout: TableLayout, rows: list[TableRow], used: Collection[int]) -> Iterator[str]:
    """Names all that is not the header, one of `rows` or a `used` column, whatever the reason."""
    parts = []
    if len(layout.sheet.rows) > len(rows) + bool(layout.header):
        lines = {row.line for row in rows} | {layout.header.line if layout.header else 0}
        parts.append(quoted_lines([row for row in layout.sheet.rows if row.line not in lines]))
    after_gaps = (row for row in rows[1:] if row.empty_above)
    if gaps := [n for row in after_gaps for n in range(row.line - row.empty_above, row.line)]:
        parts.append(f"the empty {_lines(gaps)}")
    with_header = [*rows, layout.header] if layout.header else rows
    unread = [
        column_name(layout, column)
        for column in range(max(len(row.cells) for row in with_header))
        if column not in used and any(row.cell(column) for row in with_header)
    ]
    parts += [_named("column", unread)] if unread else []
    if layout.other_sheets:
        parts.append(_named("sheet", list(map(quoted, layout.other_sheets))))
    if parts:
        yield f"Not read as data in {layout.path.name}: {'; '.join(parts)}."


def doubtful_rows(layout: TableLayout, rows: list[TableRow], labels: list[str]) -> Iterator[str]:
    """Names the rows of data whose labels suggest something else."""

    def note(chosen: list[TableRow], reason: str, remedy: str) -> Iterator[str]:
        if chosen:
            where = f"In {layout.path.name}, the data include {quoted_lines(chosen)}"
            yield f"{where}, {reason}. {remedy}"

    if not any(labels):
        return
    pairs = list(zip(rows, labels, strict=True))
    distinct = set(labels)
    statistics = set(filter(mentions_statistic, distinct))
    chosen = [row for row, label in pairs if label in statistics]
    yield from note(chosen, "labelled like a sum or a statistic", "Remove what is not data.")
    if 0 < 2 * labels.count("") <= len(labels):
        chosen = [row for row, label in pairs if not label]
        yield from note(chosen, "with no label", "Remove what is not data.")
    if not all(label.startswith("#") for label in distinct):
        chosen = [row for row, label in pairs if label.startswith("#")]
        yield from note(chosen, "with # in the label", "For a comment, put a space after the #.")
    if list(filter(is_like_footnote, distinct)) == labels[-1:] and rows[1:]:
        yield from note(rows[-1:], "labelled like a footnote", "Remove what is not data.")


def doubtful_zeros(layout: TableLayout, rows: list[TableRow]) -> Iterator[str]:
    """Names the rows whose formulas may never have been computed."""
    if layout.sheet.separator:
        return
    lines = [
        row.line
        for row in rows
        if any(isinstance(row.cell(column), DoubtfulZero) for column in layout.columns)
    ]
    if lines:
        yield (
            f"In {layout.path.name}, formulas on {_lines(lines)} were read as 0, their stored "
            f"value, but they may never have been computed. {RECALCULATE}"
        )


def column_name(layout: TableLayout, column: int) -> str:
    """Its heading in quotes, or else its number."""
    return quoted(heading) if (heading := layout.heading(column)) else str(column + 1)


def quoted_lines(rows: Sequence[TableRow]) -> str:
    """`line 1 ('Run 7')`, or only the numbers where there are many."""
    if len(rows) > _MOST_QUOTED:
        return _lines([row.line for row in rows])
    texts = (", ".join(filter(None, row.cells)) for row in rows)
    return listed([f"line {r.line} ({quoted(t)})" for r, t in zip(rows, texts, strict=True)])


def listed(items: Sequence[str]) -> str:
    """`a, b and c`. A long list ends with a count."""
    if len(items) > _MOST_NAMED:
        items = [*items[: _MOST_NAMED - 1], f"{len(items) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _lines(numbers: Sequence[int]) -> str:
    """`line 4`, or `lines 1 to 6 and 9`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    texts = [
        t for run in runs for t in (map(str, run) if len(run) < 3 else [f"{run[0]} to {run[-1]}"])
    ]
    return f"line{'s' * (len(numbers) > 1)} {listed(texts)}"


def _named(noun: str, names: Sequence[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {listed(names)}"
