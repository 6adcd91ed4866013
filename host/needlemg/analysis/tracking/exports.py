"""The files that `needlemg track --out` writes. Each carries the warnings and needlemg's version."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from needlemg.analysis.tracking.result import Tracking
from needlemg.errors import InputError
from needlemg.formats import spreadsheet
from needlemg.version import __version__

if TYPE_CHECKING:
    from needlemg.analysis.figures.saving import Format

_COLUMNS = (
    *("tracked_unit", "position", "recording", "unit", "found_in", "difference", "reason"),
    *("nearest_position", "nearest_unit", "nearest_difference", "gain", "warnings", "needlemg_version"),
)


def table(tracking: Tracking) -> bytes:
    """Return a row for each unit in each recording in which it was found."""
    rows, document = [], tracking.to_json()
    for number, (unit, listed) in enumerate(zip(tracking.units, document["units"], strict=True), 1):
        nearest = listed["nearest"] or {}
        for each in unit.occurrences:
            recording = document["recordings"][each.position - 1]
            values = (
                *(number, each.position, recording["path"] or recording["name"], each.unit.id),
                *(len(unit.occurrences), listed["difference"], listed["reason"]),
                *(nearest.get("recording"), nearest.get("id"), nearest.get("difference")),
                *(recording["gain"], " ".join(tracking.warnings), __version__),
            )
            rows.append(dict(zip(_COLUMNS, values, strict=True)))
    return spreadsheet.dumps(rows, _COLUMNS).encode(errors="replace")


def _picture(format: "Format", tracking: Tracking) -> bytes:
    from needlemg.analysis.figures.saving import content_of  # slow to import

    return content_of(tracking.plot(), format, tracking.remarks)


_WRITERS: dict[str, Callable[[Tracking], bytes]] = {
    ".json": lambda tracking: (json.dumps(tracking.to_json()) + "\n").encode(),
    ".csv": table,
    ".png": functools.partial(_picture, "png"),
    ".svg": functools.partial(_picture, "svg"),
    ".pdf": functools.partial(_picture, "pdf"),
}


def writer_for(path: Path) -> Callable[[Tracking], bytes]:
    """Return the writer for a path's ending. Raise InputError if the ending is unknown or the file exists."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"--out must end with one of {', '.join(_WRITERS)}.")
    if path.exists():
        raise InputError(f"{path} exists. Choose another name.")
    return _WRITERS[path.suffix.lower()]
