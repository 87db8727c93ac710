"""Markup that pandoc did not take for markup, and that would be printed as it was typed."""

import re

from optlib.manuscript.markdown import Manuscript
from optlib.manuscript.pandoc import elements, words_of

_PLAIN = r"For the character itself, put \ before it."
_SLIPS = {
    r"\$ [^\s$]+ ?\$|\$[^\s$]+ \$(?!\d)|\$(?!\d)[^$]*[\\^_=][^$]*\$": (
        "this is not read as a formula",
        "Leave no space after the first $ or before the second, and no digit after the second.",
    ),
    r"\[\^[^\]\s]+\]": ("this footnote has no text", "Add a line like '[^a]: The note.'"),
    r"!\[[^\]]*\][(\[]": ("this image has no path", "Write it as ![Caption](sketch.png)."),
    r"<!(?:--|–)": ("this comment is not closed", "End it with -->."),
    r"\\(?:(?:re)?newcommand|DeclareMathOperator)\b": (
        "this is not read as a macro",
        r"Begin a line with it, as in \newcommand{\R}{\mathbb{R}}, and check its braces.",
    ),
    r"\\(?:cite[tp]?|(?:eq|c|auto)?ref)\{": (
        "TeX's citations and references are not read",
        "Write [@key] for a citation, and @fig:name or @eq:name for a reference.",
    ),
}


def check_slips(manuscript: Manuscript) -> None:
    for block in elements(manuscript.blocks):
        if block["t"] not in ("Para", "Plain"):
            continue
        # Words and spaces alone: code and formulas hold lists, like all that has parts.
        leaves = (part for part in elements(block) if not isinstance(part.get("c"), list))
        printed = "".join(map(words_of, leaves))
        for pattern, (cause, remedy) in _SLIPS.items():
            for slip in re.finditer(pattern, printed):
                # Only the source shows whether it was escaped on purpose.
                words = manuscript.as_written(slip[0]).replace("–", "--").split()
                written = r"(?<!\\)" + r"\s+".join(map(re.escape, words))
                error = manuscript.error([written], cause, f"{remedy} {_PLAIN}")
                if error.location and error.location.line:
                    raise error
