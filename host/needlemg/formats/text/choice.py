"""Which column of a table the user means, and the unit that it is in."""

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import columns, labels
from needlemg.formats.columns import Column
from needlemg.formats.options import ReadOptions, uv_per_unit
from needlemg.formats.text.table import Table


def choose(name: str, found: list[Column], options: ReadOptions) -> tuple[Column, list[Column]]:
    """Return the chosen column, and those that may hold times. One that merely rises can be chosen by its name."""
    clocks = columns.clocks(found)
    signals = [each for each in found if each not in clocks and not np.isnan(each.values).all()]
    signals.sort(key=lambda each: labels.is_quantity(each.label) and each.rises)  # so a ramp shifts no channel's number
    wanted = str(options.channel).strip().casefold()
    for each in (*signals, *(each for each in clocks if not each.named_as_time)):
        if options.channel is not None and wanted in each.names:
            signals = signals if each in signals else [*signals, each]
            break
    if not signals:
        raise InputError(f"{name} holds no signal: its columns are times, or empty.")
    return columns.choose(name, signals, clocks, options), clocks


def scale_uv(name: str, table: Table, found: list[Column], chosen: Column, options: ReadOptions) -> float:
    """Return the µV in one of the column's values."""
    return options.scale(
        f"{name}: the column `{chosen.label[:80]}`" if chosen.label else name, _unit(table, found, chosen)
    )


def _unit(table: Table, found: list[Column], chosen: Column) -> str | None:
    """Where its heading and its program's setting name different voltages, return both, which is no unit."""
    in_heading, in_setting = labels.stated_unit(chosen.label), table.stated[found.index(chosen)].unit
    if in_setting and not uv_per_unit(in_setting) and not uv_per_unit(in_heading or ""):
        return in_setting
    scales = {uv_per_unit(in_heading or ""), uv_per_unit(in_setting)}
    return f"{in_heading} and {in_setting}" if None not in scales and len(scales) == 2 else chosen.stated_unit
