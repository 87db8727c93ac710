"""CSV files that a spreadsheet opens as data."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Lists are written as JSON; text that looks like a formula gets a leading apostrophe."""
    cells = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells.isetitem(position, frame.iloc[:, position].map(_cell, na_action="ignore"))
    # Without the byte-order mark, Excel misreads Greek and Cyrillic.
    plain = all(str(cell).isascii() for cell in _texts(cells))
    cells.to_csv(
        path,
        index=False,
        header=[_cell(str(name)) for name in frame.columns],
        encoding="utf-8" if plain else "utf-8-sig",
    )


def _texts(cells: pd.DataFrame) -> list[object]:
    return [*cells.columns, *cells.select_dtypes(exclude="number").to_numpy().ravel()]


def _cell(value: object) -> object:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, str) and _FORMULA_START.match(value):
        return value if _PLAIN_NUMBER.fullmatch(value) else f"'{value}"
    return value
