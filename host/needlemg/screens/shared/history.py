"""Stores the last two minutes of signal, in segments that each carry a label of the caller's choice."""

import dataclasses
import itertools
import threading
from collections import deque
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from needlemg.recording import RATE_HZ
from needlemg.screens.shared.acquisition import Epoch

_SAMPLES = 125 * RATE_HZ

Label = TypeVar("Label")


@dataclass(frozen=True, eq=False)
class Segment(Generic[Label]):
    """Unbroken signal with one label, at one range."""

    label: Label
    epoch: Epoch

    def with_codes(self, codes: NDArray[np.int16], later: int) -> Self:
        """Return a segment with the same label and these codes, which end `later` samples after this segment ends."""
        ended_s = self.epoch.ended_s + later / RATE_HZ
        first_index = self.epoch.end_index + later - len(codes)
        epoch = dataclasses.replace(self.epoch, codes=codes, first_index=first_index, ended_s=ended_s)
        return dataclasses.replace(self, epoch=epoch)


class History(Generic[Label]):
    def __init__(self) -> None:
        self._ring: NDArray[np.int16] = np.zeros(_SAMPLES, np.int16)
        self._count = 0
        # For each segment, the value of `_count` at its start, and its first block.
        self._starts: deque[tuple[int, Segment[Label]]] = deque()
        self._lock = threading.Lock()

    def add(self, label: Label, block: Epoch) -> None:
        """Add a block. Another label or another stream begins a new segment."""
        with self._lock:
            last = self._starts[-1][1] if self._starts else None
            if not last or last.label != label or last.epoch.stream != block.stream:
                self._starts.append((self._count, Segment(label, block)))
            self._ring[np.arange(self._count, self._count + len(block.codes)) % _SAMPLES] = block.codes
            self._count += len(block.codes)
            while len(self._starts) > 1 and self._starts[1][0] <= self._count - _SAMPLES:
                self._starts.popleft()

    def clear(self) -> None:
        with self._lock:
            self._starts.clear()

    def segments(self) -> list[Segment[Label]]:
        """Return a copy of the signal, with the oldest segment first."""
        with self._lock:
            edges = [max(first, self._count - _SAMPLES) for first, _ in self._starts] + [self._count]
            segments = []
            for (began, start), (first, end) in zip(self._starts, itertools.pairwise(edges), strict=True):
                codes = self._ring[np.arange(first, end) % _SAMPLES]
                segments.append(start.with_codes(codes, end - began - len(start.epoch.codes)))
            return segments
