"""What only a table of text says of its times: counters, frames, times of day, and blocks that begin again."""

import dataclasses

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import columns
from needlemg.formats.columns import Column
from needlemg.formats.options import ReadOptions, pause_warning
from needlemg.formats.text import settings
from needlemg.formats.text.table import Table
from needlemg.formats.time_column import Placed
from needlemg.recording import RATE_HZ, Floats, check_size

_COUNTING_SHARE = 0.95  # of a counter's steps, that are 1
_TRIED_ROWS = 2000


def columns_of(table: Table, unit: str | None) -> list[Column]:
    """`unit` is what the lines above it state. Frames have several samples each, and stay among the channels."""
    found = []
    for at, (label, values) in enumerate(zip(table.labels, table.columns, strict=True)):
        column = Column(label, _restarted(table, values), unit, may_be_time=not _is_frame(table, at))
        found.append(column if column.values is values or column.rises else dataclasses.replace(column, values=values))
    return found


def placed(
    name: str, table: Table, found: list[Column], chosen: Column, timing: list[Column], options: ReadOptions
) -> Placed:
    """Put that column's values on an even grid, with NaN for what was lost."""
    warnings: list[str] = []
    stated_hz, place = settings.rate_hz(table.preamble), found.index(chosen)
    clock = columns.clock_for(chosen, timing, columns.by_place(chosen, found))
    of_day = clock is not None and found.index(clock) in table.clocks_in_text
    restarted = clock is not None and clock.values is not table.columns[found.index(clock)]
    if clock and sum(each.named_as_time for each in timing) > 1:  # then a slower channel's cells run out
        rows = np.flatnonzero(~(np.isnan(chosen.values) & np.isnan(clock.values)))[-1] + 1
        chosen, clock = (dataclasses.replace(each, values=each.values[:rows]) for each in (chosen, clock))
        stated_hz = None  # it can be only one channel's
    if clock is None or (of_day and (stated_hz or options.rate_hz)):
        counted = _by_counter(name, table, place, warnings)
        if len(counted) != len(table.columns[place]):  # a counter is the more exact
            chosen, clock = dataclasses.replace(chosen, values=counted), None
    if clock is None and table.doubled_line:
        raise InputError(f"{table.doubled_line} It may be two samples, and no column of times tells.")
    values, rate_hz, start_s, warning = columns.place(name, chosen, clock, (), options, stated_hz)
    if table.block_starts and (clock is None or restarted):
        warnings.append(pause_warning([each / rate_hz for each in table.block_starts]))
    return Placed(values, rate_hz, 0 if of_day else start_s, " ".join(filter(None, [warning, *warnings])))


def _restarted(table: Table, times: Floats) -> Floats:
    """With each block's times going on from the last, where they begin again. Otherwise `times` itself."""
    again = [at for at in table.block_starts if 1 < at < len(times) and times[at] <= times[0] < times[at - 1]]
    if not again:
        return times
    shifts = np.zeros(len(times))
    shifts[again] = times[np.array(again) - 1] - times[again] + (times[again[0] - 1] - times[0]) / (again[0] - 1)
    return times + np.cumsum(shifts)


def _is_frame(table: Table, at: int) -> bool:
    return "frame" in table.labels[at].lower() and bool((np.diff(table.columns[at][:_TRIED_ROWS]) == 0).any())


def _by_counter(name: str, table: Table, chosen: int, warnings: list[str]) -> Floats:
    """With a row for each sample that a counter shows to be lost. A counter starts again each time it is full."""
    values = table.columns[chosen]
    for at, column in enumerate(table.columns):
        if at == chosen or len(column) < 3 or np.isnan(column).any():
            continue
        if _is_frame(table, at) and (np.diff(column) > 1).any():
            warnings.append("Some frames are missing, and the samples on either side of them are joined.")
        steps = np.diff(column[:_TRIED_ROWS])
        if np.mean((steps == 1) | (steps < 0)) < _COUNTING_SHARE or np.mean(steps == 1) < 0.5 or (column % 1).any():
            continue
        period = int(np.ptp(column)) + 1
        period = 1 << period.bit_length() if not (steps == 1 - period).any() and period & (period - 1) else period
        places = np.r_[0, np.cumsum((np.diff(column).astype(np.int64) - 1) % period + 1)]
        if lost := int(places[-1]) + 1 - len(values):
            check_size(name, len(values) + lost, RATE_HZ)
            warnings.append(
                f"Its counter skips {lost} samples, which were left as a gap. It counts to {period}, and can hide more."
            )
            spread = np.full(places[-1] + 1, np.nan)
            spread[places] = values
            return spread
    return values
