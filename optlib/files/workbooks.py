"""The cells of an xlsx workbook as text, with the stored values of its formulas."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from optlib.errors import InputError, Location

MAX_TABLE_BYTES = 100_000_000
MAX_SHEET_CELLS = 10_000_000
SAVE_AS_TABLE = "Save it as .xlsx or .csv, without a password."
RECALCULATE = "Open the workbook in a spreadsheet, recalculate all formulas, and save it."

Record = tuple[int, list[str]]  # a line, and its trimmed cells


class StoredNumber(str):
    """A number that a workbook holds as a number, so that no convention for commas applies."""


class DoubtfulZero(StoredNumber):
    """A formula's stored 0, which may only hold the place of a value that was never computed."""


def read_workbook(data: bytes, path: Path) -> list[tuple[str, list[Record]]]:
    """The name and the rows of each visible sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            if sum(entry.file_size for entry in archive.infolist()) > MAX_TABLE_BYTES:
                limit = f"{MAX_TABLE_BYTES // 1_000_000} MB"
                raise InputError(f"unpacked, the workbook is larger than the limit of {limit}")
            return _visible_sheets(data, _awaits_calculation(archive))
    except InputError as error:
        raise InputError(error.cause, error.remedy, Location(path)) from None
    except Exception as error:  # openpyxl raises whatever a damaged part leads to
        cause = "this is not an xlsx workbook that can be read"
        raise InputError(cause, SAVE_AS_TABLE, Location(path)) from error


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether its writer asks the next spreadsheet to compute it. openpyxl says so of any."""
    parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(name)) for name in parts)


def _visible_sheets(data: bytes, awaits_calculation: bool) -> list[tuple[str, list[Record]]]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets
        for computed in (True, False)
    )
    return [
        (sheet.title, _records(sheet, twin, awaits_calculation))
        for sheet, twin in zip(values, formulas, strict=True)
        if sheet.sheet_state == "visible"
    ]


def _records(values: Any, formulas: Any, awaits_calculation: bool) -> list[Record]:
    """A formula that was never computed shows as its text, so that no reader takes it for data.

    Some programs store no value for a formula, and others store 0.
    """
    records: list[Record] = []
    zeros: list[tuple[list[str], int, str]] = []
    has_results = False
    for line, pairs in enumerate(_paired_cells(values, formulas), 1):
        cells: list[str] = []
        for column, (stored, written) in enumerate(pairs):
            cells.append(_text(stored.value))
            if written.data_type != "f":
                continue
            formula = written.value if isinstance(written.value, str) else "=..."
            if stored.value is None and stored.data_type != "str":  # "str" is a computed ""
                cells[column] = formula
            elif stored.value == 0 and isinstance(cells[column], StoredNumber):
                zeros.append((cells, column, formula))
            else:
                has_results = True
        records.append((line, cells))
    for cells, column, formula in zeros:
        if awaits_calculation and not has_results:
            cells[column] = formula
        elif awaits_calculation or not has_results:
            cells[column] = DoubtfulZero("0")
    return records


def _paired_cells(values: Any, formulas: Any) -> Iterator[Iterator[tuple[Any, Any]]]:
    values.reset_dimensions()  # some writers state a wrong size
    formulas.reset_dimensions()
    count = 0
    for stored, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        count += len(stored) + 1
        if count > MAX_SHEET_CELLS:
            raise InputError(f"a sheet has more than the limit of {MAX_SHEET_CELLS:,} cells")
        yield zip(stored, written, strict=True)


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value))
    return "" if value is None else str(value).strip()
