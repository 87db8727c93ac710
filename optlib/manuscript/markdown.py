"""The author's Markdown as pandoc's tree, with a way back from its parts to their lines."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from optlib.errors import InputError, Location
from optlib.manuscript.pandoc import Element, convert, elements
from optlib.manuscript.source import Source, first_match

# Nothing raw can get in: HTML, TeX and Typst outside of a formula are read as plain text.
_OFF = (
    "raw_html raw_tex raw_attribute native_divs native_spans fenced_divs bracketed_spans "
    "latex_macros yaml_metadata_block pandoc_title_block auto_identifiers example_lists "
    "definition_lists line_blocks task_lists superscript subscript implicit_figures "
    "simple_tables multiline_tables grid_tables blank_before_header blank_before_blockquote"
)
_ON = "lists_without_preceding_blankline tex_math_single_backslash autolink_bare_uris"
_DIALECT = "-".join(["markdown", *_OFF.split()]) + "+".join(["", *_ON.split()])

# A quoted result passes through pandoc as its number between two private characters.
QUOTE = re.compile("\ue000(\\d+)\ue001")
_BRACED = r"\{(?:\\.|[^{}\\]|" * 8 + r"\\\n" + r")*+\}" * 8  # with braces inside, eight deep
_BEFORE_PANDOC = re.compile(
    r"""(?P<code>
          ^[ ]*(?P<fence>```+|~~~+)[^`\n]*\n(?s:.*?)^[ ]*(?P=fence)
        | (?<![`\\])(?P<ticks>`+)(?!`)(?:[^\n]|\n(?!\n))+?(?<!`)(?P=ticks)(?!`)
      )
      | (?P<comment>^[ ]*<!--(?:(?!-->)(?s:.))*-->[ ]*\n | (?<!\\)<!--(?s:.*?)-->)
      | (?P<macro>^(?:\\(?:(?:re)?newcommand|DeclareMathOperator)\b\*?[ ]*
          (?:\{[ ]*\\\w+[ ]*\}|\\[a-zA-Z]+)[ ]*(?:\[[^]\n]*\][ ]*)*\s*"""
    + _BRACED
    + r"""[ ]*)+(?:%.*)?\n?
        )
      | (?P<table>(?<=[^|\n]\n)(?=\|.*\n\|[ :]*-+[ :]*\|))
      | (?P<edge>\\(?:begin|end)\{(?:equation|align|gather|multline)\*?\})
      | (?P<dollars>(?<!\\)(?:\$\$|\\[\[\]]))
      | (?<!\\)\{\{[ ]*(?P<quote>\w[^{}\n]*?)[ ]*\}\}
    """,
    re.VERBOSE | re.MULTILINE,
)
_FRONT_MATTER = re.compile(r"\A\s*---[ ]*\n[\w-]+:.*\n(?s:.*?)^(---|\.\.\.)", re.MULTILINE)
_MOST_DEPTH = 150  # of JSON, which is some 30 lists inside one another


@dataclass(frozen=True)
class Quote:
    """A result that the text names, as in `{{crescent.best}}`."""

    name: str
    written: str
    offset: int


class Manuscript:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.quotes: list[Quote] = []
        self.definitions: dict[int, str] = {}  # of macros, by their offsets
        self._prose = list(source.content)  # code and comments get blanked out
        self._display: int | None = None  # where the formula begins that is open now
        if _FRONT_MATTER.match(source.content):
            remedy = "Remove it. The title, authors, cover and bibliography go in the study file."
            raise source.error(0, "the text begins with a block of YAML settings", remedy)
        prepared = _BEFORE_PANDOC.sub(self._prepare, re.sub("[\ue000-\ue002]", " ", source.content))
        if self._display is not None:
            raise self._unclosed(self._display)
        try:
            tree = convert(prepared, "--from", _DIALECT, "--to", "json")
        except InputError as error:
            error.location = Location(source.file)
            raise
        if _depth(tree) > _MOST_DEPTH:
            raise source.error(None, "lists or quotations are nested too deeply", "Flatten them.")
        self.blocks: list[Element] = json.loads(tree)["blocks"]

    @property
    def prose(self) -> str:
        """The text, with spaces in place of code and comments."""
        return "".join(self._prose)

    @property
    def macros(self) -> str:
        """The definitions that hold in every formula."""
        return "".join(self.definitions.values())

    def all(self, kind: str) -> Iterator[Element]:
        return (part for part in elements(self.blocks) if part["t"] == kind)

    def as_written(self, text: str) -> str:
        return QUOTE.sub(lambda match: self.quotes[int(match[1])].written, text)

    def error(self, patterns: list[str], cause: str, remedy: str = "") -> InputError:
        """pandoc keeps no lines, so the place is where a pattern first occurs in the prose."""
        return self.source.error(first_match(self.prose, *patterns), cause, remedy)

    def key_error(self, key: str, cause: str, remedy: str = "") -> InputError:
        return self.error([rf"(?<![\w\\])@\{{?{re.escape(key)}(?![-:.]?\w)"], cause, remedy)

    def formula_error(self, formula: str, cause: str, remedy: str = "") -> InputError:
        pattern = r"[\s>]*".join(map(re.escape, self.as_written(formula).split()))
        return self.error([rf"(?<=[$([])\s*{pattern}\s*[$\\]", pattern], cause, remedy)

    def _prepare(self, match: re.Match[str]) -> str:
        if match["quote"]:
            self.quotes.append(Quote(match["quote"], match[0], match.start()))
            return f"\ue000{len(self.quotes) - 1}\ue001"
        if match["dollars"]:
            return self._turn_display(match)
        if match["table"] is not None:  # pandoc wants an empty line before it
            return "\n" * (self._display is None)
        if match["edge"]:  # TeX's environments need no dollars around them
            dollars = "$$" if self._display is None else ""
            return dollars + match[0] if match[0].startswith(r"\begin") else match[0] + dollars
        if match["macro"]:
            if self._display is not None:
                return match[0]
            self.definitions[match.start()] = match[0].strip() + "\n"
            return ""
        self._prose[match.start() : match.end()] = " " * len(match[0])
        return match["code"] or ""

    def _turn_display(self, mark: re.Match[str]) -> str:
        if self._display is None:
            self._display = None if mark[0] == r"\]" else mark.start()
        elif re.search(r"\n\s*\n", mark.string[self._display : mark.start()]):
            raise self._unclosed(self._display)
        else:
            self._display = None
        return mark[0]

    def _unclosed(self, offset: int) -> InputError:
        remedy = "Close it with $$ or \\], and leave no empty line inside it."
        return self.source.error(offset, "this displayed formula is not closed", remedy)


def _depth(tree: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r'"(?:[^"\\]|\\.)*"|([][{}])', tree):
        depth += (bracket in ("[", "{")) - (bracket in ("]", "}"))
        deepest = max(deepest, depth)
    return deepest
