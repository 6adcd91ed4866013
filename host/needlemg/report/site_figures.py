"""One needle site as SVG: its trace and raster, each unit's potential, and each discharge at rest.

They are written directly, since a report has hundreds of them and a plotting library takes 50 ms over each.
"""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from needlemg.analysis.result import Analysis, excerpt_uv
from needlemg.diagnosis.finding.pooling import Entry
from needlemg.measurement.spontaneous.rest import Discharge, shown
from needlemg.recording import SAMPLES_PER_MS, Floats, Recording
from needlemg.report.palette import INK, MUTED, unit_colour

_WIDTH, _TRACE_WIDTH, _HEIGHT, _TILE = 720, 490, 84, 80
_TRACE_S = 0.5
_SHOWN_SAMPLES = 20 * SAMPLES_PER_MS  # either side of a unit's spike
_FINE = 4  # steps of a path to one of the picture's own, so that whole numbers are fine enough
_BARS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)

Box = tuple[float, float, float, float]  # left, top, width, height


def trace_and_raster(recording: Recording, analysis: Analysis) -> Markup:
    if not analysis.units:
        seconds = min(analysis.seconds, 5 if analysis.rest else 1)
        return _svg(_WIDTH, _HEIGHT, _trace(excerpt_uv(recording, analysis, 0, seconds), (0, 4, _WIDTH, 64), seconds))
    start_s, seconds = _busiest_s(analysis), min(_TRACE_S, analysis.seconds)
    parts = [_trace(excerpt_uv(recording, analysis, start_s, seconds), (0, 20, _TRACE_WIDTH, 50), seconds)]
    firings_s = np.concatenate([unit.firings_s for unit in analysis.units])
    left, row = _TRACE_WIDTH + 24, min(12, 70 / len(analysis.units))
    per_s = (_WIDTH - left) / analysis.seconds
    parts.append(
        f'<path d="M{left + start_s * per_s:.1f} 0h{seconds * per_s:.1f}v72h{-seconds * per_s:.1f}" fill="#e4e8ec"/>'
    )
    for at, unit in enumerate(analysis.units):
        colour = unit_colour(unit.id)
        for at_s in unit.firings_s[(unit.firings_s > start_s) & (unit.firings_s < start_s + seconds)]:
            crowd = int(((firings_s < at_s) & (firings_s > at_s - 0.007)).sum())  # lower, not on top
            parts.append(
                _text((at_s - start_s) / seconds * _TRACE_WIDTH, 7 + 7 * (crowd % 3), unit.id, colour, "middle")
            )
        places = np.unique(np.rint(2 * (left + unit.firings_s * per_s))) / 2
        ticks = "".join(f"M{place:g} {at * row + 1:.0f}v{0.75 * row:.0f}" for place in places)
        parts.append(f'<path d="{ticks}" stroke="{colour}" stroke-width=".6"/>')
        parts.append(_text(left - 3, (at + 0.8) * row, unit.id, colour, "end") * (row > 5))
    return _svg(_WIDTH, _HEIGHT, *parts, _text(_WIDTH, _HEIGHT - 3, f"all {analysis.seconds:.1f} s", MUTED, "end"))


def common_span_uv(entries: Sequence[Entry]) -> float:
    """The height of every unit's picture in a muscle: that of its largest counted unit."""
    amplitudes_uv = [entry.unit.amplitude_uv for entry in entries if not entry.excluded]
    return max(amplitudes_uv or [entry.unit.amplitude_uv for entry in entries] or [0]) or 1


def potential(entry: Entry, span_uv: float, title: str = "") -> Markup:
    """A unit that is larger than `span_uv`, and so is not counted, is cut off."""
    unit = entry.unit
    first = len(unit.waveform_uv) // 2 - _SHOWN_SAMPLES
    shown_uv = unit.waveform_uv[first : first + 2 * _SHOWN_SAMPLES]
    middle_uv = (shown_uv.min() + shown_uv.max()) / 2
    shown_uv = np.clip(shown_uv, middle_uv - 0.55 * span_uv, middle_uv + 0.55 * span_uv)
    places = np.clip((np.array(unit.cursors) - first) * (_TILE - 6) / len(shown_uv), 0, _TILE - 6)
    cursors = "".join(f"M{place:.1f} 11v44" for place in places)
    return _svg(
        _TILE,
        68,
        _text(0, 8, f"{unit.id}, not counted" if entry.excluded else title or f"Unit {unit.id}", INK),
        f'<path d="{cursors}" stroke="{MUTED}" stroke-width=".5" stroke-dasharray="2"/>',
        _line(shown_uv, (0, 12, _TILE - 6, 42), MUTED if entry.excluded else unit_colour(unit.id), 0.9, span_uv),
        _text(0, 64, f"{unit.amplitude_uv:.0f} µV {unit.duration_ms:.1f} ms", INK),
    )


