"""A decomposition as one picture: the signal, its residual, the firings and any force, beside each unit's potential."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from needlemg.analysis.editing.traces import Traces
from needlemg.conditioning import Signal
from needlemg.measurement.units import MotorUnit
from needlemg.recording import SAMPLES_PER_MS, Force

_COLUMNS = 1500
_SHOWN_SAMPLES = 12 * SAMPLES_PER_MS  # either side of a unit's spike
_CAPTION_CHARACTERS, _CAPTION_LINE_INCHES = 150, 0.16
_INK, _GREY = "#1d2733", "#8a96a3"


def figure_of(
    title: str, signal: Signal, seconds: float, units: Sequence[MotorUnit], force: Force | None, remarks: Sequence[str]
) -> Figure:
    heights = [2.0, *([1.2] if force else []), *[0.62] * len(units)]
    caption = [line for remark in remarks for line in textwrap.wrap(remark, _CAPTION_CHARACTERS)]
    figure = Figure((11, 1 + sum(heights) + _CAPTION_LINE_INCHES * len(caption)), layout="constrained")
    grid = figure.add_gridspec(len(heights), 2, width_ratios=(6, 1), height_ratios=heights)
    rows = [figure.add_subplot(grid[0, 0])]
    rows += [figure.add_subplot(grid[at, 0], sharex=rows[0]) for at in range(1, len(heights))]
    _signal(rows[0], signal, seconds, units)
    if force:
        _force(rows[1], force, seconds, units)
    fastest_hz = 2 * max((unit.firing_rate_hz for unit in units), default=0) or 1
    for at, unit in enumerate(units, len(rows) - len(units)):
        _rate(rows[at], unit, fastest_hz)
        _potential(figure.add_subplot(grid[at, 1]), unit)
    for axes in rows:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelbottom=axes is rows[-1], labelsize=8)
    rows[-1].set(xlim=(0, seconds), xlabel="seconds")
    figure.suptitle(title, x=0.01, ha="left", parse_math=False)
    figure.supxlabel("\n".join(caption), x=0.01, ha="left", fontsize=9, parse_math=False)
    return figure


def _colour(unit: MotorUnit) -> tuple[float, ...] | str:
    return _GREY if unit.flaw else tuple(colormaps["tab10"]((unit.id - 1) % 10))


def _signal(axes: Axes, signal: Signal, seconds: float, units: Sequence[MotorUnit]) -> None:
    stretch = Traces(signal).stretch(units, 0, seconds, _COLUMNS, "spikes")
    times_s = np.linspace(stretch.start_s, stretch.end_s, len(stretch.signal_uv))
    axes.plot(times_s, stretch.signal_uv, color=_GREY, linewidth=0.5, label="signal")
    axes.plot(times_s, stretch.residual_uv, color=_INK, linewidth=0.5, label="residual")
    axes.invert_yaxis()
    axes.set_ylabel("µV above 200 Hz,\nnegative up", fontsize=8)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8).set_in_layout(False)


def _force(axes: Axes, force: Force, seconds: float, units: Sequence[MotorUnit]) -> None:
    times_s = np.linspace(0, seconds, _COLUMNS)
    axes.plot(times_s, force.at(times_s), color=_INK, linewidth=1)
    axes.set_ylabel(force.title, fontsize=8, parse_math=False)
    for unit in units:
        ends = (unit.firings_s[0], unit.recruitment_force, "^"), (unit.firings_s[-1], unit.derecruitment_force, "v")
        for at_s, threshold, marker in ends:
            if threshold is not None:
                axes.plot(at_s, threshold, marker, color=_colour(unit))


def _rate(axes: Axes, unit: MotorUnit, fastest_hz: float) -> None:
    axes.vlines(unit.firings_s, 0, 0.18 * fastest_hz, color=_colour(unit), linewidth=0.6)
    rates_hz = np.minimum(1 / np.diff(unit.firings_s), fastest_hz)
    axes.plot(unit.firings_s[1:], rates_hz, ".", color=_colour(unit), markersize=3, clip_on=False)
    axes.set_ylim(0, fastest_hz)
    axes.set_ylabel(f"unit {unit.id}\nHz", rotation=0, va="center", ha="right", fontsize=8)


def _potential(axes: Axes, unit: MotorUnit) -> None:
    middle = len(unit.waveform_uv) // 2
    axes.plot(-unit.waveform_uv[middle - _SHOWN_SAMPLES : middle + _SHOWN_SAMPLES], color=_colour(unit), linewidth=1)
    axes.text(1, 1, f"{unit.amplitude_uv:.0f} µV", transform=axes.transAxes, ha="right", va="top", fontsize=7)
    axes.text(1, 0, unit.flaw, transform=axes.transAxes, ha="right", fontsize=6, color=_GREY)
    axes.axis("off")
