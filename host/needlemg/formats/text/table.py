"""Finds the table of numbers in a text file, whatever its separators, titles and comments."""

import dataclasses
import unicodedata
from dataclasses import dataclass, field

from needlemg.errors import InputError
from needlemg.formats.text import body, channels, clocks, layout, suffixes
from needlemg.formats.text import rows as along_lines
from needlemg.formats.text.body import Body
from needlemg.formats.text.cells import NUMBER, cells_of, has_content
from needlemg.formats.text.channels import Stated
from needlemg.formats.text.layout import Layout, NoTableError
from needlemg.formats.text.vendors import ANY_OTHER

_MAX_LINE_CHARACTERS = 20_000
_ONE_LINE = "Put each channel on one line, or each sample on its own."


@dataclass(frozen=True, eq=False)
class Table:
    """A parsed text file: its layout, its numbers, and what it states about each column."""

    layout: Layout
    body: Body
    stated: list[Stated]  # one for each column
    clocks_in_text: list[int] = field(default_factory=list)  # the columns that were times of day


def parse(name: str, text: str, *, extract_of_rows: int = 0) -> Table:
    """Parse the table in `text`.

    If the text is an extract of a longer table, `extract_of_rows` is the least number of rows in that table, and
    damaged lines raise no error.
    """
    lines = [line.strip(" ") for line in unicodedata.normalize("NFKC", text).replace("−", "-").split("\n")]
    if long := along_lines.long_lines(lines):
        return _along_lines(name, lines, long)
    rows = _rows_with_content(name, lines)
    with_clocks = clocks.to_seconds(lines, rows)
    with_units = suffixes.strip(lines, rows)
    found = layout.find(name, lines, rows, extract_of_rows)
    numbers = body.read(name, lines, found, is_extract=extract_of_rows > 0)
    stated = channels.stated(name, found, numbers)
    return _with_units_of_cells(Table(found, numbers, stated), with_clocks, with_units)


def _rows_with_content(name: str, lines: list[str]) -> list[int]:
    if max(map(len, lines)) > _MAX_LINE_CHARACTERS:
        raise NoTableError(f"{name} has a line of over {_MAX_LINE_CHARACTERS:,} characters that is not one of numbers.")
    return [at for at, line in enumerate(lines) if has_content(line)]


def _with_units_of_cells(table: Table, with_clocks: str, with_units: str) -> Table:
    """Add to the labels the units that the cells showed.

    `with_clocks` and `with_units` are the example rows from `clocks.to_seconds` and `suffixes.strip`.
    """
    separator, width = table.layout.separator, table.layout.width
    of_day = [at for at, cell in enumerate(cells_of(with_clocks, separator)[:width]) if cell == clocks.MARK]
    units = suffixes.units_in(with_units, separator) + [""] * width
    stated = []
    for at, each in enumerate(table.stated):
        label = f"{each.label} (s)" if at in of_day else each.label
        label = label if units[at] in label else f"{label} ({units[at]})"
        stated.append(dataclasses.replace(each, label=label.strip()))
    return dataclasses.replace(table, stated=stated, clocks_in_text=of_day)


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
    numbers = Body([values for values, _ in read], corrupt)
    numbers.unread_lines += [at + 1 for at in range(long[0], len(lines)) if at not in long and has_content(lines[at])]
    return Table(Layout(ANY_OTHER, "", labels, [], preamble, long), numbers, [Stated(label) for label in labels])
