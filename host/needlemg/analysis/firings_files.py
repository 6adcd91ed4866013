"""Reads firings from any file that can hold them: another program's, needlemg's own results, or an edits file."""

import dataclasses
from pathlib import Path

from needlemg.errors import InputError
from needlemg.formats import firings
from needlemg.formats.checksums import input_file
from needlemg.formats.trains import Firings

EDITS_ENDING = ".edits.jsonl"


def read_firings(path: Path, channel: str | None, rate_hz: float | None) -> Firings:
    """Return the firings unchecked. Those of an edits file are `SavedEdits`."""
    if path.is_dir():
        raise InputError(
            f"{path} is a folder. A study gives firings only to `needlemg analyze` or `view`, for one of its own sites."
        )
    if path.name.endswith(EDITS_ENDING):
        from needlemg.analysis.editing import edits_file  # slow to import

        return edits_file.read(path)
    return dataclasses.replace(firings.read(path, channel, rate_hz), file=input_file(path, channel))


def read_firings_beside(path: Path, channel: str | None, rate_hz: float) -> Firings:
    """The recording's channel also chooses among the channels of a table, or of an .eaf file if it is a number."""
    ending = path.suffix.lower()
    shared = ending in firings.TABLES or (ending == ".eaf" and str(channel).isdecimal())
    return read_firings(path, channel if shared else None, rate_hz)
