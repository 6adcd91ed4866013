"""Reads firings from a table.

The table may have a row for each firing, a column of times for each unit, or a 0 or a 1 for each sample.
"""

import contextlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from needlemg.formats import trains
from needlemg.formats.firings.clock import Clock
from needlemg.formats.firings.unheaded import headings_for
from needlemg.formats.firings.unit_numbers import number_in
from needlemg.formats.tables.account import named_rows, quoted, some
from needlemg.formats.tables.header import is_number
from needlemg.formats.tables.reader import open_table
from needlemg.formats.tables.table import Field, Table
from needlemg.formats.tables.vocabulary import Vocabulary
from needlemg.recording import Floats, Indices

VOCABULARY = Vocabulary.load(Path(__file__).with_name("firings.toml"))

_MAX_UNITS = 1000
_MIN_JUDGED_ROWS = 10  # fewer rows do not show whether a column holds times, units, or 0 and 1
_ROWS_A_GROUP = 10  # a column could divide a unit into several trains only if its values average this many rows each
_EMGLAB_ENDING = ".ann"  # in EMGLAB's files, unit 0 holds the firings that are not assigned


def read(path: Path, channel: str | None, rate_hz: float | None) -> trains.Firings:
    """Read a table of firings.

    `rate_hz` is the recording's rate, which is used if the times count samples from 0 and the table states no rate.
    """
    with open_table(path, VOCABULARY, suspicion=_could_hold_firings, namer=headings_for) as table:
        clock = Clock(table, rate_hz)
        for field in (*table.fields("needlemg_version"), *table.fields("warnings")):
            field.used = bool(table.fields("needlemg_version"))  # they are about the result that wrote the table
        if columns := _columns_of_units(table):
            trains_s = _by_column(table, columns, clock)
        else:
            trains_s = _by_row(table, channel, clock)
    return trains.Firings(trains_s, tuple(table.account.notes), clock.assumption)


def _columns_of_units(table: Table) -> list[Field]:
    """Return the columns that each hold one unit. openhdemg may give both pulses and a raster, which say the same."""
    if table.fields("unit") and _time_columns(table):
        return []
    return [*table.fields("train"), *table.fields("pulses")] or table.fields("raster")


def _time_columns(table: Table) -> list[Field]:
    """Return the columns of times that say most clearly what they hold."""

    def vagueness(field: Field) -> tuple[bool, bool, bool]:
        weak = bool(field.meaning and field.meaning.weak)
        return weak, field.key == "sample" or field.qualifier == "samples", field.qualifier != "s"

    timed = [field for key in ("time", "sample", "spike_times") for field in table.fields(key)]
    return [field for field in timed if vagueness(field) == min(map(vagueness, timed))]


def _by_column(table: Table, columns: Sequence[Field], clock: Clock) -> dict[int, Floats]:
    by_unit: dict[int, Field] = {}
    for field in columns:
        assert field.meaning and field.meaning.number is not None
        if (first := by_unit.setdefault(field.meaning.number, field)) is not field:
            table.refuse_header(f"{first.name} and {field.name} are two columns for one unit. Keep one.")
            field.used = True
    values = {unit: table.numbers(field) for unit, field in sorted(by_unit.items())}
    if len(table.row_numbers) >= _MIN_JUDGED_ROWS and all(
        np.isin(each[~np.isnan(each)], (0, 1)).all() for each in values.values()
    ):
        times_s = _times_of_rows(table, clock)
        return {unit: times_s[each == 1] for unit, each in values.items()}
    for field in (each for each in _time_columns(table) + table.fields("unit") if not each.counts_rows):
        table.refuse_header(f"{field.name} stands beside a column of times for each unit. Keep one of the two layouts.")
    for unit, each in values.items():
        if _is_a_list_of_units(each):
            remedy = "If they are units, head the two columns `unit` and `time_s`."
            table.refuse_header(f"{by_unit[unit].name} repeats a few whole numbers, which are no times. {remedy}")
        if len(gaps := np.flatnonzero(np.isnan(each[: np.flatnonzero(np.isfinite(each)).max(initial=0)]))):
            rows = named_rows(table.row_numbers[gaps].tolist())
            table.account.note(f"{by_unit[unit].name} has no time in {rows}. The times below were used.")
    return {unit: clock.seconds(by_unit[unit], each[np.isfinite(each)]) for unit, each in values.items()}


def _is_a_list_of_units(values: Floats) -> bool:
    """Say whether a column repeats a few whole numbers, as a column of units does.

    Padding does not count: it repeats only 0, a negative number, or the last of many different times.
    """
    values = values[values > 0]
    if len(values) < _MIN_JUDGED_ROWS or (values % 1).any():
        return False
    unpadded_count = np.flatnonzero(values != values[-1]).max(initial=len(values) - 2) + 2
    return bool(unpadded_count >= _MIN_JUDGED_ROWS and len(np.unique(values)) <= unpadded_count / 3)


def _times_of_rows(table: Table, clock: Clock) -> Floats:
    """Return the time of each row of a raster, from the column of times or else by taking each row for one sample."""
    if field := table.only(_time_columns(table)):
        return clock.seconds(field, table.numbers(field))
    table.account.note("The table holds only 0 and 1, so each row was read as a sample, and each 1 as a firing.")
    return np.arange(len(table.row_numbers)) / clock.rate_hz(f"Its {len(table.row_numbers):,} rows of 0 and 1")


