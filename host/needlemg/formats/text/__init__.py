"""Reads and writes recordings in CSV, TSV and other text, where a column of samples may stand beside a column of times.

Start with `read` in this file. `table.py` parses the text, `choice.py` picks the channel, and `timing.py` finds its
rate and gaps. `vendors.py` describes the exports of particular programs.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import labels, marks
from needlemg.formats.decoding import decode
from needlemg.formats.options import ReadOptions
from needlemg.formats.text import audacity, choice, extract, natus, remarks, settings, timing
from needlemg.formats.text.clean import parse_clean
from needlemg.formats.text.screening import screen
from needlemg.formats.text.table import Table, parse
from needlemg.recording import CORRUPT_NOTE, DAMAGE_NOTE, Mark, Recording, clock_note

MAX_BYTES = 256 << 20
SCREENED_FROM_BYTES = 1 << 20
_NAMED_LINES = 20


def read(path: Path, options: ReadOptions) -> Recording:
    name, size = str(path), path.stat().st_size
    if size > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES >> 20} MiB for text. Cut it up.")
    if size >= SCREENED_FROM_BYTES and not natus.is_export("\n".join((lines := extract.of(path)).head)):
        screen(name, lines, options)
    text = decode(path.read_bytes())
    if natus.is_export(text):
        return natus.read(name, path.stem, text, options)
    return _recording(name, path.stem, audacity.as_headed(name, parse_clean(name, text) or parse(name, text)), options)


def _recording(name: str, stem: str, table: Table, options: ReadOptions) -> Recording:
    found = timing.columns_of(table)
    chosen, clocks = choice.choose(name, found, options)
    scale_uv = choice.scale_uv(name, table, found, chosen, options)
    values, rate_hz, start_s, about_times = timing.placed(name, table, found, chosen, clocks, options)
    marked: list[Mark] = []
    about_remarks: list[str] = []
    if table.body.remarks:
        rows = timing.placed(name, table, found, chosen, clocks, options, row_numbers=True).values
        marked, about_remarks = remarks.as_marks(table.layout, table.body.remarks, rows, rate_hz, start_s)
    corrupt = table.body.corrupt_lines
    notes = {
        CORRUPT_NOTE: ", ".join(corrupt[:_NAMED_LINES]) + (" and more" if corrupt[_NAMED_LINES:] else ""),
        DAMAGE_NOTE: " ".join(filter(None, [about_times, *about_remarks, *_about_unread_lines(table)])),
    }
    return Recording(
        values * scale_uv,
        rate_hz,
        name=stem,
        notes={note: text for note, text in notes.items() if text} | clock_note(start_s),
        marks=marked,
        other_unit=options.other_unit(table.stated[found.index(chosen)].unit or labels.other_unit(chosen.label)),
    )


def _heads_columns(line: str, table: Table) -> bool:
    return table.layout.width > 1 and all(label and label.split()[0] in line for label in table.layout.labels)


def _about_unread_lines(table: Table) -> Iterator[str]:
    if lines := settings.unapplied([line for line in table.layout.preamble if not _heads_columns(line, table)]):
        yield f"These lines above the samples were not applied: {marks.listed(lines)}. Check the result against them."
    if table.body.unread_lines:
        yield f"The words at line {marks.listed(table.body.unread_lines)}, below the first samples, were not used."


def write(path: Path, recording: Recording) -> None:
    separator = "," if path.suffix.lower() == ".csv" else "\t"
    times_s = np.arange(len(recording.samples_uv)) / recording.rate_hz
    heading = "emg_uv" if recording.other_unit is None else f"channel ({recording.plain_unit})"
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"time_s{separator}{heading}\n")
        np.savetxt(file, np.column_stack([times_s, recording.samples_uv]), ["%.9f", "%.8g"], separator)
