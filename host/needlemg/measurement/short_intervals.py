"""Decides whether a train's short intervals are one unit's doublets or irregular firing, or two units' firings mixed.

The two firings around a short interval have the same shape if they are one unit's, and different shapes otherwise.
"""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.interpolation import cut_between
from needlemg.measurement import firing
from needlemg.measurement.averaging import spread
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Mask

_SPIKE_HALF = 2 * SAMPLES_PER_MS
_SLOPE_SAMPLES = 4  # a difference over 0.2 ms leaves out the slow tail of the firing before
_COMPARED_INTERVALS = 30
# A lower median mismatch means one shape; nearly all planted trains have less, and 99% of merged units more.
_SAME_SHAPE = 0.1
_DOUBLET_QUANTILE = 0.25  # under the median, since a long potential's tail distorts many of the second firings
# Doublets are accepted if a smaller share of the other intervals are short. Two mixed units of one shape have about
# 0.2.
_MAX_SHORT_BESIDE_DOUBLETS = 0.1


class ShortIntervals(NamedTuple):
    """What a train's short intervals turned out to be."""

    without_doublets_s: Floats  # the train, less the second firing of each doublet
    mixed_share: float  # the share of intervals that are short, or 0 if the firings around them have the same shape


def examine(samples_uv: Floats, firings_s: Floats) -> ShortIntervals:
    """Return a train without its doublets, and the share of its intervals that show two units mixed."""
    too_soon = np.diff(firings_s) < firing.REFRACTORY_S
    if too_soon.any() and _mismatch(samples_uv, firings_s, too_soon, _DOUBLET_QUANTILE) < _SAME_SHAPE:
        firsts_s = firings_s[np.r_[True, ~too_soon]]
        short = firing.relative_intervals(firsts_s) < firing.SHORT_INTERVAL
        if short.sum() < _MAX_SHORT_BESIDE_DOUBLETS * len(short):
            firings_s = firsts_s
    short = firing.relative_intervals(firings_s) < firing.SHORT_INTERVAL
    mixed = short.any() and _mismatch(samples_uv, firings_s, short, 0.5) >= _SAME_SHAPE
    return ShortIntervals(firings_s, float(short.mean()) if mixed else 0.0)


def _mismatch(samples_uv: Floats, firings_s: Floats, intervals: Mask, quantile: float) -> float:
    """Return a quantile of how the firings around each of these intervals differ."""
    before, after = (
        spike_slopes(samples_uv, spread(each_s[intervals], _COMPARED_INTERVALS))
        for each_s in (firings_s[:-1], firings_s[1:])
    )
    ordered = np.sort(mismatches(before, after))
    return float(ordered[int(quantile * len(ordered))])


def mismatches(before: Floats, after: Floats) -> Floats:
    """Return how each row of `before` differs from that row of `after`: 0 for copies, and 1 for nothing alike."""
    energies = np.square(before).sum(axis=1) + np.square(after).sum(axis=1)
    return np.square(before - after).sum(axis=1) / np.maximum(energies, 1e-9)


def spike_slopes(samples_uv: Floats, firings_s: Floats) -> Floats:
    """Return the slope of the signal around each firing, one a row."""
    sweeps_uv = cut_between(samples_uv, firings_s * RATE_HZ - _SPIKE_HALF, 2 * _SPIKE_HALF)
    return sweeps_uv[:, _SLOPE_SAMPLES:] - sweeps_uv[:, :-_SLOPE_SAMPLES]
