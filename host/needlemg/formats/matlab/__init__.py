"""Reads and writes recordings in MATLAB .mat files.

Start with `read` in this file. `exports.py` knows the variables of particular recorders, and `hdf5.py` loads version
7.3.
"""

import contextlib
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from needlemg.errors import InputError
from needlemg.formats import columns, labels, marks
from needlemg.formats.columns import Column
from needlemg.formats.matlab import exports, outline
from needlemg.formats.npy import channels_of
from needlemg.formats.options import ReadOptions
from needlemg.recording import (
    DAMAGE_NOTE,
    FRONT_END_NOTE,
    MAX_SAMPLES,
    SOFTWARE_NOTE,
    WARNINGS_NOTE,
    Mark,
    Recording,
    clock_note,
)

_NOTES = {  # the notes that needlemg's own files hold, by the names of their variables
    "needlemg_front_end": FRONT_END_NOTE,
    "needlemg_reading_warning": DAMAGE_NOTE,
    "needlemg_written_by": SOFTWARE_NOTE,
    "needlemg_warnings": WARNINGS_NOTE,
}
_FORMAT = 1
_MIN_SIGNAL_SAMPLES = 32  # shorter vectors are settings
_MANY_VALUES = 2_000_000
_RATE_NAME = re.compile(r"(fs|sr|srate|rate|sfreq|fsamp|fsample|sampl(e|ing)?(rate|freq|frequency))(hz)?")
_UNIT_NAME = re.compile(r"units?")
# Variables that may rescale the samples, each with the value that changes nothing. They are not applied, since no rule
# says whether to multiply or divide.
_SCALINGS = {"gain": 1, "scale": 1, "offset": 0}


def read(path: Path, options: ReadOptions) -> Recording:
    name = str(path)
    _check_outline(path, options)
    variables = dict(_flatten(load(path)))
    if _setting(name, variables, re.compile("needlemgformat"), (int, float)) not in (None, _FORMAT):
        raise InputError(f"{path} was written by a newer needlemg. Update needlemg.")
    marked = _take_marks(variables) if "needlemg_format" in variables else []
    if exported := exports.channels(name, variables):
        own = exported[
            options.pick_channel(name, *zip(*((each.title, each.variable) for each in exported), strict=True))
        ]
        scaled_uv = own.values.astype(np.float64) * options.amplified_scale(name, own.unit or "")
        rate_hz = options.rate(name, own.rate_hz)
        marked, outside = marks.within(own.marks, len(scaled_uv) / rate_hz) if own.marks else ([], "")
        told = {DAMAGE_NOTE: warning} if (warning := f"{own.warning} {outside}".strip()) else {}
        return Recording(
            scaled_uv,
            rate_hz,
            name=path.stem,
            notes=told | clock_note(own.start_s),
            marks=marked,
            other_unit=options.other_unit(own.unit),
        )
    found = _columns_of(name, variables)
    clocks = columns.clocks(found)
    # A vector that only rises keeps its number among the channels.
    chosen = columns.choose(name, [each for each in found if not each.named_as_time], clocks, options)
    scale_uv, stated_hz = options.scale(name, chosen.stated_unit), _setting(name, variables, _RATE_NAME, (int, float))
    clock = columns.clock_for(chosen, clocks, columns.by_name(chosen))
    values, rate_hz, start_s, about_times = columns.place(name, chosen, clock, clocks, options, stated_hz)
    unapplied = [
        label
        for label, value in variables.items()
        if isinstance(value, int | float) and value != _SCALINGS.get(label.rpartition(".")[2].lower(), value)
    ]
    about_scale = (
        f"The file's `{unapplied[0]}` was not applied to its samples. Check the amplitudes." if unapplied else ""
    )
    notes = {DAMAGE_NOTE: warning} if (warning := f"{about_times} {about_scale}".strip()) else {}
    for variable in (each for each in _NOTES if isinstance(variables.get(each), str)):
        notes[_NOTES[variable]] = f"{variables[variable]} {notes.get(_NOTES[variable], '')}".strip()
    return Recording(
        values * scale_uv,
        rate_hz,
        name=path.stem,
        notes=notes | clock_note(start_s),
        marks=marked,
        other_unit=options.other_unit(chosen.stated_unit),
    )


