"""Problems built in Python, from formulas as text or from functions of the point."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from optlib.errors import InputError
from optlib.files.node import node_of
from optlib.problem.expression import PythonFunction
from optlib.problem.model import Problem
from optlib.readers.python.data import as_lists, data_section
from optlib.readers.python.sizes import returned_sizes
from optlib.readers.yaml.document import read_problem

Side = str | float | Sequence[float] | Callable[[Any], Any]
Comparison = str | Sequence[Side]

UNNAMED = "problem"
_HOW_TO_COMPARE = "Write (function, '<=', 0), (function, '==', 1) or (0, '<=', function, '<=', 1)."


def build_problem(
    *,
    variables: Mapping[str, Any] | Sequence[str],
    minimize: Side | None = None,
    maximize: Side | None = None,
    subject_to: Mapping[str, Comparison] | Iterable[Comparison] = (),
    let: Mapping[str, Any] | None = None,
    data: Any = None,
    start: Mapping[str, Any] | Iterable[float] | None = None,
    best_known: Mapping[str, Any] | float | None = None,
    title: str = "",
    description: str = "",
    name: str = UNNAMED,
    integer: Iterable[str] = (),
    binary: Iterable[str] = (),
) -> Problem:
    """A problem from the keys of a problem file.

    In place of a formula, the objective or a side of a constraint may be a Python function of the
    point, which arrives as a NumPy array. Such a constraint is a tuple: `(stress, "<=", 250)`.
    `data` is a data frame, a table's path, or a mapping from names to arrays, frames or paths.
    """
    stand_ins = _StandIns()
    document = {
        "variables": _with_sets_as_text(variables),
        "minimize": stand_ins.side(minimize),
        "maximize": stand_ins.side(maximize),
        "subject_to": stand_ins.constraints(subject_to),
        "let": [*([_plain(let)] if let else []), stand_ins.limits],
        "start": start,
        "best_known": best_known,
        "title": title,
        "description": description,
        "integer": integer if isinstance(integer, str) else list(integer),
        "binary": binary if isinstance(binary, str) else list(binary),
    }
    document["data"], document["notes"] = data_section(data, document)
    return _built(document, stand_ins.functions, stand_ins.unsized, Path.cwd(), name)


def _built(
    document: dict[str, Any],
    functions: dict[str, PythonFunction],
    unsized: list[str],
    base: Path,
    name: str,
    parameters: Mapping[str, object] | None = None,
) -> Problem:
    def read(functions: dict[str, PythonFunction]) -> Problem:
        return read_problem(
            node_of(document), name, base=base, parameters=parameters, functions=functions
        )

    problem = read(functions)
    sizes = returned_sizes([functions[stand_in].function for stand_in in unsized], problem)
    if vectors := {
        s: replace(functions[s], size=n) for s, n in zip(unsized, sizes, strict=True) if n
    }:
        problem = read(functions | vectors)
    return replace(
        problem, rebuild=functools.partial(_built, document, functions, unsized, base, name)
    )


def _plain(let: object) -> object:
    if not isinstance(let, Mapping):
        return let
    return {name: as_lists(value, str(name)) for name, value in let.items()}


def _with_sets_as_text(variables: object) -> object:
    """`range(2)` must not pass for the bounds [0, 1]. As text, the reader refuses it."""
    if isinstance(variables, Mapping):
        return {n: str(b) if isinstance(b, range) else b for n, b in variables.items()}
    return list(map(_with_sets_as_text, variables)) if isinstance(variables, list) else variables


class _StandIns:
    """Functions and lists pass through the reader of formulas as names, so its rules apply."""

    def __init__(self) -> None:
        self.functions: dict[str, PythonFunction] = {}
        self.limits: dict[str, object] = {}
        self.unsized: list[str] = []  # the constraints' functions that may return a vector

    def side(self, side: object, size: int | None = None) -> object:
        if not callable(side):
            return side
        name = f"python_function_{len(self.functions) + 1}"
        label = getattr(side, "__name__", type(side).__name__).strip("<>")
        self.functions[name] = PythonFunction(label, side, size)
        return name

    def constraints(self, given: object) -> object:
        if isinstance(given, Mapping):
            return {name: self._comparison(item) for name, item in given.items()}
        if given is None or isinstance(given, str):
            return given
        if _is_comparison(given) or not isinstance(given, Iterable):
            return [self._comparison(given)]
        return [
            self.constraints(item) if isinstance(item, Mapping) else self._comparison(item)
            for item in given
        ]

    def _comparison(self, item: object) -> str:
        if isinstance(item, str):
            return item
        if callable(item):  # SciPy would read it as >= 0, most textbooks as <= 0
            raise InputError("a function alone is not a constraint", _HOW_TO_COMPARE)
        if not isinstance(item, list | tuple) or not _is_comparison(item):
            raise InputError(f"{item!r} is not a constraint", _HOW_TO_COMPARE)
        parts = [as_lists(part, "a constraint's limit") for part in item]
        size = next((len(part) for part in parts if isinstance(part, list)), None)
        words = []
        for part in parts:
            if isinstance(part, list) and len(part) > 1:
                words.append(f"limits_{len(self.limits) + 1}")
                self.limits[words[-1]] = part
            else:
                words.append(
                    str(
                        self.side(
                            part[0] if part and isinstance(part, list) else part,
                            size if size != 1 else None,
                        )
                    )
                )
                self.unsized += [words[-1]] * (callable(part) and size is None)
        return " ".join(words)


def _is_comparison(item: object) -> bool:
    if not isinstance(item, list | tuple) or len(item) not in (3, 5):
        return False
    signs = ("<=", ">=", "==", "=", "<", ">", "≤", "≥")
    return all(isinstance(sign, str) and sign.strip() in signs for sign in item[1::2])
