"""Reads a unit's number, however a table writes it."""

import re

_LABEL = re.compile(r"(?:(?:motor[ _]?)?unit|muap|mup|mu|smu|cluster|u)?[\s_#.-]*(\d{1,15})", re.IGNORECASE)
_MAX_UNIT_NUMBER = 1e15


def number_in(label: str) -> int | None:
    """Return the whole number in "3", "3.0e+00", "MU-3" or "-1", or None if there is none."""
    try:
        value = float(label.replace(",", "."))
    except ValueError:
        return int(found[1]) if (found := _LABEL.fullmatch(label.removeprefix("'"))) else None
    return int(value) if abs(value) < _MAX_UNIT_NUMBER and value.is_integer() else None
