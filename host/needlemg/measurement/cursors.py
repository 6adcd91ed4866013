"""Places the cursors that say where a potential begins and ends.

There are three rules: a clinic's, the 1995 paper's and the 1999 paper's.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from needlemg.measurement.clinical_duration import by_clinical
from needlemg.recording import SAMPLES_PER_MS, Floats

CLINICAL = "clinical"
RULES = (CLINICAL, "1995", "1999")

QUIET_MS_1995 = 3
QUIET_UV_1995 = 10  # either side of the baseline

AMPLITUDE_SHARE_1999 = 1 / 15
THRESHOLD_LIMITS_UV_1999 = (10, 20)
QUIET_MS_1999 = 1
QUIET_HEIGHT_UV_1999 = 10

# The standard errors by which a rule's levels must clear an average. With real background added to clean N2001
# recordings, fewer lengthen the potentials and more shorten them.
_CLEAR_ERRORS = 2.5
_SMOOTHING_SAMPLES = 2.5  # keeps what lies under 1 kHz, as a tail does, and a third of white noise


def by_1995(waveform_uv: Floats, around: int | None = None) -> tuple[int, int]:
    """Return the onset and the end by the 1995 rule.

    The search goes outward from `around`, or from the largest deflection, to where the signal stays within ±10 µV for 3
    ms.
    """
    loud = np.flatnonzero(np.abs(waveform_uv) > QUIET_UV_1995)
    peak = int(np.argmax(np.abs(waveform_uv))) if around is None else around
    if not len(loud):
        return peak, peak
    bursts = np.split(loud, np.flatnonzero(np.diff(loud) > QUIET_MS_1995 * SAMPLES_PER_MS) + 1)
    burst = next((each for each in bursts if each[-1] >= peak), bursts[-1])
    return max(int(burst[0]) - 1, 0), min(int(burst[-1]) + 1, len(waveform_uv) - 1)


def by_1999(waveform_uv: Floats) -> tuple[int, int]:
    """Return the onset and the end by the 1999 rule.

    The search goes inward from each end to a threshold, and then back out to the first flat millisecond.
    """
    threshold_uv = float(np.clip(AMPLITUDE_SHARE_1999 * np.ptp(waveform_uv), *THRESHOLD_LIMITS_UV_1999))
    if not (np.abs(waveform_uv) > threshold_uv).any():
        return by_1995(np.zeros_like(waveform_uv))
    last = len(waveform_uv) - 1
    return _beginning_1999(waveform_uv, threshold_uv), last - _beginning_1999(waveform_uv[::-1], threshold_uv)


def _beginning_1999(waveform_uv: Floats, threshold_uv: float) -> int:
    width = QUIET_MS_1999 * SAMPLES_PER_MS
    before_uv = waveform_uv[: np.argmax(np.abs(waveform_uv) > threshold_uv) + 1]
    if len(before_uv) < width:
        return 0
    flat = np.flatnonzero(np.ptp(sliding_window_view(before_uv, width), axis=1) <= QUIET_HEIGHT_UV_1999)
    if not len(flat):
        return 0
    backward_uv = before_uv[flat[-1] : flat[-1] + width][::-1]  # so that a tie goes to the innermost point
    return int(flat[-1] + width - 1 - np.argmin(np.abs(backward_uv)))


def place(rule: str, waveform_uv: Floats, error_uv: float | None) -> tuple[int, int]:
    """Return a potential's onset and end by the named rule, as positions in the waveform.

    `error_uv` is the average's standard error. It is None for a published method, which takes no account of noise.
    """
    if rule == CLINICAL:
        return by_clinical(waveform_uv, error_uv or 0)
    seen_uv = waveform_uv if error_uv is None else outline(waveform_uv) / widening(error_uv)
    return by_1995(seen_uv) if rule == "1995" else by_1999(seen_uv)


def outline(waveform_uv: Floats) -> Floats:
    """Return the potential with its spikes, but without the ripple of noise that would carry its tails
    across a level.
    """
    smooth_uv = smoothed(waveform_uv)
    return np.where(np.abs(waveform_uv - smooth_uv) > QUIET_UV_1995, waveform_uv, smooth_uv)


def smoothed(samples_uv: Floats) -> Floats:
    """Return the samples smoothed along the last axis, keeping what lies under 1 kHz."""
    return ndimage.gaussian_filter1d(samples_uv, _SMOOTHING_SAMPLES, truncate=3)


def widening(error_uv: float) -> float:
    """Return the factor by which a rule's levels must grow to stand clear of an average with this standard error."""
    return max(1.0, _CLEAR_ERRORS * error_uv / QUIET_UV_1995)
