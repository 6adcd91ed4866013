"""Splits a line of text into cells, and reads a cell as a number."""

import csv
import math
import re

MISSING = {"", "nan", "na", "n/a", "#n/a", "null"}
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
SPACES = " "  # as a separator, this stands for any run of spaces
SPREADSHEET_ERROR = re.compile(r'"?#(N/A|[A-Z/0]+[!?])')

_COMMENT = ("#", "%", "//", "```")
_ACCOUNTING = re.compile(r"\([\d.,]+\)|[\d.,]+-")


def number(cell: str) -> float | None:
    """Return a cell's number, NaN if the cell stands for a lost sample, or None if it is not a number."""
    if NUMBER.fullmatch(plain := cell.replace(",", ".")):
        return value if math.isfinite(value := float(plain)) else None
    return math.nan if cell.lower() in MISSING else None


def complaint(cell: str) -> str:
    """Return the error message for a cell that is not a number."""
    remedy = " Save negative numbers with a leading minus sign." if _ACCOUNTING.fullmatch(cell) else ""
    return f"{cell[:40]!r} is not a number.{remedy}"


def is_comment(line: str) -> bool:
    return line.lstrip('"').startswith(_COMMENT) and not SPREADSHEET_ERROR.match(line)


def has_content(line: str) -> bool:
    """Say whether a line is neither blank nor a comment.

    A pair of quotes alone has content, since that is how CSV writes a lost sample in a single column.
    """
    return line == '""' or (bool(line.strip(' \t,;"|')) and not is_comment(line))


def cells_of(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return list(map(str.strip, line.split(separator)))
    quoted = csv.reader([line.replace("\0", "\ufffd")], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(quoted)]


def are_remarks(cells: list[str], width: int) -> bool:
    """Say whether the cells after the first `width` hold no samples.

    They must be empty or hold words, and beside a single column the words must be a comment.
    """
    return not any(
        cell and ((width == 1 and not is_comment(cell)) or number(cell) is not None) for cell in cells[width:]
    )


def is_numeric(cells: list[str], width: int) -> bool:
    """Say whether a row has `width` numbers, followed by nothing but remarks."""
    return len(cells) >= width and are_remarks(cells, width) and None not in map(number, cells[:width])
