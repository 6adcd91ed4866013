"""Shortens the long rests of a recording before it is sorted.

The sorter learns its filter and its thresholds from a block's signal, which must therefore not be mostly rest.
With the rests shortened, brief contractions share a block, and a move of the needle during a rest shows as any other.
"""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np

from needlemg.conditioning import Signal
from needlemg.conditioning.stretches import mask_of
from needlemg.measurement.activity import Activity
from needlemg.measurement.bursts import silences_s
from needlemg.recording import Floats, Indices
from needlemg.sorting.pursuit import settings


@dataclass(frozen=True, eq=False)
class Omissions:
    """The middles of the long stretches of rest that have no spike, which are left out."""

    spans: Indices  # the first sample of each, and the sample after its last

    @classmethod
    def of(cls, signal: Signal) -> Self:
        """Find the parts of a signal to leave out. A recording that fits in one block is left whole."""
        if len(signal.usable) <= settings.BLOCK_SAMPLES:
            return cls(np.zeros((0, 2), np.int64))
        rests = np.rint(silences_s(Activity.of(signal)) * signal.rate_hz).astype(np.int64)
        margin = settings.REST_MARGIN_SAMPLES
        return cls(rests[np.diff(rests)[:, 0] > settings.BRIEF_REST_SAMPLES] + [margin, -margin])

    @property
    def joins(self) -> Indices:
        """Where each omission falls in the shortened signal."""
        return self.spans[:, 1] - np.cumsum(np.diff(self.spans)[:, 0])

    def shortened(self, signal: Signal) -> Signal:
        """Return the signal without the omitted spans.

        The samples around each join are unusable, since the baseline jumps there.
        """
        if not len(self.spans):
            return signal
        kept = ~mask_of(self.spans, len(signal.usable))
        usable = signal.usable[kept]
        usable &= ~mask_of(np.column_stack([self.joins - settings.LENGTH, self.joins + settings.LENGTH]), len(usable))
        return dataclasses.replace(
            signal, samples_uv=signal.samples_uv[kept], usable=usable, clipped=signal.clipped[kept]
        )

    def restored(self, train: Floats) -> Floats:
        """Convert a train from samples of the shortened signal to samples of the whole signal."""
        omitted = np.concatenate([[0], np.cumsum(np.diff(self.spans)[:, 0])])
        return train + omitted[self.joins.searchsorted(train, "right")]

    def clear_of(self, trains: list[Floats]) -> Self:
        """Return only the omissions that no train runs into.

        A unit can be too faint to end a rest, and yet fire in it.
        """
        firing = np.zeros(len(self.spans), bool)
        for train in trains:
            before, at, after = (
                train.searchsorted(self.joins + side * settings.REST_MARGIN_SAMPLES) for side in (-1, 0, 1)
            )
            firing |= np.maximum(at - before, after - at) >= settings.FIRINGS_IN_MARGIN
        return dataclasses.replace(self, spans=self.spans[~firing])
