"""The MathML of the author's formulas as Typst.

pandoc has a Typst writer, but it names symbols that Typst has dropped. This one writes each
character as itself, escaped, so that no formula can become code.
"""

import re
import unicodedata

from optlib.report.document.maths import Tag, has_italic_form

_BRACES = {"⏟": "underbrace", "⏞": "overbrace", "⎵": "underbracket", "⎴": "overbracket"}
_ACCENTS = {
    "‾": "\u0304",
    "^": "\u0302",
    "~": "\u0303",
    "→": "\u20d7",
    "←": "\u20d6",
    "ˆ": "\u0302",
    "˜": "\u0303",
}
_ENCLOSURES = {
    "box": "#context box(stroke: 0.5pt + text.fill, inset: 3pt, $display({})$);",
    "updiagonalstrike": "cancel({})",
    "downdiagonalstrike": "cancel({}, inverted: #true)",
    "updiagonalstrike downdiagonalstrike": "cancel({}, cross: #true)",
}
_SMALLER = {"1": "script", "2": "sscript"}
_SLOTS = {
    "msub": "b",
    "msup": "t",
    "msubsup": "bt",
    "munder": "b",
    "mover": "t",
    "munderover": "bt",
}


def for_typst(tag: Tag) -> str:
    parts = [for_typst(child) or "zws" for child in tag.children]
    match tag.name:
        case "mi" | "mn" | "mo":
            return _token(tag)
        case "mtext":
            return f"#{typst_string(tag.text)};"
        case "mspace":
            width = re.fullmatch(r"-?\d+(\.\d+)?em", tag.attributes.get("width", ""))
            return f"#h({width[0]});" if width else ""
        case "mfrac" if tag.attributes.get("linethickness") == "0":
            return f"vec(delim: #none, {parts[0]}, {parts[1]})"
        case "mfrac":
            return f"frac({parts[0]}, {parts[1]})"
        case "mroot":
            return f"root({parts[1]}, {parts[0]})"
        case "mtable":
            return _table(tag)
        case name if name in _SLOTS:
            return _scripts(tag, parts)
    body = _row(tag)
    match tag.name:
        case "msqrt":
            return f"sqrt({body or 'zws'})"
        case "mphantom":
            return f"#hide(${body}$);"
        case "menclose":
            return _ENCLOSURES.get(tag.attributes.get("notation", ""), "{}").format(body or "zws")
        case "mstyle" if "displaystyle" in tag.attributes:
            size = "display" if tag.attributes["displaystyle"] == "true" else "inline"
            size = _SMALLER.get(tag.attributes.get("scriptlevel", ""), size)
            return f"{size}({body or 'zws'})"
        case "mstyle" if "mathcolor" in tag.attributes:
            return f"#text(fill: rgb({typst_string(tag.attributes['mathcolor'])}), ${body}$);"
    return body


def typst_string(text: str) -> str:
    escaped = re.sub(
        r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029]', lambda m: f"\\u{{{ord(m[0]):x}}}", text
    )
    return f'"{escaped}"'


def _row(tag: Tag) -> str:
    children = tag.children
    grows = [
        child.attributes.get("stretchy") == "true" and "minsize" not in child.attributes
        for child in children
    ]
    parts = list(map(for_typst, children))
    if not (children and (grows[0] or grows[-1])):
        return " ".join(parts)
    for place in (place for place, does in enumerate(grows[1:-1], 1) if does):
        parts[place] = f"mid({parts[place]})"
    return f"lr({' '.join(parts)})"


def _token(tag: Tag) -> str:
    text = tag.text
    if tag.is_function:
        return f"op({typst_string(text)}, limits: #true)"
    if tag.name == "mn" and re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return text
    letters = " ".join(map(_character, text))
    if tag.name == "mo" and len(text) > 1:
        return f'class("relation", {letters})'
    if size := re.fullmatch(r"\d+%", tag.attributes.get("minsize", "")):
        return f"stretch({letters}, size: #{size[0]})"
    if tag.name == "mo" and text in ("|", "‖") and "form" in tag.attributes:
        side = "opening" if tag.attributes["form"] == "prefix" else "closing"
        return f'class("{side}", {letters})'
    if text in ("|", "‖", "/"):
        return f'class("normal", {letters})'
    is_upright = len(text) > 1 or tag.attributes.get("mathvariant") == "normal"
    return f"upright({letters})" if is_upright and any(map(has_italic_form, text)) else letters


def _character(character: str) -> str:
    if has_italic_form(character):
        return character
    if unicodedata.category(character)[0] in "CZM" or character.isascii():
        return f"\\u{{{ord(character):x}}}"
    return f"\\{character}"  # as itself, so that a font is sought for it


def _scripts(tag: Tag, parts: list[str]) -> str:
    base, mark = tag.children[0], tag.children[1]
    if len(parts) == 2 and tag.name in ("mover", "munder") and len(mark.text) == 1:
        if mark.text in _BRACES:
            return f"{_BRACES[mark.text]}({parts[0]})"
        if mark.is_bar:
            return f"{'overline' if tag.name == 'mover' else 'underline'}({parts[0]})"
        if mark.attributes.get("accent") == "true":
            return f"std.math.accent({parts[0]}, {_character(_ACCENTS.get(mark.text, mark.text))})"
    scripts = ", ".join(
        f"{at}: {part}" for at, part in zip(_SLOTS[tag.name], parts[1:], strict=True)
    )
    if not tag.name.startswith(("mover", "munder")):
        if base.is_function:
            return f"attach(op({typst_string(base.text)}), {scripts})"
        return f"attach(scripts({parts[0]}), {scripts})"
    is_movable = base.is_function or base.text in ("∑", "∏", "⋃", "⋂")  # beside it in a line
    return f"attach({parts[0] if is_movable else f'limits({parts[0]})'}, {scripts})"


def _table(tag: Tag) -> str:
    rows = [[for_typst(cell) or "zws" for cell in row.children] for row in tag.children]
    cells = [cell for row in tag.children for cell in row.children]
    if any(cell.rules for cell in cells):
        return _grid(tag, rows)
    if tag.is_aligned:
        lines = "; ".join(" & ".join(f"display({cell})" for cell in row) for row in rows)
        return f"mat(delim: #none, row-gap: #0.6em, {lines})"
    if len(set(map(_side, cells))) > 1:
        return _grid(tag, rows)
    lines = "; ".join(", ".join(row) for row in rows)
    side = _side(cells[0]) if cells else "center"
    return f"mat(delim: #none, align: #{side}, column-gap: #0.9em, {lines})"


def _side(cell: Tag) -> str:
    wish = cell.attributes.get("columnalign")
    return wish if wish in ("left", "right") else "center"


def _grid(tag: Tag, rows: list[list[str]]) -> str:
    """An array with rules, or with columns of several alignments, which `mat` cannot set."""
    width, cells = max(map(len, rows)), []
    for row, contents in zip(tag.children, rows, strict=True):
        for cell, content in zip(row.children, contents, strict=True):
            # Typst has no double line, so a thick one stands for it.
            rules = [
                f"{at}: {1.4 if kind == 'double' else 0.5}pt" for at, kind in cell.rules.items()
            ]
            style = f"align: horizon + {_side(cell)}, stroke: ({', '.join(rules) or ':'})"
            cells.append(f"grid.cell({style}, ${content}$)")
        cells += ["[]"] * (width - len(contents))
    grid = f"grid(columns: {width}, inset: 0.4em, {', '.join(cells)})"
    return f"#{{set par(leading: 0pt); {grid}}};"  # with leading, a fraction would cross the rules
