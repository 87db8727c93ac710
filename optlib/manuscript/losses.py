"""Refusing the Markdown and TeX that would be read, and then left out of the report."""

import re

from optlib.errors import InputError
from optlib.files.spelling import counted, quoted
from optlib.manuscript.markdown import Manuscript
from optlib.manuscript.pandoc import words_of
from optlib.manuscript.tex_marks import check_tex

_MACRO = re.compile(r"\\(?:(?:re)?newcommand|DeclareMathOperator)\*?[ {]*(\\\w+)")
_DEFINITION = re.compile(r"(?m)^[ >]*\[(?P<label>[^]@\n][^]\n]*)\]:")
_DASHES = r"(?=.*\|)[ \t>]*\|?(?:[ \t]*:?-++:?[ \t]*[|+]?)++[ \t]*(?:\n|\Z)"
_TABLE = re.compile(rf"(?m)^(?=.*\|).*\n(?P<rule>{_DASHES})(?:(?=.*\|).+\n?)*")
_LIST_MARK = re.compile(r"^[ \t>]*(?:[-*+]|\w+[.)]) ")
_NO_BORDER = re.compile(
    r"\\\(.*?\\\)|\\.|(`+).*?\1|\$(?!\s)(?:\\.|[^$\\])*(?<!\s)\$(?!\d)|<!--.*?-->"
)


def check_losses(manuscript: Manuscript) -> None:
    _check_macros(manuscript)
    _check_formulas(manuscript)
    _check_cells(manuscript)
    _check_definitions(manuscript)
    _check_footnotes(manuscript)
    _check_attributes(manuscript)


def _check_macros(manuscript: Manuscript) -> None:
    first: dict[str, str] = {}
    for offset, definition in manuscript.definitions.items():
        try:
            check_tex(definition)
            for name in _MACRO.findall(definition):
                if first.setdefault(name, definition) != definition:
                    remedy = "A macro holds in the whole text, so give this one another name."
                    raise InputError(f"the macro {name} is defined twice", remedy)
        except InputError as error:
            raise manuscript.source.error(offset, error.cause, error.remedy) from None


def _check_formulas(manuscript: Manuscript) -> None:
    for formula in dict.fromkeys(part["c"][1] for part in manuscript.all("Math")):
        try:
            check_tex(formula)
        except InputError as error:
            raise manuscript.formula_error(formula, error.cause, error.remedy) from None


def _check_cells(manuscript: Manuscript) -> None:
    """pandoc cuts each row of a table to the width of the line below its header."""
    prose, code = manuscript.prose, _folded(_code_blocks(manuscript))
    for table in _TABLE.finditer(manuscript.source.content):
        if not prose[table.start("rule") : table.end("rule")].strip() or _folded(table[0]) in code:
            continue  # in code or a comment
        width = len(re.findall("-+", table["rule"]))
        for row in re.finditer(".+", table[0]):
            line = row[0] if row.start() else _LIST_MARK.sub("", row[0])
            cells = _NO_BORDER.sub("x", line).lstrip(" \t>").removeprefix("|").split("|")
            while cells and not cells[-1].strip():
                cells.pop()
            if len(cells) > width:
                cause = (
                    f"this row has {len(cells)} cells, but its table has {counted(width, 'column')}"
                )
                remedy = (
                    r"Add a column to the header and to the dashes below it. For a bar, write \|."
                )
                raise manuscript.source.error(table.start() + row.start(), cause, remedy)


def _check_definitions(manuscript: Manuscript) -> None:
    """The text of a footnote or the address of a link counts only where its label is used."""
    printed = _folded(words_of(manuscript.blocks) + _code_blocks(manuscript))
    uses = _folded(_DEFINITION.sub("", manuscript.prose))
    seen = set()
    for definition in _DEFINITION.finditer(manuscript.prose):
        label = _folded(f"[{definition['label']}]")
        if f"{label}:" in printed:
            continue  # inside a paragraph, a formula or code, it defines nothing
        kind = "footnote" if label.startswith("[^") else "link"
        if label in seen:
            cause = f"the {kind} {quoted(label)} is defined twice"
            raise manuscript.source.error(definition.start(), cause, "Rename one of them.")
        seen.add(label)
        if label not in uses:
            cause = f"this line defines the {kind} {quoted(label)}, which is never used"
            remedy = rf"Write {label} in the text, or remove the line. To show it, begin with \[."
            raise manuscript.source.error(definition.start(), cause, remedy)


def _check_footnotes(manuscript: Manuscript) -> None:
    for note in manuscript.all("Note"):
        if any(block["t"] not in ("Para", "Plain") for block in note["c"]):
            first = "".join(map(re.escape, words_of(note["c"][0]).split()[:1]))
            patterns = [rf"\[\^[^]]*\]:\W*{first}", r"\[\^[^]]*\]:"]
            cause = "a footnote can hold only paragraphs"
            raise manuscript.error(patterns, cause, "Move its list, table or code into the text.")


def _check_attributes(manuscript: Manuscript) -> None:
    """Those that would change how pandoc itself sets the text."""
    for image in manuscript.all("Image"):
        for key in sorted(dict(image["c"][0][2]).keys() & {"height", "scale", "angle"}):
            cause = f"an image takes no {key}"
            raise manuscript.error([rf"[{{ ]{key}="], cause, "Give its width, as in {width=60%}.")
    if any("unnumbered" in heading["c"][1][1] for heading in manuscript.all("Header")):
        cause = "a heading cannot go without its number"
        remedy = "Remove the mark, or write a line in **bold** instead."
        raise manuscript.error([r"^#.*\{.*(\.unnumbered|(?<![\w-])-(?![\w-]))"], cause, remedy)


def _code_blocks(manuscript: Manuscript) -> str:
    """The prose still holds those that are indented, and not fenced."""
    return manuscript.as_written("\n".join(block["c"][1] for block in manuscript.all("CodeBlock")))


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())
