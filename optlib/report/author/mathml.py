"""Mending pandoc's MathML where it differs from what TeX would set."""

from dataclasses import replace

from optlib.report.document.maths import Tag

_APPLIED_TO = "\u2061"  # follows the name of a function
_CHARACTERS = {"∥": "‖", "*": "∗"}
_BARS = ("|", "‖")
_PRIMES = ("′", "″", "‴", "⁗")
_BINARY = tuple("+−±∓×⋅∘∩∪")


def mended(tag: Tag) -> Tag:
    children = tuple(map(mended, tag.children))
    if len(children) == 2 and children[1].text == _APPLIED_TO and children[0].text:
        return _function(children[0].text)
    if tag.name in ("mi", "mo") and len(tag.text) > 1 and tag.text.isalpha():
        return _function(tag.text)
    if tag.name in ("msup", "msubsup") and children[-1].text in _PRIMES:
        # The font's prime is raised already.
        base = children[0] if tag.name == "msup" else Tag("msub", {}, children=children[:2])
        return Tag("mrow", {}, children=(base, Tag("mi", {}, children[-1].text)))
    if tag.name in ("mi", "mo"):
        is_fence = tag.text == "∣" and tag.attributes.get("stretchy") == "true"
        return replace(tag, text="|" if is_fence else _CHARACTERS.get(tag.text, tag.text))
    if tag.name in ("mrow", "mtd", "mstyle"):
        children = _with_closed_bars(tuple(c for c in children if c.text != _APPLIED_TO))
    return replace(tag, children=children)


def _function(name: str) -> Tag:
    return Tag("mo", {"movablelimits": "true", "lspace": "0", "rspace": "0"}, name)


def _with_closed_bars(row: tuple[Tag, ...]) -> tuple[Tag, ...]:
    """pandoc takes each bar for an opening one, and so the minus in |a| - b for a sign."""
    items, unclosed, has_closed = [], set[str](), False
    for item in row:
        if has_closed and item.name == "mi" and item.text in _BINARY:
            item = Tag("mo", {}, item.text)
        bar = item.nucleus
        has_closed = False
        if bar.name == "mo" and bar.text in _BARS and bar.attributes.get("stretchy") != "true":
            has_closed = bar.text in unclosed
            unclosed ^= {bar.text}
            form = "postfix" if has_closed else "prefix"
            fence = replace(bar, attributes={"stretchy": "false", "form": form})
            item = fence if bar is item else replace(item, children=(fence, *item.children[1:]))
        items.append(item)
    return tuple(items)
