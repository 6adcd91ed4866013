"""Computes the curves of a figure: a unit's smoothed firing rate, and any curve thinned to what print can show."""

from typing import NamedTuple

import numpy as np

from needlemg.analysis.contractions.finding import Timeline
from needlemg.analysis.contractions.membership import contraction_of_each
from needlemg.measurement.activity import Activity
from needlemg.measurement.firing import PAUSE_S
from needlemg.recording import Floats, Mask

HANN_S = 0.4  # the usual window for a motor unit's rate
COLUMNS = 600  # the columns across a panel of the whole recording; each is then narrower than a drawn line

_STEP_S = 0.01
_HANN = np.hanning(round(HANN_S / _STEP_S) + 1)
_LEAST_FIRINGS = 3  # a run with fewer firings is not drawn


class Curve(NamedTuple):
    times_s: Floats
    values: Floats  # NaN where the curve is broken


def smoothed_rate_hz(firings_s: Floats, timeline: Timeline | None, activity: Activity | None) -> Curve:
    """Return the instantaneous rate under a Hann window, from the first to the last firing of each unbroken run.

    Smoothing the firings themselves would halve the rate at either end of a run. Here the window is scaled to the part
    of it that lies within the run.
    """
    runs = np.split(firings_s, np.flatnonzero(_breaks(firings_s, timeline, activity)) + 1)
    curves = [_of_run(run) for run in runs if len(run) >= _LEAST_FIRINGS and run[-1] > run[0]]
    return Curve(*np.concatenate([np.zeros((2, 0)), *curves], axis=1))


def _breaks(firings_s: Floats, timeline: Timeline | None, activity: Activity | None) -> Mask:
    """Say of each interval whether it is a pause, spans the rest between two contractions, or lacks some signal."""
    broken = np.diff(firings_s) > PAUSE_S
    if timeline:
        numbers = contraction_of_each(firings_s, timeline)
        broken |= (numbers[:-1] > 0) & (numbers[1:] > numbers[:-1])
    if activity:
        lost_s = activity.times_s[np.isnan(activity.power_uv2)]
        broken |= np.diff(lost_s.searchsorted(firings_s)) > 0
    return broken


def _of_run(firings_s: Floats) -> Curve:
    edges_s = np.linspace(firings_s[0], firings_s[-1], int(np.ceil(np.ptp(firings_s) / _STEP_S)) + 1)
    rates_hz = np.diff(np.interp(edges_s, firings_s, np.arange(len(firings_s)))) / np.diff(edges_s)
    own = slice(len(_HANN) // 2, len(_HANN) // 2 + len(rates_hz))
    smooth_hz = np.convolve(rates_hz, _HANN)[own] / np.convolve(np.ones_like(rates_hz), _HANN)[own]
    return Curve(np.append((edges_s[:-1] + edges_s[1:]) / 2, edges_s[-1]), np.append(smooth_hz, np.nan))


def thinned(curve: Curve, column_s: float) -> Curve:
    """Keep the least and the greatest value in each column, and any break, so that a long recording stays small."""
    times_s, values = curve
    _, firsts = np.unique(times_s // column_s, return_index=True)
    if len(times_s) <= 3 * len(firsts):
        return curve
    lasts = np.append(firsts[1:], len(values)) - 1
    low, high = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
    falls = values[firsts] > values[lasts]
    ordered = np.where(falls, high, low), np.where(falls, low, high), np.full(len(firsts), np.nan)
    kept = np.ones((len(firsts), 3), bool)
    kept[:, 2] = np.logical_or.reduceat(np.isnan(values), firsts)
    return Curve(times_s[np.column_stack([firsts, lasts, lasts])][kept], np.column_stack(ordered)[kept])
