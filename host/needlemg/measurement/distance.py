"""Which units lie too far from the needle to count. Tissue slows a potential's edges, and takes its turns away."""

from collections.abc import Sequence

import numpy as np

from needlemg.recording import SAMPLES_PER_MS, Floats

_NEAR_SLOPE_UV_MS = 112  # a slower potential is a distant unit's,
_NEAR_SLOPE_SHARE = 0.2  # unless it has this share of the steepest one's slope, so that a low gain changes little
_SLOPE_TAPS = np.array([2, 1, 0, -1, -2]) / 10 * SAMPLES_PER_MS  # a line through five samples


def slopes_uv_ms(samples_uv: Floats) -> Floats:
    return np.convolve(samples_uv, _SLOPE_TAPS, "valid")


def are_distant(waveforms_uv: Sequence[Floats]) -> list[bool]:
    """For the averages of all the units at one site."""
    slopes = [float(np.abs(slopes_uv_ms(each)).max()) for each in waveforms_uv]
    least = min(_NEAR_SLOPE_UV_MS, _NEAR_SLOPE_SHARE * max(slopes, default=0))
    return [slope < least for slope in slopes]
