"""Reads the cells of an Excel workbook as text, through openpyxl."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

from needlemg.errors import InputError

ENDING = ".xlsx"

_MAX_UNPACKED_MIB = 4  # openpyxl parses a few MiB a second, and holds every text of the workbook at once
_MAX_CELLS = 2_100_000  # openpyxl fills in the empty rows and cells before each one that is stored
_NO_RESULT = "\0"  # for a stored cell with no value: it is only formatted, or is a formula that was never worked out

Rows = list[tuple[int, list[str]]]  # each row's number, from 1, and its cells


def sheets(path: Path) -> dict[str, Rows]:
    """Return the filled rows of each sheet that has any, by the sheet's name."""
    try:
        with zipfile.ZipFile(path) as archive:
            parsed = [each for each in archive.infolist() if not each.filename.startswith("xl/media/")]
        if sum(each.file_size for each in parsed) > _MAX_UNPACKED_MIB << 20:
            raise InputError(f"{path} unpacks to over the limit of {_MAX_UNPACKED_MIB} MiB. Save the table as CSV.")
        import openpyxl  # slow to import

        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it does not keep
            results = openpyxl.load_workbook(file, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(file, read_only=True)
            found = {sheet.title: _rows(path, sheet, formulas[sheet.title]) for sheet in results.worksheets}
    except (InputError, OSError):
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise InputError(f"{path} is cut, or is not an Excel workbook: {error}.") from error
    return {title: rows for title, rows in found.items() if rows}


def _rows(path: Path, results: Any, formulas: Any) -> Rows:
    """Return a sheet's filled rows.

    A formula whose result was never saved stays as its text, so that it is not taken for an empty cell.
    """
    results.reset_dimensions()  # some writers state a wrong size, which would cut the sheet short
    formulas.reset_dimensions()
    rows: Rows = []
    cell_count = 0
    for number, cells in enumerate(results.iter_rows(), 1):
        cell_count += len(cells) + 1
        if cell_count > _MAX_CELLS:
            raise InputError(f"{path} has cells far outside its table. Delete those, or save the table as CSV.")
        if cells:
            rows.append((number, list(map(_text, cells))))
    if any(_NO_RESULT in texts for _, texts in rows):
        typed = {number: cells for number, cells in enumerate(formulas.iter_rows(values_only=True), 1) if cells}
        for number, texts in rows:
            texts[:] = [str(typed[number][at] or "") if text == _NO_RESULT else text for at, text in enumerate(texts)]
    return [(number, texts) for number, texts in rows if any(texts)]


def _text(cell: Any) -> str:
    if cell.value is not None:
        return str(cell.value)
    stored = hasattr(cell, "row")
    return _NO_RESULT if stored and cell.data_type == "n" else ""
