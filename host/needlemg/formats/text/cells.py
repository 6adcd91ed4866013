"""One cell of text as a number."""

import math
import re

MISSING = {"", "nan", "na", "n/a", "#n/a", "null"}
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")

_ACCOUNTING = re.compile(r"\([\d.,]+\)|[\d.,]+-")


def number(cell: str) -> float | None:
    """NaN for a cell that marks a lost sample, and None for one that is no number."""
    if NUMBER.fullmatch(plain := cell.replace(",", ".")):
        return value if math.isfinite(value := float(plain)) else None
    return math.nan if cell.lower() in MISSING else None


def complaint(cell: str) -> str:
    remedy = " Save negative numbers with a leading minus sign." if _ACCOUNTING.fullmatch(cell) else ""
    return f"{cell[:40]!r} is not a number.{remedy}"
