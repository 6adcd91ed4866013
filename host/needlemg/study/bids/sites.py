"""This module writes the files of one site in a data set.

To keep the subject anonymous, the files hold only numbers, values from fixed lists, and needlemg's own sentences.
"""

import dataclasses
import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from needlemg.analysis import stored
from needlemg.analysis.provenance import Provenance
from needlemg.analysis.result import Analysis
from needlemg.conditioning.stretches import stretches
from needlemg.formats import files, writing
from needlemg.recording import FRONT_END_NOTE, STEP_NOTE, STEPS, Recording
from needlemg.study.bids.layout import EVENT_COLUMNS, UNKNOWN, as_json, write_rows
from needlemg.study.cases import KeptSite
from needlemg.study.storage import read_recording

ANALYSIS = "NeedlemgAnalysis"
ENDINGS = ("_emg.bdf", "_emg.json", "_channels.tsv")  # the endings of the files that every site has
_FREQUENCY = re.compile(r"\d{1,5}(\.\d{1,2})? ?k?Hz")
_FILTERS = ("high-pass filter", "low-pass filter")


def write(stem: Path, site: KeptSite, muscle: str, side: str) -> None:
    """Write the site's recording, sidecar, channels and events. `muscle` is a standard name, or is empty."""
    recording = read_recording(site.path, site.analysis)
    analysis = _anonymous(stem, site, muscle)
    notes = analysis.notes
    nameless = dataclasses.replace(recording, notes=notes, marks=())
    writing.write(Path(f"{stem}_emg.bdf"), writing.labelled(nameless, analysis.warnings))
    filters = {name: {"Cutoff": notes[name]} for name in _FILTERS if name in notes}
    sidecar = {
        "TaskName": site.step,
        "SamplingFrequency": recording.rate_hz,
        "RecordingType": "continuous",
        "EMGChannelCount": 1,
        "EMGPlacementScheme": "Other",
        "EMGPlacementSchemeDescription": "A needle in the muscle, placed by the examiner by sight and sound.",
        "EMGReference": "The needle's cannula, or for a monopolar needle an electrode on the skin.",
        "ElectrodeType": notes.get("electrode", UNKNOWN),
        "PowerLineFrequency": UNKNOWN,
        "HardwareFilters": filters or UNKNOWN,
        "SoftwareFilters": UNKNOWN,
        "Muscle": muscle or UNKNOWN,
        "Side": side or UNKNOWN,
        "Simulated": "simulated" in notes,
        "MotorUnits": [{k: v for k, v in unit.items() if k != "firings_s"} for unit in analysis.to_json()["units"]],
        "SoftwareVersions": f"needlemg {analysis.provenance.version}",
        "Warnings": list(analysis.warnings),
        ANALYSIS: stored.as_data(analysis),
    }
    files.write_text(Path(f"{stem}_emg.json"), as_json(sidecar))
    channel = {
        "name": "EMG",
        "type": "EMG",
        "units": "uV",
        "target_muscle": f"{side} {muscle}".strip() if muscle else "",
    }
    write_rows(Path(f"{stem}_channels.tsv"), list(channel), [channel])
    if events := sorted(_events(recording, analysis)):
        columns = ("onset", "duration", *EVENT_COLUMNS)
        rows = [
            dict(zip(columns, (f"{at:.6f}", f"{lasting:.6f}", *what), strict=True)) for at, lasting, *what in events
        ]
        write_rows(Path(f"{stem}_events.tsv"), columns, rows)
        files.write_text(Path(f"{stem}_events.json"), as_json(EVENT_COLUMNS))


def digest(stem: Path, site: KeptSite, muscle: str) -> bytes:
    """Return a hash that changes whenever the output of `write` would change.

    A site's samples never change, so only its analysis is hashed.
    """
    return hashlib.sha256(json.dumps(stored.as_data(_anonymous(stem, site, muscle))).encode()).digest()


def _anonymous(stem: Path, site: KeptSite, muscle: str) -> Analysis:
    notes = _safe_notes(site.analysis.notes) | ({"muscle": muscle} if muscle else {})
    warnings = writing.impersonal(site.analysis.warnings, site.analysis.notes)
    return dataclasses.replace(
        site.analysis, name=stem.name, notes=notes, warnings=warnings, marks=(), edits={}, provenance=Provenance()
    )


def _safe_notes(notes: Mapping[str, str]) -> dict[str, str]:
    safe = {name: notes[name] for name in _FILTERS if _FREQUENCY.fullmatch(notes.get(name, ""))}
    if kinds := [each for each in ("concentric", "monopolar") if each in notes.get("electrode", "").lower()]:
        safe["electrode"] = f"{kinds[0]} needle"
    if notes.get(STEP_NOTE) in (*STEPS, "contraction"):
        safe[STEP_NOTE] = notes[STEP_NOTE]
    if notes.get(FRONT_END_NOTE) == "unknown":
        safe[FRONT_END_NOTE] = "unknown"
    return safe | ({"simulated": "yes"} if notes.get("simulated") == "yes" else {})


def _events(recording: Recording, analysis: Analysis) -> Iterator[tuple[float, float, str, str, str]]:
    for start_s, end_s in stretches(np.isnan(recording.samples_uv)) / recording.rate_hz:
        yield start_s, end_s - start_s, "gap", "", ""
    for unit in analysis.units:
        yield from ((at_s, 0, "firing", str(unit.id), unit.flaw or unit.grade) for at_s in unit.firings_s)
    for number, discharge in enumerate(analysis.rest.discharges if analysis.rest else (), 1):
        yield from ((at_s, 0, discharge.kind, str(number), discharge.standing) for at_s in discharge.times_s)
