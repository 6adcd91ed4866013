"""Finds the unit of time, or the sampling rate, in which a table gives its firings."""

import re

import numpy as np

from needlemg.formats import labels
from needlemg.formats.tables.account import listed, some
from needlemg.formats.tables.table import Field, Table
from needlemg.formats.tables.vocabulary import tokens
from needlemg.formats.text import settings
from needlemg.recording import MAX_RATE_HZ, MIN_RATE_HZ, Floats


class Clock:
    """Turns a column into seconds, by the unit in its heading."""

    def __init__(self, table: Table, rate_hz: float | None) -> None:
        self._table, self._recording_hz = table, rate_hz
        self._stated_hz: set[float] = set()
        self.assumption = f"The columns were read as {some(table.header.headings)}." if table.header.named else ""

    def seconds(self, field: Field, values: Floats) -> Floats:
        unit = field.qualifier or self._unit_among_words(field)
        if not unit and (unknown := labels.unknown_time_unit(field.heading)):
            self._table.refuse_header(f"{field.name} is in {unknown!r}, an unknown unit. Use s, ms or samples.")
        in_phys_samples = field.key == "spike_times" and not unit and not np.nansum(values % 1)
        if in_phys_samples:
            self._table.account.note(f"The whole numbers under {field.name} were read as samples, as phy has them.")
        if in_phys_samples or unit == "samples" or field.key in ("sample", "pulses"):
            return values / self.rate_hz("Its times")
        return values * (labels.seconds_per_unit(unit) or 1)

    def _unit_among_words(self, field: Field) -> str:
        """Return the unit named anywhere in a heading that only resembles a known one, and note how it was read."""
        meaning = field.meaning
        if not (meaning and meaning.column.qualifiers and (meaning.weak or meaning.guessed)):
            return ""
        units = meaning.column.qualifiers
        unit, *others = sorted({units[word] for word in tokens(field.heading) if word in units}) or [""]
        if others:
            self._table.refuse_header(f"{field.name} names more than one unit of time. Keep one.")
        self._table.account.note(f"The column {field.name} was read as times of firings, in {unit or 's'}.")
        return unit

    def rate_hz(self, counted: str) -> float:
        """Return the rate that the table states in a column or a title, or else the recording's."""
        table = self._table
        for title in list(table.header.titles):
            if in_title := settings.rate_hz([re.sub("(?i)fsamp", "fs", " ".join(title[1]).strip())]):
                self._stated_hz.add(in_title)
                table.header.titles.remove(title)
        stated = self._stated_hz
        if field := table.field("sampling_rate"):
            values = table.numbers(field)
            stated |= set(np.unique(values[np.isfinite(values)]).tolist())
        if len(stated) > 1 or not all(MIN_RATE_HZ <= each <= MAX_RATE_HZ for each in stated):
            table.account.error(
                f"it states a sampling rate of {listed([f'{each:g}' for each in sorted(stated)[:5]])} Hz."
            )
            return np.nan
        if not (rate_hz := next(iter(stated), self._recording_hz)):
            table.account.error("it gives its times in samples, which need their rate. Give it with --rate HZ.")
            return np.nan
        self.assumption = f"{counted} were read as samples at {rate_hz:g} Hz."
        if stated:
            table.account.note(f"{self.assumption} The table states that rate.")
        else:
            self.assumption += " If they have another rate, give it in a column `fs`, or give the times in seconds."
        return rate_hz
