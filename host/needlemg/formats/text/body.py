"""Reads the rows of a table.

Each line becomes samples, a remark or the settings of a block, or is reported as damaged.
"""

import math
import re
from array import array
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.damage import most_damaged
from needlemg.formats.labels import is_time
from needlemg.formats.text.cells import NUMBER, SPACES, are_remarks, cells_of, complaint, is_comment, is_numeric, number
from needlemg.formats.text.layout import Layout, spread
from needlemg.recording import Floats

SETTING = re.compile(r"[A-Za-z]+=")
_HEADS_WORDS = re.compile(r"\b(comment|remark|note|event|mark(er)?|label|annotation|kommentar)s?\b", re.IGNORECASE)


class Remark(NamedTuple):
    """The words beside a row's numbers, or on a line of comment just above the row."""

    row: int
    cells: dict[int, str]  # by column; a line of comment is in column -1


class Block(NamedTuple):
    """The settings that a program wrote again before a row."""

    row: int
    lines: list[str]


@dataclass(eq=False)
class Body:
    """The columns of numbers in a table, and everything else that was found among its rows."""

    columns: list[Floats]
    # The lines whose unreadable values became NaN. For samples along a line, each entry also has the value's number.
    corrupt_lines: list[str]
    doubled_line: str = ""  # the complaint about the first damaged line that may hold two samples
    remarks: list[Remark] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    repeated_lines: list[int] = field(default_factory=list)  # headings among the rows, counted from 1
    unread_lines: list[int] = field(default_factory=list)  # words among lines of samples, counted from 1


def read(name: str, lines: list[str], layout: Layout, *, is_extract: bool) -> Body:
    """Read the rows that `layout` lists.

    Too many damaged lines raise InputError, unless the lines are only an extract of the file.
    """
    reader = _Reader(name, lines, layout, math.inf if is_extract else most_damaged(len(layout.rows)))
    previous = layout.rows[0]
    for at in layout.rows:
        if at > previous + 1:
            reader.take_comments(lines[previous + 1 : at])
        if not reader.take_heading(at):
            reader.take_row(at)
        previous = at
    body = reader.finish()
    body.unread_lines += [at + 1 for at in range(previous + 1, len(lines)) if _comment_in(lines[at])]
    return body


def _comment_in(line: str) -> str:
    return line.strip('#%/`" \t,;') if is_comment(line) else ""


