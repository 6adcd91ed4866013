"""Places a potential's cursors by the `clinical` rule.

A potential lasts while it is steep or far from the baseline, for its size and for the noise. An examiner turns the gain
down for a large potential, though not in proportion, and follows the slope as much as the level. The constants were set
on N2001, so that its controls have the durations that clinics publish.
"""

import math

import numpy as np
from scipy import ndimage

from needlemg.conditioning.windows import robust_deviation
from needlemg.recording import SAMPLES_PER_MS, Floats

_USUAL_AMPLITUDE_UV = 200  # the two levels and the slope below are for a potential of this amplitude
_ONSET_LEVEL_UV = 19
_END_LEVEL_UV = 24  # higher, since the slow afterwave is no part of the potential
_SLOPE_UV_PER_MS = 4.8
# The levels grow with this power of the amplitude. With 0, duration would measure mostly size. With 1, a faint unit's
# duration would measure its noise.
_SIZE_EXPONENT = 0.66
_CLEAR_DEVIATIONS = 2.5  # a slope must stand this many deviations clear of the baseline's own slope
_NOISE_LEVEL_MS = 1.0  # noise reaches the level that the baseline's slope would give in this time
_OUTLINE_SAMPLES = 6  # the width of a Gaussian that keeps what lies under about 450 Hz, as the tails do
_AMPLITUDE_SAMPLES = 2.5  # the width of a Gaussian that keeps hiss from adding to the amplitude
_TURNING_SAMPLES = 5  # the slope is taken as an RMS over this many samples, so that a peak does not count as flat
# Each sample votes on whether the potential still lasts, within these limits. So a spike after a quiet gap belongs to
# the potential only if the gap is under twice the spike's length.
_VOTE_LIMITS = (-0.7, 1.5)
_TIE_VOTES = 7  # the cursor is a weighted mean of the places whose total of votes is within about this of the best

# A busy baseline leaves slow waves in an average, which look like tails. The levels rise clear of them, and the cursors
# then allow for the tails that this hides, which are longer in a thick potential. Real potentials that are planted on
# such baselines then keep their mean duration.
_CLEAR_ERRORS = 10  # the levels stand this many standard errors of the average clear of the baseline
# What widens _TIE_VOTES for each ms of thickness, at the onset and at the end, when the error is as high as the end's
# level.
_HIDDEN_VOTES_PER_MS = (96, 160)
_SPIKE_SAMPLES = 5 * SAMPLES_PER_MS  # that thickness is measured within this distance of the peak
# With an error above this share of the end's level, the noise sets the levels more than the size does.
_CERTAIN_ERROR_SHARE = 0.1


def by_clinical(waveform_uv: Floats, error_uv: float = 0) -> tuple[int, int]:
    """Return the onset and the end, as positions in an average with this standard error.

    The average has a zero baseline, and its spike in the middle half.
    """
    outline_uv = ndimage.gaussian_filter1d(waveform_uv, _OUTLINE_SAMPLES, mode="nearest")
    slopes = np.gradient(outline_uv) * SAMPLES_PER_MS
    quarter = len(waveform_uv) // 4
    peak = quarter + int(np.argmax(np.abs(outline_uv[quarter:-quarter])))
    noise = robust_deviation(np.concatenate([slopes[:quarter], slopes[-quarter:]]))
    amplitude_uv, size = _amplitude_and_size(waveform_uv)

    levels_uv = size * np.where(np.arange(len(waveform_uv)) < peak, _ONSET_LEVEL_UV, _END_LEVEL_UV)
    far = outline_uv / np.hypot(levels_uv, math.hypot(_NOISE_LEVEL_MS * noise, _CLEAR_ERRORS * error_uv))
    steep = slopes / np.hypot(size * _SLOPE_UV_PER_MS, _CLEAR_DEVIATIONS * noise)
    departure = np.maximum(far**2 + ndimage.uniform_filter1d(steep**2, _TURNING_SAMPLES), 1e-9) ** 0.5
    votes = np.clip(np.log(departure), *_VOTE_LIMITS)

    spike_uv = outline_uv[max(peak - _SPIKE_SAMPLES, 0) : peak + _SPIKE_SAMPLES]
    thickness_ms = np.abs(spike_uv).sum() / SAMPLES_PER_MS / amplitude_uv
    hidden_ms = thickness_ms * error_uv / (size * _END_LEVEL_UV)
    onset_ties, end_ties = (math.hypot(_TIE_VOTES, each * hidden_ms) for each in _HIDDEN_VOTES_PER_MS)
    return peak - _reach(votes[peak::-1], onset_ties), peak + _reach(votes[peak:], end_ties)


def hides_the_tails(waveform_uv: Floats, error_uv: float) -> bool:
    """Say whether an average is so noisy that its duration is more estimated than seen."""
    _, size = _amplitude_and_size(waveform_uv)
    return bool(error_uv > _CERTAIN_ERROR_SHARE * size * _END_LEVEL_UV)


def _amplitude_and_size(waveform_uv: Floats) -> tuple[float, float]:
    """Return the amplitude in µV, and the factor by which the levels grow for it."""
    amplitude_uv = max(float(np.ptp(ndimage.gaussian_filter1d(waveform_uv, _AMPLITUDE_SAMPLES))), 1)
    return amplitude_uv, (amplitude_uv / _USUAL_AMPLITUDE_UV) ** _SIZE_EXPONENT


def _reach(votes: Floats, tie_votes: float) -> int:
    """Return about where the running total of the votes is highest.

    The first crossing of a level would not serve, since noise would make it jump along a flat tail.
    """
    totals = np.cumsum(votes)
    weights = np.exp((totals - totals.max()) / tie_votes)
    return round(weights @ np.arange(len(votes)) / weights.sum())
