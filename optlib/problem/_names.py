"""The names that a formula may use, and what an unknown one was probably meant to be."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from optlib._errors import InputError
from optlib.files._spelling import loose_name, quoted, shortened
from optlib.problem._expression import UNARY_FUNCTIONS, VARIADIC_FUNCTIONS
from optlib.problem._symbols import NAME, plain_symbols

FUNCTIONS = {
    **{name: name for name in (*UNARY_FUNCTIONS, *VARIADIC_FUNCTIONS)},
    "ln": "log",
    "log_10": "log10",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
}

_LOOKALIKES = str.maketrans("аеорсхуАВЕКМНОРСТХοχΑΒΕΚΜΝΟΡΤΧ", "aeopcxyABEKMHOPCTXoxABEKMNOPTX")

_INSTEAD = {
    "e": "For Euler's number, write exp(1); for its powers, exp(...).",
    "lg": "Write log10(x), or log(x)/log(2).",
    "log2": "Write log(x)/log(2).",
    "pow": "Write x^y.",
    "power": "Write x^y.",
    "cbrt": "Write x^(1/3).",
    "sqr": "Write x^2, or sqrt(x).",
    "tg": "Write tan(x).",
    "cot": "Write 1/tan(x).",
    "sec": "Write 1/cos(x).",
    "csc": "Write 1/sin(x).",
    **dict.fromkeys(("sum", "prod", "σ"), "Write out every term, as in x1 + x2 + x3."),
    **dict.fromkeys(("norm", "hypot"), "Write sqrt(x^2 + y^2)."),
    **dict.fromkeys(("inf", "infinity"), "Leave out a limit that is infinite."),
    **dict.fromkeys(("np", "numpy", "math"), "Write functions without a prefix, as in sin(x)."),
    **dict.fromkeys(("integer", "int", "binary"), "All variables are continuous."),
}


def plain_name(text: str) -> str:
    """`𝑥₁` is `x1`, and `x_{1}` is `x_1`."""
    return re.sub("[{}]", "", unicodedata.normalize("NFKC", plain_symbols(text)))


def is_name(text: str) -> bool:
    if text.isascii() and text.isidentifier():
        return True
    return bool(re.fullmatch(NAME, plain_symbols(text))) and plain_name(text).isidentifier()


def declared_name(text: str) -> str:
    if not is_name(text):
        remedy = "A name begins with a letter and holds letters, digits and _, as in x1 or t_max."
        if "(" in text:
            remedy += "\nIt takes no arguments: write 'g: x^2', and then g alone."
        raise InputError(f"{quoted(text)} cannot be a name", remedy)
    return plain_name(text)


class Scope:
    """The declared names of a problem."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = dict.fromkeys(names)
        self.constants: dict[str, float] = {}  # the `let` names that depend on no variable
        self.formulas: set[str] = set()  # the other `let` names
        self.used: set[str] = set()
        self._alike: dict[str, list[str]] = {}
        for name in self.names:
            self._alike.setdefault(loose_name(name), []).append(name)

    def find(self, name: str) -> str | None:
        """The declared name that `name` is a spelling of."""
        if name in self.names:
            return name
        alike = self._alike.get(loose_name(name), [])
        return alike[0] if len(alike) == 1 else None

    def remedy(self, name: str, is_called: bool) -> str:
        """What to write for an undeclared name."""
        by_case = [known for known in self.names if known.casefold() == name.casefold()]
        if by_case:
            return f"Did you mean '{by_case[0]}'? Capital and small letters differ."
        if latin := self.find(name.translate(_LOOKALIKES)):
            return f"Did you mean '{latin}'? This one has a Cyrillic or Greek letter: type it anew."
        declare = "declare it under 'variables' or 'let'."
        if instead := _INSTEAD.get(name.casefold()):
            return f"{instead} Otherwise {declare}"
        if guesses := self._guesses(name, is_called):
            return f"Did you mean {' or '.join(map(quoted, guesses))}? Otherwise {declare}"
        if is_called:
            return f"The functions are: {', '.join((*UNARY_FUNCTIONS, *VARIADIC_FUNCTIONS))}."
        known = f" Declared so far: {shortened(', '.join(self.names))}." if self.names else ""
        return declare.capitalize() + known

    def _guesses(self, name: str, is_called: bool) -> list[str]:
        if len(name) > 60:
            return []
        if product := self._as_product(name, is_called):
            return [product]
        guesses = []
        if name[-1] in "23456789" and self.find(name[:-1]):  # a PDF loses the raising of digits
            guesses.append(f"{name[:-1]}^{name[-1]}")
        candidates = [*self.names, *(FUNCTIONS if is_called else ["pi"])]
        guesses += difflib.get_close_matches(name, candidates, n=1, cutoff=0.5 + 0.1 * is_called)
        return guesses

    def _as_product(self, name: str, is_called: bool) -> str | None:
        """`x1*x2` for `x1x2`, and `x*sin(y)` for `xsiny`."""
        tails = {len(name): ""}  # the reading of the name from each position on
        for start in reversed(range(len(name))):
            for end, tail in list(tails.items()):
                part = name[start:end]
                if self.find(part) or part in ("pi", "π") or (part == "e" and start and not tail):
                    tails[start] = f"{part}*{tail}" if tail else part
                elif part in FUNCTIONS and (tail or is_called):
                    tails[start] = f"{part}({tail or '...'})"
                if start in tails:
                    break
        return tails.get(0)
