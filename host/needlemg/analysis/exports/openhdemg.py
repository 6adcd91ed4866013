"""A result in the file that openhdemg's `emg_from_json` opens."""

import gzip
import json
from typing import Any

import numpy as np

from needlemg.analysis.result import Analysis
from needlemg.errors import InputError

_MAX_OPENHDEMG_VALUES = 40_000_000  # it keeps two numbers a sample for every unit, as text


def emgfile(analysis: Analysis) -> bytes:
    """Its own gzipped JSON, with the force at the recording's rate. It numbers the units from 0; EXTRAS has ours."""
    analysis = analysis.without_rejected()
    samples_uv, units = analysis.source().samples_uv, analysis.units
    if len(samples_uv) * (len(units) + 1) > _MAX_OPENHDEMG_VALUES:
        raise InputError(f"{analysis.name} is too long for openhdemg's file. Use a .firings.csv, or cut the recording.")
    pulses = [np.minimum(np.rint(unit.firings_s * analysis.rate_hz), len(samples_uv) - 1).astype(int) for unit in units]
    firing = np.zeros((len(samples_uv), len(units)), np.int8)
    for column, own in enumerate(pulses):
        firing[own, column] = 1
    times_s = np.arange(len(samples_uv)) / analysis.rate_hz
    binary = _frame(firing)
    plain = {"SOURCE": "CUSTOMCSV", "FILENAME": analysis.name, "FSAMP": analysis.rate_hz, "IED": 1}
    plain |= {
        "EMG_LENGTH": len(samples_uv),
        "NUMBER_OF_MUS": len(units),
        "MUPULSES": [each.tolist() for each in pulses],
    }
    frames = {
        "RAW_SIGNAL": _frame(samples_uv.round(3)[:, None]),
        "REF_SIGNAL": _frame((analysis.force.at(times_s) if analysis.force else np.zeros(0))[:, None]),
        "ACCURACY": _frame(np.array([unit.estimated_accuracy for unit in units], float)[:, None]),
        "IPTS": binary,
        "BINARY_MUS_FIRING": binary,
        "EXTRAS": _extras(analysis),
    }
    document = {key: json.dumps(each) for key, each in plain.items()} | frames
    return gzip.compress(json.dumps(document).encode(), compresslevel=3, mtime=0)


def _extras(analysis: Analysis) -> str:
    """Return a row for each unit. A result with no unit still has a signal in µV, so it gets one for its warnings."""
    origin = [" ".join(analysis.warnings), analysis.provenance.version]
    rows = [[unit.id, unit.quality, unit.force_note, analysis.edits.get(unit.id, "")] for unit in analysis.units]
    columns = ["needlemg_unit", "quality", "force_note", "edits", "warnings", "needlemg_version"]
    return _frame(np.array([[*row, *origin] for row in rows or [[None] * 4]], object), columns)


def _frame(rows: Any, columns: list[str] | None = None) -> str:
    """As pandas writes a table in its "split" layout."""
    data = np.where(np.isnan(rows), np.array(None), rows) if rows.dtype.kind == "f" else rows
    layout = {"columns": columns or [*range(rows.shape[1])], "index": [*range(len(rows))], "data": data.tolist()}
    return json.dumps(layout, separators=(",", ":"))
