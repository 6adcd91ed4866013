"""Finds the spikes of single muscle fibres within a motor unit's potential, and times them in each firing.

The criteria are those for a concentric needle (Stålberg et al. 2016; Sanders, Kouyoumdjian and Stålberg 2022): a spike
is large and fast, stands apart, has no shoulder, and rises in parallel lines from one firing to the next.
"""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning import windows
from needlemg.conditioning.interpolation import cut_between
from needlemg.conditioning.windows import median, robust_deviation
from needlemg.recording import RATE_HZ, SAMPLES_PER_MS, Floats, Mask

HIGH_PASS_HZ = 1000
REACH_SAMPLES = 6 * SAMPLES_PER_MS  # spikes are sought within this distance of a firing
BEFORE, AFTER = 6, 3  # a spike is timed by this many samples around its peak: its rising edge and its tip

_MIN_SPIKE_UV = 50
# A spike's least height, in deviations of the noise. Noise has peaks of 2 near any place, which would seem to jitter
# widely.
_MIN_SPIKE_DEVIATIONS = 4
_MIN_SPIKE_SHARE = 0.15  # a peak with less than this share of the largest may be made by the filter
_MAX_RISE_SAMPLES = 7  # 0.3 ms, and one sample more
_MIN_APART_SAMPLES = 8
MAX_WANDER_SAMPLES = 9  # how far a spike may lie from its usual place
_BLOCKED_SHARE = 0.35  # a spike with less than this share of its usual size is absent
# If a spike's size varies more between firings, beyond what noise explains, its edges are not parallel.
_MAX_SIZE_SPREAD = 0.12
_MAX_SHOULDER = 0.15  # the dip in the edge's slope, as a share of the steepest
# If more of a spike's energy is misfit, beyond what noise explains, another potential lies on the spike.
_MAX_MISFIT = 0.05

# The high-pass filter subtracts a Gaussian, which does not ring. It passes half the amplitude at HIGH_PASS_HZ.
_OFFSETS = np.arange(-15, 16)
_LOW = 0.5 ** ((_OFFSETS * np.pi * HIGH_PASS_HZ / RATE_HZ / np.log(2)) ** 2)
_TAPS = (_LOW / _LOW.sum() - np.where(_OFFSETS == 0, 1, 0)).astype(np.float32)
MARGIN_SAMPLES = len(_TAPS) // 2


class Spike(NamedTuple):
    """One fibre's spike through a train. `times`, `present` and `clean` have a value for each firing."""

    times: Floats  # the time of its peak, in samples from the start of the sweep
    present: Mask
    clean: Mask  # present, and with nothing lying on it
    shape_uv: Floats  # its usual shape, from BEFORE samples before the peak to AFTER samples after it
    error: float  # the standard error that noise gives each time, in samples


def upright(samples_uv: Floats) -> Floats:
    """Return the signal high-passed, and inverted so that a fibre's negative peak is a maximum.

    The result is shorter by MARGIN_SAMPLES at each end.
    """
    return windows.filtered(samples_uv.astype(np.float32, copy=False), _TAPS)


