"""The panels of one motor unit: its smoothed rate, its intervals and its potential."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from needlemg.analysis.figures.curves import Curve
from needlemg.analysis.figures.shown import colour_of_train
from needlemg.analysis.figures.style import round_length
from needlemg.analysis.window import Window
from needlemg.measurement.firing import intervals_without_pauses_s
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Floats

BIN_MS = 10

_LEAST_HALF_MS = 6  # at least this much of a potential is shown on either side of its spike
_RATE_STEP_HZ, _INTERVAL_STEP_MS = 5, 100  # the axes end at multiples of these


def rate_limits_hz(curves: Sequence[Curve]) -> tuple[float, float]:
    rates_hz = np.concatenate([each.values for each in curves])
    if np.isnan(rates_hz).all():
        return 0, _RATE_STEP_HZ
    low, high = math.floor(np.nanmin(rates_hz) / _RATE_STEP_HZ), math.floor(np.nanmax(rates_hz) / _RATE_STEP_HZ) + 1
    return _RATE_STEP_HZ * low, _RATE_STEP_HZ * high


def rate(axes: Axes, unit: MotorUnit, curve: Curve, limits_hz: tuple[float, float], span: Window) -> None:
    axes.plot(*curve, color=colour_of_train(unit), clip_on=False)
    axes.set(xlim=span, ylim=limits_hz, xticks=[], yticks=limits_hz)
    step_hz = round_length((limits_hz[1] - limits_hz[0]) / 2)
    axes.set_yticks(np.arange(math.ceil(limits_hz[0] / step_hz) * step_hz, limits_hz[1], step_hz), minor=True)


def bin_edges_ms(units: Sequence[MotorUnit]) -> Floats:
    """Return bins that hold every interval of every unit, apart from the pauses."""
    longest_ms = 1000 * max(intervals_without_pauses_s(unit.firings_s).max(initial=0) for unit in units)
    top_ms = _INTERVAL_STEP_MS * max(1, math.ceil(longest_ms / _INTERVAL_STEP_MS))
    return np.arange(0.0, top_ms + 1, BIN_MS)


def histogram(axes: Axes, unit: MotorUnit, edges_ms: Floats) -> None:
    counts, _ = np.histogram(1000 * intervals_without_pauses_s(unit.firings_s), edges_ms)
    axes.stairs(counts, edges_ms, fill=True, color=colour_of_train(unit))
    tallest = max(int(counts.max()), 1)
    axes.set(xlim=(0, edges_ms[-1]), ylim=(0, tallest), yticks=[tallest])
    axes.set_xticks(edges_ms[-1] * np.array([0, 0.5, 1]))


def variation_words(unit: MotorUnit) -> list[str]:
    variation = "–" if unit.plain_interval_cv is None else f"{unit.plain_interval_cv:.2f}"
    return [f"CV {variation}", f"n = {len(intervals_without_pauses_s(unit.firings_s))}"]


def shown_ms(units: Sequence[MotorUnit]) -> tuple[float, float]:
    """Return the times, from a firing, between which every unit's cursors lie."""
    cursors_ms = [(each - len(unit.waveform_uv) // 2) / SAMPLES_PER_MS for unit in units for each in unit.cursors]
    return min(-_LEAST_HALF_MS, min(cursors_ms) - 1), max(_LEAST_HALF_MS, max(cursors_ms) + 1)


def potentials(cells: Sequence[Axes], unit: MotorUnit, channels: Sequence[str], limits_ms: tuple[float, float]) -> None:
    """Draw the unit's average on each channel, all on one scale and negative up."""
    waveforms_uv = [unit.waveforms_uv[name] for name in channels] or [unit.waveform_uv]
    reach_uv = [-1.0, 1.0]
    for axes, waveform_uv in zip(cells, waveforms_uv, strict=True):
        times_ms = (np.arange(len(waveform_uv)) - len(waveform_uv) // 2) / SAMPLES_PER_MS
        shown = (times_ms >= limits_ms[0]) & (times_ms <= limits_ms[1])
        axes.plot(times_ms[shown], waveform_uv[shown], color=colour_of_train(unit), linewidth=0.7, clip_on=False)
        axes.set(xticks=[], yticks=[], frame_on=False)
        reach_uv += waveform_uv[shown & np.isfinite(waveform_uv)].tolist()
    for axes in cells:
        # The room on the right and below is for the scale bars.
        axes.set_xlim(limits_ms[0], limits_ms[1] + 0.08 * np.ptp(limits_ms))
        axes.set_ylim(max(reach_uv) + 0.08 * np.ptp(reach_uv), min(reach_uv))
