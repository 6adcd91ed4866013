"""Gives access to a table's cells by the meaning of their columns. Reading a column records it as used."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.formats.tables.account import Account, listed, quoted
from needlemg.formats.tables.body import Body, Cells
from needlemg.formats.tables.header import Header
from needlemg.formats.tables.phrases import phrases_in
from needlemg.formats.tables.vocabulary import Column, Meaning, Vocabulary, Words, word_key
from needlemg.recording import Floats

_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[-+−]?\d*[.,]\d+(?:[eE][-+]?\d+)?")
_CELLS_AT_ONCE = 10_000


@dataclass(eq=False)
class Field:
    """One column of a file. A column such as "Fibs/PSWs" is two fields."""

    heading: str  # as the file has it
    position: int  # from 1
    meaning: Meaning | None
    cells: Cells
    used: bool = False

    @property
    def key(self) -> str:
        return self.meaning.column.key if self.meaning else ""

    @property
    def qualifier(self) -> str:
        return self.meaning.qualifier if self.meaning else ""

    @property
    def name(self) -> str:
        """The name that a message uses for the column."""
        return quoted(self.heading) if self.heading else f"number {self.position} (with no heading)"

    @property
    def counts_rows(self) -> bool:
        """Whether the column holds 0, 1, 2… or 1, 2, 3…, as the row numbers of R and pandas do."""
        first = self.cells[0] if len(self.cells) else ""
        if first not in ("0", "1") or self.cells[-1] != str(int(first) + len(self.cells) - 1):
            return False
        return bool((self.cells == np.arange(int(first), int(first) + len(self.cells)).astype(self.cells.dtype)).all())


def _holds(cells: Cells, words: Words, column: Column) -> bool:
    """Say whether any cell is one of the words or, in a column of phrases, contains one of them."""
    if column.of_phrases:
        return any(phrases_in(cell, {column.key: words}).known for cell in cells)
    return any(cell in words for cell in cells)


class Table:
    """A table that has been read, whose columns are looked up by their keys in the vocabulary."""

    def __init__(self, vocabulary: Vocabulary, header: Header, body: Body, account: Account) -> None:
        self.vocabulary, self.header, self.account = vocabulary, header, account
        self.row_numbers = body.rows
        self._cells = body.cells
        self.all_fields = [
            field
            for position, heading in enumerate(header.headings, 1)
            for field in self._fields_under(heading, position)
        ]

    def _fields_under(self, heading: str, position: int) -> list[Field]:
        cells = self._cells[:, position - 1]
        meanings = self.vocabulary.meanings(heading, self.header.headings)
        if len(meanings) > 1:
            parts = np.array([self._parted(cell, meanings) for cell in cells], cells.dtype)
            return [
                Field(heading, position, each, parts.reshape(-1, len(meanings))[:, at])
                for at, each in enumerate(meanings)
            ]
        meaning = meanings[0] if meanings else None
        if meaning and meaning.weak and (words := meaning.column.words) and not _holds(cells, words, meaning.column):
            meaning = None  # a heading such as "group" may mean something else
        return [Field(heading, position, meaning, cells)]

    def _parted(self, cell: str, meanings: Sequence[Meaning]) -> list[str]:
        """Split a cell under a double heading such as "Fibs/PSWs" into a value for each meaning.

        "1+/2+" gives one value to each, and "2+" is the value of both. "0/4" is not split, since it may mean 0 out of
        4.
        """
        parts = [part.strip() for part in cell.split("/")]
        whole = self.is_missing(cell) or cell in (meanings[0].column.words or ()) or parts[1:] == ["4"]
        return parts if len(parts) == len(meanings) and not whole else [cell] * len(meanings)

    def fields(self, key: str) -> list[Field]:
        """Return the columns that have this meaning. Those with a weak heading count only if there is no other."""
        found = [field for field in self.all_fields if field.meaning and field.key == key]
        return [field for field in found if field.meaning and not field.meaning.weak] or found

    def field(self, key: str) -> Field | None:
        """Return the column with this meaning, or None. A second such column is an error."""
        return self.only(self.fields(key))

    def only(self, fields: Sequence[Field]) -> Field | None:
        """Return the first of the columns, which all have one meaning. A second is an error."""
        if len(fields) > 1:
            names = listed([field.name for field in fields])
            self.refuse_header(f"the column {fields[0].key} appears twice, as {names}. Keep one.")
            for field in fields:
                field.used = True
        return fields[0] if fields else None

    def require(self, *keys: str) -> None:
        """Record an error if any of these columns is absent."""
        if missing := [key for key in keys if not self.fields(key)]:
            self.refuse_header(f"there is no column {listed(missing, 'or')}.")

    def refuse_header(self, problem: str) -> None:
        """Record an error at the row of headings. It is raised later, with the table's other errors."""
        self.account.error(problem, self.header.row or 1)

    def is_missing(self, cell: str) -> bool:
        return word_key(cell) in self.vocabulary.missing

    def rows(self) -> Iterator["Row"]:
        """Yield the rows, except those whose cells could not be separated, which have been recorded as errors."""
        filled = np.flatnonzero((self._cells != "").any(axis=1))
        return (Row(self, at, int(self.row_numbers[at])) for at in filled.tolist())

    def numbers(self, field: Field) -> Floats:
        """Return a whole column, with NaN for a cell that has no value. A cell that is no number is an error."""
        field.used = True
        values = np.full(len(field.cells), np.nan)
        for start in range(0, len(values), _CELLS_AT_ONCE):
            cells, part = field.cells[start : start + _CELLS_AT_ONCE], values[start : start + _CELLS_AT_ONCE]
            try:
                part[cells != ""] = cells[cells != ""].astype(float)
                plain = self._decimal_marks == {"."} and not np.isinf(part).any()
            except ValueError:
                plain = False
            if not plain:
                part[:] = [self.number(field, cell, at) for at, cell in enumerate(cells.tolist(), start)]
        return values

    def number(self, field: Field, cell: str, at: int) -> float:
        """Return one cell's number, or NaN. `at` is its position among the rows."""
        try:
            value = float(cell.replace(",", ".").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            problem = "" if not cell or self.is_missing(cell) else "which is not a number."
        elif _MAYBE_THOUSANDS.fullmatch(cell) and self._decimal_marks != {cell[-4]}:
            problem = "which may have a thousands separator. Leave it out."
        else:
            return value
        if problem:
            self.account.error(f"{field.heading or field.key} is {quoted(cell)}, {problem}", int(self.row_numbers[at]))
        return math.nan

    @functools.cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks that the table's unambiguous numbers use, or a point if there is no such number."""

        def is_used(mark: str) -> bool:
            cells = (cell for column in self._cells.T for cell in column[np.strings.find(column, mark) >= 0])
            return any(_DECIMAL.fullmatch(cell) and not _MAYBE_THOUSANDS.fullmatch(cell) for cell in cells)

        return set(filter(is_used, ".,")) if is_used(",") else {"."}


@dataclass
class Row:
    """One row of a table.

    A cell that cannot be read is returned as empty, records an error in the table's account, and sets `failed`.
    """

    table: Table
    at: int
    number: int  # in the file
    failed: bool = False

    def refuse(self, problem: str) -> None:
        """Record an error at this row, and set `failed`."""
        self.failed = True
        self.table.account.error(problem, self.number)

    def cell(self, field: Field | None) -> str:
        """Return the cell as it is written, or "" if the table has no such column."""
        if field is None:
            return ""
        field.used = True
        # A leading apostrophe only stops a spreadsheet from running a formula.
        return field.cells[self.at].removeprefix("'")

    def text(self, field: Field | None) -> str:
        """Return the cell, or "" if it says that it has no value, as "NA" does."""
        return (
            ""
            if self.table.is_missing(cell := self.cell(field))
            else unicodedata.normalize("NFC", " ".join(cell.split()))
        )

    def require(self, *fields: Field | None) -> None:
        """Record an error for each of these columns whose cell is empty."""
        for field in filter(None, fields):
            if not self.cell(field):
                self.refuse(f"{field.heading} is empty.")

    def word(self, field: Field | None, text: str | None = None) -> str:
        """Return the vocabulary's value for the cell, or for `text`, which is a part of the cell."""
        text = self.text(field) if text is None else text
        if not (field and field.meaning and (words := field.meaning.column.words) and text):
            return ""
        if (key := word_key(text)) in words.exact:
            return words.exact[key]
        if key in words.nearest:
            self.table.account.note(f"Under {field.name}, {quoted(text)} was read as {words.nearest[key] or 'empty'}.")
            return words.nearest[key]
        name = field.heading if word_key(field.heading) == word_key(field.key) else f"{field.heading} ({field.key})"
        self.refuse(f"{name} is {quoted(text)}. Write one of: {', '.join(words.values)}.")
        return ""

    def value(self, field: Field | None, limits: tuple[float, float], *, required: bool = False) -> float | None:
        """Return the cell's number, which must lie within the limits, or None if the cell has none."""
        cell = self.cell(field)
        if field is None or not cell or (self.table.is_missing(cell) and not required):
            return None
        value = self.table.number(field, cell, self.at)
        if limits[0] <= value <= limits[1]:
            return value
        self.failed = True
        if not math.isnan(value) or self.table.is_missing(cell):
            self.refuse(f"{field.heading} is {quoted(cell)}, and must be from {limits[0]:,.10g} to {limits[1]:,.10g}.")
        return None
