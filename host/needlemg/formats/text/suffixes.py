"""Removes the units from numbers that are written with them, as in `0.05 ms,1.2 mV`."""

import re

from needlemg.formats.text.cells import NUMBER, cells_of

_WITH_UNIT = re.compile(r"(?<=[0-9]) ?([mμun]?[sV])(?![^\W\d])")


def strip(lines: list[str], rows: list[int]) -> str:
    """Remove the units from the numbers in `lines`, and return an example line that still has them, or "" if there are
    none.

    A row whose units differ from the example's is left as it is, and is later reported as damaged.
    """
    example = lines[rows[len(rows) // 2]] if rows else ""
    units = _WITH_UNIT.findall(example)
    if not units or re.search(r"[^\W\deE]", _WITH_UNIT.sub("", example)):
        return ""
    for at in rows:
        if _WITH_UNIT.findall(lines[at]) == units and NUMBER.match(lines[at].lstrip('"')):
            lines[at] = _WITH_UNIT.sub("", lines[at])
    return _WITH_UNIT.sub(r"\1", example)


def units_in(example: str, separator: str) -> list[str]:
    """Return the unit of each cell in the line that `strip` returned."""
    return [" ".join(_WITH_UNIT.findall(cell)) for cell in cells_of(example, separator)]
