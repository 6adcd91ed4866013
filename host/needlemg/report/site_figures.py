"""Draw one needle site: its trace with each unit's firings, or a discharge at rest."""

import numpy as np

from needlemg.analysis.result import Analysis, excerpt_uv
from needlemg.measurement.spontaneous.rest import Discharge, shown
from needlemg.recording import Floats, Recording
from needlemg.report.blocks import LABEL_SIZE, PAGE_WIDTH, Drawing, Label, Polyline
from needlemg.report.palette import CURSOR, INK, PALE, QUIET, unit_colour
from needlemg.report.traces import STEPS_1_2_5, Frame, strokes, uprights

_TRACE_WIDTH, _HEIGHT = 490, 88
_RIGHT_PART = _TRACE_WIDTH + 24  # where the raster, or a discharge's shape, begins
_RASTER_HEIGHT, _RASTER_ROW = 74, 12
_TRACE_S = 0.5
_CROWDED_S = 0.007  # the numbers of firings that are closer than this are written under one another
_MIN_SPAN_UV = 100  # so that a quiet baseline is not blown up to fill its frame


def trace_and_raster(recording: Recording, analysis: Analysis) -> Drawing:
    """Return a stretch of the signal with each firing's unit numbered, beside all the firings of the recording."""
    if not analysis.units:
        seconds = min(analysis.seconds, 5 if analysis.rest else 1)
        return _trace(excerpt_uv(recording, analysis, 0, seconds), Frame(0, 4, PAGE_WIDTH, 68), seconds)
    start_s, seconds = _busiest_s(analysis), min(_TRACE_S, analysis.seconds)
    trace = _trace(excerpt_uv(recording, analysis, start_s, seconds), Frame(0, 25, _TRACE_WIDTH, 50), seconds)
    numbers = Drawing(PAGE_WIDTH, _HEIGHT, [], _firing_numbers(analysis, start_s, seconds))
    return _overlaid(trace, numbers, _raster(analysis, start_s, seconds))


def discharge(recording: Recording, analysis: Analysis, found: Discharge) -> Drawing:
    """Return the discharge's rhythm, with each potential marked, and then its shape."""
    (start_s, seconds), (close_start_s, close_s) = shown(found, analysis.seconds)
    places = [(at_s - start_s) / seconds * _TRACE_WIDTH for at_s in found.times_s if 0 <= at_s - start_s <= seconds]
    shape_frame = Frame(_RIGHT_PART, 7, PAGE_WIDTH - _RIGHT_PART, 66)
    return _overlaid(
        Drawing(PAGE_WIDTH, _HEIGHT, [Polyline(uprights(places, 0, 4), CURSOR, 1)], []),
        _trace(excerpt_uv(recording, analysis, start_s, seconds), Frame(0, 7, _TRACE_WIDTH, 66), seconds),
        _trace(excerpt_uv(recording, analysis, close_start_s, close_s), shape_frame, close_s),
    )


def _overlaid(*parts: Drawing) -> Drawing:
    lines = [line for part in parts for line in part.lines]
    return Drawing(PAGE_WIDTH, _HEIGHT, lines, [label for part in parts for label in part.labels])


def _busiest_s(analysis: Analysis) -> float:
    """Return the start of the first stretch of trace in which the most units fire."""
    starts_s = np.arange(0, max(analysis.seconds - _TRACE_S, 1e-9), _TRACE_S)
    active = np.zeros(len(starts_s))
    for unit in analysis.units:
        fires = np.searchsorted(unit.firings_s, starts_s + _TRACE_S) > np.searchsorted(unit.firings_s, starts_s)
        active[fires] += 1
    return float(starts_s[active.argmax()])


def _firing_numbers(analysis: Analysis, start_s: float, seconds: float) -> list[Label]:
    firings_s = np.concatenate([unit.firings_s for unit in analysis.units])
    labels = []
    for unit in analysis.units:
        for at_s in unit.firings_s[(unit.firings_s > start_s) & (unit.firings_s < start_s + seconds)]:
            crowd = np.count_nonzero((firings_s < at_s) & (firings_s > at_s - _CROWDED_S))
            place = float(at_s - start_s) / seconds * _TRACE_WIDTH
            labels.append(Label(place, 8 + 8 * int(crowd % 3), str(unit.id), unit_colour(unit.id), "middle"))
    return labels


def _raster(analysis: Analysis, start_s: float, seconds: float) -> Drawing:
    """Return a row of ticks for each unit, over a band that shows the stretch of the trace."""
    row = min(_RASTER_ROW, _RASTER_HEIGHT / len(analysis.units))
    per_s = (PAGE_WIDTH - _RIGHT_PART) / analysis.seconds
    band = uprights([_RIGHT_PART + (start_s + seconds / 2) * per_s], 0, _RASTER_HEIGHT + 1)
    lines = [Polyline(band, PALE, seconds * per_s)]
    labels = [Label(PAGE_WIDTH, _HEIGHT - 3, f"all {analysis.seconds:.1f} s", QUIET, "end")]
    for at, unit in enumerate(analysis.units):
        places = np.unique(np.rint(2 * (_RIGHT_PART + unit.firings_s * per_s))) / 2
        lines.append(Polyline(uprights(places, at * row + 1, 0.75 * row), unit_colour(unit.id), 0.6))
        if row > 0.8 * LABEL_SIZE:
            labels.append(Label(_RIGHT_PART - 3, (at + 0.8) * row + 1, str(unit.id), unit_colour(unit.id), "end"))
    return Drawing(PAGE_WIDTH, _HEIGHT, lines, labels)


def _trace(samples_uv: Floats, frame: Frame, seconds: float) -> Drawing:
    """Return the signal with negative up, and bars for its scale."""
    low_uv, high_uv = np.nan_to_num([np.fmin.reduce(samples_uv), np.fmax.reduce(samples_uv)])
    span_uv = max(float(high_uv - low_uv), _MIN_SPAN_UV)
    bar_uv, bar_ms = (
        max((each for each in STEPS_1_2_5 if each <= most), default=1) for most in (0.22 * span_uv, 200 * seconds)
    )
    tall, wide = bar_uv / span_uv * frame.height, bar_ms / 1000 / seconds * frame.width
    left, foot = frame.left + 1, _HEIGHT - 3
    lines = [
        Polyline(strokes((samples_uv - (low_uv + high_uv) / 2) / span_uv, frame), INK, 0.45),
        Polyline([np.array([[left, foot - tall], [left, foot], [left + wide, foot]])], INK, 1),
    ]
    return Drawing(PAGE_WIDTH, _HEIGHT, lines, [Label(left + wide + 4, foot, f"{bar_uv} µV, {bar_ms} ms", INK)])
