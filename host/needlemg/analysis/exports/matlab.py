"""Writes a result as MATLAB variables."""

import io
import json
from typing import Any

import numpy as np

from needlemg.analysis.exports import tables
from needlemg.analysis.result import UNIT_KEYS, Analysis
from needlemg.formats.firings import MATLAB_MARK
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats

_MATLAB_FORMAT = 1
_BY_CHANNEL = ["amplitudes_uv", "channel_ids", "templates_uv"]


def workspace(analysis: Analysis) -> bytes:
    """Return the content of a .mat file, in which `units` is an array of structures. An unknown value is NaN."""
    import scipy.io

    names = ["id", "firings", *UNIT_KEYS, "firings_s", "template_uv", "edits"]
    names += _BY_CHANNEL if analysis.channels else []
    units = np.zeros(len(analysis.units), [(name, object) for name in names])
    for at, (unit, row) in enumerate(zip(analysis.units, tables.unit_rows(analysis, ""), strict=True)):
        fields = {**row, "firings_s": unit.firings_s, "template_uv": unit.waveform_uv}
        fields |= _by_channel(unit) if analysis.channels else {}
        units[at] = tuple(_for_matlab(fields[name]) for name in names)
    variables = {
        MATLAB_MARK: _MATLAB_FORMAT,
        "recording": analysis.name,
        "rate_hz": analysis.rate_hz,
        "template_times_ms": tables.template_times_ms(analysis),
        "units": units,
        "warnings": np.array(analysis.warnings, object),
        "needlemg_version": analysis.provenance.version,
        "provenance": json.dumps(analysis.provenance.to_json()),
    }
    if analysis.channels:
        variables["channels"] = np.array(list(analysis.channels), object)
    if force := analysis.force:
        variables["force"] = {
            "values": force.values,
            "rate_hz": force.rate_hz,
            "start_s": force.start_s,
            "unit": force.unit,
        }
    scipy.io.savemat(content := io.BytesIO(), variables, oned_as="column")
    return content.getvalue()


def _by_channel(unit: MotorUnit) -> dict[str, Floats]:
    """Return arrays with a column for each channel, since a channel's name may be no name for a MATLAB field."""
    return {
        "amplitudes_uv": np.array([list(unit.amplitudes_uv.values())]),
        "channel_ids": np.array([[unit.channel_ids.get(name, np.nan) for name in unit.amplitudes_uv]], float),
        "templates_uv": np.column_stack(list(unit.waveforms_uv.values())),
    }


def _for_matlab(value: Any) -> Any:
    return np.nan if value is None else float(value) if isinstance(value, int) else value
