"""Finds where the numbers of a text file begin, what separates them, and what heads their columns."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.labels import voltage_unit
from needlemg.formats.text import headings
from needlemg.formats.text.cells import MISSING, SPACES, SPREADSHEET_ERROR, cells_of, is_numeric, number
from needlemg.formats.text.vendors import Vendor, recognise, search

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,][0-9]{3})?|0")
_TWO_WHOLE_NUMBERS = re.compile(r"[-+]?[0-9]+(,[0-9]+([eE][-+]?[0-9]+)?)?")
_NUMBER_AND_SIGNS = re.compile(
    r"\W{0,3}(\d+[.,]\d+(?![\d.,]| ?(k?hz|[mμun]?[sv]|[mμu]?sec|volt|milli|micro)).{0,12}|\d+\W{0,3}|inf(inity)?)", re.I
)
_NUMBER_AND_UNIT = re.compile(r"\W{0,3}(\d[\d.,]*\W{0,3}([mμu]?V)?|[Ii]nf(inity)?)")
_WORDS_AND_NUMBER = re.compile(r"[^\d:=]+ [-+]?\d[\d.,]*")
_OF_A_HEADING = re.compile(r"\b(ch|trace|emg|sampl|sweep|sensor|rate|freq|gain|fs|interval|period|version)", re.I)
_MAX_HEADING_ROWS, _STRAY_ROWS = 200, 3
_SAMPLE_ROWS = 400
_TOP_ROWS = 600  # the rows searched to recognise a program, which may write a line for each of its channels


class NoTableError(InputError):
    """The text is not a table of numbers. Even an extract of a file can show this."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The arrangement of a table in its file: the program that wrote it, its separator, its headings and its rows."""

    vendor: Vendor
    separator: str
    labels: list[str]  # one for each column of numbers; empty where the file has none
    beyond: list[str]  # the headings to the right of the columns of numbers
    preamble: list[str]  # the lines above the numbers
    rows: list[int]  # the lines with any content, from the first row of samples on

    @property
    def width(self) -> int:
        return len(self.labels)


def find(name: str, lines: list[str], rows: list[int], least_rows: int) -> Layout:
    """Return the layout of the table in `lines`.

    `rows` lists the lines that have content, and the table is known to have at least `least_rows` rows.
    """
    top = "\n".join(lines[at] for at in rows[:_TOP_ROWS])
    vendor = recognise(top)
    layout = _as_headed(name, vendor, top, lines, rows) or _by_its_numbers(name, vendor, lines, rows, least_rows)
    _refuse_thousands(name, [lines[at] for at in spread(layout.rows)], layout.separator)
    return layout


