"""Firings as a table: a row for each, with its unit and its time, or a column of times for each unit."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels
from needlemg.formats.sheet import Line, read_sheet
from needlemg.recording import Floats

_UNIT = re.compile(r"(motor_?)?unit|mu|id|cluster|code|(unit|mu|cluster)_?(id|number|no\.?)")
_NUMBERED = re.compile(r"(?:(?:motor_?)?unit|mu)_?(\d{1,6})(?:_*[(\[]?\w+[)\]]?)?")
_SAMPLES = re.compile(r"(?<![a-z])(samples?|index)(?![a-z])")
_LAYOUTS = "two columns `unit` and `time_s`, or a column of times for each unit, `MU 1`, `MU 2` and so on"
_NONE = ("", "nan")  # below the end of a shorter train
_MAX_ROWS = 1_000_000


class _Headings:
    def __contains__(self, name: object) -> bool:
        return bool(_UNIT.fullmatch(str(name)) or _NUMBERED.fullmatch(str(name)))


def read(path: Path, rate_hz: float | None) -> dict[int, Floats]:
    """Seconds, by unit. `rate_hz` is that of the recording, for times that are given in samples from 0."""
    sheet = read_sheet(path, _Headings(), _LAYOUTS, _MAX_ROWS)
    if numbered := [(int(found[1]), name) for name in sheet.columns if (found := _NUMBERED.fullmatch(name))]:
        if len(dict(numbered)) < len(numbered):
            raise InputError(f"{path} has two columns for one unit.")
        filled = {name: [e for e in sheet.lines if e.cells.get(name, "").lower() not in _NONE] for _, name in numbered}
        return {number: _seconds(path, name, _numbers(filled[name], name), rate_hz) for number, name in numbered}
    units = [name for name in sheet.columns if _UNIT.fullmatch(name)]
    timed = [name for name in sheet.columns if labels.is_time(_spelt(name))] or [
        *filter(_SAMPLES.search, sheet.columns)
    ]
    if len(units) != 1 or len(timed) != 1:
        raise InputError(f"{path} is no table of firings. It needs {_LAYOUTS}.")
    numbers, times = _numbers(sheet.lines, units[0]), _numbers(sheet.lines, timed[0])
    if (numbers % 1).any():
        raise InputError(f"{path}: a unit's number must be whole.")
    return {int(number): _seconds(path, timed[0], times[numbers == number], rate_hz) for number in np.unique(numbers)}


def _numbers(lines: Sequence[Line], column: str) -> Floats:
    values = np.array([line.value(column) if column in line.cells else np.nan for line in lines])
    if not np.isfinite(values).all():
        line = lines[int(np.isfinite(values).argmin())]
        raise InputError(f"{line.where}: {column} is {line.cells.get(column, '')!r}, which is not a number.")
    return values


def _spelt(column: str) -> str:
    return re.sub(r"_(?=[(\[])", " ", column)


def _seconds(path: Path, column: str, times: Floats, rate_hz: float | None) -> Floats:
    label = _spelt(column)
    if _SAMPLES.search(label):
        if rate_hz is None:
            raise InputError(f"{path} gives its times in samples, which need their recording. Give them in seconds.")
        return np.sort(times) / rate_hz
    if unknown := labels.unknown_time_unit(label):
        raise InputError(f"{path} gives its times in {unknown!r}, an unknown unit. Use s, ms or samples.")
    return np.sort(times) * (labels.seconds_per_unit(label) or 1)
