"""The `clinical` rule: a potential lasts while it is steep or far from the baseline, for its size and the noise.

An examiner turns the gain down for a large potential, though not in proportion, and follows the slope as much as the
level. The constants were set on N2001, so that its controls have the durations that clinics publish.
"""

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
_BASELINE_ERRORS = 2  # standard errors of the average, by which the true baseline may lie higher or lower


def by_clinical(waveform_uv: Floats) -> tuple[int, int]:
    """The onset and the end, as positions in an average that has a zero baseline and its spike in the middle half."""
    outline_uv = ndimage.gaussian_filter1d(waveform_uv, _OUTLINE_SAMPLES, mode="nearest")
    slopes = np.gradient(outline_uv) * SAMPLES_PER_MS
    quarter = len(waveform_uv) // 4
    peak = quarter + int(np.argmax(np.abs(outline_uv[quarter:-quarter])))
    noise = robust_deviation(np.concatenate([slopes[:quarter], slopes[-quarter:]]))
    amplitude_uv = max(float(np.ptp(ndimage.gaussian_filter1d(waveform_uv, _AMPLITUDE_SAMPLES))), 1)
    size = (amplitude_uv / _USUAL_AMPLITUDE_UV) ** _SIZE_EXPONENT

    levels_uv = size * np.where(np.arange(len(waveform_uv)) < peak, _ONSET_LEVEL_UV, _END_LEVEL_UV)
    far = outline_uv / np.hypot(levels_uv, _NOISE_LEVEL_MS * noise)
    steep = slopes / np.hypot(size * _SLOPE_UV_PER_MS, _CLEAR_DEVIATIONS * noise)
    departure = np.maximum(far**2 + ndimage.uniform_filter1d(steep**2, _TURNING_SAMPLES), 1e-9) ** 0.5
    votes = np.clip(np.log(departure), *_VOTE_LIMITS)
    return peak - _reach(votes[peak::-1]), peak + _reach(votes[peak:])


def duration_range_ms(waveform_uv: Floats, error_uv: float) -> float:
    """Return how far the duration ranges over the baselines that the average's standard error allows.

    The noise of a busy baseline is slow, so it lifts or lowers a whole tail, which then ends much later or sooner.
    """
    placed = [by_clinical(waveform_uv + errors * error_uv) for errors in (-_BASELINE_ERRORS, 0, _BASELINE_ERRORS)]
    return float(np.ptp([end - onset for onset, end in placed])) / SAMPLES_PER_MS


def _reach(votes: Floats) -> int:
    """Where the running total is highest. A first crossing of a level would jump along a flat tail with the noise."""
    totals = np.cumsum(votes)
    weights = np.exp((totals - totals.max()) / _TIE_VOTES)
    return round(weights @ np.arange(len(votes)) / weights.sum())
