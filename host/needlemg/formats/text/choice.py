"""Finds the column of a table that the user means, and that column's unit."""

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import columns, labels
from needlemg.formats.columns import Column
from needlemg.formats.options import ReadOptions, uv_per_unit
from needlemg.formats.text.table import Table


def choose(name: str, found: list[Column], options: ReadOptions) -> tuple[Column, list[Column]]:
    """Return the chosen column, and the columns that may hold times.

    A column that rises but is not named as a time can still be chosen by its name.
    """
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
    """Return the column's stated unit.

    If its heading and its program's setting name different voltages, both are returned in one text, so that the user is
    asked for the unit.
    """
    in_heading, in_setting = labels.stated_unit(chosen.label), table.stated[found.index(chosen)].unit
    if in_setting and not uv_per_unit(in_setting) and not uv_per_unit(in_heading or ""):
        return in_setting
    scales = {uv_per_unit(in_heading or ""), uv_per_unit(in_setting)}
    return f"{in_heading} and {in_setting}" if None not in scales and len(scales) == 2 else chosen.stated_unit
