"""A decomposition as one figure for a paper. Every picture of a result, in any format, is this drawing.

All lengths here are in points. The panels on the left share the recording's time, and each unit has a row of its own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from needlemg.analysis.editing.traces import Traces
from needlemg.analysis.figures import time_panels, unit_panels
from needlemg.analysis.figures.caption import caption_of
from needlemg.analysis.figures.curves import COLUMNS, smoothed_rate_hz, thinned
from needlemg.analysis.figures.sheet import LINE_POINTS, WIDTH_POINTS, Extent, Sheet, shortened, width_of, wrapped
from needlemg.analysis.figures.shown import Shown, drawn_units
from needlemg.analysis.figures.style import journal_style, scale_bars
from needlemg.analysis.window import Window
from needlemg.measurement.firing import PAUSE_S
from needlemg.measurement.units import MotorUnit
from needlemg.recording import Force

_EDGE, _LEFT, _RIGHT = 3, 54, 42  # the margins; the last two hold labels
_MIDDLE = 46  # between the time panels and those beside them
_HISTOGRAM, _VARIATION = 54, 43  # the widths of a histogram, and of the words beside it
_ONE_POTENTIAL, _EACH_POTENTIAL, _ALL_POTENTIALS = 42, 32, 112
_HEADING, _AXIS, _GAP = 17, 24, 4  # the heights of a panel's heading, of a time axis, and between two traces
_TRACE, _CHANNEL_TRACE, _FORCE, _RASTER_ROW = 34, 24, 62, 8.5
_RASTER_GAP = 13  # under the force, for the heading of the accuracies
_ALL_UNIT_ROWS, _UNIT_ROW_LIMITS, _UNIT_GAP = 300, (26, 46), 9
_DETAIL_S = 0.1
_MOST_MARKED_CONTRACTIONS = 6  # with more, the marks of the thresholds would hide the force


@dataclass(frozen=True)
class _Layout:
    time: Extent  # `time`, `detail`, `histogram` and `potentials` are columns
    detail: Extent
    histogram: Extent
    potentials: Extent
    signals: Extent  # the remaining fields are rows, which have no height if there is nothing to draw
    force: Extent
    raster: Extent
    units: Extent

    @classmethod
    def of(cls, channels: int, units: int, *, with_force: bool) -> "_Layout":
        width = min(_EACH_POTENTIAL * channels, _ALL_POTENTIALS) if channels else _ONE_POTENTIAL
        potentials = Extent(WIDTH_POINTS - _RIGHT - width, width)
        histogram = Extent(potentials.start - _VARIATION - _HISTOGRAM, _HISTOGRAM)
        time = Extent(_LEFT, histogram.start - _MIDDLE - _LEFT)
        detail = Extent(histogram.start, potentials.end - histogram.start)
        signals = Extent(_HEADING + 2 * LINE_POINTS - 2, 2 * (_CHANNEL_TRACE * channels if channels else _TRACE))
        force = Extent(signals.end + (_HEADING if units or with_force else 0), _FORCE if with_force else 0)
        raster = Extent(force.end + (_RASTER_GAP if units and with_force else 0), _RASTER_ROW * units)
        pitch = float(np.clip(_ALL_UNIT_ROWS / max(units, 1), *_UNIT_ROW_LIMITS))
        above = _AXIS + _HEADING + (LINE_POINTS if channels else 0)
        rows = Extent(raster.end + above, pitch * units - _UNIT_GAP) if units else Extent(raster.end, 0)
        return cls(time, detail, histogram, potentials, signals, force, raster, rows)


def figure_of(analysis: Shown) -> Figure:
    units = drawn_units(analysis)
    layout = _Layout.of(len(analysis.channels), len(units), with_force=analysis.force is not None)
    contractions = analysis.timeline.contractions if analysis.timeline else ()
    marked = units if analysis.force and len(contractions) <= _MOST_MARKED_CONTRACTIONS else []
    labels, detail = _channel_labels(list(analysis.channels), layout), _detail_window(units, analysis.span)
    paragraphs = caption_of(analysis, labels, with_thresholds=bool(marked))
    caption = [line for each in paragraphs for line in wrapped(each, WIDTH_POINTS - 2 * _EDGE)]
    caption_top = layout.units.end + _AXIS + _GAP
    with journal_style():
        sheet = Sheet(caption_top + LINE_POINTS * len(caption) + _EDGE)
        firings = Extent(layout.force.start, layout.raster.end - layout.force.start)
        for name, row in (("signal", layout.signals), ("firings", firings), ("rates", layout.units)):
            if row.size > _GAP:
                time_panels.shade(sheet.axes(layout.time, row, f"contractions of {name}"), contractions, analysis.span)
        time_panels.number(sheet, layout.time, layout.signals.start, contractions, analysis.span)
        _signals(sheet, layout, analysis, labels, detail)
        if analysis.force:
            _force(sheet, layout, analysis, analysis.force, marked)
        _firings(sheet, layout, analysis, detail)
        if units:
            _rates(sheet, layout, analysis)
            _histograms(sheet, layout, units)
            _potentials(sheet, layout, units, labels)
        sheet.lines(_EDGE, caption_top, caption)
        for axes in sheet.figure.axes:  # Matplotlib makes ticks late, and they would then miss the style
            axes.xaxis.get_major_ticks()
            axes.yaxis.get_major_ticks()
    return sheet.figure


def _channel_labels(names: Sequence[str], layout: _Layout) -> dict[str, str]:
    """Return each channel's label: its name if all the names fit over their potentials, or else #1, #2 and so on."""
    room = layout.potentials.size / max(len(names), 1) - 2
    fit = all(shortened(name, room) == name for name in names)
    return {name: name if fit else f"#{number}" for number, name in enumerate(names, 1)}


