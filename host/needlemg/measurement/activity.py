"""Measures how active a muscle is from moment to moment, by the power of its signal's spikes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.pieces import PIECE_S, pieces
from needlemg.conditioning.spike_band import spike_band
from needlemg.recording import RATE_HZ, Floats

CELL_S = 0.01
_CELL_SAMPLES = round(CELL_S * RATE_HZ)


@dataclass(frozen=True, eq=False)
class Activity:
    """The power of a signal's spikes over time, in cells of 10 ms."""

    power_uv2: Floats  # the power above 200 Hz in each cell; NaN where the signal is not usable
    start_s: float  # `start_s` and `end_s` are the ends of what was analysed, on the recording's clock
    end_s: float

    @classmethod
    def of(cls, signal: Signal) -> Self:
        cells = []
        for start, end in pieces(len(signal.usable), PIECE_S * RATE_HZ, "Finding contractions", _CELL_SAMPLES):
            firsts = np.arange(0, end - start, _CELL_SAMPLES)
            sums_uv2 = np.add.reduceat(np.square(spike_band(signal.samples_uv[start:end])), firsts)
            whole = np.logical_and.reduceat(signal.usable[start:end], firsts)
            cells.append(np.where(whole, sums_uv2 / np.diff(firsts, append=end - start), np.nan))
        return cls(np.concatenate(cells), 0.0, len(signal.usable) / signal.rate_hz)

    @classmethod
    def summed(cls, channels: Sequence["Activity"]) -> Self:
        """Return the activity of several channels of one recording. A cell that any channel lacks is missing."""
        count = min(len(each.power_uv2) for each in channels)
        shortest = min(channels, key=lambda each: each.end_s)
        return cls(np.sum([each.power_uv2[:count] for each in channels], axis=0), shortest.start_s, shortest.end_s)

    @property
    def edges_s(self) -> Floats:
        """The time at which each cell begins, and the time at which the last one ends."""
        return np.linspace(self.start_s, self.end_s, len(self.power_uv2) + 1)

    @property
    def times_s(self) -> Floats:
        return (self.edges_s[1:] + self.edges_s[:-1]) / 2
