"""The author's TeX formulas as MathML, from which both formats are written."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from optlib.errors import InputError
from optlib.manuscript.pandoc import convert, document, element
from optlib.manuscript.tex_marks import MACROS, marked
from optlib.report.author.marks import with_marks_applied
from optlib.report.author.mathml import mended
from optlib.report.document.maths import Tag

# We do the numbering, and pandoc knows these environments only in their inner forms.
_NUMBERING = re.compile(r"\\(?:nonumber|notag)\b|\\(?:begin|end)\{equation\*?\}")
_MACROS = r"\DeclareMathOperator*{\argmin}{arg\,min}\DeclareMathOperator*{\argmax}{arg\,max}"
_MOST_DEPTH = 60


class FormulaError(InputError):
    """The formula at `index` is at fault."""

    def __init__(self, index: int, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.index = index


def read_formulas(formulas: Sequence[str], macros: str = "") -> list[Tag]:
    """All in one call of pandoc."""
    macros, formulas = marked(MACROS + macros), list(map(marked, formulas))
    tags = []
    for index, mathml in enumerate(_as_mathml(formulas, macros)):
        if not mathml.startswith("<math"):
            raise FormulaError(index, *_fault_of(formulas[index], macros))
        try:
            tags.append(_parsed(mathml))
        except InputError as error:
            raise FormulaError(index, error.cause, error.remedy) from None
    return tags


def _as_mathml(formulas: Sequence[str], macros: str) -> list[str]:
    maths = (
        element("Math", [element("DisplayMath"), _MACROS + macros + _NUMBERING.sub("", formula)])
        for formula in formulas
    )
    tree = document([element("Para", [formula]) for formula in maths])
    page = (
        convert(tree, "--from", "json", "--to", "html", "--mathml", "--quiet") if formulas else ""
    )
    return re.findall(r"(?s)<p>(.*?)</p>", page)


def _parsed(mathml: str) -> Tag:
    try:
        tag = _tag(ElementTree.fromstring(mathml)[0][0], _MOST_DEPTH)
        return mended(with_marks_applied(tag))
    except (RecursionError, ElementTree.ParseError):
        raise InputError("this formula is nested too deeply", "Split it.") from None


def _tag(node: ElementTree.Element, room: int) -> Tag:
    if not room:
        raise RecursionError
    children = tuple(_tag(child, room - 1) for child in node)
    return Tag(node.tag.rpartition("}")[2], node.attrib, node.text or "", children)


def _fault_of(formula: str, macros: str) -> tuple[str, str]:
    """pandoc's own message lists what it would have taken, which helps nobody."""
    if re.search(r"\\tag\b", formula):
        return "a formula cannot choose its number", "Write {#eq:name} after it, in place of \\tag."
    commands = set(re.findall(r"\\\\|\\[A-Za-z]+", formula)) - {
        "\\\\",
        r"\begin",
        r"\end",
        r"\left",
        r"\right",
    }
    commands -= {r"\middle", r"\limits", r"\nolimits", r"\choose", r"\not"}
    trials = {
        command: [f"{command}{argument}" for argument in ("{a}{a}{a}", "( a", "{1em}", "{red}{a}")]
        for command in sorted(commands, key=formula.index)
    }
    results = iter(_as_mathml([trial for forms in trials.values() for trial in forms], macros))
    for command, forms in trials.items():
        if not any([next(results).startswith("<math") for _ in forms]):  # noqa: C419
            remedy = rf"Check its spelling, or define it: \newcommand{{{command}}}{{...}}."
            return f"unknown command {command} in a formula", remedy
    return (
        "this formula is not valid TeX",
        r"Check its braces, and what follows each ^ and _. For a plain dollar sign, write \$.",
    )
