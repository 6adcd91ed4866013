"""Holds the part of the sharpened signal that is being decomposed."""

from dataclasses import dataclass

import numpy as np

from needlemg.conditioning import windows
from needlemg.conditioning.interpolation import cut_between
from needlemg.conditioning.peaks import spaced
from needlemg.recording import Floats, Indices
from needlemg.sorting.pursuit.settings import CONTEXT, HALF, LENGTH, REACH, Band


@dataclass(frozen=True, eq=False)
class Stretch:
    sharp: Floats  # the sharpened signal, in deviations of its background
    first: float  # the time of its first sample

    @property
    def decided_until(self) -> float:
        """The time up to which firings are left to the previous stretch, since their potentials may be
        cut short here.
        """
        return self.first + CONTEXT / 2 if self.first > 0 else -np.inf

    def spikes(self, band: Band) -> Indices:
        """Return the peaks that may be firings, as positions in the stretch."""
        places = np.flatnonzero(np.abs(self.sharp) > band.spike_deviations)
        places = places[places + self.first > self.decided_until]
        return spaced(places, np.abs(self.sharp[places]), REACH)

    def shapes_at(self, train: Floats) -> Floats:
        """Return the signal around each firing, overlaps included. A firing outside the stretch gets zeros."""
        places = train - self.first
        inside = (places > -HALF) & (places < len(self.sharp) + HALF)
        shapes = cut_between(self.sharp, places - HALF, LENGTH)
        shapes[~inside] = 0
        return shapes


def peak_centres(sharp: Floats, peaks: Indices) -> Floats:
    """Return where each peak lies between samples, from a parabola through its three highest."""
    before, top, after = np.abs(windows.cut(sharp, peaks - 1, 3)).T
    return peaks + np.clip(0.5 * (before - after) / np.minimum(before - 2 * top + after, -1e-6), -1, 1)