def spread(rows: list[int]) -> list[int]:
    """Return up to a few hundred of the rows, evenly spaced."""
    return rows[:: len(rows) // _SAMPLE_ROWS + 1]


def _as_headed(name: str, vendor: Vendor, top: str, lines: list[str], rows: list[int]) -> Layout | None:
    """Take the layout from the line of headings, where the program is known to write one."""
    if not (heading := search(vendor.headings, top)):
        return None
    first_line = top.partition("\n")[0]
    separator = max("\t;,", key=lambda each: (len(cells_of(heading[0], each)), each in first_line))
    labels = cells_of(heading[0].rstrip(f"{separator} "), separator)
    if len(labels) == 1 and len(cells_of(heading[0], SPACES)) > 1 and separator not in top:
        return None  # another program has saved it again, with spaces
    start = top.count("\n", 0, heading.start()) + 1
    while start < len(rows) and vendor.below_headings and re.match(vendor.below_headings, lines[rows[start]]):
        start += 1
    if start == len(rows):
        raise InputError(f"{name} holds no samples below its headings.")
    preamble = _above(lines, rows[start])
    sample = [cells_of(lines[at], separator) for at in spread(rows[start:])]
    width = len(labels)
    while width > 1 and _holds_words(vendor, labels[width - 1], [row[width - 1] for row in sample if row[width - 1 :]]):
        width -= 1
    events = search(vendor.events, "\n".join(preamble))
    beyond = cells_of(events[0], separator) if events else labels
    return Layout(vendor, separator, labels[:width], beyond[width:], preamble, rows[start:])


def _holds_words(vendor: Vendor, label: str, cells: list[str]) -> bool:
    are_numbers = [number(cell) is not None for cell in cells if cell]
    if vendor.comments and re.fullmatch(vendor.comments, label):
        return not (len(are_numbers) == len(cells) > _SAMPLE_ROWS // 4 and all(are_numbers))
    return bool(are_numbers) and not any(are_numbers)


def _by_its_numbers(name: str, vendor: Vendor, lines: list[str], rows: list[int], least_rows: int) -> Layout:
    separator, width = _dialect(name, [lines[at] for at in spread(rows)])
    start = _first_row(vendor, lines, rows, separator, width, max(least_rows, len(rows) - _MAX_HEADING_ROWS))
    if start is None:
        raise NoTableError(
            f"{name} has no line of {width} plain numbers, only others, such as {lines[rows[0]][:60]!r}."
        )
    sample = [lines[at] for at in spread(rows[start:])]
    # Only a line just above the first whole row can be a row of samples; above a heading it is a title.
    while start and _is_damaged_row(cells_of(lines[rows[start - 1]], separator), width):
        start -= 1
    if width == 1 and start > 1 and _is_worded_sample(lines[rows[start - 1]], lines[rows[start - 2]]):
        start -= 1
    preamble = _above(lines, rows[start])
    present = [line for line in sample if line.lower() not in MISSING]
    if separator == "," and all(map(_TWO_WHOLE_NUMBERS.fullmatch, present)):
        separator, width = _comma_or_decimal(name, present, preamble, width)
    if width == 1 and vendor.names and "\t" in preamble[-1]:
        separator = "\t"  # a single column shows no separator, but the program's settings do
    spanned = max(len(cells_of(line, separator)) for line in sample)
    labels = headings.of_columns(preamble, separator, width, spanned)
    return Layout(
        vendor, separator, labels, headings.beyond_columns(preamble, separator, labels), preamble, rows[start:]
    )


def _above(lines: list[str], first: int) -> list[str]:
    return [line for line in lines[:first] if line.strip(' \t,;"')]


def _first_row(vendor: Vendor, lines: list[str], rows: list[int], separator: str, width: int, count: int) -> int | None:
    """Return which of `rows` is the first of samples. Among the headings, a number may stand alone on a line."""
    for place, at in enumerate(rows):
        if not is_numeric(cells := cells_of(lines[at], separator), width):
            continue
        below = [cells_of(lines[each], separator)[:width] for each in rows[place + 1 : place + 1 + _STRAY_ROWS]]
        worded = [any(row) and all(number(cell) is None for cell in row if cell) for row in below]
        among_words = any(worded) if not all(cells[:width]) else place > 0 and sum(worded) == _STRAY_ROWS
        stray = at < _MAX_HEADING_ROWS and among_words
        counts = place and search(vendor.counts_below, lines[rows[place - 1]]) and _are_counts(cells, count)
        if not stray and not counts:
            return place
    return None


def _are_counts(cells: list[str], rows: int) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and all(map(str.isdecimal, filled)) and (not cells[0] or max(map(float, filled)) >= rows)


def _is_damaged_row(cells: list[str], width: int) -> bool:
    """Say whether a line above the first intact row is a damaged row of samples, which must not pass for a title."""
    if len(cells) < width:
        return False
    fractions = [cell for cell in cells[:width] if number(cell) is not None and re.search(r"[.,]\d", cell)]
    setting = cells[0].endswith((":", "=")) or re.search("rate|freq|gain|fs|interval|period|version", cells[0], re.I)
    unread = [cell for cell in cells[:width] if number(cell) is None]
    form = _NUMBER_AND_UNIT if len(unread) < width else _NUMBER_AND_SIGNS  # alone, `0.1 mV` may be a heading
    smudged = bool(unread) and all(map(form.fullmatch, unread)) and all(cells[:width])
    return ((bool(fractions) or smudged) and not setting) or bool(SPREADSHEET_ERROR.match(cells[0]))


def _is_worded_sample(line: str, line_above: str) -> bool:
    """Return whether a line such as `about 4.2`, below a complete heading, is the first of a single column."""
    complete = bool(voltage_unit(line_above)) and not set(line_above) & set(":=")
    return complete and bool(_WORDS_AND_NUMBER.fullmatch(line)) and not _OF_A_HEADING.search(line)


def _dialect(name: str, sample: list[str]) -> tuple[str, int]:
    """Return the separator that turns the most lines into numbers, and the number of columns that it gives."""
    best = (0, "", 0)
    for separator in ("\t", ";", "|", SPACES, ","):
        split = [cells_of(line, separator) for line in sample]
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
        raise NoTableError(f"{name} holds no table of plain numbers, only other lines{example}.")
    return best[1], best[2]


def _comma_or_decimal(name: str, sample: list[str], preamble: list[str], width: int) -> tuple[str, int]:
    """Decide whether lines such as 12,5 hold one number or two, and return the separator and the number of columns."""
    pairs = [line.split(",") for line in sample]
    if width == 1:
        return ",", 1
    two_labels = bool(preamble) and len([cell for cell in cells_of(preamble[-1], ",") if cell]) == 2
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
    """Raise InputError if a column may have thousands separators.

    Among whole numbers under a thousand, 1,234 may be a thousand times what it seems.
    """
    for column in zip(*(cells_of(line, separator) for line in sample), strict=False):
        marked = [cell for cell in column if "," in cell or ("." in cell and separator == ";")]
        if 0 < len(marked) < len(column) and all(map(_GROUPED.fullmatch, column)):
            raise InputError(f"{name}: {marked[0]!r} may have a thousands separator. Save it without them.")
