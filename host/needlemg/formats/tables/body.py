"""Reads the rows under a table's headings. Each line becomes a row of cells, or is named in an error or a note."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from needlemg.errors import InputError
from needlemg.formats.tables.account import Account, named_rows, quoted, some
from needlemg.formats.tables.header import COMMENT, Header, is_blank, is_number
from needlemg.formats.tables.sources import Line, too_many_rows
from needlemg.formats.tables.vocabulary import Vocabulary, tokens
from needlemg.recording import Indices

Cells = NDArray[Any]  # an array of NumPy's StringDType, in which a short cell takes 16 bytes

_ANOTHER_TABLE = "seems to begin another table. Give each its own file, or say the same in a column."
_MAX_COLUMNS = 2000
_MAX_CELLS = 12_000_000
_CELLS_AT_ONCE = 50_000
_MAX_REMARKS = 1000  # rows that are not part of the table


class Body(NamedTuple):
    """The cells under a table's headings, with the number of each row in the file."""

    rows: Indices  # the number of each row in the file
    cells: Cells  # by row and column, without the spaces around them


def body_of(header: Header, vocabulary: Vocabulary, account: Account) -> Body:
    """Return the rows under `header`. Raises InputError if the table is over a limit of size."""
    width = len(header.headings)
    if width > _MAX_COLUMNS:
        raise InputError(f"{account.path} has more than the limit of {_MAX_COLUMNS:,} columns.")
    lines = _rows_of_values(header, vocabulary, account)
    rows: list[Indices] = [np.zeros(0, np.int64)]
    blocks: list[Cells] = [np.zeros((0, width), np.dtypes.StringDType())]
    while block := list(itertools.islice(lines, _CELLS_AT_ONCE // width)):
        rows.append(np.array([number for number, _ in block]))
        blocks.append(np.strings.strip(np.array([cells for _, cells in block], np.dtypes.StringDType())))
        if (count := sum(map(len, rows))) > vocabulary.max_rows:
            raise too_many_rows(account.path, vocabulary)
        if count * width > _MAX_CELLS:
            raise InputError(f"{account.path} has more than the limit of {_MAX_CELLS:,} cells.")
    return Body(np.concatenate(rows), np.concatenate(blocks))


def account_for_titles(header: Header, account: Account) -> None:
    """Report the text above the headings as unused, or as an error if it looks like a row of the table.

    A kind of table that uses a title removes it from `header.titles` first.
    """
    titles = []
    for number, cells in header.titles:
        filled = [cell for cell in cells if cell]
        as_wide = len(filled) == len(header.headings) and not COMMENT.match(cells[0])
        if as_wide and (len(filled) > 2 or all(map(is_number, filled))):
            account.error(f"{quoted(' '.join(filled))} may be a row of the table. Put the headings above it.", number)
        elif not cells[0].lower().startswith("sep="):  # Excel's line that names the separator
            titles.append((number, cells))
    _note_unused("above the headings", titles, account)


def _rows_of_values(header: Header, vocabulary: Vocabulary, account: Account) -> Iterator[Line]:
    """Yield the rows with one cell for each heading."""
    width = len(header.headings)
    remarks: list[Line] = []
    last_lines: list[Line] = []  # after a blank row, these may be a footer
    repeats: list[int] = []
    after_a_blank, last_row = False, 0
    for number, cells in header.source.lines():
        if number <= header.row:
            continue
        if is_blank(cells):
            after_a_blank = True
        elif COMMENT.match(cells[0]):
            remarks.append((number, cells))
            if _titles_a_block(cells[0], vocabulary):
                account.error(f"{quoted(cells[0])} {_ANOTHER_TABLE}", number)
        elif cells[:width] == header.headings:
            if remarks and remarks[-1][0] > last_row:
                account.error(f"{quoted(remarks[-1][1][0])} {_ANOTHER_TABLE}", remarks[-1][0])
            repeats.append(number)
        elif after_a_blank and _is_a_sentence(cells):
            last_lines.append((number, cells))
        else:
            after_a_blank, last_row = False, number
            if last_lines:
                yield from (_fitted(line, header, account) for line in last_lines)
                last_lines.clear()
            yield _fitted((number, cells), header, account)
        if len(remarks) + len(last_lines) > _MAX_REMARKS:
            raise InputError(f"{account.path} has more than the limit of {_MAX_REMARKS:,} rows of remarks.")
    _note_unused("marked as a comment", remarks, account)
    _note_unused("below the table", last_lines, account)
    if repeats:
        account.note(f"The headings are repeated in {named_rows(repeats)}. What follows was read as the same table.")


def _fitted(line: Line, header: Header, account: Account) -> Line:
    """Return a row with exactly one cell for each heading.

    A row that cannot be fitted is an error, and comes back empty.
    """
    (number, cells), width = line, len(header.headings)
    if "\n" in (text := "".join(cells)) and _swallows_rows(text, width):
        account.error("a quotation mark is opened, and takes in the rows below. Close it, or remove it.", number)
    if len(cells) == width:
        return line
    if "".join(cells[width:]).strip():
        account.error("there are more cells than headings. Quote any cell that has the separator in it.", number)
        return number, [""] * width
    if header.source.spaced:
        account.error("a cell is missing, and spaces cannot show which. Write NA for it, or use commas.", number)
        return number, [""] * width
    return number, (cells + [""] * width)[:width]


def _titles_a_block(comment: str, vocabulary: Vocabulary) -> bool:
    """Say whether a comment seems to begin another table, as "Patient B", "Left arm" or "Trial 2" does."""
    words = tokens(comment)
    if not 1 < len(words) <= 3:
        return False
    return words[0] in vocabulary.telling or any(each.column.single for each in vocabulary.meanings(words[0]))


def _is_a_sentence(cells: list[str]) -> bool:
    """Say whether a row has only words in its first cell, or is a label and its value, such as "Signed:" and a name."""
    first = cells[0].strip()
    return first[:1].isalpha() and (first.endswith(":") or (" " in first and not "".join(cells[1:]).strip()))


def _swallows_rows(text: str, width: int) -> bool:
    """Say whether an unclosed quotation mark seems to have drawn later rows into a cell.

    A cell may hold several lines of prose, but not a line with as many separators as a row has.
    """
    later = text.split("\n")[1:]
    return not later[-1] or any(
        line.count(separator) - line.count(f"{separator} ") >= width - 1 for line in later for separator in ",;\t|"
    )


def _note_unused(where: str, lines: list[Line], account: Account) -> None:
    if lines:
        texts = [" ".join(filter(None, map(str.strip, cells))) for _, cells in lines]
        rows = named_rows([number for number, _ in lines])
        account.note(f"The text {where}, in {rows}, was not used: {some(texts)}.")
