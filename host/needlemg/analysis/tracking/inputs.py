"""Reads the files of a series. It loads no heavy library, so that a bad file is refused at once."""

import os
from collections.abc import Sequence, Sized
from pathlib import Path
from typing import Any, NamedTuple

from needlemg.errors import InputError
from needlemg.formats import Channel, read_among_many, read_channels
from needlemg.recording import Recording


class RecordingFile(NamedTuple):
    path: Path
    channels: dict[str, Recording]  # a single channel has the name ""


def check_count(recordings: Sized) -> None:
    if len(recordings) < 2:
        raise InputError(
            f"Following units takes two or more recordings, not {len(recordings)}. Within one recording, `analyze` "
            "already keeps each unit's number."
        )


def read_file(
    path: str | os.PathLike[str], channels: Channel | Sequence[Channel] | None, **reading: Any
) -> RecordingFile:
    """Read the chosen channels of one file, with the other keywords of `read`.

    A rate or unit that the file states wins.
    """
    read = read_channels(lambda each: read_among_many(Path(path), **{**reading, "channel": each}), channels)
    return RecordingFile(Path(path), read)
