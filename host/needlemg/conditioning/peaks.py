"""Picks the highest of several nearby places in a signal."""

import numpy as np

from needlemg.conditioning.compiled import compiled
from needlemg.recording import Floats, Indices, Mask

_CELL = 8  # samples; places are sparse, so they are thinned on a coarser grid


def spaced(places: Indices, heights: Floats, spacing: int) -> Indices:
    """Return, in order, the `places` that have no higher place within about `spacing`. Heights must be positive."""
    if not len(places):
        return places
    cells = places // _CELL + 1
    tallest = np.zeros(cells.max() + 2)
    np.maximum.at(tallest, cells, heights.astype(np.float64))
    holders = np.zeros(len(tallest), np.int64)
    top = heights == tallest[cells]
    holders[cells[top]] = places[top]
    peaks = np.flatnonzero((tallest[1:-1] > tallest[:-2]) & (tallest[1:-1] >= tallest[2:])) + 1
    kept = np.ones(len(peaks), bool)
    _thin(peaks, np.argsort(-tallest[peaks], kind="stable"), -(-spacing // _CELL), kept)
    return holders[peaks[kept]]


@compiled
def _thin(peaks: Indices, tallest_first: Indices, distance: int, kept: Mask) -> None:
    """Clear `kept` for each peak that is nearer than `distance` to a higher peak that is kept."""
    for peak in tallest_first:
        for step in (-1, 1):
            other = peak + step
            while kept[peak] and 0 <= other < len(peaks) and abs(peaks[other] - peaks[peak]) < distance:
                kept[other] = False
                other += step
