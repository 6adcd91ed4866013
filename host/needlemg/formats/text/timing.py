"""Places a text table's samples in time, allowing for counters, frame numbers, times of day, and blocks whose times
restart.
"""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import columns, labels, marks
from needlemg.formats.columns import Column
from needlemg.formats.options import ReadOptions, pause_warning
from needlemg.formats.text import settings
from needlemg.formats.text.channels import Stated
from needlemg.formats.text.table import Table
from needlemg.formats.time_column import Placed, UnevenError
from needlemg.recording import Floats, Indices

_COUNTING_SHARE = 0.95  # the share of a column's steps that must be 1, or wrap around, for it to be a counter
_TRIED_ROWS = 2000
_SAME_RATE = 1e-4  # rates that differ by less than this share are the same


def columns_of(table: Table) -> list[Column]:
    """Return the table's columns.

    A column of frame numbers is not taken for times, since a frame has several samples.
    """
    found, unit = [], settings.unit(table.layout.preamble)
    for at, (stated, values) in enumerate(zip(table.stated, table.body.columns, strict=True)):
        column = Column(
            stated.label,
            _restarted(table, values),
            stated.unit or unit,
            may_be_time=stated.is_time is not False and not _is_frame(table, at),
            is_time=stated.is_time,
            alias=stated.alias,
        )
        is_clock = column.values is values or column.is_time or column.rises
        found.append(column if is_clock else dataclasses.replace(column, values=values))
    return found


def clock_of(found: list[Column], chosen: Column, timing: list[Column]) -> Column | None:
    """Return the column of times for `chosen`, or None.

    An empty column is ignored, since a program that writes no times may still write their heading.
    """
    filled = [each for each in timing if not (each.is_time and np.isnan(each.values).all())]
    return columns.clock_for(chosen, filled, columns.by_place(chosen, found))


def placed(
    name: str,
    table: Table,
    found: list[Column],
    chosen: Column,
    timing: list[Column],
    options: ReadOptions,
    *,
    row_numbers: bool = False,
) -> Placed:
    """Put the chosen column's values on an even grid, with NaN for lost samples.

    With `row_numbers`, each row's number is placed instead of its value.
    """
    stated, clock = table.stated[found.index(chosen)], clock_of(found, chosen, timing)
    values = np.arange(len(chosen.values), dtype=float) if row_numbers else chosen.values
    several_clocks = sum(each.named_as_time for each in timing) > 1
    own = _own_rows(table, chosen, clock) if several_clocks or table.layout.vendor.ragged else np.s_[:]
    # A rate that is stated once can be only one channel's, where each has its own times.
    stated_hz = stated.rate_hz or (None if several_clocks else settings.rate_hz(table.layout.preamble))
    of_day = clock is not None and found.index(clock) in table.clocks_in_text
    restarted = clock is not None and clock.values is not table.body.columns[found.index(clock)]
    starts = [
        block.row if isinstance(own, slice) else int(np.searchsorted(own, block.row)) for block in table.body.blocks
    ]
    own_values, warnings = values[own], list(_about_count(stated, len(values[own])))

    places = None
    if clock is None or (of_day and (stated_hz or options.rate_hz)):
        places = _by_counter(table, found.index(chosen), warnings) if isinstance(own, slice) else None
    if clock is None or places is not None:  # a counter is the more exact
        if table.body.doubled_line:
            raise InputError(f"{table.body.doubled_line} It may be two samples, and no column of times tells.")
        rate_hz = _rate_hz(name, stated, stated_hz, options, warnings)
        if places is None and (places := _by_block_starts(stated, starts, len(own_values), rate_hz)) is not None:
            starts = []
        if repeated := table.body.repeated_lines:
            lines = marks.listed(repeated)
            warnings.append(f"The headings are repeated at line {lines}. The rows on either side were joined.")
        start_s = next(iter(stated.starts_s), 0) or 0
        result = Placed(_spread(name, own_values, places, rate_hz, options), rate_hz, start_s)
    else:
        own_clock = dataclasses.replace(clock, values=clock.values[own])
        result = _by_clock(
            name, table, stated, dataclasses.replace(chosen, values=own_values), own_clock, options, stated_hz
        )
        starts = starts if restarted else []
    if starts:
        warnings.append(pause_warning([each / result.rate_hz for each in starts]))
    warning = " ".join(filter(None, [result.warning, *warnings]))
    return result._replace(start_s=0 if of_day else result.start_s, warning=warning)


def _by_clock(
    name: str,
    table: Table,
    stated: Stated,
    chosen: Column,
    clock: Column,
    options: ReadOptions,
    stated_hz: float | None,
) -> Placed:
    """Place the values by their column of times.

    If the times are more exact than the stated rate, that rate is used only to check them, or when they are uneven.
    """
    if stated_hz and (stated.rate_error or table.layout.vendor.times_first):
        in_seconds = dataclasses.replace(clock, label=f"{clock.label} (s)")
        with contextlib.suppress(UnevenError):
            result = columns.place(name, chosen, in_seconds, (), options, None)
            if abs(result.rate_hz / stated_hz - 1) <= stated.rate_error + _SAME_RATE:
                return result
    return columns.place(name, chosen, clock, (), options, stated_hz)


