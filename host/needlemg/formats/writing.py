"""Writes a recording in the format that its path's extension names, and can remove what might identify a person."""

import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from pathlib import Path

import numpy as np

from needlemg.conditioning.quality import clipped
from needlemg.errors import InputError
from needlemg.formats import MODULES, files, marks
from needlemg.formats.quantising import quantise
from needlemg.formats.wfdb.writer import LIMITS_NOTE, WfdbWriter, record_paths
from needlemg.recording import (
    CORRUPT_NOTE,
    DAMAGE_NOTE,
    FOOT_SWITCH,
    FRONT_END_NOTE,
    SOFTWARE_NOTE,
    STEP_NOTE,
    UNKNOWN,
    WARNINGS_NOTE,
    Floats,
    Mark,
    Recording,
)
from needlemg.version import __version__

_WFDB_SUFFIXES = (".hea", ".dat", "")
_ONLY_READ = (".smr", ".acq", ".lvm", ".atf")
_WRITTEN = [suffix for suffix in MODULES if suffix not in _ONLY_READ]
_OF_ANY_UNIT = ("text", "matlab", "edf", "npy")
_UNQUOTED = "The original file was read with a warning, which is left out here because it may quote that file."
_CLIPPED = "samples were clipped in the original file."
# The notes that an anonymous copy keeps. All others are left out, since a free comment may hold anything.
_IMPERSONAL_NOTES = (
    STEP_NOTE,
    "muscle",
    "electrode",
    "simulated",
    "level",
    "high-pass filter",
    "low-pass filter",
    "calibration",
    FRONT_END_NOTE,
    "scale from",
)


def check_destination(path: Path) -> None:
    """Raise InputError if `path` exists, or names a format that needlemg cannot write."""
    if path.suffix.lower() in _WFDB_SUFFIXES:
        record_paths(path)
    elif path.suffix.lower() not in _WRITTEN:
        raise InputError(f"needlemg cannot write {path.name}. End it with one of {', '.join(_WRITTEN)}.")
    elif os.path.lexists(path):
        raise InputError(f"{path} exists, and a recording is never overwritten. Choose another name.")


def anonymous(recording: Recording) -> Recording:
    """Return the recording without the notes and the names of marks that might identify a person."""
    notes = {name: text for name, text in recording.notes.items() if name in _IMPERSONAL_NOTES}
    if recording.notes.get(DAMAGE_NOTE) or recording.notes.get(CORRUPT_NOTE):
        notes[DAMAGE_NOTE] = _UNQUOTED
    nameless = [Mark(at_s, name if name == FOOT_SWITCH else "mark") for at_s, name in recording.marks]
    return dataclasses.replace(recording, notes=notes, marks=nameless)


def impersonal(warnings: Iterable[str], notes: Mapping[str, str]) -> tuple[str, ...]:
    """Return the warnings, with a plain sentence in place of each that quotes the file, which may name a person."""
    quoted = [notes[name] for name in (DAMAGE_NOTE, CORRUPT_NOTE) if notes.get(name)]
    plain = (
        _UNQUOTED if any(each == text or f"at line {text} of" in each for text in quoted) else each for each in warnings
    )
    return tuple(dict.fromkeys(plain))


def typed_notes(recording: Recording) -> str:
    """Return the notes of an `anonymous` recording that a person may have typed, for that person to check."""
    own = (STEP_NOTE, FRONT_END_NOTE, DAMAGE_NOTE, "simulated", "calibration", "scale from")
    return "; ".join(f"{name} {text!r}" for name, text in recording.notes.items() if name not in own)


def with_clipping_noted(path: Path, recording: Recording) -> Recording:
    """Return the recording with a warning of its clipped samples, if it has any and `path` is not WFDB.

    Only WFDB keeps the ADC's limits, from which a reader could find those samples.
    """
    told = recording.notes.get(DAMAGE_NOTE, "")
    if path.suffix.lower() in _WFDB_SUFFIXES or not recording.limits_uv or _CLIPPED in told:
        return recording
    if not (count := np.count_nonzero(clipped(recording))):
        return recording
    return dataclasses.replace(recording, notes={**recording.notes, DAMAGE_NOTE: f"{told} {count} {_CLIPPED}".strip()})


def labelled(recording: Recording, warnings: Sequence[str]) -> Recording:
    """Return the recording with notes of needlemg's version and of the warnings, for the formats that hold notes.

    The note of warnings is for other programs. needlemg finds them again, from the samples and the other notes.
    """
    notes = {name: text for name, text in recording.notes.items() if name != WARNINGS_NOTE}
    notes[SOFTWARE_NOTE] = f"needlemg {__version__}"
    return dataclasses.replace(recording, notes=notes | ({WARNINGS_NOTE: " ".join(warnings)} if warnings else {}))


def left_out(path: Path, recording: Recording) -> Iterator[str]:
    """Yield a sentence for each part of the recording that the format of `path` cannot hold."""
    if MODULES.get(path.suffix.lower()) in ("text", "npy"):
        if recording.marks:
            yield f"The {len(recording.marks)} marks were left out. WFDB, EDF, BDF, WAV and MATLAB files hold them."
        if recording.notes.get(FRONT_END_NOTE) == UNKNOWN:
            yield f"{path.name} cannot say that its scale is unknown, so an analysis of it will not warn of that."


def write(path: Path, recording: Recording, firings_s: Mapping[int, Floats] | None = None) -> None:
    """Write a recording to a new file. Only EDF and BDF can hold `firings_s`."""
    check_destination(path)
    if recording.other_unit is not None and MODULES.get(path.suffix.lower()) not in _OF_ANY_UNIT:
        raise InputError(
            f"That channel is no EMG, and {path.name} cannot hold it. Write a .csv, .mat, .edf or .npy file."
        )
    if path.suffix.lower() in _WFDB_SUFFIXES:
        _write_wfdb(path, recording)
        return
    module = import_module(f"needlemg.formats.{MODULES[path.suffix.lower()]}")
    with files.replacing(path) as draft:
        module.write(draft, recording, *([firings_s] if firings_s else []))


def _write_wfdb(path: Path, recording: Recording) -> None:
    codes, uv_per_count = quantise(recording, 16)
    codes[np.isnan(recording.samples_uv)] = -32768
    notes = dict(recording.notes)
    if recording.marks:
        notes.pop(marks.FOOT_NOTE, None)  # the foot switch's presses are among the marks
    if recording.polarity:
        notes["polarity"] = recording.polarity
    if recording.limits_uv:
        notes[LIMITS_NOTE] = " ".join(f"{limit:.9g}" for limit in recording.limits_uv)
    with WfdbWriter(
        path, rate_hz=recording.rate_hz, uv_per_count=uv_per_count, zero_count=0, bits=16, notes=notes
    ) as writer:
        writer.append(codes.astype(np.int16))
        writer.note_all(marks.as_note(round(each.time_s * recording.rate_hz), each.name) for each in recording.marks)
