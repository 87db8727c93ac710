"""Keeping the words of BibTeX's fields that pandoc would drop or change."""

import json
import re
from typing import Any

from optlib.manuscript.pandoc import convert, element, elements

_BRACED = r"\{(?:[^{}]|" * 6 + "(?!)" + r")*+\}" * 6  # with braces inside, six deep
_FIELD = re.compile(
    rf'(?P<start>,\s*(?P<name>[\w-]+)\s*=\s*)(?P<value>{_BRACED}|"(?:[^"{{]|{_BRACED})*+")'
)
_ADDRESSES = ("url", "doi", "eprint", "file")
_NAMES = ("author", "editor", "translator")
_TO_MEND = re.compile(
    r"""(?P<unseen>\\noopsort\{[^{}]*\} | \\(?:[mh]box|makebox|text)\s*(?=\{) | \\[-/@]
          | \\(?:sc|sf|relax|protect|xspace|newblock|unskip|allowbreak)\b[ ]*)
      | \\(?:url|href)\{[^{}]*\} | \\. | \$[^$]*\$
      | (?P<sign>(?<=\d)% | %(?!.*\n))
    """,
    re.VERBOSE,
)
_COMMAND = re.compile(r"\\([a-zA-Z]{2,})")


def prepared(bibtex: str) -> str:
    """The same entries on the same lines, in TeX of which pandoc loses no word."""
    names = (field["value"] for field in _FIELD.finditer(bibtex) if field["name"].lower() in _NAMES)
    unknown = _unknown({name for value in names for name in _COMMAND.findall(_plain(value))})

    def as_typed(command: re.Match[str]) -> str:
        return rf"\textbackslash{{}}{command[1]}" if command[1] in unknown else command[0]

    def field(found: re.Match[str]) -> str:
        name, value = found["name"].lower(), found["value"]
        if name in _ADDRESSES:
            return found["start"] + re.sub(r"\\(?=[_%&#])", "", value)
        value = _plain(value)
        return found["start"] + (_COMMAND.sub(as_typed, value) if name in _NAMES else value)

    return _FIELD.sub(field, bibtex)


def mended(fields: Any) -> Any:
    """An entry's tree, with unknown commands as typed and addresses safe from capitals."""
    if isinstance(fields, list):
        return list(map(mended, fields))
    if not isinstance(fields, dict):
        return fields
    kind = fields.get("t")
    if kind == "RawInline":
        return _as_it_is(element("Str", fields["c"][1].strip()))
    if kind == "Link" or (kind == "Str" and re.match(r"https?://|www\.", fields["c"])):
        return _as_it_is(fields)
    return {key: mended(part) for key, part in fields.items()}


def _plain(value: str) -> str:
    """Without commands that show nothing, and with % as a sign, not as the start of a comment."""
    return _TO_MEND.sub(lambda m: "" if m["unseen"] else r"\%" if m["sign"] else m[0], value)


def _unknown(commands: set[str]) -> set[str]:
    """Those that pandoc does not know. It keeps them in a title, but drops them from a name."""
    if not commands:
        return set()
    trials = "".join(f"@misc{{{name}, title={{\\{name}{{a}}}}}}\n" for name in sorted(commands))
    tree = json.loads(convert(trials, "--from", "biblatex", "--to", "json"))
    raw = (part["c"][1] for part in elements(tree) if part["t"] == "RawInline")
    return {name for text in raw for name in _COMMAND.findall(text)}


def _as_it_is(part: Any) -> Any:
    return element("Span", [["", ["nocase"], []], [part]])
