"""Firings as a table: a row for each, with its unit and its time, or a column of times for each unit."""

import re
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels
from needlemg.formats.decoding import decode
from needlemg.formats.text.table import parse
from needlemg.recording import Floats

_UNIT = re.compile(r"(motor[ _]?)?unit|mu|id|cluster|code|(unit|mu|cluster)[ _]?(id|number|no\.?)", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:(?:motor[ _]?)?unit|mu)[ _]?(\d{1,6})(?:[ _]*[(\[]?\w+[)\]]?)?", re.IGNORECASE)
_SAMPLES = re.compile(r"(?<![a-z])(samples?|index)(?![a-z])", re.IGNORECASE)
_LAYOUTS = "Head two columns `unit` and `time_s`, or a column of times for each unit `MU 1`, `MU 2`…"


def read(path: Path, rate_hz: float | None) -> dict[int, Floats]:
    """Seconds, by unit. `rate_hz` is that of the recording, for times that are given in samples from 0."""
    table = parse(str(path), decode(path.read_bytes()))
    if table.corrupt_lines:
        raise InputError(f"{path}, line {table.corrupt_lines[0]}, is not a row of numbers.")
    headed = list(zip((each.strip() for each in table.labels), table.columns, strict=True))
    numbered = [(int(found[1]), label, times) for label, times in headed if (found := _NUMBERED.fullmatch(label))]
    if numbered:
        if len({number for number, _, _ in numbered}) < len(numbered):
            raise InputError(f"{path} has two columns for one unit.")
        return {number: _seconds(path, label, times[~np.isnan(times)], rate_hz) for number, label, times in numbered}
    units = [values for label, values in headed if _UNIT.fullmatch(label)]
    timed = [each for each in headed if labels.is_time(each[0])] or [e for e in headed if _SAMPLES.search(e[0])]
    if len(units) != 1 or len(timed) != 1:
        raise InputError(f"{path} is no table of firings. {_LAYOUTS}")
    (label, times), numbers = timed[0], units[0]
    if np.isnan(times).any() or np.isnan(numbers).any() or (numbers % 1).any():
        raise InputError(f"{path}: each row needs a time, and a whole number for its unit.")
    return {int(number): _seconds(path, label, times[numbers == number], rate_hz) for number in np.unique(numbers)}


def _seconds(path: Path, label: str, times: Floats, rate_hz: float | None) -> Floats:
    if _SAMPLES.search(label):
        if rate_hz is None:
            raise InputError(f"{path} gives its times in samples, which need their recording. Give them in seconds.")
        return np.sort(times) / rate_hz
    if unknown := labels.unknown_time_unit(label):
        raise InputError(f"{path} gives its times in {unknown!r}, an unknown unit. Use s, ms or samples.")
    return np.sort(times) * (labels.seconds_per_unit(label) or 1)
