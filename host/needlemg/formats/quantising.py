"""Converts samples to whole counts, for the formats that store integers."""

import numpy as np

from needlemg.recording import Indices, Recording


def quantise(recording: Recording, bits: int) -> tuple[Indices, float]:
    """Return the integer codes, with 0 for a lost sample, and the µV in one count.

    The most negative code is left free to mean a missing sample. Samples that came from an ADC keep its step, and so
    their exact values, if they fit in `bits`.
    """
    samples_uv = np.nan_to_num(recording.samples_uv)
    largest_code = (1 << (bits - 1)) - 1
    peak_uv = float(np.abs(samples_uv).max()) or 1.0
    step_uv = float(np.diff(np.unique(samples_uv)).min(initial=peak_uv))
    counts = np.rint(peak_uv / step_uv)
    step_uv = peak_uv / counts
    if counts > largest_code or np.abs(samples_uv / step_uv - np.rint(samples_uv / step_uv)).max() > 0.01:
        step_uv = peak_uv / (largest_code - 1)
    return np.rint(samples_uv / step_uv).astype(np.int32), step_uv
