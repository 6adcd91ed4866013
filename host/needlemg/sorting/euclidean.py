"""Sorts potentials by Euclidean distance (Christodoulou and Pattichis 1999, section II-C.2 and the discussion)."""

import numpy as np

from needlemg.conditioning import Signal
from needlemg.recording import Floats, Indices
from needlemg.sorting.segmentation import segment
from needlemg.sorting.superpositions import MIN_CLASS_MEMBERS, firing_table

MAX_DISSIMILARITY = 0.125
MAX_MERGE_DISSIMILARITY = 0.3
SLIDE_SAMPLES = 2
BASELINE_SAMPLES = 10


def sort(signal: Signal) -> list[Floats]:
    segments = segment(signal)
    groups = group(segments.waveforms_uv, MAX_DISSIMILARITY)
    valid = np.flatnonzero(np.bincount(groups) >= MIN_CLASS_MEMBERS)
    classes = np.full(len(groups), -1)
    if len(valid):
        averages_uv = np.stack([segments.waveforms_uv[groups == each].mean(axis=0) for each in valid])
        for each, merged in zip(valid, group(averages_uv, MAX_MERGE_DISSIMILARITY), strict=True):
            classes[groups == each] = merged
    return firing_table(segments, classes)


def group(waveforms_uv: Floats, max_dissimilarity: float) -> Indices:
    """Return a group number for each waveform.

    A group takes the waveform nearest to its average until the nearest is too far. That waveform starts the next group.
    """
    groups = np.zeros(len(waveforms_uv), np.int64)
    if not len(waveforms_uv):
        return groups
    lengths = (waveforms_uv**2).sum(axis=1)
    lengths[0] = np.inf  # marks a waveform as taken
    average_uv, members, number = waveforms_uv[0], 1, 0
    for _ in range(len(waveforms_uv) - 1):
        nearest = int(np.argmin(lengths - 2 * (waveforms_uv @ average_uv)))
        lengths[nearest] = np.inf
        fitted_uv = _fitted(waveforms_uv[nearest], average_uv)
        if ((fitted_uv - average_uv) ** 2).sum() < max_dissimilarity * (average_uv @ average_uv):
            members += 1
            average_uv = average_uv + (fitted_uv - average_uv) / members
        else:
            average_uv, members, number = waveforms_uv[nearest], 1, number + 1
        groups[nearest] = number
    return groups


def _fitted(waveform_uv: Floats, reference_uv: Floats) -> Floats:
    """Return the waveform aligned with the reference (equation 10).

    It is slid by up to two samples, and its baseline is corrected if that brings it closer.
    """
    padded_uv = np.pad(waveform_uv, SLIDE_SAMPLES, "edge")
    slid = [padded_uv[start : start + len(waveform_uv)] for start in range(2 * SLIDE_SAMPLES + 1)]
    best_uv = min(slid, key=lambda each: float(((each - reference_uv) ** 2).sum()))
    difference_uv = best_uv - reference_uv
    correction_uv = (difference_uv[:BASELINE_SAMPLES].mean() + difference_uv[-BASELINE_SAMPLES:].mean()) / 2
    closer = ((difference_uv - correction_uv) ** 2).sum() < (difference_uv**2).sum()
    return best_uv - correction_uv if closer else best_uv
