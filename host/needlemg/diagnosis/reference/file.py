"""Read and write a laboratory's normal values, as an editable CSV file with a row for each muscle and measure."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from needlemg.diagnosis.reference.anatomy import identify, near_names, standard_name
from needlemg.diagnosis.reference.values import KINDS, MAX_AGE_YEARS, REFERENCE_MEASURES, UNITS, Value
from needlemg.formats import files, labels, spreadsheet
from needlemg.formats.options import uv_per_unit
from needlemg.formats.tables.account import quoted
from needlemg.formats.tables.reader import open_table
from needlemg.formats.tables.table import Row
from needlemg.formats.tables.vocabulary import Vocabulary, tokens

FORMAT = 2
OWN_SOURCE = "This laboratory's own"
VOCABULARY = Vocabulary.load(Path(__file__).with_name("normal_values.toml"))

_NEEDED = ("muscle", "measure", "mean", "sd")
_OPTIONAL = (
    *("evidence", "lower_outlier_limit", "upper_outlier_limit", "subjects"),
    *("youngest", "oldest", "at_age", "change_per_decade", "format"),
)
# Format 1 counted phases and turns as the papers do.
_IN_FORMAT_1 = {"phases": "papers_phases", "turns": "papers_turns"}
_UNNAMED = "unnamed"
_UNITS = ("uv", "ms")  # the units that end a measure's name, and may be omitted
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


class NormalValues(NamedTuple):
    values: tuple[Value, ...]
    notes: tuple[str, ...]  # notes on what was ignored in the file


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
    """Round a number for a cell, avoiding three decimals after a whole part, which a spreadsheet may
    read as thousands.
    """
    return (round(value, 2) if abs(value) >= 1 else float(f"{value:.3g}")) if isinstance(value, float) else value


def load(path: str | os.PathLike[str]) -> NormalValues:
    """Read a file of normal values. Raise InputError, with a line that names the row and column of each problem."""
    values: dict[object, tuple[int, Value]] = {}
    with open_table(Path(path), VOCABULARY) as table:
        table.require(*_NEEDED)
        for row in table.rows():
            if not (value := _value(row)):
                continue
            first, _ = values.setdefault((value.muscle, value.kind, value.measure, value.ages), (row.number, value))
            if first != row.number:
                row.refuse(f"this repeats row {first}. Give each its own youngest and oldest, or keep one.")
    return NormalValues(tuple(value for _, value in values.values()), tuple(table.account.notes))


def _value(row: Row) -> Value | None:
    """Return the row's normal value. If the row has a problem, record it in the table's account and return None."""
    field = row.table.field
    if (version := row.value(field("format"), (1, 1e6)) or FORMAT) > FORMAT:
        row.refuse(f"format is {quoted(row.cell(field('format')))}, from a newer needlemg. Update needlemg.")
        return None
    row.require(*map(field, _NEEDED))
    kind = {words: kind for kind, words in KINDS.items()}.get(row.word(field("evidence")), UNITS)
    measure = _measure(row, REFERENCE_MEASURES[kind])
    mean = row.value(field("mean"), _PLAUSIBLE_MEANS.get(measure, _ANY), required=True)
    most = _ANY[1] if mean is None else mean
    sd = row.value(field("sd"), (0, most) if kind == UNITS else _ANY, required=True)
    limits = _pair(row, "lower_outlier_limit", "upper_outlier_limit", _ANY)
    if limits and mean is not None and not limits[0] < mean < limits[1]:
        row.refuse("the mean must lie between lower_outlier_limit and upper_outlier_limit.")
    at_age, per_decade = row.value(field("at_age"), _AGES), row.value(field("change_per_decade"), (-most, most))
    if per_decade is not None and not row.text(field("at_age")):
        row.refuse("at_age is empty, and change_per_decade needs it.")
    subjects, ages = row.value(field("subjects"), (1, 1e6)), _pair(row, "youngest", "oldest", _AGES)
    muscle = standard_name(row.text(field("muscle")) or row.cell(field("muscle")))
    if muscle not in ("", _UNNAMED) and not identify(muscle) and (near := near_names(muscle)):
        row.table.account.note(
            f"{quoted(muscle)} is no listed muscle, so its rows serve that name alone. Did you mean {near[0]}?"
        )
    if row.failed or mean is None or sd is None:
        return None
    return Value(
        "" if muscle == _UNNAMED else muscle,
        kind,
        _IN_FORMAT_1.get(measure, measure) if version == 1 else measure,
        mean,
        sd,
        limits,
        subjects=None if subjects is None else round(subjects),
        ages=ages,
        at_age=at_age,
        per_decade=per_decade if mean else None,
        source=OWN_SOURCE,
    )


def _measure(row: Row, measures: Sequence[str]) -> str:
    """Return the row's measure, treating "amplitude_uv", "Amplitude (µV)" and "amplitude" alike.

    The row is refused if a column of units disagrees with the measure.
    """
    if not (cell := row.cell(row.table.field("measure"))):
        return ""
    unit = row.text(row.table.field("unit"))
    for measure in measures:
        *name, last = tokens(measure)
        if tokens(cell) == [*name, last] or (last in _UNITS and tokens(cell) == name):
            if unit and last in _UNITS and not _is_unit(unit, last):
                row.refuse(f"the unit is {quoted(unit)}, but {measure} is in {last.replace('uv', 'µV')}. Convert it.")
            return measure
    row.refuse(f"measure is {quoted(cell)}. Use one of {', '.join(measures)}.")
    return ""


def _is_unit(spelling: str, unit: str) -> bool:
    return (
        uv_per_unit(spelling) == 1
        if unit == "uv"
        else labels.seconds_per_unit(spelling) == labels.seconds_per_unit(unit)
    )


def _pair(row: Row, first: str, second: str, limits: tuple[float, float]) -> tuple[float, float] | None:
    fields = row.table.field(first), row.table.field(second)
    (low, high), (low_text, high_text) = (row.value(each, limits) for each in fields), map(row.text, fields)
    if bool(low_text) != bool(high_text):
        row.refuse(f"{second if low_text else first} is empty. Give both ends, or neither.")
    if low is None or high is None:
        return None
    if low > high:
        row.refuse(f"{first} is {quoted(low_text)}, which is more than {second}.")
        return None
    return low, high
