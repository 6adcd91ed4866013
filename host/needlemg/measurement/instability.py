"""Measures how much a potential changes from one firing to the next, which is the sign of new or failing junctions.

Unlike jiggle, instability leaves out changes that are not the muscle's. Those are the baseline's own change, and a
change in the size or the timing of the whole potential, such as a moving needle makes.
"""

import numpy as np

from needlemg.conditioning.windows import median
from needlemg.recording import SAMPLES_PER_MS, Floats

_WINDOW_SAMPLES = 6 * SAMPLES_PER_MS
_FLANK_STARTS = (20, 140)  # where the baseline's windows start, in samples from either end of a sweep
_SLOPE_SAMPLES = 4  # the width of the Gaussian whose slope filters the sweeps; it passes about 400 to 1,500 Hz
_STRIDE = 2  # in that band, every other sample is enough
_MIN_DISCHARGES = 10
# If the baseline's own change is a greater share of the potential, the difference between the two is too uncertain.
_MAX_BASELINE = 0.25

_REACH = 4 * _SLOPE_SAMPLES
_OFFSETS = np.arange(_WINDOW_SAMPLES + 2 * _REACH)[:, None] - _REACH - np.arange(0, _WINDOW_SAMPLES, _STRIDE)
_FILTER = (_OFFSETS * np.exp(-0.5 * (_OFFSETS / _SLOPE_SAMPLES) ** 2)).astype(np.float32)
_FILTER -= _FILTER.mean(axis=1, keepdims=True)


def instability(waveform_uv: Floats, sweeps_uv: Floats) -> float | None:
    """Return a potential's change from firing to firing, as a share of its spike's RMS slope.

    Return None if the firings are too few, or the baseline is too busy.
    """
    length = len(waveform_uv)
    if len(sweeps_uv) < _MIN_DISCHARGES:
        return None
    middle = (length - _WINDOW_SAMPLES) // 2
    starts = [middle, *_FLANK_STARTS, *(length - _WINDOW_SAMPLES - each for each in _FLANK_STARTS)]
    spike = waveform_uv[middle - _REACH :][: len(_FILTER)].astype(np.float32) @ _FILTER
    energy = float(spike @ spike)
    if not energy:
        return None
    shift = np.gradient(spike)
    shift -= spike * (shift @ spike) / energy
    whole = np.column_stack([spike / energy**0.5, shift / np.linalg.norm(shift)])  # a change of size, and of time
    windows_uv = np.stack([sweeps_uv[:, start - _REACH : start - _REACH + len(_FILTER)] for start in starts])
    steps = np.diff(windows_uv @ _FILTER, axis=1)
    changes = np.einsum("wdn,wdn->wd", steps, steps) - np.square(steps @ whole).sum(axis=-1)
    own, *flanks = (median(each) / 2 / energy for each in changes)
    baseline = sum(flanks) / len(flanks)
    return round(max(own - baseline, 0) ** 0.5, 4) if baseline <= _MAX_BASELINE**2 else None
