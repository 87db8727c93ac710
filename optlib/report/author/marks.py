"""Turning the marks of `manuscript/tex_marks.py` into the attributes of MathML."""

import re
import unicodedata
from dataclasses import replace

from optlib.errors import InputError
from optlib.manuscript.tex_marks import MARK, color_code
from optlib.report.document.maths import Tag

_STYLES = {
    "displaystyle": {"displaystyle": "true", "scriptlevel": "0"},
    "textstyle": {"displaystyle": "false", "scriptlevel": "0"},
    "scriptstyle": {"displaystyle": "false", "scriptlevel": "1"},
    "scriptscriptstyle": {"displaystyle": "false", "scriptlevel": "2"},
}


def with_marks_applied(tag: Tag) -> Tag:
    """Colours and sizes become `mstyle`, and a ruled cell gets an attribute such as `rule-top`."""
    if tag.name == "mtable":
        tag = _ruled(tag)
    if MARK in tag.text:
        remedy = r"Put it in braces with what it applies to, as in x^{\color{red} 2}."
        raise InputError("a colour, a size or a rule cannot stand here", remedy)
    children = tag.children
    start = next((place for place, child in enumerate(children) if _mark_of(child)), None)
    if start is not None and tag.name in ("mrow", "mtd", "msqrt", "menclose", "mphantom", "mstyle"):
        # It holds to the end of its group, which \right also ends.
        last = children[-1].attributes
        is_closed = last.get("form") == "postfix" and last.get("stretchy") == "true"
        end = len(children) - (is_closed and "minsize" not in last)
        styled = Tag("mstyle", _style(_mark_of(children[start])), "", children[start + 1 : end])
        children = (*children[:start], styled, *children[end:])
    return replace(tag, children=tuple(map(with_marks_applied, children)))


def _mark_of(tag: Tag) -> str:
    """Inside `\\mathbf`, pandoc makes the letters of a mark bold."""
    return unicodedata.normalize("NFKC", tag.text[1:]) if tag.text.startswith(MARK) else ""


def _style(mark: str) -> dict[str, str]:
    if mark in _STYLES:
        return _STYLES[mark]
    if not mark.startswith("color:"):
        raise InputError(r"\hline cannot stand here", r"Put it after \\ in an array or a matrix.")
    _, model, name = "".join(mark.split()).split(":", 2)
    return {"mathcolor": color_code(model, name)}


def _ruled(table: Tag) -> Tag:
    """Takes the marks for rules from the start of each row, and tells the cells of them."""
    rows, above, columns = [], [], ""
    for row in table.children:
        marks, first = _leading_rules(row.children[0]) if row.children else ([], None)
        columns += "".join(mark.removeprefix("columns:") for mark in marks if mark != "hline")
        rows.append([first, *row.children[1:]] if first else [])
        above.append(marks.count("hline"))
    if not (columns or any(above)):
        return table
    if len(rows) > 1 and len(rows[-1]) == 1 and not rows[-1][0].children:
        rows.pop()  # it held only the rule below the table
    left = [len(bars) for bars in re.split("[lcr]", columns)]
    width = max(len(left) - 1, *map(len, rows))

    def cell(row: int, column: int) -> Tag:
        tag = rows[row][column] if column < len(rows[row]) else Tag("mtd", {})
        counts = {
            "top": above[row],
            "bottom": sum(above[row + 1 :]) * (row == len(rows) - 1),
            "left": sum(left[column : column + 1]),
            "right": sum(left[column + 1 :]) * (column == width - 1),
        }
        rules = {f"rule-{side}": "double" if n > 1 else "solid" for side, n in counts.items() if n}
        return replace(tag, attributes=tag.attributes | rules)

    lines = (tuple(cell(row, column) for column in range(width)) for row in range(len(rows)))
    return replace(table, children=tuple(Tag("mtr", {}, children=cells) for cells in lines))


def _leading_rules(cell: Tag) -> tuple[list[str], Tag]:
    """The marks for rules with which a cell begins, and the cell without them."""
    marks, children = [], cell.children
    while children and _mark_of(children[0]).startswith(("hline", "columns:")):
        marks.append(_mark_of(children[0]))
        children = children[1:]
    return marks, replace(cell, children=children)
