"""Resamples a signal to 20 kHz, the rate at which all analysis is done."""

import functools
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from needlemg.conditioning.stretches import stretches
from needlemg.recording import RATE_HZ, Floats, Mask

_ZERO_CROSSINGS = 10  # the interpolating sinc has this many on each side
_KAISER_BETA = 8.0  # 80 dB of stop band
_MIN_ROW_SAMPLES = 64  # the output samples made at once; fewer would leave the matrix product mostly overhead
_ROWS = 512  # rows are multiplied this many at a time, to stay in the processor's cache


def bridge(samples: Floats, holes: Mask) -> Floats:
    """Return the samples with straight lines across `holes`, so that filters do not ring.

    The lines are not signal, so the caller must keep `holes` to tell them from true samples.
    """
    if not holes.any():
        return samples
    bridged = np.where(holes, 0.0, samples)
    if not holes.all():
        beside = np.unique(stretches(holes) - np.array([1, 0]))
        beside = beside[(beside >= 0) & (beside < len(samples))]
        bridged[holes] = np.interp(np.flatnonzero(holes), beside, samples[beside])
    return bridged


def ratio_to_20_khz(rate_hz: float) -> Fraction:
    return Fraction(RATE_HZ / rate_hz).limit_denominator(1000)


def resample(samples: Floats, rate_hz: float) -> tuple[Floats, float]:
    """Return the samples at 20 kHz, and their exact rate, which is within 0.05% of 20 kHz for an awkward `rate_hz`."""
    ratio = ratio_to_20_khz(rate_hz)
    if ratio == 1 or len(samples) < 2:
        return samples, rate_hz
    bank, step, reach = _filter_bank(ratio.numerator, ratio.denominator)
    bank = bank.astype(np.result_type(samples, np.float32))
    length = -(-len(samples) * ratio.numerator // ratio.denominator)
    rows = sliding_window_view(np.pad(samples, (reach, len(bank)), "edge"), len(bank))[::step]
    result = np.empty((len(rows), bank.shape[1]), bank.dtype)
    for start in range(0, len(rows), _ROWS):
        np.matmul(np.ascontiguousarray(rows[start : start + _ROWS]), bank, out=result[start : start + _ROWS])
    return result.ravel()[:length], rate_hz * ratio.numerator / ratio.denominator


@functools.lru_cache(4)
def _filter_bank(up: int, down: int) -> tuple[Floats, int, int]:
    """Return a polyphase filter as a matrix, with the `step` and the `reach` that `resample` needs to apply it.

    The matrix multiplies windows of the input. Each window begins `step` samples after the last, and `reach` samples
    before its first output. scipy.signal has this filter, but takes a second to import.
    """
    periods, slower = -(-_MIN_ROW_SAMPLES // up), max(up, down)
    half = _ZERO_CROSSINGS * slower
    taps = np.sinc(np.arange(-half, half + 1) / slower) * np.kaiser(2 * half + 1, _KAISER_BETA)
    reach = half // up + 1
    lags = np.arange(periods * up) * down - np.arange(-reach, periods * down + reach)[:, None] * up
    bank = np.where(np.abs(lags) <= half, taps.take(lags + half, mode="clip"), 0)
    return bank * up / taps.sum(), periods * down, reach
