"""Cuts windows out of a signal, and subtracts a waveform from it, at positions between samples."""

import numpy as np

from needlemg.conditioning.compiled import compiled_in_place
from needlemg.recording import Floats

_TAPS = 8  # the length of the Lanczos interpolator
_BEFORE = _TAPS // 2 - 1
_STEPS = 256  # the weights are tabled for this many fractions of a sample
_DISTANCES = np.arange(_STEPS + 1)[:, None] / _STEPS + _BEFORE - np.arange(_TAPS)
_LANCZOS = np.sinc(_DISTANCES) * np.sinc(2 * _DISTANCES / _TAPS)
_WEIGHTS = (_LANCZOS / _LANCZOS.sum(axis=1, keepdims=True)).astype(np.float32)


def cut_between(samples: Floats, starts: Floats, length: int) -> Floats:
    """Return windows as `windows.cut` does, but from starts that may lie between samples, and in single precision."""
    rows = np.empty((len(starts), length), np.float32)
    ready = samples.dtype == np.float32 and samples.flags.carray  # any other kind of array would be compiled anew
    source = samples if ready else np.array(samples, np.float32, order="C")
    _cut(source, np.array(starts, np.float64), rows, np.empty(length + _TAPS, np.float32))
    return rows


def subtract(samples: Floats, train: Floats, waveform: Floats, gains: Floats | None = None) -> None:
    """Subtract a waveform, centred on each time of `train`, from single-precision `samples` in place."""
    padded = np.zeros(len(waveform) + _TAPS - 1, np.float32)
    padded[_BEFORE + 1 : _BEFORE + 1 + len(waveform)] = waveform
    scales = np.ones(len(train)) if gains is None else np.array(gains, np.float64)
    _subtract(samples, np.asarray(train, np.float64) - len(waveform) // 2, padded, scales)


@compiled_in_place
def _cut(samples: Floats, starts: Floats, rows: Floats, spare: Floats) -> None:
    for row in range(len(starts)):
        whole = int(np.floor(starts[row]))
        first, source = whole - _BEFORE, spare
        if 0 <= first <= len(samples) - len(spare):
            source = samples[first:]
        else:
            for at in range(len(spare)):
                spare[at] = samples[min(max(first + at, 0), len(samples) - 1)]
        rows[row].fill(0)
        _add(rows[row], source, starts[row] - whole, 1.0)


@compiled_in_place
def _subtract(samples: Floats, starts: Floats, padded: Floats, gains: Floats) -> None:
    """Subtract the waveform at each start, leaving out any part that falls past the ends of the signal."""
    for each in range(len(starts)):
        whole = int(np.floor(starts[each]))
        first, last = max(whole, 0), min(whole + len(padded) - _TAPS + 1, len(samples))
        if first < last:
            _add(samples[first:last], padded[first - whole :], 1 - (starts[each] - whole), -gains[each])


@compiled_in_place
def _add(target: Floats, source: Floats, fraction: float, gain: float) -> None:
    """Add `gain` times `source` to `target`, reading `source` `_BEFORE` samples and a `fraction` further on.

    The taps are spelt out so that they stay in registers.
    """
    weights = _WEIGHTS[round(fraction * _STEPS)]
    w0, w1, w2, w3, w4, w5, w6, w7 = (
        weights[0], weights[1], weights[2], weights[3], weights[4], weights[5], weights[6], weights[7]
    )  # fmt: skip
    for at in range(len(target)):
        target[at] += np.float32(gain) * (
            w0 * source[at] + w1 * source[at + 1] + w2 * source[at + 2] + w3 * source[at + 3]
            + w4 * source[at + 4] + w5 * source[at + 5] + w6 * source[at + 6] + w7 * source[at + 7]
        )  # fmt: skip
