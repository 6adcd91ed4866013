"""A laboratory's normal values as a CSV that a person can edit: a row for each muscle and measure."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

from needlemg.diagnosis.reference.anatomy import standard_name
from needlemg.diagnosis.reference.values import KINDS, MAX_AGE_YEARS, REFERENCE_MEASURES, UNITS, Value
from needlemg.errors import InputError
from needlemg.formats import files, spreadsheet
from needlemg.formats.sheet import Line, read_sheet

FORMAT = 2
OWN_SOURCE = "This laboratory's own"

_NEEDED = ("muscle", "measure", "mean", "sd")
_OPTIONAL = (
    *("evidence", "lower_outlier_limit", "upper_outlier_limit", "subjects"),
    *("youngest", "oldest", "at_age", "change_per_decade", "format"),
)
_IN_FORMAT_1 = {"phases": "papers_phases", "turns": "papers_turns"}  # it counted them as the papers do
_UNNAMED = "unnamed"
_ANY = (0, 1e6)
_AGES = (0, MAX_AGE_YEARS)
# Wide enough for any muscle, and narrow enough to catch mV for µV or a slipped decimal mark
_PLAUSIBLE_MEANS = {
    "amplitude_uv": (20, 10_000),
    "duration_ms": (1, 40),
    "spike_duration_ms": (0.2, 30),
    "thickness_ms": (0.1, 10),
    "phases": (1, 12),
    "turns": (0.5, 20),
}


def save(values: Sequence[Value], path: Path) -> None:
    rows = []
    for value in values:
        limits, ages = value.outlier_limits or (None, None), value.ages or (None, None)
        cells = (
            *(value.muscle or _UNNAMED, value.measure, value.mean, value.sd, KINDS[value.kind], *limits),
            *(value.subjects, *ages, value.at_age, value.per_decade, FORMAT),
        )
        rows.append(dict(zip((*_NEEDED, *_OPTIONAL), map(_cell, cells), strict=True)))
    files.write_text(path, spreadsheet.dumps(rows))


def _cell(value: object) -> object:
    """Never three decimals after a whole part, which a spreadsheet may take for thousands."""
    return (round(value, 2) if abs(value) >= 1 else float(f"{value:.3g}")) if isinstance(value, float) else value


def load(path: str | os.PathLike[str]) -> tuple[Value, ...]:
    """Raises InputError, naming the row and the column, for a bad cell."""
    sheet = read_sheet(Path(path), {"muscle", "measure"}, "muscle, measure, mean and sd")
    sheet.require(_NEEDED, _OPTIONAL)
    values: dict[object, tuple[int, Value]] = {}
    for line in sheet.lines:
        value = _value(line)
        first, _ = values.setdefault((value.muscle, value.kind, value.measure, value.ages), (line.number, value))
        if first != line.number:
            raise InputError(f"{line.where} repeats row {first}. Give each its own youngest and oldest, or keep one.")
    if not values:
        raise InputError(f"{path} has a header and no values.")
    return tuple(value for _, value in values.values())


def _value(line: Line) -> Value:
    if empty := [name for name in _NEEDED if not line.cells.get(name)]:
        raise InputError(f"{line.where}: {empty[0]} is empty.")
    if (version := _number(line, "format", (1, 1e6)) or FORMAT) > FORMAT:
        raise InputError(f"{line.where}: format is {line.cells['format']!r}, from a newer needlemg. Update needlemg.")
    kind = _choice(line, "evidence", {words: kind for kind, words in KINDS.items()}) or UNITS
    measure = _choice(line, "measure", {each: each for each in REFERENCE_MEASURES[kind]})
    mean = _number(line, "mean", _PLAUSIBLE_MEANS.get(measure, _ANY)) or 0.0
    sd = _number(line, "sd", (0, mean) if kind == UNITS else _ANY) or 0.0
    limits = _pair(line, "lower_outlier_limit", "upper_outlier_limit", _ANY)
    if limits and not limits[0] < mean < limits[1]:
        raise InputError(f"{line.where}: the mean must lie between lower_outlier_limit and upper_outlier_limit.")
    at_age, per_decade = _number(line, "at_age", _AGES), _number(line, "change_per_decade", (-mean, mean))
    if per_decade is not None and at_age is None:
        raise InputError(f"{line.where}: at_age is empty, and change_per_decade needs it.")
    subjects, muscle = _number(line, "subjects", (1, 1e6)), standard_name(line.cells["muscle"].removeprefix("'"))
    return Value(
        "" if muscle == _UNNAMED else muscle,
        kind,
        _IN_FORMAT_1.get(measure, measure) if version == 1 else measure,
        mean,
        sd,
        limits,
        subjects=None if subjects is None else round(subjects),
        ages=_pair(line, "youngest", "oldest", _AGES),
        at_age=at_age,
        per_decade=per_decade if mean else None,
        source=OWN_SOURCE,
    )


def _choice(line: Line, column: str, choices: dict[str, str]) -> str:
    cell = " ".join(line.cells.get(column, "").lower().split())
    if cell and cell not in choices:
        raise InputError(f"{line.where}: {column} is {line.cells[column]!r}. Use one of {', '.join(choices)}.")
    return choices.get(cell, "")


def _number(line: Line, column: str, limits: tuple[float, float]) -> float | None:
    if not line.cells.get(column):
        return None
    if not limits[0] <= (value := line.value(column)) <= limits[1]:
        wanted = "a number" if math.isnan(value) else "from {:g} to {:g}".format(*limits)
        raise InputError(f"{line.where}: {column} is {line.cells[column]!r}, and must be {wanted}.")
    return value


def _pair(line: Line, first: str, second: str, limits: tuple[float, float]) -> tuple[float, float] | None:
    low, high = _number(line, first, limits), _number(line, second, limits)
    if low is None and high is None:
        return None
    if low is None or high is None:
        raise InputError(f"{line.where}: {first if low is None else second} is empty. Give both ends, or neither.")
    if low > high:
        raise InputError(f"{line.where}: {first} is {line.cells[first]!r}, which is more than {second}.")
    return low, high
