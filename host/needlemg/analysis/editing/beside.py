"""Finds the edits that `needlemg view` saved beside a recording, for the commands that use them automatically."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from needlemg.analysis.editing.saved import SavedEdits
from needlemg.analysis.firings_files import edits_files_of
from needlemg.errors import InputError
from needlemg.recording import Recording


class EditsFound(NamedTuple):
    of_channels: list[SavedEdits | None]
    warnings: list[str]  # about the edits that fit none of the channels


def saved_beside(path: Path, channels: Sequence[Recording]) -> EditsFound:
    """Return the edits of each of these channels of a file. They are known by their signal, not by their name.

    Raises InputError if an edits file is damaged, or if two hold edits of one channel.
    """
    from needlemg.analysis.editing import edits_file  # slow to import

    saved = {each: edits_file.read(each) for each in edits_files_of(path)}
    of_channels, used = [], set()
    for recording in channels:
        own = [each for each, edits in saved.items() if edits.is_of(recording)]
        if own[1:]:
            raise InputError(f"Both {own[0]} and {own[1]} hold edits of the same signal. Move one of them away.")
        of_channels.append(saved[own[0]] if own else None)
        used.update(own)
    warnings = [
        f"The edits in {each.name} were not used: they were made on another channel, or with another unit or polarity."
        for each in saved
        if each not in used
    ]
    return EditsFound(of_channels, warnings)
