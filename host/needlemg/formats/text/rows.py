"""Reads samples that are written along a line instead of down a column, as clinical machines export them."""

import re

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.damage import most_damaged
from needlemg.formats.text.cells import complaint, number
from needlemg.recording import Floats

_MIN_SAMPLES = 33  # a line with fewer numbers is taken for the channels of one instant
_MAX_LINES = 16
_DIGITS = re.compile(r"[0-9]+")
_TOUCHING = re.compile(r"(?<=[0-9.])(?=-)")


def long_lines(lines: list[str]) -> list[int]:
    """Return the positions of the lines of samples, or an empty list if the text is not laid out that way."""
    long = []
    for at, line in enumerate(lines):
        start = line[:2000] if len(line) >= 2 * _MIN_SAMPLES - 1 else ""
        if len(_DIGITS.findall(start)) >= _MIN_SAMPLES and len(re.findall(r"[^\W\deE]", start)) < len(start) / 10:
            long.append(at)
            if len(long) > _MAX_LINES:
                return []
    longest = max((len(lines[at]) for at in long), default=0)
    return long if sum(len(lines[at]) for at in long) > sum(map(len, lines)) / 2 and longest >= 8 * len(long) else []


def values(name: str, line_number: int, line: str) -> tuple[Floats, list[int]]:
    """Return a line's samples, and the numbers, from 1, of those that were damaged and became NaN."""
    cells = _fixed_width(line) or _separated(name, line)
    numbers = [number(cell) for cell in cells]
    damaged = [at for at, each in enumerate(numbers) if each is None]
    # Between separators, a damaged value that is too long may be two, and all that follows would be early.
    longest = max((len(cell) for cell, each in zip(cells, numbers, strict=True) if each is not None), default=0)
    if len(damaged) > most_damaged(len(cells)) or any(len(cells[at]) > longest + 2 for at in damaged):
        raise InputError(f"{name}, line {line_number}, value {damaged[0] + 1}: {complaint(cells[damaged[0]])}")
    return np.array(numbers, float), [at + 1 for at in damaged]


def _fixed_width(line: str) -> list[str] | None:
    """Cut a line into cells of one width, or return None if its decimal marks are not evenly spaced.

    Numbers of a fixed width may touch each other.
    """
    line = line.rstrip()
    marks = np.flatnonzero(np.isin(np.frombuffer(line.encode("ascii", "replace"), np.uint8), (ord("."), ord(","))))
    first = re.match(r"\s*[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?(?=[\s-])", line)
    if len(marks) < _MIN_SAMPLES or set(line[:2000]) & set(";\t|"):
        return None
    width = int(np.median(np.diff(marks)))
    if width < 4 or np.mean((marks - marks[0]) % width == 0) < 0.999 or (marks[-1] - marks[0]) % width:
        return None
    decimals = len(line) - marks[-1]
    if first and first.end() - marks[0] != decimals:  # the last number is cut, and its digits are not all there
        return [*(_fixed_width(line[: marks[-1] - width + first.end() - marks[0]]) or []), "cut"]
    line = line.rjust(-(-len(line) // width) * width)
    return [line[start : start + width].strip() or "blank" for start in range(0, len(line), width)]


def _separated(name: str, line: str) -> list[str]:
    line = line.strip(" ")
    for separator in ("\t", ";", "|"):
        if separator in line:
            return [cell.strip(' "') for cell in line.removesuffix(separator).split(separator)]
    if " " in line and not re.search(r",\s", line):
        return _TOUCHING.sub(" ", line).split()
    cells = [cell.strip(' "') for cell in line.removesuffix(",").split(",")]
    if "." not in line and " " not in line and "-" in line and not any(cell.startswith("-") for cell in cells[1::2]):
        raise InputError(f"{name}: its commas may be decimal marks or separators. Use a decimal point, or semicolons.")
    return cells
