"""Resolves the segments that fit no class (Christodoulou and Pattichis 1999, section II-D)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from needlemg.recording import Floats, Indices
from needlemg.sorting.segmentation import PEAK, Segments

MIN_CLASS_MEMBERS = 3
MAIN_SPIKE_SHARE = 1 / 15
AREA_THRESHOLD_UV = 4  # the paper's b
AREA_THRESHOLD_SHARE = 0.5  # the paper's a
CLOSE_DISTANCE = 0.2
FAR_DISTANCE = 0.5
MIN_PEAK_UV = 30


def firing_table(segments: Segments, classes: Indices) -> list[Floats]:
    """Return each class's firings, including those found in the superimposed segments, whose class is -1."""
    valid = [each for each in np.unique(classes[classes >= 0]) if (classes == each).sum() >= MIN_CLASS_MEMBERS]
    trains = [segments.peaks[classes == each].tolist() for each in valid]
    spikes = [_main_spike(segments.waveforms_uv[classes == each].mean(axis=0)) for each in valid]
    for index in np.flatnonzero(~np.isin(classes, valid)):
        for unit, offset in _constituents(segments.waveforms_uv[index].copy(), spikes):
            trains[unit].append(segments.peaks[index] + offset)
    return [np.unique(train).astype(np.float64) for train in trains]


def _main_spike(average_uv: Floats) -> tuple[int, Floats]:
    """Return where an average's main spike starts in the segment, and the spike's samples."""
    large = np.flatnonzero(np.abs(average_uv) >= MAIN_SPIKE_SHARE * np.ptp(average_uv))
    return int(large[0]), average_uv[large[0] : large[-1] + 1]


def _constituents(waveform_uv: Floats, spikes: list[tuple[int, Floats]]) -> list[tuple[int, int]]:
    """Return (class, samples from the segment's peak) for each potential in a superposition, the best match first.

    A class is found at most once in a segment.
    """
    found: dict[int, int] = {}
    while waveform_uv.max() >= MIN_PEAK_UV and len(found) < len(spikes):
        matches = [(*_match(waveform_uv, spikes[unit]), unit) for unit in range(len(spikes)) if unit not in found]
        _, accepted, offset, unit = min(matches)
        if not accepted:
            break
        start, spike_uv = spikes[unit]
        padded_uv = np.pad(waveform_uv, PEAK)
        padded_uv[PEAK + start + offset :][: len(spike_uv)] -= spike_uv
        waveform_uv = padded_uv[PEAK:-PEAK]
        found[unit] = offset
    return list(found.items())


def _match(waveform_uv: Floats, spike: tuple[int, Floats]) -> tuple[float, bool, int]:
    """Return the paper's figure of merit at the best alignment, whether the match is accepted, and that alignment."""
    start, spike_uv = spike
    places_uv = sliding_window_view(np.pad(waveform_uv, PEAK), len(spike_uv))[start : start + 2 * PEAK]
    best = int(np.argmax(places_uv @ spike_uv))
    difference_uv = places_uv[best] - spike_uv
    distance = (difference_uv @ difference_uv) / (spike_uv @ spike_uv)  # equation 11
    area_uv = np.abs(difference_uv).mean()  # equation 12
    threshold_uv = AREA_THRESHOLD_UV + AREA_THRESHOLD_SHARE * np.abs(spike_uv).mean()  # equation 13
    accepted = distance < CLOSE_DISTANCE or (area_uv < threshold_uv and distance < FAR_DISTANCE)
    return float(distance * area_uv / (threshold_uv * len(spike_uv))), bool(accepted), best - PEAK
