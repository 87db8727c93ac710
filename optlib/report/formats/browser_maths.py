"""The MathML of the author's formulas, as browsers need it."""

import itertools
import re

from markupsafe import escape

from optlib.report.document.maths import Tag

_ATTRIBUTES = re.compile(
    "accent(under)?|columnalign|displaystyle|form|linethickness|(max|min)size|mathvariant"
    "|mathcolor|movablelimits|notation|scriptlevel|[lr]space|stretchy|style|width"
)
_RULES = {"solid": "1px solid", "double": "3px double"}
# Browsers misplace an accent that takes no room of its own.
_SPACING_ACCENTS = dict(zip("\u0302\u0303\u0307\u0308\u030c\u0306‾", "ˆ˜˙¨ˇ˘¯", strict=True))
# pandoc puts these above their letters.
_ACCENTS_BELOW = dict(zip("\u20ef\u20ee\u034d\u0330\u0331", "→←↔~_", strict=True))


def for_browser(tag: Tag) -> str:
    """Chromium knows only MathML Core, which lacks boxes, long bars and the space around `sin`."""
    name, text, children = tag.name, tag.text.replace(" ", "\u00a0"), tag.children
    attributes = {key: value for key, value in tag.attributes.items() if _ATTRIBUTES.fullmatch(key)}
    if name == "menclose":
        name = "mrow"
    elif name in ("mover", "munder") and children[1].is_bar:
        side = "top" if name == "mover" else "bottom"
        name, attributes, children = "mrow", {"notation": side}, children[:1]
    elif name == "mover" and children[1].text in _ACCENTS_BELOW:
        name, attributes["accentunder"] = "munder", "true"
        children = children[0], Tag("mo", {}, _ACCENTS_BELOW[children[1].text])
    elif name == "mover" and children[1].attributes.get("accent") == "true":
        attributes["accent"] = "true"
    elif name == "mo" and text in _SPACING_ACCENTS:
        text, attributes["stretchy"] = _SPACING_ACCENTS[text], "false"
    elif name == "mi" and text in ("∂", "∇"):
        attributes["mathvariant"] = "normal"
    elif name == "mtable" and tag.is_aligned:
        attributes["displaystyle"] = "true"
    elif tag.rules:
        borders = (f"border-{side}: {_RULES[kind]}" for side, kind in tag.rules.items())
        attributes["style"] = "; ".join(filter(None, [attributes.get("style"), *borders]))
    inner = "".join(map(for_browser, children[:1]))
    for before, child in itertools.pairwise(children):
        if name in ("mrow", "mtd", "mstyle") and _need_space(before, child):
            inner += '<mspace width="0.17em"></mspace>'
        inner += for_browser(child)
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{name}{written}>{inner or escape(text)}</{name}>"


def _need_space(before: Tag, after: Tag) -> bool:
    if after.is_function:
        is_operator = before.name == "mo" and before.attributes.get("form") != "postfix"
        return before.is_function or not is_operator
    first = after.children[0] if after.name == "mrow" and after.children else after
    return before.is_function and first.name != "mo"
