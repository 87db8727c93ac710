"""BibTeX files as works that can be cited, and the works that optlib cites itself."""

import functools
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from optlib.bundle import SOURCES
from optlib.errors import InputError
from optlib.files.spelling import quoted, suggestion
from optlib.manuscript.bibtex_fields import mended, prepared
from optlib.manuscript.markdown import Manuscript
from optlib.manuscript.pandoc import Element, convert, words_of
from optlib.manuscript.source import Source

# What begins a key that names a part of the report, and no work.
KINDS_OF_PART = {"fig": "figure", "tbl": "table", "sec": "section", "eq": "equation"}
_ENTRY = re.compile(r"(?im)^\s*@(?!comment|string|preamble)\w+\s*[{(]\s*([^\s,]+)\s*,")


@dataclass(frozen=True)
class Work:
    fields: dict[str, Element]  # as pandoc's citation processor takes them

    @property
    def year(self) -> str:
        return self._words("issued")[:4]

    @property
    def identity(self) -> tuple[str, str]:
        """The same for two entries of one work."""
        return re.sub(r"\W", "", self._words("title")).casefold(), self.year

    @property
    def mention(self) -> str:
        """`Haverly (1978)`, `Hock and Schittkowski (1981)` or `Liang et al. (2006)`."""
        people = [person["c"] for person in self.fields.get("author", {}).get("c", ())]
        names = [(person.get("family") or person["literal"])["c"] for person in people]
        return f"{names[0] + ' et al.' if len(names) > 2 else ' and '.join(names)} ({self.year})"

    def _words(self, field: str) -> str:
        content = self.fields.get(field, {}).get("c", "")
        return content if isinstance(content, str) else words_of(content)


@functools.cache
def builtin_works() -> dict[str, Work]:
    return read_works([Source.read(SOURCES)])


def read_works(sources: Iterable[Source]) -> dict[str, Work]:
    """By their keys."""
    works: dict[str, Work] = {}
    for source in sources:
        for key, work in _entries(source):
            if works.setdefault(key, work) != work:
                places = [m.start(1) for m in _ENTRY.finditer(source.content) if m[1] == key]
                cause = f"two entries have the key {quoted(key)}"
                raise source.error(places[-1] if places else None, cause, "Rename one of them.")
    return works


def kind_of_part(key: str) -> str | None:
    prefix, colon, _ = key.partition(":")
    return KINDS_OF_PART.get(prefix.lower()) if colon else None


def check_citations(manuscript: Manuscript, works: Mapping[str, Work]) -> None:
    for citation in manuscript.all("Cite"):
        for key in (cited["citationId"] for cited in citation["c"][0]):
            if key not in works and not kind_of_part(key) and key not in builtin_works():
                nearest = suggestion(key, [*works, *builtin_works()])
                if not nearest.startswith("Did"):
                    nearest = "Add it to the BibTeX file that the study names as 'bibliography'."
                remedy = f"{nearest} For a plain @, write \\@."
                raise manuscript.key_error(key, f"unknown citation {quoted(key)}", remedy)


def _entries(source: Source) -> list[tuple[str, Work]]:
    try:
        tree = json.loads(convert(prepared(source.content), "--from", "biblatex", "--to", "json"))
    except InputError as error:
        line = re.search(r"\(line (\d+), column", error.cause)
        lines = source.content.splitlines(keepends=True)
        offset = len("".join(lines[: min(int(line[1]), len(lines)) - 1])) if line else None
        found = re.search(r"unexpected .*", error.cause)
        cause = "this is not valid BibTeX" + (f": {found[0]}" if found else "")
        remedy = "Look for a missing comma or brace, in this line or before it."
        raise source.error(offset, cause, remedy) from None
    entries = tree["meta"].get("references", {}).get("c", [])
    return [(entry["c"]["id"]["c"], Work(_with_status(mended(entry["c"])))) for entry in entries]


def _with_status(fields: dict[str, Element]) -> dict[str, Element]:
    """A year such as `in press` would be shown as no date."""
    issued = fields.get("issued", {}).get("c")
    if not isinstance(issued, str) or re.search(r"\d", issued):
        return fields
    return {"status" if name == "issued" else name: value for name, value in fields.items()}
