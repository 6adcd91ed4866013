"""Splits a text file or an Excel workbook into rows of cells.

The limits of size are checked before the rows are parsed.
"""

import csv
import functools
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats.decoding import decode
from needlemg.formats.tables import workbook
from needlemg.formats.tables.vocabulary import Vocabulary

MAX_TITLE_ROWS = 50

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_MAX_LINES = 2_100_000  # a spreadsheet may save all of its 1,048,576 rows, empty or not, and double each line's end
_MAX_LINE_CHARACTERS = 100_000
_BLOCK_CHARACTERS = 1 << 18
_FILLED_LINE = re.compile(rb'[^\s,;|"\0][^\r\n]*')
_WIDE_SPACE = re.compile(r"(?<=\S) {2,}")

Line = tuple[int, list[str]]  # a row's number, from 1, and its cells


@dataclass(frozen=True)
class Source:
    """One way to read a file: a sheet of a workbook, or text that is cut at one separator."""

    lines: Callable[[], Iterator[Line]]
    sheet: str = ""
    spaced: bool = False  # whether spaces separate the cells, so that an empty cell cannot be seen


def sources_of(path: Path, vocabulary: Vocabulary) -> list[Source]:
    """Return each way to read a file: one for each sheet, or one for each separator.

    Raises InputError if the file cannot be read, or is over one of the vocabulary's limits.
    """
    try:
        if path.suffix.lower() in _OTHER_SPREADSHEETS:
            raise InputError(f"needlemg does not read {path.suffix} files. Save {path} as {workbook.ENDING} or as CSV.")
        if path.stat().st_size > vocabulary.max_mib << 20:
            raise InputError(f"{path} is over the limit of {vocabulary.max_mib} MiB for {vocabulary.title}.")
        if path.suffix.lower() == workbook.ENDING:
            return [Source(rows.__iter__, sheet=title) for title, rows in workbook.sheets(path).items()]
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    beyond = itertools.islice(_FILLED_LINE.finditer(data), vocabulary.max_rows + 2 * MAX_TITLE_ROWS, None)
    if max(data.count(b"\n"), data.count(b"\r")) > _MAX_LINES or next(beyond, None):
        raise too_many_rows(path, vocabulary)
    return text_sources(path, decode(data).rstrip(" \t\n,;"))


def too_many_rows(path: Path, vocabulary: Vocabulary) -> InputError:
    return InputError(f"{path} has more than the limit of {vocabulary.max_rows:,} rows for {vocabulary.title}.")


def text_sources(path: Path, text: str) -> list[Source]:
    """Return a source for each separator. Columns that are aligned with spaces may have single spaces inside a cell."""

    def aligned() -> Iterator[str]:
        return (_WIDE_SPACE.sub("\t", line.strip(" ")) for line in _lines(path, text))

    def spaced() -> Iterator[str]:
        return (" ".join(line.split()) for line in _lines(path, text))

    plain = functools.partial(_lines, path, text)
    return [
        *(Source(functools.partial(_cut, path, plain, separator)) for separator in ",;\t|"),
        Source(functools.partial(_cut, path, aligned, "\t"), spaced=True),
        Source(functools.partial(_cut, path, spaced, " "), spaced=True),
    ]


def _lines(path: Path, text: str) -> Iterator[str]:
    """Yield the lines a block at a time, so that a long table is never held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS, start + _BLOCK_CHARACTERS + _MAX_LINE_CHARACTERS)
        end = end if end >= 0 else start + _BLOCK_CHARACTERS + _MAX_LINE_CHARACTERS + 1
        lines = text[start:end].split("\n")
        if max(map(len, lines)) > _MAX_LINE_CHARACTERS:
            raise InputError(f"{path} is not a table: it has a line of over {_MAX_LINE_CHARACTERS:,} characters.")
        yield from lines
        start = end + 1


def _cut(path: Path, lines: Callable[[], Iterator[str]], separator: str) -> Iterator[Line]:
    reader = csv.reader((line + "\n" for line in lines()), delimiter=separator, skipinitialspace=True)
    before = 0
    try:
        for cells in reader:
            yield before + 1, cells
            before = reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, row {before + 1}: a quotation mark is opened and never closed.") from error
