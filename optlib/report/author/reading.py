"""The author's Markdown as blocks of the report, in passages that each follow a heading."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import unquote

from optlib.errors import InputError
from optlib.files.spelling import quoted
from optlib.manuscript.bibliography import kind_of_part
from optlib.manuscript.markdown import QUOTE, Manuscript, Quote
from optlib.manuscript.pandoc import Element, element, words_of
from optlib.manuscript.targets import image_path, target_error
from optlib.report.author.inlines import Inlines
from optlib.report.author.pictures import read_picture, width_in_per_cent
from optlib.report.author.quotes import Quotes, as_tex
from optlib.report.author.tex import FormulaError, read_formulas
from optlib.report.document.maths import Tag
from optlib.report.document.model import (
    Block,
    Command,
    Equation,
    Grid,
    Heading,
    List,
    Paragraph,
    Picture,
    Quotation,
)
from optlib.report.document.numbers import unicode_text
from optlib.report.document.text import Citation, Cited, Footnote, Maths, Text, code, joined

_SPACES = ("Space", "SoftBreak", "LineBreak")
_RULED_LINE = "—" * 6
_NUMBERINGS = {"LowerAlpha": "a", "UpperAlpha": "A", "LowerRoman": "i", "UpperRoman": "I"}
_SIDES = {"AlignLeft": "left", "AlignCenter": "center", "AlignRight": "right"}
_TEX_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_NUMBER = re.compile(r"[-−+]?[\d.,]+%?|" + QUOTE.pattern + "|[-–]?")


@dataclass
class Passage:
    level: int  # of its heading; 0 for what comes before the first
    title: str = ""
    rich_title: Text = ""
    name: str = ""  # from `{#sec:name}`
    blocks: list[Block] = field(default_factory=list)


@dataclass(eq=False)
class SectionLink(Citation):
    """As in `[these words](#name)`."""

    words: Text = ""


class Reader(Inlines):
    def __init__(self, manuscript: Manuscript, results: Quotes) -> None:
        self._manuscript, self._results = manuscript, results
        self._formulas = self._read_formulas()

    def passages(self) -> list[Passage]:
        passages = [Passage(0)]
        for block in self._manuscript.blocks:
            if block["t"] == "Header":
                level, (name, _, _), words = block["c"]
                passages.append(Passage(level, self._plain(words), self.text(words), name))
            else:
                passages[-1].blocks += self._blocks([block])
        return passages

    def inline(self, part: Element) -> Text:
        content = part.get("c", ())
        match part["t"]:
            case "Str" if QUOTE.search(content):
                pieces = enumerate(QUOTE.split(content))
                return tuple(self._quote(piece) if n % 2 else piece for n, piece in pieces)
            case "Code":
                return code(self._manuscript.as_written(content[1]))
            case "Math":
                return Maths(self._formulas[content[1]])
            case "Note":
                return Footnote(self._running(content))
            case "Cite":
                return self._citations(content[0])
            case "Link" if content[2][0].startswith("#"):
                key = unquote(content[2][0][1:])
                return SectionLink((Cited(key),), words=self.text(content[1]))
            case "Image":
                cause, remedy = "an image cannot stand here", "Give it a paragraph of its own."
                raise target_error(self._manuscript, content[2][0], cause, remedy)
        return super().inline(part)

    def _blocks(self, blocks: Sequence[Element]) -> list[Block]:
        return [made for block in blocks for made in self._block(block)]

    def _block(self, block: Element) -> Iterator[Block]:
        content = block.get("c", ())
        match block["t"]:
            case "Para" | "Plain":
                yield from self._paragraph(content)
            case "Header":
                yield Heading(self.text(content[2]))
            case "CodeBlock":
                yield Command(self._manuscript.as_written(content[1]))
            case "BlockQuote":
                yield Quotation(self._blocks(content))
            case "BulletList":
                yield List(list(map(self._blocks, content)))
            case "OrderedList":
                (start, style, _), entries = content
                numbering = _NUMBERINGS.get(style["t"], "1")
                yield List(list(map(self._blocks, entries)), numbering, min(max(start, 0), 10**6))
            case "Table":
                yield self._table(content)
            case "HorizontalRule":
                yield Paragraph(_RULED_LINE)

    def _paragraph(self, parts: list[Element]) -> Iterator[Block]:
        """Displayed formulas and images break it into several."""
        waiting, words = parts[::-1], []
        while waiting:
            part = waiting.pop()
            if part["t"] == "Image":
                apart: Block = self._picture(part["c"])
            elif part["t"] == "Math" and part["c"][0]["t"] == "DisplayMath":
                apart = Equation(self._formulas[part["c"][1]], _name_of(part["c"][1], waiting))
            else:
                words.append(part)
                continue
            yield from self._words(words)
            yield apart
            words = []
        yield from self._words(words)

    def _words(self, parts: list[Element]) -> Iterator[Paragraph]:
        if solid := [n for n, part in enumerate(parts) if part["t"] not in _SPACES]:
            yield Paragraph(self.text(parts[solid[0] : solid[-1] + 1]))

    def _running(self, blocks: Sequence[Element]) -> Text:
        """For a note, a caption or a cell, which hold no blocks."""
        return joined(
            self.text(block["c"]) if block["t"] in ("Para", "Plain") else self._plain(block)
            for block in blocks
        )

    def _plain(self, tree: object) -> str:
        return QUOTE.sub(lambda match: unicode_text(self._quote(match[1])), words_of(tree))

    def _citations(self, works: list[Element]) -> Text:
        """pandoc joins `@fig:a [@key]` into one citation, though one is a reference."""
        cited = tuple(map(self._cited, works))
        in_sentence = works[0]["citationMode"]["t"] == "AuthorInText"
        are_references = {bool(kind_of_part(work.key)) for work in cited}
        if in_sentence and len(are_references) > 1:
            return Citation(cited[:1], True), " ", Citation(cited[1:], False)
        return Citation(cited, in_sentence)

    def _cited(self, cited: Element) -> Cited:
        before, after = (self._plain(cited[f"citation{side}"]) for side in ("Prefix", "Suffix"))
        hides_author = cited["citationMode"]["t"] == "SuppressAuthor"
        return Cited(cited["citationId"], before, after.lstrip(", "), hides_author)

    def _table(self, content: list) -> Grid:
        (name, _, _), (_, caption), columns, (_, head), bodies, _ = content
        header, rows = (
            [[cell[-1] for cell in cells] for _, cells in group]
            for group in (head, [row for *_, body in bodies for row in body])
        )
        sides = [
            _SIDES.get(side["t"])
            or ("right" if all(_NUMBER.fullmatch(words_of(row[n])) for row in rows) else "left")
            for n, (side, _) in enumerate(columns)
        ]
        return Grid(
            name,
            self._running(caption),
            sides,
            [self._running(cell) for row in header for cell in row],
            [list(map(self._running, row)) for row in rows],
        )

    def _picture(self, content: list) -> Picture:
        (name, _, attributes), caption, (address, _) = content
        path, width = image_path(self._manuscript, address), dict(attributes).get("width")
        try:
            data, kind = read_picture(self._manuscript.source.file.parent / path)
            share = width_in_per_cent(width) if width else None
        except InputError as error:
            cause = f"the image {quoted(path)}: {error.cause}"
            raise target_error(self._manuscript, address, cause, error.remedy) from None
        return Picture(name, self.text(caption), self._plain(caption) or path, data, kind, share)

    def _quote(self, number: str) -> Text:
        quote: Quote = self._manuscript.quotes[int(number)]
        try:
            return self._results.quote(quote.name)
        except InputError as error:
            raise self._manuscript.source.error(quote.offset, error.cause, error.remedy) from None

    def _read_formulas(self) -> dict[str, Tag]:
        def quote(match: re.Match[str]) -> str:
            # TeX has double braces of its own, as in \frac{{a}}{2}.
            is_result = re.search(r"\.[^\W\d]", self._manuscript.quotes[int(match[1])].name)
            if not is_result:
                return self._manuscript.as_written(match[0])
            return f"{{{as_tex(self._quote(match[1]))}}}"

        written = list(dict.fromkeys(part["c"][1] for part in self._manuscript.all("Math")))
        formulas = [_TEX_LABEL.sub("", QUOTE.sub(quote, formula)) for formula in written]
        try:
            return dict(zip(written, read_formulas(formulas, self._manuscript.macros), strict=True))
        except FormulaError as error:
            formula = written[error.index]
            raise self._manuscript.formula_error(formula, error.cause, error.remedy) from None


def _name_of(formula: str, following: list[Element]) -> str:
    """From TeX's \\label, or from a `{#eq:name}`, which is taken off what follows, last first."""
    if label := _TEX_LABEL.search(formula):
        return label[1]
    while following and following[-1]["t"] in _SPACES:
        following.pop()
    name = following and re.match(r"\{#([^{}]+)\}", words_of(following[-1]))
    if not name or following[-1]["t"] != "Str":
        return ""
    rest = following.pop()["c"][name.end() :]
    following += [element("Str", rest)] if rest else []
    return name[1]
