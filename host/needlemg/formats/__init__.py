"""Reads and writes the file formats of recordings, firings and tables.

Start with `read` in this file. It looks up the file's extension in `MODULES`, and calls that module's `read(path,
options)`. `options.py` handles what a file does not state, and `writing.py` writes recordings.
"""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from needlemg.conditioning.resampling import bridge
from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.errors import InputError
from needlemg.formats.checksums import files_of_recording
from needlemg.formats.options import ReadOptions
from needlemg.formats.plausibility import too_large
from needlemg.recording import DAMAGE_NOTE, START_NOTE, Force, Polarity, ReadFrom, Recording, quick_checksum

MAX_FILE_BYTES = 2 << 30
_MAX_BRIDGED_S = 0.1  # the longest gap in a force that is filled in

Channel = str | int  # its name, or its number from 1

MODULES = {
    ".hea": "wfdb.reader",
    ".edf": "edf", ".bdf": "edf",
    ".wav": "wav",
    ".mat": "matlab",
    ".npy": "npy",
    ".smr": "spike2",
    ".acq": "biopac",
    ".csv": "text", ".tsv": "text", ".txt": "text", ".asc": "text", ".lvm": "text", ".atf": "text",
}  # fmt: skip


def read(
    path: str | os.PathLike[str],
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    channel: str | int | None = None,
    polarity: Polarity | None = None,
) -> Recording:
    """Read one channel of a file. The keywords supply what the file does not state, and nothing is guessed.

    Raises InputError for a file that is missing, empty, cut short, too large or ambiguous.
    """
    return _read(path, ReadOptions(rate_hz, unit, channel), polarity)


def read_among_many(path: Path, *, polarity: Polarity | None = None, **options: Any) -> Recording:
    """Read one of several files for which the options were given once. A value that the file states overrides the
    option.

    There is one exception. If a file holds an amplifier's output in volts, and so is far too large for a muscle, the
    given unit says what a volt stands for.
    """
    recording = _read(path, ReadOptions(**options, shared=True), polarity)
    if options.get("unit") and too_large(recording):
        with contextlib.suppress(InputError):  # the format's volts are the electrode's, so its warning stands
            scaled = _read(path, ReadOptions(**options, shared=True, amplified=True), polarity)
            if not too_large(scaled):
                taken = (
                    f"Its volts are too large for a muscle, so each was taken to stand for --unit {options['unit']}."
                )
                said = " ".join(filter(None, [scaled.notes.get(DAMAGE_NOTE), taken]))
                return dataclasses.replace(scaled, notes={**scaled.notes, DAMAGE_NOTE: said})
    return recording


def read_channels(
    read_one: Callable[[Any], Recording], chosen: Channel | Sequence[Channel] | None
) -> dict[str, Recording]:
    """Return each chosen channel of a file by its name. A single channel, or none named, has the name ""."""
    channels = chosen if isinstance(chosen, Sequence) and not isinstance(chosen, str) else [chosen]
    names = [str(each) for each in channels]
    if twice := [name for at, name in enumerate(names) if name.casefold() in map(str.casefold, names[:at])]:
        raise InputError(f"The channel {twice[0]} is named twice. Name each channel once.")
    if not channels[1:]:
        return {"": read_one(channels[0] if channels else None)}
    recordings = {}
    for name, channel in zip(names, channels, strict=True):
        try:
            recordings[name] = read_one(channel)
        except InputError as error:
            remedy = " If this channel is a force, give it with --force." if recordings else ""
            raise InputError(f"Channel {name}: {error}{remedy}") from error
    return recordings


def read_other(path: str | os.PathLike[str], channel: str | int | None, rate_hz: float | None = None) -> Recording:
    """Read a channel that is not EMG, at its own rate and in its own unit.

    `rate_hz` is used only if the file states no rate.
    """
    return _read(path, ReadOptions(rate_hz, channel=channel, shared=True, as_is=True), None)


def read_force(path: str | os.PathLike[str], channel: str | int, rate_hz: float | None = None) -> Force:
    """Read a force channel, at its own rate and in its own unit.

    Brief gaps are filled in, since a force that shares a table with a faster channel has empty rows between its values.
    """
    other = read_other(path, channel, rate_hz)
    lost = np.isnan(other.samples_uv)
    if lost.all():
        raise InputError(f"The channel {channel!r} of {path} holds no values.")
    runs = stretches(lost)
    brief = mask_of(runs[np.diff(runs)[:, 0] <= _MAX_BRIDGED_S * other.rate_hz], len(lost))
    values = np.where(brief, bridge(other.samples_uv, lost), other.samples_uv)
    start_s, files = float(other.notes.get(START_NOTE, 0)), other.read_from.files if other.read_from else ()
    return Force(values, other.rate_hz, other.other_unit or "", str(channel), start_s, files=files)


def _read(path: str | os.PathLike[str], options: ReadOptions, polarity: Polarity | None) -> Recording:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"Pass the path of one file, not a {type(path).__name__}. "
            "For samples that are already in memory, use needlemg.Recording(samples_uv, rate_hz)."
        )
    channel = None if options.channel is None else str(options.channel)
    try:
        source = _locate(Path(path))
        size = source.stat().st_size
        if not size:
            raise InputError(f"{source} is empty.")
        if size > MAX_FILE_BYTES:
            raise InputError(f"{source} is larger than the limit of {MAX_FILE_BYTES >> 30} GiB. Cut it up.")
        recording = import_module(f"{__name__}.{MODULES[source.suffix.lower()]}").read(source, options)
        files = files_of_recording(source, channel)
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or path}: {error.strerror or error}.") from error
    options.check_size(str(source), len(recording.samples_uv), recording.rate_hz)
    rate_hz = None if options.rate_hz is None else float(options.rate_hz)
    given = {"rate_hz": rate_hz, "unit": options.unit, "channel": channel, "polarity": polarity}
    read_from = ReadFrom(files, given, quick_checksum(recording.samples_uv))
    return dataclasses.replace(recording, polarity=polarity or recording.polarity, read_from=read_from)


def header_beside(path: Path) -> Path | None:
    """Return the WFDB header of the record whose signal file or bare name is `path`, or None."""
    for stem in (path.name, path.stem):
        for suffix in (".hea", ".HEA", ".Hea"):
            if stem and (header := path.with_name(stem + suffix)).is_file():
                return header
    return None


def _locate(path: Path) -> Path:
    known = path.suffix.lower() in MODULES
    if known and path.is_file():
        return path
    if path.suffix.lower() == ".eaf":
        raise InputError(f"{path} holds firings, and no signal. Name its recording, and give these with --firings.")
    if not known and (header := header_beside(path)):
        return header
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name one recording in it.")
    if not path.exists():
        raise InputError(f"There is no file {path}.")
    if path.suffix.lower() == ".smrx":
        raise InputError(f"{path} is a 64-bit Spike2 file. Export it from Spike2 as a 32-bit .smr file.")
    if path.suffix.lower() in (".dat", ".bin"):
        raise InputError(f"{path} needs its WFDB header, {path.stem}.hea, beside it.")
    raise InputError(f"{path} is not a format that needlemg reads: {', '.join(MODULES)}.")
