"""Table columns, by the kind of value that they hold."""

import json
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from optlib.problem.model import Problem
from optlib.problem.sizes import sizes
from optlib.report.document.maths import Symbol
from optlib.report.document.model import Column
from optlib.report.document.numbers import DIGITS, MISSING, aligned, point, whole
from optlib.report.document.symbols import symbols
from optlib.report.document.text import Maths, Text, capital

_SMALL_VARIABLE = 1e-3


@dataclass
class NamedColumn(Column):
    """One that is headed by a name of the user's choosing."""

    role: str = "variable"


def named_as(role: str, column: Column) -> NamedColumn:
    return NamedColumn(**vars(column), role=role)


def told_apart(columns: Iterable[Column]) -> list[Column]:
    """A user's name that another column has too is given its role, as in `Variable r`."""
    columns = list(columns)
    headers = Counter(_reading(column.header) for column in columns)
    names = Counter(column.name for column in columns)

    def apart(column: NamedColumn) -> Column:
        header, name = column.header, column.name
        if headers[_reading(header)] > 1:
            header = (capital(column.role), " ", header)
        if names[name] > 1:
            name = f"{column.role} {name}"
        return replace(column, header=header, name=name)

    return [apart(column) if isinstance(column, NamedColumn) else column for column in columns]


def _reading(header: Text) -> Text:
    """`stage` reads like `Stage`, but `p` and `P` are different symbols."""
    match header:
        case (only,):
            return _reading(only)
        case Maths(Symbol(text)) | str(text):
            return text.casefold() if len(text) > 1 else text
    return header


def words(header: Text, name: str, values: Iterable[Any]) -> Column:
    cells = [value if isinstance(value, str) else None for value in values]
    return Column(header, name, cells, [cell or MISSING for cell in cells], numeric=False)


def numbers(
    header: Text, name: str, values: Iterable[Any], show: Callable[[Any], Text] = whole
) -> Column:
    cells = list(values)
    return Column(header, name, cells, [show(cell) for cell in cells])


def decimals(header: Text, name: str, values: Iterable[Any], digits: int = DIGITS) -> Column:
    cells = list(values)
    return Column(header, name, cells, aligned(cells, digits))


def coordinates(
    problem: Problem, points: Iterable[Any], digits: int = 7, most: int = 4
) -> list[Column]:
    """A column for each variable; one for them all, if there are too many for a page."""
    rows = list(points)
    columns: list[Column] = []
    if len(problem.variables) > most:
        return [whole_points(problem, "Coordinates", "x", rows)]
    for index, variable in enumerate(problem.variables):
        values = [None if x is None else x[index] for x in rows]
        header = Maths(symbols(problem)[variable.name])
        is_small = sizes(problem).typical[index] < _SMALL_VARIABLE  # so 1e-12 is not a rounded 0
        texts = aligned(values, digits, None if is_small else abs(problem.default_start[index]))
        columns.append(NamedColumn(header, variable.name, values, texts))
    return columns


def whole_points(problem: Problem, header: Text, name: str, points: list[Any]) -> Column:
    """Shown with few digits, and cut short if long. The CSV file has them whole."""
    values = [None if x is None else json.dumps([float(value) for value in x]) for x in points]
    texts = [MISSING if x is None else point(_zero_tiny(problem, x), digits=4) for x in points]
    return Column(header, name, values, texts, numeric=False)


def _zero_tiny(problem: Problem, x: Any) -> list[float]:
    """Beside the others, a coordinate that is zero but for rounding would only take room."""
    least = 1e-9 * min(max(map(abs, x)), sizes(problem).typical.min())
    return [0.0 if abs(value) < least else value for value in x]
