"""Carrying colours, sizes and the rules of arrays through pandoc, which would drop them.

Each is replaced by a mark, a piece of text that pandoc keeps. This works inside the author's macros
too, since pandoc expands them afterwards. `report/author/marks.py` reads the marks.
"""

import re

from optlib.errors import InputError
from optlib.files.spelling import quoted

MARK = "\ue002"
MACROS = r"\newcommand{\textcolor}[2]{{\color{#1}#2}}"

_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_DROPPED = re.compile(
    rf"""\\\\(?:\[(?P<gap>[^]]*)\])?
      | \\color\s*(?:\[(?P<model>\w+)\]\s*)?\{{(?P<color>[^{{}}]*)\}}
      | \\(?P<word>hline|(?:display|text|script|scriptscript)style)(?![a-zA-Z])
      | \\begin\{{array\}}\s*(?P<columns>{_BRACED})
      | \\begin\{{(?:\w*matrix\*|aligned|gathered)\}}(?P<option>\[[tbclr]\])
    """,
    re.VERBOSE,
)
_TEXT = re.compile(rf"\\(?:text[a-z]{{0,2}}|mbox)\s*{_BRACED}")
_XCOLORS = (  # those that LaTeX's xcolor always knows
    "red:ff0000 green:00ff00 blue:0000ff cyan:00ffff magenta:ff00ff yellow:ffff00 black:000000 "
    "white:ffffff gray:808080 darkgray:404040 lightgray:bfbfbf brown:bf8040 lime:bfff00 "
    "olive:808000 orange:ff8000 pink:ffbfbf purple:bf0040 teal:008080 violet:800080"
)
_COLORS = dict(color.split(":") for color in _XCOLORS.split())
# A comment on a formula's last line would hide its closing $ from TeX.
_STRAY_PERCENT = re.compile(r"(?<!\\)(?:\\\\)*%.*\Z|\d% *\S")


def check_tex(tex: str) -> None:
    """Raises for what pandoc would drop, and no mark can carry."""
    if _STRAY_PERCENT.search(tex):
        remedy = r"For a per cent sign, write \%. Give a comment a line of its own."
        raise InputError("the % would hide the rest of its line", remedy)
    for found in _DROPPED.finditer(re.sub(r"(?<!\\)%.*", "", tex)):
        _with_mark(found)


def marked(tex: str) -> str:
    """The TeX with its marks. What `check_tex` refuses stays, for the texts in older histories."""

    def with_mark(found: re.Match[str]) -> str:
        try:
            return _with_mark(found)
        except InputError:
            return found[0]

    # In text, pandoc eats the space after an escaped sign.
    tex = _TEXT.sub(lambda text: re.sub(r"(?<!\\)(\\[%&#$_]) ", r"\1~", text[0]), tex)
    return _DROPPED.sub(with_mark, tex)


def color_code(model: str, name: str) -> str:
    """The colour of `\\color[model]{name}`, as in `#ff0000`."""
    digits = name if model == "HTML" else "" if model else _COLORS.get(name.lower(), "")
    if not re.fullmatch("[0-9a-fA-F]{6}", digits):
        remedy = rf"Write \color[HTML]{{1F77B4}}, or choose from: {', '.join(_COLORS)}."
        raise InputError(f"unknown colour {quoted(name)}", remedy)
    return f"#{digits}"


def _with_mark(found: re.Match[str]) -> str:
    def mark(text: str) -> str:
        bears_script = re.match(r"\s*[_^']", found.string[found.end() :])
        return rf"\text{{{MARK}{text}}}" + "{}" * bool(bears_script)

    if found["option"]:
        cause = f"the option {found['option']} of an environment is not supported"
        raise InputError(cause, r"Remove it. To align columns, use \begin{array}{rr}.")
    if found["color"] is not None:
        model, name = found["model"] or "", found["color"].strip()
        if not name.startswith("#"):  # a macro's argument is not known yet
            color_code(model, name)
        return mark(f"color:{model}:{name}")
    if found["word"]:
        return mark(found["word"])
    if found["columns"]:
        columns = _plain_columns(found["columns"][1:-1])
        return rf"\begin{{array}}{{{columns}}}" + mark(f"columns:{columns}") * ("|" in columns)
    if found["gap"] and not re.fullmatch(r"\s*-?[\d.]*\s*([a-z]{2}|\\[a-z]+|#\d)\s*", found["gap"]):
        cause = rf"after \\, {quoted('[' + found['gap'] + ']')} would be read as a length"
        raise InputError(cause, "Put a space before the bracket.")
    return found[0]


def _plain_columns(columns: str) -> str:
    """`*{2}{c}@{\\quad}|c` as `cc|c`."""
    columns = re.sub(r"@\{(\s|~|\\[,;:! ]|\\q?quad|\\hspace\{[^{}]*\})*\}", "", columns)
    columns = re.sub(r"\*\{(\d\d?)\}\{([^{}]*)\}", lambda m: int(m[1]) * m[2], columns)
    if not re.fullmatch(r"([lcr|\s]|#\d)*", columns):
        cause = f"an array cannot have the columns {quoted(columns)}"
        raise InputError(cause, "Write them with l, c, r and |.")
    return "".join(columns.split())