def _check_outline(path: Path, options: ReadOptions) -> None:
    """Refuse a large file whose settings and shapes alone show that no channel can be read."""
    large = _large_arrays(path)
    if not large or None in large.values():
        return
    small = dict(_flatten(load(path, leaving=large)))
    names = [*small, *large]
    vectors = [each for each in small.values() if isinstance(each, np.ndarray) and each.size >= _MIN_SIGNAL_SAMPLES]
    if vectors or exports.is_export(names):
        return
    name = str(path)
    if not any(labels.stated_unit(each) or "Description" in each for each in names):
        options.scale(name, _setting(name, small, _UNIT_NAME, (str,)))
    stated_hz = _setting(name, small, _RATE_NAME, (int, float))
    shapes = [shape for shape in large.values() if shape]
    if stated_hz or options.rate_hz or sum(math.prod(shape) // max(shape) for shape in shapes) == 1:  # so no times
        options.check_size(name, min(map(max, shapes)), options.rate(name, stated_hz))


def _large_arrays(path: Path) -> dict[str, tuple[int, ...] | None]:
    """Return the shape of each variable that is slow to load, or None where it is a structure or a cell."""
    with path.open("rb") as file, _refusing(path):
        if scipy.io.matlab.matfile_version(file)[0] == 2:
            from needlemg.formats.matlab import hdf5

            return {name: shape for name, shape in hdf5.shapes(path).items() if math.prod(shape) > _MANY_VALUES}
        return {each.name: each.shape for each in outline.arrays(file) if each.values > _MANY_VALUES}


def _columns_of(name: str, variables: dict[str, Any]) -> list[Column]:
    """Return a column for each long vector, and for each channel of a matrix, with a name such as "data:2"."""
    unit, found = _setting(name, variables, _UNIT_NAME, (str,)), []
    for variable, value in variables.items():
        channels = channels_of(value) if isinstance(value, np.ndarray) else []
        for number, channel in enumerate(channels, 1):
            label = variable if len(channels) == 1 else f"{variable}:{number}"
            if len(channel) >= _MIN_SIGNAL_SAMPLES:
                found.append(Column(label, channel, _described_unit(variables, label) or unit))
    return found


def _described_unit(variables: dict[str, Any], chosen: str) -> str | None:
    """Return a column's unit in an OT Bioelettronica export, where `Description` names each column of `Data`."""
    matrix, _, number = chosen.partition(":")
    titles, at = np.atleast_1d(variables.get("Description", [])), int(number) - 1 if number.isdecimal() else 0
    return labels.stated_unit(str(titles[at])) if matrix == "Data" and at < len(titles) else None


def _take_marks(variables: dict[str, Any]) -> list[Mark]:
    """Remove the marks from the variables of needlemg's own file, and return them.

    Their times would otherwise be taken for a signal.
    """
    times_s, names = (np.atleast_1d(variables.pop(each, [])) for each in ("marks_s", "mark_names"))
    if times_s.dtype.kind not in "iuf" or times_s.shape != names.shape or times_s.ndim != 1:
        raise InputError("The file's marks_s and mark_names do not match. Mend them, or remove both.")
    return [Mark(at_s, str(name)) for at_s, name in zip(times_s.tolist(), names, strict=True)]


def load(path: Path, leaving: Collection[str] = ()) -> dict[str, Any]:
    """Return the file's variables, except those that `leaving` names."""
    with path.open("rb") as file, _refusing(path):
        if scipy.io.matlab.matfile_version(file)[0] == 2:
            from needlemg.formats.matlab import hdf5

            return hdf5.load(path, leaving)
        arrays = outline.arrays(file)
        if (values := sum(each.values for each in arrays)) > MAX_SAMPLES:
            raise InputError(f"{path} announces {values:,} values; the limit is {MAX_SAMPLES:,}.")
        file.seek(0)
        wanted = [each.name for each in arrays if each.name not in leaving] if leaving else None
        return scipy.io.loadmat(file, simplify_cells=True, variable_names=wanted)


@contextlib.contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:  # a damaged file fails in many ways
        raise InputError(f"{path} is cut, or is not a MATLAB file: {error}.") from error


def _flatten(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype == object and all(np.ndim(each) for each in value.flat):
            yield from ((f"{prefix}{name}{{{number}}}", each) for number, each in enumerate(value.flat, 1))
        elif not name.startswith("__"):
            yield prefix + name, value


def _setting(name: str, variables: dict[str, Any], pattern: re.Pattern[str], kinds: tuple[type, ...]) -> Any:
    found = {
        value
        for label, value in variables.items()
        if pattern.fullmatch(label.rpartition(".")[2].lower().replace("_", "")) and isinstance(value, kinds)
    }
    if len(found) > 1:
        raise InputError(f"{name} gives one setting several values: {found}. Keep one recording in a file.")
    return found.pop() if found else None


def write(path: Path, recording: Recording) -> None:
    variables: dict[str, Any] = {
        "emg": recording.samples_uv,
        "unit": recording.plain_unit,
        "fs": recording.rate_hz,
        "needlemg_format": _FORMAT,
    }
    if recording.marks:
        variables["marks_s"] = np.array([mark.time_s for mark in recording.marks])
        variables["mark_names"] = np.array([mark.name for mark in recording.marks], object)
    variables |= {name: recording.notes[note] for name, note in _NOTES.items() if recording.notes.get(note)}
    with path.open("wb") as file:
        scipy.io.savemat(file, variables, oned_as="column")
