"""Draws each followed unit's potentials over one another, so that a person can judge the pairs."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from needlemg.analysis.figures import style
from needlemg.analysis.figures.sheet import LINE_POINTS, WIDTH_POINTS, Extent, Sheet, shortened, wrapped
from needlemg.analysis.tracking.tracked import Occurrence, TrackedRecording, TrackedUnit
from needlemg.recording import SAMPLES_PER_MS

_EDGE, _TITLE, _KEY, _TRACE, _BAR_LABEL, _GAP = 4, 16, 20, 70, 38, 6  # points
_PAGE = Extent(_EDGE, WIDTH_POINTS - 2 * _EDGE)
_COLUMNS = _PAGE.parts(4, 2 * _GAP)
_PROSE_POINTS = 0.96 * _PAGE.size  # text is a little wider where a user saves the figure with hinting
_HALF_MS = 12
_DASHES = ("solid", "dashed", "dashdot")  # the others serve once the colours have run out


class _Row(NamedTuple):
    heading: str  # only the first row of a section has one
    units: Sequence[TrackedUnit]
    captions: list[list[str]]  # the lines over each unit
    top: float
    traces: Extent


def figure_of(
    title: str,
    recordings: Sequence[TrackedRecording],
    units: Sequence[TrackedUnit],
    channels: Sequence[str],
    remarks: Sequence[str],
) -> Figure:
    keys = Extent(_TITLE, LINE_POINTS * len(recordings))
    rows = _rows(units, keys.end + _GAP, _TRACE * math.sqrt(len(channels) or 1))
    stacked = f" The channels, from the top, are {', '.join(channels)}." if channels else ""
    legend = f"Negative is up. The potentials in a panel are aligned, and share its scale.{stacked}"
    notes = [line for each in ([legend] if units else []) + list(remarks) for line in wrapped(each, _PROSE_POINTS)]
    notes_top = rows[-1].traces.end + 2 * LINE_POINTS if rows else keys.end + _GAP
    with style.journal_style():
        sheet = Sheet(notes_top + LINE_POINTS * len(notes) + _EDGE)
        sheet.text(_EDGE, _TITLE / 2, title, size=style.HEADING_POINTS)
        _draw_keys(sheet, keys, recordings)
        for row in rows:
            if row.heading:
                sheet.text(_EDGE, row.top - LINE_POINTS + 2, row.heading, weight="bold")
            for column, unit, caption in zip(_COLUMNS, row.units, row.captions, strict=False):
                sheet.lines(column.start, row.top, caption)
                name = f"tracked unit {units.index(unit) + 1}"
                _draw_unit(sheet.axes(Extent(column.start, column.size - _BAR_LABEL), row.traces, name), unit)
        sheet.lines(_EDGE, notes_top, notes)
    return sheet.figure


def _rows(units: Sequence[TrackedUnit], top: float, trace_points: float) -> list[_Row]:
    sections = {
        "Followed, with the unit's number in each recording": [each for each in units if not each.reason],
        "Unpaired, each with its nearest candidate as a broken line": [each for each in units if each.reason],
    }
    rows = []
    for section, own in sections.items():
        for first in range(0, len(own), len(_COLUMNS)):
            heading, in_row = "" if first else section, own[first : first + len(_COLUMNS)]
            captions = [
                [line for part in _caption(each) for line in wrapped(part, _COLUMNS[0].size)] for each in in_row
            ]
            top += LINE_POINTS + _GAP if heading else 0
            traces = Extent(top + LINE_POINTS * max(map(len, captions)) + 2, trace_points)
            rows.append(_Row(heading, in_row, captions, top, traces))
            top = traces.end + 2 * LINE_POINTS
    return rows


def _draw_keys(sheet: Sheet, keys: Extent, recordings: Sequence[TrackedRecording]) -> None:
    axes = sheet.axes(Extent(_EDGE, _KEY - _GAP), keys, "keys")
    axes.set(xticks=[], yticks=[], frame_on=False, xlim=(0, 1), ylim=(len(recordings) + 0.5, 0.5))
    lines = []
    for position, recording in enumerate(recordings, 1):
        axes.plot((0, 1), (position, position), **_line_of(position))
        scaled = "" if recording.gain == 1 else f", divided by {recording.gain:.3g}"
        lines.append(shortened(f"Recording {position}: {recording.label}{scaled}", _PAGE.size - _KEY))
    sheet.lines(_EDGE + _KEY, keys.start, lines)


def _caption(unit: TrackedUnit) -> list[str]:
    if unit.difference is not None:
        ids = ", ".join("none" if each is None else str(each) for each in unit.ids)
        measure = "Largest difference" if len(unit.differences) > 1 else "Difference"
        return [f"Units {ids}", f"{measure} {unit.difference:.3f}"]
    [own], near = unit.occurrences, unit.nearest
    lines = [f"Unit {own.unit.id} of recording {own.position}", unit.reason.capitalize()]
    if near:
        lines += [f"Nearest: {near.unit.id} of recording {near.position}", f"Difference {unit.nearest_difference:.3f}"]
    return lines


def _draw_unit(axes: Axes, unit: TrackedUnit) -> None:
    drawn: list[tuple[Occurrence, dict[str, Any]]] = [(each, _line_of(each.position)) for each in unit.occurrences]
    if unit.nearest:
        drawn.append((unit.nearest, {**_line_of(unit.nearest.position), "linestyle": (0, (2, 1))}))
    step_uv = max(1.0, *(float(np.ptp(each.potential_uv)) for each, _ in drawn))
    widths = np.linspace(1.2, 0.6, len(drawn))  # so that a potential still shows under its equal
    for (occurrence, line), width in zip(drawn, widths, strict=True):
        length = occurrence.potential_uv.shape[1]
        times_ms = (np.arange(length) - length // 2) / SAMPLES_PER_MS - occurrence.delay_ms
        shown = np.abs(times_ms) <= _HALF_MS
        for row, potential_uv in enumerate(occurrence.potential_uv):
            axes.plot(times_ms[shown], potential_uv[shown] + row * step_uv, linewidth=width, **line)
    axes.margins(y=0.08)
    axes.set(xlim=(-_HALF_MS, _HALF_MS + 1), ylim=axes.get_ylim()[::-1])
    style.scale_bars(axes)


def _line_of(position: int) -> dict[str, Any]:
    dashes = _DASHES[(position - 1) // len(style.COLOURS) % len(_DASHES)]
    return {"color": style.colour_of(position), "linestyle": dashes}