def _detail_window(units: Sequence[MotorUnit], span: Window) -> Window:
    """Return the stretch around the middle firing of the longest run, so that nobody chose it for its looks."""
    firings_s = np.sort(np.concatenate([unit.firings_s for unit in units] or [np.array([sum(span) / 2])]))
    run_s = max(np.split(firings_s, np.flatnonzero(np.diff(firings_s) > PAUSE_S) + 1), key=len)
    start_s = round(float(run_s[len(run_s) // 2]) - _DETAIL_S / 2, 2)
    start_s = max(min(start_s, span.end_s - _DETAIL_S), span.start_s)
    return Window(start_s, min(round(start_s + _DETAIL_S, 9), span.end_s))


def _signals(sheet: Sheet, layout: _Layout, analysis: Shown, labels: dict[str, str], detail: Window) -> None:
    """Draw panels A and B. The detail also takes the height that the force has beside it."""
    sheet.heading(_EDGE, _HEADING - 6, "A", "Signal and residual")
    sheet.heading(layout.detail.start, _HEADING - 6, "B", "Detail")
    channels = {labels[name]: each for name, each in analysis.channels.items()} or {"Signal": analysis}
    rows = layout.signals.parts(2 * len(channels), _GAP)
    beside = Extent(layout.signals.start, layout.force.end - layout.signals.start) if analysis.force else layout.signals
    views = (
        ("whole", layout.time, rows, analysis.span),
        ("detail", layout.detail, beside.parts(2 * len(channels), _GAP), detail),
    )
    for at, (label, channel) in enumerate(channels.items()):
        traces = Traces(channel.prepared())
        for view, column, own_rows, span in views:
            upper = sheet.axes(column, own_rows[2 * at], f"{view} signal {at + 1}")
            lower = sheet.axes(column, own_rows[2 * at + 1], f"{view} residual {at + 1}")
            time_panels.signal_and_residual(upper, lower, traces.stretch(channel.units, *span, COLUMNS, "spikes"), span)
        title = f"Ch. {label}" if analysis.channels else label
        for row, words in zip(rows[2 * at :], (title, "Residual"), strict=False):
            sheet.text(_LEFT - _GAP, row.start + row.size / 2, words, ha="right")


def _force(sheet: Sheet, layout: _Layout, analysis: Shown, force: Force, marked: Sequence[MotorUnit]) -> None:
    axes = sheet.axes(layout.time, layout.force, "force")
    time_panels.force_trace(axes, force, analysis.timeline.scale if analysis.timeline else None, analysis.span)
    time_panels.thresholds(axes, marked)
    fits = shortened(force.title, _FORCE) == force.title
    lines = [force.title] if fits else [force.name, f"({force.unit})" if force.unit else ""]
    for at, line in enumerate(filter(None, lines)):
        x, y = _EDGE + 6 + at * LINE_POINTS, layout.force.start + _FORCE / 2
        sheet.text(x, y, shortened(line, _FORCE), rotation=90, rotation_mode="anchor", ha="center", va="baseline")


def _firings(sheet: Sheet, layout: _Layout, analysis: Shown, detail: Window) -> None:
    """Draw the raster under the force and under the detail. With no unit, only their time axes are left."""
    units = drawn_units(analysis)
    if subjects := [name for name, there in (("force", analysis.force), ("firings", units)) if there]:
        sheet.heading(_EDGE, layout.force.start - 5, "C", " and ".join(subjects).capitalize())
    row = layout.raster if units else Extent(layout.raster.start, _GAP)
    for view, column, span in (("whole", layout.time, analysis.span), ("detail", layout.detail, detail)):
        axes = sheet.axes(column, row, f"{view} raster")
        time_panels.raster(axes, units, span)
        time_panels.time_axis(axes, span, column)
    x = layout.time.end + _GAP
    for unit, own in zip(units, row.parts(len(units)), strict=True):
        accuracy = "unknown" if unit.estimated_accuracy is None else f"{unit.estimated_accuracy:.2f}"
        sheet.text(_LEFT - _GAP, own.end - 1.5, _label(unit, _LEFT - _GAP - _EDGE), ha="right", va="baseline")
        sheet.text(x, own.end - 1.5, accuracy, va="baseline")
    if units:
        sheet.text(x, row.start - 2, "Est. acc.", va="baseline")


def _label(unit: MotorUnit, room: float) -> str:
    return f"Unit {unit.id}" if width_of(f"Unit {unit.id}") <= room else str(unit.id)


def _unit_heading(sheet: Sheet, layout: _Layout, x: float, letter: str, words: str) -> None:
    sheet.heading(x, layout.raster.end + _AXIS + _HEADING - 7, letter, words)


def _rates(sheet: Sheet, layout: _Layout, analysis: Shown) -> None:
    _unit_heading(sheet, layout, _EDGE, "D", "Smoothed firing rate (Hz)")
    units, span = drawn_units(analysis), analysis.span
    smooth = (smoothed_rate_hz(unit.firings_s, analysis.timeline, analysis.activity) for unit in units)
    curves = [thinned(each, span.seconds / COLUMNS) for each in smooth]
    limits_hz = unit_panels.rate_limits_hz(curves)
    for unit, curve, row in zip(units, curves, layout.units.parts(len(units), _UNIT_GAP), strict=True):
        axes = sheet.axes(layout.time, row, f"rate {unit.id}")
        unit_panels.rate(axes, unit, curve, limits_hz, span)
        room = _LEFT - _EDGE - 2 * _GAP - width_of(f"{limits_hz[1]:g}")
        sheet.text(_EDGE, row.start + row.size / 2, _label(unit, room))
    time_panels.time_axis(axes, span, layout.time)


def _histograms(sheet: Sheet, layout: _Layout, units: Sequence[MotorUnit]) -> None:
    _unit_heading(sheet, layout, layout.histogram.start, "E", "Intervals (count)")
    edges_ms = unit_panels.bin_edges_ms(units)
    for unit, row in zip(units, layout.units.parts(len(units), _UNIT_GAP), strict=True):
        axes = sheet.axes(layout.histogram, row, f"intervals {unit.id}")
        unit_panels.histogram(axes, unit, edges_ms)
        axes.tick_params(labelbottom=unit is units[-1])
        sheet.lines(layout.histogram.end + 3, row.start + row.size / 2 - LINE_POINTS, unit_panels.variation_words(unit))
    axes.set_xlabel("Interval (ms)", labelpad=2)


def _potentials(sheet: Sheet, layout: _Layout, units: Sequence[MotorUnit], labels: dict[str, str]) -> None:
    _unit_heading(sheet, layout, layout.potentials.start, "F", "Potential")
    columns, limits_ms = layout.potentials.parts(max(len(labels), 1), 2), unit_panels.shown_ms(units)
    every = math.ceil(max(map(width_of, labels.values()), default=1) / columns[0].size)
    for label, column in list(zip(labels.values(), columns, strict=False))[::every]:
        sheet.text(column.start + column.size / 2, layout.units.start - _GAP, label, ha="center", va="baseline")
    for unit, row in zip(units, layout.units.parts(len(units), _UNIT_GAP), strict=True):
        taller = Extent(row.start - 2, row.size + _GAP + 1)  # a potential has no axis to leave room for
        cells = [sheet.axes(column, taller, f"potential {unit.id} {at}") for at, column in enumerate(columns, 1)]
        unit_panels.potentials(cells, unit, list(labels), limits_ms)
        scale_bars(cells[-1], time=unit is units[-1])
