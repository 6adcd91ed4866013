"""Builds the views of a site that the editor of firings draws."""

import functools
import math
import weakref

import numpy as np
from typing_extensions import TypedDict

from needlemg.analysis.editing.doubtful import Checkpoint, CheckpointFinder
from needlemg.analysis.editing.review import reviewed
from needlemg.analysis.editing.traces import Band, Traces, filtered, firings_between
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats
from needlemg.screens.editor import contractions
from needlemg.screens.editor.sources import OpenSite, Reversals

_TEMPLATE_SAMPLES = 8 * SAMPLES_PER_MS  # the length of a drawn template on either side of its spike
_RATE_COLUMNS = 250

_finders = weakref.WeakKeyDictionary[Traces, CheckpointFinder]()


class EditorUnit(TypedDict):
    id: int
    firings: int
    flaw: str
    firing_rate_hz: float
    amplitude_uv: float
    duration_ms: float
    duration_uncertain: bool | None
    estimated_accuracy: float | None
    template_uv: list[float]
    # Firing rates as (s, Hz); a long train gives only the slowest and the fastest in each column of the plot.
    rates: list[list[float]]


class EditorView(TypedDict):
    name: str
    site: str
    revision: int
    signed: bool
    title: str
    seconds: float
    explained: float
    force: str  # the force channel's name and unit; empty if there is no force
    force_unit: str
    force_range: list[float]
    units: list[EditorUnit]
    reversals: Reversals
    warnings: list[str]


class StretchView(TypedDict):
    revision: int
    start_s: float
    end_s: float
    signal_uv: list[float | None]  # evenly spaced in time, with None where there is no usable signal
    residual_uv: list[float | None]
    force: list[float | None]
    firings_s: dict[int, list[float]]  # by unit; when zoomed out, at most one firing in each column
    own_s: dict[int, list[float]]  # by unit, the times at which the user added or removed a firing


def editor_view(name: str, site_id: str, site: OpenSite, band: Band) -> EditorView:
    analysis, force = site.analysis, site.force
    return {
        "name": name,
        "site": site_id,
        "revision": site.revision,
        "signed": site.signed,
        "title": site.title,
        "seconds": analysis.seconds,
        "explained": analysis.explained,
        "force": force.title if force else "",
        "force_unit": force.unit if force else "",
        "force_range": [float(np.nanmin(force.values)), float(np.nanmax(force.values))] if force else [],
        "units": [_unit(unit, analysis.seconds, band) for unit in analysis.units],
        "reversals": site.reversals,
        "warnings": contractions.warnings_of(site),
    }


def stretch_view(site: OpenSite, span_s: tuple[float, float], columns: int, band: Band) -> StretchView:
    units, force = site.analysis.units, site.force
    stretch = site.edited.traces().stretch(units, *span_s, columns, band)
    start_s, end_s = stretch.start_s, stretch.end_s
    column_s = max(end_s - start_s, 1e-6) / columns
    own_s = reviewed(site.edited.automatic, site.edited.edits).by_hand_s
    return {
        "revision": site.revision,
        "start_s": start_s,
        "end_s": end_s,
        "signal_uv": _with_gaps(stretch.signal_uv.astype(float).round(1)),
        "residual_uv": _with_gaps(stretch.residual_uv.astype(float).round(1)),
        "force": _with_gaps(force.at(np.linspace(start_s, end_s, columns))) if force else [],
        "firings_s": {unit.id: _thinned(firings_between(unit, start_s, end_s), 3 * column_s) for unit in units},
        "own_s": {number: each[(each >= start_s) & (each <= end_s)].tolist() for number, each in own_s.items()},
    }


def next_checkpoint(site: OpenSite, after_s: float, *, backward: bool, only: int | None) -> Checkpoint | None:
    """Return the next place after `after_s`, or before it if `backward`, at which the firings deserve a check."""
    traces = site.edited.traces()
    finder = _finders.get(traces) or _finders.setdefault(traces, CheckpointFinder(weakref.proxy(traces)))
    return finder.next(site.analysis.units, after_s, backward=backward, only=only)


def firing_beside(site: OpenSite, at_s: float, unit: int, *, backward: bool, only: bool) -> Checkpoint | None:
    """Return the firing that follows the firing of `unit` at `at_s`, or precedes it if `backward`.

    With `only`, other units are ignored. Simultaneous firings come in the order of their units.
    """
    sign, found = -1 if backward else 1, []
    for each in site.analysis.units:
        if each.id == unit or not only:
            at = int(each.firings_s.searchsorted(at_s))
            found += [(time_s, each.id) for time_s in each.firings_s[max(at - 2, 0) : at + 2].tolist()]
    beyond = [each for each in found if (sign * each[0], sign * each[1]) > (sign * at_s, sign * unit)]
    if not beyond:
        return None
    time_s, number = (max if backward else min)(beyond)
    return Checkpoint(time_s, time_s, "firing", number, "")


@functools.lru_cache(64)  # an edit leaves most units as they were
def _unit(unit: MotorUnit, seconds: float, band: Band) -> EditorUnit:
    middle = len(unit.waveform_uv) // 2
    template_uv = filtered(unit.waveform_uv, band)[middle - _TEMPLATE_SAMPLES : middle + _TEMPLATE_SAMPLES + 1]
    return {
        "id": unit.id,
        "firings": len(unit.firings_s),
        "flaw": unit.flaw,
        "firing_rate_hz": unit.firing_rate_hz,
        "amplitude_uv": unit.amplitude_uv,
        "duration_ms": unit.duration_ms,
        "duration_uncertain": unit.duration_uncertain,
        "estimated_accuracy": unit.estimated_accuracy,
        "template_uv": template_uv.astype(np.float64).round(1).tolist(),
        "rates": _rates(unit.firings_s, seconds),
    }


def _rates(firings_s: Floats, seconds: float) -> list[list[float]]:
    times_s, rates_hz = firings_s[1:], 1 / np.diff(firings_s)
    if len(times_s) > 2 * _RATE_COLUMNS:
        _, starts = np.unique((times_s * _RATE_COLUMNS / seconds).astype(int), return_index=True)
        rates_hz = np.concatenate([np.minimum.reduceat(rates_hz, starts), np.maximum.reduceat(rates_hz, starts)])
        times_s = np.tile(times_s[starts], 2)
    return np.column_stack([times_s.round(3), rates_hz.round(1)]).tolist()


def _thinned(firings_s: Floats, column_s: float) -> list[float]:
    return firings_s[np.unique((firings_s / column_s).astype(np.int64), return_index=True)[1]].tolist()


def _with_gaps(values: Floats) -> list[float | None]:
    return [None if math.isnan(each) else each for each in values.tolist()]