class _Reader:
    def __init__(self, name: str, lines: list[str], layout: Layout, most_complaints: float) -> None:
        self._name, self._lines, self._layout, self._most_complaints = name, lines, layout, most_complaints
        self._width, self._separator = layout.width, layout.separator
        self._headings = set(layout.preamble)
        keys = {found[0] for line in layout.preamble if (found := SETTING.match(line))}
        settings = layout.vendor.block_settings or "|".join(keys)
        self._settings = re.compile(settings) if settings else None
        # If each channel has its own times, a slower channel's cells end early.
        self._own_times = sum(map(is_time, layout.labels)) > 1
        self._worded = [at for at, label in enumerate(layout.labels) if _HEADS_WORDS.search(label) and self._width > 1]
        sample = [lines[at] for at in spread(layout.rows)]
        whole = [line for line in sample if is_numeric(cells_of(line, self._separator), self._width)]
        self._longest = max(map(len, whole or sample))

        self._body, self._values = Body([], []), array("d")
        self._complaints: list[str] = []
        self._short: tuple[int, int] | None = None  # the last row's line and its number of cells, if that row was short
        self._in_settings = False

    @property
    def _row(self) -> int:
        return len(self._values) // self._width

    def take_comments(self, lines: list[str]) -> None:
        for line in lines:
            if line not in self._headings and (text := _comment_in(line)):
                self._body.remarks.append(Remark(self._row, {-1: text}))

    def take_heading(self, at: int) -> bool:
        """Return whether the line is a setting or a heading, and so no row."""
        line, blocks, vendor = self._lines[at], self._body.blocks, self._layout.vendor
        continued = self._in_settings and not is_numeric(cells_of(line, self._separator), self._width)
        if continued or (self._settings and self._settings.match(line)):
            if not blocks or blocks[-1].row != self._row:
                blocks.append(Block(self._row, []))
            blocks[-1].lines.append(line)
            self._in_settings = bool(vendor.block_settings) and not re.match(vendor.headings, line)
            self._short = None
            return True
        self._in_settings = False
        if line in self._headings:  # as on each page of a printout
            self._body.repeated_lines.append(at + 1)
            return True
        return False

    def take_row(self, at: int) -> None:
        cells, width = cells_of(self._lines[at], self._separator), self._width
        numbers = list(map(number, cells[:width]))
        if self._short:
            self._check_short_row(cells)
        if len(cells) != width or None in numbers:
            numbers = [math.nan if each is None else each for each in self._of_odd_row(at, cells, numbers)]
        self._values.extend(cast("list[float]", numbers))

    def _of_odd_row(self, at: int, cells: list[str], numbers: list[float | None]) -> list[float | None]:
        """Return the numbers of a row that is short, long or not all numbers, and account for the rest of it."""
        width = self._width
        if len(cells) < width and self._may_end_after(numbers):
            self._short, missing = (at, len(cells)), width - len(cells)
            cells, numbers = cells + [""] * missing, numbers + [math.nan] * missing
        if len(cells) < width or (len(cells) > width and not self._are_remarks(cells)):
            self._complain(at, self._misshapen(at))
            numbers = [None] * width
        elif None in numbers or any(cells[width:]):
            self._take_words(at, cells, numbers)
        return numbers

    def finish(self) -> Body:
        self._body.columns = list(np.array(self._values).reshape(-1, self._width).T)
        return self._body

    def _may_end_after(self, numbers: list[float | None]) -> bool:
        if any(each is None and column not in self._worded for column, each in enumerate(numbers)):
            return False
        return self._layout.vendor.ragged or (self._own_times and is_time(self._layout.labels[len(numbers)]))

    def _check_short_row(self, cells: list[str]) -> None:
        """Report the short row above as damaged, if this row fills the columns that it lacked.

        A channel that has ended does not begin again. The row above must therefore have lost a cell, and nothing shows
        which.
        """
        assert self._short
        (at, count), self._short = self._short, None
        if any(cells[count : self._width]):
            self._complain(at, self._misshapen(at))
            self._values[-self._width :] = array("d", [math.nan] * self._width)

    def _are_remarks(self, cells: list[str]) -> bool:
        """Say whether the cells to the right of the numbers are remarks.

        Under a heading any cell is allowed, and elsewhere only words are.
        """
        beyond = self._layout.beyond
        if self._layout.vendor.comments and len(beyond) == 1 and self._separator != ",":
            return True
        under_words = (
            cell for label, cell in zip(beyond, cells[self._width :], strict=False) if _HEADS_WORDS.search(label)
        )
        if self._separator == "," and not self._layout.vendor.events and any(map(NUMBER.fullmatch, under_words)):
            return False  # a decimal comma may have pushed a sample there
        unheaded = [cell for at, cell in enumerate(cells[self._width :]) if not any(beyond[at : at + 1])]
        return are_remarks(cells[: self._width] + unheaded, self._width)

    def _take_words(self, at: int, cells: list[str], numbers: list[float | None]) -> None:
        unread = [column for column, each in enumerate(numbers) if each is None]
        if damaged := [column for column in unread if column not in self._worded]:
            self._complain(at, complaint(cells[damaged[0]]))
        columns = [*(column for column in unread if column in self._worded), *range(self._width, len(cells))]
        words = {column: cells[column] for column in columns if cells[column]}
        if self._separator == SPACES and words:
            words = {self._width: " ".join(words.values())}
        if words:
            self._body.remarks.append(Remark(self._row, words))

    def _misshapen(self, at: int) -> str:
        return f"expected {self._width} columns, found {self._lines[at][:60]!r}."

    def _complain(self, at: int, problem: str) -> None:
        line, complaints = self._lines[at], self._complaints
        complaints.append(f"{self._name}, line {at + 1}: {problem}")
        if len(complaints) > self._most_complaints:
            raise InputError(complaints[0] + (" Too many lines are like it." if len(complaints) > 1 else ""))
        self._body.corrupt_lines.append(str(at + 1))
        if len(line) > self._longest + 1 and len(NUMBER.findall(line.replace(",", "."))) > self._width:
            self._body.doubled_line = self._body.doubled_line or complaints[-1]
