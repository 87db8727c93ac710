"""Typeset maths as nested boxes, and a short notation for the report's own formulas."""

import re
from collections import deque
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Symbol:
    text: str
    italic: bool = True


@dataclass(frozen=True)
class Digits:
    text: str


@dataclass(frozen=True)
class Operator:
    """`infix` has space on both sides, `tight` on neither, `comma` after it; `large` is a sum."""

    text: str
    kind: Literal["infix", "tight", "comma", "large"] = "infix"


@dataclass(frozen=True)
class ThinSpace:
    pass


@dataclass(frozen=True)
class Row:
    items: tuple["Box", ...]


@dataclass(frozen=True)
class Fraction:
    above: "Box"
    below: "Box"


@dataclass(frozen=True)
class Script:
    base: "Box"
    below: "Box | None" = None
    above: "Box | None" = None


@dataclass(frozen=True)
class Fenced:
    left: str
    body: "Box"
    right: str


@dataclass(frozen=True)
class Root:
    body: "Box"


@dataclass(frozen=True)
class Tag:
    """An element of MathML, from the author's TeX. It holds either text or other elements."""

    name: str
    attributes: dict[str, str]
    text: str = ""
    children: tuple["Tag", ...] = ()

    @property
    def nucleus(self) -> "Tag":
        """Without its scripts and limits."""
        return self.children[0] if self.name.startswith(("msu", "mover", "munder")) else self

    @property
    def is_function(self) -> bool:
        """Such as `sin`, or `min` with its limit."""
        return "movablelimits" in self.nucleus.attributes

    @property
    def is_bar(self) -> bool:
        """Whether it is the mark of an overline or an underline."""
        return self.text in ("¯", "_", "\u0305", "\u0332")

    @property
    def first_cell(self) -> dict[str, str]:
        """The attributes by which a table is laid out."""
        return next((cell.attributes for row in self.children for cell in row.children), {})

    @property
    def rules(self) -> dict[str, str]:
        """The lines around a table's cell: `solid` or `double`, by side."""
        named = self.attributes.items()
        return {key.removeprefix("rule-"): kind for key, kind in named if key.startswith("rule-")}

    @property
    def is_aligned(self) -> bool:
        """Whether a table is TeX's `aligned`, whose lines are displayed formulas."""
        return "padding-right: 0" in self.first_cell.get("style", "")


Box = Symbol | Digits | Operator | ThinSpace | Row | Fraction | Script | Fenced | Root | Tag

_TOKEN = re.compile(r"\d+(?:\.\d+)?|[A-Za-z]+|\S")
_CLOSING = {"(": ")", "[": "]", "|": "|", "‖": "‖"}
_INFIX = set("+−=<>≤≥←×·")


def row(*items: Box) -> Box:
    return items[0] if len(items) == 1 else Row(items)


def parts(box: Box) -> tuple[Box, ...]:
    match box:
        case Row(items):
            return items
        case Fraction(above, below):
            return above, below
        case Script(base, below, above):
            return tuple(part for part in (base, below, above) if part)
        case Fenced(body=body) | Root(body):
            return (body,)
    return ()


def is_tall(box: Box) -> bool:
    """Whether brackets around it must grow."""
    if isinstance(box, Script):
        return is_tall(box.base)
    large = isinstance(box, Operator) and box.kind == "large"
    return large or isinstance(box, Fraction) or any(map(is_tall, parts(box)))


def notation(source: str) -> Box:
    """Read TeX-like `x_{k+1}^2`, with `frac{a}{b}`, `sqrt{a}` and `~` for a thin space."""
    return _read_row(deque(_TOKEN.findall(source)), end=None)


def _read_row(tokens: deque[str], end: str | None) -> Box:
    items: list[Box] = []
    while tokens and (token := tokens.popleft()) != end:
        if token in "_^":
            last = items.pop()
            old = last if isinstance(last, Script) else Script(last)
            new = _read_atom(tokens.popleft(), tokens)
            below, above = (new, old.above) if token == "_" else (old.below, new)
            items.append(Script(old.base, below, above))
        elif token == "−" and (not items or isinstance(items[-1], Operator)):
            items.append(Operator(token, "tight"))
        else:
            items.append(_read_atom(token, tokens))
    return row(*items)


def _read_atom(token: str, tokens: deque[str]) -> Box:
    def argument() -> Box:
        return _read_atom(tokens.popleft(), tokens)

    match token:
        case "{":
            return _read_row(tokens, "}")
        case "frac":
            return Fraction(argument(), argument())
        case "sqrt":
            return Root(argument())
        case "~":
            return ThinSpace()
        case ",":
            return Operator(token, "comma")
        case "∑":
            return Operator(token, "large")
    if token in _CLOSING:
        return Fenced(token, _read_row(tokens, _CLOSING[token]), _CLOSING[token])
    if token[0].isdigit():
        return Digits(token)
    if token.isalpha() or token in "∇∞":
        return Symbol(token, italic=len(token) == 1 and token.isalpha())
    return Operator(token, "infix" if token in _INFIX else "tight")


def has_italic_form(letter: str) -> bool:
    """Maths fonts slant Latin and Greek letters only."""
    return bool(re.fullmatch("[A-Za-zΑ-Ωα-ω]", letter))
