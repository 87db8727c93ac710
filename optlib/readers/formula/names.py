"""The names that a formula may use."""

import re
import unicodedata
from collections.abc import Iterable

from optlib.errors import InputError
from optlib.files.spelling import loose_name, quoted
from optlib.problem.expression import (
    ARRAY_FUNCTIONS,
    UNARY_FUNCTIONS,
    VARIADIC_FUNCTIONS,
    PythonFunction,
)
from optlib.readers.formula.symbols import NAME, plain_symbols
from optlib.readers.formula.values import Value

MAX_TERMS = 5_000_000  # in a problem, once its arrays and sums are written out

FUNCTIONS = {
    **{name: name for name in (*UNARY_FUNCTIONS, *VARIADIC_FUNCTIONS, *ARRAY_FUNCTIONS)},
    **{name: name for name in ("atan2", "pow")},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2")},
    "ln": "log",
    "log_10": "log10",
    "power": "pow",
    "sgn": "sign",
}
# Files have always been free to declare the other functions' names, and to write sum(a + b) or
# `norm = ...` with them. A declared name from this list cannot stand before a bracket.
RESERVED_FUNCTIONS = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "arcsin", "arccos"),
    *("arctan", "exp", "log", "ln", "log10", "log_10", "sqrt", "abs", "erf", "min", "max"),
)
KEYWORDS = ("for", "in", "if", "else", "and", "or", "not")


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
        self.arrays: dict[str, Value] = {}  # variables, data and `let` names alike
        self.functions: dict[str, PythonFunction] = {}  # by the names that stand in for them
        self.columns: list[str] = []  # of the data tables, used or not
        self.used: set[str] = set()
        self.is_compact = False  # whether any formula has needed expanding
        self.is_stored = False  # whether the problem comes from a history
        self.terms = 0.0
        self.visits = 0  # values that indices have taken
        self._alike: dict[str, list[str]] = {}
        for name in self.names:
            self._alike.setdefault(loose_name(name), []).append(name)

    def find(self, name: str) -> str | None:
        """The declared name that `name` is a spelling of."""
        if name in self.names:
            return name
        alike = self._alike.get(loose_name(name), [])
        return alike[0] if len(alike) == 1 else None
