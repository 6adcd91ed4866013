"""Finds the table of numbers in a text file, whatever its separators, titles and comments."""

import csv
import itertools
import math
import re
import unicodedata
from array import array
from dataclasses import dataclass, field

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.damage import most_damaged
from needlemg.formats.labels import is_time
from needlemg.formats.text import clocks, exports, settings
from needlemg.formats.text import rows as along_lines
from needlemg.formats.text.cells import MISSING, NUMBER, complaint, number
from needlemg.recording import Floats

_MAX_LINE_CHARACTERS = 20_000
_COMMENT = ("#", "%", "//", "```")
_SPREADSHEET_ERROR = re.compile(r'"?#(N/A|[A-Z/0]+[!?])')
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,][0-9]{3})?|0")
_TWO_WHOLE_NUMBERS = re.compile(r"[-+]?[0-9]+(,[0-9]+([eE][-+]?[0-9]+)?)?")
_WITH_UNIT = re.compile(r"(?<=[0-9]) ?([mμun]?[sV])(?![^\W\d])")
_RATES_ALONE = re.compile(r"[\s,;]*(?:[\d.]+ (?:Hz|s)[\s,;]*)+")  # as Delsys puts under its channels' names
_SETTING = re.compile(r"[A-Za-z]+=")
_MAX_HEADING_ROWS, _STRAY_ROWS = 200, 3
_SAMPLE_ROWS = 400
_SPACES = " "
_ONE_LINE = "Put each channel on one line, or each sample on its own."


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Floats]
    labels: list[str]  # one a column; empty where the file has none
    preamble: list[str]  # the lines above the numbers
    corrupt_lines: list[str]  # where what could not be read is NaN; in a line of samples, with the value's number
    doubled_line: str = ""  # the complaint about the first damaged line that may hold two samples
    separator: str = ""  # empty for samples along a line
    first_line: int = 0  # of the numbers, from 0
    block_starts: list[int] = field(default_factory=list)  # the rows before which a program wrote its settings again
    clocks_in_text: list[int] = field(default_factory=list)  # the columns that were times of day


