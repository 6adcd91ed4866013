"""Measures sway, which is a rise and fall in the amplitude of the whole signal.

The background's level shows the sway, which can then be divided out.
"""

from typing import NamedTuple

import numpy as np

from needlemg.conditioning.windows import cut, median
from needlemg.recording import SAMPLES_PER_MS, Floats, Mask
from needlemg.sorting.pursuit import settings
from needlemg.sorting.pursuit.tracks.track import Track

_CELL_SAMPLES = 2 * SAMPLES_PER_MS  # short enough to fall between potentials
_CELLS = 16  # the cells in one step; the quieter half of them are the step's background
_STEP_SAMPLES = _CELLS * _CELL_SAMPLES
_SMOOTHING_STEPS = 5  # the length of a running median, which keeps the edges of a burst
_MIN_LEVEL = 0.05


class Background(NamedTuple):
    """The level of a signal's background over time, relative to its median."""

    levels: Floats  # at each step, around 1
    first: float  # the time at which the first step begins

    def at(self, times: Floats) -> Floats:
        return np.interp((times - self.first) / _STEP_SAMPLES - 0.5, np.arange(len(self.levels)), self.levels)


def background(sharp: Floats, usable: Mask, first: float) -> Background:
    whole = len(sharp) // _STEP_SAMPLES * _STEP_SAMPLES
    cells = sharp[:whole].reshape(-1, _CELL_SAMPLES)
    powers = np.sort(np.einsum("cs,cs->c", cells, cells).reshape(-1, _CELLS))[:, : _CELLS // 2].mean(axis=1)
    known = np.flatnonzero(usable[:whole].reshape(-1, _STEP_SAMPLES).all(axis=1) & (powers > 0))
    if not len(known):
        return Background(np.ones(1), first)
    runs = cut(np.sqrt(powers[known]), np.arange(len(known)) - _SMOOTHING_STEPS // 2, _SMOOTHING_STEPS)
    levels = np.sort(runs)[:, _SMOOTHING_STEPS // 2]
    levels = np.interp(np.arange(len(powers)), known, levels / median(levels))
    return Background(np.maximum(levels, _MIN_LEVEL), first)


def share(tracks: list[Track], behind: Background) -> float:
    """Return how far the tracks' sizes follow the background: 1 if the whole signal sways, and 0 if only
    effort varies.
    """
    covariance, variance = 0.0, 1e-9
    for track in tracks:
        levels = np.log(behind.at(track.train))
        levels -= levels.mean()
        sizes = np.log(np.maximum(track.shapes @ track.average.shape / (track.energy + 1e-9), _MIN_LEVEL))
        covariance += levels @ sizes
        variance += levels @ levels + len(levels) * settings.LEAST_SWAY**2
    return covariance / variance
