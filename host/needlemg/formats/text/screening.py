"""Refuses a large text file early, if an extract of it shows a fault. Other faults are left to the full reading."""

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels
from needlemg.formats.columns import Column
from needlemg.formats.options import ReadOptions
from needlemg.formats.text import audacity, choice, rows, settings, timing
from needlemg.formats.text.body import SETTING
from needlemg.formats.text.extract import Extract
from needlemg.formats.text.layout import NoTableError
from needlemg.formats.text.table import Table, parse
from needlemg.formats.text.vendors import ANY_OTHER

# The share of the sampled lines that may be damaged; a readable file has at most a twenty-fifth of this.
_MOST_DAMAGED_SHARE = 0.05
_MARGIN = 1.2  # for the error of an estimate
_EVEN_ROWS = 300  # the number of rows at the top from which the rate is estimated


def screen(name: str, extract: Extract, options: ReadOptions) -> None:
    """Raise InputError if the extract shows that the file cannot be read with these options."""
    if rows.long_lines(extract.head):
        return
    lines = extract.head + extract.sampled
    try:
        table = parse(name, "\n".join(lines), extract_of_rows=max(1, extract.estimated_lines // 2))
    except NoTableError:
        raise
    except InputError:
        return
    if not table.layout.separator or table.layout.rows[0] >= len(extract.head) or audacity.is_stereo(name, table):
        return
    _refuse_damage(name, table, lines, len(extract.head))
    found = timing.columns_of(table)
    restarts = table.layout.vendor is ANY_OTHER and any(map(SETTING.match, table.layout.preamble))
    if restarts or any(np.isnan(each.values).all() and not each.is_time for each in found):
        return  # the whole file may have other channels than these lines show
    chosen, clocks = choice.choose(name, found, options)
    choice.scale_uv(name, table, found, chosen, options)
    stated_hz = table.stated[found.index(chosen)].rate_hz or settings.rate_hz(table.layout.preamble)
    if clock := timing.clock_of(found, chosen, clocks):
        if not table.clocks_in_text:
            _refuse_span(
                name, clock, extract.estimated_lines, options, is_rate_known=bool(stated_hz or options.rate_hz)
            )
    elif not table.stated[found.index(chosen)].rate_error:
        filled = float(np.mean(~np.isnan(chosen.values[-len(extract.sampled) :])))
        _refuse_length(name, filled * extract.estimated_lines / options.rate(name, stated_hz) / _MARGIN, options)


def _refuse_damage(name: str, table: Table, lines: list[str], head_lines: int) -> None:
    damaged = [lines[at - 1] for at in map(int, table.body.corrupt_lines) if at > head_lines]
    if len(damaged) > max(10, _MOST_DAMAGED_SHARE * (len(lines) - head_lines)):
        raise InputError(
            f"{name} has too many lines that are not {table.layout.width} plain numbers, such as {damaged[0][:60]!r}."
        )


def _refuse_span(name: str, clock: Column, row_count: int, options: ReadOptions, *, is_rate_known: bool) -> None:
    """Raise InputError if the column of times spans too long, or shows the recording to be almost all gap.

    The second check is skipped if the rate is known, since uneven times may then be ignored.
    """
    unit_s, times = labels.seconds_per_unit(clock.label), clock.values[~np.isnan(clock.values)]
    if not unit_s or len(times) <= _EVEN_ROWS or not clock.rises:
        return
    span_s, step_s = (times[-1] - times[0]) * unit_s, (times[_EVEN_ROWS] - times[0]) * unit_s / _EVEN_ROWS
    _refuse_length(name, span_s, options)
    if not is_rate_known and step_s > 0 and span_s / step_s > 10 * row_count:
        options.check_size(name, int(span_s / step_s), 1 / step_s, held=int(_MARGIN * row_count))


def _refuse_length(name: str, least_s: float, options: ReadOptions) -> None:
    if least_s > options.max_seconds:
        raise InputError(
            f"{name} lasts {least_s:,.0f} s or more, and the limit is {options.max_seconds:g} s. "
            "Cut it into shorter recordings."
        )
