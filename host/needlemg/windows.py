"""Cutting windows out of a signal, and adding them back, at whole or fractional positions."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from needlemg.recording import Floats, Indices

_TAPS = np.arange(-3, 5)  # an 8-tap Lanczos interpolator


def cut(samples: NDArray[Any], starts: Indices, length: int) -> NDArray[Any]:
    """Shape (starts, length). Past either end of `samples`, the end's value is repeated."""
    if len(starts) and (starts.min() < 0 or starts.max() + length > len(samples)):
        return samples.take(starts[:, None] + np.arange(length), mode="clip")
    return sliding_window_view(samples, length)[starts] if len(starts) else np.empty((0, length), samples.dtype)


def cut_between(samples: Floats, starts: Floats, length: int) -> Floats:
    """As `cut`, from starts that lie between samples."""
    whole = np.floor(starts).astype(np.int64)
    wide = cut(samples, whole + _TAPS[0], length + len(_TAPS) - 1)
    weights = _weights(starts - whole).astype(samples.dtype)
    return np.einsum("nt,ntl->nl", weights, sliding_window_view(wide, length, axis=1))


def delayed(waveform: Floats, fractions: Floats) -> Floats:
    """A copy of `waveform` for each delay, in samples from 0 to 1; shape (fractions, length)."""
    padded = np.pad(waveform, (1 - _TAPS[0], _TAPS[-1] - 1))
    return _weights(1 - fractions).astype(waveform.dtype) @ sliding_window_view(padded, len(waveform))


def add(samples: Floats, starts: Indices, waveforms: Floats) -> None:
    """Add each row of `waveforms` to `samples` in place, leaving out what falls past the ends."""
    length = waveforms.shape[1]
    for start, waveform in zip(starts.tolist(), waveforms, strict=True):
        if 0 <= start <= len(samples) - length:
            samples[start : start + length] += waveform
        elif -length < start < len(samples):
            samples[max(start, 0) : start + length] += waveform[max(-start, 0) : len(samples) - start]


def _weights(fractions: Floats) -> Floats:
    distances = fractions[:, None] - _TAPS
    weights = np.sinc(distances) * np.sinc(distances / 4)
    return weights / weights.sum(axis=1, keepdims=True)
