"""Cuts out a segment around each peak above a threshold (Christodoulou and Pattichis 1999, section II-B).

The paper works on the signal as it is drawn, with negative upward, so its peaks are the negative peaks.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from needlemg.conditioning import Signal, windows
from needlemg.recording import Floats, Indices

SEGMENT_SAMPLES = 120  # 6 ms
PEAK = SEGMENT_SAMPLES // 2
THRESHOLD_LIMITS_UV = (30, 100)
MIN_RISE_UV = 40
RISE_SAMPLES = 2  # 0.1 ms


@dataclass(frozen=True, eq=False)
class Segments:
    peaks: Indices
    waveforms_uv: Floats  # negative up; shape (peaks, 120)


def threshold_uv(drawn_uv: Floats) -> float:
    largest_uv, mean_uv = drawn_uv.max(), np.abs(drawn_uv).mean()
    return float(np.clip(5 * mean_uv if largest_uv > 30 * mean_uv else largest_uv / 5, *THRESHOLD_LIMITS_UV))


def segment(signal: Signal) -> Segments:
    # The paper's amplifier passes no direct current; a file's offset is taken out instead.
    drawn_uv = np.median(signal.samples_uv[signal.usable]) - signal.samples_uv
    highest = drawn_uv == ndimage.maximum_filter1d(drawn_uv, SEGMENT_SAMPLES + 1)
    peaks = np.flatnonzero(highest & (drawn_uv > threshold_uv(drawn_uv[signal.usable])) & signal.usable)
    peaks = peaks[np.diff(peaks, prepend=-SEGMENT_SAMPLES) > PEAK]  # a flat top is one peak
    peaks = peaks[(peaks >= PEAK) & (peaks <= len(drawn_uv) - PEAK)]
    waveforms_uv = windows.cut(drawn_uv, peaks - PEAK, SEGMENT_SAMPLES)
    rises_uv = waveforms_uv[:, RISE_SAMPLES:] - waveforms_uv[:, :-RISE_SAMPLES]
    sharp = rises_uv.max(axis=1) >= MIN_RISE_UV
    return Segments(peaks[sharp], waveforms_uv[sharp])
