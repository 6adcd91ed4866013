"""An analysis as plain data: the rows of a table, our JSON, and the form in which it is stored."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from needlemg.analysis.result import UNIT_KEYS, Analysis, unit_json
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.jitter import FibrePair
from needlemg.measurement.parameters import measure
from needlemg.measurement.pattern import Interference
from needlemg.measurement.readings import Readings
from needlemg.measurement.spontaneous.rest import Rest
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Floats

UNIT_COLUMNS = ("recording", "id", "firings", *UNIT_KEYS)


def firings_of(analysis: Analysis) -> dict[int, Floats]:
    return {unit.id: unit.firings_s for unit in analysis.units}


def unit_rows(analysis: Analysis, recording: str) -> Iterator[dict[str, Any]]:
    for unit in analysis.units:
        yield {"recording": recording, "firings": len(unit.firings_s), **unit_json(unit)}


def document(analysis: Analysis) -> dict[str, Any]:
    marks = analysis.recording.marks if analysis.recording else ()
    return {**analysis.to_json(), "marks": [mark._asdict() for mark in marks]}


def stored(analysis: Analysis) -> dict[str, Any]:
    """All of an analysis as plain data, which `restored` turns back."""
    pattern = analysis.interference.to_json() if analysis.interference else None
    units, rest = [stored_unit(unit) for unit in analysis.units], analysis.rest and analysis.rest.to_json()
    return {
        **{name: value for name, value in vars(analysis).items() if name not in ("force", "recording")},
        "units": units,
        "interference": pattern,
        "rest": rest,
        "signal": analysis.signal and vars(analysis.signal),
    }


def stored_unit(unit: MotorUnit) -> dict[str, Any]:
    return {
        **vars(unit),
        "firings_s": unit.firings_s.tolist(),
        "waveform_uv": unit.waveform_uv.tolist(),
        "pairs": [vars(pair) for pair in unit.pairs],
    }


def restored_unit(data: dict[str, Any], duration_rule: str) -> MotorUnit:
    """An older release counted phases and turns as the papers do under either rule, so they are counted again."""
    arrays = {name: np.array(data[name], float) for name in ("firings_s", "waveform_uv")}
    pairs = tuple(FibrePair(**each) for each in data.get("pairs", ()))
    unit = MotorUnit(**{**data, **arrays, "cursors": tuple(data["cursors"]), "pairs": pairs})
    if duration_rule != CLINICAL or unit.clinical_counts:
        return unit
    counted = measure(unit.waveform_uv, *unit.cursors, clinical=True)
    return dataclasses.replace(unit, phases=counted.phases, turns=counted.turns, clinical_counts=True)


def restored(data: dict[str, Any]) -> Analysis:
    units = tuple(restored_unit(each, data["duration_rule"]) for each in data["units"])
    pattern = Interference.from_json(data["interference"]) if data.get("interference") else None
    rest = Rest.from_json(data["rest"]) if data.get("rest") else None
    readings = Readings(**data["signal"]) if data.get("signal") else None
    parts = {"units": units, "interference": pattern, "rest": rest, "signal": readings}
    return Analysis(**{**data, **parts, "warnings": tuple(data["warnings"])})