def upright_sweeps(samples_uv: Floats, train: Floats) -> Floats:
    """Return the `upright` signal for REACH_SAMPLES on each side of each firing, one firing a row."""
    length = 2 * (REACH_SAMPLES + MARGIN_SAMPLES) + 1
    rows_uv = cut_between(samples_uv, train - length // 2, length)
    filtered_uv = upright(np.pad(rows_uv.ravel(), (0, 2 * MARGIN_SAMPLES)))
    return filtered_uv.reshape(rows_uv.shape)[:, : 2 * REACH_SAMPLES + 1]


def peaks(waveform_uv: Floats) -> list[int]:
    """Return where a unit's average may have spikes, as positions in a sweep.

    In the average, jitter has blurred and lowered the spikes.
    """
    middle, reach = len(waveform_uv) // 2, REACH_SAMPLES + MARGIN_SAMPLES
    upright_uv = upright(waveform_uv[middle - reach : middle + reach + 1])
    inner_uv = upright_uv[1:-1]
    tops = np.flatnonzero((inner_uv > upright_uv[:-2]) & (inner_uv >= upright_uv[2:])) + 1
    least_uv = max(_MIN_SPIKE_UV / 5, _MIN_SPIKE_SHARE * upright_uv.max())
    margin = MAX_WANDER_SAMPLES + 2 * _MAX_RISE_SAMPLES
    return [top for top in tops[upright_uv[tops] >= least_uv].tolist() if margin <= top < len(upright_uv) - margin]


def spikes(sweeps_uv: Floats, places: list[int]) -> list[Spike]:
    """Return the spikes that meet the criteria, given the `upright_sweeps` and the places that `peaks` returned."""
    gaps = np.diff(places, prepend=-np.inf, append=np.inf)
    noise_uv = robust_deviation(sweeps_uv[:, : 2 * SAMPLES_PER_MS])
    found = (
        _timed(sweeps_uv, place, int(min(apart // 2, MAX_WANDER_SAMPLES)), noise_uv)
        for place, apart in zip(places, np.minimum(gaps[:-1], gaps[1:]), strict=True)
        if apart >= _MIN_APART_SAMPLES
    )
    return [spike for spike in found if spike]


def _timed(sweeps_uv: Floats, peak: int, reach: int, noise_uv: float) -> Spike | None:
    flat_uv, origins = sweeps_uv.ravel(), np.arange(len(sweeps_uv)) * sweeps_uv.shape[1]
    around_uv = sweeps_uv[:, peak - reach : peak + reach + 1]
    times, heights_uv = (peak - reach + around_uv.argmax(axis=1)).astype(float), around_uv.max(axis=1)
    present = heights_uv >= _BLOCKED_SHARE * np.sort(heights_uv)[3 * len(heights_uv) // 4]
    if not present.any() or median(heights_uv[present]) < _MIN_SPIKE_DEVIATIONS * noise_uv:
        return None
    if not _rises_as_one_fibre(flat_uv, (origins + times)[present]):
        return None
    for _ in range(3):  # align each on the median of all, by its slope
        spikes_uv = cut_between(flat_uv, origins + times - BEFORE, BEFORE + AFTER + 1)
        usual_uv = np.sort(spikes_uv[present], axis=0)[np.count_nonzero(present) // 2]
        shape, slope = usual_uv - usual_uv.mean(), np.gradient(usual_uv)
        slope -= slope.mean() + shape * (slope @ shape) / (shape @ shape)
        sizes = spikes_uv @ shape / (shape @ shape)
        times -= np.clip(spikes_uv @ slope / (slope @ slope) / np.maximum(sizes, _BLOCKED_SHARE), -1, 1)
    size_spread = robust_deviation(sizes[present] - median(sizes[present]))
    if size_spread**2 - noise_uv**2 / (shape @ shape) > _MAX_SIZE_SPREAD**2:
        return None
    left = np.square(spikes_uv - spikes_uv.mean(axis=1, keepdims=True) - shape).sum(axis=1)
    clean = present & (left < _MAX_MISFIT * (shape @ shape) + 3 * len(shape) * noise_uv**2)
    return Spike(times, present, clean, usual_uv, float(noise_uv / np.sqrt(slope @ slope)))


def _rises_as_one_fibre(upright_uv: Floats, tops: Floats) -> bool:
    edge_uv = windows.cut(upright_uv, tops.astype(np.int64) - 2 * _MAX_RISE_SAMPLES, 2 * _MAX_RISE_SAMPLES + 1).mean(0)
    falling = np.flatnonzero(np.diff(edge_uv) <= 0)
    slopes = np.diff(edge_uv[falling[-1] + 1 if len(falling) else 0 :])
    if slopes.sum() < _MIN_SPIKE_UV or len(slopes) > _MAX_RISE_SAMPLES:
        return False
    envelope = np.minimum(np.maximum.accumulate(slopes), np.maximum.accumulate(slopes[::-1])[::-1])
    return bool((envelope - slopes).max() <= _MAX_SHOULDER * slopes.max())
