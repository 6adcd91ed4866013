"""Works out what the columns hold in a table of firings that has no headings."""

from collections.abc import Sequence

from needlemg.formats.firings.unit_numbers import number_in
from needlemg.formats.tables.header import is_number

# The headings for a list of firings. Each key says, column by column, whether the column holds only whole numbers.
_LISTS: dict[tuple[bool, ...], list[str]] = {
    (False,): ["time"],
    (False, True): ["time", "unit"],
    (True, False): ["unit", "time"],
    (False, True, True): ["time", "unit", "channel"],
}


def headings_for(rows: Sequence[list[str]]) -> tuple[list[str], bool]:
    """Return headings for a table that has only numbers, and whether its first row only numbers the columns.

    The table may be EMGLAB's list of times and units, or a matrix of times with a column for each unit. For any other
    table the list of headings is empty. pandas heads a matrix with 0, 1, 2 and so on, and leaves the heading over its
    row numbers empty.
    """
    width = max(map(len, rows))
    if not all(is_number(cell) or cell.casefold() in ("", "na", "nan") for row in rows for cell in row):
        return [], False
    if width == 1 and any("," in row[0] for row in rows):
        return [], False  # the comma may be a separator
    numbers = rows[0][1:] if rows[0][0] == "" else rows[0]
    counted = len(numbers) > 1 and any(numbers == [str(first + at) for at in range(len(numbers))] for first in (0, 1))
    below = rows[1:] if counted and rows[1:] else rows
    whole = tuple(all(number_in(row[at]) is not None for row in below if row[at:]) for at in range(width))
    if rows[0][0] and whole in _LISTS:
        return _LISTS[whole], counted and rows[0][0] == "0"
    if counted:
        return [cell and f"MU {cell}" for cell in rows[0]], True
    matrix = width <= len(rows) and not any(whole) and all(rows[0])
    return [f"MU {number}" for number in range(1, width + 1)] if matrix else [], False
