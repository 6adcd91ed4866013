"""Checks and converts the arguments of `analyze`. Each error says what to pass instead."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from needlemg.analysis.editing.beside import EditsFound, saved_beside
from needlemg.analysis.editing.saved import SavedEdits
from needlemg.analysis.firings_files import read_firings_beside
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import Channel, read, read_channels
from needlemg.formats.firings.checks import as_firings
from needlemg.formats.trains import Firings
from needlemg.recording import Recording

GivenFirings = Mapping[int, ArrayLike] | Analysis | EditsFound | str | os.PathLike[str]


def as_channels(given: object, channel: Channel | Sequence[Channel] | None, **reading: Any) -> dict[str, Recording]:
    """Return each channel that is to be analysed, by its name. A single channel has the name ""."""
    if isinstance(given, Mapping):
        if not given:
            raise InputError("analyze was given an empty dict. Pass each channel's Recording by the channel's name.")
        named = {str(name): _as_recording(each, channel=channel, **reading) for name, each in given.items()}
        return named if len(named) > 1 else {"": named.popitem()[1]}
    return read_channels(lambda each: _as_recording(given, channel=each, **reading), channel)


def _as_recording(given: object, **reading: Any) -> Recording:
    """Return the given Recording, or read the given path. `reading` has the keywords of `read`, for a path only."""
    if isinstance(given, str | os.PathLike):
        try:
            return read(given, **reading)
        except InputError as error:
            if "--" not in str(error):
                raise
            raise InputError(f"{error} In Python, these are the keywords rate_hz, unit and channel.") from error
    if isinstance(given, list | tuple) and any(isinstance(each, Recording | str | os.PathLike) for each in given[:1]):
        raise InputError(
            "analyze takes one recording at a time. Use [needlemg.analyze(each) for each in recordings]. "
            "For several channels of one recording, pass a dict from each channel's name to its Recording."
        )
    if not isinstance(given, Recording):
        raise InputError(
            f"analyze takes a Recording or the path of a file, not a {type(given).__name__}. "
            "For an array of samples in µV, pass needlemg.Recording(samples_uv, rate_hz)."
        )
    if named := [name for name, value in reading.items() if value is not None]:
        raise InputError(f"{named[0]} serves only a path. Give it to needlemg.read or needlemg.Recording instead.")
    if given.other_unit is not None:
        raise InputError(f"That channel of {given.name} is no EMG.")
    return given


def firings_of_channels(
    given: GivenFirings | None, source: object, channels: Sequence[Recording]
) -> tuple[Sequence[Firings | None], Sequence[str]]:
    """Return the given firings for each channel, and warnings. `source` is the `recording` argument of `analyze`.

    When several channels of a file are analysed and no firings are given, each channel uses the edits that are saved
    beside the file. The caller could not name those edits, since an edits file holds only one channel.
    """
    if given is None and channels[1:] and isinstance(source, str | os.PathLike):
        given = saved_beside(Path(source), channels)
    if isinstance(given, EditsFound):
        return given
    trains = [_as_trains(given, each) for each in channels]
    if channels[1:] and isinstance(trains[0], SavedEdits):
        raise InputError("An edits file holds one channel. Leave it out, and each channel's saved edits are used.")
    return trains, ()


def _as_trains(given: GivenFirings | None, recording: Recording) -> Firings | None:
    if isinstance(given, str | os.PathLike):
        channel = recording.read_from.options["channel"] if recording.read_from else None
        return read_firings_beside(Path(given), channel, recording.rate_hz)
    if isinstance(given, Analysis):
        return given.kept_firings
    assert not isinstance(given, EditsFound)
    return None if given is None else as_firings(given)