def _own_rows(table: Table, chosen: Column, clock: Column | None) -> Indices | slice:
    """Return the rows that belong to the chosen channel.

    A shorter channel is padded at the end of each block with empty cells or zeros, and those rows are left out.
    """
    padding = np.isnan(chosen.values)
    if clock is not None:
        padding = (padding & np.isnan(clock.values)) | ((chosen.values == 0) & (clock.values == 0))
    damaged_end = str(table.layout.rows[-1] + 1) in table.body.corrupt_lines[-1:]
    padding[-1] &= not damaged_end or (len(padding) > 1 and padding[-2])
    own = np.ones(len(padding), bool)
    for start, end in itertools.pairwise([0, *(block.row for block in table.body.blocks), len(padding)]):
        filled = np.flatnonzero(~padding[start:end])
        own[start + (filled[-1] + 1 if len(filled) else 0) : end] = False
    return np.s_[:] if own.all() else np.flatnonzero(own)


def _about_count(stated: Stated, count: int) -> Iterator[str]:
    if stated.count and count < stated.count:
        yield f"The file announces {stated.count:,.0f} samples of this channel, and holds {count:,}."


def _rate_hz(name: str, stated: Stated, stated_hz: float | None, options: ReadOptions, warnings: list[str]) -> float:
    """Return the rate to use.

    If the file's interval is coarsely rounded, accept any given rate that the rounding allows, and otherwise add a
    warning.
    """
    if stated_hz and stated.rate_error:
        if options.rate_hz and abs(options.rate_hz / stated_hz - 1) <= stated.rate_error:
            return options.rate_hz
        warnings.append(
            f"The file's interval of {1 / stated_hz:.6g} s is rounded, so the rate of {stated_hz:.5g} Hz may be wrong "
            f"by {stated.rate_error:.2%}. Give the exact rate with --rate HZ."
        )
    return options.rate(name, stated_hz)


def _spread(name: str, values: Floats, places: Indices | None, rate_hz: float, options: ReadOptions) -> Floats:
    if places is None:
        options.check_size(name, len(values), rate_hz)
        return values
    options.check_size(name, int(places[-1]) + 1, rate_hz, held=len(values))
    spread = np.full(places[-1] + 1, np.nan)
    spread[places] = values
    return spread


def _restarted(table: Table, times: Floats) -> Floats:
    """Return the times, shifted so that a block whose times restart follows on from the block before.

    If no block restarts, `times` itself is returned.
    """
    starts = [block.row for block in table.body.blocks if 1 < block.row < len(times)]
    timed = np.flatnonzero(~np.isnan(times)) if starts else np.empty(0, int)
    if not len(timed) or not (before := np.searchsorted(timed, starts) - 1).min() > 0:
        return times
    ends = dict(zip(starts, timed[before].tolist(), strict=True))  # the last row with a time before each block
    again = [at for at in starts if times[at] <= times[0] < times[ends[at]]]
    if not again:
        return times
    step = (times[ends[again[0]]] - times[0]) / ends[again[0]]
    shifts = np.zeros(len(times))
    shifts[again] = times[[ends[at] for at in again]] - times[again] + step
    return times + np.cumsum(shifts)


def _by_block_starts(stated: Stated, starts: list[int], count: int, rate_hz: float) -> Indices | None:
    """Return each row's place, where every block states when it begins and none begins before the last has ended."""
    starts_s = np.array(stated.starts_s, float)
    if not starts or len(starts_s) != len(starts) + 1 or not (np.abs(starts_s) * rate_hz < 2**52).all():
        return None
    sizes = np.diff([0, *starts, count])
    lost = np.rint(np.diff(starts_s) * rate_hz - sizes[:-1]).astype(np.int64)
    lost[np.abs(lost) <= stated.rate_error * sizes[:-1]] = 0
    return None if (lost < 0).any() else np.arange(count) + np.repeat(np.r_[0, np.cumsum(lost)], sizes)


def _is_frame(table: Table, at: int) -> bool:
    named = "frame" in table.stated[at].label.lower()
    return named and bool((np.diff(table.body.columns[at][:_TRIED_ROWS]) == 0).any())


def _by_counter(table: Table, chosen: int, warnings: list[str]) -> Indices | None:
    """Return each row's position on the grid if a counter shows lost samples, and otherwise None.

    The counter may wrap around.
    """
    for at, column in enumerate(table.body.columns):
        if at == chosen or len(column) < 3 or np.isnan(column).any() or labels.is_quantity(table.stated[at].label):
            continue
        if _is_frame(table, at) and (np.diff(column) > 1).any():
            warnings.append("Some frames are missing, and the samples on either side of them are joined.")
        steps = np.diff(column[:_TRIED_ROWS])
        if np.mean((steps == 1) | (steps < 0)) < _COUNTING_SHARE or np.mean(steps == 1) < 0.5 or (column % 1).any():
            continue
        period = min(int(np.ptp(column)), 2**40) + 1
        period = 1 << period.bit_length() if not (steps == 1 - period).any() and period & (period - 1) else period
        places: Indices = np.r_[0, np.cumsum((np.diff(column) - 1) % period + 1).clip(max=2**60).astype(np.int64)]
        if lost := int(places[-1]) + 1 - len(column):
            warnings.append(
                f"Its counter skips {lost} samples, which were left as a gap. It counts to {period}, and can hide more."
            )
            return places
    return None
