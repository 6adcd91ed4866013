"""Writes a result as four CSV tables: the units, each unit in each contraction, the firings and the templates."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from needlemg.analysis.contractions.finding import Contraction
from needlemg.analysis.contractions.membership import contraction_of_each
from needlemg.analysis.result import UNIT_KEYS, Analysis, rounded
from needlemg.formats import spreadsheet
from needlemg.measurement.firing import PAUSE_S
from needlemg.measurement.in_contraction import UnitInContraction
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

ORIGIN_COLUMNS = ("warnings", "needlemg_version")
CONTRACTION_COLUMNS = (
    *("unit", "contraction", *(each.name for each in dataclasses.fields(Contraction))),
    *(each.name for each in dataclasses.fields(UnitInContraction) if each.name != "contraction"),
    *("force_unit", "estimated_accuracy", "edits"),
)
FIRING_COLUMNS = ("unit", "time_s", "rate_hz", "force", "contraction", "force_unit", "force_percent_mvc")

Row = dict[str, Any]


def unit_columns(channels: Sequence[str]) -> list[str]:
    """Return the columns of a table of units, except `ORIGIN_COLUMNS`.

    `channels` has the channels' names if several were analysed, and is otherwise empty.
    """
    return ["recording", "id", "firings", *UNIT_KEYS, "force_unit", *map(_amplitude_column, channels), "edits"]


def unit_rows(analysis: Analysis, recording: str) -> Iterator[Row]:
    """Yield a row for each unit.

    Every row has the warnings, so they are not lost when tables are joined or filtered.
    """
    for unit in analysis.units:
        values = {name: getattr(unit, name) for name in ("id", *UNIT_KEYS)}
        amplitudes_uv = {_amplitude_column(name): round(each, 4) for name, each in unit.amplitudes_uv.items()}
        about = {"recording": recording, "firings": len(unit.firings_s), "edits": analysis.edits.get(unit.id, "")}
        yield {**about, **rounded(values), **amplitudes_uv, "force_unit": _force_unit(analysis), **origin(analysis)}


def contraction_rows(analysis: Analysis) -> Iterator[Row]:
    """Yield a row for each unit in each contraction, leaving out rejected units.

    If there are no units, yield one row for each contraction.
    """
    analysis = analysis.without_rejected()
    shared = {"force_unit": _force_unit(analysis), **origin(analysis)}
    for at, contraction in enumerate(analysis.contractions):
        about = {"contraction": at + 1, **rounded(vars(contraction)), **shared}
        for unit in analysis.units:
            trust = {"estimated_accuracy": unit.estimated_accuracy, "edits": analysis.edits.get(unit.id, "")}
            yield {"unit": unit.id, **about, **rounded(vars(unit.contractions[at])), **trust}
        if not analysis.units:
            yield about


def firing_rows(analysis: Analysis) -> list[Row]:
    """Return a row for each firing, in order of time, without rejected units."""
    rows = [row for unit in analysis.without_rejected().units for row in _firings_of(unit, analysis)]
    return sorted(rows, key=lambda row: row["time_s"])


def units(analysis: Analysis) -> bytes:
    columns = [*unit_columns(list(analysis.channels)), *ORIGIN_COLUMNS]
    return spreadsheet.dumps(list(unit_rows(analysis, analysis.name)), columns).encode()


def contractions(analysis: Analysis) -> bytes:
    return spreadsheet.dumps(list(contraction_rows(analysis)), [*CONTRACTION_COLUMNS, *ORIGIN_COLUMNS]).encode()


def firings(analysis: Analysis) -> bytes:
    columns = [each for each in FIRING_COLUMNS if analysis.force or not each.startswith("force")]
    return _long_table(analysis.without_rejected(), firing_rows(analysis), columns)


def templates(analysis: Analysis) -> bytes:
    analysis = analysis.without_rejected()
    columns = {"time_ms": template_times_ms(analysis)}
    columns |= {f"unit_{unit.id}_uv": unit.waveform_uv.round(2) for unit in analysis.units}
    for unit in analysis.units:
        columns |= {f"unit_{unit.id}_on_{name}_uv": each.round(2) for name, each in unit.waveforms_uv.items()}
    rows = [dict(zip(columns, values, strict=True)) for values in np.column_stack(list(columns.values())).tolist()]
    return _long_table(analysis, rows, list(columns))


def template_times_ms(analysis: Analysis) -> Floats:
    length = len(analysis.units[0].waveform_uv) if analysis.units else 0
    return (np.arange(length) - length // 2) / SAMPLES_PER_MS


def _firings_of(unit: MotorUnit, analysis: Analysis) -> Iterator[Row]:
    times_s, timeline = unit.firings_s, analysis.timeline
    columns = {"time_s": times_s.round(6), "rate_hz": np.r_[np.nan, 1 / np.diff(times_s)].round(3)}
    if timeline and (scale := timeline.scale):
        columns["force"] = scale.force.at(times_s)
        columns["force_percent_mvc"] = (100 * scale.above_rest(columns["force"]) / (scale.force.mvc or np.nan)).round(4)
    numbers = contraction_of_each(times_s, timeline).tolist() if timeline else [0] * len(times_s)
    # A pause that crosses the edge of a contraction is a rest, so it gives no firing rate.
    columns["rate_hz"][1:][(np.diff(numbers) != 0) & (np.diff(times_s) > PAUSE_S)] = np.nan
    for values, number in zip(np.column_stack(list(columns.values())).tolist(), numbers, strict=True):
        known = {name: None if math.isnan(each) else each for name, each in zip(columns, values, strict=True)}
        yield {"unit": unit.id, **known, "contraction": number or None, "force_unit": _force_unit(analysis)}


def _amplitude_column(channel: str) -> str:
    return f"amplitude_on_{channel}_uv"


def _force_unit(analysis: Analysis) -> str:
    return analysis.force.unit_name if analysis.force else ""


def _long_table(analysis: Analysis, rows: list[Row], columns: Sequence[str]) -> bytes:
    """Return a CSV file with the warnings and the version in its first row only, as there may be a million rows."""
    rows = [*({**row, **origin(analysis)} for row in rows[:1]), *rows[1:]]
    return spreadsheet.dumps(rows, [*columns, *ORIGIN_COLUMNS]).encode()


def origin(analysis: Analysis) -> dict[str, str]:
    """Return the values of `ORIGIN_COLUMNS`: the result's warnings and needlemg's version."""
    return {"warnings": " ".join(analysis.warnings), "needlemg_version": analysis.provenance.version}
