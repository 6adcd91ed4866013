"""Writes a result as the file that openhdemg's `emg_from_json` opens."""

import gzip
import json
from typing import Any

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.recording import Floats, Recording

_MAX_OPENHDEMG_VALUES = 40_000_000  # openhdemg's file has two numbers for every sample of every unit, as text


def emgfile(analysis: Analysis) -> bytes:
    """Return openhdemg's gzipped JSON, with the force resampled to the recording's rate.

    openhdemg numbers the units from 0, so needlemg's numbers are given in the table EXTRAS.
    """
    analysis = analysis.without_rejected()
    recordings, units = [each.source() for each in analysis.channels.values() or [analysis]], analysis.units
    rate_hz = max(each.rate_hz for each in recordings)
    length = round(rate_hz * max(each.seconds for each in recordings))
    if length * (len(units) + len(recordings)) > _MAX_OPENHDEMG_VALUES:
        raise InputError(f"{analysis.name} is too long for openhdemg's file. Use a .firings.csv, or cut the recording.")
    pulses = [np.minimum(np.rint(unit.firings_s * rate_hz), length - 1).astype(int) for unit in units]
    firing = np.zeros((length, len(units)), np.int8)
    for column, own in enumerate(pulses):
        firing[own, column] = 1
    times_s = np.arange(length) / rate_hz
    binary = _frame(firing)
    plain = {"SOURCE": "CUSTOMCSV", "FILENAME": analysis.name, "FSAMP": rate_hz, "IED": 1}
    plain |= {
        "EMG_LENGTH": length,
        "NUMBER_OF_MUS": len(units),
        "MUPULSES": [each.tolist() for each in pulses],
    }
    frames = {
        "RAW_SIGNAL": _frame(np.column_stack([_samples_uv(each, rate_hz, length) for each in recordings]).round(3)),
        "REF_SIGNAL": _frame((analysis.force.at(times_s) if analysis.force else np.zeros(0))[:, None]),
        "ACCURACY": _frame(np.array([unit.estimated_accuracy for unit in units], float)[:, None]),
        "IPTS": binary,
        "BINARY_MUS_FIRING": binary,
        "EXTRAS": _extras(analysis),
    }
    document = {key: json.dumps(each) for key, each in plain.items()} | frames
    return gzip.compress(json.dumps(document).encode(), compresslevel=3, mtime=0)


def _samples_uv(recording: Recording, rate_hz: float, length: int) -> Floats:
    """Return a channel at the file's one rate and length.

    A slower channel is interpolated, and a shorter ends in NaN.
    """
    places = np.arange(length) * (recording.rate_hz / rate_hz)
    return np.interp(places, np.arange(len(recording.samples_uv)), recording.samples_uv, right=np.nan)


def _extras(analysis: Analysis) -> str:
    """Return the table EXTRAS, with a row for each unit. A result with no units gets one row, to carry its warnings."""
    origin = [" ".join(analysis.warnings), analysis.provenance.version]
    rows = [[unit.id, unit.quality, unit.force_note, analysis.edits.get(unit.id, "")] for unit in analysis.units]
    columns = ["needlemg_unit", "quality", "force_note", "edits", "warnings", "needlemg_version"]
    rows = [[*row, *origin] for row in rows or [[None] * 4]]
    if names := list(analysis.channels):
        columns += ["channel", "raw_signal_column"]
        channels = [[unit.channel, names.index(unit.channel or "")] for unit in analysis.units] or [[None] * 2]
        rows = [[*row, *own] for row, own in zip(rows, channels, strict=True)]
    return _frame(np.array(rows, object), columns)


def _frame(rows: Any, columns: list[str] | None = None) -> str:
    """Return a table as JSON, in the "split" layout of pandas."""
    data = np.where(np.isnan(rows), np.array(None), rows) if rows.dtype.kind == "f" else rows
    layout = {"columns": columns or [*range(rows.shape[1])], "index": [*range(len(rows))], "data": data.tolist()}
    return json.dumps(layout, separators=(",", ":"))
