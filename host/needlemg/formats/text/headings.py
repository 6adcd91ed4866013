"""Finds the headings above the columns of a table whose program is not known."""

import re

from needlemg.formats.text.cells import SPACES, cells_of, is_comment, is_numeric

_MAX_UNIT_CHARACTERS = 12
_NAME_AND_UNIT = re.compile(r"\w ?[(\[]")
_SETTING = re.compile(r"[^\t,;:=]+[:=][ \t,;]*[\d.,]+ ?[A-Za-z]*\W*$")
_RATES_ALONE = re.compile(r"[\s,;]*(?:[\d.]+ (?:Hz|s)[\s,;]*)+")


def of_columns(preamble: list[str], separator: str, width: int, spanned: int) -> list[str]:
    """Return each column's heading, with its unit if that has a row of its own. A row has up to `spanned` cells."""
    titles = [line for line in preamble if not _RATES_ALONE.fullmatch(line)]
    found: list[list[str]] = []
    for line in reversed(titles[-8:]):
        cells = _heading_cells(line.lstrip("#%/ "), separator, width, spanned)
        if found and (len(found) == 2 or cells is None or not _may_be_units(found[0], line, separator)):
            break
        if cells is not None and not (width == 1 and ":" in cells[0]):
            found.append(cells)
        elif not is_comment(line):
            break
    return [" ".join(parts[::-1]).strip() for parts in zip(*found, strict=True)] or [""] * width


def _may_be_units(cells: list[str], line_above: str, separator: str) -> bool:
    """Return whether `cells` may only complete the headings in the line above, which is then no title or setting."""
    complete = any(_NAME_AND_UNIT.search(cell) for cell in cells) and separator not in line_above
    return not complete and not _SETTING.match(line_above) and all(len(cell) <= _MAX_UNIT_CHARACTERS for cell in cells)


def beyond_columns(preamble: list[str], separator: str, labels: list[str]) -> list[str]:
    """Return the headings to the right of `labels`, over cells that are mostly empty or hold words."""
    for line in preamble[-2:] if separator != SPACES and any(labels) else ():
        cells = cells_of(line.lstrip("#%/ "), separator)
        if len(cells) > len(labels) and all(map(str.startswith, labels, cells)):
            return cells[len(labels) :]
    return []


def _heading_cells(line: str, separator: str, width: int, spanned: int) -> list[str] | None:
    attempts = [cells_of(line, each) for each in (separator, "\t", ";", ",") if each != SPACES]
    attempts += [re.findall(r'"[^"]*"', line), re.split(r"\s{2,}", line), re.split(r"\s+(?![(\[])", line)]
    for cells in attempts:
        surplus = any(cells[max(width, spanned) :]) and not (width > 1 and cells is attempts[0] and separator != SPACES)
        if len(cells) >= width and not surplus and not is_numeric(cells, width):
            return [cell.strip("\"' ") for cell in cells[:width]]
    return None
