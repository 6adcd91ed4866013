"""A line of text as cells, and a cell as a number."""

import csv
import math
import re

MISSING = {"", "nan", "na", "n/a", "#n/a", "null"}
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
SPACES = " "  # as a separator, any run of them
SPREADSHEET_ERROR = re.compile(r'"?#(N/A|[A-Z/0]+[!?])')

_COMMENT = ("#", "%", "//", "```")
_ACCOUNTING = re.compile(r"\([\d.,]+\)|[\d.,]+-")


def number(cell: str) -> float | None:
    """NaN for a cell that marks a lost sample, and None for one that is no number."""
    if NUMBER.fullmatch(plain := cell.replace(",", ".")):
        return value if math.isfinite(value := float(plain)) else None
    return math.nan if cell.lower() in MISSING else None


def complaint(cell: str) -> str:
    remedy = " Save negative numbers with a leading minus sign." if _ACCOUNTING.fullmatch(cell) else ""
    return f"{cell[:40]!r} is not a number.{remedy}"


def is_comment(line: str) -> bool:
    return line.lstrip('"').startswith(_COMMENT) and not SPREADSHEET_ERROR.match(line)


def has_content(line: str) -> bool:
    """A pair of quotes alone is how CSV writes one empty cell: a lost sample, not a blank row."""
    return line == '""' or (bool(line.strip(' \t,;"|')) and not is_comment(line))


def cells_of(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return list(map(str.strip, line.split(separator)))
    quoted = csv.reader([line.replace("\0", "\ufffd")], delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(quoted)]


def are_remarks(cells: list[str], width: int) -> bool:
    """Whether the cells past the numbers are no samples: empty ones, or words beside two columns or more."""
    return not any(
        cell and ((width == 1 and not is_comment(cell)) or number(cell) is not None) for cell in cells[width:]
    )


def is_numeric(cells: list[str], width: int) -> bool:
    return len(cells) >= width and are_remarks(cells, width) and None not in map(number, cells[:width])