def discharge(recording: Recording, analysis: Analysis, found: Discharge) -> Markup:
    """Its rhythm, with each potential marked, and then its shape."""
    (start_s, seconds), close = shown(found, analysis.seconds)
    marks = "".join(
        f"M{(at_s - start_s) / seconds * _TRACE_WIDTH:.1f} 0v4"
        for at_s in found.times_s
        if 0 <= at_s - start_s <= seconds
    )
    return _svg(
        _WIDTH,
        _HEIGHT,
        f'<path d="{marks}" stroke="{unit_colour(2)}"/>',
        _trace(excerpt_uv(recording, analysis, start_s, seconds), (0, 7, _TRACE_WIDTH, 62), seconds),
        _trace(
            excerpt_uv(recording, analysis, *close), (_TRACE_WIDTH + 24, 7, _WIDTH - _TRACE_WIDTH - 24, 62), close[1]
        ),
    )


def _busiest_s(analysis: Analysis) -> float:
    """The first stretch of trace in which the most units fire."""
    starts_s = np.arange(0, max(analysis.seconds - _TRACE_S, 1e-9), _TRACE_S)
    active = np.zeros(len(starts_s))
    for unit in analysis.units:
        active += np.searchsorted(unit.firings_s, starts_s + _TRACE_S) > np.searchsorted(unit.firings_s, starts_s)
    return float(starts_s[active.argmax()])


def _trace(samples_uv: Floats, box: Box, seconds: float) -> str:
    """With bars for its scale. A quiet baseline is not blown up to fill the box."""
    left, top, width, height = box
    span_uv = max(float(np.nan_to_num(np.fmax.reduce(samples_uv) - np.fmin.reduce(samples_uv))), 100)
    bar_uv, bar_ms = (
        max((each for each in _BARS if each <= most), default=1) for most in (0.22 * span_uv, 200 * seconds)
    )
    tall, wide, foot = bar_uv / span_uv * height, bar_ms / 1000 / seconds * width, _HEIGHT - 2
    bars = f'<path d="M{left + 1} {foot - tall:.1f}V{foot}h{wide:.1f}" stroke="{INK}" fill="none"/>'
    scale = _text(left + wide + 5, foot, f"{bar_uv} µV, {bar_ms} ms", INK)
    return _line(samples_uv, (left, top, width, height), INK, 0.45, span_uv) + bars + scale


def _line(samples_uv: Floats, box: Box, colour: str, thickness: float, span_uv: float = 0) -> str:
    """Negative up. Each column keeps its extremes, so no spike is lost; NaN leaves a gap."""
    left, top, width, height = box
    columns = min(len(samples_uv), round(1.5 * width))
    starts = np.linspace(0, len(samples_uv), columns, endpoint=False).astype(np.int64)
    lows, highs = np.minimum.reduceat(samples_uv, starts), np.maximum.reduceat(samples_uv, starts)
    if np.isnan(lows).all():
        return ""
    rising = samples_uv[starts] < samples_uv[np.append(starts[1:], len(samples_uv)) - 1]
    values_uv = np.where(rising, [lows, highs], [highs, lows]).T.ravel() - (np.nanmin(lows) + np.nanmax(highs)) / 2
    ys = np.rint(_FINE * (top + height / 2 + values_uv * height / (span_uv or np.nanmax(highs) - np.nanmin(lows) or 1)))
    points = np.column_stack([np.rint(_FINE * np.linspace(left, left + width, len(ys))), ys])
    path = ""
    for part in np.split(points, np.flatnonzero(np.isnan(ys))):
        if len(part := part[~np.isnan(part[:, 1])].astype(np.int64)) > 1:
            steps = " ".join(map(str, np.diff(part, axis=0).ravel().tolist())).replace(" -", "-")
            path += f"M{part[0, 0]} {part[0, 1]}l{steps}"
    pen = f'stroke="{colour}" stroke-width="{thickness * _FINE:g}" fill="none"'
    return f'<path d="{path}" transform="scale({1 / _FINE})" {pen}/>'


def _text(x: float, y: float, text: object, colour: str, anchor: str = "start") -> str:
    return str(
        Markup('<text x="{:.0f}" y="{:.0f}" fill="{}" text-anchor="{}">{}</text>').format(x, y, colour, anchor, text)
    )


def _svg(width: int, height: int, *parts: str) -> Markup:
    return Markup(f'<svg viewBox="0 0 {width} {height}" role="img">{"".join(parts)}</svg>')
