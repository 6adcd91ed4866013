"""Chooses a channel among named columns, and finds its times and its unit.

The readers of text and of MATLAB files both use this module. If a unit or a rate is unclear, an error asks the user for
it.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels, time_column
from needlemg.formats.options import OtherRateError, ReadOptions
from needlemg.formats.time_column import Placed
from needlemg.recording import Floats


@dataclass(frozen=True, eq=False)
class Column:
    """A column of a table, or a vector of a MATLAB file, which may hold a signal or times."""

    label: str  # its heading, or the name of its variable; empty if it has none
    values: Floats
    unit: str | None = None  # the unit, if the file states it outside the label
    may_be_time: bool = True
    is_time: bool | None = None  # None where only its label and its values can tell
    alias: str = ""  # a second name, such as that of its sensor

    @property
    def rises(self) -> bool:
        return time_column.looks_like_time(self.values.astype(np.float64, copy=False))

    @property
    def named_as_time(self) -> bool:
        if self.is_time is not None:
            return self.is_time
        own = self.label.rpartition(".")[2] if self.label.replace(".", "").isidentifier() else self.label
        if labels.is_quantity(own):
            return False
        return labels.is_time(own, rising=self.rises) and ("series" not in own.lower() or self.rises)

    @property
    def names(self) -> set[str]:
        """The names by which it can be chosen, in lower case."""
        return {
            form.casefold() for each in (self.label, self.alias) for form in (each, labels.without_unit(each)) if form
        }

    @property
    def stated_unit(self) -> str | None:
        return labels.stated_unit(self.label) or self.unit


def clocks(columns: Sequence[Column]) -> list[Column]:
    """Return the columns that hold times.

    Those named as times come first, followed by other columns that only rise, from right to left.
    """
    named = [each for each in columns if each.named_as_time and (columns[1:] or each.rises)]
    others = [each for each in columns if each not in named and each.may_be_time and not _is_measured(each)]
    return [*named, *(each for each in reversed(others) if columns[1:] and each.rises)]  # a row number comes first


def _is_measured(column: Column) -> bool:
    return bool(labels.voltage_unit(column.label)) or labels.is_quantity(column.label)


def choose(name: str, listed: Sequence[Column], timing: Sequence[Column], options: ReadOptions) -> Column:
    """Return the column of `listed` that the user chose by number or by name, with or without its unit.

    If the user chose none, a single signal is taken. Columns in `timing` do not count as signals. Nor does a quantity
    that only rises, such as a ramp of force, when there is another signal.
    """
    signals = [each for each in listed if each not in timing]
    signals = [each for each in signals if not (labels.is_quantity(each.label) and each.rises)] or signals
    if (options.channel is None or (options.shared and not options.as_is)) and len(signals) == 1:
        return signals[0]
    headings, wanted = [each.label for each in listed], str(options.channel).strip().casefold()
    titles = [
        f"{each.alias}: {each.label}" if each.alias and headings.count(each.label) > 1 else each.label
        for each in listed
    ]
    aliases = [wanted if wanted in each.names else "" for each in listed]
    return listed[options.pick_channel(name, titles, aliases)]


def clock_for(chosen: Column, timing: Sequence[Column], nearness: Callable[[Column], tuple[int, ...]]) -> Column | None:
    """Return the column of times for `chosen`, which must have the same length, or None.

    Among columns named as times, the nearest is taken. If none is so named, the first of the others is taken.
    """
    named = [each for each in timing if each.named_as_time]
    fitting = [each for each in named or timing if each is not chosen and len(each.values) == len(chosen.values)]
    return max(fitting, key=nearness, default=None) if named else next(iter(fitting), None)


def by_name(chosen: Column) -> Callable[[Column], tuple[int, ...]]:
    """Return a function that scores how near a variable is to `chosen`, by their names.

    A variable's times are in the same structure, or else at the same position of another list.
    """

    def shared(one: str, other: str) -> int:
        return sum(1 for _ in itertools.takewhile(bool, map(str.__eq__, one, other)))

    return lambda each: (
        shared(each.label.rpartition(".")[0], chosen.label),
        shared(each.label[::-1], chosen.label[::-1]),
    )


def by_place(chosen: Column, columns: Sequence[Column]) -> Callable[[Column], tuple[int, ...]]:
    """Return a function that scores how near a column is to `chosen`.

    Columns to the left score higher, since a table puts times before their values.
    """
    own = columns.index(chosen)
    return lambda each: (columns.index(each) < own, -abs(columns.index(each) - own))


def place(
    name: str,
    chosen: Column,
    clock: Column | None,
    timing: Sequence[Column],
    options: ReadOptions,
    stated_hz: float | None,
) -> Placed:
    """Put a column's values on an even grid of time.

    The times come from `clock`, or else from the rate that the file states or the user gives.
    """
    values = chosen.values.astype(np.float64, copy=False)
    if clock is None:
        unused = next((each for each in timing if each.named_as_time and len(each.values) != len(values)), None)
        lengths = (
            unused and f"`{unused.label}` has {len(unused.values)} times and `{chosen.label}` {len(values)} samples."
        )
        warning = f"{lengths} The times were not used, so lost samples cannot be seen." if lengths else ""
        return Placed(values, options.rate(name, stated_hz), warning=warning)
    known, times = options.with_rate(name, stated_hz), clock.values.astype(np.float64, copy=False)
    is_clock = clock.named_as_time or not clock.label
    not_times = f"`{clock.label}` rises, but not as times at this rate would, so it was not used."
    try:
        return time_column.place(name, values, times, clock.label, known)
    except time_column.UnevenError:
        if known.rate_hz is None:
            raise
        if not is_clock:
            return Placed(values, known.rate_hz, warning=not_times)
        start_s = times[0] * (labels.seconds_per_unit(clock.label) or 0)
        return Placed(values, known.rate_hz, start_s, _uneven(len(values) / known.rate_hz, times, clock.label))
    except InputError as error:
        if known.rate_hz and not is_clock and not labels.unknown_time_unit(clock.label):
            return Placed(values, known.rate_hz, warning=not_times)
        if stated_hz and isinstance(error, OtherRateError):
            raise InputError(
                f"{name} states a rate of {stated_hz:g} Hz, which its times contradict. Correct one of them."
            ) from error
        raise


def _uneven(seconds: float, times: Floats, label: str) -> str:
    spanned_s = (np.nanmax(times) - np.nanmin(times)) * (labels.seconds_per_unit(label) or 1)
    unit = " s" if labels.seconds_per_unit(label) else ""
    return (
        "The column of times is uneven, so the stated rate was used, and lost samples cannot be seen. "
        f"The samples last {seconds:.3g} s, and the times span {spanned_s:.3g}{unit}."
    )
