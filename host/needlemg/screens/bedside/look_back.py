"""Holds the last two minutes of signal for Look back, with the muscle and the step of each segment."""

import itertools
import threading
import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from needlemg.device.timeline import to_uv
from needlemg.errors import InputError
from needlemg.recording import RATE_HZ, Floats
from needlemg.screens.bedside.flow import NOWHERE, ExaminationPlace
from needlemg.screens.shared.acquisition import Epoch
from needlemg.screens.shared.history import History, Segment

_SNAPSHOTS = 2  # the number of snapshots that are held, which is enough for two windows
MAX_STRETCH_S = 60


@dataclass(frozen=True, eq=False)
class Snapshot:
    number: int
    segments: list[Segment[ExaminationPlace]]

    def samples_uv(self) -> Floats:
        epochs = [segment.epoch for segment in self.segments]
        return np.concatenate([to_uv(epoch.codes, epoch.board.scale) for epoch in epochs], dtype="<f4")

    def starts(self) -> list[int]:
        """Return the sample at which each segment starts, and then the end of the last."""
        return [0, *itertools.accumulate(len(segment.epoch.codes) for segment in self.segments)]

    def stretch(self, start: int, end: int) -> Segment[ExaminationPlace]:
        """Return the signal from sample `start` to sample `end`.

        Raise InputError if the stretch is too long, does not lie within one segment, or was recorded between muscles.
        """
        if not 0 <= start < end <= self.starts()[-1]:
            raise InputError("That stretch does not lie within the signal that Look back holds.")
        if end - start > MAX_STRETCH_S * RATE_HZ:
            raise InputError(f"Keep at most {MAX_STRETCH_S} s at a time. Zoom in first.")
        for segment, (first, last) in zip(self.segments, itertools.pairwise(self.starts()), strict=True):
            if first <= start < end <= last:
                if segment.label.step == "muscle":
                    raise InputError("That stretch was recorded between muscles. Move to a part that has a muscle.")
                return segment.with_codes(segment.epoch.codes[start - first : end - first], end - last)
        raise InputError(
            "That stretch crosses a change of muscle, step or range, or a break in the signal. "
            "Zoom in, or move it between two marks."
        )


class LookBack:
    def __init__(self) -> None:
        self._history = History[ExaminationPlace]()
        self._place = NOWHERE
        self._snapshots: deque[Snapshot] = deque(maxlen=_SNAPSHOTS)
        # Starts from the time, so that no number is reused after a restart.
        self._numbers = itertools.count(time.time_ns() // 1_000_000)
        self._lock = threading.Lock()

    def add(self, place: ExaminationPlace, block: Epoch) -> None:
        """Add a block of the stream. One study's signal is dropped as soon as another study is being recorded."""
        if place.study != self._place.study:
            self._history.clear()
        if place.where != self._place.where:  # a change in what the list of muscles offers begins no new segment
            self._place = place
        self._history.add(self._place, block)

    def snapshot(self, study: str | None) -> Snapshot:
        """Return a copy of the recent signal, which stays unchanged while the examiner looks at it."""
        segments = self._history.segments()
        if not segments or segments[-1].label.study != study:
            raise InputError("There is no signal to look back at yet.")
        with self._lock:
            self._snapshots.append(snapshot := Snapshot(next(self._numbers), segments))
        return snapshot

    def recalled(self, number: int) -> Snapshot:
        with self._lock:
            for snapshot in self._snapshots:
                if snapshot.number == number:
                    return snapshot
        raise InputError("That signal is no longer held. Touch Look back again.")
