"""Opens a table, and afterwards reports every column that the caller did not use."""

import contextlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats.decoding import decode
from needlemg.formats.tables import workbook
from needlemg.formats.tables.account import Account, listed, quoted, some
from needlemg.formats.tables.body import account_for_titles, body_of
from needlemg.formats.tables.header import Header, Namer, best_header, header_of, is_blank, is_number, named_header
from needlemg.formats.tables.sources import Source, sources_of, text_sources
from needlemg.formats.tables.table import Field, Table
from needlemg.formats.tables.vocabulary import Vocabulary, tokens

# A Suspicion takes an unknown column, and says how that column could change the answer, or returns "".
Suspicion = Callable[[Table, Field], str]

# The time after a date is ignored, since one examination spans several times of day.
_TIME_OF_DAY = re.compile(r"(?<=\d)[ T]\d\d?:\d\d.*")
_TRIED_CELLS = 2000  # the cells of each column that are searched for known words
_TRIED_BYTES = 1 << 16
_MAX_NAMED_COLUMNS = 12  # more unused columns than this, with one reason, are named as a range


@contextlib.contextmanager
def open_table(
    path: Path,
    vocabulary: Vocabulary,
    *,
    suspicion: Suspicion | None = None,
    namer: Namer | None = None,
    may_be_empty: bool = False,
) -> Iterator[Table]:
    """Yield the table in a file.

    When the `with` block ends, all errors are raised together as one InputError. If there are none, the notes are in
    `table.account`.
    """
    account = Account(path)
    header = _header(sources_of(path, vocabulary), vocabulary, account, namer)
    table = Table(vocabulary, header, body_of(header, vocabulary, account), account)
    if not len(table.row_numbers) and not may_be_empty:
        table.refuse_header("there is nothing under the headings.")
    yield table
    account_for_titles(header, account)
    _account_for_columns(table, suspicion)
    account.raise_errors()


def is_table(path: Path, vocabulary: Vocabulary) -> bool:
    """Say whether a file begins like this kind of table, as opposed to a recording in text."""
    if path.suffix.lower() == workbook.ENDING:
        return True
    with path.open("rb") as file:
        sources = text_sources(path, decode(file.read(_TRIED_BYTES)))
    return any(header.known > 1 for source in sources if (header := header_of(source, vocabulary)))


def columns_in(path: Path, vocabulary: Vocabulary) -> set[str]:
    """Return the keys of the vocabulary's columns that a file has, or an empty set if it is not such a table."""
    try:
        header = _header(sources_of(path, vocabulary), vocabulary, Account(path), None)
    except InputError:
        return set()
    return {each.column.key for heading in header.headings for each in vocabulary.meanings(heading)}


def _header(sources: list[Source], vocabulary: Vocabulary, account: Account, namer: Namer | None) -> Header:
    """Return the headings at the separator that fits best, or on the one sheet that has them."""
    headers = [header for source in sources if (header := header_of(source, vocabulary))]
    if not headers and namer:
        headers = [header for source in sources if (header := named_header(source, vocabulary, namer))]
    if not headers:
        lines = (cells for source in sources[:1] for _, cells in source.lines() if not is_blank(cells))
        found = f"It begins with {some([cell for cell in first if cell])}." if (first := next(lines, None)) else ""
        raise InputError(f"{account.path}, row 1: expected a header with {vocabulary.expected}. {found}".strip())
    if len(sheets := [header.source.sheet for header in headers if header.source.sheet]) > 1:
        raise InputError(f"{account.path} has {vocabulary.title} on each of the sheets {some(sheets)}. Keep one.")
    header = best_header(headers, vocabulary)
    if others := [source.sheet for source in sources if source.sheet != header.source.sheet]:
        account.note(f"Only the sheet {quoted(header.source.sheet)} was read, and not {some(others)}.")
    if header.named:
        account.note(f"The table has no names for its columns, so they were read as {some(header.headings)}.")
    return header


def _account_for_columns(table: Table, suspicion: Suspicion | None) -> None:
    unused: dict[str, dict[int, Field]] = {}  # by reason, and then by position
    for field in table.all_fields:
        column = field.meaning.column if field.meaning else None
        filled = bool((field.cells != "").any())
        if problem := filled and _problem(table, field, suspicion):
            table.refuse_header(problem)
        elif not (field.used or (column and column.written_beside)) and (filled or (field.heading and not column)):
            unused.setdefault(column.unused if column else "", {})[field.position] = field
    unknown = [field.name for field in unused.get("", {}).values() if field.heading and not field.meaning]
    if unknown and table.account.has_errors:  # no note will be shown, and a misspelt heading may be the cause
        table.refuse_header(f"these headings are not known, and would not be used: {listed(unknown)}.")
    for reason, by_position in unused.items():
        names = [field.name for field in by_position.values()]
        if reason and len(names) > _MAX_NAMED_COLUMNS:
            subject = f"{len(names)} columns, from {names[0]} to {names[-1]}, were"
        else:
            subject = f"The columns {listed(names)} were" if len(names) > 1 else f"The column {names[0]} was"
        table.account.note(f"{subject} not used{f': {reason}' if reason else ''}.")


def _problem(table: Table, field: Field, suspicion: Suspicion | None) -> str:
    """Say how a column that cannot be used could change the answer, or return "" if it could not."""
    if field.meaning is None:
        if field.used or (field.counts_rows and not field.heading):
            return ""
        reason = _why_it_may_matter(table, field, suspicion)
        return f"the column {field.name} is not one that needlemg knows. {reason}" if reason else ""
    column = field.meaning.column
    harmless = table.fields(column.unless_beside) or (column.unless_constant and (field.cells == field.cells[0]).all())
    if column.refused and not harmless:
        return f"the column {field.name} cannot be used. {column.refused}"
    if column.may_hide and not table.fields(column.may_hide):
        words = table.vocabulary.columns[column.may_hide].words or ()
        if any(word in words for cell in field.cells[:_TRIED_CELLS].tolist() for word in tokens(cell)):
            return f"the column {field.name} seems to hold the {column.may_hide}. Give that a column of its own."
    if not column.single or (field.meaning.weak and field.counts_rows):
        return ""
    cells = (_TIME_OF_DAY.sub("", cell) for cell in np.unique(field.cells).tolist() if not table.is_missing(cell))
    values = {cell.casefold(): cell for cell in cells}
    if len(values) > 1:
        return f"the column {field.name} has {len(values):,} values: {some(list(values.values()))}. {column.single}"
    return ""


def _why_it_may_matter(table: Table, field: Field, suspicion: Suspicion | None) -> str:
    """Say why an unknown column might change the answer, or return "" if nothing suggests that it would."""
    vocabulary = table.vocabulary
    if (near := vocabulary.near(field.heading)) and not (near.numbered or table.fields(near.key)):
        return f"Did you mean {near.key}?"
    if reason := suspicion and suspicion(table, field):
        return reason
    words = [cell for cell in field.cells[:_TRIED_CELLS].tolist() if cell and not is_number(cell)]
    for column in vocabulary.columns.values():
        if column.words and words and not table.fields(column.key) and all(word in column.words for word in words):
            return f"If it holds the {column.key}, give it that heading; otherwise remove it."
    if telling := [word for word in tokens(field.heading) if word in vocabulary.telling and not table.fields(word)]:
        return f"With {quoted(telling[0])} in its heading, it could change the answer. Rename it, or remove it."
    return ""
