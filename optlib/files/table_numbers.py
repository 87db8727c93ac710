"""The numbers of a table, whose cells together show what a comma or a point means."""

import math
import re
from collections.abc import Iterable, Sequence

from optlib.errors import InputError
from optlib.files.numbers import MINUS_SIGNS, plain_number
from optlib.files.spelling import quoted
from optlib.files.workbooks import RECALCULATE, StoredNumber

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_ATTEMPT = re.compile(r"([<>≤≥~≈$€£]=? ?)?[-+−]?[.,]?\d(?!.*[^\W\d]{3})|=[^=]")
_NO_VALUE = re.compile(
    r"|[-–—?.…*]+|n[./]? ?[ad]\.?|#n/a|<na>|nan|null|none|nil|[+-]?inf|#[a-z/0]+[!?]|#+"
    r"|tb[acd]|missing|unknown|no data|not (detected|measured|available)|[<>] ?lo[dq]|bdl",
    re.IGNORECASE,
)
_TIDY = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys("\xa0\u2009\u202f", " "))


def is_number(cell: str) -> bool:
    return _plain(_tidy(cell)) is not None


def is_value(cell: str) -> bool:
    """Whether it is a number or an attempt at one: `5 mm`, `<0.5`, `=B2`. `3rd try` is a label."""
    return is_number(cell) or _ATTEMPT.match(cell) is not None


def is_missing(cell: str) -> bool:
    """Whether it is empty, or a mark such as `n/a` that stands where a number is lacking."""
    return _NO_VALUE.fullmatch(cell) is not None


def plain_numbers(cells: Sequence[str], separator: str) -> list[float] | None:
    """The numbers, if all are plain digits with the usual decimal mark. It saves much time."""
    mark = "," if separator == ";" else "."  # alone in a table, the usual mark is a decimal one
    if not re.fullmatch(rf"[-+{mark}0-9eE]*", "".join(cells)):
        return None
    try:
        numbers = [float(cell.replace(",", ".")) or 0.0 for cell in cells]  # never -0.0
    except ValueError:
        return None
    return numbers if all(map(math.isfinite, numbers)) else None


def last_digit(cell: str) -> float:
    """One unit of a number's last printed digit. `1,234` counts as a decimal."""
    return _last_digit(_plain(_tidy(cell)) or "")


class Convention:
    """How one table writes its numbers."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        self.decimal_marks: set[str] = set()
        self.group_marks: set[str] = set()
        self.separator = separator
        for cell in cells:
            text = _tidy(cell)
            if isinstance(cell, StoredNumber) or _EITHER.fullmatch(text):
                continue
            if grouped := _GROUPED.fullmatch(text):
                self.group_marks.add(grouped[1])
                text = text.replace(grouped[1], "")
            self.decimal_marks.update(mark for mark in ".," if mark in text)

    def read(self, cell: str) -> tuple[float, float]:
        """The number, and one unit of its last printed digit."""
        text = _tidy(cell)
        if not isinstance(cell, StoredNumber) and (either := _EITHER.fullmatch(text)):
            text = text.replace(either[1], self._meaning(either[1], text))
        plain = _plain(text)
        if plain is None or math.isinf(float(plain)):
            raise InputError(f"{quoted(cell)} is not a finite number", _remedy(cell))
        return float(plain) + 0.0, _last_digit(plain)

    def _meaning(self, mark: str, text: str) -> str:
        """What stands for the mark in `1,234` or `1.234`: a decimal point, or nothing."""
        is_decimal, is_group = mark in self.decimal_marks, mark in self.group_marks
        if is_decimal != is_group:
            return "." if is_decimal else ""
        usual = "," if self.separator == ";" else "."
        if not self.decimal_marks and not is_group and mark == usual:
            return "."
        remedy = f"Write {text.replace(mark, '')} for thousands, or {text}0 for decimals."
        raise InputError(f"{quoted(text)} is ambiguous", remedy)


def _last_digit(plain: str) -> float:
    digits, _, exponent = plain.lower().partition("e")
    last_place = float(exponent or 0) - len(digits.partition(".")[2])
    return float(f"1e{max(min(last_place, 308), -400):.0f}")


def _tidy(cell: str) -> str:
    text = cell if cell.isascii() else cell.translate(_TIDY)
    return text[2:-1] if text.startswith('="') else text.removeprefix("'")  # kept as text in Excel


def _plain(text: str) -> str | None:
    if not _EITHER.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    return plain_number(text.replace(",", "."))


def _remedy(cell: str) -> str:
    if cell.startswith("="):
        return f"The formula has no stored value. {RECALCULATE}"
    if re.match(r"\d{4}-\d\d-\d\d|\d{1,2}[-./ ]+[^\W\d]{3}|\d+[./]\d+[./]\d{2,4}$", cell):
        return "A spreadsheet may have turned it into a date: format the cell as a number."
    return "Write a plain number without a unit, or remove the row."
