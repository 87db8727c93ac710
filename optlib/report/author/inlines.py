"""Pandoc's inline elements as running text. Whatever is not listed here stays plain words."""

from collections.abc import Sequence

from optlib.manuscript.pandoc import Element, words_of
from optlib.manuscript.targets import is_safe_link
from optlib.report.document.text import Link, Span, Text, code

_STYLES = {
    "Strong": "strong",
    "Emph": "emphasis",
    "Underline": "emphasis",
    "Strikeout": "struck",
    "Superscript": "raised",
    "Subscript": "lowered",
}
_MARKS = {"SingleQuote": ("‘", "’"), "DoubleQuote": ("“", "”")}


class Inlines:
    """Enough for a reference. The author's text adds results, notes and citations."""

    def text(self, parts: Sequence[Element]) -> Text:
        texts: list[Text] = []
        for text in map(self.inline, parts):
            if isinstance(text, str) and texts and isinstance(texts[-1], str):
                texts[-1] += text
            elif text:
                texts.append(text)
        return tuple(texts)

    def inline(self, part: Element) -> Text:
        content = part.get("c", ())
        match part["t"]:
            case kind if kind in _STYLES:
                return Span(self.text(content), _STYLES[kind])  # type: ignore[arg-type]
            case "LineBreak":
                return "\n"
            case "Code":
                return code(content[1])
            case "Quoted":
                opening, closing = _MARKS[content[0]["t"]]
                return opening, self.text(content[1]), closing
            case "Link" if is_safe_link(content[2][0]):
                return Link(self.text(content[1]), content[2][0])
            case "SmallCaps":
                return self.text(content)
            case "Link" | "Span":
                return self.text(content[1])
        return words_of(part)
