"""The scope's instrument: readings and captures, with no study or patient."""

import itertools
import threading
import time
from collections import deque
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from needlemg.device.meter import Meter, Reading
from needlemg.device.recorder import Capture, checked_mark
from needlemg.device.timeline import Block
from needlemg.errors import InputError
from needlemg.recording import FOOT_SWITCH, RATE_HZ, UNKNOWN
from needlemg.screens.scope.answers import ScopeState, ScopeView, capture_view, reading_view
from needlemg.screens.shared.acquisition import Epoch, Sites
from needlemg.screens.shared.history import History
from needlemg.screens.shared.instrument import READINGS_EVERY_S, Instrument

_MINUTE_SAMPLES = 60 * RATE_HZ
_REMEMBERED_MARKS = 1000
_UNKNOWN_SCALE = "The amplifier's gain is unknown, so these are not µV: run needlemg calibrate --gain G"


class _StreamMark(NamedTuple):
    stream: str
    sample: int
    name: str


class Scope(Instrument):
    def __init__(self, folder: Path, port: str, sites: Sites | None) -> None:
        super().__init__(port, sites)
        self.folder = folder
        self._history = History[None]()
        self._meter, self._read_at = Meter(), 0.0
        self._reading: Reading | None = None
        self._lock = threading.RLock()
        self._capture: tuple[Capture, str] | None = None  # with its stream
        self._marks: deque[_StreamMark] = deque(maxlen=_REMEMBERED_MARKS)
        self._saved: deque[str] = deque(maxlen=3)

    def close(self) -> None:
        super().close()
        self.stop_capture()

    def state(self) -> ScopeState:
        state, board = super().state(), self.acquisition.board
        if time.monotonic() - self._read_at > READINGS_EVERY_S:
            self._reading, self._read_at = self._meter.read() if board else None, time.monotonic()
        if not board and self._capture:
            self._end_capture("The board's stream ended, and so has the recording.")
        reading, capture = self._reading if board else None, self._capture
        warnings = [_UNKNOWN_SCALE] if board and board.scale.front_end == UNKNOWN else []
        own: ScopeView = {
            "board": board.machine if board else "",
            "scale_from": board.scale.origin if board else "",
            "reading": reading_view(reading, self._meter.lost_samples) if reading else None,
            "capture": capture and capture_view(capture[0]),
            "folder": str(self.folder),
            "saved": list(self._saved),
        }
        return {**state, "warnings": [*warnings, *(reading.warnings if reading else ())], "bench": own}

    def select_range(self, range_uv: int) -> None:
        if self._capture:
            raise InputError("A recording has one range. Stop it first.")
        super().select_range(range_uv)

    def start_capture(self) -> None:
        """One that is running goes on."""
        with self._lock:
            if not self._capture:
                epoch = self._present()
                self._capture = Capture(epoch.board, self._new_path("capture"), epoch.notes), epoch.stream

    def stop_capture(self) -> None:
        self._end_capture("")

    def mark(self, name: str) -> None:
        """It goes into the recording, if one is running, and into the last minute."""
        with self._lock:
            epoch, name = self._present(), checked_mark(name)
            self._marks.append(_StreamMark(epoch.stream, epoch.end_index - 1, name))
            if self._capture:
                self._capture[0].mark(name)

    def save_minute(self) -> Path:
        """Or as much as there is since the stream began."""
        if not (segments := self._history.segments()):
            raise InputError("There is no signal to look back at yet.")
        epoch = segments[-1].epoch
        codes = epoch.codes[-_MINUTE_SAMPLES:]
        first = epoch.end_index - len(codes)
        with self._lock:
            capture, marks = Capture(epoch.board, self._new_path("minute"), epoch.notes), list(self._marks)
        with capture:
            capture.add(Block(first, codes, epoch.board.scale))
            for each in marks:
                if each.stream == epoch.stream and first <= each.sample < epoch.end_index:
                    capture.mark(each.name, each.sample)
        self._announce(capture, "")
        return capture.paths[0]

    def _present(self) -> Epoch:
        if not (epoch := self.acquisition.latest(1)):
            raise InputError("There is no signal yet.")
        return epoch

    def _new_path(self, kind: str) -> Path:
        stem = f"{kind}-{datetime.now():%Y%m%d-%H%M%S}"
        names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
        return next(self.folder / name for name in names if not (self.folder / f"{name}.dat").exists())

    def _end_capture(self, why: str) -> None:
        with self._lock:
            if self._capture:
                (capture, _), self._capture = self._capture, None
                capture.close()
                self._announce(capture, why)

    def _announce(self, capture: Capture, trouble: str) -> None:
        names = ", ".join(path.name for path in capture.paths)
        saved = f"{names} holds {capture.seconds:.1f} s." if names else "Nothing was saved."
        self._saved.extendleft(path.name for path in capture.paths)
        self._tell(f"{trouble} {saved}".strip(), good=not trouble)

    def _on_block(self, block: Block, epoch: Epoch) -> None:
        self._history.add(None, epoch)
        super()._on_block(block, epoch)
        self._meter.add(block)
        with self._lock:
            self._marks.extend(_StreamMark(epoch.stream, index, FOOT_SWITCH) for index in block.presses)
            if self._capture and self._capture[1] != epoch.stream:
                self._end_capture("The board's stream began again, so the recording has ended.")
            elif self._capture:
                try:
                    self._capture[0].add(block)
                except OSError as error:
                    self._end_capture(f"The recording has ended: {error.strerror}.")
