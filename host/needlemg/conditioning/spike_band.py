"""Filters a signal to the band above about 200 Hz, in which potentials are spikes."""

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import Floats

_MEAN_SAMPLES = 50  # subtracting a running mean over 2.5 ms keeps what lies above about 200 Hz


def spike_band(samples_uv: Floats) -> Floats:
    """Return a 20 kHz signal minus its running mean over 2.5 ms, in single precision."""
    padded_uv = np.pad(samples_uv.astype(np.float32, copy=False), _MEAN_SAMPLES // 2, "symmetric")
    _less_running_mean(padded_uv)
    return padded_uv[: len(samples_uv)]


@compiled
def _less_running_mean(padded_uv: Floats) -> None:
    total_uv = 0.0
    for at in range(_MEAN_SAMPLES):
        total_uv += padded_uv[at]
    middles_uv, ends_uv = padded_uv[_MEAN_SAMPLES // 2 :], padded_uv[_MEAN_SAMPLES:]
    for at in range(len(ends_uv)):
        change_uv = np.float64(ends_uv[at]) - padded_uv[at]
        padded_uv[at] = middles_uv[at] - total_uv / _MEAN_SAMPLES
        total_uv += change_uv
