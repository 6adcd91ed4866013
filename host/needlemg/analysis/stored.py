"""Converts an analysis to and from the plain data that studies, edits files and archives store."""

import dataclasses
from typing import Any

import numpy as np

from needlemg.analysis.provenance import UNRECORDED_VERSION, Provenance
from needlemg.analysis.result import Analysis
from needlemg.analysis.window import Window
from needlemg.measurement.cursors import CLINICAL
from needlemg.measurement.jitter import FibrePair
from needlemg.measurement.parameters import measure
from needlemg.measurement.pattern import Interference
from needlemg.measurement.readings import Readings
from needlemg.measurement.spontaneous.rest import Rest
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Mark

_NEVER_STORED = ("force", "recording", "activity", "timeline", "contraction_warnings", "channels")
_NEVER_STORED_OF_UNIT = (
    *("recruitment_percent_mvc", "derecruitment_percent_mvc", "threshold_contraction", "contractions"),
    *("channel", "amplitudes_uv", "waveforms_uv", "channel_ids"),
)
_STORED_IF_ANY = ("marks", "edits", "provenance", "window")


def as_data(analysis: Analysis) -> dict[str, Any]:
    """Return the stored fields of an analysis as plain data, which `from_data` turns back into an analysis."""
    optional = {
        "marks": analysis.marks,
        "window": analysis.window,
        "edits": list(analysis.edits.items()),
        "provenance": analysis.provenance.inputs and analysis.provenance.to_json(),
    }
    return {
        **{name: value for name, value in vars(analysis).items() if name not in _NEVER_STORED + _STORED_IF_ANY},
        "warnings": analysis.without_contractions().warnings,
        "units": [unit_as_data(unit) for unit in analysis.units],
        "interference": analysis.interference and analysis.interference.to_json(),
        "rest": analysis.rest and analysis.rest.to_json(),
        "signal": analysis.signal and vars(analysis.signal),
        **{name: value for name, value in optional.items() if value},
    }


def unit_as_data(unit: MotorUnit) -> dict[str, Any]:
    return {
        **{name: value for name, value in vars(unit).items() if name not in _NEVER_STORED_OF_UNIT},
        "firings_s": unit.firings_s.tolist(),
        "waveform_uv": unit.waveform_uv.tolist(),
        "pairs": [pair.to_json() for pair in unit.pairs],
    }


def unit_from_data(data: dict[str, Any], duration_rule: str) -> MotorUnit:
    """Rebuild a motor unit from its stored data.

    Data without `clinical_counts` has its phases and turns counted as the papers count them, whatever the rule. Under
    the clinical rule, they are therefore counted again.
    """
    arrays = {name: np.array(data[name], float) for name in ("firings_s", "waveform_uv")}
    pairs = tuple(FibrePair(**each) for each in data.get("pairs", ()))
    unit = MotorUnit(**{**data, **arrays, "cursors": tuple(data["cursors"]), "pairs": pairs})
    if duration_rule != CLINICAL or unit.clinical_counts:
        return unit
    counted = measure(unit.waveform_uv, *unit.cursors, clinical=True)
    return dataclasses.replace(unit, phases=counted.phases, turns=counted.turns, clinical_counts=True)


def from_data(data: dict[str, Any]) -> Analysis:
    units = tuple(unit_from_data(each, data["duration_rule"]) for each in data["units"])
    pattern = Interference.from_json(data["interference"]) if data.get("interference") else None
    rest = Rest.from_json(data["rest"]) if data.get("rest") else None
    readings = Readings(**data["signal"]) if data.get("signal") else None
    parts = {"units": units, "interference": pattern, "rest": rest, "signal": readings}
    stated = data.get("provenance")
    return Analysis(
        **{
            **data,
            **parts,
            "warnings": tuple(data["warnings"]),
            "marks": tuple(Mark(*each) for each in data.get("marks", ())),
            "window": Window(*data["window"]) if "window" in data else None,
            "edits": dict(data.get("edits", ())),
            "provenance": Provenance.from_json(stated) if stated else Provenance(sorted_by=UNRECORDED_VERSION),
        }
    )
