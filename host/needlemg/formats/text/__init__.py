"""CSV, TSV and other text: a column of samples, maybe beside a column of times."""

from pathlib import Path

import numpy as np

from needlemg.errors import InputError
from needlemg.formats import columns, labels
from needlemg.formats.decoding import decode
from needlemg.formats.options import ReadOptions
from needlemg.formats.text import audacity, natus, settings, timing
from needlemg.formats.text.clean import parse_clean
from needlemg.formats.text.table import parse
from needlemg.recording import CORRUPT_NOTE, DAMAGE_NOTE, Recording, clock_note

MAX_BYTES = 256 << 20
_NAMED_LINES = 20


def read(path: Path, options: ReadOptions) -> Recording:
    name = str(path)
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES >> 20} MiB for text. Cut it up.")
    text = decode(path.read_bytes())
    if natus.is_export(text):
        return natus.read(name, path.stem, text, options)
    table = audacity.as_headed(name, parse_clean(name, text) or parse(name, text))
    found = timing.columns_of(table, settings.unit(table.preamble))
    clocks = columns.clocks(found)
    signals = [each for each in found if each not in clocks and not np.isnan(each.values).all()]
    if not signals:
        raise InputError(f"{name} holds no signal: its columns are times, or empty.")
    chosen = columns.choose(name, signals, clocks, options)
    scale_uv = options.scale(name, chosen.stated_unit)
    values, rate_hz, start_s, warning = timing.placed(name, table, found, chosen, clocks, options)
    corrupt = ", ".join(table.corrupt_lines[:_NAMED_LINES]) + " and more" * (len(table.corrupt_lines) > _NAMED_LINES)
    notes = {CORRUPT_NOTE: corrupt, DAMAGE_NOTE: warning, **clock_note(start_s)}
    return Recording(
        values * scale_uv,
        rate_hz,
        name=path.stem,
        notes={k: each for k, each in notes.items() if each},
        other_unit=options.other_unit(labels.other_unit(chosen.label)),
    )


def write(path: Path, recording: Recording) -> None:
    separator = "," if path.suffix.lower() == ".csv" else "\t"
    times_s = np.arange(len(recording.samples_uv)) / recording.rate_hz
    heading = "emg_uv" if recording.other_unit is None else f"channel ({recording.plain_unit})"
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"time_s{separator}{heading}\n")
        np.savetxt(file, np.column_stack([times_s, recording.samples_uv]), ["%.9f", "%.8g"], separator)
