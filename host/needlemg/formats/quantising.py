"""Samples as whole counts, for the formats that store integers."""

import numpy as np

from needlemg.recording import Indices, Recording


def quantise(recording: Recording, bits: int) -> tuple[Indices, float]:
    """Codes (0 where a sample is lost) and µV a count. The most negative code stays free to mean missing.

    Samples that came from a converter keep their own step, and so their exact values, if that fits.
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