def parse(name: str, text: str, least_rows: int = 0) -> Table:
    """`least_rows` is for an extract of a longer table."""
    lines = [line.strip(" ") for line in unicodedata.normalize("NFKC", text).replace("−", "-").split("\n")]
    if long := along_lines.long_lines(lines):
        return _along_lines(name, lines, long)
    if max(map(len, lines)) > _MAX_LINE_CHARACTERS:
        raise InputError(f"{name} has a line of over {_MAX_LINE_CHARACTERS:,} characters that is not one of numbers.")
    rows = [at for at, line in enumerate(lines) if _has_content(line)]
    with_clocks = clocks.to_seconds(lines, rows)
    with_units = _strip_units(lines, rows)
    separator, width = _dialect(name, [lines[at] for at in _spread(rows)])
    first = _first_row(lines, rows, separator, width, max(least_rows, len(rows) - _MAX_HEADING_ROWS))
    if first is None:
        raise InputError(f"{name} has no line of {width} plain numbers, only others, such as {lines[rows[0]][:60]!r}.")
    sample = [lines[at] for at in _spread(rows[rows.index(first) :])]
    # Only a line just above the first whole row can be a row of samples; above a heading it is a title.
    start = rows.index(first)
    while start and len(cells := _cells(lines[rows[start - 1]], separator)) >= width and _is_damaged_row(cells[:width]):
        start -= 1
    preamble = [line for line in lines[: rows[start]] if line.strip(' \t,;"')]
    present = [line for line in sample if line.lower() not in MISSING]
    if separator == "," and all(map(_TWO_WHOLE_NUMBERS.fullmatch, present)):
        separator, width = _comma_or_decimal(name, present, preamble, width)
    _refuse_thousands(name, sample, separator)

    values = array("d")
    corrupt: list[str] = []
    complaints, doubled, longest = (
        [],
        "",
        max(len(line) for line in sample if _is_numeric(_cells(line, separator), width)),
    )
    spanned = max(len(_cells(line, separator)) for line in sample)
    titles = [line for line in preamble if not _RATES_ALONE.fullmatch(line)]
    labels = exports.channel_labels(preamble, _labels(titles, separator, width, spanned), separator)
    own_times = sum(map(is_time, labels)) > 1  # then a slower channel's cells run out
    headings, keys = set(preamble), {found[0] for line in preamble if (found := _SETTING.match(line))}
    later_settings = []
    block_starts: dict[int, None] = {}
    for at in rows[start:]:
        if keys and (found := _SETTING.match(lines[at])) and found[0] in keys:
            later_settings.append(lines[at])
            block_starts[len(values) // width] = None
            continue
        if lines[at] in headings:  # repeated, as on each page of a printout
            continue
        cells = _cells(lines[at], separator)
        if own_times and len(cells) < width and is_time(labels[len(cells)]):
            cells += [""] * (width - len(cells))
        numbers = [number(cell) for cell in cells[:width]]
        if len(cells) < width or not _are_remarks(cells, width):
            complaints.append(f"{name}, line {at + 1}: expected {width} columns, found {lines[at][:60]!r}.")
            numbers = [None] * width
        elif None in numbers:
            complaints.append(f"{name}, line {at + 1}: {complaint(cells[numbers.index(None)])}")
        if None in numbers:
            if len(complaints) > most_damaged(len(rows)):
                raise InputError(complaints[0] + " Too many lines are like it." * (len(complaints) > 1))
            corrupt.append(str(at + 1))
            if (
                not doubled
                and len(lines[at]) > longest + 1
                and len(NUMBER.findall(lines[at].replace(",", "."))) > width
            ):
                doubled = complaints[-1]
        values.extend(math.nan if each is None else each for each in numbers)
    settings.check_blocks(name, preamble, later_settings)
    of_day = [at for at, cell in enumerate(_cells(with_clocks, separator)[:width]) if cell == clocks.MARK]
    labels = [f"{label} (s)".strip() if at in of_day else label for at, label in enumerate(labels)]
    units = [" ".join(_WITH_UNIT.findall(cell)) for cell in _cells(with_units, separator)] + [""] * width
    labels = [
        label if unit in label else f"{label} ({unit})".strip() for label, unit in zip(labels, units, strict=False)
    ]
    columns = list(np.array(values).reshape(-1, width).T)
    return Table(columns, labels, preamble, corrupt, doubled, separator, rows[start], list(block_starts), of_day)


def _first_row(lines: list[str], rows: list[int], separator: str, width: int, count: int) -> int | None:
    """The first line of samples. Among the headings, a rate or a count may stand alone on a line, as a number."""
    split = ((at, _cells(lines[at], separator)) for at in rows)
    numeric = ((at, cells) for at, cells in split if _is_numeric(cells, width))
    for at, cells in numeric:
        below = [_cells(lines[each], separator)[:width] for each in rows[rows.index(at) + 1 :][:_STRAY_ROWS]]
        worded = [any(row) and all(number(cell) is None for cell in row if cell) for row in below]
        among_words = any(worded) if not all(cells[:width]) else at > rows[0] and sum(worded) == _STRAY_ROWS
        stray = at < _MAX_HEADING_ROWS and among_words
        above = [line.strip(" \t,;") for line in lines[:at]]
        counts = exports.is_acqknowledge(above) and "CH" in above[-1] and exports.is_row_of_counts(cells, count)
        if not stray and not counts:
            return at
    return None


def _along_lines(name: str, lines: list[str], long: list[int]) -> Table:
    read = [along_lines.values(name, at + 1, lines[at]) for at in long]
    if len({len(values) for values, _ in read}) > 1:
        raise InputError(f"{name}: lines {long[0] + 1} to {long[-1] + 1} differ in length. {_ONE_LINE}")
    preamble = [line for line in lines[: long[0]] if line]
    for at in range(long[0], len(lines)):
        if at not in long and NUMBER.match(lines[at]):
            raise InputError(f"{name}, line {at + 1}: numbers follow the line of samples. {_ONE_LINE}")
    labels = [preamble[-1] if len(long) == 1 and preamble and ":" not in preamble[-1] else ""] * len(long)
    corrupt = [f"{at + 1} (value {each})" for at, (_, damaged) in zip(long, read, strict=True) for each in damaged]
    return Table([values for values, _ in read], labels, preamble, corrupt)


def _strip_units(lines: list[str], rows: list[int]) -> str:
    """Where the numbers carry their units, take those off, and return one such line. Another unit stays, as damage."""
    example = lines[rows[len(rows) // 2]] if rows else ""
    units = _WITH_UNIT.findall(example)
    if not units or re.search(r"[^\W\deE]", _WITH_UNIT.sub("", example)):
        return ""
    for at in rows:
        if _WITH_UNIT.findall(lines[at]) == units and NUMBER.match(lines[at].lstrip('"')):
            lines[at] = _WITH_UNIT.sub("", lines[at])
    return _WITH_UNIT.sub(r"\1", example)


def _spread(rows: list[int]) -> list[int]:
    return rows[:: len(rows) // _SAMPLE_ROWS + 1]


def _is_comment(line: str) -> bool:
    return line.lstrip('"').startswith(_COMMENT) and not _SPREADSHEET_ERROR.match(line)


def _has_content(line: str) -> bool:
    """A pair of quotes alone is how CSV writes one empty cell: a lost sample, not a blank row."""
    return line == '""' or (bool(line.strip(' \t,;"|')) and not _is_comment(line))


def _is_damaged_row(cells: list[str]) -> bool:
    """Whether a line above the first whole row is one of samples too, which must not pass for a title."""
    fractions = [at for at, cell in enumerate(cells) if number(cell) is not None and re.search(r"[.,]\d", cell)]
    setting = cells[0].endswith((":", "=")) or re.search("rate|freq|gain|fs|interval|period|version", cells[0], re.I)
    return (bool(fractions) and not setting) or bool(_SPREADSHEET_ERROR.match(cells[0]))


def _are_remarks(cells: list[str], width: int) -> bool:
    """Whether the cells past the numbers can be ignored: empty ones, or words beside two columns or more."""
    return not any(cell and (width == 1 or number(cell) is not None) for cell in cells[width:])


def _cells(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return [cell.strip('"') for cell in line.split()]
    cells = (
        next(csv.reader([line.replace("\0", "\ufffd")], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else None
    )
    return [cell.strip() for cell in cells or line.split(separator)]


def _is_numeric(cells: list[str], width: int) -> bool:
    return len(cells) >= width and _are_remarks(cells, width) and None not in map(number, cells[:width])


def _dialect(name: str, sample: list[str]) -> tuple[str, int]:
    """The separator that makes most lines numbers, and how many columns it gives."""
    best = (0, "", 0)
    for separator in ("\t", ";", "|", _SPACES, ","):
        split = [_cells(line, separator) for line in sample]
        split = [cells for cells in split if len(cells) > 1 or separator == ","]
        leading = [list(itertools.takewhile(lambda cell: number(cell) is not None, cells)) for cells in split]
        numeric = [
            part for part, cells in zip(leading, split, strict=True) if part == cells or sum(map(bool, part)) > 1
        ]
        widths = sorted(max((at for at, cell in enumerate(cells, 1) if cell), default=1) for cells in numeric)
        if len(numeric) > best[0]:
            # Empty cells are lost samples, so the fullest rows show the width; one stray row does not.
            best = (len(numeric), separator, widths[-2 if len(widths) > 4 else -1])
    if not best[0]:
        example = f", such as {sample[0][:60]!r}" if sample else ""
        raise InputError(f"{name} holds no table of plain numbers, only other lines{example}.")
    return best[1], best[2]


def _comma_or_decimal(name: str, sample: list[str], preamble: list[str], width: int) -> tuple[str, int]:
    """Lines like 12,5 are one number or two."""
    pairs = [line.split(",") for line in sample]
    if width == 1:
        return ",", 1
    two_labels = bool(preamble) and len([cell for cell in _cells(preamble[-1], ",") if cell]) == 2
    if two_labels:
        return ",", 2
    if any(len(pair) == 1 or pair[0] == "-0" or re.fullmatch("0[0-9]+|.*[eE].*", pair[1]) for pair in pairs):
        return ";", 1
    firsts = np.array([float(pair[0]) for pair in pairs])
    if (np.diff(firsts) > 0).all():
        return ",", 2
    if firsts.min() < 0:  # a second channel would go below zero too
        return ";", 1
    raise InputError(f"{name}: {sample[0]!r} may be one number or two. Use a decimal point, or semicolons.")


def _refuse_thousands(name: str, sample: list[str], separator: str) -> None:
    """Beside whole numbers under a thousand, 1,234 may be a thousand times what it seems."""
    for column in zip(*(_cells(line, separator) for line in sample), strict=False):
        marked = [cell for cell in column if "," in cell or ("." in cell and separator == ";")]
        if 0 < len(marked) < len(column) and all(map(_GROUPED.fullmatch, column)):
            raise InputError(f"{name}: {marked[0]!r} may have a thousands separator. Save it without them.")


def _labels(preamble: list[str], separator: str, width: int, spanned: int) -> list[str]:
    """The heading of each column, with its unit if that has a row of its own."""
    found: list[list[str]] = []
    for line in reversed(preamble[-8:]):
        cells = _heading_cells(line.lstrip("#%/ "), separator, width, spanned)
        if found and (len(found) == 2 or cells is None or any(len(cell) > 12 for cell in found[0])):
            break
        if cells is not None and not (width == 1 and ":" in cells[0]):
            found.append(cells)
        elif not _is_comment(line):
            break
    return [" ".join(parts[::-1]).strip() for parts in zip(*found, strict=True)] or [""] * width


def _heading_cells(line: str, separator: str, width: int, spanned: int) -> list[str] | None:
    attempts = [_cells(line, each) for each in (separator, "\t", ";", ",") if each != _SPACES]
    attempts += [re.findall(r'"[^"]*"', line), re.split(r"\s{2,}", line), re.split(r"\s+(?![(\[])", line)]
    for cells in attempts:
        surplus = any(cells[max(width, spanned) :]) and not (
            width > 1 and cells is attempts[0] and separator != _SPACES
        )
        if len(cells) >= width and not surplus and not _is_numeric(cells, width):
            return [cell.strip("\"' ") for cell in cells[:width]]
    return None
