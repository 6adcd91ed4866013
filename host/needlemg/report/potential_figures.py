"""Draw motor units' potentials: each on a grid at a gain that shows its cursors, or all of a muscle's at one gain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats
from needlemg.report.blocks import PAGE_WIDTH, Drawing, Label, Polyline
from needlemg.report.palette import CURSOR, INK, MAGNIFIED, MUTED, PALE, QUIET
from needlemg.report.traces import STEPS_1_2_5, Frame, strokes, uprights

UNCERTAIN = "?"  # printed after a duration that is uncertain
CURSOR_GAIN_UV = 100  # in µV a division: the gain at which examiners judge where a potential begins and ends
STRIP_MS = 20  # the length that is shown of each potential, where all are drawn at one gain
_FINEST_GAIN_UV, _FASTEST_SWEEP_MS = 10, 5
_WIDE, _TALL, _DIVISION = 6, 4, 22  # the grid's width and height in divisions, and the side of a division
_FRAME = Frame(1, 12, _WIDE * _DIVISION, _TALL * _DIVISION)
_WIDTH, _HEIGHT = PAGE_WIDTH // 5, 116
_STRIP_LEFT, _STRIP_HEIGHT, _STRIP_WIDEST = 50, 70, 60
_MARGIN_MS = 1  # at least this much is shown outside each cursor


@dataclass(frozen=True, order=True)
class Graticule:
    """The scale of a grid: the time and the voltage that one division stands for."""

    sweep_ms: int
    gain_uv: int


def graticule_for(unit: MotorUnit) -> Graticule:
    """Return the finest steps that hold the potential, which then fills at least two fifths of the height."""
    onset, end = unit.cursors
    needed_ms = (end - onset) / SAMPLES_PER_MS + 2 * _MARGIN_MS
    return Graticule(_step(needed_ms / _WIDE, _FASTEST_SWEEP_MS), _step(unit.amplitude_uv / _TALL, _FINEST_GAIN_UV))


def potential(unit: MotorUnit, title: str, *, counted: bool) -> Drawing:
    """Draw a unit's potential and its cursors on a grid. The line is grey unless the unit is `counted`."""
    graticule = graticule_for(unit)
    first, shown_uv = _window(unit, _WIDE * graticule.sweep_ms)
    between_uv, middle_uv = unit.waveform_uv[unit.cursors[0] : unit.cursors[1] + 1], _middle_uv(unit)
    lines = [_grid()]
    if graticule.gain_uv > CURSOR_GAIN_UV:
        baseline_uv = (between_uv[0] + between_uv[-1]) / 2
        magnified = (shown_uv - baseline_uv) / (_TALL * CURSOR_GAIN_UV)
        baseline = np.clip((baseline_uv - middle_uv) / (_TALL * graticule.gain_uv), -0.3, 0.3)
        lines.append(Polyline(_within_the_frame(magnified + baseline, _FRAME), MAGNIFIED, 0.8))
    places = _FRAME.left + _FRAME.width * (np.array(unit.cursors) - first) / (len(shown_uv) - 1)
    lines.append(Polyline(uprights(places, _FRAME.top, _FRAME.height), CURSOR, 0.7))
    shares = (shown_uv - middle_uv) / (_TALL * graticule.gain_uv)
    lines.append(Polyline(_within_the_frame(shares, _FRAME), INK if counted else MUTED, 0.9))
    foot, right = _FRAME.top + _FRAME.height + 9, _FRAME.left + _FRAME.width
    suffix = UNCERTAIN if unit.duration_uncertain else ""
    labels = [
        Label(_FRAME.left, _FRAME.top - 2, title, INK),
        Label(_FRAME.left, foot, f"{unit.amplitude_uv:.0f} µV, {unit.duration_ms:.1f} ms{suffix}", INK),
        Label(right, foot, f"{graticule.gain_uv}/div", QUIET, "end"),
    ]
    return Drawing(_WIDTH, _HEIGHT, lines, labels)


def at_one_gain(units: Sequence[MotorUnit]) -> Drawing:
    """Return the potentials side by side, from the smallest to the largest, with a bar for their common scale."""
    span_uv = max(max(each.amplitude_uv for each in units), _FINEST_GAIN_UV)
    bar_uv = max(each for each in STEPS_1_2_5 if each <= span_uv / 2)
    width = min((PAGE_WIDTH - _STRIP_LEFT) / len(units), _STRIP_WIDEST)
    lines = []
    for at, unit in enumerate(sorted(units, key=lambda each: each.amplitude_uv)):
        shares = (_window(unit, STRIP_MS)[1] - _middle_uv(unit)) / span_uv
        frame = Frame(_STRIP_LEFT + at * width, 2, 0.9 * width, _STRIP_HEIGHT)
        lines.append(Polyline(_within_the_frame(shares, frame), INK, 0.6))
    tall, middle = _STRIP_HEIGHT * bar_uv / span_uv, 2 + _STRIP_HEIGHT / 2
    lines.append(Polyline(uprights([1], middle - tall / 2, tall), INK, 1.2))
    return Drawing(PAGE_WIDTH, _STRIP_HEIGHT + 4, lines, [Label(4, middle + 3, f"{bar_uv} µV", INK)])


def _window(unit: MotorUnit, width_ms: int) -> tuple[int, Floats]:
    """Return the first position and the samples of a window around the cursors, with NaN beyond the waveform."""
    samples = width_ms * SAMPLES_PER_MS
    first = (sum(unit.cursors) - samples) // 2
    return first, np.pad(unit.waveform_uv, samples, constant_values=np.nan)[first + samples : first + 2 * samples]


def _middle_uv(unit: MotorUnit) -> float:
    between_uv = unit.waveform_uv[unit.cursors[0] : unit.cursors[1] + 1]
    return float(between_uv.min() + between_uv.max()) / 2


def _step(needed: float, least: int) -> int:
    return next((each for each in STEPS_1_2_5 if each >= max(needed, least)), STEPS_1_2_5[-1])


def _within_the_frame(shares: Floats, frame: Frame) -> list[Floats]:
    """Return the strokes of a line, omitting what lies outside the frame, so that a cut peak does not look flat."""
    outside = np.abs(shares) > 0.5
    hidden = outside & np.roll(outside, 1) & np.roll(outside, -1)
    return strokes(np.where(hidden, np.nan, np.clip(shares, -0.5, 0.5)), frame)


def _grid() -> Polyline:
    columns = uprights(_FRAME.left + _DIVISION * np.arange(_WIDE + 1), _FRAME.top, _FRAME.height)
    heights = _FRAME.top + _DIVISION * np.arange(_TALL + 1)
    rows = [np.array([[_FRAME.left, y], [_FRAME.left + _FRAME.width, y]]) for y in heights]
    return Polyline([*columns, *rows], PALE, 0.6)
