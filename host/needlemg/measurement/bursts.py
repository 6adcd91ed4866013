"""Finds contractions in a recording that has no force channel, as bursts of the signal between rests.

A rest is half a second with no spike that stands out of the noise. Where some unit keeps firing through every rest, a
rest is instead a *lull*: a stretch with a small share of the power that the signal has both before and after it.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from needlemg.conditioning.stretches import mask_of, stretches
from needlemg.measurement.activity import CELL_S, Activity
from needlemg.measurement.firing import PAUSE_S
from needlemg.recording import Floats, Indices, Mask

_REST_CELLS = round(PAUSE_S / CELL_S)
_CUT_REST_CELLS = 30  # the shortest rest, where smoothing or an end of the signal has narrowed it
_NOISE_PERCENTILE = 2  # the noise's power is this percentile of the median powers of the half seconds
_SPIKE_RATIO = 5  # a cell holds a spike if it has this many times the noise's power
_LEAST_BURST_CELLS, _LEAST_SPIKE_CELLS = 20, 4  # a heartbeat or a fasciculation has fewer
# The least ratio of a burst's mean power to the rests'. With less, the "noise" is an interference pattern.
_LEAST_CONTRAST = 2
_MOST_NOISE_UV = 50  # in RMS; a louder rest needs as much contrast as a lull does
_SMOOTHING_CELLS = 30
_NEIGHBOUR_CELLS = 501  # how far before and after a lull the bursts beside it are sought
_LULL_SHARE = 0.1  # a lull has less than this share of the power of the weaker burst beside it

_Span = tuple[int, int]  # the first cell, and the cell after the last


def bursts_s(activity: Activity) -> list[tuple[float, float]]:
    """Return the start and the end of each burst. A signal that never rests is one burst.

    Signal that is missing is passed over, since it may hide either a rest or a burst.
    """
    cells = np.flatnonzero(~np.isnan(activity.power_uv2))
    power, edges_s = activity.power_uv2[cells], activity.edges_s
    if len(cells) < _REST_CELLS:
        return [(activity.start_s, activity.end_s)]
    spans = [
        (first + start, first + end)
        for first, last in _between_silences(power)
        for start, end in _between_lulls(power[first:last])
    ]
    return [
        (
            float(edges_s[cells[first]]) if first else activity.start_s,
            float(edges_s[cells[end - 1] + 1]) if end < len(cells) else activity.end_s,
        )
        for first, end in spans
    ]


def silences_s(activity: Activity) -> Floats:
    """Return the start and the end of each stretch of a rest that has no spike at all, in rows."""
    usable = ~np.isnan(activity.power_uv2)
    if usable.sum() < _REST_CELLS:
        return np.zeros((0, 2))
    silent = usable & ~mask_of(activity.edges_s.searchsorted(bursts_s(activity)), len(usable))
    silent[usable] &= ~_spikes(activity.power_uv2[usable])
    return activity.edges_s[stretches(silent)]


def _spikes(power: Floats) -> Mask:
    """Flag the cells that stand out of the noise."""
    half_seconds = power[: len(power) // _REST_CELLS * _REST_CELLS].reshape(-1, _REST_CELLS)
    return power > _SPIKE_RATIO * np.percentile(np.median(half_seconds, axis=1), _NOISE_PERCENTILE)


def _between_silences(power: Floats) -> list[_Span]:
    spikes = _spikes(power)
    silences = _long(~spikes, _REST_CELLS)
    if not len(silences):
        return [(0, len(power))]
    resting_uv2 = power[mask_of(silences, len(power))].mean()
    least_uv2 = resting_uv2 * (_LEAST_CONTRAST if resting_uv2 < _MOST_NOISE_UV**2 else 1 / _LULL_SHARE)
    spans = [
        (first, end)
        for first, end in _between([*silences, *_at_ends(~spikes)], len(power))
        if _is_a_burst(spikes[first:end]) and power[first:end].mean() > least_uv2
    ]
    holds_them_all = spikes[mask_of(spans, len(power))].sum() > spikes.sum() / 2
    return spans if holds_them_all else [(0, len(power))]


def _between_lulls(power: Floats) -> list[_Span]:
    smooth = uniform_filter1d(power.astype(np.float64), _SMOOTHING_CELLS)
    before, after = (
        maximum_filter1d(smooth, _NEIGHBOUR_CELLS, origin=side * (_NEIGHBOUR_CELLS // 2), mode="nearest")
        for side in (1, -1)
    )
    between = _long(smooth < _LULL_SHARE * np.minimum(before, after), _CUT_REST_CELLS)
    lulls = [*between, *_at_ends(smooth < _LULL_SHARE * np.maximum(before, after))]
    spans = _between(lulls, len(power))
    recurs = len(between) > 0 and len(lulls) > 1  # a single lull is more often the pause of one large unit
    return spans if recurs and all(end - first >= _REST_CELLS for first, end in spans) else [(0, len(power))]


def _at_ends(quiet: Mask) -> list[Indices]:
    """Return the rests that the ends of the signal have cut short."""
    return [run for run in _long(quiet, _CUT_REST_CELLS) if run[0] == 0 or run[1] == len(quiet)]


def _long(flagged: Mask, least_cells: int) -> Indices:
    runs = stretches(flagged)
    return runs[np.diff(runs)[:, 0] >= least_cells]


def _between(rests: list[Indices], length: int) -> list[_Span]:
    return [(first, end) for first, end in stretches(~mask_of(rests, length)).tolist()]


def _is_a_burst(spikes: Mask) -> bool:
    return len(spikes) >= _LEAST_BURST_CELLS and int(spikes.sum()) >= _LEAST_SPIKE_CELLS
