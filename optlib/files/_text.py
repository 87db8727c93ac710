"""Files as text, however an editor or a spreadsheet encoded them."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from optlib._errors import InputError, Location

MAX_TEXT_BYTES = 10_000_000

_MARKS = (  # UTF-32 first: its mark begins like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
SAVE_AS_UTF8 = "Save it as plain text in the encoding UTF-8."


@dataclass(frozen=True)
class Decoded:
    text: str  # every line ends with \n alone
    is_guess: bool  # the file is not Unicode, and was taken for Windows-1252


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path).text


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", location=Location(path)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read the file: {reason}", location=Location(path)) from None
    if len(data) > limit:
        cause = f"the file is larger than the limit of {limit // 1_000_000} MB"
        raise InputError(cause, location=Location(path))
    return data


def decode(data: bytes, path: Path) -> Decoded:
    marked = _marked_encoding(data)
    try:
        text, is_guess = data.decode(marked or "utf-8"), False
    except UnicodeDecodeError as error:
        if marked or _is_partly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            cause = f"the file is damaged, or mixes {error.encoding.upper()} with another encoding"
            raise InputError(cause, SAVE_AS_UTF8, Location(path, line)) from None
        text, is_guess = data.decode("cp1252", errors="replace"), True
    # Files joined end to end keep their marks, and DOS programs end theirs with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text or text.startswith(("%PDF", "{\\rtf")):
        raise InputError("this is not a plain text file", SAVE_AS_UTF8, Location(path))
    return Decoded(re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text, is_guess)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero that pads each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _is_partly_utf8(data: bytes) -> bool:
    """Read as Windows-1252, the UTF-8 for `²` or `−` would turn into other symbols."""
    return re.search(rb"[ -~](\xc2[\xb2\xb3\xb7\xb9]|\xe2[\x88\x89][\x80-\xbf])", data) is not None