def _by_row(table: Table, channel: str | None, clock: Clock) -> dict[int, Floats]:
    timed, unit_field = table.only(_time_columns(table)), table.field("unit")
    if timed is None:
        table.refuse_header(f"there is no column of times. A table of firings needs {VOCABULARY.expected}.")
        return {}
    times_s = clock.seconds(timed, table.numbers(timed))
    if unit_field is None:
        table.account.note("The table has no column of units, so its firings were read as one unit's.")
    units = _units(table, unit_field) if unit_field else np.ones(len(times_s), np.int64)
    unassigned = units < (1 if table.account.path.suffix.lower() == _EMGLAB_ENDING else 0)
    for left_out, lacking in ((np.isnan(times_s), "time"), (unassigned & ~np.isnan(times_s), "unit")):
        if left_out.any():
            table.account.note(
                f"There is no {lacking} in {named_rows(table.row_numbers[left_out].tolist())}, which was left out."
            )
    kept = np.flatnonzero(~unassigned & ~np.isnan(times_s))
    if len(times_s) and not len(kept) and not table.account.has_errors:
        table.account.error("no row has both a unit and a time.")
    channels, of_channel = _channels(table, units)
    order = kept[np.lexsort((units[kept], of_channel[kept]))]
    starts = np.flatnonzero(np.diff(units[order], prepend=-1) | np.diff(of_channel[order], prepend=-1))
    if len(starts) > _MAX_UNITS:
        table.account.error(f"it has more than the limit of {_MAX_UNITS:,} units. Check the headings.")
        return {}
    groups = np.split(order, starts[1:]) if len(order) else []
    _check_rates(table, times_s, groups)
    trains_s = {(channels[of_channel[rows[0]]], int(units[rows[0]])): times_s[rows] for rows in groups}
    if channel is None and channels[1:] and len({unit for _, unit in trains_s}) == len(trains_s):
        table.account.note(f"The firings are of the channels {some(channels)}, and all were used.")
        return {unit: times_s for (_, unit), times_s in trains_s.items()}
    by_unit, notes = trains.of_channels(str(table.account.path), trains_s, channel if channels[1:] else None)
    table.account.notes += notes
    return by_unit


def _units(table: Table, field: Field) -> Indices:
    """Return each row's unit, or -1 where it has none. Units that have only names are numbered in order."""
    field.used = True
    names, of_row = _distinct(field)
    if len(names) > _MAX_UNITS:
        table.refuse_header(f"{field.name} has more than the limit of {_MAX_UNITS:,} units. Check the headings.")
        return np.full(len(of_row), -1)
    numbers = {name: number for name in names if (number := number_in(name)) is not None}
    others = [name for name in names if name not in numbers and not table.is_missing(name)]
    if numbers or any(map(is_number, others)):
        for name in others:
            rows = table.row_numbers[field.cells == name].tolist()
            table.account.error(f"{field.heading} is {quoted(name)}, and a unit's number must be whole.", *rows)
    elif others:
        numbers = {name: at for at, name in enumerate(sorted(others, key=lambda name: (len(name), name)), 1)}
        table.account.note(f"The units {some(list(numbers))} were numbered from 1, in that order.")
    return np.array([numbers.get(name, -1) for name in names], np.int64)[of_row]


def _channels(table: Table, units: Indices) -> tuple[list[str], Indices]:
    """Return the channels' names and each row's channel. One channel, or none, tells nothing and is not used."""
    field = table.field("channel")
    names, of_row = _distinct(field) if field else ([], units)
    if field is None or len(names) < 2:
        return [""], np.zeros(len(units), np.int64)
    field.used = True
    if blank := [name for name in names if table.is_missing(name)]:
        table.account.error(f"{field.heading} is empty.", *table.row_numbers[field.cells == blank[0]].tolist())
    return names, of_row


def _distinct(field: Field) -> tuple[list[str], Indices]:
    """Return a column's distinct cells, and the position among them of each row's."""
    positions: dict[str, int] = {}
    of_row = np.fromiter((positions.setdefault(cell, len(positions)) for cell in field.cells), np.int64)
    return list(positions), of_row


def _check_rates(table: Table, times_s: Floats, groups: Sequence[Indices]) -> None:
    """Count a column of firing rates as used if it only restates the times, as in needlemg's own table."""
    for field in table.fields("rate_hz"):
        with contextlib.suppress(ValueError):  # then the column is named as unused
            rates_hz = np.where(field.cells == "", "nan", field.cells).astype(float)
            field.used = all(np.allclose(rates_hz[rows[1:]] * np.diff(times_s[rows]), 1, 0.01) for rows in groups)


def _could_hold_firings(table: Table, field: Field) -> str:
    """Say how an unknown column could change the firings that are read, or return "" if it could not."""
    if _columns_of_units(table):
        if field.counts_rows or not any(map(is_number, field.cells[:_MAX_UNITS])):
            return ""
        return "It may hold a unit's firings. If it does, head it `MU` and a number; otherwise remove it."
    names, of_row = _distinct(field)
    if not 1 < len(names) <= max(2, len(of_row) / _ROWS_A_GROUP):
        return ""
    units = _distinct(unit)[1] if (unit := table.field("unit")) else np.zeros(len(of_row), np.int64)
    if len(np.unique(units * len(names) + of_row)) == len(np.unique(units)):
        return ""  # it only describes each unit
    return (
        f"It parts a unit's firings into {some(names[:3])}, which may be units, channels or trials. "
        "Give it one of those headings, or remove it."
    )
