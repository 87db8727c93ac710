"""NumPy arrays and data frames, as the plain lists that a problem file would hold."""

import math
import numbers
import os
from collections.abc import Mapping
from typing import Any

from optlib.errors import InputError
from optlib.files.node import node_of
from optlib.files.spelling import quoted
from optlib.readers.yaml.data import words_in


def data_section(data: Any, document: Mapping[str, Any]) -> tuple[object, list[str]]:
    """The section, and notes on it. Of a frame, only the columns that the formulas name count."""
    if hasattr(data, "columns"):
        words = set(words_in(node_of(value) for value in document.values()))
        declared = {str(name).partition("[")[0] for name in document["variables"]}
        declared.update(name for part in document["let"] for name in part)
        data = {name: data[name] for name in data.columns if name in words - declared}
    if isinstance(data, Mapping):
        section = {name: _path_or_lists(value, str(name)) for name, value in data.items()}
        return _matched(section, data)
    return os.fspath(data) if isinstance(data, os.PathLike) else data, []


def _matched(section: dict[Any, Any], given: Mapping[Any, Any]) -> tuple[object, list[str]]:
    """Frames and series with the same words for labels go in one order, as tables do."""
    labelled = {
        name: value for name, value in given.items() if hasattr(value, "iloc") and value.size
    }
    if not labelled:
        return section, []
    from optlib.files.data_tables import DataTable, Labels
    from optlib.files.table_labels import matched

    def words(texts: Any) -> list[Labels]:
        are_words = all(isinstance(text, str) for text in texts)
        return [Labels(str(texts.name or ""), list(texts))] if are_words else []

    def table(name: Any, value: Any) -> DataTable:
        if value.ndim == 1:
            return DataTable(str(name), [section[name]], row_labels=words(value.index))
        columns = list(map(list, zip(*section[name], strict=True)))
        first = value.shape[1] - len(columns)  # those before it hold text
        sides = [value.index, *(value.iloc[:, place] for place in range(first))]
        return DataTable(
            str(name),
            columns,
            row_labels=[labels for side in sides for labels in words(side)],
            column_labels=next(iter(words(value.columns[first:])), None),
        )

    notes = []
    tables = matched([table(name, value) for name, value in labelled.items()])
    for (name, value), one in zip(labelled.items(), tables, strict=True):
        rows = list(map(list, zip(*one.columns, strict=True)))
        section[name] = one.columns[0] if value.ndim == 1 else rows
        notes += one.notes
    return section, notes


def _path_or_lists(value: Any, name: str) -> object:
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    lists = as_lists(value, name)
    if not isinstance(lists, list):
        raise InputError(f"the data {name} are not an array", "Give a single number under `let`.")
    return lists


def as_lists(value: Any, name: str) -> object:
    """Anything else is returned as it is. A frame's labels and text columns are skipped."""
    if isinstance(value, list | tuple | range):
        return [as_lists(item, name) for item in value]
    if not hasattr(value, "__array__") or not getattr(value, "shape", ()):
        return value
    import numpy as np

    array = np.asarray(value, dtype=object) if hasattr(value, "columns") else np.asarray(value)
    while hasattr(value, "columns") and array.size and all(isinstance(v, str) for v in array[:, 0]):
        array = array[:, 1:]
    for place, item in enumerate(array.ravel().tolist()):
        if not isinstance(item, numbers.Real) or not math.isfinite(item):
            where = ", ".join(str(index + 1) for index in np.unravel_index(place, array.shape))
            cause = f"{name}[{where}] is {quoted(item)}, not a finite number"
            raise InputError(cause, "Fill it in, or remove its row. Indices count from 1.")
    return array.astype(float).tolist()
