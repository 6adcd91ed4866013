"""The bench screen's instrument: readings and captures, with no study or patient."""

import itertools
import threading
import time
from collections import deque
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from needlemg.device.meter import Meter, Reading
from needlemg.device.recorder import Capture, checked_mark
from needlemg.device.timeline import Block
from needlemg.errors import InputError
from needlemg.recording import FOOT_SWITCH, RATE_HZ, UNKNOWN
from needlemg.screens.shared.acquisition import Epoch, Sites
from needlemg.screens.shared.answers import BenchView, CaptureView, InstrumentView, ReadingView, SignalView
from needlemg.screens.shared.instrument import READINGS_EVERY_S, Instrument

_MINUTE_SAMPLES = 60 * RATE_HZ
_REMEMBERED_MARKS = 1000
_SPECTRUM_EDGES_HZ = np.unique(np.geomspace(5, RATE_HZ / 2, 260).round())
_UNKNOWN_SCALE = "The amplifier's gain is unknown, so these are not µV: run needlemg calibrate --gain G"


class _StreamMark(NamedTuple):
    stream: str
    sample: int
    name: str


class Bench(Instrument):
    def __init__(self, folder: Path, port: str, sites: Sites | None) -> None:
        super().__init__(port, sites)
        self.folder = folder
        self._meter, self._read_at = Meter(), 0.0
        self._reading: Reading | None = None
        self._lock = threading.RLock()
        self._capture: tuple[Capture, str] | None = None  # with its stream
        self._marks: deque[_StreamMark] = deque(maxlen=_REMEMBERED_MARKS)
        self._saved: deque[str] = deque(maxlen=3)

    def close(self) -> None:
        super().close()
        self.stop_capture()

    def state(self) -> InstrumentView:
        state, board = super().state(), self.acquisition.board
        if time.monotonic() - self._read_at > READINGS_EVERY_S:
            self._reading, self._read_at = self._meter.read() if board else None, time.monotonic()
        if not board and self._capture:
            self._end_capture("The board's stream ended, and so has the recording.")
        reading, capture = self._reading if board else None, self._capture
        warnings = [_UNKNOWN_SCALE] if board and board.scale.front_end == UNKNOWN else []
        bench: BenchView = {
            "board": board.machine if board else "",
            "scale_from": board.scale.origin if board else "",
            "reading": _reading_view(reading, self._meter.lost_samples) if reading else None,
            "capture": capture and _capture_view(capture[0]),
            "folder": str(self.folder),
            "saved": list(self._saved),
        }
        return {**state, "warnings": [*warnings, *(reading.warnings if reading else ())], "bench": bench}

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
            self._marks.append(_StreamMark(epoch.stream, epoch.span.end - 1, name))
            if self._capture:
                self._capture[0].mark(name)

    def save_minute(self) -> Path:
        """Or as much as there is since the stream began."""
        epoch = self.history.snapshot(None).parts[-1].epoch
        codes = epoch.codes[-_MINUTE_SAMPLES:]
        first = epoch.span.end - len(codes)
        with self._lock:
            capture, marks = Capture(epoch.board, self._new_path("minute"), epoch.notes), list(self._marks)
        with capture:
            capture.add(Block(first, codes, epoch.board.scale))
            for each in marks:
                if each.stream == epoch.stream and first <= each.sample < epoch.span.end:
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


def _capture_view(capture: Capture) -> CaptureView:
    return {"name": capture.paths[-1].name, "seconds": int(capture.seconds), "marks": capture.marks}


def _reading_view(reading: Reading, lost_samples: int) -> ReadingView:
    """Each point of the spectrum is the highest of its band, so that no line is lost."""
    spectrum = reading.spectrum
    starts = np.unique((_SPECTRUM_EDGES_HZ[:-1] / spectrum.bin_hz).astype(int).clip(0, len(spectrum.power) - 1))
    amplitudes_uv = np.sqrt(np.maximum.reduceat(spectrum.power, starts))
    return {
        "signal": cast(SignalView, vars(reading.signal)),
        "clipped_share": reading.clipped_share,
        "lost_samples": lost_samples,
        "spectrum_hz": (starts * spectrum.bin_hz).round(1).tolist(),
        "spectrum_uv": [float(f"{each:.3g}") for each in amplitudes_uv],
    }
