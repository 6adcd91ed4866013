"""A result as CSV tables: of its units, of their firings, and of their templates."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from needlemg.analysis.result import UNIT_KEYS, Analysis, unit_json
from needlemg.formats import spreadsheet
from needlemg.recording import SAMPLES_PER_MS, Floats

ORIGIN_COLUMNS = ("warnings", "needlemg_version")
UNIT_COLUMNS = ("recording", "id", "firings", *UNIT_KEYS, "edits", *ORIGIN_COLUMNS)


def unit_rows(analysis: Analysis, recording: str) -> Iterator[dict[str, Any]]:
    """Each row has the warnings, so that they stay with it when tables are joined or filtered."""
    for unit in analysis.units:
        about = {"recording": recording, "firings": len(unit.firings_s), "edits": analysis.edits.get(unit.id, "")}
        yield {**about, **unit_json(unit), **_origin(analysis)}


def units(analysis: Analysis) -> bytes:
    return spreadsheet.dumps(list(unit_rows(analysis, analysis.name)), UNIT_COLUMNS).encode()


def firings(analysis: Analysis) -> bytes:
    analysis, rows = analysis.without_rejected(), []
    for unit in analysis.units:
        columns = {"time_s": unit.firings_s.round(6), "rate_hz": np.r_[np.nan, 1 / np.diff(unit.firings_s)].round(3)}
        if analysis.force:
            columns["force"] = analysis.force.at(unit.firings_s)
        for values in np.column_stack(list(columns.values())).tolist():
            known = {name: None if np.isnan(each) else each for name, each in zip(columns, values, strict=True)}
            rows.append({"unit": unit.id, **known})
    rows.sort(key=lambda row: row["time_s"] or 0)
    return _long_table(analysis, rows, ["unit", "time_s", "rate_hz", *(["force"] if analysis.force else [])])


def templates(analysis: Analysis) -> bytes:
    analysis = analysis.without_rejected()
    columns = {"time_ms": template_times_ms(analysis)}
    columns |= {f"unit_{unit.id}_uv": unit.waveform_uv.round(2) for unit in analysis.units}
    rows = [dict(zip(columns, values, strict=True)) for values in np.column_stack(list(columns.values())).tolist()]
    return _long_table(analysis, rows, list(columns))


def template_times_ms(analysis: Analysis) -> Floats:
    length = len(analysis.units[0].waveform_uv) if analysis.units else 0
    return (np.arange(length) - length // 2) / SAMPLES_PER_MS


def _long_table(analysis: Analysis, rows: list[dict[str, Any]], columns: Sequence[str]) -> bytes:
    """Only the first row has the warnings and the version, since there may be a million rows."""
    rows = [*({**row, **_origin(analysis)} for row in rows[:1]), *rows[1:]]
    return spreadsheet.dumps(rows, [*columns, *ORIGIN_COLUMNS]).encode()


def _origin(analysis: Analysis) -> dict[str, str]:
    return {"warnings": " ".join(analysis.warnings), "needlemg_version": analysis.provenance.version}
