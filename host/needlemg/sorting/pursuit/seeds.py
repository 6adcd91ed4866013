"""First templates: shapes that recur among a signal's spikes."""

import numpy as np
from scipy import signal

from needlemg import windows
from needlemg.recording import Floats
from needlemg.sorting.pursuit.fit import HALF

_PEAK_HEIGHT = 4.5  # standard deviations of the background
_PEAK_SPACING = 30
_MAX_SPIKES = 1200
_CORE = 24  # samples either side of the peak that are compared
_SLIDE = 20
_NEIGHBOURS = 4
_NOISE_SPREAD = 70
_RADIUS = 2.5
_CLAIM = 0.15


def find_seeds(sharp: Floats, limit: int, max_spread: float) -> list[Floats]:
    """For up to `limit` recurring shapes, the positions of spikes that have it.

    `max_spread` bounds the squared distance from a spike to its neighbours, as a share of its energy.
    """
    size = np.abs(sharp)
    peaks, _ = signal.find_peaks(size, height=_PEAK_HEIGHT, distance=_PEAK_SPACING)
    peaks = np.sort(peaks[np.argsort(-size[peaks])[:_MAX_SPIKES]])
    if len(peaks) <= _NEIGHBOURS:
        return []
    before, top, after = size[peaks - 1], size[peaks], size[peaks + 1]
    centres = peaks + 0.5 * (before - after) / np.minimum(before - 2 * top + after, -1e-6)
    wide = windows.cut_between(sharp, centres - _CORE - _SLIDE, 2 * (_CORE + _SLIDE) + 1)
    cores = np.ascontiguousarray(wide[:, _SLIDE : _SLIDE + 2 * _CORE + 1 : 2])
    energies = np.einsum("ij,ij->i", cores, cores)
    distances = energies[:, None] - 2 * (cores @ cores.T) + energies
    spreads = np.partition(distances, _NEIGHBOURS, axis=1)[:, _NEIGHBOURS]

    slid = np.ascontiguousarray(np.lib.stride_tricks.sliding_window_view(wide, 2 * _CORE + 1, axis=1)[:, :, ::2])
    slid_energies = np.einsum("isj,isj->is", slid, slid)
    free = np.ones(len(peaks), bool)
    seeds: list[Floats] = []
    claimed = np.zeros(len(peaks), bool)
    for candidate in np.argsort(spreads / energies):
        if len(seeds) == limit or spreads[candidate] > 0.5 * energies[candidate]:
            break
        if not free[candidate] or spreads[candidate] > max_spread * energies[candidate] + _NOISE_SPREAD:
            continue
        neighbours = np.flatnonzero(distances[candidate] <= spreads[candidate])
        if free[neighbours].sum() < _NEIGHBOURS or claimed[neighbours].sum() > 1:
            continue
        shape = cores[neighbours].mean(axis=0)
        misfits = slid_energies - 2 * (slid.reshape(-1, len(shape)) @ shape).reshape(len(slid), -1) + shape @ shape
        best = misfits.min(axis=1)
        radius = min(_RADIUS * spreads[candidate] + 0.03 * energies[candidate], 0.3 * energies[candidate])
        members = np.flatnonzero(free & (best <= radius))
        free[neighbours] = free[members] = False
        if len(members) > _NEIGHBOURS:
            claimed |= best <= _CLAIM * energies[candidate]
            positions = centres[members] + misfits[members].argmin(axis=1) - _SLIDE
            # The other spikes of a long potential are inside this template, and seed none of their own.
            if not any(_locked(positions, earlier) for earlier in seeds):
                seeds.append(np.sort(positions))
    return seeds


def _locked(positions: Floats, earlier: Floats) -> bool:
    lags = (positions[:, None] - earlier).ravel()
    lags = np.sort(lags[np.abs(lags) < HALF])
    together = (np.searchsorted(lags, lags + 10) - np.arange(len(lags))).max(initial=0)
    return bool(together >= max(3, 0.3 * min(len(positions), len(earlier))))
