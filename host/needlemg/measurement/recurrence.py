"""Measures how the sharpest spikes of a crowded signal repeat. This needs no decomposition, so it works at any effort.

Only spikes within one firing interval are compared. Over longer times a shape changes with the hand that holds the
needle, which says nothing of the muscle.
"""

import numpy as np
from scipy import ndimage

from needlemg.conditioning import windows
from needlemg.conditioning.peaks import spaced
from needlemg.conditioning.windows import median
from needlemg.recording import Floats, Indices

_SPIKES_PER_S = 100  # about six units' worth at strong effort
_SPACING_S = 0.003
_HALF_S = 0.002  # half the length of the shape that is compared
_SLIDE_SAMPLES = 3  # the envelope's peak wanders this far over one shape
_LEVEL_BLOCK_S, _LEVEL_S = 0.02, 0.2  # spikes are scaled to the level around them, so that a ramp changes nothing
_ALIKE = 0.12  # the mismatch at which a pair of spikes counts as 1/e of a repeat
_INTERVALS_S = (0.02, 0.16)  # between one unit's firings, from 50 Hz down to 6
_FAST_S = 0.05  # above 20 Hz, which a healthy unit reaches only near full effort
_TOGETHER = 128  # how many spikes are compared with their successors at a time


def recurrence(sharp: Floats, envelope: Floats, rate_hz: float) -> tuple[float, float]:
    """Return the share of repeats that come within 50 ms, and the median mismatch of a spike with its best successor.

    A mismatch is 0 for a copy and 1 for nothing alike. `sharp` is the high band of the signal.
    """
    peaks, wide = spikes(sharp, envelope, rate_hz)
    times_s = peaks / rate_hz
    fast, repeats, best = 0.0, 1e-9, [np.ones(1)]
    for start in range(0, len(peaks), _TOGETHER):
        own = slice(start, start + _TOGETHER)
        later = slice(start, np.searchsorted(times_s, times_s[own][-1] + _INTERVALS_S[1]))
        lags_s = times_s[later] - times_s[own, None]
        following = (lags_s > _INTERVALS_S[0]) & (lags_s < _INTERVALS_S[1])
        apart = mismatches(wide[own], wide[later])
        likeness = np.exp(-apart[following] / _ALIKE)
        fast, repeats = fast + likeness[lags_s[following] < _FAST_S].sum(), repeats + likeness.sum()
        best.append(np.where(following, apart, 1).min(axis=1))
    return float(fast / repeats), median(np.concatenate(best))


def spikes(sharp: Floats, envelope: Floats, rate_hz: float) -> tuple[Indices, Floats]:
    """Return the positions of the spikes that stand out most, and their shapes, with a margin for sliding."""
    block = round(_LEVEL_BLOCK_S * rate_hz)
    powers = np.add.reduceat(sharp * sharp, np.arange(0, len(sharp), block)) / block
    levels = np.sqrt(ndimage.gaussian_filter1d(powers, _LEVEL_S / _LEVEL_BLOCK_S)) + np.float32(1e-6)
    heights = envelope / levels.repeat(block)[: len(envelope)]
    places = np.flatnonzero(heights > 1)
    peaks = spaced(places, heights[places], round(_SPACING_S * rate_hz))
    peaks = np.sort(peaks[np.argsort(-heights[peaks])[: round(_SPIKES_PER_S * len(sharp) / rate_hz)]])
    half = round(_HALF_S * rate_hz) + _SLIDE_SAMPLES
    return peaks, windows.cut(sharp, peaks - half, 2 * half + 1) / levels[peaks // block, None]


def mismatches(first: Floats, second: Floats) -> Floats:
    """Return the mismatch of each pair from two sets of `spikes`, at the pair's best lag.

    The shape is (first, second).
    """
    shapes, others = (each[:, _SLIDE_SAMPLES:-_SLIDE_SAMPLES] for each in (first, second))
    products = np.zeros((len(first), len(second)), np.float32)
    for slide in range(2 * _SLIDE_SAMPLES + 1):
        np.maximum(products, shapes @ second[:, slide : slide + shapes.shape[1]].T, out=products)
    energies = (shapes * shapes).sum(axis=1)[:, None] + (others * others).sum(axis=1) + np.float32(1e-6)
    return np.maximum(1 - 2 * products / energies, 0)
