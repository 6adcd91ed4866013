"""The `clinical` rule: a potential lasts while it is steep or far from the baseline, for its size and the noise.

An examiner turns the gain down for a large potential, though not in proportion, and follows the slope as much as the
level. The constants were set on N2001, so that its controls have the durations that clinics publish.
"""

import math

import numpy as np
from scipy import ndimage

from needlemg.conditioning.windows import robust_deviation
from needlemg.recording import SAMPLES_PER_MS, Floats

_USUAL_AMPLITUDE_UV = 200  # the next three are for a potential of this size
_ONSET_LEVEL_UV = 19
_END_LEVEL_UV = 24  # higher, since the slow afterwave is no part of the potential
_SLOPE_UV_PER_MS = 4.8
_SIZE_EXPONENT = 0.66  # with 0, duration would measure mostly size; with 1, a faint unit's would be its noise
_CLEAR_DEVIATIONS = 2.5  # of the baseline's own slope
_NOISE_LEVEL_MS = 1.0  # that slope for this long is the level that noise reaches
_OUTLINE_SAMPLES = 6  # of a Gaussian: keeps what lies under about 450 Hz, as the tails do
_AMPLITUDE_SAMPLES = 2.5  # so that hiss adds nothing to the size
_TURNING_SAMPLES = 5  # the slope is taken as an RMS over this, so that a peak is not flat
_VOTE_LIMITS = (-0.7, 1.5)  # of one sample: a spike after a quiet gap belongs only if the gap is under twice its length
_TIE_VOTES = 7  # ends that score within about this of the best share the answer

# A busy baseline leaves slow waves in an average, which look like tails. The levels rise clear of them, and the cursors
# then allow for the tails that this hides, which are longer in a thick potential. Real potentials that are planted on
# such baselines then keep their mean duration.
_CLEAR_ERRORS = 10  # standard errors of the average
_HIDDEN_VOTES_PER_MS = (96, 160)  # of thickness, at the onset and at the end, for an error as high as the end's level
_SPIKE_SAMPLES = 5 * SAMPLES_PER_MS  # either side of the peak, for that thickness
_CERTAIN_ERROR_SHARE = 0.1  # of the end's level; with more, the noise sets the levels more than the size does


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
    """Where the running total is highest. A first crossing of a level would jump along a flat tail with the noise."""
    totals = np.cumsum(votes)
    weights = np.exp((totals - totals.max()) / tie_votes)
    return round(weights @ np.arange(len(votes)) / weights.sum())
