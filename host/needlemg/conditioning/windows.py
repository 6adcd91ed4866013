"""Provides fast array routines: cutting windows out of a signal, filtering it, and taking medians."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from needlemg.recording import Floats, Indices

# `filtered` makes 32 output samples in each row, and multiplies 512 rows at a time, to stay in the processor's cache.
_FILTERED_TOGETHER, _ROWS = 32, 512
_DEVIATIONS_A_MEDIAN = 1.4826  # a normal distribution's standard deviation over its median absolute deviation


def cut(samples: NDArray[Any], starts: Indices, length: int) -> NDArray[Any]:
    """Return a row of `length` samples from each start. Past either end of `samples`, the end's value is repeated."""
    if len(starts) and starts.min() >= 0 and starts.max() <= len(samples) - length:
        return _sliding(samples, length)[starts]
    outside = (starts < 0) | (starts > len(samples) - length)
    if outside.all():
        return samples.take(starts[:, None] + np.arange(length), mode="clip")
    rows = _sliding(samples, length)[np.where(outside, 0, starts)]
    rows[outside] = cut(samples, starts[outside], length)
    return rows


def filtered(samples: Floats, taps: Floats) -> Floats:
    """Return numpy's "valid" convolution, worked out as a matrix product, which is several times faster."""
    band = _sliding(with_zeros(taps[::-1], _FILTERED_TOGETHER - 1), len(taps) + _FILTERED_TOGETHER - 1)[::-1]
    rows = _sliding(with_zeros(samples, _FILTERED_TOGETHER)[_FILTERED_TOGETHER:], band.shape[1])[::_FILTERED_TOGETHER]
    matrix = np.ascontiguousarray(band.T, samples.dtype)
    result = np.empty((len(rows), _FILTERED_TOGETHER), samples.dtype)
    for start in range(0, len(rows), _ROWS):
        np.matmul(np.ascontiguousarray(rows[start : start + _ROWS]), matrix, out=result[start : start + _ROWS])
    return result.ravel()[: len(samples) - len(taps) + 1]


def with_zeros(samples: Floats, count: int) -> Floats:
    """Return the samples with `count` zeros at each end.

    numpy's `pad` takes longer to read its arguments than to pad.
    """
    zeros = np.zeros(count, samples.dtype)
    return np.concatenate([zeros, samples, zeros])


def _sliding(samples: NDArray[Any], length: int) -> NDArray[Any]:
    """Return numpy's sliding_window_view along the last axis, without its checks, which cost more than a small cut."""
    samples = np.ascontiguousarray(samples)
    shape = (*samples.shape[:-1], samples.shape[-1] - length + 1, length)
    return np.ndarray(shape, samples.dtype, samples, strides=(*samples.strides, samples.itemsize))


@functools.lru_cache(8)
def hann(length: int) -> Floats:
    """Return numpy's Hann window in single precision.

    The window is cached, since its cosines take half as long as the spectrum that it is for.
    """
    window = np.hanning(length).astype(np.float32)
    window.flags.writeable = False
    return window


def median(values: NDArray[Any]) -> float:
    """Return the median, without numpy's checks, which cost more than sorting a few hundred values."""
    ordered = np.sort(values, axis=None)
    return float(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2


def robust_deviation(deviations: Floats) -> float:
    """Estimate the standard deviation of values around zero from their median size, so that outliers count little."""
    return _DEVIATIONS_A_MEDIAN * median(np.abs(deviations))
