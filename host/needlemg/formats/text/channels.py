"""Reads each column's name, unit and rate from the lines above a table, at the places that the program's `Vendor`
gives.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels, time_column
from needlemg.formats.options import uv_per_unit
from needlemg.formats.text import settings
from needlemg.formats.text.body import Block, Body
from needlemg.formats.text.cells import cells_of, number
from needlemg.formats.text.layout import Layout
from needlemg.formats.text.vendors import Place, search
from needlemg.recording import Floats

_TRIED_ROWS = 20
_FINE_ROUNDING = 1e-4  # if rounding changes an interval by less than this share, the roundest rate is taken as true


@dataclass(frozen=True)
class Stated:
    """What a file states about one column."""

    label: str
    is_time: bool | None = None  # None where the program does not say
    alias: str = ""
    unit: str = ""
    rate_hz: float | None = None
    rate_error: float = 0  # the rate's relative error, if it comes from a coarsely rounded interval
    starts_s: tuple[float | None, ...] = ()  # the start time of each block
    count: float | None = None  # the number of samples that the file announces


def stated(name: str, layout: Layout, body: Body) -> list[Stated]:
    """Return what the file states about each column. Raises InputError if a later block disagrees with the first."""
    vendor, blocks = layout.vendor, body.blocks
    titles, times = _titles(layout, body.columns[0])
    channels = [at for at in range(layout.width) if not times[at]]

    def by_column(place: Place | None, lines: Sequence[str] = layout.preamble) -> dict[int, str]:
        values = place.values("\n".join(lines), layout.separator, channels) if place and channels else []
        return {
            at: value for at, value in zip(channels, values, strict=False) if value and len(values) <= len(channels)
        }

    for block in blocks:
        settings.check_block(name, layout.preamble, block.lines)
        _check_headings(name, layout, block)
        for place in (vendor.names, vendor.units, vendor.rates_hz, vendor.intervals_s):
            if not by_column(place, block.lines).items() <= by_column(place).items():
                raise InputError(
                    f"{name} has blocks with different channels, rates or units. Export each to a file of its own."
                )
    aliases, units, rates, intervals, counts = map(
        by_column, (vendor.aliases, vendor.units, vendor.rates_hz, vendor.intervals_s, vendor.counts)
    )
    starts = [by_column(vendor.starts_s, lines) for lines in (layout.preamble, *(each.lines for each in blocks))]
    found = []
    for at, title in enumerate(titles):
        unit = units.get(at, "")
        if vendor.amplified and uv_per_unit(unit) == uv_per_unit("V"):
            unit = ""
        rate_hz, error = _rate_of_interval(intervals.get(at, ""), vendor.unset_interval_s)
        found.append(
            Stated(
                f"{title} ({unit})" if vendor.names and uv_per_unit(unit) else title,
                times[at] if vendor.times and any(times) else None,
                aliases.get(at, ""),
                unit,
                _positive(rates.get(at, "").removesuffix("Hz")) or rate_hz,
                error,
                tuple(number(each.get(at, "?")) for each in starts),
                _positive(counts.get(at, "")),
            )
        )
    return found


def _titles(layout: Layout, first_column: Floats) -> tuple[list[str], list[bool]]:
    """Return each column's name, and whether it is one of times."""
    vendor, header = layout.vendor, "\n".join(layout.preamble)
    names = vendor.names.values(header, layout.separator, []) if vendor.names else []
    if len(names) >= layout.width > 1 and _advances_at(first_column, settings.rate_hz(layout.preamble)):
        names = names[: layout.width - 1]  # the others head no numbers
    if names and len(names) == layout.width:
        return names, [False] * len(names)
    if names and len(names) == layout.width - 1:
        unit = found[1] if (found := search(vendor.time_unit, header)) else "s"
        return [f"time ({unit})" if labels.seconds_per_unit(unit) else "time", *names], [True] + [False] * len(names)
    by_program = [bool(vendor.times and search(f"^({vendor.times})$", label)) for label in layout.labels]
    if any(by_program):
        return layout.labels, by_program
    return layout.labels, [labels.is_time(label) and not labels.is_quantity(label) for label in layout.labels]


def _advances_at(values: Floats, rate_hz: float | None) -> bool:
    """Return whether the first values are seconds at this rate."""
    steps = np.diff(values[:_TRIED_ROWS])
    return bool(rate_hz and len(steps) and np.allclose(steps, 1 / rate_hz, rtol=0.1, atol=0))


def _check_headings(name: str, layout: Layout, block: Block) -> None:
    if found := search(layout.vendor.headings, "\n".join(block.lines)):
        again = cells_of(found[0], layout.separator)
        if [*filter(None, again)] != [*filter(None, layout.labels + layout.beyond)]:
            raise InputError(
                f"{name} has a later block with other channels, {found[0][:80]!r}. Export each to a file of its own."
            )


def _positive(cell: str) -> float | None:
    value = number(cell.strip())
    return value if value and value > 0 else None


def _rate_of_interval(cell: str, unset_s: float | None) -> tuple[float | None, float]:
    """Return the rate, and the share by which the rounding of the interval may have changed it."""
    interval_s = _positive(cell)
    if interval_s is None or interval_s == unset_s or not 1e-9 < interval_s < 1e9:
        return None, 0
    rate_hz = round(1 / interval_s, 6)
    error = 0.5 * 10.0 ** int(Decimal(cell.replace(",", ".")).as_tuple().exponent) / interval_s
    if rate_hz.is_integer():
        return rate_hz, 0
    return (time_column.simplest(rate_hz, error), 0) if error < _FINE_ROUNDING else (rate_hz, error)
