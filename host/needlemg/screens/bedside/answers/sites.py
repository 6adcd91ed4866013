"""Builds the page's view of a muscle's sites, with their motor units, discharges and signal."""

import dataclasses
import math
from typing import Any, cast

import numpy as np
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from needlemg.analysis.preparation import prepare
from needlemg.analysis.residual import residual_uv
from needlemg.analysis.result import excerpt_uv, unit_json
from needlemg.conditioning import condition
from needlemg.conditioning.interpolation import cut_between
from needlemg.errors import InputError
from needlemg.examination import suggestions
from needlemg.examination.muscle import ExaminedMuscle
from needlemg.examination.site import Site
from needlemg.measurement.spontaneous.kinds import KINDS, Kind
from needlemg.measurement.spontaneous.rest import shown
from needlemg.recording import Floats, Step
from needlemg.study.outcome import Outcome

_OVERLAID_FIRINGS = 14
_ENVELOPE_COLUMNS = 1000


@with_config(ConfigDict(extra="allow"))
class UnitView(TypedDict):
    """A motor unit as the page draws it. It also has the other keys that `needlemg analyze --json` gives a unit."""

    id: int
    firings_s: list[float]
    firing_rate_hz: float
    duration_ms: float
    duration_uncertain: bool | None
    amplitude_uv: float
    phases: int
    turns: int
    jiggle: float
    grade: str
    waveform_uv: list[float]
    cursors: tuple[int, int]
    excluded: str
    edit: str | None


@with_config(ConfigDict(extra="allow"))
class InterferenceView(TypedDict):
    """A site's interference pattern. It also has keys for the pattern's other measurements."""

    turns_per_s: float
    amplitude_per_turn_uv: float
    cloud: list[list[float]]


class DischargeView(TypedDict):
    id: int
    words: str
    rate_hz: float
    amplitude_uv: float
    standing: str
    kind: Kind
    times_s: list[float]
    edit: str | None


class SiteView(TypedDict):
    name: str  # the site's id
    label: str
    step: Step
    time: str
    seconds: float
    warnings: list[str]


class WorkingSite(SiteView):
    explained: float
    effort: str
    pattern: str | None
    clipped: bool
    interference: InterferenceView | None
    units: list[UnitView]


class RestingSite(SiteView):
    relaxed: bool
    discharges: list[DischargeView]


class WorkingSignal(TypedDict):
    signal: list[list[float]]  # the lowest and the highest sample in each column of the plot; likewise `residual`
    residual: list[list[float]]
    firings: dict[int, list[list[float]]]  # the waveforms of a few single firings, by unit


class RestingSignal(TypedDict):
    samples_uv: list[float | None]  # None where a sample is missing
    close_uv: list[float | None]
    times_s: list[float]


def working_sites(muscle: ExaminedMuscle) -> list[WorkingSite]:
    """Return the sites at which the muscle was contracting, each with its motor units."""
    sites: list[WorkingSite] = [
        {
            **site_view(site),
            "explained": site.analysis.explained,
            "effort": site.analysis.effort,
            "pattern": suggestions.pattern_of(site, muscle),
            "clipped": bool(site.analysis.clipped_samples),
            "interference": cast(InterferenceView, found.to_json()) if (found := site.analysis.interference) else None,
            "units": [],
        }
        for site in muscle.sites
    ]
    for entry in muscle.diagnosis.grounds.entries:
        unit, edits = entry.unit, muscle.sites[entry.site].analysis.edits
        drawn = {"waveform_uv": rounded(unit.waveform_uv), "cursors": unit.cursors}
        judged = {"excluded": entry.excluded, "edit": edits.get(unit.id)}
        sites[entry.site]["units"].append(cast(UnitView, {**unit_json(unit), **drawn, **judged}))
    return sites


def resting_site(site: Site) -> RestingSite:
    return {
        **site_view(site),
        "relaxed": bool(site.analysis.rest and site.analysis.rest.relaxed),
        "discharges": [
            {
                "id": site.discharge_ids[at],
                "words": KINDS[each.kind],
                "rate_hz": each.rate_hz,
                "amplitude_uv": each.amplitude_uv,
                "standing": each.standing,
                "kind": each.kind,
                "times_s": each.times_s.tolist(),
                "edit": site.analysis.edits.get(at),
            }
            for at, each in enumerate(site.discharges)
        ],
    }


def working_signal(site: Site) -> WorkingSignal:
    """Return the signal, the residual and some single firings of a site at which the muscle was contracting."""
    analysis = site.analysis
    signal, _ = prepare(site.recording(), analysis.method)
    left_uv = residual_uv(signal, analysis.units)
    firings = {}
    for unit in analysis.units:
        picked = unit.firings_s[np.unique(np.linspace(0, len(unit.firings_s) - 1, _OVERLAID_FIRINGS).astype(int))]
        around_uv = cut_between(left_uv, picked * signal.rate_hz - len(unit.waveform_uv) // 2, len(unit.waveform_uv))
        firings[unit.id] = rounded(around_uv - np.median(around_uv, axis=1, keepdims=True) + unit.waveform_uv)
    return {"signal": _envelope(signal.samples_uv), "residual": _envelope(left_uv), "firings": firings}


def resting_signal(site: Site, position: int | None) -> RestingSignal:
    """Return the signal around the discharge with index `position`, or the site's first seconds if that is None."""
    if position is not None and position not in range(len(site.discharges)):
        raise InputError("The site has no such discharge.")
    found = None if position is None else site.discharges[position]
    (start_s, seconds), (close_start_s, close_s) = shown(found, site.analysis.seconds)
    recording = site.recording()
    return {
        "samples_uv": _with_gaps(excerpt_uv(recording, site.analysis, start_s, seconds)),
        "close_uv": _with_gaps(excerpt_uv(recording, site.analysis, close_start_s, close_s)),
        "times_s": (found.times_s - start_s).tolist() if found else [],
    }


def samples(site: Site) -> bytes:
    """Return the site's whole signal as 32-bit floats in µV, at 20 kHz and with true polarity. NaN is a lost sample."""
    polarity: Any = "inverted" if site.analysis.inverted else "true"
    signal = condition(dataclasses.replace(site.recording(), polarity=polarity))
    return np.where(signal.usable, signal.samples_uv, np.nan).astype("<f4").tobytes()


def site_in(outcome: Outcome, name: str) -> Site:
    for muscle in outcome.muscles.values():
        for site in (*muscle.rests, *muscle.sites, *muscle.jitter_sites):
            if site.record == name:
                return site
    raise InputError("The study has no such needle site.")


def rounded(values: Floats) -> list[Any]:
    return values.astype(np.float64).round(1).tolist()


def site_view(site: Site) -> SiteView:
    return {
        "name": site.record,
        "label": site.label,
        "step": site.step,
        "time": site.time,
        "seconds": site.analysis.seconds,
        "warnings": list(site.analysis.warnings),
    }


def _with_gaps(samples_uv: Floats) -> list[float | None]:
    return [None if math.isnan(each) else each for each in rounded(samples_uv)]


def _envelope(samples_uv: Floats) -> list[Any]:
    starts = np.linspace(0, len(samples_uv), _ENVELOPE_COLUMNS, endpoint=False).astype(int)
    return rounded(np.stack([np.minimum.reduceat(samples_uv, starts), np.maximum.reduceat(samples_uv, starts)], 1))
