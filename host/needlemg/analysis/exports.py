"""A decomposition in the files of the tools that come next."""

import base64
import gzip
import html
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from needlemg.analysis import results, unit_table
from needlemg.analysis.result import Analysis
from needlemg.errors import InputError
from needlemg.formats import eaf, files, spreadsheet
from needlemg.formats.firings import MATLAB_MARK
from needlemg.measurement.units import MotorUnit
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats

_MATLAB_FORMAT = 1
_MAX_OPENHDEMG_VALUES = 40_000_000  # it keeps two numbers a sample for every unit, as text
_PICTURE_DPI = 130
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>body {{ font: 14px system-ui, sans-serif; max-width: 70rem; margin: 1rem auto }} img {{ width: 100% }}
table {{ border-collapse: collapse }}
td, th {{ padding: 0.15rem 0.6rem; text-align: right; border-bottom: 1px solid #ddd }}
:is(td, th):last-child {{ text-align: left }}</style></head>
<body><img alt="The decomposition" src="data:image/png;base64,{picture}">
{tables}</body></html>
"""


def ending_of(path: Path) -> str:
    for ending in sorted(WRITERS, key=len, reverse=True):
        if path.name.lower().endswith(ending):
            return ending
    raise InputError(f"--out must end with one of {', '.join(WRITERS)}.")


def write(path: Path, analysis: Analysis) -> None:
    files.write_bytes(path, WRITERS[ending_of(path)](analysis))


def _json(analysis: Analysis) -> bytes:
    return (json.dumps(results.document(analysis)) + "\n").encode()


def _units_csv(analysis: Analysis) -> bytes:
    return spreadsheet.dumps(list(results.unit_rows(analysis, analysis.name)), results.UNIT_COLUMNS).encode()


def _firings_csv(analysis: Analysis) -> bytes:
    rows = []
    for unit in analysis.units:
        columns = {"time_s": unit.firings_s.round(6), "rate_hz": np.r_[np.nan, 1 / np.diff(unit.firings_s)].round(3)}
        if analysis.force:
            columns["force"] = analysis.force.at(unit.firings_s)
        for values in np.column_stack(list(columns.values())).tolist():
            known = {name: None if np.isnan(each) else each for name, each in zip(columns, values, strict=True)}
            rows.append({"unit": unit.id, **known})
    rows.sort(key=lambda row: row["time_s"] or 0)
    return spreadsheet.dumps(rows, ["unit", "time_s", "rate_hz", *(["force"] if analysis.force else [])]).encode()


def _templates_csv(analysis: Analysis) -> bytes:
    columns = {"time_ms": _template_times_ms(analysis)}
    columns |= {f"unit_{unit.id}_uv": unit.waveform_uv.round(2) for unit in analysis.units}
    rows = [dict(zip(columns, values, strict=True)) for values in np.column_stack(list(columns.values())).tolist()]
    return spreadsheet.dumps(rows, list(columns)).encode()


def _template_times_ms(analysis: Analysis) -> Floats:
    length = len(analysis.units[0].waveform_uv) if analysis.units else 0
    return (np.arange(length) - length // 2) / SAMPLES_PER_MS


def _emglab(analysis: Analysis) -> bytes:
    templates = {unit.id: _emglab_template(unit, analysis) for unit in analysis.units}
    return eaf.dumps(results.firings_of(analysis), templates).encode()


def _emglab_template(unit: MotorUnit, analysis: Analysis) -> eaf.Template:
    """At the recording's own rate and with its own sign, as EMGLAB will show it."""
    half = len(unit.waveform_uv) // 2
    reach = int(half * analysis.rate_hz / RATE_HZ)
    places = half + np.arange(-reach, reach + 1) * RATE_HZ / analysis.rate_hz
    samples_uv = np.interp(places, np.arange(len(unit.waveform_uv)), unit.waveform_uv)
    return eaf.Template(-samples_uv if analysis.inverted else samples_uv, analysis.rate_hz)


def _matlab(analysis: Analysis) -> bytes:
    """`units` is an array of structures. What is not known is NaN."""
    import scipy.io

    names = [*results.UNIT_COLUMNS[1:], "firings_s", "template_uv"]
    units = np.zeros(len(analysis.units), [(name, object) for name in names])
    for at, (unit, row) in enumerate(zip(analysis.units, results.unit_rows(analysis, ""), strict=True)):
        fields = {**row, "firings_s": unit.firings_s, "template_uv": unit.waveform_uv}
        units[at] = tuple(_for_matlab(fields[name]) for name in names)
    variables = {
        MATLAB_MARK: _MATLAB_FORMAT,
        "recording": analysis.name,
        "rate_hz": analysis.rate_hz,
        "template_times_ms": _template_times_ms(analysis),
        "units": units,
    }
    if force := analysis.force:
        variables["force"] = {
            "values": force.values,
            "rate_hz": force.rate_hz,
            "start_s": force.start_s,
            "unit": force.unit,
        }
    scipy.io.savemat(content := io.BytesIO(), variables, oned_as="column")
    return content.getvalue()


def _for_matlab(value: Any) -> Any:
    return np.nan if value is None else float(value) if isinstance(value, int) else value


def _openhdemg(analysis: Analysis) -> bytes:
    """Its own gzipped JSON, with the force at the recording's rate. It numbers the units from 0; EXTRAS has ours."""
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
        "EXTRAS": _frame(
            np.array([[unit.id, unit.quality, unit.force_note] for unit in units], object).reshape(-1, 3),
            ["needlemg_unit", "quality", "force_note"],
        ),
    }
    document = {key: json.dumps(each) for key, each in plain.items()} | frames
    return gzip.compress(json.dumps(document).encode(), compresslevel=3, mtime=0)


def _frame(rows: Any, columns: list[str] | None = None) -> str:
    """As pandas writes a table in its "split" layout."""
    data = np.where(np.isnan(rows), np.array(None), rows) if rows.dtype.kind == "f" else rows
    layout = {"columns": columns or [*range(rows.shape[1])], "index": [*range(len(rows))], "data": data.tolist()}
    return json.dumps(layout, separators=(",", ":"))


def _png(analysis: Analysis) -> bytes:
    analysis.plot().savefig(content := io.BytesIO(), format="png", dpi=_PICTURE_DPI)
    return content.getvalue()


def _page(analysis: Analysis) -> bytes:
    picture = base64.b64encode(_png(analysis)).decode()
    tables = unit_table.as_html(analysis.headline, analysis.units, analysis.force, analysis.warnings)
    return _PAGE.format(title=html.escape(analysis.name), picture=picture, tables=tables).encode(errors="replace")


WRITERS: dict[str, Callable[[Analysis], bytes]] = {
    ".json": _json,
    ".csv": _units_csv,
    ".firings.csv": _firings_csv,
    ".templates.csv": _templates_csv,
    ".eaf": _emglab,
    ".mat": _matlab,
    ".openhdemg.json": _openhdemg,
    ".png": _png,
    ".html": _page,
}
