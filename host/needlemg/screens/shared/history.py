"""The last two minutes of signal, with where each part of it came from."""

import dataclasses
import itertools
import threading
import time
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from needlemg.device.timeline import to_uv
from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, Floats
from needlemg.screens.bedside.flow import Place
from needlemg.screens.shared.acquisition import Epoch

_SAMPLES = 125 * RATE_HZ
_SNAPSHOTS = 2  # one for each of two windows
_MAX_STRETCH_S = 60


@dataclass(frozen=True, eq=False)
class Part:
    """Unbroken, of one muscle and step, and at one range."""

    place: Place
    epoch: Epoch

    def holding(self, codes: NDArray[np.int16], later: int) -> "Part":
        """With those codes, which end so many samples `later` than its own."""
        ended_s = self.epoch.ended_s + later / RATE_HZ
        first_index = self.epoch.span.end + later - len(codes)
        return Part(self.place, dataclasses.replace(self.epoch, codes=codes, first_index=first_index, ended_s=ended_s))


@dataclass(frozen=True, eq=False)
class Snapshot:
    number: int
    parts: list[Part]

    def samples_uv(self) -> Floats:
        return np.concatenate([to_uv(part.epoch.codes, part.epoch.board.scale) for part in self.parts], dtype="<f4")

    def starts(self) -> list[int]:
        """Of each part, and then the end of the last."""
        return [0, *itertools.accumulate(len(part.epoch.codes) for part in self.parts)]

    def stretch(self, start: int, end: int) -> Part:
        if end - start > _MAX_STRETCH_S * RATE_HZ:
            raise InputError(f"Keep at most {_MAX_STRETCH_S} s at a time. Zoom in first.")
        for part, (first, last) in zip(self.parts, itertools.pairwise(self.starts()), strict=True):
            if first <= start < end <= last:
                codes = part.epoch.codes[start - first : end - first]
                return part.holding(codes, end - last)
        raise InputError("That stretch crosses a change of muscle, step or range. Choose one between the marks.")


class History:
    def __init__(self) -> None:
        self._ring: NDArray[np.int16] = np.zeros(_SAMPLES, np.int16)
        self._count = 0
        self._parts: deque[tuple[int, Part]] = deque()  # each with the count at its start, and only its first block
        self._snapshots: deque[Snapshot] = deque(maxlen=_SNAPSHOTS)
        self._numbers = itertools.count(time.time_ns() // 1_000_000)  # so that none comes again after a restart
        self._lock = threading.Lock()

    def add(self, place: Place, block: Epoch) -> None:
        """Nothing of one study stays once another is being recorded."""
        with self._lock:
            last = self._parts[-1][1] if self._parts else None
            if last and last.place.study != place.study:
                self._parts.clear()
            if not last or last.place.where != place.where or last.epoch.stream != block.stream:
                self._parts.append((self._count, Part(place, block)))
            self._ring[np.arange(self._count, self._count + len(block.codes)) % _SAMPLES] = block.codes
            self._count += len(block.codes)
            while len(self._parts) > 1 and self._parts[1][0] <= self._count - _SAMPLES:
                self._parts.popleft()

    def snapshot(self, study: str | None) -> Snapshot:
        """A copy that stays while the examiner looks at it."""
        with self._lock:
            if not self._parts or self._parts[-1][1].place.study != study:
                raise InputError("There is no signal to look back at yet.")
            edges = [max(first, self._count - _SAMPLES) for first, _ in self._parts] + [self._count]
            parts = []
            for (began, part), (first, end) in zip(self._parts, itertools.pairwise(edges), strict=True):
                codes = self._ring[np.arange(first, end) % _SAMPLES]
                parts.append(part.holding(codes, end - began - len(part.epoch.codes)))
            self._snapshots.append(Snapshot(next(self._numbers), parts))
            return self._snapshots[-1]

    def recalled(self, number: int) -> Snapshot:
        with self._lock:
            for snapshot in self._snapshots:
                if snapshot.number == number:
                    return snapshot
        raise InputError("That signal is no longer held. Touch Look back again.")
