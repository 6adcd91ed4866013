"""Writes CSV for spreadsheets, in such a way that no text is run as a formula."""

import contextlib
import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from needlemg.formats import files

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


@contextlib.contextmanager
def table(
    path: Path, columns: Sequence[str], *, for_excel: bool = True
) -> Iterator[Callable[[Mapping[str, object]], None]]:
    """Yield a function that adds a row. The file appears when the block ends.

    Excel needs a byte-order mark to read all but ASCII, but R takes that mark for part of the first heading unless its
    locale is UTF-8.
    """
    with (
        files.replacing(path) as draft,
        draft.open("w", encoding="utf-8-sig" if for_excel else "utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(columns)

        def add(row: Mapping[str, object]) -> None:
            writer.writerow([_inert(row.get(column)) for column in columns])

        yield add


def dumps(rows: Sequence[Mapping[str, object]], columns: Sequence[str] = ()) -> str:
    """Return the rows as CSV, with the first row's keys as the default columns.

    The text begins with a byte-order mark, without which Excel misreads all but ASCII.
    """
    text = io.StringIO()
    columns = columns or list(rows[0])
    csv.writer(text).writerows([columns, *([_inert(row.get(name)) for name in columns] for row in rows)])
    return "\ufeff" + text.getvalue()


def _inert(value: object) -> object:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and (value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)):
        return "'" + value
    return value
