"""A small table with named columns, as a person or a spreadsheet saves it."""

import csv
import io
import math
import re
from collections.abc import Collection, Container
from dataclasses import dataclass
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats.decoding import decode

_MAX_BYTES = 16 << 20
_MAX_ROWS = 10_000
_TITLE_ROWS = 50
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # and no spreadsheet's error
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SURE_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+")


@dataclass(frozen=True)
class Line:
    path: Path
    number: int
    cells: dict[str, str]  # by column
    decimal_marks: frozenset[str]  # that the table's unambiguous numbers use

    @property
    def where(self) -> str:
        return f"{self.path}, row {self.number}"

    def value(self, column: str) -> float:
        """NaN if it is no number. Raises InputError where "1,250" or "1.250" could be either size."""
        cell = self.cells[column]
        if _MAYBE_THOUSANDS.fullmatch(cell) and (self.decimal_marks or {"."}) != {cell[-4]}:
            raise InputError(f"{self.where}: {column} is {cell!r}, which may have a thousands separator. Leave it out.")
        try:
            return float(cell.replace(",", ".").replace("−", "-"))
        except ValueError:
            return math.nan


@dataclass(frozen=True)
class Sheet:
    path: Path
    header_row: int
    columns: list[str]  # in lower case, with _ for spaces
    lines: list[Line]

    def require(self, needed: Collection[str], optional: Collection[str]) -> None:
        if missing := [name for name in needed if name not in self.columns]:
            raise InputError(f"{self.path}, row {self.header_row}: the header has no column {', '.join(missing)}.")
        if repeated := [name for name in (*needed, *optional) if self.columns.count(name) > 1]:
            raise InputError(f"{self.path}, row {self.header_row}: the column {repeated[0]} appears twice.")


def read_sheet(path: Path, known: Container[str], expected: str, max_rows: int = _MAX_ROWS) -> Sheet:
    """The header is the first row with a `known` column. `expected` describes it, for the error if there is none."""
    header_row, columns, rows = _rows(path, known, expected)
    if len(rows) > max_rows:
        raise InputError(f"{path} has more than the limit of {max_rows:,} rows.")
    numbers = (cell for _, cells in rows for cell in cells if not _MAYBE_THOUSANDS.fullmatch(cell))
    marks = frozenset(found[1] for found in map(_SURE_DECIMAL.fullmatch, numbers) if found)
    for number, cells in rows:
        if any(cells[len(columns) :]):
            raise InputError(f"{path}, row {number} has more cells than the header. Quote any cell with a comma in it.")
    lines = [Line(path, number, dict(zip(columns, cells, strict=False)), marks) for number, cells in rows]
    return Sheet(path, header_row, columns, lines)


def _rows(path: Path, known: Container[str], expected: str) -> tuple[int, list[str], list[tuple[int, list[str]]]]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path} is over the limit of {_MAX_BYTES >> 20} MiB for a table.")
        text = decode(path.read_bytes())
        for separator in ",;\t|":
            reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
            rows = [(line, cells) for line, cells in rows if any(cells) and not _COMMENT.match(cells[0])]
            for at, (line, cells) in enumerate(rows[:_TITLE_ROWS]):
                names = ["_".join(cell.lower().split()) for cell in cells]
                if len(names) > 1 and any(name in known for name in names):
                    while not names[-1]:
                        names.pop()
                    return line, names, rows[at + 1 :]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV table: {error}.") from error
    raise InputError(f"{path}, row 1: expected a header with {expected}.")
